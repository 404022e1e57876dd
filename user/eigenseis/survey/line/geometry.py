"""The geometry of a survey as its crew wrote it down, in place of the headers'."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.traces import KILLED, SEISMIC, Source, Traces
from eigenseis.survey.line.channels import Channels
from eigenseis.survey.line.course import Course


class Shot(NamedTuple):
    """What tells which shot a run of traces belongs to."""

    source: Source
    #: The file's name, if it holds no other shot.
    file: str | None
    #: From the headers, or else the gather's place from 1.
    record: int
    #: The time of the first sample, if it was given.
    t0: float | None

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

    def of_folder(self, paths: Sequence[str]) -> list[str]:
        """Return the files that are not void by their names."""
        return list(paths)

    @abstractmethod
    def check_used(self) -> None:
        """Tell of the shots that the geometry has and the data lack, once all were placed."""

    @abstractmethod
    def _placed(self, shot: Shot, run: Traces, channels: Array, stations: Array) -> Traces | None:
        """Return the run with its geometry and its edits, or None if the shot is void."""

    def applied_to(self, source: Source, t0: float | None) -> Callable[[Traces], Traces | None]:
        """Return a function that places the source's runs, which must come in their order."""
        file = os.path.basename(source.name) if source.files and source.axis(3).n == 1 else None
        start, counter = source.axis(1).in_seconds().o or 0.0, Channels(source.axis(2).n)

        def amended(run: Traces) -> Traces | None:
            shot = Shot(source, file, run.gather + 1 if run.record is None else run.record, t0)
            if run.delays is None or t0 is not None:
                run = run._replace(delays=np.full(len(run.samples), start if t0 is None else t0))
            return self._placed(shot, *counter.count(run._replace(cdps=None)))

        return amended


def on_the_map(run: Traces, source: complex, receivers: Array, ahead: Array) -> Traces:
    """Return the run between these places. An offset is positive where `ahead` is."""
    return run._replace(
        offsets=np.copysign(np.abs(receivers - source), ahead),
        places=receivers - source,
        midpoints=(receivers + source) / 2,
    )


def killed(run: Traces, is_killed: Array) -> Traces:
    if not is_killed.any():
        return run
    kinds = np.full(len(is_killed), SEISMIC, np.uint8) if run.kinds is None else run.kinds
    return run._replace(kinds=np.where(is_killed & (kinds == SEISMIC), KILLED, kinds))
