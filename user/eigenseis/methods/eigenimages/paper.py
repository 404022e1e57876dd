"""Eigenimages of neighbouring traces (Martins, Porsani and Silva).

The traces of a window are the rows of D = sum of s[k] u[k] v[k]'. Each term is an eigenimage.
The filter keeps a trace's row of the first eigenimages, and the magnitude (the paper's equation 6)
sums the squares of its samples in the later ones.
"""

from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.tiles import window_members
from eigenseis.linalg.eigen import decompose
from eigenseis.methods.eigenimages.frames import Windows, frame_taper, gram, map_frames
from eigenseis.threads import parallel_map, spans

#: The paper's window in a cube: a trace and its four neighbours.
CROSS = 5


def filter_traces(
    data: Array,
    core: slice,
    windows: Windows,
    rank: int,
    weighting: Callable[[Array, int], Array] | None = None,
) -> Array:
    """Return the traces or lines of `core`, each from the first `rank` eigenimages of its window.

    A `weighting` gives each of those a weight, from all the eigenvalues and the rank.
    """

    def first_images(frames: Array) -> Array:
        values, vectors = decompose(gram(frames))
        weights = vectors[..., 0, :rank]
        if weighting and rank < values.shape[-1]:
            weights = weights * weighting(values, rank)
        mixing = np.einsum("...k,...jk->...j", weights, vectors[..., :rank])
        trace = (mixing[..., None, :].astype(np.float32) @ frames)[..., 0, :]
        return trace * frame_taper(frames.shape[-1]) if windows.samples else trace

    return _sweep(data, core, windows, first_images)


def magnitude(data: Array, core: slice, windows: Windows, images: slice) -> Array:
    """Return the sum over `images` of the square of each trace's sample in them."""

    def squares(frames: Array) -> Array:
        vectors = decompose(gram(frames.astype(np.float64)))[1][..., images]
        mixing = (vectors * vectors[..., :1, :]).swapaxes(-1, -2)
        parts = np.ascontiguousarray(mixing, np.float32) @ frames
        return np.einsum("...kt,...kt->...t", parts, parts)

    return _sweep(data, core, windows, squares)


def singular_values(data: Array, core: slice, size: int) -> Array:
    """Return (..., trace, eigenimage) values, padded with zeros where the data is narrower than the
    window.
    """
    traces, members = data.reshape(-1, data.shape[-1]), _members(data, core, size)
    out = np.zeros((len(members), size))

    def work(span: slice) -> None:
        grams = gram(traces[members[span]].astype(np.float64))
        out[span, : members.shape[1]] = np.sqrt(decompose(grams)[0])

    parallel_map(work, spans(len(members), 32))
    return out.reshape(*data[core].shape[:-1], size)


def _members(data: Array, core: slice, size: int) -> Array:
    members = window_members(data.shape[:-1], size)
    return members.reshape(len(data), -1, members.shape[1])[core].reshape(-1, members.shape[1])


def _sweep(
    data: Array, core: slice, windows: Windows, of_frames: Callable[[Array], Array]
) -> Array:
    """Return the result for each trace of the core.

    `of_frames` turns (..., member, time) into (..., time); frames in time are then summed.
    """
    length = data.shape[-1]

    def summed(frames: Array) -> Array:
        parts, hop = of_frames(frames), frames.shape[-1] // 2
        sums = parts[:, :-1, hop:] + parts[:, 1:, :hop] if parts.shape[1] > 1 else parts
        return sums.reshape(len(sums), -1)[:, :length].astype(np.float32, copy=False)

    members = _members(data, core, windows.traces)
    return map_frames(data, members, windows, summed).reshape(data[core].shape)
