"""The dominant period of a record, in samples. It sets the length of every window."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, power_of, smooth

#: Amplitudes are evened out over one of so many parts of the record, which holds as many periods.
_PARTS = 8
#: No time counts as weaker than this share of the loudest, which is -40 dB.
_SILENT = 1e-4
#: The period is measured on about this many traces.
_ENOUGH = 128
#: No time counts as weaker than this share of its trace's power, and this quantile of the spectrum
#: is the floor of the noise. Tuned.
_QUIETEST, _FLOOR = 1e-3, 0.2
#: The shortest period that is taken, and that of a record with no spectrum.
_SHORTEST_PERIOD, _BLANK_PERIOD = 3, 8.0
#: A wild trace counts for no more than this many times the power at this quantile of the traces.
_WILD, _LOUD = 4, 0.9
#: The energy's level is smoothed over one of so many parts of the record. The first bins are drift,
#: and a record is taken to hold at least so many periods.
_LEVEL_PARTS, _DRIFT, _FEWEST_PERIODS = 10, 3, 6


def dominant_period(data: Array) -> float:
    """Return the period of the mean frequency, with the amplitudes evened out first."""
    traces = data.reshape(-1, data.shape[-1])
    traces, length = traces[:: max(1, len(traces) // _ENOUGH)], data.shape[-1]
    power = np.square(traces)
    level = smooth(power, length // _PARTS) + _QUIETEST * power.mean(axis=-1, keepdims=True) + TINY
    spectra = fourier.rfft(traces / np.sqrt(level), norm="ortho")
    spectrum = power_of(spectra).mean(axis=0, dtype=float)
    # Squared, so that a broad floor of noise counts for little.
    weights = np.square(np.maximum(spectrum - np.quantile(spectrum, _FLOOR), 0))
    if not weights[1:].any():
        return _BLANK_PERIOD
    period = weights.sum() / (weights @ np.fft.rfftfreq(length))
    return float(np.clip(period, _SHORTEST_PERIOD, max(length / _PARTS, _SHORTEST_PERIOD)))


def energy_period(traces: Array) -> float:
    """Return the period of the frequency that halves the energy, with all times counted alike.

    It follows the strongest waves, which `dominant_period` evens out. The search for ground roll
    needs that: with the other period, it missed the ground roll of a field shot and of a model.
    """
    centred = traces - traces.mean(axis=1, keepdims=True)
    length, power = traces.shape[1], np.square(centred)
    of_trace = power.mean(axis=1, keepdims=True)
    gain = np.minimum(1, _WILD * np.quantile(of_trace, _LOUD) / (of_trace + TINY))
    level = smooth(gain[:, 0] @ power, length // _LEVEL_PARTS)
    gain = np.sqrt(gain) / np.sqrt(level + _SILENT * level.max() + TINY)
    # NumPy's transform spares `join` the import of SciPy.
    spectra = np.fft.rfft(centred * gain)
    shares = np.cumsum(power_of(spectra[:, _DRIFT:]).sum(axis=0, dtype=float))
    median = _DRIFT + np.searchsorted(shares, shares[-1] / 2)
    return float(np.clip(length / median, _SHORTEST_PERIOD, length / _FEWEST_PERIODS))
