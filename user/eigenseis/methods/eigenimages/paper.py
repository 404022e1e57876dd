"""Eigenimages of neighbouring traces (Martins, Porsani and Silva)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.dips import Steering
from eigenseis.dsp.neighbours import window_members
from eigenseis.dsp.windows import TINY, hann, mean_period, smooth, window_starts
from eigenseis.linalg.eigen import decompose
from eigenseis.threads import parallel_map, spans

CROSS = 5


class Windows(NamedTuple):
    traces: int  # in 2-D
    samples: int = 0  # 0 for the whole trace
    period: float = 0  # of the data in samples, to follow the dip; 0 not to


def filter_traces(data: Array, core: slice, windows: Windows, rank: int) -> Array:
    """The traces or lines of `core`, each from the first `rank` eigenimages of its window."""

    def first_images(frames: Array) -> Array:
        values, vectors = decompose(_gram(frames))
        weights = vectors[..., 0, :rank]
        if windows.samples and rank < values.shape[-1]:
            weights = weights * _shrinkage(values, rank, frames.shape[-1])
        mixing = np.einsum("...k,...jk->...j", weights, vectors[..., :rank])
        trace = (mixing[..., None, :].astype(np.float32) @ frames)[..., 0, :]
        return trace * _taper(frames.shape[-1]) if windows.samples else trace

    return _sweep(data, core, windows, first_images)


def magnitude(data: Array, core: slice, windows: Windows, images: slice) -> Array:
    """The sum over `images` of the square of each trace's sample in them."""

    def squares(frames: Array) -> Array:
        vectors = decompose(_gram(frames.astype(np.float64)))[1][..., images]
        mixing = (vectors * vectors[..., :1, :]).swapaxes(-1, -2)
        parts = np.ascontiguousarray(mixing, np.float32) @ frames
        return np.einsum("...kt,...kt->...t", parts, parts)

    return _sweep(data, core, windows, squares)


def normalised(energy: Array, data: Array) -> Array:
    """As a share of the trace's own energy, both over about two periods."""
    radius = round(1.5 * mean_period(data))
    power = np.square(data)
    # The floor keeps the quiet between reflections from reading as a fault.
    floor = 0.05 * smooth(power, 6 * radius) + 1e-6 * power.mean(axis=-1, keepdims=True) + TINY
    return smooth(energy, radius) / (smooth(power, radius) + floor)


def centred(attribute: Array, count: int, core: slice, size: int) -> Array:
    """Of the `core` of `count` traces or lines: each edge trace takes its window's centre's value.

    Off centre, a trace differs from its window by any gradual change, and would read as a fault.
    """

    def centres(count: int) -> Array:
        arm = min(size if attribute.ndim == 2 else 3, count)
        return window_starts(count, arm) + arm // 2

    rows = np.clip(centres(count)[core] - core.start, 0, len(attribute) - 1)
    return (
        attribute[rows] if attribute.ndim == 2 else attribute[rows][:, centres(attribute.shape[1])]
    )


def singular_values(data: Array, core: slice, size: int) -> Array:
    """(..., trace, eigenimage), padded with zeros where the data is narrower than the window."""
    traces, members = data.reshape(-1, data.shape[-1]), _members(data, core, size)
    out = np.zeros((len(members), size))

    def work(span: slice) -> None:
        gram = _gram(traces[members[span]].astype(np.float64))
        out[span, : members.shape[1]] = np.sqrt(decompose(gram)[0])

    parallel_map(work, spans(len(members), 32))
    return out.reshape(*data[core].shape[:-1], size)


def _members(data: Array, core: slice, size: int) -> Array:
    members = window_members(data.shape[:-1], size)
    return members.reshape(len(data), -1, members.shape[1])[core].reshape(-1, members.shape[1])


def _gram(frames: Array) -> Array:
    # The copy keeps NumPy from its symmetric product, which is slower on small matrices.
    return frames @ frames.copy().swapaxes(-1, -2)


def _shrinkage(values: Array, rank: int, length: int) -> Array:
    """Weights for the kept eigenimages, with the noise judged from the dropped ones.

    Noise alone makes a first eigenvalue of about twice the others. The square spares strong events.
    """
    noise = values[..., rank:].mean(axis=-1, keepdims=True)
    return np.maximum(1 - np.square(1.9 * noise / (values[..., :rank] + TINY)), 0)


def _taper(length: int) -> Array:
    """Its squares sum to 1 at half overlap."""
    return np.sqrt(hann(length))


def _sweep(
    data: Array, core: slice, windows: Windows, of_frames: Callable[[Array], Array]
) -> Array:
    """`of_frames` turns (..., member, time) into (..., time); frames in time are then summed."""
    length = data.shape[-1]
    traces, members = data.reshape(-1, length), _members(data, core, windows.traces)
    is_steered = windows.period and members.shape[1] > 1
    read = Steering(data, windows.period).read if is_steered else traces.__getitem__
    hop = min(windows.samples, 2 * length) // 2
    out = np.empty((len(members), length), np.float32)

    def work(span: slice) -> None:
        stack = read(members[span])
        if not hop:
            out[span] = of_frames(stack)
            return
        padded = np.pad(stack, ((0, 0), (0, 0), (hop, hop + -length % hop)))
        frames = sliding_window_view(padded, 2 * hop, axis=2)[:, :, ::hop].swapaxes(1, 2)
        parts = of_frames(np.multiply(frames, _taper(2 * hop), order="C"))
        sums = parts[:, :-1, hop:] + parts[:, 1:, :hop]
        out[span] = sums.reshape(len(sums), -1)[:, :length]

    parallel_map(work, spans(len(members), (1 << 18) // (members.shape[1] * length)))
    return out.reshape(data[core].shape)
