"""Scores of the defaults on records that need one correction or another. Higher is better."""

import numpy as np
import pytest

import conditions
import earth
import eigenseis
import field
import grounds
import noises
import random_noise
import shots
import stacks
from eigenseis.dsp.windows import local_power
from scores import band_correlation, by_quarter, correlation, decibels, share_lost, snr


def _needs_field_data():
    if not field.DATA.is_dir():
        pytest.skip("the outside data is absent")


def _ftx(shot, other=0, has_offsets=True, **more):
    offsets = shot.offsets if has_offsets and shot.offsets.any() else None
    return eigenseis.ftx(shot.noisy + other, dt=shot.dt, offset=offsets, **more)


def roll(name, condition, has_offsets):
    survey = earth.SURVEYS[name]
    shot, other, judged = dict(conditions.everyday(earth.rolling(survey, 1), 1, survey.peak))[
        condition
    ]
    return earth.gained_snr(shot.clean[judged], _ftx(shot, other, has_offsets)[judged])


def ground(name, seed):
    shot = grounds.GROUNDS[name](seed)[0]
    return earth.gained_snr(shot.clean, _ftx(shot))


def sparse(kind):
    shot = shots.KINDS[kind](1)
    return snr(shot.clean, _ftx(shot))


def air(name):
    shot = grounds.with_air_wave(name, 1)[0]
    return earth.gained_snr(shot.clean, _ftx(shot))


def spared(name, condition, has_offsets, vroll=None):
    """The percentage of the reflections that is kept, of a field shot with no ground roll."""
    _needs_field_data()
    shot, other, judged = dict(conditions.everyday(field.record(name), 1, 25))[condition]
    out = _ftx(shot, other, has_offsets, vroll=vroll)
    return 100 - 100 * abs(share_lost(shot.clean[judged], out[judged]))


def taken(name, has_offsets):
    """How far a field shot with ground roll is turned down, in dB and under its own AGC."""
    _needs_field_data()
    data, header = eigenseis.read(field.DATA / f"shots/{name}.su")
    data = data - data.mean(axis=1, keepdims=True)
    out = _ftx(shots.Shot(data, data, header["offset"], header["d1"]), 0, has_offsets)
    gain = (local_power(data, data.shape[1] / 12) + 1e-9 * data.var()) ** -0.5
    return decibels(data * gain, out * gain)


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


def chain(name):
    shot = conditions.raw_shot(earth.SURVEYS[name], 1)
    return earth.gained_snr(shot.clean, eigenseis.slssa(_ftx(shot)))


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
