"""Holding a deconvolution to what the data can bear.

A prediction-error filter whitens noise as gladly as signal, and on dense reflectivity its phase is
arbitrary. Reflections continue from trace to trace, which tells how far the band can be widened.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, fast_length, hann, ramp, smooth

#: Below this correlation between neighbours, it says nothing of the noise.
_LEAST_CONTINUITY = 0.2
#: The filter's phase is kept if it lowers the output's mean |sample| / RMS by this factor.
_SPARSER = 0.93
#: Below and above the strongest frequency: the share of its power from which whitening fades.
_WATER_LEVELS = (0.15, 0.01)
_LONGEST_REACH = 128


def reach_of(length: int) -> int:
    """The guarded filter's coefficients a side."""
    return max(1, min(length // 6, _LONGEST_REACH))


def guarded(traces: Array, neighbours: Array, error_filter: Array, slack: float) -> Array:
    """The filter, reshaped so that the traces match their `neighbours` as before, less `slack`.

    It leaves the RMS as it is. Lag 0 is in the middle of both filters.
    """
    length, reach = traces.shape[1], reach_of(traces.shape[1])
    size = 2 * fast_length(length // 2 + max(reach, len(error_filter)) + 1)
    # The cut at a trace's end is alike on all traces, and would pass for signal at every frequency.
    taper = ramp(np.minimum(np.arange(1, length + 1), np.arange(length, 0, -1)) / 12)
    spectra, others = (np.fft.rfft(part * taper, size) for part in (traces, neighbours))
    power = (np.square(np.abs(spectra)) + np.square(np.abs(others))).mean(axis=0) / 2 + TINY
    cross = (spectra * others.conj()).real.mean(axis=0)
    radius, before = max(1, size // reach), float(cross.sum() / power.sum())
    envelope, response = smooth(power, radius), _response(error_filter, size)
    if not _phase_helps(spectra, response, size, length):
        levels = np.where(np.arange(len(envelope)) < envelope.argmax(), *_WATER_LEVELS)
        response = 1 / np.sqrt(envelope + smooth(levels, radius) * envelope.max())

    def shortened(response: Array) -> Array:
        taps = np.roll(np.fft.irfft(response, size), reach)[: 2 * reach + 1]
        return taps * np.minimum(2 * hann(2 * reach + 1), 1)

    def continuity(taps: Array) -> float:
        gain = np.square(np.abs(_response(taps, size)))
        return float(gain @ cross / (gain @ power + TINY))

    taps = shortened(response)
    if before > _LEAST_CONTINUITY:
        coherence = np.maximum(smooth(cross, radius) / envelope, 0)
        gain = np.square(np.abs(response)) + TINY
        peak = int(np.argmax(coherence * (envelope > 0.1 * envelope.max())))
        is_signal = ramp(coherence / before / 0.6)
        # The input's own spectrum, to fall back on: it leaves no hole, and loses no continuity.
        floor = 0.5 * np.minimum(gain[envelope.argmax()] / gain, 1)
        # Of all spectra with one continuity, the widest follows the coherence less a constant.
        for span in np.geomspace(4, 0.002, 80):
            shape = np.clip(1 - (coherence[peak] - _without_holes(coherence, peak)) / span, 0, 1)
            shape = np.maximum(shape * min(1, 50 * span), floor) * is_signal
            taps = shortened(response * smooth(np.sqrt(shape), radius // 2))
            if continuity(taps) >= before - slack:
                break
    gain = np.square(np.abs(_response(taps, size)))
    return taps * np.sqrt(power.sum() / (gain @ power + TINY))


def _without_holes(values: Array, peak: int) -> Array:
    """Never rising away from the peak."""
    below, above = (np.minimum.accumulate(side) for side in (values[peak::-1], values[peak:]))
    return np.concatenate([below[:0:-1], above])


def _response(taps: Array, size: int) -> Array:
    return np.fft.rfft(np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2)))


def _phase_helps(spectra: Array, response: Array, size: int, length: int) -> bool:
    with_phase, without = (
        np.fft.irfft(spectra * gain, size)[:, :length] for gain in (response, np.abs(response))
    )
    is_upright = np.square(np.abs(spectra)).sum(axis=0) @ response.real > 0
    return bool(is_upright and np.abs(with_phase).sum() < _SPARSER * np.abs(without).sum())
