"""Scores of the defaults on records that need one correction or another. Higher is better."""

import numpy as np
import pytest

import conditions
import earth
import eigenseis
import field
import noises
import random_noise
import stacks
from scores import band_correlation, by_quarter, correlation, snr


def _needs_field_data():
    if not field.DATA.is_dir():
        pytest.skip("the outside data is absent")


def hum(name, loudness, seed, traces=None):
    """The hum is on so many traces, or on all."""
    shot = earth.noisy(earth.SURVEYS[name], seed, 25)
    waves = conditions.hum(shot.noisy.shape, shot.dt, seed) * conditions.late_level(shot.clean)
    waves[traces:] *= traces is None
    out = eigenseis.ssatx(shot.noisy + loudness * waves, dt=shot.dt, hum=True)
    return earth.gained_snr(shot.noisy, out)


def untouched(name, program, **more):
    """The SNR of a field shot against itself, after a program that has little to take from it."""
    _needs_field_data()
    shot = field.record(name)
    return earth.gained_snr(shot.noisy, getattr(eigenseis, program)(shot.noisy, dt=shot.dt, **more))


def quiet(name, level):
    shot = earth.noisy(earth.QUIET_SURVEYS[name], 1, level)
    return earth.gained_snr(shot.clean, eigenseis.slssa(shot.noisy))


def rumble(name, strength):
    survey = earth.QUIET_SURVEYS[name]
    shot = earth.noisy(survey, 1, 25)
    noise = conditions.noisy_channels(shot.noisy.shape, shot.dt, 1, survey.peak)
    out = eigenseis.slssa(shot.noisy + strength * conditions.late_level(shot.clean) * noise)
    return earth.gained_snr(shot.noisy, out)


def with_bursts(name, seed):
    clean, noisy = random_noise.problems()[name].make(seed)
    return snr(clean, random_noise.default(noises.add_erratic(noisy, seed)))


def spikes(phase, density, seed):
    truth, data = stacks.band_limited(seed, phase, density)
    return 100 * band_correlation(truth, eigenseis.lpdecon(data))


def absorbed(quality, density, is_dispersed):
    truth, data = stacks.absorbed(1, quality, density, is_dispersed)
    return 100 * np.mean(by_quarter(truth, eigenseis.lpdecon(data)))


def loud_trace(gain):
    truth, data = stacks.band_limited(1, "minimum", 0.3)
    data[0] = gain * data.std() * noises.autoregressive(data[:1].shape, 1)
    return 100 * band_correlation(truth[1:], eigenseis.lpdecon(data)[1:])


def tied(name):
    """The correlation of a field stack with itself after deconvolution, in percent."""
    _needs_field_data()
    data = dict(field.stacks())[name]
    return 100 * correlation(data, eigenseis.lpdecon(data))
