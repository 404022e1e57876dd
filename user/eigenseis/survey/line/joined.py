"""The files of a folder as one stream of gathers.

They are read twice. The first reading finds any fault before a byte is written, since the later
programs of a pipe cannot tell a line that stops short from a whole one.
"""

import contextlib
import os
import warnings
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, described, require, warn
from eigenseis.formats.segy.file import SegyFile, SegySink
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.text import counted, listed, number_in
from eigenseis.formats.traces import GATHERS, Axis, Sink, Source, Traces, check_finite
from eigenseis.survey.line.geometry import Geometry
from eigenseis.survey.line.headers import LineHeaders, put_offsets
from eigenseis.survey.opening import Hints, open_source
from eigenseis.survey.source import SurveySource

#: Traces that the first reading holds at once.
_AT_ONCE = 4096


class JoinedSource(Source):
    is_amended = True

    def __init__(
        self,
        paths: Sequence[str],
        hints: Hints,
        geometry: Geometry | None = None,
        time: tuple[float | None, float | None] = (None, None),
    ) -> None:
        """`time` has the start and the interval that overrule the files'."""
        require(hints.tfile is None, "tfile= is for one file, and does not go with a joined files=")
        self._paths, self._hints, self._geometry, self._time = paths, hints, geometry, time
        self.name = f"{counted(len(paths), 'file')}, {paths[0]} to {paths[-1]}"
        self.files, self.doubts = list(geometry.files if geometry else ()), []
        self._headers: LineHeaders | None = None
        self._form: dict[str, object] = {}
        self._sums: dict[float, str] = {}
        sizes: dict[int, int] = {}
        names, records = {}, {}
        for path, source, run in self._members(_AT_ONCE, is_first=True):
            check_finite_in(path, run)
            sizes[run.gather], names[run.gather] = run.first + len(run.samples), path
            records[run.gather] = run.record or 0
            if self._headers and isinstance(source, SurveySource):
                self._headers.survey(source, run)
                self._compare_sums(path, source, run)
        require(sizes, f"every shot of {self.name} is void")
        if geometry:
            geometry.check_used()
        _warn_of_short_files(list(names.values()), list(sizes.values()))
        #: Each gather's number as a shot.
        self.numbers = shot_numbers(list(records.values()), list(names.values()))
        self._count, is_even = sum(sizes.values()), len(set(sizes.values())) == 1
        across = self.axes[1]._replace(n=max(sizes.values()))
        shots = (
            self.axes[2]
            if self.is_on_a_grid and len(paths) == 1 and self.axes[2].n == len(sizes)
            else Axis(len(sizes), 1, 1, "Shot")
        )
        self.axes = [self.axes[0], across, shots]
        if not is_even:
            # Outputs that are arrays or RSF then have all traces on one axis.
            self.stored_axes = [self.axes[0], across._replace(n=self._count)]
        if self._headers:
            self._headers.settle(self.numbers, paths, list(sizes.values()))
        elif geometry:
            warn("RSF has no trace headers to hold the geometry: later programs need geometry= too")

    def _members(self, most: int | None, is_first: bool) -> Iterator[tuple[str, Source, Traces]]:
        """Yield each run that is not void with its file, numbered through the stream."""
        gather, traces = -1, 0
        for path in self._paths:
            with _naming(path, is_first):
                source = open_source(Stream.open(path), self._hints)
            with contextlib.closing(source):
                with _naming(path, is_first):
                    if is_first:
                        self._admit(source)
                    amend = self._geometry and self._geometry.applied_to(source, self._time[0])
                runs, name = source.runs(most), os.path.basename(path)
                while True:
                    # Not across the yield, where the filter's own warnings arise.
                    with _naming(path, is_first):
                        if not (read := next(runs, None)):
                            break
                        if not (run := amend(read) if amend else self._timed(read)):
                            continue
                    gather += not run.first
                    label = name if source.axis(3).n == 1 else f"{name}, {run.label}".strip(", ")
                    run = run._replace(gather=gather, start=traces, cube=0, label=label, signs=None)
                    traces += len(run.samples)
                    yield path, source, run

    def _compare_sums(self, path: str, source: SurveySource, run: Traces) -> None:
        """Warn of a file that says it has summed another number of blows than the first."""
        if isinstance(source.file, SegyFile) and run.headers is not None:
            blows = float(np.median(source.file.layout.headers(run.headers).word("nvs")))
            if (
                blows
                and self._sums.setdefault(blows, path) == path
                and len(self._sums) == 2
                and not run.first
            ):
                warn(
                    f"{path} differs from the files before it in `nvs`, which is not applied to "
                    "the samples"
                )

    def _timed(self, run: Traces) -> Traces:
        start = self._time[0]
        return run if start is None else run._replace(delays=np.full(len(run.samples), start))

    def _admit(self, source: Source) -> None:
        """Refuse a file that is unlike the first, which sets the stream's form."""
        time = source.axis(1).in_seconds()
        time = time._replace(d=self._time[1] or time.d)
        form: dict[str, object] = {"format": "RSF", "length": time.n}
        form["interval"] = f"{time.d or 0:.9g} s"
        if isinstance(source, SurveySource):
            form |= {"format": source.file.format_name, "byte order": source.byte_order}
            form |= {"header length": source.header_bytes}
        else:
            form |= {"start": time.o or 0, "traces": source.axis(2).n, "type": source.is_complex}
            if not self._geometry:
                form["second axis"] = "o2={1} d2={2}".format(*source.axis(2))
        for what, first in self._form.items():
            require(
                form.get(what) == first,
                f"its {what} is {form.get(what)}, and that of {self._paths[0]} is {first}: they "
                "cannot be joined",
            )
        self.files = [*self.files, *source.files]
        self.doubts = list(dict.fromkeys([*self.doubts, *source.doubts]))
        self.delay_fault = self.delay_fault or source.delay_fault
        self.offsets_doubt = self.offsets_doubt or source.offsets_doubt
        if self._form:
            return
        self._form, self.axes = form, [time, source.axis(2), source.axis(3)]
        self.is_on_a_grid = source.is_on_a_grid
        self.kind, self.unit, self.history = source.kind or GATHERS, source.unit, source.history
        self.is_complex, self.has_offsets = source.is_complex, source.has_offsets
        self.description = f"{self.name}, joined; the first is {source.description}"
        self.offsets_origin = self._geometry.origin if self._geometry else source.offsets_origin
        if isinstance(source, SurveySource):
            self.unit = "ft" if source.unit == "ft" else "m"
        self.unit = (self._geometry and self._geometry.unit) or self.unit
        if isinstance(source, SurveySource):
            is_retimed = self._time[0] is not None
            self._headers = LineHeaders(source, time, self.unit, self._geometry, is_retimed)

    def runs(self, most: int | None) -> Iterator[Traces]:
        for _, source, run in self._members(most, is_first=False):
            if self._headers and isinstance(source, SurveySource):
                yield self._headers.rewritten(source, run)
            else:
                yield run._replace(record=self.numbers[run.gather])

    @property
    def layout(self) -> Layout | None:
        """None for RSF."""
        return self._headers.layout if self._headers else None

    def holding(self, offsets: Callable[[Traces], Array]) -> Callable[[Traces], Traces] | None:
        def amended(run: Traces) -> Traces:
            if self.layout and run.headers is not None:
                put_offsets(self.layout.headers(run.headers), offsets(run))
            return run

        return amended if self.layout else None

    def is_cube(self) -> bool:
        return False

    def trace_count(self) -> int:
        return self._count

    def sink(self, target: Target) -> Sink | None:
        if not self._headers:
            return None
        while self._headers.losses:
            warn(self._headers.losses.pop(0))
        return SegySink(target, self._headers.layout)


def check_finite_in(path: str, run: Traces) -> None:
    with _naming(path, False):
        check_finite(run.samples, run.first + np.arange(len(run.samples)))


def shot_numbers(records: list[int], paths: list[str]) -> list[int]:
    """Return the shots' numbers from their headers, their files' names or else their order."""
    tried = (records, list(map(number_in, paths)))
    distinct = (each for each in tried if all(each) and len(set(each)) == len(each))
    return next(distinct, list(range(1, len(records) + 1)))


def _warn_of_short_files(paths: list[str], sizes: list[int]) -> None:
    """Warn of files that end in a shorter gather than most. A copy may have been interrupted."""
    usual = int(np.quantile(sizes, 0.5, method="higher"))
    lasts = dict(zip(paths, sizes, strict=True))
    short = [f"{path} has {size} traces" for path, size in lasts.items() if size < usual]
    if short and len(lasts) > 1 and 2 * sizes.count(usual) >= len(sizes):
        warn(f"{listed(short)}, where most shots have {usual}")


@contextlib.contextmanager
def _naming(path: str, warns: bool) -> Iterator[None]:
    """Name the file in a fault, and in a warning if it `warns` at all."""

    def named(text: str) -> str:
        return (
            text if os.path.basename(path) in text.split(", and that of")[0] else f"{path}: {text}"
        )

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            yield
        except (InputError, OSError) as fault:
            raise InputError(named(described(fault))) from None
    for each in caught if warns else ():
        warn(named(str(each.message)))
