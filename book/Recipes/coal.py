"""Faulted coal seams, as Rekapalli et al. (2014) and Tiwari et al. (2014) describe their field."""

import numpy as np

from eigenseis.arrays import Array
from moveout import nmo
from noises import add_at, autoregressive, mixed, white
from shots import Mode, ground_roll
from wavelets import events

DT, LENGTH, VELOCITY, PEAK = 0.00025, 2000, 2400.0, 75.0
OFFSETS = 10 + 4.0 * np.arange(60)
MIDPOINTS = 2.5 * np.arange(405)
#: Where each normal fault cuts a depth of 300 m, and its throw.
FAULTS = ((150.0, -14.0), (720.0, -18.0))
#: The depth of each seam at mid-line, and its thickness: seven, of which four are thick.
_SEAMS = np.array([(215, 7), (246, 1.5), (282, 9), (322, 2), (356, 6), (398, 1), (436, 8)])


def _past_fault(place: float, midpoints: Array, depths: Array) -> Array:
    return midpoints - place + 0.25 * (depths - 300)


def fault_distance() -> Array:
    """In metres, of each sample of `stack` from the nearer fault."""
    depths = VELOCITY / 2 * DT * np.arange(LENGTH)
    return np.abs([_past_fault(place, MIDPOINTS[:, None], depths) for place, _ in FAULTS]).min(0)


def _interfaces(midpoints: Array) -> tuple[Array, Array]:
    """(interface, midpoint) vertical times, and reflection coefficients. The beds dip 6 degrees."""
    tops = _SEAMS[:, :1] + np.tan(np.radians(6)) * (midpoints - 505) + 16
    for place, throw in FAULTS:
        tops = tops + throw * (_past_fault(place, midpoints, tops) > 0)
    depths = np.concatenate([tops, tops + _SEAMS[:, 1:]])
    return 2 * depths / VELOCITY, np.repeat([-1.0, 1.0], len(_SEAMS))[:, None]


def shot(seed: int, roll: bool) -> tuple[Array, Array]:
    """Clean and noisy, both after moveout: 60 channels whose midpoints cross a fault."""
    vertical, strength = _interfaces(650 + OFFSETS / 2)
    clean = events(np.hypot(vertical, OFFSETS / VELOCITY), strength, LENGTH, DT, PEAK)
    noise = autoregressive(clean.shape, seed, 0.9) + 0.2 * mixed(clean.shape, seed)
    noisy = add_at(clean, noise, 0 if roll else 3)
    if roll:
        noisy += (
            add_at(clean, ground_roll(OFFSETS, LENGTH, DT, [Mode(6, 30, 800, 450)], seed), -3)
            - clean
        )
    velocity = np.full(LENGTH, VELOCITY)
    return nmo(clean, DT, OFFSETS, velocity), nmo(noisy, DT, OFFSETS, velocity)


def stack(seed: int) -> tuple[Array, Array]:
    """Clean and noisy: a stack of 1010 m, whose noise is mostly of low frequency."""
    clean = events(*_interfaces(MIDPOINTS), LENGTH, DT, PEAK)
    noise = autoregressive(clean.shape, seed, 0.98) + 0.3 * white(clean.shape, seed)
    return clean, add_at(clean, noise, 0)
