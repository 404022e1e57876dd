"""The first arrival: the fastest ray from the source along which the power rises."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.methods.traces.first_breaks import rises_by_octave

#: In dB. No single trace adds more than this to the rise along a ray.
_MOST_RISE = 15
#: A mean starts with this share of the traces as zeros, so that a few traces prove little.
_PRIOR_TRACES = 0.15
#: In dB. Steady noise gives a mean rise of under this.
_CHANCE = 2.0
#: On one shot, a burst or crosstalk adds between these shares of the strongest arrival's rise. The
#: doubt grows with the ray's speed, since P waves are seldom so many times faster than that. Tuned.
_BURSTS, _FAR_AHEAD = (0.2, 0.7), 8
#: An arrival peaks above this share of its fastest ray.
_BREADTH = 0.6
#: The speed of sound in water in m/s, and the share by which its ray may miss that.
WATER, _SHARP = 1480, 0.08


def ray_rises(traces: Array, distances: Array, start: float, velocities: Array) -> Array:
    """Return the (octave, velocity) mean rise in dB along each ray."""
    arrivals, means = distances[:, None] / velocities, []
    for times, rises in rises_by_octave(traces, start):
        at = np.rint((arrivals - times[0]) / (times[1] - times[0])).astype(int)
        along = np.take_along_axis(rises, at.clip(0, len(times) - 1), 1)
        is_inside = (at >= 0) & (at < len(times)) & ~np.isnan(along)
        total = along.clip(-_MOST_RISE, _MOST_RISE).sum(axis=0, where=is_inside)
        means.append(total / (is_inside.sum(axis=0) + _PRIOR_TRACES * len(traces)))
    return np.array(means, "f")


def first_arrival(rises: Array, velocities: Array, shots: int) -> float:
    """Return the velocity of the fastest clear arrival in the mean rises of some shots, or 0."""
    rises, velocities = np.maximum(rises, 0)[:, ::-1], velocities[::-1]
    overall = np.linalg.norm(rises, axis=0)
    doubt = np.clip(np.square(velocities / velocities[overall.argmax()] / _FAR_AHEAD), *_BURSTS)
    least = _CHANCE + doubt * rises.max() / np.sqrt(shots)
    is_clear = rises.max(axis=0) > least
    if not is_clear.any():
        return 0.0
    return _onset(overall, velocities, is_clear.argmax())


def has_water_wave(rises: Array, speeds: Array) -> bool:
    """Return whether a sharp arrival travels at the speed of sound in water. `speeds` are in m/s.

    Only the two highest octaves count, which a surface wave of that speed does not reach.
    """
    apart, rise = np.abs(np.log(speeds / WATER)) / _SHARP, rises[:2].max(axis=0)
    on, beside = rise[apart < 1], rise[(apart > 2) & (apart < 3)]
    return bool(on.max(initial=0) > _CHANCE + beside.max(initial=0))


def _onset(rise: Array, velocities: Array, clear: np.intp) -> float:
    """Return the velocity at the upper half of a peak's fast flank.

    The peak itself lies too late, because the waves that follow an arrival widen it. The
    velocities decrease.
    """
    own = np.abs(np.log(velocities / velocities[clear])) < -np.log(_BREADTH)
    flank = np.maximum.accumulate(rise * own)
    has_fallen = (rise < flank - _CHANCE / 2) & (velocities < velocities[clear])
    flank = flank[: np.append(has_fallen, True).argmax()]
    weights = np.diff(np.maximum(flank, flank[-1] / 2), prepend=flank[-1] / 2)
    return float(np.exp(np.average(np.log(velocities[: len(flank)]), weights=weights)))
