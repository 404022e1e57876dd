"""The files of a folder as one stream of gathers.

All are checked before a byte is written, since the later programs of a pipe cannot tell a line that
stops short from a whole one.
"""

import contextlib
import os
from collections.abc import Iterator
from functools import partial

import numpy as np

from eigenseis import units
from eigenseis.errors import InputError, each_within, naming, require, warn
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.targets import Target
from eigenseis.formats.text import counted, listed
from eigenseis.formats.traces import AT_ONCE, GATHERS, Axis, Sink, Source, Traces, check_finite
from eigenseis.survey.line.headers import LineHeaders
from eigenseis.survey.line.members import Members
from eigenseis.survey.reading import Reading
from eigenseis.survey.source import SurveySource

#: A run with its file.
Piece = tuple[Source, Traces]


class JoinedSource(Source):
    #: None for RSF.
    layout: Layout | None = None

    def __init__(self, paths: list[str], reading: Reading) -> None:
        geometry, self._reading = reading.geometry, reading
        self.t0, self.dt = reading.t0, reading.dt
        fault = "tfile= is for one file, and does not go with a joined files="
        require(reading.hints.tfile is None, fault)
        for path in (each for each in paths if os.path.exists(each) and not os.path.isfile(each)):
            raise InputError(f"{path} is a pipe, and must be a file, because it is read twice")
        self._members = Members(paths, reading)
        self.name = f"{counted(len(paths), 'file')}, {paths[0]} to {paths[-1]}"
        self.files, self.doubts = list(geometry.files if geometry else ()), []
        self._headers: LineHeaders | None = None
        self._form: dict[str, object] = {}
        #: By gather: its count of traces, its file and its number as a shot.
        gathers: dict[int, tuple[int, str, int]] = {}
        for source, run in self._through(AT_ONCE, is_first=True):
            gathers[run.gather] = run.first + len(run.samples), source.name, run.shot
            marked = reading.selection.marked(run) if reading.selection else run
            self.kept_count += int(marked.table.is_selected.sum())
            if self._headers and isinstance(source, SurveySource):
                self._headers.survey(source, run)
        require(gathers, f"every shot of {self.name} is void")
        if self._members.warning:
            warn(self._members.warning)
        if geometry:
            geometry.check_used()
        sizes, names, self.numbers = map(list, zip(*gathers.values(), strict=True))
        _warn_of_short_files(names, sizes)
        self._count, (time, across, shots) = sum(sizes), self.axes
        is_whole = not self._headers and len(paths) == 1 and shots.n == len(sizes)
        shots = shots if is_whole else Axis(len(sizes), 1, 1, "Shot")
        self.axes = [time, across._replace(n=max(sizes)), shots]
        if len(set(sizes)) > 1:
            # Outputs that are arrays or RSF then have all traces on one axis.
            self.stored_axes = [time, across._replace(n=self._count)]
        reading.selected(self)
        if self._headers:
            self._headers.settle(paths, sizes)
            self.layout = self._headers.layout
            if reading.dx or reading.offset is not None:
                self.edits += (self._headers.with_offsets,)
        elif geometry:
            warn("RSF has no trace headers to hold the geometry: later programs need geometry= too")

    def _through(self, most: int | None, is_first: bool) -> Iterator[Piece]:
        """Yield each run that is not void with its file, counted through the line."""
        gather, traces = -1, 0
        for path in self._members.paths:
            told = partial(naming, path, warn if is_first else lambda again: None)
            for source, run in each_within(told, self._runs_of(path, most, is_first)):
                gather, numbers = gather + (not run.first), traces + np.arange(len(run.samples))
                name, traces = os.path.basename(path), traces + len(numbers)
                label = name if source.axis(3).n == 1 else f"{name}, {run.label}".strip(", ")
                # A channel that the log reverses stays so in a joined line.
                table = run.table.in_unit(self.unit).but(number=numbers, sign=run.table.sign**2)
                yield source, run._replace(table=table, gather=gather, cube=0, label=label)

    def _runs_of(self, path: str, most: int | None, is_first: bool) -> Iterator[Piece]:
        with contextlib.closing(self._members.open(path)) as source:
            if is_first:
                self._admit(source)
            if is_first and source.held is not None:
                source.hold()
            for run in source.runs(most):
                if is_first:
                    check_finite(run.samples, run.first + np.arange(len(run.samples)))
                yield source, run

    def _time_of(self, source: Source) -> Axis:
        return source.time._replace(o=source.axis(1).in_seconds().o)

    def _admit(self, source: Source) -> None:
        """Refuse a file that is unlike the first, which sets the stream's form."""
        time = source.axis(1).in_seconds()._replace(d=source.time.d)
        form = {"format": "RSF", "length": time.n, "interval": f"{time.d or 0:.9g} s"}
        if isinstance(source, SurveySource):
            form |= source.form
        else:
            form |= {"start": time.o or 0, "traces": source.axis(2).n, "type": source.is_complex}
            if not self._reading.geometry:
                form["second axis"] = "o2={1} d2={2}".format(*source.axis(2))
        for what, first in self._form.items():
            own = f"{source.name}: its {what} is {form.get(what)}"
            other = f"that of {self._members.paths[0]} is {first}"
            require(form.get(what) == first, f"{own}, and {other}: they cannot be joined")
        self.files = [*self.files, *source.files]
        self.doubts = list(dict.fromkeys([*self.doubts, *source.doubts]))
        self.delay_fault = self.delay_fault or source.delay_fault
        self.offsets_doubt = self.offsets_doubt or source.offsets_doubt
        if self._form:
            if bool(source.unit) != bool(self.unit) and "m" not in (source.unit, self.unit):
                fate = "the two are taken to share one"
                warn(f"either it or the first file states no unit, so {fate}")
            return
        time = self._time_of(source)
        self._form, self.axes = form, [time, source.axis(2), source.axis(3)]
        self.kind, self.unit, self.history = source.kind or GATHERS, source.unit, source.history
        self.is_complex, self.offsets_origin = source.is_complex, source.offsets_origin
        self.description = f"{self.name}, joined; the first is {source.description}"
        self.has_offsets = source.has_offsets
        if isinstance(source, SurveySource):
            self.unit, self.is_by_shot = units.stored_unit(source.unit), source.is_by_shot
            self._headers = LineHeaders(source, time, self.unit, self._reading)

    def _read(self, most: int | None) -> Iterator[Traces]:
        for source, run in self._through(most, is_first=False):
            if self._headers and isinstance(source, SurveySource):
                run = self._headers.rewritten(source, run)
            yield run

    def is_cube(self) -> bool:
        return False

    def trace_count(self) -> int:
        return self._count

    def sink(self, target: Target) -> Sink | None:
        while self._headers and self._headers.losses:
            warn(self._headers.losses.pop(0))
        return SegySink(target, self.layout) if self.layout else None


def _warn_of_short_files(paths: list[str], sizes: list[int]) -> None:
    """Warn of files that end in a shorter gather than most. A copy may have been interrupted."""
    usual = int(np.quantile(sizes, 0.5, method="higher"))
    lasts = dict(zip(paths, sizes, strict=True))
    short = [f"{path} has {size} traces" for path, size in lasts.items() if size < usual]
    if short and len(lasts) > 1 and 2 * sizes.count(usual) >= len(sizes):
        warn(f"{listed(short)}, where most shots have {usual}")
