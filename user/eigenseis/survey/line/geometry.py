"""The geometry of a survey from its observer's log and its stations, in place of the headers'."""

import os
from collections.abc import Callable, Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.tables.observers_log import Layout, ObserversLog
from eigenseis.formats.tables.stations import Stations
from eigenseis.formats.text import listed
from eigenseis.formats.traces import AUXILIARY, KILLED, SEISMIC, Source, Traces

#: This many places are projected on a line at once, which bounds the memory.
_AT_ONCE = 256


class Geometry:
    def __init__(self, log: str, receivers: str | None, sources: str | None) -> None:
        self._log = ObserversLog(log)
        self.receivers = Stations(receivers) if receivers else None
        self._sources = Stations(sources) if sources else self.receivers
        self.files = [path for path in (log, receivers, sources) if path]
        self.origin = f"offsets from geometry={log}"
        if receivers:
            self.origin += f" and the stations in {' and '.join(self.files[1:])}"
        #: By row, the file that it belongs to; and the rows that were used.
        self._owners: dict[str, str] = {}
        self._used: set[str] = set()
        #: The first channel's number and the last one's, on the survey's first shot.
        self._channels: tuple[int, int] | None = None

    def of_folder(self, paths: Sequence[str]) -> list[str]:
        """Return the files that are not void. Each has a claim on the row with its name."""
        rows = {path: self._log.row_of(os.path.basename(path)) for path in paths}
        self._owners = {row: os.path.basename(path) for path, row in rows.items() if row}
        void = [path for path, row in rows.items() if row and row not in self._log.layouts]
        if void:
            warn(f"left out, as void in {self._log.path}: {listed(void)}")
        require(len(void) < len(paths), f"{self._log.path} calls every file void")
        return [path for path in paths if path not in void]

    def warn_of_unused_rows(self) -> None:
        if unused := [row for row in self._log.layouts if row not in self._used]:
            warn(f"{self._log.path} has rows that no file uses, for these shots: {listed(unused)}")

    def _layout(self, file: str | None, record: int) -> Layout:
        """Return the row of a file by its name, or else that of a record."""
        log, row = self._log, (file and self._log.row_of(file)) or str(record)
        wanted = f"{file}, nor for its record number {record}" if file else f"shot {record}"
        if row not in log.layouts:
            require(row not in log.void, f"{log.path} calls shot {row} void: leave it out")
            raise InputError(f"geometry={log.path} has no row for {wanted}")
        # Many recorders call every record 1.
        owner = self._owners.setdefault(row, file) if file else None
        require(
            owner == file,
            f"geometry={log.path} has no row for {file}: its record number is {record}, and that "
            f"row belongs to {owner}",
        )
        self._used.add(row)
        return log.layouts[row]

    def applied_to(self, source: Source, t0: float | None) -> Callable[[Traces], Traces]:
        """Return a function that gives the source's runs, in their order, what the log says."""
        # A file's name stands for its shot only if it holds no other.
        name = os.path.basename(source.name) if source.files and source.axis(3).n == 1 else None
        start = source.axis(1).in_seconds().o or 0.0
        counter = _Counter()

        def amended(run: Traces) -> Traces:
            record = run.gather + 1 if run.record is None else run.record
            row, shot = self._layout(name, record), name or f"shot {record}"
            stations, channels = counter.count(run)
            self._channels = self._channels or (counter.first, counter.first + source.axis(2).n - 1)
            # A shot that lacks its first channels starts further on.
            first, last = self._channels
            if first < counter.first and counter.first + source.axis(2).n - 1 <= last:
                stations += counter.first - first
            if max([*row.kill, *row.reverse, 0]) > max(channels.max(), last) and not run.first:
                warn(f"{self._log.path} kills or reverses a channel that {shot} does not have")

            run = self._placed(run, row, row.receiver + row.spacing * stations, shot)
            delays = np.full(len(stations), start if t0 is None else t0)
            delays = delays if run.delays is None or t0 is not None else run.delays
            return _edited(run._replace(delays=delays + row.delay), row, channels)

        return amended

    def _placed(self, run: Traces, row: Layout, receivers: Array, shot: str) -> Traces:
        if not (self.receivers and self._sources):
            offsets = receivers - row.source
            return run._replace(offsets=offsets, places=None, midpoints=row.source + offsets / 2)
        if run.kinds is not None:
            receivers = np.where(run.kinds == AUXILIARY, row.receiver, receivers)
        at, heights = self.receivers.at(receivers, shot)
        source, height = self._sources.at(np.array([row.source]), shot)
        along = along_line(self.receivers.places, self.receivers.numbers, np.append(at, source))
        return run._replace(
            offsets=np.copysign(np.abs(at - source), along[:-1] - along[-1]),
            places=at - source,
            midpoints=(at + source) / 2,
            elevations=np.stack(np.broadcast_arrays(height, heights)),
        )


def _edited(run: Traces, row: Layout, channels: Array) -> Traces:
    """Return the run with its channels killed and reversed."""
    if row.kill:
        kinds = np.full(len(channels), SEISMIC, np.uint8) if run.kinds is None else run.kinds
        is_killed = np.isin(channels, row.kill) & (kinds == SEISMIC)
        run = run._replace(kinds=np.where(is_killed, KILLED, kinds))
    if row.reverse:
        signs = np.where(np.isin(channels, row.reverse), -1, 1).astype("f")[:, None]
        run = run._replace(samples=run.samples * signs, signs=signs)
    return run


class _Counter:
    """Counts the stations of a gather, which may come in several runs."""

    #: The number of the gather's first channel.
    first = 1
    _last = _auxiliaries = 0

    def count(self, run: Traces) -> tuple[Array, Array]:
        """Return each trace's station from 0, and its channel number.

        Auxiliary traces have no station, components share one, and a gap in `tracf` skips some.
        """
        size = len(run.samples)
        if not run.first:
            self._last = self._auxiliaries = 0
        channels = run.channels
        if channels is None or (np.diff(channels, prepend=self._last) <= 0).any():
            channels = self._last + 1 + np.arange(size)
        is_auxiliary = np.zeros(size, bool) if run.kinds is None else run.kinds == AUXILIARY
        self.first = self.first if run.first else int(channels[0])
        skipped = self._auxiliaries + np.cumsum(is_auxiliary)
        self._last, self._auxiliaries = int(channels[-1]), int(skipped[-1])
        codes = np.zeros(size, int) if run.components is None else run.components
        components = np.unique(codes[codes > 0])
        if len(components) < 2:
            return channels - self.first - skipped, channels
        stations = np.zeros(size, int)
        for code in components:
            stations[codes == code] = np.arange(np.count_nonzero(codes == code))
        return run.first // len(components) + stations, channels


def along_line(corners: Array, marks: Array, places: Array) -> Array:
    """Return the mark at which each place lies along a crooked line, which runs on past its
    ends.
    """
    is_new = np.append(True, np.diff(corners) != 0)
    corners, marks = corners[is_new], marks[is_new]
    if len(corners) < 2:
        return np.zeros(len(places))
    stretches, along = np.diff(corners), []
    lowest, highest = np.zeros(len(stretches)), np.ones(len(stretches))
    lowest[0], highest[-1] = -np.inf, np.inf
    for part in np.array_split(places, -(-len(places) // _AT_ONCE)):
        shares = (part[:, None] - corners[:-1]) / stretches
        feet = np.clip(shares.real, lowest, highest)
        nearest = np.abs((shares - feet) * stretches).argmin(axis=1)
        along.append(marks[nearest] + feet[np.arange(len(part)), nearest] * np.diff(marks)[nearest])
    return np.concatenate(along)
