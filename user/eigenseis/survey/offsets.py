"""Offsets, from a header field or from the coordinates."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import median, rounded
from eigenseis.formats.segy.fields import Headers, is_standard, scaled
from eigenseis.formats.trace_table import usual_step
from eigenseis.survey.line.course import direction_of

COORDINATES = "coordinates"
#: The two agree within this share, plus the unit to which `offset` is rounded.
_TOLERANCE = 0.1
#: In metres or in feet, no nearest receiver lies this far from its source, nor from the next one.
_FARTHEST, _WIDEST_STEP = 100_000, 400
#: A position is wild if it lies this many steps from its neighbours, which lie close together.
_WILD_STEPS = 6
#: Values of `counit` for coordinates that are angles.
_ANGLES = (2, 3, 4)


class Offsets(NamedTuple):
    """How a file's offsets are found."""

    field: str | None = None
    from_coordinates: bool = False
    doubt: str = ""

    def describe(self) -> str:
        parts = [f"`{self.field}`"] * bool(self.field) + ["the coordinates"] * self.from_coordinates
        return f"offsets from {' and '.join(parts)}" if parts else "no offsets"

    def of(self, headers: Headers, is_seismic: Array) -> tuple[Array, Array | None, str]:
        """Return signed offsets, the receivers' places about the source, and what was mended."""
        field = 1.0 * headers.word(self.field) if self.field else np.zeros(len(headers.rows))
        places = positions(headers) * self.from_coordinates
        named = {f"`{self.field}`": field, "`sx`, `sy`, `gx`, `gy` or `scalco`": places}
        mended = [name for name, values in named.items() if _mend(values, is_seismic)]
        if not places.any():
            return field, None, " and ".join(mended)
        if not field.any():
            # Ahead of the source, along the line's own direction, is positive.
            is_behind = (places * np.conj(direction_of(places))).real < 0
            field = np.where(is_behind, -1, 1) * np.abs(places)
        return field, places, " and ".join(mended)


def _point(headers: Headers, prefix: str) -> Array:
    return headers.word(f"{prefix}x") + 1j * headers.word(f"{prefix}y")


def sources(headers: Headers) -> Array:
    return headers.length("sx") + 1j * headers.length("sy")


def positions(headers: Headers) -> Array:
    places, scalar = _point(headers, "g") - _point(headers, "s"), headers.word("scalco")
    return scaled(places.real, scalar) + 1j * scaled(places.imag, scalar)


def _mend(values: Array, is_seismic: Array) -> bool:
    """Replace each lone wild value from its neighbours, and return whether there was any."""
    known = values[is_seismic]
    if len(known) < _WILD_STEPS or not (step := median(np.abs(np.diff(known)))):
        return False
    before, after = np.append(known[2], known[:-1]), np.append(known[1:], known[-3])
    expected = (before + after) / 2
    expected[[0, -1]] = 2 * known[[1, -2]] - known[[2, -3]]
    # A spread may well end in a far trace, so there it takes the whole spread's length.
    limits = np.full(len(known), _WILD_STEPS * step)
    limits[[0, -1]] = len(known) * step
    is_wild = (np.abs(known - expected) > limits) & (np.abs(after - before) < 3 * step)
    # Many of them are no faults, but traces in another order; and so is one that fills a gap.
    if not 0 < is_wild.sum() <= 1 + len(known) // 20:
        return False
    nearest = np.sort(np.abs(known[is_wild, None] - known), axis=1)[:, 1:3]
    is_wild[is_wild] = (np.abs(nearest - step) > step / 4).any(axis=1) | (known[is_wild] == 0)
    values[np.flatnonzero(is_seismic)[is_wild]] = expected[is_wild]
    return bool(is_wild.any())


def choose_offsets(headers: Headers, given: str | None, has_source: bool | None) -> Offsets:
    """Return how to find the offsets, from the seismic traces at the start of a file.

    `given` is a field, or `COORDINATES`. `has_source` is None if only the values can tell.
    """
    if given:
        return Offsets(None, True) if given == COORDINATES else Offsets(given)
    field, distances = np.abs(headers.word("offset")), np.abs(positions(headers))
    plain = Offsets("offset" if np.count_nonzero(field) > len(field) / 2 else None)
    if unused := _unused_positions(headers, is_placed=np.ptp(distances) > 0):
        doubt = f"{unused}, so the offsets are not taken from them: give geometry=, or dx= and x0="
        return plain if plain.field and np.ptp(field) else plain._replace(doubt=doubt)
    if not (has_source or _is_filled(headers, "g")) or np.mean(distances > _FARTHEST) > 0.9:
        return plain
    if plain.field and np.mean(np.abs(field - distances) <= _TOLERANCE * distances + 1) > 0.5:
        return Offsets("offset", True)
    step = usual_step(distances)
    is_sourced = _is_filled(headers, "s") if has_source is None else has_source
    if plain.field:
        ratio = median(field) / (median(distances) or 1)
        is_absurd = ratio * step > _WIDEST_STEP and ratio > 10
        used, other = ("they are", "offset") if is_absurd else ("the field is", COORDINATES)
        doubt = (
            f"`offset` is at odds with the coordinates (about {rounded(ratio):g} times their "
            f"distances), and {used} used; offset={other} overrides that"
        )
        return Offsets(None, True, doubt) if is_absurd else plain._replace(doubt=doubt * is_sourced)
    if not is_sourced:
        # A source at 0 is believed only of one shot, with receivers right beside it.
        is_beside = has_source is None and distances.min() <= 3 * step
        is_used = bool(is_beside and not np.ptp(headers.word("fldr")))
        doubt = "the source has no position (`sx`, or SOURCE_LOCATION), so " + (
            "it is taken to lie at 0: give dx= and x0= if that is wrong"
            if is_used
            else "there are no offsets: give dx= and x0=, or offset=coordinates for a source at 0"
        )
        return Offsets(None, is_used, doubt)
    is_odd = np.mean(is_standard(headers.word("scalco"))) < 0.5
    return Offsets(None, True, "`scalco` is no power of ten, and is ignored" if is_odd else "")


def _unused_positions(headers: Headers, is_placed: bool) -> str:
    """Return why the positions are no distances on a map, if they are not."""
    if median(headers.word("counit")) in _ANGLES:
        return "the coordinates are angles (`counit`)"
    if not is_placed and any(headers.extended(key).any() for key in ("gx", "gy", "offset")):
        return "the positions lie in an extension of the trace headers"
    if not is_placed and np.ptp(headers.word("gelev")):
        return "the receivers differ only in depth (`gelev`)"
    return ""


def _is_filled(headers: Headers, prefix: str) -> bool:
    """Return whether these coordinates are filled in.

    A line may start at 0, so a shot's worth of zeros proves nothing; a lone value neither.
    """
    return bool(np.count_nonzero(_point(headers, prefix)) > min(len(headers.rows) - 1, 1))
