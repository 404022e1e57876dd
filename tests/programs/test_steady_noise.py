"""Hum, noisy channels and bias; and that no default harms a clean record."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import conditions
import earth
import eigenseis
import noises
import stacks
from eigenseis.methods.slssa.channels import without_channel_noise
from eigenseis.methods.ssatx.sinusoid import fit_sinusoid
from eigenseis.methods.traces.health import TraceHealth
from rivals import bandpass
from scores import share_lost, snr

SURVEY = earth.QUIET_SURVEYS["shot at 25 m"]
SHOT = earth.noisy(SURVEY, 5, 25)
DATA, DT, LEVEL = SHOT.noisy, SHOT.dt, conditions.late_level(SHOT.clean)


def line(hertz, seed=0, drift=0.0):
    random, times = np.random.default_rng(seed), DT * np.arange(DATA.shape[1])
    waves = np.cos(2 * np.pi * (hertz * times + random.random((len(DATA), 1))))
    return 2 * LEVEL * waves * random.lognormal(0, 0.5, (len(DATA), 1)) * (1 + drift * times)


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_goes_with_its_aliased_harmonics(mains):
    hum = 2 * LEVEL * conditions.hum(DATA.shape, DT, 5, mains)
    out, [found] = eigenseis.ssatx(DATA + hum, dt=DT, hum=True, chosen=True)
    assert earth.gained_snr(DATA, out) > 24
    assert found["strongest_line"] == pytest.approx(mains, rel=0.006)


@pytest.mark.parametrize("seed", [1, 3])
def test_the_fifth_harmonic_goes_though_it_lies_at_nyquist(seed):
    shot = earth.noisy(SURVEY._replace(dt=0.002, length=1200), seed, 40)
    hum = 3 * conditions.late_level(shot.clean) * conditions.hum(shot.noisy.shape, 0.002, seed)
    out = eigenseis.ssatx(shot.noisy + hum, dt=0.002, hum=True)
    assert earth.gained_snr(shot.noisy, out) > 25


@pytest.mark.parametrize("seed", [2, 4, 13])
def test_the_mains_are_found_under_a_hammer_shot_s_ground_roll(seed):
    shot = conditions.raw_shot(earth.SURVEYS["hammer, filled"], seed)
    _, [found] = eigenseis.ssatx(shot.noisy, dt=shot.dt, hum=True, chosen=True)
    assert found["strongest_line"] == pytest.approx(50, rel=0.01)


def test_a_harmonic_is_found_under_a_hammer_shot_s_reflections():
    shot = conditions.raw_shot(earth.SURVEYS["hammer, 1 m"], 3)
    _, [found] = eigenseis.ssatx(shot.noisy, dt=shot.dt, hum=True, chosen=True)
    assert found["hum"][:2] == pytest.approx([50, 150], rel=0.01)


def test_a_wave_that_crosses_the_spread_is_kept_out_of_a_sinusoid():
    times, random = np.arange(600), np.random.default_rng(7)
    waves = np.cos(2 * np.pi * (0.05 * times + random.random((40, 1))))
    wave = 10 * bandpass(noises.white((1, 800), 7), 1, 0.03, 0.08)[0]
    data = (waves + wave[times + 3 * np.arange(40)[:, None]]).astype("f")
    pair = np.array([np.cos(2 * np.pi * 0.05 * times), np.sin(2 * np.pi * 0.05 * times)])
    plain = np.linalg.lstsq(pair.T, data.T, rcond=None)[0].T @ pair
    fitted = fit_sinusoid(data, data != 0, 0.05, np.zeros_like(data)).waves
    assert snr(waves, fitted) > snr(waves, plain) + 3


@settings(max_examples=20, deadline=None, derandomize=True)
@given(st.integers(1, 9), st.integers(64, 300), st.floats(0, 0.5), st.integers(0, 99))
def test_a_sinusoid_is_finite_under_any_mutes(count, length, frequency, seed):
    is_live = np.arange(length) >= np.random.default_rng(seed).integers(0, 2 * length, (count, 1))
    data = (noises.white((count, length), seed) * is_live).astype("f")
    fitted = fit_sinusoid(data, is_live, frequency, np.zeros_like(data))
    assert np.isfinite(fitted.waves).all() and not fitted.waves[~is_live.any(axis=1)].any()


@pytest.mark.parametrize("frequency", [0.002, 0.13, 0.4985])
def test_a_sinusoid_is_fitted_where_its_own_band_is_quiet(frequency):
    times, random = np.arange(1000), np.random.default_rng(6)
    phases = 2 * np.pi * random.random((2, 12, 1))
    waves = np.cos(2 * np.pi * frequency * times + phases[0])
    # A burst in the line's band, and one outside it that is louder, fill the record between them.
    bursts = np.pad(np.hanning(500), (0, 500)) * 5 * np.cos(2 * np.pi * frequency * times)
    bursts = bursts + np.pad(np.hanning(500), (500, 0)) * 50 * np.cos(2 * times + phases[1])
    is_recorded = times >= 10 * np.arange(12)[:, None]
    data = ((waves + bursts + 0.01 * noises.white(waves.shape, 6)) * is_recorded).astype("f")
    assert snr(waves, fit_sinusoid(data, is_recorded, frequency, np.zeros_like(data)).waves) > 25


@settings(max_examples=6, deadline=None, derandomize=True)
@given(st.floats(12, 110), st.floats(0, 0.3))
def test_any_line_goes_though_it_drifts(hertz, drift):
    out = eigenseis.ssatx(DATA + line(hertz, 1, drift), dt=DT, hum=True)
    assert earth.gained_snr(DATA, out) > 20


def test_a_line_goes_though_each_channel_swells_in_its_own_way():
    phases = np.random.default_rng(3).uniform(0, 6, (len(DATA), 1))
    swell = 1 + 0.6 * np.sin(np.linspace(0, 3, DATA.shape[1]) + phases)
    out = eigenseis.ssatx(DATA + 3 * swell * line(16.7), dt=DT, hum=True)
    assert earth.gained_snr(DATA, out) > 15


def test_a_line_goes_though_its_frequency_wanders():
    times, phases = DT * np.arange(DATA.shape[1]), np.random.default_rng(4).random((len(DATA), 1))
    wander = 0.7 * np.sin(7 * (times / times[-1] - 0.5))
    hum = 3 * LEVEL * np.cos(2 * np.pi * (59.9 * times + phases) + wander)
    assert earth.gained_snr(DATA, eigenseis.ssatx(DATA + hum, dt=DT, hum=True)) > 18


def test_waves_in_a_line_s_band_are_no_drift():
    shot = earth.rolling(earth.SURVEYS["hammer, 1 m"], 41)
    hum = 3 * conditions.late_level(shot.clean) * conditions.hum(shot.noisy.shape, shot.dt, 41)
    out = eigenseis.ssatx(shot.noisy + hum, dt=shot.dt, hum=True)
    assert earth.gained_snr(shot.noisy, out) > 22


def test_a_line_on_one_channel_keeps_its_own_frequency():
    hum = 2 * line(43) * (np.arange(len(DATA)) == 7)[:, None]
    _, [found] = eigenseis.ssatx(DATA + hum, dt=DT, hum=True, chosen=True)
    assert found["strongest_line"] == pytest.approx(43, abs=0.005)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_very_loud_hum_goes_and_no_other_line_is_made_up(seed):
    shot = earth.noisy(SURVEY._replace(dt=0.004, length=750), seed, 40)
    hum = 100 * conditions.late_level(shot.clean) * conditions.hum(shot.noisy.shape, 0.004, seed)
    out, [found] = eigenseis.ssatx(shot.noisy + hum, dt=0.004, hum=True, chosen=True)
    assert earth.gained_snr(shot.noisy, out) > 20 and len(found["hum"]) == 3


def test_a_shot_with_no_hum_is_untouched():
    assert earth.gained_snr(DATA, eigenseis.ssatx(DATA, dt=DT, hum=True)) == 60


def test_only_the_named_line_goes():
    kept = DATA + line(41, 2)
    out = eigenseis.ssatx(kept + line(16.7), dt=DT, hum=[16.7])
    assert earth.gained_snr(kept, out) > 20


@pytest.mark.parametrize("seed", [1, 2])
def test_noisy_channels_are_mended_better_than_by_zeroing(seed):
    rumble = 5 * LEVEL * conditions.noisy_channels(DATA.shape, DT, seed, SURVEY.peak)
    is_noisy = rumble.any(axis=1, keepdims=True)
    out, [found] = eigenseis.slssa(DATA + rumble, chosen=True)
    assert earth.gained_snr(DATA, out) > earth.gained_snr(DATA, DATA * ~is_noisy) + 2
    assert found["noisy_channels"] == is_noisy.sum()


def test_noisy_channels_are_mended_under_a_top_mute():
    is_live = DT * np.arange(DATA.shape[1]) > SHOT.offsets[:, None] / 1500
    rumble = 5 * LEVEL * conditions.noisy_channels(DATA.shape, DT, 1, SURVEY.peak)
    out = eigenseis.slssa((DATA + rumble) * is_live)
    assert earth.gained_snr(DATA * is_live, out) > 10 and not out[~is_live].any()


def test_loud_traces_that_fade_are_no_noisy_channels():
    fading = np.exp(-6 * np.linspace(0, 1, DATA.shape[1]))
    scatter = 30 * LEVEL * noises.white(DATA.shape, 3) * (np.arange(len(DATA)) < 15)[:, None]
    _, [found] = eigenseis.slssa((DATA + scatter) * fading, chosen=True)
    assert found["noisy_channels"] == 0


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(8, 20), st.integers(0, 999), st.floats(0, 0.8))
def test_any_pattern_of_loud_and_muted_channels_is_borne(count, seed, muted_share):
    random = np.random.default_rng(seed)
    fading = np.exp(-random.uniform(0, 3, (count, 1)) * np.linspace(0, 1, 300) ** 4)
    data = noises.white((count, 300), seed) * random.lognormal(0, 1, (count, 1)) * fading
    is_live = np.arange(300) >= 300 * muted_share * random.random((count, 1))
    data = (data * is_live).astype("f")
    out, is_noisy = without_channel_noise(TraceHealth(data))
    assert np.array_equal(out[~is_noisy], data[~is_noisy]) and is_noisy.sum() <= count // 2
    assert np.square(out).sum() <= 1.01 * np.square(data).sum()


def test_a_bright_zone_of_a_stack_is_no_noisy_stretch():
    clean = stacks.uneven_layers(5, (100, 400)) * (1 + 3 * np.hanning(100)[:, None] ** 12)
    noisy = clean + 0.1 * noises.rms(clean) * noises.white(clean.shape, 5)
    assert snr(noisy, without_channel_noise(TraceHealth(noisy.astype("f")))[0]) > 25


def test_low_frequency_noise_goes_after_the_ground_roll():
    shot = earth.rolling(earth.SURVEYS["30 m, aliased"], 5)
    gain = earth.gain_of(shot.clean)
    noisy = shot.noisy + 0.4 * noises.white(shot.noisy.shape, 5) / gain
    filtered = eigenseis.ftx(noisy, dt=shot.dt, offset=shot.offsets)
    is_ahead = shot.dt * np.arange(len(gain)) < np.abs(shot.offsets)[:, None] / 2500
    before, after = (
        noises.rms(bandpass(each * gain, shot.dt, 0, 17)[is_ahead])
        for each in (filtered, eigenseis.slssa(filtered))
    )
    # The first breaks ring into this window, and alone give 0.39, so a half would ask for two
    # thirds of the noise to go. If the noise's level is taken inside the cone, nothing goes.
    assert after < 0.65 * before


def test_a_bias_is_kept_and_changes_nothing_else():
    stack = eigenseis.example("stack")[0]
    assert snr(eigenseis.slssa(stack), eigenseis.slssa(stack + 100) - 100) > 25


@pytest.mark.parametrize("name", ["ssatx", "eigfilt", "slssa"])
def test_no_default_harms_a_clean_shot_or_stack(name):
    method = getattr(eigenseis, name)
    assert share_lost(DATA, method(DATA, dt=DT)) < 0.03
    clean = stacks.faulted_stack(5, 2)
    assert snr(clean, method(noises.add_at(clean, noises.white(clean.shape, 5), 20), dt=DT)) > 20


def test_noise_in_one_band_costs_eigfilt_no_reflections_in_another():
    humming = DATA + 3 * line(60)
    before, after = (bandpass(each, DT, 5, 40) for each in (humming, eigenseis.eigfilt(humming)))
    assert share_lost(before, after) < 0.1


def test_data_with_no_noise_come_back():
    clean = eigenseis.example("stack", clean=True)[0]
    assert snr(clean, eigenseis.slssa(clean)) > 40


def test_the_chain_cleans_a_raw_shot():
    shot = conditions.raw_shot(earth.SURVEYS["10 m, below the band"], 5)
    data = eigenseis.ssatx(shot.noisy, dt=shot.dt, hum=True)
    data = eigenseis.slssa(eigenseis.ftx(data, dt=shot.dt, offset=shot.offsets))
    assert earth.gained_snr(shot.clean, data) > earth.gained_snr(shot.clean, shot.noisy) + 23


@pytest.mark.parametrize(("name", "seed"), [("5 m, in the band", 3), ("15 m, weak", 1)])
def test_a_stretch_among_the_first_breaks_is_mended_after_the_ground_roll(name, seed):
    shot = conditions.raw_shot(earth.SURVEYS[name], seed)
    data = eigenseis.ssatx(shot.noisy, dt=shot.dt, hum=True)
    out, [found] = eigenseis.slssa(
        eigenseis.ftx(data, dt=shot.dt, offset=shot.offsets), chosen=True
    )
    assert abs(found["noisy_channels"] - len(data) // 8) <= 1
    # The conventional flow of the scores reaches 5.6 dB on this ground.
    assert earth.gained_snr(shot.clean, out) > 6


@pytest.mark.parametrize(("seed", "level"), [(5, 3), (6, 0), (13, 3), (16, 8)])
def test_the_first_breaks_beside_the_source_are_no_noisy_channels(seed, level):
    shot = earth.noisy(earth.QUIET_SURVEYS["shot at 60 m, statics"], seed, level)
    _, [found] = eigenseis.slssa(shot.noisy, chosen=True)
    assert not found.get("noisy_channels")
