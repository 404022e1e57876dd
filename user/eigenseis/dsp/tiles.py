"""Overlapping parts of an array: tiles of any dimension, and the traces around each trace."""

import math
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import hann, window_starts

Box = tuple[slice, ...]


def tile_starts(length: int, size: int) -> Array:
    """Return even starts of tiles that overlap by at least half, and cover 0..length exactly."""
    count = -(-2 * (length - size) // size) + 1
    return np.linspace(0, length - size, count).round().astype(int)


def taper(sizes: Sequence[int]) -> Array:
    """Return a Hann taper along each axis that is long enough to gain from one."""
    edges = [hann(size) if size > 4 else np.ones(size, np.float32) for size in sizes]
    return np.asarray(math.prod(np.ix_(*edges)))


def _others(count: int, size: int) -> Array:
    """Return the steps from each item to the other items of its window."""
    size = min(size, count)
    steps = (window_starts(count, size) - np.arange(count))[:, None] + np.arange(size - 1)
    return steps + (steps >= 0)


def window_members(shape: tuple[int, ...], size: int) -> Array:
    """Return (trace, member) indices into the flattened traces, with the trace itself first.

    At the edge of a cube each arm of the cross stops, so that it keeps its three traces.
    """
    own = np.arange(np.prod(shape)).reshape(*shape, 1)
    if len(shape) == 1:
        return np.concatenate([own, own + _others(shape[0], size)], axis=-1)
    arms = [own + _others(shape[1], 3), own + shape[1] * _others(shape[0], 3)[:, None]]
    return np.concatenate([own, *arms], axis=-1).reshape(own.size, -1)
