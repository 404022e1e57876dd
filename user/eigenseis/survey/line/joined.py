"""The files of a folder as one stream of gathers.

They are read twice. The first reading finds any fault before a byte is written, since the later
programs of a pipe cannot tell a line that stops short from a whole one.
"""

import contextlib
import os
import re
import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from eigenseis.errors import InputError, described, require, warn
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.text import counted
from eigenseis.formats.traces import GATHERS, Axis, Sink, Source, Traces, check_finite
from eigenseis.survey.line.geometry import Geometry
from eigenseis.survey.line.headers import LineHeaders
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
        command: str = "",
    ) -> None:
        """`time` has the start and the interval that overrule the files'."""
        require(hints.tfile is None, "tfile= is for one file, and does not go with a joined files=")
        self._paths, self._hints, self._geometry, self._time = paths, hints, geometry, time
        self.name = f"{counted(len(paths), 'file')}, {paths[0]} to {paths[-1]}"
        self.files, self.doubts = list(geometry.files if geometry else ()), []
        self._headers: LineHeaders | None = None
        self._form: dict[str, object] = {}
        sizes: dict[int, int] = {}
        names = {}
        for path, source, run in self._members(_AT_ONCE, is_first=True):
            check_finite_in(path, run)
            sizes[run.gather], names[run.gather] = run.first + len(run.samples), path
            if self._headers:
                self._headers.survey(source, run)
        self._count, is_even = sum(sizes.values()), len(set(sizes.values())) == 1
        across = self.axes[1]._replace(n=max(sizes.values()))
        self.axes = [self.axes[0], across, Axis(len(sizes), 1, 1, "Shot")]
        if not is_even:
            # Outputs that are arrays or RSF then have all traces on one axis.
            self.stored_axes = [self.axes[0], across._replace(n=self._count)]
        if self._headers:
            self._headers.settle(_numbers_in(list(names.values())), paths, command)
        elif geometry:
            warn("RSF has no trace headers to hold the geometry: later programs need geometry= too")

    def _members(self, most: int | None, is_first: bool) -> Iterator[tuple[str, Source, Traces]]:
        """Yield each run with its file, numbered through the stream."""
        gathers = traces = 0
        for path in self._paths:
            with _naming(path, is_first):
                source = open_source(Stream.open(path), self._hints)
            with contextlib.closing(source):
                with _naming(path, is_first):
                    if is_first:
                        self._admit(source)
                    amend = self._geometry and self._geometry.applied_to(source, self._time[0])
                runs, before = source.runs(most), (gathers, traces)
                while True:
                    # Not across the yield, where the filter's own warnings arise.
                    with _naming(path, is_first):
                        if not (run := next(runs, None)):
                            break
                        run = amend(run) if amend else self._timed(run)
                    name = os.path.basename(path)
                    run = run._replace(
                        gather=before[0] + run.gather,
                        start=before[1] + run.start,
                        cube=0,
                        label=name if source.axis(3).n == 1 else f"{name}, {run.label}".strip(", "),
                        signs=None,
                    )
                    gathers, traces = run.gather + 1, run.start + len(run.samples)
                    yield path, source, run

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
            form |= {"header length": source.header_bytes, "unit": source.unit}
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
        self._form, self.axes = form, [time, source.axis(2)]
        self.kind, self.unit, self.history = source.kind or GATHERS, source.unit, source.history
        self.is_complex, self.has_offsets = source.is_complex, source.has_offsets
        self.description = f"{self.name}, joined; the first is {source.description}"
        self.offsets_origin = self._geometry.origin if self._geometry else source.offsets_origin
        if isinstance(source, SurveySource):
            self._headers = LineHeaders(source, time, self._geometry, self._time[0] is not None)

    def runs(self, most: int | None) -> Iterator[Traces]:
        for _, source, run in self._members(most, is_first=False):
            yield self._headers.rewritten(source, run) if self._headers else run

    def is_cube(self) -> bool:
        return False

    def trace_count(self) -> int:
        return self._count

    def sink(self, target: Target) -> Sink | None:
        return SegySink(target, self._headers.layout) if self._headers else None


def check_finite_in(path: str, run: Traces) -> None:
    with _naming(path, False):
        check_finite(run.samples, run.first + np.arange(len(run.samples)))


def _numbers_in(paths: list[str]) -> list[int]:
    """Return the last number in each file's name, or 0."""
    stems = (os.path.splitext(os.path.basename(path))[0] for path in paths)
    return [int(["0", *re.findall(r"[0-9]{1,9}", stem)][-1]) for stem in stems]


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
