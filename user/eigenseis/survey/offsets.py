"""Offsets, from the `offset` field or from the coordinates."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import rounded
from eigenseis.formats.segy.fields import Headers, scaled

#: The two agree within this share, plus the unit to which `offset` is rounded.
_TOLERANCE = 0.1
#: No nearest receiver lies this far from its source, in metres or in feet.
_FARTHEST = 100_000
#: Values of `counit` for coordinates that are angles.
_ANGLES = (2, 3, 4)


class Offsets(NamedTuple):
    """How a file's offsets are found."""

    from_field: bool = True
    from_coordinates: bool = False
    doubt: str = ""

    def describe(self) -> str:
        if self.from_coordinates:
            return "offsets from " + "`offset` and " * self.from_field + "the coordinates"
        return "offsets from `offset`" if self.from_field else "no offsets"

    def of(self, headers: Headers) -> tuple[Array, Array | None]:
        """Signed offsets, and each receiver's complex position about its source if known."""
        field = headers.word("offset").astype(float)
        if not self.from_coordinates or not (places := positions(headers)).any():
            return field, None
        if self.from_field and field.any():
            return field, places
        # Ahead of the source, along the line's own direction, is positive.
        is_behind = (places * np.conj(places[-1] - places[0])).real < 0
        return np.where(is_behind, -1, 1) * np.abs(places), places


def _point(headers: Headers, prefix: str) -> Array:
    return headers.word(f"{prefix}x") + 1j * headers.word(f"{prefix}y")


def positions(headers: Headers) -> Array:
    places = _point(headers, "g") - _point(headers, "s")
    scalar = headers.word("scalco")
    return scaled(places.real, scalar) + 1j * scaled(places.imag, scalar)


def choose_offsets(headers: Headers) -> Offsets:
    """From the seismic traces at the start of a file."""
    field, distances = np.abs(headers.word("offset")), np.abs(positions(headers))
    is_usable = (
        _point(headers, "g").any()
        and distances.any()
        and distances.min() < _FARTHEST
        and not np.isin(headers.word("counit"), _ANGLES).any()
    )
    if not is_usable:
        return Offsets(from_field=bool(field.any()))
    if not field.any():
        return Offsets(False, True)
    if np.mean(np.abs(field - distances) <= _TOLERANCE * distances + 1) > 0.5:
        return Offsets(True, True)
    ratios = field[distances > 0] / distances[distances > 0]
    ratio = float(np.median(ratios))
    is_proportional = np.mean(np.abs(ratios - ratio) <= _TOLERANCE * ratio) > 0.8
    if not (_point(headers, "s").any() or is_proportional):
        # The sources' coordinates were never filled in.
        return Offsets()
    doubt = (
        f"`offset` is at odds with the coordinates (about {rounded(ratio):g} times their "
        "distances), so the coordinates are used; offset= overrides both"
    )
    return Offsets(False, True, doubt)
