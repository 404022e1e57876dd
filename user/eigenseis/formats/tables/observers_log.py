"""An observer's log: a table of where each shot's source and receivers lay along the line."""

import os
import re
from typing import NamedTuple

from eigenseis.errors import require
from eigenseis.formats.tables.headings import LIST, NAME, Column
from eigenseis.formats.tables.table import Row, Table
from eigenseis.units import LENGTHS, SECONDS, stored_unit

_POSITIONS = ("source", "receiver", "spacing")
_SPACING = r"(receiver|geophone|group) (spacing|interval)"
_COLUMNS = (
    Column("shot", r"ffid|fldr|(field )?record|file( ?name)?", holds=NAME),
    Column("source", r"src|source (pos|location|station|point|x)", r"sx|sp|shot ?point", LENGTHS),
    Column("receiver", r"rcv|(first|1st) (receiver|geophone|channel)", r"gx|rec", LENGTHS),
    Column("spacing", _SPACING, r"dx|step|interval", LENGTHS),
    Column("delay", units=SECONDS, is_needed=False),
    Column("kill", is_needed=False, holds=LIST),
    Column("reverse", is_needed=False, holds=LIST),
)
#: Columns that would change the geometry or the samples, if they were used.
_NOTABLE = (
    r"delay|kill|revers|dead|bad|polar|flip|static|offset|elev|depth|uphole|trigger|t0|gap|east|north"
    r"|[sg]?[xyz]$|last|void|status"
)
#: What a crew writes in place of a position, for a shot that does not count.
_VOID = re.compile(r"void(ed)?|mis-?fire|no shot|bad|skip(ped)?|test", re.IGNORECASE)
#: SEG-Y counts the channels of a record in two bytes.
_MOST_CHANNELS = 1 << 16


class Layout(NamedTuple):
    """Positions along the line: of the source, of the first channel, and the step to the next."""

    source: float
    receiver: float
    spacing: float
    #: In seconds, to add to the record's start time.
    delay: float = 0.0
    #: Channel numbers.
    kill: tuple[int, ...] = ()
    reverse: tuple[int, ...] = ()


class ObserversLog:
    def __init__(self, path: str, counts_stations: bool = False) -> None:
        stations = _POSITIONS if counts_stations else ()
        columns = [each._replace(is_station=each.name in stations) for each in _COLUMNS]
        self.path, table = path, Table(path, columns, notable=_NOTABLE)
        #: Of the positions: m or ft, or nothing if the log does not say.
        self.unit = unit_of(table, _POSITIONS)
        #: By `key`, each shot's layout, and the lines of those that are void.
        self.layouts: dict[str, Layout] = {}
        self.void: dict[str, int] = {}
        lines: dict[str, int] = {}
        for row in table.rows:
            shot = key(row.cells["shot"])
            if any(_VOID.fullmatch(row.cells[name]) for name in _POSITIONS):
                self.void[shot] = row.line
            elif table.is_data(row):
                require(shot, f"{row.place} names no shot")
                earlier = lines.setdefault(shot, row.line)
                twice = f"{path} has shot {row.cells['shot']} twice: lines {earlier} and {row.line}"
                require(earlier == row.line, twice)
                self.layouts[shot] = _layout(table, row, self.unit or "m")
        require(self.layouts, f"{path} has no rows below its heading")

    def row_of(self, file: str) -> str | None:
        """Return the key of a file's row: its name, with or without its ending."""
        keys = [key(file), key(os.path.splitext(file)[0])]
        return next((e for rows in (self.layouts, self.void) for e in keys if e in rows), None)


def unit_of(table: Table, names: tuple[str, ...]) -> str:
    """Return ft if the first of these columns to have a unit is in feet, m if not, or nothing."""
    units = [table.units[name] for name in names if name in table.units]
    return stored_unit(units[0]) if units else ""


def key(shot: str) -> str:
    """Return one spelling for a name in any letter case, and for 7, 007 and 7.0."""
    whole = re.fullmatch(r"0*(\d+?)([.,]0*)?", shot, re.ASCII)
    return whole[1] if whole else re.split(r"[\\/]", shot)[-1].casefold()


def _layout(table: Table, row: Row, unit: str) -> Layout:
    row = row._replace(place=f"{row.place}, shot {row.cells['shot']}")
    source, receiver, spacing = (table.number(row, e) * table.factor(e, unit) for e in _POSITIONS)
    require(spacing, f"{row.place}: the spacing is 0")
    delay = table.number(row, "delay") * table.factor("delay", "s") if row.has("delay") else 0.0
    kill, reverse = _channels(row, "kill"), _channels(row, "reverse")
    return Layout(source, receiver, spacing, delay, kill, reverse)


def _channels(row: Row, name: str) -> tuple[int, ...]:
    """Return the numbers in a list such as "5 9-10"."""
    cell, channels = row.cells.get(name, ""), list[int]()
    words = re.sub(r"\s*[-\N{EN DASH}]\s*", "-", cell).replace(",", " ").replace(";", " ").split()
    for word in words if row.has(name) else ():
        ends = re.fullmatch(r"(\d{1,5})(?:\.0*)?(?:-(\d{1,5}))?", word, re.ASCII)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (1, 0)
        fault = f"{row.place}: {name} is {cell[:40]!r}, and no list of channels such as 5 9-10"
        require(first <= last < _MOST_CHANNELS, fault)
        channels += range(first, last + 1)
    return tuple(channels)
