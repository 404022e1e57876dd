"""What every format turns into: axes, and runs of traces."""

import contextlib
import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_table import TraceTable

MAX_TRACE_SAMPLES = 1 << 24
MAX_GATHER_TRACES = 1 << 27
MAX_HELD_SAMPLES = 1 << 29
MAX_FILE_SAMPLES = 1 << 44
#: Traces that a reading holds at once, if it needs no whole gathers.
AT_ONCE = 4096

#: What a file may hold.
GATHERS, STACK, CUBE = "gathers", "stack", "cube"


class Axis(NamedTuple):
    n: int
    o: float | None = None
    d: float | None = None
    label: str | None = None
    unit: str | None = None

    def described(self, keys: Mapping[str, Any], number: int) -> "Axis":
        """Return the axis with whatever a header's keys say of the axis of this number."""
        kinds: Any = {"o": float, "d": float, "label": str, "unit": str}
        given = {name: keys.get(f"{name}{number}") for name in kinds}
        return self._replace(**{name: kinds[name](e) for name, e in given.items() if e is not None})

    def in_seconds(self) -> "Axis":
        factor = units.SECONDS.get(units.unit_in(self.unit))
        if factor is None or self.unit == "s":
            return self
        return self._replace(o=(self.o or 0.0) * factor, d=self.d and self.d * factor, unit="s")

    def counts_traces(self) -> bool:
        """Return whether the axis holds no distances, like that of sfsegyread."""
        return (self.label or "").strip().lower() in ("trace", "traces") and self.d in (None, 1)

    def holds_half_offsets(self) -> bool:
        return "half" in (self.label or "").lower()

    def values(self) -> Array:
        return (self.o or 0.0) + (self.d or 1.0) * np.arange(self.n)


class Traces(NamedTuple):
    """Consecutive traces of one gather (or one line of a cube)."""

    samples: Array  # (trace, time)
    table: TraceTable
    gather: int = 0  # from 0, through the file
    first: int = 0  # the first trace's place in its gather
    cube: int = 0
    headers: Array | None = None  # (trace, byte)
    interval: float = 0.0  # in seconds, where it is not the file's
    label: str = ""  # what the headers call the gather
    fields: Mapping[str, Array] = {}  # more header fields from the geometry; NaN where unknown
    raw: Array | None = None  # the samples before all filters, for the report

    @property
    def start(self) -> int:
        """The first trace's place in the file."""
        return int(self.table.number[0])

    @property
    def shot(self) -> int:
        return int(self.table.shot[0])

    @classmethod
    def joined(cls, runs: Sequence["Traces"]) -> "Traces":
        """Return consecutive runs as one, less the `fields`, which are in their headers by now."""
        if len(runs) == 1:
            return runs[0]
        held = [e for e in ("samples", "headers", "raw") if getattr(runs[0], e) is not None]
        arrays: Any = {name: np.concatenate([getattr(e, name) for e in runs]) for name in held}
        table = TraceTable.joined([each.table for each in runs])
        return runs[0]._replace(table=table, fields={}, **arrays)

    def but(self, **columns: Any) -> "Traces":
        """Return the run with these changes to its table."""
        return self._replace(table=self.table.but(**columns))

    def split(self, most: int | None) -> Iterator["Traces"]:
        """Yield runs of up to `most` traces."""
        if not most or len(self.samples) <= most:
            yield self
        else:
            for at in range(0, len(self.samples), most):
                yield self.part(slice(at, at + most))._replace(first=self.first + at)

    def part(self, rows: Array | slice) -> "Traces":
        headers, raw = (None if each is None else each[rows] for each in (self.headers, self.raw))
        fields = {name: each[rows] for name, each in self.fields.items()}
        own = self._replace(samples=self.samples[rows], table=self.table[rows])
        return own._replace(headers=headers, fields=fields, raw=raw)


class Opened:
    """What a file has in common with the stream of gathers that is made of it."""

    #: The RSF header to carry through; the unit of length; why the start times cannot be read.
    history = unit = delay_fault = ""
    #: The axes that the outputs get, if they are not the gathers'.
    stored_axes: list[Axis] | None = None
    #: No output may replace these.
    files: Sequence[str] = ()

    def sink(self, target: Target) -> "Sink | None":
        """Return an output in the input's own format; None if that is RSF or an array."""
        return None

    def close(self) -> None:
        """Release the files."""


class Source(Opened, ABC):
    """A stream of gathers."""

    #: Time first. Unless the source is `sized`, these describe only its beginning.
    axes: list[Axis]
    sized, is_complex = True, False

    #: How it was understood: what it holds if that is known, in words too, and what is in doubt.
    kind: str | None = None
    description = offsets_origin = offsets_doubt = ""
    name = "an array"
    doubts: Sequence[str] = ()
    has_offsets = False

    #: Whether its gathers are shots or may be, and whether any trace at its start is seismic.
    is_by_shot = has_seismic = True
    #: What each run goes through as it is read. None stands for a void shot.
    edits: tuple[Callable[[Traces], Traces | None], ...] = ()
    #: Whether the outputs may lack some traces, and how many they get if that is known.
    drops_traces, kept_count = False, 0
    #: The start and the interval that the user gave.
    t0: float | None = None
    dt: float | None = None
    held: list[Traces] | None = None

    @abstractmethod
    def _read(self, most: int | None) -> Iterator[Traces]: ...

    def runs(self, most: int | None) -> Iterator[Traces]:
        """Yield each gather in runs of up to `most` traces, or whole if that is None."""
        held = (run for gather in self.held or () for run in gather.split(most))
        for read in self._read(most) if self.held is None else held:
            run: Traces | None = read
            for edit in self.edits:
                run = run and edit(run)
            if run:
                yield run

    def hold(self) -> None:
        """Read all of it with the edits so far, so that `runs` is quick, and can be repeated."""
        with contextlib.closing(self):
            self.held, self.edits = list(self.runs(None)), ()

    def commands(self) -> list[str]:
        """Return the commands that the input has been through, as far as its headers say."""
        stamps = re.findall(r"(?m)^\S+\t(\S+)\t.*:.*@.*\n\s*(?:given: (.*))?", self.history)
        return [f"{name} {given.replace(':', '=')}".strip() for name, given in stamps]

    def understanding(self) -> str:
        return "; ".join(filter(None, [self.description, self.offsets_origin]))

    def axis(self, number: int) -> Axis:
        return self.axes[number - 1] if number <= len(self.axes) else Axis(1)

    @property
    def time(self) -> Axis:
        axis = self.axis(1).in_seconds()
        return axis._replace(o=axis.o if self.t0 is None else self.t0, d=self.dt or axis.d)

    def interval(self, needed_by: str) -> float:
        """Return the sample interval, which is never guessed."""
        fault = f"{needed_by} needs the sample interval, and the input has no d1 above 0: give dt="
        require((interval := self.time.d or 0) > 0, fault)
        if not self.dt:
            units.known_unit(self.time.unit, "the unit of time", units.SECONDS)
        return interval

    def is_cube(self) -> bool:
        return self.axis(3).n > 1

    def trace_count(self) -> int | None:
        return math.prod(axis.n for axis in self.axes[1:])


class GridSource(Source):
    """Gathers of one size on regular axes."""

    #: The same traces with their trace headers, if those came with them.
    file: Any = None
    #: One for each trace, if labels give them.
    offsets: Array | None = None

    @abstractmethod
    def take(self, start: int, count: int) -> Array:
        """Return the next `count` traces, of which the first is number `start` of the file."""

    def _read(self, most: int | None) -> Iterator[Traces]:
        size, lines = self.axis(2).n, self.axis(3).n
        step = min(most or size, size)
        check_held(step, self.axis(1).n)
        for gather in range(math.prod(axis.n for axis in self.axes[2:])):
            for first in range(0, size, step):
                start = gather * size + first
                samples = self.take(start, min(step, size - first))
                numbers, t0 = start + np.arange(len(samples)), self.axis(1).in_seconds().o or 0.0
                table = TraceTable.of(numbers, start=t0, unit=self.unit)
                yield Traces(samples, table, gather, first, gather // lines)


class Sink:
    """An output. Nothing looks whole before `commit`."""

    targets: Sequence[Target] = ()

    def write(self, values: Array, headers: Array | None = None) -> None:
        """Append the values computed for the traces that have these headers."""
        raise NotImplementedError

    def note(self, line: str) -> None:
        """Add a line to the history, while that is still possible."""

    def record(self, command: str, count: int | None) -> None:
        """Name the command in a joined line's header, with any new count of traces, or 0."""

    def finish(self) -> None:
        """Do all that may still fail, so that a run's outputs appear together or not at all."""

    def commit(self) -> None:
        for target in self.targets:
            target.commit()

    def write_whole(self, values: Array, headers: Array | None = None) -> None:
        self.write(values, headers)
        self.finish()
        self.commit()


def check_axes(axes: Sequence[Axis]) -> None:
    limits = MAX_TRACE_SAMPLES, MAX_GATHER_TRACES
    for number, axis, limit in zip((1, 2), axes, limits, strict=False):
        require(axis.n <= limit, f"n{number}={axis.n} is over the limit of {limit}")
    total = math.prod(axis.n for axis in axes)
    require(total <= MAX_FILE_SAMPLES, f"{total} samples are over the limit of {MAX_FILE_SAMPLES}")


def check_held(traces: int, samples: int) -> None:
    limit = f"over the limit of {MAX_HELD_SAMPLES} samples held at once"
    size = f"a gather of {traces} traces x {samples} samples"
    require(traces * samples <= MAX_HELD_SAMPLES, f"{size} is {limit}")


def check_finite(samples: Array, numbers: Array) -> None:
    """`numbers` are the traces' places in the file."""
    traces = samples.reshape(-1, samples.shape[-1])
    trace, sample = divmod(int(np.argmin(np.isfinite(traces))), traces.shape[1])
    kind = "NaN" if np.isnan(traces[trace, sample]) else "Inf"
    place = f"trace {numbers.flat[trace] + 1}, sample {sample + 1} (from 1)"
    require(np.isfinite(traces[trace, sample]), f"the input has {kind} at {place}")
