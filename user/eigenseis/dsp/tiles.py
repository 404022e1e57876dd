"""Overlapping tiles of an array of any dimension."""

import math
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import hann

Box = tuple[slice, ...]


def tile_starts(length: int, size: int) -> Array:
    """Return even starts of tiles that overlap by at least half, and cover 0..length exactly."""
    count = -(-2 * (length - size) // size) + 1
    return np.linspace(0, length - size, count).round().astype(int)


def taper(sizes: Sequence[int]) -> Array:
    """Return a Hann taper along each axis that is long enough to gain from one."""
    edges = [hann(size) if size > 4 else np.ones(size, np.float32) for size in sizes]
    return np.asarray(math.prod(np.ix_(*edges)))


def grown(box: Box, lags: Sequence[int]) -> Box:
    """Return the samples that the patches starting in `box` cover."""
    return tuple(slice(e.start, e.stop + lag - 1) for e, lag in zip(box, lags, strict=True))
