"""The trajectory matrix of an array of any dimension, and the way back from it."""

import math
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array


def embed(tile: Array, lags: Sequence[int], stride: int = 1) -> Array:
    """Return a row for each set of lags, and a column for each patch, `stride` apart in time."""
    # With each phase of the stride laid out apart, the copy below runs over contiguous samples.
    places = [size - lag + 1 for size, lag in zip(tile.shape, lags, strict=True)]
    places[-1] = -(-places[-1] // stride)
    out = np.empty((*lags, *places), tile.dtype)
    across = (slice(None),) * (tile.ndim - 1)
    for phase in range(min(stride, lags[-1])):
        rows = out[(*across, slice(phase, None, stride))]
        samples = np.ascontiguousarray(tile[..., phase::stride])
        rows[...] = np.ndarray(rows.shape, tile.dtype, samples, strides=2 * samples.strides)
    return out.reshape(math.prod(lags), -1)


def add_back(trajectory: Array, stride: int = 1) -> Array:
    """Sum a (*lags, *places) trajectory along its anti-diagonals, one axis at a time."""
    dimensions = trajectory.ndim // 2
    for axis in range(dimensions):
        step = stride if axis == dimensions - 1 else 1
        # Each pass uses up the first axis, so the matching axis of places keeps its position.
        shape = list(trajectory.shape[1:])
        span = (shape[dimensions - 1] - 1) * step + 1
        shape[dimensions - 1] = span + len(trajectory) - 1
        sums = np.zeros(shape, trajectory.dtype)
        for lag, part in enumerate(trajectory):
            sums[(slice(None),) * (dimensions - 1) + (slice(lag, lag + span, step),)] += part
        trajectory = sums
    return trajectory
