"""Measures of a result."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import short_spectra
from eigenseis.dsp.windows import blurred, hann, power_of, ramp, smooth

#: The SNR in dB that stands for a record that came back whole.
WHOLE = 60.0


def decibels(numerator: Array, denominator: Array) -> float:
    """The ratio of two arrays' energies."""
    energies = [np.sum(np.square(part, dtype=float)) + 1e-300 for part in (numerator, denominator)]
    return float(10 * np.log10(energies[0] / energies[1]))


def snr(clean: Array, output: Array) -> float:
    return decibels(clean, clean - output)


def correlation(first: Array, second: Array) -> float:
    first, second = first.ravel().astype(float), second.ravel().astype(float)
    return float(first @ second / np.sqrt((first @ first) * (second @ second)))


def band_correlation(reflectivity: Array, output: Array) -> float:
    """From 6 to 70 Hz at 4 ms, at the lag where it is largest in size. It keeps its sign."""
    size = 2 * output.shape[-1]
    frequencies = np.fft.rfftfreq(size, 0.004)
    band = ramp((frequencies - 3) / 7) * ramp((80 - frequencies) / 25)
    wanted, found = (np.fft.rfft(each, size) * band for each in (reflectivity, output))
    # By eighths of a sample.
    lags = np.fft.irfft((found * wanted.conj()).sum(axis=0), 8 * size) * 4 * size
    return float(lags[np.abs(lags).argmax()] / np.linalg.norm(wanted) / np.linalg.norm(found))


def by_quarter(reflectivity: Array, output: Array) -> Array:
    """Return `band_correlation` in each quarter of the record, each at its own lag."""
    quarters = np.arange(output.shape[-1]) * 4 // output.shape[-1] == np.arange(4)[:, None]
    return np.array([band_correlation(reflectivity * each, output * each) for each in quarters])


def continuity(line: Array) -> float:
    """The correlation of each trace with the next."""
    return correlation(line[..., 1:, :], line[..., :-1, :])


def bandwidth(line: Array, dt: float) -> float:
    """In Hz: the width of the flat spectrum that has the same spread of power."""
    power = np.mean(np.abs(np.fft.rfft(line.reshape(-1, line.shape[-1]))) ** 2, axis=0)
    power = power.astype(float)
    return float(power.sum() ** 2 / (power**2).sum() / (line.shape[-1] * dt))


def lag(before: Array, after: Array, most: int = 20) -> Array:
    """For each trace, the lag of the strongest correlation, and its sign: (2, trace)."""
    size = 2 * before.shape[-1]
    cross = np.fft.irfft(np.fft.rfft(after, size) * np.fft.rfft(before, size).conj(), size)
    near = np.roll(cross, most, axis=-1)[..., : 2 * most + 1].reshape(-1, 2 * most + 1)
    best = np.abs(near).argmax(axis=1)
    return np.stack([best - most, np.sign(near[np.arange(len(near)), best])])


def roc_area(attribute: Array, fault_distance: Array, near: float = 1.0, far: float = 3.0) -> float:
    """The chance that a sample within `near` traces of a fault outranks one beyond `far`."""
    on, off = attribute[fault_distance <= near], np.sort(attribute[fault_distance > far])
    below = np.searchsorted(off, on, "left") + np.searchsorted(off, on, "right")
    return float(below.mean() / (2 * len(off)))


def share_lost(before: Array, after: Array) -> float:
    """Of a record's coherent amplitude: how much was removed, with all times counted alike.

    Coherent is what the two neighbours of each short-time spectrum foretell of it, so that the
    record's own random noise does not count.
    """
    level = np.sqrt(smooth(np.square(before).mean(axis=0), before.shape[1] // 16))
    # A record that was padded with zeros ends where they start.
    end = np.flatnonzero(before.any(axis=0))[-1] + 1
    before, after, level = before[:, :end], after[:, :end], level[:end]
    gain = 1 / np.maximum.accumulate(level[::-1])[::-1]
    loudness = np.linalg.norm(before * gain, axis=1, keepdims=True)
    gain = gain / np.maximum(loudness, np.median(loudness))
    size = before.shape[1] // 24 * 2
    cells, removed = (short_spectra(each * gain, size) for each in (before, before - after))
    step = blurred(cells[1:] * cells[:-1].conj(), 6) / (blurred(power_of(cells), 6)[1:] + 1e-30)
    foretold = step[:-1] * cells[:-2] + step[1:].conj() * cells[2:]
    return float(np.vdot(foretold, removed[1:-1]).real / np.vdot(foretold, cells[1:-1]).real)


def between_events(clean: Array, output: Array) -> float:
    """In dB: the output's energy where the clean data is silent, against the clean energy."""
    power = smooth(np.square(clean), clean.shape[-1] // 100)
    return decibels(output[power < 1e-4 * power.max()], clean)


def band_change(before: Array, after: Array, dt: float, flo: float, fhi: float) -> float:
    """In dB: how the energy in a band changed."""
    length = before.shape[-1]
    frequencies, taper = np.fft.rfftfreq(length, dt), np.sqrt(hann(length))
    band = (frequencies >= flo) & (frequencies <= fhi)
    return decibels(*(np.abs(np.fft.rfft(data * taper))[..., band] for data in (after, before)))


def breaks_spoilt(before: Array, after: Array, picks: Array, dt: float) -> Array:
    """Return which traces lost a fifth of their amplitude in the 8 ms after their picks."""
    since = dt * np.arange(before.shape[1]) - picks[:, None]
    window = before * ((since >= 0) & (since < 0.008))
    return np.asarray((window * after).sum(axis=1) < 0.8 * (window * before).sum(axis=1))
