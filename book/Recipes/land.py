"""A land line like that of Lima and Porsani (2015): 96 channels, split spread, 4 ms."""

import numpy as np

from eigenseis.arrays import Array
from noises import add_at, white
from shots import Mode, ground_roll
from wavelets import events

DT, LENGTH, PEAK = 0.004, 600, 34.0
SPACING, SHOT_STEP = 25.0, 2
OFFSETS = SPACING * (np.arange(96) - 47.5)
SHOTS = SHOT_STEP * SPACING * np.arange(60)
#: The spread samples this without aliasing up to about 11 Hz.
ROLL = Mode(4, 20, 950, 430)
_LEVELS = np.array([0.36, 0.52, 0.66, 0.85, 0.97, 1.14, 1.3, 1.41, 1.6, 1.78, 1.93, 2.12])[:, None]
_STRENGTH = np.array([0.7, -0.6, 0.9, -1, 0.5, 0.8, -0.7, 0.6, 1, -0.6, 0.7, -0.9])[:, None]


def velocity(times: Array) -> Array:
    """The stacking velocity at these vertical times."""
    return 1900 + 550 * times


def horizons(midpoints: Array) -> Array:
    """(reflector, midpoint) vertical times: an anticline that grows with depth, and a fault."""
    relief = 0.015 * np.sin(midpoints / 260) - 0.06 * np.exp(-(((midpoints - 1100) / 600) ** 2))
    is_down = (midpoints > 1900 + 200 * _LEVELS) & (_LEVELS > 0.6)
    return _LEVELS * (1 + 0.8 * relief) + 0.024 * is_down


def reflectivity(midpoints: Array) -> Array:
    """(midpoint, time), limited only by the sampling."""
    return events(horizons(midpoints), _STRENGTH, LENGTH, DT, PEAK, "spike")


def shots(seed: int) -> tuple[Array, Array]:
    """(shot, channel, time), clean and noisy. The wavelet is of mixed phase."""
    clean, roll = np.zeros((2, len(SHOTS), len(OFFSETS), LENGTH), np.float32)
    for number, place in enumerate(SHOTS):
        vertical = horizons(place + OFFSETS / 2)
        times = np.hypot(vertical, OFFSETS / velocity(vertical))
        clean[number] = events(times, _STRENGTH, LENGTH, DT, PEAK, "mixed")
        roll[number] = ground_roll(OFFSETS, LENGTH, DT, [ROLL], 1000 * seed + number, 0.5)
    return clean, add_at(clean, roll, -11) + add_at(clean, white(clean.shape, seed), 8) - clean
