"""The geometry of a survey as its crew wrote it down, in place of the headers'."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from eigenseis.arrays import Array
from eigenseis.formats.traces import Source, Traces
from eigenseis.survey.line.channels import Channels
from eigenseis.survey.line.course import Course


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
        counter = Channels(source.axis(2).n)

        def placed(run: Traces) -> Traces | None:
            run = run._replace(table=run.table.in_unit(source.unit))
            return self._placed(Shot(source, file, run.shot or run.gather + 1), *counter.count(run))

        return placed
