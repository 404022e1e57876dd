"""The geometry of SPS: an X file, with its source points and its receiver points."""

from collections import defaultdict
from itertools import product

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.segy.fields import RECEIVER_LINE, RECEIVER_STATION
from eigenseis.formats.tables import sps
from eigenseis.formats.tables.stations import wild_stations
from eigenseis.formats.text import listed, number_in
from eigenseis.formats.trace_table import AUXILIARY
from eigenseis.formats.traces import Traces
from eigenseis.survey.line.course import Course
from eigenseis.survey.line.geometry import Geometry, Shot

#: The header fields for the `POINT_VALUES` of a source and of a receiver, from the elevation on.
_SOURCE_FIELDS = ("selev", "sstat", "sdepth", "sdel", "sut", "swdep")
_RECEIVER_FIELDS = ("gelev", "gstat", "", "gdel", "gut", "gwdep")
#: No source lies further from its nearest receiver than this, and than so many times its spread.
_FARTHEST, _SPREADS = 5000, 20


def _tell_of_wild_points(points: sps.Points, is_mended: bool) -> None:
    """Name the points that do not fit their line, and perhaps place them from their neighbours."""
    lines, wild = defaultdict(list), list[str]()
    for key in sorted(points.rows):
        lines[key[0], key[2]].append(key)
    for keys in lines.values():
        numbers, rows = np.array([e[1] for e in keys]), np.array([points.rows[e] for e in keys])
        places = points.values[rows, :2]
        is_wild = wild_stations(numbers, places[:, 0] + 1j * places[:, 1])
        wild += [f"({sps.named(keys[at])})" for at in np.flatnonzero(is_wild)]
        if is_mended and is_wild.any():
            from scipy.interpolate import make_interp_spline

            line = make_interp_spline(numbers[~is_wild], places[~is_wild], k=1)
            points.values[rows[is_wild], :2] = line(numbers[is_wild])
    if wild:
        fate = "are placed from their neighbours" if is_mended else "are used as they are written"
        warn(f"{points.path}: these points lie far from their line, and {fate}: {listed(wild)}")


class SpsGeometry(Geometry):
    def __init__(self, path: str, receivers: str | None, sources: str | None) -> None:
        self._path, self._shots = path, sps.read_relations(path)
        if not (receivers and sources):
            cure = "give its S file as sources=, and its R file as receivers="
            raise InputError(f"geometry={path} is SPS: {cure}")
        self._sources, self._receivers = sps.Points(sources, "S"), sps.Points(receivers, "R")
        self.files = [path, sources, receivers]
        self.unit = self._receivers.unit or self._sources.unit
        is_alike = self._sources.unit in ("", self.unit)
        require(is_alike, f"{sources} and {receivers} differ in their unit")
        self.origin = f"offsets from SPS: {', '.join(self.files)}"
        # A source may have been moved far from its line, and so it stays where its file has it.
        _tell_of_wild_points(self._sources, is_mended=False)
        _tell_of_wild_points(self._receivers, is_mended=True)
        lines = {e.first[0] for tapes in self._shots.values() for shot in tapes for e in shot}
        points = {key[1]: row for key, row in self._receivers.rows.items() if {key[0]} == lines}
        if points:
            x, y = self._receivers.values[[points[at] for at in sorted(points)], :2].T
            self.course = Course(x + 1j * y, np.array(sorted(points)))
        #: By record number, the gathers that have asked for it, in their order.
        self._claims: dict[int, list[tuple[str, int]]] = {}
        self._far: dict[tuple[str, int], str] = {}

    def check_used(self) -> None:
        if self._far:
            warn(
                f"these sources lie far from their receivers, so check the eastings and northings "
                f"of {self._sources.path}: {listed(list(self._far.values()))}"
            )
        for record, claims in self._claims.items():
            require(
                len(claims) == len(self._shots[record]),
                f"{self._path} has record {record} on {len(self._shots[record])} tapes, and the "
                f"data hold it {len(claims)} times: keep only the relations of these data in it",
            )
        if unused := listed([str(record) for record in self._shots if record not in self._claims]):
            warn(f"{self._path} has relations that no file uses, for these records: {unused}")

    def _relations(self, shot: Shot, run: Traces) -> list[sps.Relation]:
        # Many recorders call every record 1, and only the file's name tells them apart.
        named = number_in(shot.file) if shot.file else 0
        is_doubtful = not run.shot or (shot.record == 1 and not self.trusts_records)
        tried = (named, shot.record) if is_doubtful else (shot.record, named)
        record = next((each for each in tried if each and each in self._shots), 0)
        fault = f"geometry={self._path} has no relation for {shot}"
        require(record, f"{fault}, record {shot.record}")
        claims, own = self._claims.setdefault(record, []), (shot.source.name, run.gather)
        claims += [own] * (own not in claims)
        is_free = claims.index(own) < len(self._shots[record])
        require(is_free, f"{fault}: record {record} belongs to {claims[0][0]}")
        return self._shots[record][claims.index(own)]

    def _placed(self, shot: Shot, run: Traces, channels: Array, stations: Array) -> Traces:
        relations, by_channel = self._relations(shot, run), dict[int, sps.Key]()
        for relation in relations:
            for channel, key in zip(relation.channels, relation.receivers(), strict=True):
                require(channel not in by_channel, f"{relation.place} has channel {channel} again")
                self._receivers.row_of(key, relation)
                by_channel[channel] = key
        # With an increment, the channels between are a station's other components.
        components = {}
        for relation in (each for each in relations if each.channels.step > 1):
            for channel, more in product(relation.channels, range(relation.channels.step)):
                by_channel.setdefault(channel + more, by_channel[channel])
                components[channel + more] = self._receivers.components[more]
        run, channels = self._numbered(shot, run, (channels, stations + 1), list(by_channel))
        keys = [by_channel.get(each, next(iter(by_channel.values()))) for each in channels.tolist()]
        codes = np.array([components.get(each, 0) for each in channels.tolist()])
        run = run.but(component=run.table.component if run.table.component.any() else codes)

        source = relations[0].source
        of_source = self._sources.values[self._sources.row_of(source, relations[0])]
        of_receivers = self._receivers.values[[self._receivers.rows[key] for key in keys]].T
        start, places = complex(*of_source[:2]), of_receivers[0] + 1j * of_receivers[1]
        lines, points = np.array([key[0] for key in keys]), np.array([key[1] for key in keys])
        # Rounded, the points 3.5 and 4.5 would both become 4.
        fields = {"ep": np.full(len(keys), np.floor(source[1])), RECEIVER_STATION: np.floor(points)}
        fields[RECEIVER_LINE] = np.array([number_in(key[0] + ".") for key in keys])
        fields |= dict(zip(_SOURCE_FIELDS, of_source[2:, None].repeat(len(keys), 1), strict=True))
        fields |= {n: e for n, e in zip(_RECEIVER_FIELDS, of_receivers[2:], strict=True) if n}
        table = run.table.between(start, places, self._ahead(start, places, lines, points))
        if np.abs(table.offset).min() > max(_FARTHEST, _SPREADS * np.abs(places - places[0]).max()):
            self._far[shot.source.name, run.gather] = str(shot)
        is_dead = np.array([key in self._receivers.killed for key in keys])
        table = table.killing(is_dead | (source in self._sources.killed))
        heights = np.where(np.isnan(fields["gelev"]), table.elevation, fields["gelev"])
        return run._replace(table=table.but(elevation=heights), fields=fields)

    def _numbered(
        self, shot: Shot, run: Traces, numberings: tuple[Array, Array], known: list[int]
    ) -> tuple[Traces, Array]:
        """Return the run, in which a trace with no relation is auxiliary, and its channels.

        The relations may count the channels with the auxiliary traces, or without them.
        """
        is_used = run.table.kind != AUXILIARY
        channels = max(numberings, key=lambda each: np.isin(each[is_used], known).sum())
        if (is_left := ~np.isin(channels, known) & is_used).any():
            require(
                run.table.channel.any() and not is_left.all(),
                f"{shot} has {shot.source.axis(2).n} traces, and {self._path} relates {len(known)} "
                "channels to it: the headers do not show which are the others",
            )
            left = listed(list(map(str, channels[is_left])))
            fate = f"which are taken as auxiliary: {left}"
            warn(f"{self._path} relates no receiver to some channels, {fate}")
        return run.but(kind=np.where(is_left, AUXILIARY, run.table.kind)), channels

    def _ahead(self, source: complex, places: Array, lines: Array, points: Array) -> Array:
        """Return how far each receiver lies ahead of the source, towards the higher numbers."""
        if self.course:
            return points - self.course.along(np.array([source]))
        ahead = np.zeros(len(places))
        for line in np.unique(lines):
            own = lines == line
            direction = places[own][points[own].argmax()] - places[own][points[own].argmin()]
            ahead[own] = ((places[own] - source) * np.conj(direction)).real
        return ahead
