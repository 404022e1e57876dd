"""SPS, revisions 0 and 2.1: source points (S), receiver points (R) and their relations (X).

Fields touch, so they are cut out by their columns. A point is known by its line, number and index.
"""

import math
import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.text import read_text
from eigenseis.formats.trace_table import CROSSLINE, INLINE, VERTICAL

#: A file of this many bytes holds about 800,000 records.
MOST_BYTES = 64 << 20
#: By field, its first and last column from 1: in revision 0, and in revision 2.1.
_POINT = {
    "line": ((2, 17), (2, 11)),
    "point": ((18, 25), (12, 21)),
    "index": ((26, 26), (24, 24)),
    "code": ((27, 28), (25, 26)),
    "static": ((29, 32), (27, 30)),
    "depth": ((33, 36), (31, 34)),
    "datum": ((37, 40), (35, 38)),
    "uphole time": ((41, 42), (39, 40)),
    "water depth": ((43, 46), (41, 46)),
    "easting": ((47, 55),) * 2,
    "northing": ((56, 65),) * 2,
    "elevation": ((66, 71),) * 2,
}
_RELATION = {
    "tape": ((2, 7),) * 2,
    "record": ((8, 11), (8, 15)),
    "source line": ((14, 29), (18, 27)),
    "source point": ((30, 37), (28, 37)),
    "source index": ((38, 38),) * 2,
    "first channel": ((39, 42), (39, 43)),
    "last channel": ((43, 46), (44, 48)),
    "channel increment": ((47, 47), (49, 49)),
    "receiver line": ((48, 63), (50, 59)),
    "first receiver": ((64, 71), (60, 69)),
    "last receiver": ((72, 79), (70, 79)),
    "receiver index": ((80, 80),) * 2,
}
#: The numbers of a point, in the order of `Points.values`; and which of them are heights.
POINT_VALUES = ("easting", "northing", "elevation", *list(_POINT)[4:9])
_HEIGHTS = [2, 4, 5, 7]
_WORDS = {"line", "code", "tape", "source line", "receiver line"}
_NEEDED = {"point", "easting", "northing", "record", "source point"}
_NEEDED |= {f"{end} {what}" for end in ("first", "last") for what in ("channel", "receiver")}
_COMPONENTS = {"Z": VERTICAL, "V": VERTICAL, "X": INLINE, "Y": CROSSLINE}
#: A header's value follows its description, and may start this early.
_VALUE = 20
#: So many records decide the revision.
_ENOUGH = 200

#: A line's name or number, a point's number, and its index.
Key = tuple[str, float, int]
_Fields = Mapping[str, tuple[tuple[int, int], ...]]
_Headers = Mapping[str, str]


def is_sps(path: str) -> bool:
    """Return whether a file starts with headers of SPS, or with records that are mostly numbers."""
    lines = [line for line in read_text(path, 4096, may_cut=True).split("\n") if line.strip()]
    lines = [line for line in lines if not line.startswith("C")][:3]
    return bool(lines) and all(re.match(r"H\d\d", line) or _is_record(line) for line in lines)


def _is_record(line: str) -> bool:
    is_numeric = 3 * sum(map(str.isdigit, line)) > len("".join(line.split()))
    return bool(re.match(r"[SRX].{55}", line)) and len(re.findall("[,;]", line)) < 3 and is_numeric


class _Record(NamedTuple):
    place: str
    words: Mapping[str, str]
    numbers: Mapping[str, float]

    def key(self, prefix: str, point: float) -> Key:
        line = self.words[f"{prefix}line"]
        # One file may call a line 7, and another 7.00.
        name = f"{float(line):.10g}" if re.fullmatch(r"-?\d+\.?\d*", line) else line.upper()
        return name, round(float(point), 2), int(np.nan_to_num(self.numbers[f"{prefix}index"]) or 1)


def _parsed(place: str, line: str, fields: _Fields, revision: int) -> _Record:
    words, numbers = {}, {}
    for name, (first, last) in ((name, at[revision]) for name, at in fields.items()):
        words[name] = word = line[first - 1 : last].strip()
        try:
            is_blank = name in _WORDS or (name not in _NEEDED and not word.strip("-"))
            numbers[name] = math.nan if is_blank else float(word)
        except ValueError:
            raise InputError(
                f"{place} does not keep the columns of SPS {('0', '2.1')[revision]}: columns "
                f"{first} to {last} hold {word!r}, where the {name} belongs"
            ) from None
    return _Record(place, words, numbers)


def _sense(line: str, fields: _Fields, revision: int) -> int:
    """Return how well a record fits a revision. That its fields are numbers is only the start."""
    try:
        _, words, numbers = _parsed("", line, fields, revision)
    except InputError:
        return 0
    ends = [at[revision][1] for name, at in fields.items() if name in _NEEDED]
    signs = [all(line[end - 1 : end].strip() for end in ends)]
    signs += [" " not in word for name, word in words.items() if name.endswith("line")]
    signs += [word.isdigit() for name, word in words.items() if name.endswith("index")]
    if "code" in words:
        signs.append(bool(re.fullmatch(r"[A-Za-z]\w?", words["code"])))
    else:
        signs.append(0 < numbers["first channel"] <= numbers["last channel"])
        signs.append(numbers["record"].is_integer())
    return 10 + sum(signs)


def _records(path: str, letters: str, fields: _Fields) -> tuple[Iterator[_Record], _Headers, int]:
    """Return the records that start with one of these letters, the headers, and the revision."""
    lines = list(enumerate(read_text(path, MOST_BYTES).split("\n"), 1))
    # H20 and H200 are one header.
    headers = {line[:4].strip().ljust(4, "0"): line[4:] for _, line in lines if line[:1] == "H"}
    own = [(n, line) for n, line in lines if line[:1] in [*letters] and len(line) > 3]
    # One file may hold both kinds of point, and a log may take either for its stations.
    own = [(n, line) for n, line in own if line[0] == letters[0]] or own
    require(own, f"{path} is SPS, and has no {' or '.join(letters)} records")
    fits = [sum(_sense(line, fields, at) for _, line in own[:_ENOUGH]) for at in (0, 1)]
    is_called_2 = "001" not in headers.get("H000", "")
    revision = int(is_called_2 if fits[0] == fits[1] else fits[1] > fits[0])
    if "code" in fields:
        # A marker is no station, and its point may be a word.
        own = [(n, line) for n, line in own if line[fields["code"][revision][0] - 1 :][:2] != "PM"]
    records = (_parsed(f"{path}, line {n},", line, fields, revision) for n, line in own)
    return records, headers, revision


class Points:
    def __init__(self, path: str, letters: str = "RS") -> None:
        records, headers, revision = _records(path, letters, _POINT)
        self.path, rows = path, list[list[float]]()
        #: By point, its row in `values`; and the points that are killed.
        self.rows: dict[Key, int] = {}
        self.killed: set[Key] = set()
        for record in records:
            code, key = record.words["code"].upper(), record.key("", record.numbers["point"])
            values = [record.numbers[name] for name in POINT_VALUES]
            if (row := self.rows.setdefault(key, len(rows))) == len(rows):
                rows.append(values)
            elif rows[row][:2] != values[:2]:
                raise InputError(f"{record.place} has {named(key)} again, at another place")
            self.killed |= {key} if code == "KL" else set()
        require(rows, f"{path} holds only markers")
        #: (point, `POINT_VALUES`), with the lengths in the `unit`; NaN where a field is blank.
        self.values = np.array(rows)
        self.unit = self._unit(headers)
        if self.unit == "ft" and not revision and np.nan_to_num(self.values[:, _HEIGHTS]).any():
            self.values[:, _HEIGHTS] *= units.factor("m", "ft")
            warn(
                f"{path} has its grid in feet; its elevations and depths are taken as metres, as "
                "revision 0 of SPS says, and are converted"
            )
        axes = re.findall(r"\b[XYZV]\b", headers.get("H409", "")[_VALUE:].upper())
        usual = [*dict.fromkeys(_COMPONENTS[each] for each in (*axes, *"ZXY"))]
        #: The `trid` of each channel of a station. Any after the third get the remaining codes.
        self.components = [*usual, 11, 15, 16, 17, 0, 0]

    def _unit(self, headers: _Headers) -> str:
        """Return the grid's unit. One that is neither metres nor feet is turned into metres."""
        said = headers.get("H200", "").lower()[_VALUE:].rstrip()
        require(not re.search("degree|arc|second", said), f"{self.path} is in angles (H20)")
        factor = re.search(r"\d*\.?\d+(e[-+]?\d+)?", headers.get("H201", "").lower())
        spelt = [e for e in map(units.unit_in, re.findall(r"[a-z]+", said)) if e in units.LENGTHS]
        metres = float(factor[0]) if factor else units.LENGTHS[spelt[0]] if spelt else 0
        if np.isclose(metres, units.LENGTHS["ft"], rtol=1e-4):
            return "ft"
        self.values[:, :2] *= metres or 1
        value = "m" if metres else said.rpartition("  ")[2].strip(" ;")
        return units.known_unit(value, f"the unit of {self.path}")

    def row_of(self, key: Key, needed_by: "Relation") -> int:
        if key not in self.rows:
            raise InputError(f"{needed_by.place} needs {named(key)}, which {self.path} lacks")
        return self.rows[key]

    def of_one_line(self) -> Array:
        """Return rows of a number, x, y and z, for a log that counts stations."""
        keys = [key for key in self.rows if key[2] == 1]
        lines = len({key[0] for key in keys})
        require(lines == 1, f"{self.path} holds {lines} lines: give its X file as geometry=")
        if self.killed or len(keys) < len(self.rows):
            warn(f"{self.path}: with a log, killed points and indices above 1 are ignored")
        return np.array([[key[1], *self.values[self.rows[key], :3]] for key in keys])


def named(key: Key) -> str:
    return f"line {key[0]}, point {key[1]:.10g}" + (f", index {key[2]}" if key[2] != 1 else "")


class Relation(NamedTuple):
    """One X record: a run of channels on one receiver line."""

    place: str
    source: Key
    channels: range
    first: Key
    last: float

    def receivers(self) -> list[Key]:
        points = np.linspace(self.first[1], self.last, len(self.channels))
        return [(self.first[0], round(point, 2), self.first[2]) for point in points.tolist()]


def read_relations(path: str) -> dict[int, list[list[Relation]]]:
    """Return by record number its shots, one for each tape that has it, with their relations."""
    shots: dict[int, dict[str, list[Relation]]] = {}
    for record in _records(path, "X", _RELATION)[0]:
        numbers = record.numbers
        first, last = int(numbers["first channel"]), int(numbers["last channel"])
        step = int(np.nan_to_num(numbers["channel increment"])) or 1
        require(first > 0 and last > 0, f"{record.place} has no channels from 1 on")
        channels = range(first, last + 1, step) if first <= last else range(first, last - 1, -step)
        source = record.key("source ", numbers["source point"])
        ends = record.key("receiver ", numbers["first receiver"]), numbers["last receiver"]
        relation = Relation(record.place, source, channels, *ends)
        own = shots.setdefault(int(numbers["record"]), {}).setdefault(record.words["tape"], [])
        own.append(relation)
        fault = f"{record.place} gives record {numbers['record']:g} a second source point"
        require(own[0].source == relation.source, fault)
    return {record: list(tapes.values()) for record, tapes in shots.items()}
