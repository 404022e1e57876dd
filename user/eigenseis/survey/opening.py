"""Opening an input of any format, recognised by its content."""

import re
from typing import Any

from eigenseis.errors import InputError, require, warn
from eigenseis.formats.recognise import open_file, open_grid
from eigenseis.formats.rsf.source import RsfSource
from eigenseis.formats.segy.fields import place_of
from eigenseis.formats.stream import Stream
from eigenseis.formats.traces import CUBE, GATHERS, GridSource, Source
from eigenseis.survey.grouping import Hints
from eigenseis.units import LENGTHS, known_unit, unit_in

#: The parameters that name a header field.
_FIELDS = ("key", "iline", "xline")
#: Labels of RSF axes that say what the file holds.
_OFFSET_LABELS = ("offset", "channel", "receiver")
_GATHER_LABELS = ("shot", "source", "gather", "record", "ffid", "fldr")
_CUBE_LABELS = {"inline", "crossline", "iline", "xline", "line", "x", "y"}


def open_source(stream: Stream, hints: Hints | None = None) -> Source:
    hints = hints or Hints()
    try:
        file = open_file(stream, hints.format)
        if isinstance(file, RsfSource):
            return understood(file, hints)
        require(hints.tfile is None, f"tfile= is for RSF, and {stream.name} has headers of its own")
        return _surveyed(file, stream.name, hints)
    except BaseException:
        stream.close()
        raise


def _surveyed(file: Any, name: str, hints: Hints) -> Source:
    from eigenseis.survey.source import SurveySource

    require(not (hints.key and (hints.iline or hints.xline)), "give key=, or iline= and xline=")
    for parameter in (each for each in _FIELDS if getattr(hints, each)):
        place_of(getattr(hints, parameter), parameter)
    return SurveySource(file, name, hints)


def understood(grid: GridSource, hints: Hints) -> Source:
    """Return RSF or an array as a source, read by any header file, and else by its axes."""
    if grid.file and hints.tfile is None:
        return _surveyed(grid.file, grid.name, hints)
    if hints.tfile is not None:
        from eigenseis.formats.rsf.with_headers import RsfWithHeaders

        return _surveyed(RsfWithHeaders(grid, open_grid("tfile", hints.tfile)), grid.name, hints)
    if hints.offsets:
        raise InputError(f"offset={hints.offsets} is no file, and the input has no trace headers")
    is_flat = grid.axis(2).counts_traces() and not grid.is_cube()
    for name in (each for each in _FIELDS if getattr(hints, each)):
        message = f"{name}= needs trace headers: give tfile=, the file that sfsegyread wrote"
        require(not is_flat, message)
        warn(f"{message}; the axes are used")
    second, third = ((grid.axis(n).label or "").lower().replace("-", "").strip() for n in (2, 3))
    if any(word in second for word in _OFFSET_LABELS) or any(w in third for w in _GATHER_LABELS):
        grid.kind = GATHERS
    elif {second, third} <= _CUBE_LABELS:
        grid.kind = CUBE
    # A label such as "Offset (km)" states the unit too.
    unit = grid.axis(2).unit or unit_in("".join(re.findall(r"[(\[].*", second)))
    grid.unit = known_unit(unit, "the offsets' unit") if hints.uses_offsets else unit_in(unit)
    grid.unit *= grid.unit in LENGTHS
    sizes = " x ".join(str(axis.n) for axis in grid.axes)
    what = {GATHERS: ", labelled as gathers", CUBE: ", labelled as a cube"}.get(grid.kind or "", "")
    grid.description = f"{'RSF' if isinstance(grid, RsfSource) else 'an array'} of {sizes}{what}"
    is_from_segy = re.search(r"\bsf(segy|su)read\b", grid.history)
    if is_flat and is_from_segy and not re.search(r"\bsf\w*(stack|mig|bin)\d?\b", grid.history):
        cure = "to part them, give tfile="
        grid.doubts = [f"all traces from sfsegyread are taken as one gather: {cure}"]
    return grid
