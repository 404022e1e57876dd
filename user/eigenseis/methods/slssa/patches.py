"""SSA with lags in space and time, tile by tile, on gathers, stacks and cubes alike.

Every patch of `lags` samples is one column y of its tile's trajectory matrix, whose eigenvectors
are V. Under white noise of unit variance, a patch is estimated as V diag(w) V' y with the empirical
Wiener weights w = s / (s + 1), where s is the signal's power in that coefficient. `shrink` takes s
from the neighbouring patches, and `refine` from that first estimate (Dabov et al. 2007).

A plane wave turned end for end is the same wave, so each patch is counted with its mirror image.
Patches overlap across the tiles' borders, so the tiles blend by themselves.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.tiles import Box
from eigenseis.dsp.windows import TINY, smooth
from eigenseis.linalg.eigen import decompose, decompose_forward_backward, low_rank_eigenvectors
from eigenseis.linalg.embedding import add_back, embed
from eigenseis.threads import parallel_map, spans

#: Eigenvectors and, for each of them and each patch, the coefficient and its weight.
Shrinkage = Callable[[Box, list[int]], tuple[Array, Array, Array]]

#: Eigenvalues count from this share of the Marchenko-Pastur edge. Tuned.
_EDGE_SHARE = 0.78
#: A coefficient counts where its local power is above this many times the noise's. Tuned.
_LOCAL_THRESHOLD = 1.05
#: In a first estimate, against the noise's. Tuned.
_NEGLIGIBLE_POWER = 0.06
#: A bound on memory, which changes no result.
_TILES_AT_ONCE = 64


class Tiling(NamedTuple):
    lags: Sequence[int]
    #: The places in a tile at which patches may start, along each axis.
    tile: Sequence[int]
    #: Patches start at every `stride`-th sample in time.
    stride: int = 1


def fit_lags(shape: tuple[int, ...], window: int, tlag: int) -> list[int]:
    wanted = [window] * (len(shape) - 1) + [tlag]
    return [min(lag, (size + 1) // 2) for lag, size in zip(wanted, shape, strict=True)]


def truncate(data: Array, tiling: Tiling, rank: int) -> Array:
    """Return each tile, rebuilt from its first `rank` eigentriplets."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        trajectory = embed(data[box], tiling.lags, tiling.stride)
        vectors = decompose(trajectory @ trajectory.T / trajectory.shape[1])[1][:, :rank].copy()
        coefficients = vectors.T @ trajectory
        return vectors, coefficients, np.ones_like(coefficients)

    return _sweep(data, tiling, shrinkage)


def shrink(data: Array, tiling: Tiling) -> Array:
    """Return a first estimate of the signal."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        trajectory = embed(data[box], tiling.lags, tiling.stride)
        edge = _EDGE_SHARE * noise_edge(len(trajectory) // 2, trajectory.shape[1], tiling.stride)
        values, vectors = decompose_forward_backward(trajectory, edge)
        rank = len(values)
        coefficients = vectors.T @ trajectory
        power = np.square(coefficients).reshape(rank, *places)
        for axis in range(1, power.ndim):
            step = tiling.stride if axis == data.ndim else 1
            power = smooth(power, -(-(5 - data.ndim) // step), axis)
        weights = np.maximum(1 - _LOCAL_THRESHOLD / (power.reshape(coefficients.shape) + TINY), 0)
        weights *= np.clip(3 * (1 - edge / (values[:, None] + TINY)), 0, 1)
        return vectors, coefficients, weights

    return _sweep(data, tiling, shrinkage)


def refine(data: Array, pilot: Array, tiling: Tiling) -> Array:
    """Return a second estimate, with Wiener weights from the first. This keeps faults sharp."""

    def shrinkage(box: Box, places: list[int]) -> tuple[Array, Array, Array]:
        guide = embed(pilot[box], tiling.lags, tiling.stride)
        vectors = low_rank_eigenvectors(guide @ guide.T / guide.shape[1], _NEGLIGIBLE_POWER)
        power = np.square(vectors.T @ guide)
        coefficients = vectors.T @ embed(data[box], tiling.lags, tiling.stride)
        return vectors, coefficients, power / (power + 1)

    return _sweep(data, tiling, shrinkage)


def noise_edge(rows: int, columns: int, stride: int) -> float:
    """Return the largest eigenvalue of noise alone: the Marchenko-Pastur edge.

    Patches at every sample overlap, and count for about half as many independent ones.
    """
    return (1 + math.sqrt((1 + 1 / stride) * rows / columns)) ** 2


def _sweep(data: Array, tiling: Tiling, shrinkage: Shrinkage) -> Array:
    lags, steps = tiling.lags, [1] * (data.ndim - 1) + [tiling.stride]
    counts = [
        (size - lag) // step + 1 for size, lag, step in zip(data.shape, lags, steps, strict=True)
    ]
    sides = zip(counts, tiling.tile, lags, steps, strict=True)
    tiles = list(
        itertools.product(*[spans(n, max(tile, lag) // step) for n, tile, lag, step in sides])
    )

    def samples(box: Box) -> Box:
        return tuple(
            slice(side.start * step, (side.stop - 1) * step + lag)
            for side, lag, step in zip(box, lags, steps, strict=True)
        )

    def work(box: Box) -> tuple[Array, Array]:
        places = [side.stop - side.start for side in box]
        vectors, coefficients, weights = shrinkage(samples(box), places)
        # A patch that needs few components carries little noise, and so counts for more.
        patch_weight = 1 / (1 + np.einsum("kp,kp->p", weights, weights))
        coefficients *= weights
        coefficients *= patch_weight
        patches = (vectors @ coefficients).reshape(*lags, *places)
        return add_back(patches, tiling.stride), patch_weight.reshape(places)

    sums, patch_weights = np.zeros_like(data), np.zeros(counts, data.dtype)
    for batch in spans(len(tiles), _TILES_AT_ONCE):
        for box, (part, patch_weight) in zip(
            tiles[batch], parallel_map(work, tiles[batch]), strict=True
        ):
            sums[samples(box)] += part
            patch_weights[box] = patch_weight
    sums /= _covering(patch_weights, lags, steps, data.shape) + TINY
    # A stride can leave the last samples out, and zeros there would ring.
    rest = np.s_[..., (counts[-1] - 1) * tiling.stride + lags[-1] :]
    sums[rest] = data[rest]
    return sums


def _covering(
    patch_weights: Array, lags: Sequence[int], steps: list[int], shape: tuple[int, ...]
) -> Array:
    """Return the total weight of the patches that hold each sample."""
    for axis, (lag, step) in enumerate(zip(lags, steps, strict=True)):
        total = np.zeros(
            (*shape[: axis + 1], *patch_weights.shape[axis + 1 :]), patch_weights.dtype
        )
        span = (patch_weights.shape[axis] - 1) * step + 1
        for shift in range(lag):
            total[(slice(None),) * axis + (slice(shift, shift + span, step),)] += patch_weights
        patch_weights = total
    return patch_weights
