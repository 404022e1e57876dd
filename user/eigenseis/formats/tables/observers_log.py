"""An observer's log: a table of where each shot's source and receivers lay along the line."""

import os
import re
from typing import NamedTuple

from eigenseis.errors import InputError, require
from eigenseis.formats.tables.table import Row, Table

_POSITIONS = ("source", "receiver", "spacing")
COLUMNS, _OPTIONAL = ("shot", *_POSITIONS), ("delay", "kill", "reverse")
_SECONDS = {"s": 1, "sec": 1, "ms": 1e-3, "msec": 1e-3}
#: What a crew writes in place of a position, for a shot that does not count.
_VOID = re.compile(r"void(ed)?|mis-?fire|no shot|bad|skip(ped)?|test", re.IGNORECASE)
#: An empty cell, as it is written between spaces.
_NOTHING = ("", "-", "none")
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
    def __init__(self, path: str) -> None:
        self.path, table = path, Table(path)
        #: By `key`, each shot's layout, and the lines of those that are void.
        self.layouts: dict[str, Layout] = {}
        self.void: dict[str, int] = {}
        lines: dict[str, int] = {}
        for row in table.by_heading(COLUMNS, _OPTIONAL):
            shot, cells = key(row.cells["shot"]), [row.cells[name] for name in _POSITIONS]
            if any(map(_VOID.fullmatch, cells)):
                self.void[shot] = row.line
            # A note between the rows or below them has words where the positions would be.
            elif row.is_number("source") or sum(map(row.is_number, _POSITIONS)) > 1:
                require(shot, f"{row.place} names no shot")
                earlier = lines.setdefault(shot, row.line)
                twice = f"{path} has shot {row.cells['shot']} twice: lines {earlier} and {row.line}"
                require(earlier == row.line, twice)
                self.layouts[shot] = _layout(row)
        if not self.layouts and (absent := table.lacks(COLUMNS)):
            raise InputError(
                f"geometry={path} needs a heading with the columns {', '.join(COLUMNS)}, and lacks "
                + ", ".join(absent)
            )
        require(self.layouts, f"{path} has no rows below its heading")

    def row_of(self, file: str) -> str | None:
        """Return the key of a file's row: its name, with or without its ending."""
        keys = [key(file), key(os.path.splitext(file)[0])]
        return next(
            (each for rows in (self.layouts, self.void) for each in keys if each in rows), None
        )


def key(shot: str) -> str:
    """Return one spelling for a name in any letter case, and for 7, 007 and 7.0."""
    whole = re.fullmatch(r"0*(\d+?)([.,]0*)?", shot, re.ASCII)
    return whole[1] if whole else re.split(r"[\\/]", shot)[-1].casefold()


def _layout(row: Row) -> Layout:
    row = row._replace(place=f"{row.place}, shot {row.cells['shot']}")
    source, receiver, spacing = map(row.number, _POSITIONS)
    require(spacing, f"{row.place}: the spacing is 0")
    delay, unit = 0.0, row.units.get("delay", "s")
    if row.cells["delay"].lower() not in _NOTHING:
        require(unit in _SECONDS, f"{row.place}: the delay is in {unit}, and must be in s or ms")
        delay = row.number("delay") * _SECONDS[unit]
    return Layout(
        source, receiver, spacing, delay, _channels(row, "kill"), _channels(row, "reverse")
    )


def _channels(row: Row, name: str) -> tuple[int, ...]:
    """Return the numbers in a list such as "5 9-10"."""
    cell, channels = row.cells[name], list[int]()
    words = re.sub(r"\s*[-\N{EN DASH}]\s*", "-", cell).replace(",", " ").replace(";", " ").split()
    for word in [] if cell.lower() in _NOTHING else words:
        ends = re.fullmatch(r"(\d{1,5})(?:\.0*)?(?:-(\d{1,5}))?", word, re.ASCII)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (1, 0)
        require(
            first <= last < _MOST_CHANNELS,
            f"{row.place}: {name} is {cell[:40]!r}, and no list of channels such as 5 9-10",
        )
        channels += range(first, last + 1)
    return tuple(channels)
