"""Moving windows, tapers and smoothing."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array

#: Keeps a quotient finite. Blocks are scaled to about 1, so no real power is this small.
TINY = 1e-30
#: Up to this radius, smoothing is quickest as matrix products.
_LONGEST_PRODUCT = 128
#: A smoothed power changes so slowly that this many steps in its radius follow it.
_STEPS_IN_RADIUS = 8


def window_starts(count: int, size: int) -> Array:
    """Return the first item of each item's window, which stops at an edge and keeps its size."""
    return np.clip(np.arange(count) - size // 2, 0, count - size)


def coverage(length: int, window: int) -> Array:
    """Return how many lagged copies hold each sample: the lengths of the anti-diagonals."""
    places = np.arange(length)
    return np.minimum(np.minimum(places + 1, length - places), min(window, length - window + 1))


def ramp(position: Array) -> Array:
    """Return a raised cosine: 0 up to position 0, and 1 from position 1."""
    return 0.5 - 0.5 * np.cos(np.pi * np.clip(position, 0, 1))


def hann(length: int) -> Array:
    """Return a Hann taper with no zero at its ends."""
    return (np.sin(np.pi * (np.arange(length) + 0.5) / length) ** 2).astype(np.float32)


def smooth(values: Array, radius: int, axis: int = -1) -> Array:
    """Return the mean under a triangle of `radius` to each side; at an edge, of what is there."""
    length = values.shape[axis]
    radius = min(radius, length - 1)
    if radius < 1 or not values.size:
        return values
    if radius > _LONGEST_PRODUCT:
        last = np.moveaxis(values, axis, -1)
        weights = _triangle_sums(np.ones(length, last.real.dtype), radius)
        return np.moveaxis(_triangle_sums(last, radius) / weights, -1, axis)
    # As matrix products, not running sums, which lose weak samples that follow strong ones.
    axis %= values.ndim
    folded = np.ascontiguousarray(values).reshape(-1, length, math.prod(values.shape[axis + 1 :]))
    if folded.dtype.kind == "c":
        folded = folded.view(folded.real.dtype)
    out = np.empty_like(folded)
    # Short stretches spare the products most of their zeros.
    step = max(64 if folded.shape[2] == 1 else 16, 2 * radius)
    for start in range(0, length, step):
        stop = min(start + step, length)
        low, high = max(start - radius, 0), min(stop + radius, length)
        weights = _triangles(start - low, stop - low, high - low, radius, folded.dtype)
        if folded.shape[2] == 1:
            np.matmul(folded[:, low:high, 0], weights.T, out=out[:, start:stop, 0])
        else:
            np.matmul(weights, folded[:, low:high], out=out[:, start:stop])
    return out.view(values.dtype).reshape(values.shape)


def blurred(cells: Array, traces: int = 1, frames: int = 1) -> Array:
    """Return (trace, frame, ...) values smoothed over so many traces and frames to each side."""
    return smooth(smooth(cells, traces, 0), frames, 1)


@lru_cache(256)
def _triangles(start: int, stop: int, length: int, radius: int, dtype: np.dtype[Any]) -> Array:
    distance = np.abs(np.arange(start, stop)[:, None] - np.arange(length))
    weights = np.maximum(radius + 1 - distance, 0).astype(dtype)
    return weights / weights.sum(axis=1, keepdims=True)


def _triangle_sums(values: Array, radius: int) -> Array:
    """Return triangular sums along the last axis, at a cost that does not grow with the radius.

    A box is the tail of one stretch plus the head of the next, so nothing is
    subtracted, and weak samples survive beside strong ones.
    """
    box, rows = radius + 1, [(0, 0)] * (values.ndim - 1)
    sums = np.pad(values, [*rows, (radius, radius)])
    for _ in range(2):
        count = sums.shape[-1] - radius
        stretches = np.pad(sums, [*rows, (0, box + -sums.shape[-1] % box)])
        stretches = stretches.reshape(*values.shape[:-1], -1, box)
        sums = np.cumsum(stretches[..., :-1, ::-1], axis=-1)[..., ::-1].copy()
        sums[..., 1:] += np.cumsum(stretches[..., 1:, :-1], axis=-1)
        sums = sums.reshape(*values.shape[:-1], -1)[..., :count]
    return sums


def local_power(values: Array, radius: float) -> Array:
    """Return the square of the values, smoothed along time.

    A long smoothing is done on the means of short steps, and is linear between them.
    """
    length, step = values.shape[-1], int(radius // _STEPS_IN_RADIUS)
    if step < 2 or length < 2 * step:
        return smooth(np.square(values), round(radius))
    count, rows = length // step, values.shape[:-1]
    steps = values[..., : count * step].reshape(*rows, count, step)
    means = smooth(np.einsum("...t,...t", steps, steps) / step, round(radius / step))
    means = np.concatenate([means[..., :1], means, means[..., -1:], means[..., -1:]], axis=-1)
    shares = (np.arange(step, dtype=means.dtype) + (1 - step % 2) / 2) / step
    pairs = np.stack([means[..., :-1], means[..., 1:]], axis=-1)
    power = pairs.reshape(-1, 2) @ np.stack([1 - shares, shares])
    return power.reshape(*rows, -1)[..., (step + 1) // 2 :][..., :length]


def moving_quantile(values: Array, size: int, fraction: float, axis: int) -> Array:
    """Return a quantile of the `size` values around each one, along an axis.

    SciPy's `rank_filter` took 1.2 to 4.6 times as long on these shapes.
    """
    length = values.shape[axis]
    size = min(size, length)
    rank = round(fraction * (size - 1))
    ranked = np.sort(sliding_window_view(values, size, axis), axis=-1)[..., rank]
    return ranked.take(window_starts(length, size), axis)


def interpolated(values: Array, places: Array, length: int, axis: int = -1) -> Array:
    """Return `regridded` values at 0 to length - 1."""
    return regridded(values, places, np.arange(length), axis)


def median(values: Array, is_lower: bool = False) -> float:
    """Return the median, or the lower of two middle values. NumPy's takes ten times as long."""
    lower, upper = np.sort(values)[[(len(values) - 1) // 2, len(values) // 2]].tolist()
    return lower if is_lower else (lower + upper) / 2


def rounded(value: float) -> float:
    """Return three digits. A choice is used as it is reported, so giving it repeats the run."""
    return float(f"{value:.3g}")


def quantile_where(values: Array, is_counted: Array, fraction: float, axis: int = 0) -> Array:
    """Return a quantile of the counted values, or 0 if there are none. The axis is kept."""
    is_counted = np.broadcast_to(is_counted, values.shape)
    ordered = np.sort(np.where(is_counted, values, np.inf), axis)
    rank = (fraction * is_counted.sum(axis, keepdims=True)).astype(int)
    return np.nan_to_num(np.take_along_axis(ordered, rank, axis), posinf=0)


def power_of(values: Array) -> Array:
    return np.square(values.real) + np.square(values.imag)


def phasor(angles: Array) -> Array:
    """Return exp(i angles) in single precision, several times more quickly than NumPy's exp."""
    angles = angles.astype(np.float32, copy=False)
    out = np.empty(angles.shape, np.complex64)
    out.real = np.cos(angles)
    out.imag = np.sin(angles)
    return out


def onto_traces(between: Array) -> Array:
    """Return for each trace the mean of the two values that lie between it and its neighbours."""
    padded = np.concatenate([between[:1], between, between[-1:]])
    return (padded[1:] + padded[:-1]) / 2


def floored(values: Array, share: float = 0.01) -> Array:
    """Return the values, with none under a share of the largest along the last axis."""
    return np.maximum(values, share * values.max(axis=-1, keepdims=True) + TINY)


def agc_level(values: Array, radius: float) -> Array:
    """Return the local RMS, which is no lower than 80 dB under the overall one."""
    power = local_power(values, radius)
    return np.sqrt(power + 1e-8 * power.mean() + TINY)


def regridded(values: Array, places: Array, wanted: Array, axis: int) -> Array:
    """Return values that are known at increasing `places`, at the `wanted` ones.

    They are linear between those places, and constant outside.
    """
    position = np.interp(wanted, places, np.arange(len(places)))
    below = position.astype(int)
    shape = [1] * values.ndim
    shape[axis] = len(wanted)
    part = (position - below).astype(values.real.dtype).reshape(shape)
    lower = values.take(below, axis)
    return lower + part * (values.take(np.minimum(below + 1, len(places) - 1), axis) - lower)
