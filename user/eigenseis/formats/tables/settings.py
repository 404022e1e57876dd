"""A table of parameters by shot. Values are linear between its rows, and constant beyond them."""

import re
from collections.abc import Sequence

import numpy as np

from eigenseis.errors import require, warn
from eigenseis.formats.tables.cells import A_NUMBER
from eigenseis.formats.tables.headings import Column
from eigenseis.formats.tables.table import Row, Table
from eigenseis.formats.text import listed
from eigenseis.units import HERTZ, LENGTHS, SECONDS, SPEEDS

#: By a parameter's first letter, the units that its column may name.
_UNITS = {"v": SPEEDS, "f": HERTZ, "t": SECONDS | HERTZ}
_USUAL = dict.fromkeys(SPEEDS, "m/s") | dict.fromkeys(SECONDS, "s") | dict.fromkeys(HERTZ, "hz")


class Settings:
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
        #: By parameter, the shots that give it and its values there; and the unit that it names.
        self._points: dict[str, tuple[list[float], list[float]]] = {}
        self._units = table.units
        for name in every:
            if own := [row for row in rows if row.has(name)]:
                cure = "geometry= gives each shot its own positions and delay"
                require(name not in fixed, f"{path}: {name}= holds for a whole run; {cure}")
                usual = _USUAL.get(table.units.get(name, ""), "")
                factor = table.factor(name, usual) if name in table.units else 1
                values = [factor * table.number(row, name) for row in own]
                self._points[name] = [table.number(row, "shot") for row in own], values
        fault = f"{path} sets no parameter: its columns may be shot, {', '.join(names)}"
        require(self._points, fault)
        if unused := [e for e in table.unused if not re.match("$|note|remark|comment", e)]:
            warn(f"{path}: no numeric parameter is {listed(unused)}, so that column is ignored")

    def _factor(self, name: str, unit: str) -> float:
        """Return what turns m/s into the offsets' unit. If they have none, the speeds' holds."""
        own = self._units.get(name, "")
        return 1 / LENGTHS[unit or ("ft" if own == "ft/s" else "m")] if own in SPEEDS else 1

    def at(self, shot: float, unit: str) -> dict[str, float]:
        points = self._points.items()
        return {name: self._factor(name, unit) * float(np.interp(shot, *e)) for name, e in points}

    def highest(self, unit: str) -> dict[str, float]:
        return {name: self._factor(name, unit) * max(e[1]) for name, e in self._points.items()}
