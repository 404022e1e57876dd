"""The bands of a shot gather: where to look for ground roll, and where there is none."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, hann, ramp, smooth

#: The shares of the coherent spectrum that lie below and within the reference band.
_REFERENCE_SHARES = (0.7, 0.95)
#: Ground roll is looked for up to this many times the centre of the low-frequency energy.
_REACH = 3.0


def power_spectrum(gather: Array) -> Array:
    return np.square(np.abs(np.fft.rfft(gather, norm="ortho"))).sum(axis=0, dtype=float)


def reference_band(gather: Array, dt: float) -> tuple[float, float]:
    """The upper part of the coherent band, with each place in the gather counted alike."""
    length, power = gather.shape[1], power_spectrum(gather)
    median = np.fft.rfftfreq(length)[np.searchsorted(np.cumsum(power), power.sum() / 2)]
    size = int(np.clip(2 / max(median, 1e-9), 16, max(length // 8, 16)))
    frames = sliding_window_view(gather, size, axis=1)[:, :: size // 2]
    spectra = np.fft.rfft(frames * hann(size), norm="ortho")
    cells = np.square(np.abs(spectra))
    around = smooth(smooth(cells[1:] + cells[:-1], 4, 0), 1, 2) / 2
    coherent = smooth(np.abs(smooth(spectra[1:] * spectra[:-1].conj(), 4, 0)), 1, 2)
    total = around.sum(axis=2, keepdims=True)
    # An empty place in a synthetic is coherent too, but must not count.
    floor = 1e-4 * smooth(total.mean(axis=0, keepdims=True), 4, 1) + TINY
    weights = coherent * ramp((coherent / (around + TINY) - 0.6) / 0.3) / (total + floor)
    shares = np.cumsum(weights.sum(axis=(0, 1), dtype=float) + TINY)
    edges = (np.arange(len(shares)) + 0.5) / (size * dt)
    low, high = np.interp(_REFERENCE_SHARES, shares / shares[-1], edges)
    return float(low), float(max(high, 1.3 * low))


def search_limit(gather: Array, dt: float, reference: float) -> float:
    """In Hz, and at most about the bottom of the `reference` band.

    A mean over the energy, and no threshold, so that like shots get like limits.
    """
    power = power_spectrum(gather)[1:]
    bins = np.arange(1, len(power) + 1)
    # Favours the low frequencies, but not the drift in the first few bins.
    weights = power * (bins / (bins**2 + 64.0)) ** 2 + TINY
    centre = np.exp(weights @ np.log(bins) / weights.sum()) / (gather.shape[1] * dt)
    return float(f"{np.clip(_REACH * centre, 0.4 * reference, 1.05 * reference):.4g}")
