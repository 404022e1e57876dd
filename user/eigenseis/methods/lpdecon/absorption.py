"""The signal's share of each frequency, and how it changes down the record.

Reflections continue from trace to trace and noise does not. So in frames at the times t, the
product of neighbours along the dip is the signal's power, and the rest is the noise's:

    signal(t, f) = level(t) wavelet(f) exp(-2 pi f t / Q)      (Kjartansson 1979)
    noise(t, f)  = level'(t) spectrum(f)

The levels are free, so that no gain matters. Times are in samples from the middle of the record,
and frequencies are in cycles a sample.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import short_spectra
from eigenseis.dsp.statics import cross_and_power, find_delays
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import TINY, ramp, smooth
from eigenseis.methods.lpdecon.phase import SIGNIFICANCE

#: Coherence is measured on frames of this many samples. Tuned.
FRAME = 64
#: Choosing the dip makes noise this coherent, and signal counts fully from twice that.
_CHANCE = 0.12
#: A spectrum's floor lies below this share of its peak. The noise there is taken to be no more
#: coherent than the second number, since a signal that fades slowly lies there too. Tuned.
_FLOOR, _SMOOTHEST = 0.01, 0.75


class Frames(NamedTuple):
    times: Array
    #: (frame, bin), from 0 Hz to Nyquist.
    signal: Array
    power: Array


def frames_of(runs: list[Array]) -> Frames | None:
    """Return the frames of these runs of neighbouring traces, or None if they are too small.

    Noise that earlier processing has smoothed is coherent too. The floor of the spectrum shows how
    coherent it is, and that much is not counted as signal.
    """
    length = runs[0].shape[1]
    size = min(FRAME, length // 2 * 2)
    cells = [short_spectra(run, size) for run in runs if len(run) > 1 and size >= FRAME // 8]
    if not cells:
        return None
    cross, power = np.sum([cross_and_power(each, find_delays(each)) for each in cells], 0, float)
    total = power.sum(axis=0) + TINY
    is_floor = (total < _FLOOR * total.max()) & (np.arange(len(total)) > total.argmax())
    of_noise = np.median((cross.sum(axis=0) / total)[is_floor]) if is_floor.any() else 0
    signal = power - (power - cross) / (1 - np.clip(of_noise, 0, _SMOOTHEST))
    return Frames(tile_starts(length, size) + (size - length) / 2, signal, power + TINY)


def signal_share(signal: Array, power: Array) -> Array:
    """Return the signal's share of a spectrum. It is 0 from where it first falls to chance."""
    coherence = signal / power
    peak = int(np.argmax(signal * np.abs(coherence)))
    below, above = (np.minimum.accumulate(c) for c in (coherence[peak::-1], coherence[peak:]))
    coherence = np.concatenate([below[:0:-1], above])
    return np.clip(coherence, 0, 1) * ramp(coherence / _CHANCE - 1)


def inverse_quality(frames: Frames) -> float:
    """Return 1 / Q by weighted least squares on the signal's log, or 0 if it is not significant.

    The error comes from the scatter of the frames, since the reflectivity's ripples span many bins.
    """
    _, signal, power = frames
    weights = np.maximum(signal / power, 0) ** 2 + TINY
    weights *= power / (power + _FLOOR**1.5 * power.max(axis=1, keepdims=True))

    def unexplained(values: Array) -> Array:
        """Return what no level by time and no spectrum by frequency explain."""
        for axis in (0, 1) * len(values.T):
            values = values - np.average(values, axis, weights, keepdims=True)
        return values

    loss = unexplained(_log_loss(frames.times, power.shape[1]))
    logs = unexplained(np.log(np.maximum(signal, _CHANCE * power)))
    norm = np.sum(weights * loss**2) + TINY
    slope = np.sum(weights * loss * logs) / norm
    pulls = np.sum(weights * loss * (logs - slope * loss), axis=1)
    # Frames overlap by half, so only every second one is new.
    error = np.sqrt(2 * np.sum(pulls**2)) / norm + TINY
    has_frames = len(pulls) > 2 * SIGNIFICANCE
    return float(slope * ramp(slope / error - SIGNIFICANCE)) if has_frames else 0.0


def _log_loss(times: Array, bins: int) -> Array:
    """Return the (time, bin) log of the power that is left at Q = 1."""
    return -np.pi * times[:, None] * np.linspace(0, 1, bins)


def modelled(frames: Frames, inverse_q: float) -> Frames:
    """Return the frames as the model has them, scaled to one level of signal."""
    times, signal, power = frames
    radius = len(times) // 4
    scale = smooth(power.sum(axis=1, keepdims=True), 1, 0)
    weights = 1 / smooth(power / scale, radius, 0) ** 2
    signal, noise = signal / scale, np.maximum(power - signal, 0) / scale
    loss = np.exp(np.clip(inverse_q * _log_loss(times, power.shape[1]), -FRAME, FRAME))
    wavelet = np.maximum(signal.mean(axis=0), 0) / loss.mean(axis=0) + TINY
    level = smooth(np.maximum(signal, 0).sum(axis=1) + TINY, radius) / (loss @ wavelet)
    shape = level[:, None] * loss
    wavelet = np.maximum((weights * shape * signal).sum(axis=0), 0) + TINY
    wavelet /= (weights * shape**2).sum(axis=0) + TINY
    return Frames(times, shape * wavelet, shape * wavelet + smooth(noise, radius, 0) + TINY)


def dispersion(frequencies: Array, top: float) -> Array:
    """Return the phase shift that undoes one sample of travel at Q = 1 (Futterman 1962).

    The frequency `top` keeps its time, and the lower ones, which have fallen behind, catch up.
    """
    return 2 * frequencies * np.log(top / (frequencies + TINY) + TINY)
