"""SSA of a batch of series without their trajectory matrices.

Both steps work along the diagonals of a window x window matrix, and need 2 window <= length + 1.
"""

import numpy as np
from numpy.lib.stride_tricks import as_strided, sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.windows import coverage, fast_length


def diagonals(padded: Array, first: int, count: int) -> Array:
    """A view whose [b, i, d] is padded[b, i, first + i + d]."""
    batch, row, column = padded.strides
    return as_strided(
        padded[..., first:], (*padded.shape[:2], count), (batch, row + column, column)
    )


def lag_covariance(series: Array, window: int) -> Array:
    """T T' for each series' trajectory matrix T: its first row by FFT, the rest by recurrence."""
    count, length = series.shape
    columns, size = length - window + 1, fast_length(length)
    cross = np.fft.rfft(series, size) * np.fft.rfft(series[:, :columns], size).conj()
    padded = np.pad(series, ((0, 0), (0, window)))
    lagged = sliding_window_view(padded, window, axis=1)
    leaving, entering = slice(0, window - 1), slice(columns, length)
    steps = np.empty((count, window, window))
    steps[:, 0] = np.fft.irfft(cross, size)[:, :window]
    np.multiply(series[:, entering, None], lagged[:, entering], out=steps[:, 1:])
    steps[:, 1:] -= series[:, leaving, None] * lagged[:, leaving]
    upper = np.zeros((count, window, 2 * window))
    np.cumsum(steps, axis=1, out=diagonals(upper, 0, window))
    upper = upper[..., :window]
    covariance = upper + upper.swapaxes(1, 2)
    np.einsum("bii->bi", covariance)[...] /= 2
    return covariance


def reconstruct(series: Array, projectors: Array) -> Array:
    """The anti-diagonal means of P T: a convolution, whose kernel changes only near the ends."""
    count, length = series.shape
    window = projectors.shape[-1]
    side, taps = window - 1, 2 * window - 1
    padded = np.zeros((count, window, window + 2 * side))
    padded[..., side : side + window] = projectors
    partial = np.cumsum(diagonals(padded, 0, taps), axis=1)
    kernel = partial[:, -1]
    size = fast_length(length + taps)
    spectrum = np.fft.rfft(series, size) * np.fft.rfft(kernel[:, ::-1], size)
    sums = np.fft.irfft(spectrum, size)[:, side : side + length]
    around = sliding_window_view(np.pad(series, ((0, 0), (side, side))), taps, axis=1)
    sums[:, :side] = np.einsum("bid,bid->bi", partial[:, :side], around[:, :side])
    tail = slice(length - side, length)
    sums[:, tail] -= np.einsum("bid,bid->bi", partial[:, :side], around[:, tail])
    return sums / coverage(length, window)
