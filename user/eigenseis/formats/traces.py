"""What every format turns into: axes, and runs of traces."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.targets import Target

MAX_TRACE_SAMPLES = 1 << 24
MAX_GATHER_TRACES = 1 << 27
MAX_HELD_SAMPLES = 1 << 29
MAX_FILE_SAMPLES = 1 << 44

#: The kinds of trace.
SEISMIC, KILLED, AUXILIARY = 0, 1, 2
#: What a file may hold.
GATHERS, STACK, CUBE = "gathers", "stack", "cube"

_SECONDS = {"ms": 1e-3, "msec": 1e-3, "millisecond": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6}
_SECONDS |= {"usec": 1e-6, "microsecond": 1e-6, "ns": 1e-9, "nanosecond": 1e-9}
_SECONDS |= {"sec": 1, "second": 1}


class Axis(NamedTuple):
    n: int
    o: float | None = None
    d: float | None = None
    label: str | None = None
    unit: str | None = None

    def in_seconds(self) -> "Axis":
        factor = _SECONDS.get((self.unit or "").strip().lower().replace("seconds", "second"))
        if factor is None:
            return self
        return self._replace(o=(self.o or 0.0) * factor, d=self.d and self.d * factor, unit="s")

    def counts_traces(self) -> bool:
        """Return whether the axis counts traces, as that of sfsegyread does, and holds no
        distances.
        """
        return (self.label or "").strip().lower() in ("trace", "traces") and self.d in (None, 1)

    def values(self) -> Array:
        return (self.o or 0.0) + (self.d or 1.0) * np.arange(self.n)


class Traces(NamedTuple):
    """Consecutive traces of one gather (or one line of a cube)."""

    samples: Array  # (trace, time)
    gather: int  # from 0, through the file
    first: int  # the first trace's place in its gather
    start: int  # the first trace's place in the file
    cube: int = 0
    offsets: Array | None = None
    places: Array | None = None  # complex: each receiver about its source
    delays: Array | None = None  # each trace's start time, where it has its own
    crosslines: Array | None = None
    kinds: Array | None = None  # None if all are seismic
    components: Array | None = None  # `trid`, or 0 for a trace of no named component
    headers: Array | None = None  # (trace, byte)
    midpoints: Array | None = None  # complex positions, or CMP numbers
    record: int | None = None  # the shot's number, where the headers have one
    interval: float = 0.0  # in seconds, where it is not the file's
    label: str = ""  # what the headers call the gather
    channels: Array | None = None  # `tracf`
    cdps: Array | None = None  # the line's own CMP numbers
    fields: Mapping[str, Array] = {}  # more header fields that the geometry gives, such as `gelev`
    is_selected: Array | None = None  # None if all traces are to be written
    signs: Array | None = None  # -1 where the samples were reversed, and the output must not be
    raw: Array | None = None  # the samples before all filters, for the report


class Source(ABC):
    """A stream of gathers."""

    #: Time first. Until a SEG-Y stream ends, these describe only its beginning.
    axes: list[Axis]
    sized = True
    is_complex = False
    #: Whether the axes place the traces, and not trace headers.
    is_on_a_grid = False
    #: The RSF header to carry through, and the files that no output may replace.
    history = ""
    files: Sequence[str] = ()
    #: Of RSF whose gathers come from a header file: the axes that its outputs keep.
    stored_axes: list[Axis] | None = None

    #: How it was understood: what it holds if that is known, in words too, and what is in doubt.
    kind: str | None = None
    description = offsets_origin = ""
    name = "an array"
    doubts: Sequence[str] = ()
    offsets_doubt = delay_fault = ""
    has_offsets = False
    #: Whether its runs have the geometry and the start times that the user gave.
    is_amended = False
    #: Set by a program that uses offsets, so that faults in them are said.
    are_offsets_used = False
    #: Of distance, if it is known.
    unit = ""

    @abstractmethod
    def runs(self, most: int | None) -> Iterator[Traces]:
        """Yield each gather in runs of up to `most` traces, or whole if that is None."""

    def sink(self, target: Target) -> "Sink | None":
        """Return an output in the input's own format; None if that is RSF or an array."""
        return None

    def holding(self, offsets: Callable[[Traces], Array]) -> Callable[[Traces], Traces] | None:
        """Return a function that writes these offsets into a run's headers, if those are ours."""
        return None

    def close(self) -> None:  # noqa: B027 (arrays hold nothing to close)
        """Release the files."""

    def understanding(self) -> str:
        return "; ".join(filter(None, [self.description, self.offsets_origin]))

    def axis(self, number: int) -> Axis:
        return self.axes[number - 1] if number <= len(self.axes) else Axis(1)

    def is_cube(self) -> bool:
        return self.axis(3).n > 1

    def trace_count(self) -> int | None:
        return math.prod(axis.n for axis in self.axes[1:])


class GridSource(Source):
    """Gathers of one size on regular axes."""

    #: The same traces with their trace headers, if those came with them.
    file: Any = None
    is_on_a_grid = True

    @abstractmethod
    def take(self, start: int, count: int) -> Array:
        """Return the next `count` traces, of which the first is number `start` of the file."""

    def runs(self, most: int | None) -> Iterator[Traces]:
        size, lines = self.axis(2).n, self.axis(3).n
        step = min(most or size, size)
        check_held(step, self.axis(1).n)
        for gather in range(math.prod(axis.n for axis in self.axes[2:])):
            for first in range(0, size, step):
                start = gather * size + first
                samples = self.take(start, min(step, size - first))
                yield Traces(samples, gather, first, start, gather // lines)


class Sink(ABC):
    """An output. Nothing looks whole before `commit`."""

    @abstractmethod
    def write(self, values: Array, runs: Sequence[Traces]) -> None:
        """Append the values computed for these input traces."""

    def note(self, line: str) -> None:  # noqa: B027 (only RSF has a history)
        """Add a line to the history, while that is still possible."""

    def record(self, command: str, is_whole: bool) -> None:  # noqa: B027
        """Name the command in a joined line's header, and say whether all its traces follow."""

    def finish(self) -> None:  # noqa: B027
        """Do all that may still fail, so that a run's outputs appear together or not at all."""

    def commit(self) -> None:  # noqa: B027
        """Put the output in place."""

    def discard(self) -> None:  # noqa: B027
        """Remove what was written."""


def check_axes(axes: Sequence[Axis]) -> None:
    sizes = [axis.n for axis in axes]
    for number, limit in ((1, MAX_TRACE_SAMPLES), (2, MAX_GATHER_TRACES)):
        size = sizes[number - 1] if number <= len(sizes) else 1
        require(size <= limit, f"n{number}={size} is over the limit of {limit}")
    total = math.prod(sizes)
    require(total <= MAX_FILE_SAMPLES, f"{total} samples are over the limit of {MAX_FILE_SAMPLES}")


def check_held(traces: int, samples: int) -> None:
    require(
        traces * samples <= MAX_HELD_SAMPLES,
        f"a gather of {traces} traces x {samples} samples is over the limit of "
        f"{MAX_HELD_SAMPLES} samples held at once",
    )


def check_finite(samples: Array, numbers: Array) -> None:
    """`numbers` are the traces' places in the file."""
    traces = samples.reshape(-1, samples.shape[-1])
    trace, sample = divmod(int(np.argmin(np.isfinite(traces))), traces.shape[1])
    kind = "NaN" if np.isnan(traces[trace, sample]) else "Inf"
    require(
        np.isfinite(traces[trace, sample]),
        f"the input has {kind} at trace {numbers.flat[trace] + 1}, sample {sample + 1} (from 1)",
    )
