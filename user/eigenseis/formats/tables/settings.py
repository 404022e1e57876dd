"""A table of parameters by shot. Values are linear between its rows, and constant beyond them."""

from collections.abc import Sequence

import numpy as np

from eigenseis.errors import require, warn
from eigenseis.formats.tables.headings import HERTZ, SECONDS, SPEEDS, Column
from eigenseis.formats.tables.table import Table
from eigenseis.formats.text import listed

#: By a parameter's first letter, the units that its column may name.
_UNITS = {"v": SPEEDS, "f": HERTZ, "t": SECONDS | HERTZ}


class Settings:
    def __init__(self, path: str, names: Sequence[str], fixed: Sequence[str]) -> None:
        """The table may set the parameters `names`, and not those that are `fixed`."""
        columns = [
            Column(e, units=_UNITS.get(e[0], {"": 1}), is_needed=False) for e in (*names, *fixed)
        ]
        table = Table(path, [Column("shot", r"ffid|fldr|record"), *columns])
        self.path, rows = path, [row for row in table.rows if table.is_data(row)]
        rows.sort(key=lambda row: table.number(row, "shot"))
        self.shots = [table.number(row, "shot") for row in rows]
        for before, shot, row in zip(self.shots, self.shots[1:], rows[1:], strict=False):
            require(before < shot, f"{row.place} has shot {shot:g} again")
        #: By parameter, the shots that give it and its values there.
        self._points: dict[str, tuple[list[float], list[float]]] = {}
        for column in columns:
            if own := [row for row in rows if row.has(column.name)]:
                require(
                    column.name not in fixed,
                    f"{path}: {column.name}= holds for a whole run; geometry= gives each shot its "
                    "own positions and delay",
                )
                # Speeds in ft/s are for offsets in feet, so only a prefix is converted.
                unit = table.units.get(column.name, "")
                factor = (
                    table.factor(
                        column.name, {"km/s": "m/s", "ms": "s", "khz": "hz"}.get(unit, unit)
                    )
                    if unit
                    else 1
                )
                values = [factor * table.number(row, column.name) for row in own]
                self._points[column.name] = [table.number(row, "shot") for row in own], values
        require(
            self._points, f"{path} sets no parameter: its columns may be shot, {', '.join(names)}"
        )
        if unused := [
            title
            for title in table.unused
            if title and not title.startswith(("note", "remark", "comment"))
        ]:
            warn(
                f"{path}: no numeric parameter is called {listed(unused)}, so that column is "
                "ignored"
            )

    def at(self, shot: float) -> dict[str, float]:
        return {name: float(np.interp(shot, *points)) for name, points in self._points.items()}

    def highest(self) -> dict[str, float]:
        return {name: max(values) for name, (_, values) in self._points.items()}
