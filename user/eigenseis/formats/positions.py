"""Positions that are no distances on a map: degrees, and depths in a borehole."""

import numpy as np

from eigenseis.arrays import Array

#: In metres, along a meridian.
_DEGREE = 111_195
#: WGS 84: the equator's radius in metres, and the square of the eccentricity.
_EQUATOR, _ECCENTRICITY_SQUARED = 6_378_137, 0.00669438
#: Receivers that lie closer than this, away from both axes, are in degrees: it would be 2 mm.
DEGREE_STEP = 0.002


def from_degrees(places: Array, origin: complex) -> Array:
    """Return metres east and north of the origin, for longitude + i latitude on WGS 84."""
    latitudes = np.radians(places.imag)
    flattened = 1 - _ECCENTRICITY_SQUARED * np.sin(np.radians(origin.imag)) ** 2
    across = _EQUATOR / np.sqrt(flattened)
    east = across * np.cos(latitudes) * np.radians((places.real - origin.real + 180) % 360 - 180)
    along = across * (1 - _ECCENTRICITY_SQUARED) / flattened
    return east + 1j * along * np.radians(places.imag - origin.imag)


def on_the_map(places: Array) -> tuple[Array, str]:
    """Return x and y for (source or receiver, trace, 3) positions, and how they were changed."""
    sources, receivers = places
    spread = np.hypot(*np.ptp(receivers[:, :2], axis=0))
    is_in_range = (np.abs(receivers[:, :2]) <= 180).all() and receivers[:, :2].all()
    if is_in_range and 0 < spread < DEGREE_STEP * (len(receivers) - 1):
        # Longitude comes first, unless the second number cannot be a latitude.
        latitude = int(np.abs(receivers[:, 1]).max() <= 90)
        metres = np.full(2, _DEGREE * np.cos(np.radians(receivers[0, latitude])))
        metres[latitude] = _DEGREE
        return (places[..., :2] - np.round(sources[0, :2], 1)) * metres, (
            "the positions look like degrees, and the offsets are taken from them in metres: give "
            "geometry=, or dx= and x0=, if that is wrong"
        )
    if np.ptp(receivers[:, 2]) > spread:
        along = np.zeros((2, len(receivers), 2))
        along[1, :, 0] = np.linalg.norm(receivers - sources, axis=1)
        return along, (
            "the receivers differ mostly in depth, so their offsets are taken to be their straight "
            "distances from the source: give dx= and x0= if that is wrong"
        )
    return places[..., :2], ""
