"""The geometry of an observer's log, and perhaps of tables of stations."""

import os
from collections.abc import Sequence

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.tables.observers_log import Layout, ObserversLog
from eigenseis.formats.tables.stations import Stations
from eigenseis.formats.text import listed
from eigenseis.formats.trace_table import AUXILIARY
from eigenseis.formats.traces import Traces
from eigenseis.survey.line.course import Course, is_one_line
from eigenseis.survey.line.geometry import Geometry, Shot

#: A shot is wild if it lies this many receiver spacings from all the others.
_WILD = 1000


class LogGeometry(Geometry):
    def __init__(self, path: str, receivers: str | None, sources: str | None) -> None:
        self._log = log = ObserversLog(path, counts_stations=bool(receivers))
        self.files = [each for each in (path, receivers, sources) if each]
        self.origin = f"offsets from geometry={path}"
        self.unit, self.has_void = log.unit, bool(log.void)
        self.course = Course(np.arange(2) + 0j, np.arange(2.0))
        self._stations: tuple[Stations, Stations] | None = None
        if receivers:
            self._open_stations(receivers, sources)
        #: By row, the file that it belongs to; and the rows that were used.
        self._owners: dict[str, str] = {}
        self._used: set[str] = set()
        self._warn_of_wild_shots()

    def _open_stations(self, receivers: str, sources: str | None) -> None:
        own = Stations(receivers)
        others = Stations(sources, own.origin) if sources else own
        is_alike = own.is_in_degrees == others.is_in_degrees
        require(is_alike, f"only one of {receivers} and {sources} is in degrees")
        if self._log.unit:
            warn(f"with receivers=, {self._log.path} counts stations, so its unit is ignored")
        self._stations, self.unit = (own, others), own.unit or others.unit
        factor = units.factor(others.unit, self.unit)
        others.places, others.elevations = factor * others.places, factor * others.elevations
        self.origin += f" and the stations in {' and '.join(self.files[1:])}"
        self._line = Course(own.places, own.numbers)
        self.course = self._line if is_one_line(own.places, own.numbers) else None

    def _warn_of_wild_shots(self) -> None:
        names, rows = list(self._log.layouts), np.array([e[:3] for e in self._log.layouts.values()])
        for name, at in (("source", 0), ("receiver", 1)) if len(rows) > 2 else ():
            order = np.argsort(rows[:, at])
            gaps = np.pad(np.diff(rows[order, at]), 1, constant_values=np.inf)
            least = _WILD * np.median(np.abs(rows[:, 2]))
            wild = order[np.minimum(gaps[1:], gaps[:-1]) > least]
            if 0 < len(wild) <= 1 + len(rows) // 20:
                shots = listed([names[each] for each in wild])
                warn(f"{self._log.path}: the {name} of shot {shots} lies far from all the others")
                return

    def of_folder(self, paths: Sequence[str]) -> list[str]:
        """Each file has a claim on the row with its name."""
        rows = {path: self._log.row_of(os.path.basename(path)) for path in paths}
        self._owners = {row: os.path.basename(path) for path, row in rows.items() if row}
        void = [path for path, row in rows.items() if row and row not in self._log.layouts]
        if void:
            warn(f"left out, as void in {self._log.path}: {listed(void)}")
        require(len(void) < len(paths), f"{self._log.path} calls every file void")
        return [path for path in paths if path not in void]

    def check_used(self) -> None:
        if unused := [row for row in self._log.layouts if row not in self._used]:
            warn(f"{self._log.path} has rows that no file uses, for these shots: {listed(unused)}")

    def _layout(self, shot: Shot, run: Traces) -> Layout | None:
        """Return the row of a file by its name, or else that of a record. None is a void shot."""
        log, file, record = self._log, shot.file, shot.record
        named = file and log.row_of(file)
        row = named or str(record)
        is_undivided = run.headers is not None and not run.shot and shot.source.axis(3).n == 1
        require(
            named or not is_undivided or len(log.layouts) == 1,
            f"{shot.source.name} has no shot numbers, so its {shot.source.axis(2).n} traces are "
            f"one gather, and {log.path} has {len(log.layouts)} shots: give the field that numbers "
            "them as key=, or name the file in the log",
        )
        if row not in log.layouts and row not in log.void:
            wanted = f"{file}, nor for its record number {record}" if file else f"shot {record}"
            raise InputError(f"geometry={log.path} has no row for {wanted}")
        # Many recorders call every record 1.
        owner = self._owners.setdefault(row, file) if file else None
        claim = f"its record number is {record}, and that row belongs to {owner}"
        require(owner == file, f"geometry={log.path} has no row for {file}: {claim}")
        self._used.add(row)
        if row not in log.layouts and not run.first:
            warn(f"left out, as void in {log.path}: {shot}")
        return log.layouts.get(row)

    def _placed(self, shot: Shot, run: Traces, channels: Array, stations: Array) -> Traces | None:
        if not (row := self._layout(shot, run)):
            return None
        time = shot.source.axis(1).in_seconds()
        require(
            abs(row.delay) < time.n * (time.d or np.inf),
            f"{self._log.path}: the delay of {shot} is {row.delay:g} s, which is longer than its "
            "record; if it is in milliseconds, head the column delay (ms)",
        )
        most = max(channels.max(), shot.source.axis(2).n)
        if max([*row.kill, *row.reverse, 0]) > most and not run.first:
            warn(f"{self._log.path} kills or reverses a channel that {shot} does not have")
        stations = np.where(run.table.kind == AUXILIARY, stations.max(), stations)
        run = self._positioned(run, row, row.receiver + row.spacing * stations, str(shot))
        signs = np.where(np.isin(channels, row.reverse), -1, 1)
        table = run.table.killing(np.isin(channels, row.kill))
        samples = run.samples * signs[:, None].astype("f") if row.reverse else run.samples
        table = table.but(start=table.start + row.delay, sign=signs)
        return run._replace(samples=samples, table=table)

    def _positioned(self, run: Traces, row: Layout, receivers: Array, shot: str) -> Traces:
        if not self._stations:
            table = run.table.between(row.source, receivers, receivers - row.source)
            return run._replace(table=table)
        at, heights = self._stations[0].at(receivers, shot)
        source, height = self._stations[1].at(np.array([row.source]), shot, is_source=True)
        table = run.table.between(source[0], at, receivers - self._line.along(source))
        fields = {"selev": height.repeat(len(at)), "gelev": heights}
        table = table.but(elevation=np.where(np.isnan(heights), table.elevation, heights))
        return run._replace(table=table, fields=fields)
