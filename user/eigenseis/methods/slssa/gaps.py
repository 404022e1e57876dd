"""Filling missing samples."""

import itertools
from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.tiles import Box, taper, tile_starts
from eigenseis.threads import parallel_map, spans

#: Iterations of POCS, and of the paper's filter. More change little.
_FILL_STEPS, _REINSERTIONS = 24, 8


def fill(data: Array, missing: Array) -> Array:
    """Return each tile's strongest plane waves, by projection onto convex sets (POCS)."""
    wanted = (40, 32) if data.ndim == 2 else (16, 16, 32)
    sizes = [min(size, most) for size, most in zip(wanted, data.shape, strict=True)]
    # Unknown margins keep the edge traces away from the ends of the taper.
    margins = [size // 4 for size in sizes]
    inner = tuple(slice(edge, edge + size) for edge, size in zip(margins, data.shape, strict=True))
    data, is_known, missing = (
        np.pad(part, [(edge, edge) for edge in margins]) for part in (data, ~missing, missing)
    )
    sides = [
        [slice(start, start + size) for start in tile_starts(most, size)]
        for most, size in zip(data.shape, sizes, strict=True)
    ]
    tiles = [box for box in itertools.product(*sides) if missing[box].any()]
    window, axes = np.sqrt(taper(sizes)), tuple(range(1, data.ndim + 1))

    def work(batch: list[Box]) -> Array:
        known = np.stack([is_known[box] for box in batch])
        observed = np.stack([data[box] for box in batch]) * window * known
        spectra = fourier.rfftn(observed, axes=axes, norm="ortho")
        strongest = np.abs(spectra).max(axes, keepdims=True)
        for step in range(_FILL_STEPS):
            amplitude = np.abs(spectra)
            if step % 6 == 0:
                noise = 2 * np.median(amplitude, axes[:-1], keepdims=True)
            spectra *= amplitude > np.maximum(strongest * 0.01 ** ((step + 1) / _FILL_STEPS), noise)
            estimate = fourier.irfftn(spectra, sizes, axes, norm="ortho")
            spectra = fourier.rfftn(np.where(known, observed, estimate), axes=axes, norm="ortho")
        return estimate * window

    sums, weights = np.zeros_like(data), np.zeros_like(data)
    for group in spans(len(tiles), 512) if tiles else ():
        batches = [tiles[group][span] for span in spans(group.stop - group.start, 32)]
        for batch, estimates in zip(batches, parallel_map(work, batches), strict=True):
            for box, estimate in zip(batch, estimates, strict=True):
                sums[box] += estimate
                weights[box] += window**2
    return np.where(missing, sums / np.maximum(weights, 1e-20), data)[inner]


def reinsert(data: Array, missing: Array, estimate: Callable[[Array], Array]) -> Array:
    """Return `estimate` of the data, with the gaps taken from its own last result."""
    if not missing.any():
        return estimate(data)
    result = fill(np.where(missing, np.float32(0), data), missing)
    for _ in range(_REINSERTIONS):
        result = estimate(np.where(missing, result, data))
    return result


def lend_mutes(data: Array, missing: Array) -> Array:
    """Return the data, with each missing sample zero only if the known traces on both sides are."""
    if not missing.any():
        return data
    is_known = ~missing & data.any(axis=-1, keepdims=True)
    places = np.arange(data.shape[-2])[:, None]
    before = np.maximum.accumulate(np.where(is_known, places, 0), axis=-2)
    after = np.minimum.accumulate(np.where(is_known, places, places[-1])[..., ::-1, :], axis=-2)
    is_live = (data != 0) & is_known
    lent = np.take_along_axis(is_live, before, -2) | np.take_along_axis(
        is_live, after[..., ::-1, :], -2
    )
    return np.where(missing, lent | ~is_known.any(axis=-2, keepdims=True), data)
