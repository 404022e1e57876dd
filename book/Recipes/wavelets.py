"""Wavelets, as spectra, and events built from them at exact times."""

import numpy as np

from eigenseis.arrays import Array


def ricker(frequencies: Array, peak: float) -> Array:
    """The spectrum of a zero-phase Ricker wavelet."""
    ratio = (frequencies / peak) ** 2
    return ratio * np.exp(1 - ratio)


def minimum_phase(amplitude: Array) -> Array:
    """The minimum-phase spectrum with this amplitude, by folding the cepstrum (Kolmogorov)."""
    cepstrum = np.fft.irfft(np.log(amplitude + 1e-3 * amplitude.max()))
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return amplitude * np.exp(1j * np.fft.rfft(cepstrum).imag)


def mixed_phase(frequencies: Array, peak: float, dt: float) -> Array:
    """A ringing pulse with a causal tail and a weaker anti-causal one, and its peak at time 0."""
    delay = np.exp(-2j * np.pi * frequencies * dt)

    def resonance(lag: Array, frequency: float, cycles: float) -> Array:
        radius = np.exp(-frequency * dt / cycles)
        return 1 / (1 - 2 * radius * np.cos(2 * np.pi * frequency * dt) * lag + (radius * lag) ** 2)

    spectrum = resonance(delay, peak, 0.55) * resonance(1 / delay, 1.8 * peak, 0.3)
    return spectrum * (1 - 0.8 * delay)


def wavelet(name: str, frequencies: Array, peak: float, dt: float) -> Array:
    """The spectrum of a `ricker`, `minimum`, `mixed` or `spike` wavelet that peaks at 1."""
    if name == "spike":
        return np.ones_like(frequencies)
    spectrum = mixed_phase(frequencies, peak, dt) if name == "mixed" else ricker(frequencies, peak)
    spectrum = minimum_phase(spectrum) if name == "minimum" else spectrum
    return spectrum / np.abs(np.fft.irfft(spectrum)).max()


def events(
    times: Array, amplitudes: Array, length: int, dt: float, peak: float, name: str = "ricker"
) -> Array:
    """(..., time) traces from (event, ...) arrival times, which need not fall on samples."""
    fine, size = 8, 2 * length
    amplitudes = np.broadcast_to(amplitudes, times.shape).reshape(len(times), -1)
    position = times.reshape(len(times), -1) / dt * fine
    frequencies = np.fft.rfftfreq(size, dt)
    # Linear interpolation on the fine grid, with its known roll-off divided out.
    shaping = wavelet(name, frequencies, peak, dt) / np.sinc(frequencies * dt / fine) ** 2
    out = np.empty((position.shape[1], length), np.float32)
    for start in range(0, len(out), 256):
        at, strength = position[:, start : start + 256], amplitudes[:, start : start + 256]
        strength = strength * (np.abs(at / fine - length / 2) < 0.75 * length)
        spikes = np.zeros((at.shape[1], size * fine))
        below, trace = np.floor(at).astype(int), np.arange(at.shape[1])
        np.add.at(spikes, (trace, below % (size * fine)), strength * (1 - at + below))
        np.add.at(spikes, (trace, (below + 1) % (size * fine)), strength * (at - below))
        spectra = np.fft.rfft(spikes)[:, : len(frequencies)] * shaping
        out[start : start + 256] = np.fft.irfft(spectra, size)[:, :length]
    return out.reshape(*times.shape[1:], length)
