"""Tables of a method's parameters: settings by shot, and a cone's velocities by frequency."""

import re
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.tables.cells import A_NUMBER
from eigenseis.formats.tables.headings import Column
from eigenseis.formats.tables.table import Row, Table
from eigenseis.formats.text import listed
from eigenseis.units import HERTZ, SECONDS, SPEEDS

#: By a parameter's first letter, the units that its column may name.
_UNITS = {"v": SPEEDS, "f": HERTZ, "t": SECONDS | HERTZ}
_PICKS = (
    Column("frequency", r"fr[eé]q\w*|hertz", r"f|hz", HERTZ),
    Column("slowest velocity", r"(v ?)?(slow|min|low)\w*( v\w*)?", r"v1", SPEEDS),
    Column("fastest velocity", r"(v ?)?(fast|max|high)\w*( v\w*)?", r"v2", SPEEDS),
)


class Settings:
    """Values are linear between the rows, and constant beyond them."""

    def __init__(self, path: str, names: Sequence[str], fixed: Sequence[str]) -> None:
        """The table may set the parameters `names`, and not those that are `fixed`."""
        every = (*names, *fixed)
        columns = [Column(e, units=_UNITS.get(e[0], {"": 1}), is_needed=False) for e in every]
        self.path, table = path, Table(path, [Column("shot", r"ffid|fldr|record"), *columns])

        def sets_any(row: Row) -> bool:
            return any(A_NUMBER.fullmatch(row.cells.get(name, "")) for name in every)

        # A row that sets anything must say where.
        rows = [row for row in table.rows if sets_any(row) or table.is_data(row)]
        rows.sort(key=lambda row: table.number(row, "shot"))
        self.shots = [table.number(row, "shot") for row in rows]
        for before, shot, row in zip(self.shots, self.shots[1:], rows[1:], strict=False):
            require(before < shot, f"{row.place} has shot {shot:g} again")
        #: By parameter, the shots that give it and its values there.
        self._points, self._table = dict[str, list[list[float]]](), table
        for name in every:
            if own := [row for row in rows if row.has(name)]:
                cure = "geometry= gives each shot its own positions and delay"
                require(name not in fixed, f"{path}: {name}= holds for a whole run; {cure}")
                self._points[name] = [[table.number(row, e) for row in own] for e in ("shot", name)]
        fault = f"{path} sets no parameter: its columns may be shot, {', '.join(names)}"
        require(self._points, fault)
        if unused := [e for e in table.unused if not re.match("$|note|remark|comment", e)]:
            warn(f"{path}: no numeric parameter is {listed(unused)}, so that column is ignored")

    def at(self, shot: float | None, unit: str) -> dict[str, float]:
        """Return the values at a shot, or else the highest. Speeds go by the offsets' `unit`."""
        return {
            name: self._table.in_usual_unit(name, unit)
            * (max(values) if shot is None else float(np.interp(shot, shots, values)))
            for name, (shots, values) in self._points.items()
        }


def read_picks(path: str, unit: str = "") -> Array:
    """Return rows of the `_PICKS`, with any named speeds in the offsets' `unit`."""
    names = [each.name for each in _PICKS]
    table = Table(path, _PICKS, names)
    rows = [[table.number(row, name) for name in names] for row in table.rows if table.is_data(row)]
    require(rows, f"{path} holds no picks")
    return np.array(rows) * [table.in_usual_unit(name, unit) for name in names]
