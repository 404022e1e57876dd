"""Stations from a table or from SPS: each one's number, x and y, and perhaps its elevation."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.positions import DEGREE_STEP, from_degrees
from eigenseis.formats.tables import sps
from eigenseis.formats.tables.headings import Column
from eigenseis.formats.tables.observers_log import unit_of
from eigenseis.formats.tables.table import Table
from eigenseis.units import LENGTHS

#: The columns' usual names.
_STATION = r"stn|sta|stat|point|pt|peg|flag|picket|receiver|geophone"
_X = r"(utm )?(east(ing)?|x)|[gsr]x|x coord|lon(g|gitude)?"
_Y = r"(utm )?(north(ing)?|y)|[gsr]y|y coord|lat(itude)?"
_Z = r"elev(ation)?|height|alt(itude)?|z coord|topo(graphy)?"
_COLUMNS = (
    Column("station", _STATION, r"no|nr|id|number|name|sp|source|channel|#", is_station=True),
    Column("x", _X, r"e|distance|chainage|rechtswert|ost|este?", LENGTHS | {"deg": 1.0}),
    Column("y", _Y, r"n|hochwert|nord|norte", LENGTHS | {"deg": 1.0}, is_needed=False),
    Column("z", _Z, r"h|rl|level|h(ö|oe)he|cota", LENGTHS, is_needed=False),
)
_NOTABLE = r"line|static|depth|uphole|offset|elev|height|east|north|lat|lon|[xyz]\b"
#: A station is wild if it lies this many times further from its neighbours than they allow.
_WILD = 20
#: Fewer stations do not show which one is wild.
_FEWEST = 5
#: A shot may lie off an end by the length of the line, or by this many stations if that is more.
_OFF_END = 100


def _paces(numbers: Array, places: Array) -> Array:
    """Return the distance from each row to the next, for each station between them."""
    return np.abs(np.diff(places)) / np.maximum(np.abs(np.diff(numbers)), 1)


def wild_stations(numbers: Array, places: Array) -> Array:
    """Return which stations of a line lie far from it, or do not fit their two neighbours."""
    is_wild = np.zeros(len(numbers), bool)
    if len(numbers) < _FEWEST:
        return is_wild
    for series in (places, numbers):
        steps, skips = np.abs(np.diff(series)), np.abs(series[2:] - series[:-2])
        least = _WILD * np.maximum(np.median(steps), skips / 2)
        is_wild[1:-1] |= np.minimum(steps[1:], steps[:-1]) > least
    # At an end, the numbers say how far a station may lie.
    paces = _paces(numbers, places)
    pace = np.median(paces)
    is_wild[[0, -1]] = (paces[[0, -1]] > _WILD**2 * pace) & ~is_wild[[1, -2]]
    is_wild &= is_wild.sum() <= 1 + len(numbers) // _WILD
    # Stations that were not surveyed often stand at zero, several in a row.
    distances = np.abs(places - np.median(places.real) - 1j * np.median(places.imag))
    return is_wild | (distances > _WILD * pace * max(np.ptp(numbers), _WILD)) & (pace > 0)


class Stations:
    def __init__(self, path: str, origin: complex | None = None) -> None:
        """Degrees become metres from the `origin`, or else from the first station."""
        self.path, self.origin, self.is_in_degrees = path, origin, False
        if sps.is_sps(path):
            points = sps.Points(path)
            values, self.unit = points.of_one_line(), points.unit
        else:
            values = self._from_table(Table(path, _COLUMNS, ("station", "x", "y", "z"), _NOTABLE))
        values = self._without_wild(values)
        values = values[np.unique(np.nan_to_num(values), return_index=True, axis=0)[1]]
        self.numbers, self.elevations = values[:, 0], values[:, 3]
        #: As x + iy.
        self.places: Array = values[:, 1] + 1j * values[:, 2]
        for twice in self.numbers[1:][np.diff(self.numbers) == 0][:1]:
            raise InputError(f"{path} has station {twice:g} twice, at different places")

    def _from_table(self, table: Table) -> Array:
        """Return rows of a number, x, y and z."""
        rows = [row for row in table.rows if table.is_data(row)]
        require(rows, f"{self.path} holds no stations")
        names = [e.name for e in _COLUMNS]
        used = [name for name in names if name in names[:2] or any(row.has(name) for row in rows)]
        values = np.tile([0, 0, 0, np.nan], (len(rows), 1))
        values[:, np.isin(names, used)] = [[table.number(row, e) for e in used] for row in rows]
        places = values[:, 1] + 1j * values[:, 2]
        are_degrees = table.units.get("x") == "deg" or table.titles.get("x", "").startswith("lon")
        self.unit = "m" if are_degrees else unit_of(table, ("x", "y"))
        values[:, 3] *= table.factor("z", self.unit or unit_of(table, ("z",)) or "m")
        if are_degrees:
            self.is_in_degrees = True
            is_valid = np.abs(places.real).max() <= 360 and np.abs(places.imag).max() <= 90
            fault = f"{self.path} needs longitudes and latitudes in degrees"
            require(is_valid and "y" in used, fault)
            self.origin = complex(places[0]) if self.origin is None else self.origin
            places = from_degrees(places, self.origin)
            warn(
                f"{self.path} is in degrees, so x and y are metres east and north of longitude "
                f"{self.origin.real:.7f}, latitude {self.origin.imag:.7f}"
            )
            return np.column_stack([values[:, 0], places.real, places.imag, values[:, 3]])
        # A unit that one coordinate names holds for both.
        own = table.units.get("x") or table.units.get("y") or "m"
        table.units = {"x": own, "y": own} | table.units
        values[:, 1:3] *= [table.factor(name, self.unit or "m") for name in "xy"]
        steps = _paces(values[:, 0], values[:, 1] + 1j * values[:, 2])
        if len(steps) and 0 < (step := np.median(steps)) < DEGREE_STEP:
            raise InputError(
                f"the stations of {self.path} lie {step:.2g} apart: head the columns longitude and "
                "latitude if they are degrees, or give their unit, as in x (km)"
            )
        return values

    def _without_wild(self, values: Array) -> Array:
        is_wild = wild_stations(values[:, 0], values[:, 1] + 1j * values[:, 2])
        for number in values[is_wild, 0]:
            fate = "is left out; its place is taken from its neighbours"
            warn(f"{self.path}: station {number:g} does not fit the rows beside it, and {fate}")
        return values[~is_wild]

    def at(self, numbers: Array, shot: str, is_source: bool = False) -> tuple[Array, Array]:
        """Return the places and the elevations of stations, on straight lines between those known.

        A source may lie off an end, in line with the last two stations and as high as the last.
        """
        first, last = self.numbers[[0, -1]]
        reach = max(last - first, _OFF_END) * (is_source and last > first)
        for outside in numbers[(numbers < first - reach) | (numbers > last + reach)][:1]:
            span = f"{self.path} runs from {first:g} to {last:g}"
            raise InputError(f"{shot} needs station {outside:g}, and {span}")
        places = np.interp(numbers, self.numbers, self.places)
        if reach:
            paces = np.diff(self.places)[[0, -1]] / np.diff(self.numbers)[[0, -1]]
            places += np.where(numbers < first, *paces) * (numbers - numbers.clip(first, last))
        return places, np.interp(numbers, self.numbers, self.elevations)
