"""The geometry of a survey as its crew wrote it down, in place of the headers'."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import warn
from eigenseis.formats.trace_table import AUXILIARY
from eigenseis.formats.traces import Source, Traces
from eigenseis.survey.kinds import MOST_AUXILIARY
from eigenseis.survey.line.course import Course

#: Channel numbers that are out of order are junk if they span this many times their count.
_SPARSEST = 4


class Shot(NamedTuple):
    """What tells which shot a run of traces belongs to."""

    source: Source
    #: The file's name, if it holds no other shot.
    file: str | None
    #: From the headers, or else the gather's place from 1.
    record: int

    def __str__(self) -> str:
        return self.file or f"shot {self.record}"


class Geometry(ABC):
    files: list[str]
    #: Where the offsets come from, in words.
    origin: str
    #: m or ft, or nothing if the files do not say.
    unit = ""
    #: None if the receivers lie on several lines.
    course: Course | None = None
    has_void = False
    #: Whether the files of a folder have record numbers that tell them apart.
    trusts_records = False

    def of_folder(self, paths: Sequence[str]) -> list[str]:
        """Return the files that are not void by their names."""
        return list(paths)

    @abstractmethod
    def check_used(self) -> None:
        """Tell of the shots that the geometry has and the data lack, once all were placed."""

    @abstractmethod
    def _placed(self, shot: Shot, run: Traces, channels: Array, stations: Array) -> Traces | None:
        """Return the run with its geometry and its edits, or None if the shot is void."""

    def applied_to(self, source: Source) -> Callable[[Traces], Traces | None]:
        """Return a function that places the source's runs, which must come in their order."""
        file = os.path.basename(source.name) if source.files and source.axis(3).n == 1 else None
        counter = _Channels(source.axis(2).n)

        def placed(run: Traces) -> Traces | None:
            run = run._replace(table=run.table.in_unit(source.unit))
            return self._placed(Shot(source, file, run.shot or run.gather + 1), *counter.count(run))

        return placed


class _Channels:
    """Counts the channels of an input's gathers, each of which may come in several runs."""

    def __init__(self, size: int) -> None:
        """`size` is the number of traces in a gather."""
        self._size, self._base, self._last = size, 1, 0
        self._auxiliaries: set[int] = set()

    def count(self, run: Traces) -> tuple[Traces, Array, Array]:
        """Return the run with all auxiliary traces marked, its channel numbers, and its stations.

        Channel 1 has station 0. Auxiliary traces take none, components share one, and a channel
        that is missing leaves its own empty.
        """
        size, kinds, channels = len(run.samples), run.table.kind.copy(), run.table.channel
        restarts = np.flatnonzero(channels[1:] == 1) + 1
        if not run.first and len(restarts) == 1 and restarts[0] <= min(MOST_AUXILIARY, size // 4):
            lead = channels[: restarts[0]]
            if lead.min() > 0 and np.isin(lead, channels[restarts[0] :]).all():
                kinds[: len(lead)] = AUXILIARY
                channels = np.append(0 * lead, channels[len(lead) :])
        is_auxiliary = kinds == AUXILIARY
        own = channels[~is_auxiliary]
        if not _are_channel_numbers(own):
            own = channels = run.first + 1 + np.arange(size)
        if not run.first:
            self._start(own)
        numbered = set(channels[is_auxiliary & (channels >= self._base)].tolist())
        self._auxiliaries |= numbered - set(channels[~is_auxiliary].tolist())
        self._last = int(own.max())
        stations = channels - self._base - np.searchsorted(sorted(self._auxiliaries), channels)
        codes = run.table.component
        if len(components := np.unique(codes[codes > 0])) > 1:
            stations = np.full(size, run.first // len(components))
            for code in components:
                stations[codes == code] += np.arange(np.count_nonzero(codes == code))
        return run.but(kind=kinds), channels, stations

    def _start(self, channels: Array) -> None:
        """Find the number that stands for channel 1 in a new gather."""
        first, self._auxiliaries = int(channels.min()), set()
        self._base = first if first == 0 or first > self._size else 1
        # Some recorders count on from one record to the next.
        if self._base > 1 and first != self._last + 1:
            warn(f"the channel numbers of a shot start at {first}, which is taken as channel 1")


def _are_channel_numbers(numbers: Array) -> bool:
    if not numbers.any() or numbers.min() < 0 or len(np.unique(numbers)) < len(numbers):
        return False
    is_in_order = len(np.unique(np.sign(np.diff(numbers)))) < 2
    return is_in_order or np.ptp(numbers) < _SPARSEST * len(numbers)
