"""How a program's parameters say that its input is to be read, and opening it so."""

import os
from typing import TYPE_CHECKING, Any

from eigenseis.declare.filter import ShotFilter
from eigenseis.declare.parameters import pairs_of
from eigenseis.formats.segy.fields import is_field
from eigenseis.survey.grouping import Hints
from eigenseis.survey.line.geometry import Geometry
from eigenseis.survey.offsets import COORDINATES
from eigenseis.survey.reading import Reading
from eigenseis.survey.selection import Selection

if TYPE_CHECKING:
    from eigenseis.survey.line.joined import JoinedSource


def reading_of(program: object) -> Reading:
    def given(*names: str) -> list[Any]:
        return [getattr(program, name, None) for name in names]

    offset, dx, x0, t0, dt, path = given("offset", "dx", "x0", "t0", "dt", "geometry")
    key, iline, xline, tfile, code = given("key", "iline", "xline", "tfile", "format")
    # offset= may name a header field. A file of that name comes first.
    is_word = isinstance(offset, str) and not os.path.exists(offset)
    field = offset if is_word and (offset == COORDINATES or is_field(offset)) else None
    uses_offsets = isinstance(program, ShotFilter) and not (path or dx) and offset is field
    hints = Hints(key, iline, xline, tfile, code, field, uses_offsets)
    shots, channels = (pairs_of(each) if each else () for each in given("shots", "channels"))
    selection = Selection(shots, channels) if shots or channels else None
    geometry = _geometry(path, *given("receivers", "sources")) if path else None
    reading = Reading(hints, geometry, t0, dt, None if field else offset, dx, x0, selection)
    sums, first, last = given("sum", "tmin", "tmax")
    return reading._replace(sums=sums, window=(first, last)) if sums is not None else reading


def _geometry(path: str, receivers: str | None, sources: str | None) -> Geometry:
    """Return the geometry of an observer's log, or of the X file of SPS."""
    from eigenseis.formats.tables.sps import is_sps
    from eigenseis.survey.line.from_log import LogGeometry
    from eigenseis.survey.line.from_sps import SpsGeometry

    return (SpsGeometry if is_sps(path) else LogGeometry)(path, receivers, sources)


def line_inputs(files: Any, reading: Reading, name: str = "files") -> list[str]:
    """Return the files, less those that the log calls void by name."""
    from eigenseis.survey.line.folder import folder_inputs

    paths = folder_inputs(files, name)
    return reading.geometry.of_folder(paths) if reading.geometry else paths


def joined(files: Any, reading: Reading, name: str = "files") -> "JoinedSource":
    from eigenseis.survey.line.edited import EditedLine

    return EditedLine(line_inputs(files, reading, name), reading)
