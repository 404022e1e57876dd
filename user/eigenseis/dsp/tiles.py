"""Overlapping tiles of an array of any dimension, and lagged copies within one."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.windows import hann

Box = tuple[slice, ...]


def tile_starts(length: int, size: int) -> Array:
    """Even starts of tiles that overlap by at least half, and cover 0..length exactly."""
    count = -(-2 * (length - size) // size) + 1
    return np.linspace(0, length - size, count).round().astype(int)


def taper(sizes: Sequence[int]) -> Array:
    """A Hann taper along each axis that is long enough to gain from one."""
    edges = [hann(size) if size > 4 else np.ones(size, np.float32) for size in sizes]
    return np.asarray(math.prod(np.ix_(*edges)))


def boxes(pieces: Sequence[Sequence[slice]]) -> Iterator[Box]:
    return itertools.product(*pieces)


def grown(box: Box, lags: Sequence[int]) -> Box:
    """The samples that the patches starting in `box` cover."""
    return tuple(
        slice(side.start, side.stop + lag - 1) for side, lag in zip(box, lags, strict=True)
    )


def embed(tile: Array, lags: Sequence[int]) -> Array:
    """The trajectory matrix: a row for each combination of lags, a column for each patch."""
    places = [size - lag + 1 for size, lag in zip(tile.shape, lags, strict=True)]
    view = sliding_window_view(tile, tuple(places))
    return view.reshape(math.prod(lags), -1)


def add_back(trajectory: Array) -> Array:
    """Sum a (*lags, *places) trajectory along its anti-diagonals, one axis at a time."""
    dimensions = trajectory.ndim // 2
    for _ in range(dimensions):
        # Each turn uses up the first axis, so the matching axis of places keeps its position.
        shape = list(trajectory.shape[1:])
        places = shape[dimensions - 1]
        shape[dimensions - 1] += len(trajectory) - 1
        sums = np.zeros(shape, trajectory.dtype)
        for lag, part in enumerate(trajectory):
            sums[(slice(None),) * (dimensions - 1) + (slice(lag, lag + places),)] += part
        trajectory = sums
    return trajectory
