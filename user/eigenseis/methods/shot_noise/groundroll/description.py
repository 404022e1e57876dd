"""The speeds and the band of the ground roll that was removed, in seconds and Hz."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import agc_level, power_of, rounded
from eigenseis.methods.shot_noise.gather import NEGLIGIBLE, WIDE, ReceiverLine

#: The speeds and the band that are reported hold this share of the ground roll's energy.
_MOST = 0.9


class GroundRoll(NamedTuple):
    slowest: float
    fastest: float
    #: The frequency below which most of it lies.
    strong_top: float
    #: The frequency up to which it outweighs the rest, so that a mute would pay.
    dominant_top: float
    #: False if there is only scatter, which ambient noise may pass for.
    has_waves: bool


def describe(
    line: ReceiverLine, roll: Array, dt: float, fastest: float, has_waves: bool
) -> GroundRoll:
    """Return the description of the ground roll on a line, whose cone has this `fastest` speed."""
    # All that ground roll covers counts alike.
    level = agc_level(line.traces, WIDE * line.period)
    weights = agc_level(roll, WIDE * line.period) / level / level
    spectra = fourier.rfft(np.array([roll, line.traces - roll]) * weights)
    taken, kept = np.cumsum(power_of(spectra).sum(axis=1), axis=1, dtype=float)
    # Weak ground roll outweighs nothing, and its band is then the lower half of its energy.
    dominant = max(np.argmax(taken - 2 * kept), np.searchsorted(taken, taken[-1] / 2))
    most = np.searchsorted(taken, _MOST * taken[-1])
    tops = np.maximum([most, dominant], 1) / len(line.times) / dt

    energy = np.cumsum(np.square(roll), axis=1)
    ends = line.start + (energy < _MOST * energy[:, -1:]).sum(axis=1)
    # On far traces, the record ends before the ground roll does.
    is_near = line.distances <= np.median(line.distances)
    slowest = np.median((line.distances / np.maximum(ends, 1))[is_near]) / dt
    return GroundRoll._make([*map(rounded, (min(slowest, fastest), fastest, *tops)), has_waves])


def top_of(waves: Array, traces: Array, period: float) -> float:
    """Return the frequency above which next to none of the waves lies, under the traces' AGC."""
    evened = waves / agc_level(traces, WIDE * period)
    energy = np.cumsum(power_of(fourier.rfft(evened)).sum(axis=0), dtype=float)
    return float(np.searchsorted(energy, (1 - NEGLIGIBLE) * energy[-1]) / waves.shape[1])
