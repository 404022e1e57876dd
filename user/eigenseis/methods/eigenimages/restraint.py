"""Holding a filter to the noise that there is.

A filter removes r = noise + lost signal. If the noise has the power n at some place, time and
frequency, the best share of r to subtract there is the Wiener weight n / |r|^2. So clean data, a
fault or a crossing event stays as it is, and noise in one band costs no signal in another.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import Gabor
from eigenseis.dsp.windows import TINY, hann, power_of, ramp, smooth
from eigenseis.methods.slssa.denoise import is_too_small, time_gain
from eigenseis.methods.slssa.noise_model import FRAME, NoiseModel, estimate_noise
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.threads import parallel_map, spans

#: The power of r is a mean over this many traces, frames and frequencies to each side. Tuned.
_RADIUS = 2
#: On a clean stack, what is rough within the band is as likely geology, so only the white floor of
#: the noise counts. The rest comes in between these shares of the data's power.
_WHITE_QUANTILE, _CLEAN, _NOISY = 0.25, 0.03, 0.2


def restrained(data: Array, filtered: Array) -> Array:
    if is_too_small(data):
        return filtered
    health = TraceHealth(data)
    is_recorded, scale = health.is_recorded, health.time_scale
    gain = time_gain(data, is_recorded, scale)
    model = estimate_noise(data / gain, is_recorded, scale)
    gabor = Gabor(data.shape[-1], scale * FRAME)
    spectrum = _trusted_spectrum(model, float(np.square(data / gain).mean()))
    spectrum = np.interp(np.fft.rfftfreq(gabor.window), model.frequencies(), spectrum)
    spectrum = (spectrum * np.square(hann(gabor.window)).mean()).astype("f")
    removed, levels = (
        each.reshape(-1, *data.shape[-2:]) for each in ((data - filtered) / gain, model.level)
    )

    def noise_in(lines: slice) -> Array:
        noise = np.square(levels[lines].take(gabor.centres, -1, mode="clip"))[..., None] * spectrum
        cells = gabor.forward(removed[lines].reshape(-1, data.shape[-1]))
        power = power_of(cells).reshape(noise.shape)
        for axis in (-3, -2, -1):
            power = smooth(power, _RADIUS, axis)
        weights = noise / (np.maximum(power, noise) + TINY)
        return gabor.inverse(cells * weights.reshape(cells.shape))

    batches = spans(len(removed), (1 << 18) // removed[0].size)
    return data - np.concatenate(parallel_map(noise_in, batches)).reshape(data.shape) * gain


def _trusted_spectrum(model: NoiseModel, data_power: float) -> Array:
    """Return the noise's white floor, and as much of the rest as the data are noisy."""
    white = np.minimum(model.spectrum, min(np.quantile(model.spectrum, _WHITE_QUANTILE), 1))
    noise_share = np.square(model.level).mean() / (data_power + TINY)
    return white + (model.spectrum - white) * ramp((noise_share - _CLEAN) / (_NOISY - _CLEAN))
