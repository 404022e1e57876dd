"""From shots to a stack: sorting, velocity analysis, normal moveout and stacking."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, ramp, smooth

_OVERSAMPLING = 4


def sort_to_midpoints(values: Array, step: int) -> Array:
    """(shot, channel, ...) as (midpoint, fold, ...), for shots `step` channels apart.

    Midpoints are half a channel apart. Where the line's ends lack a trace, it is zero.
    """
    shots, channels = values.shape[:2]
    shot, channel = np.ogrid[:shots, :channels]
    shape = (2 * step * (shots - 1) + channels, -(-channels // (2 * step)), *values.shape[2:])
    gathers = np.zeros(shape, values.dtype)
    gathers[2 * step * shot + channel, channel // (2 * step)] = values
    return gathers


def _oversampled(gather: Array) -> Array:
    size = 2 * gather.shape[1]
    return np.fft.irfft(np.fft.rfft(gather, size), _OVERSAMPLING * size) * _OVERSAMPLING


def _moved(
    fine: Array, dt: float, offsets: Array, velocity: Array, stretch: float
) -> tuple[Array, Array]:
    """The corrected traces, and the weight that the stretch mute gave each sample."""
    zero_offset = dt * np.arange(fine.shape[1] // (2 * _OVERSAMPLING))
    times = np.hypot(zero_offset, offsets[:, None] / velocity)
    weights = ramp(5 * (1 - (times / (zero_offset + 1e-9) - 1) / stretch))
    weights *= (times <= zero_offset[-1]) & fine.any(axis=1, keepdims=True)
    position = np.minimum(times, zero_offset[-1]) * (_OVERSAMPLING / dt)
    below = position.astype(int)
    lower, upper = (np.take_along_axis(fine, below + shift, 1) for shift in (0, 1))
    return (lower + (position - below) * (upper - lower)) * weights, weights


def nmo(gather: Array, dt: float, offsets: Array, velocity: Array, stretch: float = 0.5) -> Array:
    """`velocity` is by zero-offset time. What is stretched by more than `stretch` is muted."""
    return _moved(_oversampled(gather), dt, offsets, velocity, stretch)[0].astype(np.float32)


def stack(gathers: Array) -> Array:
    """The mean of the live samples of (..., trace, time)."""
    return gathers.sum(axis=-2) / np.maximum((gathers != 0).sum(axis=-2), 1)


def semblance(
    gather: Array, dt: float, offsets: Array, velocities: Array, radius: int = 6
) -> Array:
    """(velocity, time), from 0 to 1 (Taner and Koehler 1969)."""
    fine, coherent, total = _oversampled(gather), [], []
    for velocity in velocities:
        moved, weights = _moved(fine, dt, offsets, velocity, 0.5)
        coherent.append(np.square(moved.sum(axis=0)))
        # A few near traces agree at any velocity, so the fold counts as at least a third.
        fold = np.maximum(np.square(weights).sum(axis=0), len(gather) / 3)
        total.append(fold * np.square(moved).sum(axis=0))
    above, below = smooth(np.array(coherent), radius), smooth(np.array(total), radius)
    return above / (below + 1e-3 * below.mean() + TINY)


def pick(panel: Array, velocities: Array, every: int = 4) -> Array:
    """The velocity by time: the path of most semblance that does not slow down with depth."""
    scores = np.square(smooth(panel, every)[:, ::every]).T
    places = np.arange(len(velocities))
    rise = places[:, None] - places
    cost = np.where(rise < 0, np.inf, 0.02 * scores.max() * rise**2)
    best, came_from = scores[0], []
    for score in scores[1:]:
        came_from.append((best - cost).argmax(axis=1))
        best = (best - cost).max(axis=1) + score
    path = [int(best.argmax())]
    for links in reversed(came_from):
        path.append(links[path[-1]])
    # Between reflections the path says nothing, so only the strong points of it are kept.
    strength = scores[np.arange(len(scores)), path[::-1]]
    is_peak = (strength >= np.roll(strength, 1)) & (strength >= np.roll(strength, -1))
    peaks = np.flatnonzero(is_peak & (strength >= 0.1 * strength.max()))
    return np.interp(np.arange(panel.shape[1]), every * peaks, velocities[path[::-1]][peaks])
