"""SSA with lags in space and time, tile by tile, on sections and cubes alike.

Every patch of `lags` samples is one column of its tile's trajectory matrix. Patches overlap
across the tiles' borders, so the tiles blend without a taper.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.tiles import Box, add_back, boxes, embed, grown
from eigenseis.dsp.windows import TINY, smooth
from eigenseis.linalg.eigen import decompose
from eigenseis.threads import parallel_map, spans

#: Eigenvectors and, for each of them and each patch, the coefficient and its weight.
Shrinkage = Callable[[Box, list[int]], tuple[Array, Array, Array]]

#: The patches in a tile, along each axis. A cube's are narrow because dips change two ways.
_TILE = {2: (48, 32), 3: (6, 6, 192)}
#: Eigenvalues count from this share of the Marchenko-Pastur edge: local power weeds out the rest.
_EDGE_SHARE = 0.7
#: A coefficient counts where its local power is above this many times the noise's.
_LOCAL_THRESHOLD = 1.35
_NEGLIGIBLE_POWER = 0.02


def fit_lags(shape: tuple[int, ...], window: int, tlag: int) -> list[int]:
    wanted = [window] * (len(shape) - 1) + [tlag]
    return [min(lag, (size + 1) // 2) for lag, size in zip(wanted, shape, strict=True)]


def truncate(data: Array, lags: Sequence[int], rank: int) -> Array:
    """Each tile from its first `rank` eigentriplets."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        trajectory = embed(data[box], lags)
        vectors = _eigenpairs(trajectory)[1][:, :rank].copy()
        coefficients = vectors.T @ trajectory
        return vectors, coefficients, np.ones_like(coefficients)

    return _sweep(data, lags, shrinkage)


def shrink(data: Array, lags: Sequence[int]) -> Array:
    """A first estimate of the signal under white noise of unit variance."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        trajectory = embed(data[box], lags)
        values, vectors = _eigenpairs(trajectory)
        # Overlapping patches count for about half as many independent ones.
        edge = _EDGE_SHARE * (1 + math.sqrt(2 * len(trajectory) / trajectory.shape[1])) ** 2
        rank = max(1, int((values > edge).sum()))
        vectors = vectors[:, :rank].copy()
        coefficients = vectors.T @ trajectory
        power = np.square(coefficients).reshape(rank, *places)
        for axis in range(1, power.ndim):
            power = smooth(power, 5 - data.ndim, axis)
        weights = np.maximum(1 - _LOCAL_THRESHOLD / (power.reshape(rank, -1) + TINY), 0)
        weights *= np.clip(3 * (1 - edge / (values[:rank, None] + TINY)), 0, 1)
        return vectors, coefficients, weights

    return _sweep(data, lags, shrinkage)


def refine(data: Array, pilot: Array, lags: Sequence[int]) -> Array:
    """Wiener weights for each patch, from an earlier estimate. This keeps faults sharp."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        guide = embed(pilot[box], lags)
        values, vectors = _eigenpairs(guide)
        vectors = vectors[:, : max(1, int((values > _NEGLIGIBLE_POWER).sum()))].copy()
        power = np.square(vectors.T @ guide)
        return vectors, vectors.T @ embed(data[box], lags), power / (power + 1)

    return _sweep(data, lags, shrinkage)


def _eigenpairs(trajectory: Array) -> tuple[Array, Array]:
    return decompose(trajectory @ trajectory.T / trajectory.shape[1])


def _sweep(data: Array, lags: Sequence[int], shrinkage: Shrinkage) -> Array:
    def work(box: Box) -> tuple[Array, Array]:
        places = [side.stop - side.start for side in box]
        vectors, coefficients, weights = shrinkage(grown(box, lags), places)
        # A patch that needs few components carries little noise, and so counts for more.
        trust = 1 / (1 + np.einsum("kp,kp->p", weights, weights))
        patches = vectors @ (coefficients * weights * trust)
        counts = np.broadcast_to(trust.reshape(places), (*lags, *places))
        return add_back(patches.reshape(counts.shape)), add_back(counts)

    sides = zip(data.shape, lags, _TILE[data.ndim], strict=True)
    tiles = list(boxes([spans(size - lag + 1, max(tile, lag)) for size, lag, tile in sides]))
    sums, counts = np.zeros_like(data), np.zeros_like(data)
    for batch in spans(len(tiles), 256):
        for box, (part, count) in zip(tiles[batch], parallel_map(work, tiles[batch]), strict=True):
            sums[grown(box, lags)] += part
            counts[grown(box, lags)] += count
    return sums / counts
