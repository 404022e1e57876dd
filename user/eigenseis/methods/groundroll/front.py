"""The front: the ray on which the first strong arrivals come.

Too fast a front would narrow the corridor and put reflections outside it, and too slow a one only
removes less. So it is measured in two ways, and the slower is taken.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, fast_length, ramp, smooth

#: The front is where the power comes within 10 dB of its peak, as a natural logarithm.
_NEAR_PEAK = 2.3
#: A profile that rises by less than 5 dB shows no front.
_LEAST_RISE = 1.2
#: Ground roll has faded by this many times the dominant frequency, and a unit more.
_ABOVE_ROLL = 1.5
#: Rays are binned by the log of their slowness, about the ray to the record's far corner.
_RAYS, _RAY_STEP = 200, 0.04
#: A ray counts if it crosses this share of the samples that the longest does.
_SHORTEST_RAY = 0.03


def first_breaks(traces: Array, is_live: Array) -> Array:
    """Each trace's rise in variance before its peak, by Akaike's criterion."""
    power = np.square(np.diff(traces, prepend=traces[:, :1]), dtype=float) * is_live
    length = power.shape[1]
    energy, count = np.cumsum(power, axis=1), np.cumsum(is_live, axis=1)
    end = np.minimum(power.argmax(axis=1) + length // 50 + 2, length - 1)[:, None]
    total, whole = np.take_along_axis(energy, end, 1), np.take_along_axis(count, end, 1)
    floor = 1e-4 * total / np.maximum(whole, 1) + TINY
    before = energy / np.maximum(count, 1) + floor
    after = np.maximum(total - energy, 0) / np.maximum(whole - count, 1) + floor
    cost = count * np.log(before) + (whole - count) * np.log(after)
    return np.where((count < whole) & (before < after), cost, np.inf).argmin(axis=1)


def front_speed(
    traces: Array, is_live: Array, start: float, distances: Array, picks: Array, period: float
) -> float:
    """In units of distance a sample. The first sample is at time `start`, as are picks of 0."""
    is_far = distances >= np.median(distances)
    picked = float(np.median(distances[is_far] / np.maximum(picks[is_far] + start, 1)))
    profile, speeds = _ray_profile(_high_passed(traces, period), is_live, start, distances, period)
    rises = profile - np.minimum.accumulate(profile)
    # A mute along the first breaks leaves no rise to find, or only a later one.
    if not len(rises) or rises.max() < _LEAST_RISE:
        return picked
    peak = int(rises.argmax())
    if profile[peak] < profile.max() - _NEAR_PEAK:
        return picked
    trough = int(profile[:peak].argmin())
    level = profile[peak] - min(_NEAR_PEAK, rises[peak] / 2)
    last_quiet = trough + int(np.cumsum(profile[trough:peak] - level).argmin())
    return min(picked, float(speeds[last_quiet + 1]))


def _high_passed(traces: Array, period: float) -> Array:
    length = traces.shape[1]
    size, edge = fast_length(length * 5 // 4), ramp(np.arange(length) / period).astype("f")
    corner = min(1 / period, 0.15)
    weights = ramp(np.fft.rfftfreq(size) / corner - _ABOVE_ROLL).astype("f")
    return np.fft.irfft(np.fft.rfft(traces * edge * edge[::-1], size) * weights, size)[:, :length]


def _ray_profile(
    traces: Array, is_live: Array, start: float, distances: Array, period: float
) -> tuple[Array, Array]:
    """The log power along each ray, from fast to slow, and the rays' speeds."""
    step = max(1, int(period / 8))
    cells = (len(traces), traces.shape[1] // step, step)
    power = smooth(np.square(traces[:, : cells[1] * step]).reshape(cells).mean(axis=-1), 1)
    amplitude = np.sqrt(power / (power.mean(axis=1, keepdims=True) + TINY))
    times = np.maximum(start + step * (np.arange(cells[1]) + 0.5), 1e-3)
    corner = distances.max() / times[-1]
    slowness = np.log(corner * times / distances[:, None])
    rays = np.clip(slowness / _RAY_STEP + _RAYS / 2, 0, _RAYS - 1).astype(int).ravel()
    # Far traces part the rays best.
    weights = distances[:, None] * is_live[:, : cells[1] * step].reshape(cells).all(axis=-1)
    sums, counts = (
        smooth(np.bincount(rays, each.ravel(), _RAYS), 1)[1:-1]
        for each in (weights * amplitude, weights)
    )
    is_long = counts > _SHORTEST_RAY * counts[1:-1].max()
    speeds = corner / np.exp((np.arange(1, _RAYS - 1) - _RAYS / 2) * _RAY_STEP)
    return 2 * np.log(sums[is_long] / counts[is_long] + 1e-6), speeds[is_long]
