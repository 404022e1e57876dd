"""A table of picks: at each frequency, the slowest and the fastest velocity of a cone."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.tables.headings import Column
from eigenseis.formats.tables.table import Table
from eigenseis.units import HERTZ, SPEEDS

_COLUMNS = (
    Column("frequency", r"fr[eé]q\w*|hertz", r"f|hz", HERTZ),
    Column("slowest velocity", r"(v ?)?(slow|min|low)\w*( v\w*)?", r"v1", SPEEDS),
    Column("fastest velocity", r"(v ?)?(fast|max|high)\w*( v\w*)?", r"v2", SPEEDS),
)


def read_picks(path: str, unit: str = "") -> Array:
    """Return rows of those three numbers, with any named speeds in the offsets' `unit`."""
    names = [each.name for each in _COLUMNS]
    table = Table(path, _COLUMNS, names)
    rows = [[table.number(row, name) for name in names] for row in table.rows if table.is_data(row)]
    require(rows, f"{path} holds no picks")
    return np.array(rows) * [table.in_usual_unit(name, unit) for name in names]
