"""SSA of a batch of series without their trajectory matrices.

Both steps work along the diagonals of a window x window matrix, and need 2 window <= length + 1.
"""

import itertools

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import coverage


def diagonals(padded: Array, first: int, count: int) -> Array:
    """Return a view whose [b, i, d] is padded[b, i, first + i + d]."""
    batch, row, column = padded.strides
    strides = batch, row + column, column
    return as_strided(padded[..., first:], (*padded.shape[:2], count), strides)


def _accumulate_rows(matrices: Array) -> Array:
    """Return the running sums down each matrix, in place. np.cumsum takes four times as long."""
    for before, row in itertools.pairwise(matrices.swapaxes(0, 1)):
        row += before
    return matrices


def lag_covariance(series: Array, window: int) -> Array:
    """Return T T' for each trajectory matrix T: its first row by FFT, the rest by recurrence."""
    count, length = series.shape
    columns, size = length - window + 1, fourier.next_fast_len(length, real=True)
    cross = fourier.rfft(series, size) * fourier.rfft(series[:, :columns], size).conj()
    padded = np.pad(series, ((0, 0), (0, window)))
    lagged = sliding_window_view(padded, window, axis=1)
    leaving, entering = slice(0, window - 1), slice(columns, length)
    upper = np.zeros((count, window, 2 * window), series.dtype)
    steps = diagonals(upper, 0, window)
    steps[:, 0] = fourier.irfft(cross, size)[:, :window]
    np.multiply(series[:, entering, None], lagged[:, entering], out=steps[:, 1:])
    steps[:, 1:] -= series[:, leaving, None] * lagged[:, leaving]
    _accumulate_rows(steps)
    upper = upper[..., :window]
    covariance = upper + upper.swapaxes(1, 2)
    np.einsum("bii->bi", covariance)[...] /= 2
    return covariance


def reconstruct(series: Array, projectors: Array) -> Array:
    """Return the anti-diagonal means of P T: a convolution, but for the ends."""
    count, length = series.shape
    window = projectors.shape[-1]
    side, taps = window - 1, 2 * window - 1
    padded = np.zeros((count, window, window + 2 * side), series.dtype)
    padded[..., side : side + window] = projectors
    partial = _accumulate_rows(diagonals(padded, 0, taps))
    kernel = partial[:, -1]
    size = fourier.next_fast_len(length + taps, real=True)
    spectrum = fourier.rfft(series, size) * fourier.rfft(kernel[:, ::-1], size)
    sums = fourier.irfft(spectrum, size)[:, side : side + length]
    around = sliding_window_view(np.pad(series, ((0, 0), (side, side))), taps, axis=1)
    sums[:, :side] = np.einsum("bid,bid->bi", partial[:, :side], around[:, :side])
    tail = slice(length - side, length)
    sums[:, tail] -= np.einsum("bid,bid->bi", partial[:, :side], around[:, tail])
    return sums / coverage(length, window)
