"""A table of stations: each one's number, its x and y, and perhaps its elevation."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.tables.table import Table

#: The first is how the columns are ordered in a table with no heading.
_HEADINGS = ("station", "x", "y"), ("station", "easting", "northing")
_ELEVATIONS = "z", "elevation", "elev", "height"


class Stations:
    def __init__(self, path: str) -> None:
        self.path, table = path, Table(path)
        names = next((each for each in _HEADINGS if not table.lacks(each)), None)
        rows = list(
            table.by_heading(names, _ELEVATIONS)
            if names
            else table.by_order((*_HEADINGS[0], "z"), 3)
        )
        names = names or _HEADINGS[0]
        # A note has words where the numbers would be.
        rows = [
            row._replace(may_group=False)
            for row in rows
            if sum(row.cells[name].lstrip("+-")[:1].isdigit() for name in names) > 1
        ]
        require(rows, f"{path} holds no stations")
        height = next(
            (name for name in _ELEVATIONS if any(row.cells.get(name) for row in rows)), ""
        )
        values = np.array(
            [[*map(row.number, names), row.number(height) if height else 0] for row in rows]
        )
        values = np.unique(values, axis=0)
        self.numbers, self.elevations = values[:, 0], values[:, 3]
        #: As x + iy.
        self.places: Array = values[:, 1] + 1j * values[:, 2]
        for twice in self.numbers[1:][np.diff(self.numbers) == 0][:1]:
            raise InputError(f"{path} has station {twice:g} twice, at different places")

    def at(self, numbers: Array, shot: str) -> tuple[Array, Array]:
        """Return the places and the elevations of stations, on straight lines between those
        known.
        """
        for outside in numbers[(numbers < self.numbers[0]) | (numbers > self.numbers[-1])][:1]:
            raise InputError(
                f"{shot} needs station {outside:g}, and {self.path} runs from {self.numbers[0]:g} "
                f"to {self.numbers[-1]:g}",
            )
        places, elevations = (
            np.interp(numbers, self.numbers, e) for e in (self.places, self.elevations)
        )
        return places, elevations
