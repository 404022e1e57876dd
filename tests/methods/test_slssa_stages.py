"""Each stage of the default of sfslssa."""

import numpy as np
import pytest

import earth
import eigenseis
import noises
import stacks
from eigenseis.dsp.resampling import Resampling
from eigenseis.linalg.embedding import embed
from eigenseis.methods.slssa import erratic, gaps, noise_model, patches
from eigenseis.methods.slssa.denoise import Whitening, time_gain
from scores import snr
from textbook import misfit

CLEAN = stacks.faulted_stack(21, 1)
WHITE = noises.white(CLEAN.shape, 21).astype("f")
LIVE = np.ones(CLEAN.shape, bool)
TILING = patches.Tiling([12, 12], (16, 64))


def test_the_gain_follows_the_noises_decay():
    decay = np.exp(-np.arange(300) / 120)
    assert np.ptp(np.log(time_gain(WHITE * decay, LIVE) / decay)[30:-30]) < 0.15


def test_the_second_difference_is_nil_on_signal_and_whole_on_noise():
    turns = np.exp(1j * np.random.default_rng(0).uniform(-3, 3, (99, 1)))
    signal = np.cumprod(np.vstack([[1], turns]), axis=0) * np.arange(100)[:, None]
    assert noise_model.second_difference(signal, turns).max() < 1e-12
    assert noise_model.second_difference(WHITE, turns).mean() == pytest.approx(1, 0.05)


def test_the_lower_envelope_passes_under_signal():
    random, spectrum = np.random.default_rng(0), np.linspace(1.5, 0.5, 26)
    rough = (4 * spectrum * random.exponential(size=(60, 20, 26))).astype("f")
    rough[:, 8:11, 4:9] *= 100
    level, found = noise_model.fit_lower_envelope(rough, rough, np.ones((60, 20), bool))
    assert np.median(level) == pytest.approx(4, 0.1)
    assert np.allclose(found, spectrum, 0.2)


@pytest.mark.parametrize("name", earth.QUIET_SURVEYS)
def test_curved_aliased_and_shifted_reflections_do_not_pass_for_noise(name):
    shot = earth.noisy(earth.QUIET_SURVEYS[name], 21, 15)
    gain = earth.gain_of(shot.clean).astype("f")
    model = noise_model.estimate_noise(shot.noisy * gain, np.ones(shot.noisy.shape, bool))
    true = noises.rms((shot.noisy - shot.clean) * gain)
    assert np.median(model.level) == pytest.approx(true, 0.15)
    assert 55 < model.band_top() / shot.dt <= 125


def test_whitening_gives_unit_white_noise_and_is_undone():
    red = 3 * noises.autoregressive(CLEAN.shape, 21).astype("f")
    grid = Resampling(300, 0.3)
    coarse = grid.down(red)
    whitening = Whitening(noise_model.estimate_noise(red, LIVE), grid, coarse)
    white = whitening.apply(coarse)
    assert white.std() == pytest.approx(1, 0.15)
    assert abs(np.mean(white[:, 1:] * white[:, :-1])) < 0.15
    assert misfit(whitening.undo(white), coarse) < 1e-4


def test_the_noise_edge_bounds_the_eigenvalues_of_noise():
    trajectory = embed(WHITE[:27, :75], [12, 12], 1)
    largest = np.linalg.eigvalsh(trajectory @ trajectory.T / trajectory.shape[1])[-1]
    assert 0.7 < largest / patches.noise_edge(*trajectory.shape, 1) < 1.1


def test_shrinking_removes_noise_and_refining_gains_on_that():
    signal = CLEAN / CLEAN.std()
    assert patches.shrink(WHITE, TILING).std() < 0.1
    first = patches.shrink(signal + WHITE, TILING)
    assert 11 < snr(signal, first) < snr(signal, patches.refine(signal + WHITE, first, TILING))


def test_gaps_are_filled():
    missing = (np.arange(100) % 7 == 3)[:, None] & LIVE
    assert snr(CLEAN[missing], gaps.fill(CLEAN * ~missing, missing)[missing]) > 12


def test_bursts_glare_and_first_breaks_do_not():
    shot = earth.noisy(earth.QUIET_SURVEYS["shot at 60 m, statics"], 21, 15).noisy
    live = np.ones(shot.shape, bool)
    assert not erratic.find_glaring(shot, live).any()
    shot[10, 400:420] *= 20
    shot[30] = 10 * shot[31, ::-1].std() * noises.white((700,), 1)
    found = erratic.find_glaring(shot, live)
    assert np.flatnonzero(found.any(axis=1)).tolist() == [10, 30]
    assert found[10, 400:420].all() and found[10].mean() < 0.2 and found[30].all()


def test_the_shot_on_the_trace_at_the_source_is_no_burst():
    shot = earth.noisy(earth.QUIET_SURVEYS["shot at 60 m, statics"], 21, 25).noisy
    shot[23] *= 1 + 100 * np.exp(-np.arange(700) / 12)
    shot[22:26] *= 4 * np.exp(-np.arange(700) / 300)
    assert not erratic.find_glaring(shot, np.ones(shot.shape, bool))[23].any()


def test_what_is_rebuilt_is_never_far_louder_than_the_burst():
    data = WHITE.copy()
    data[40, 100:120] *= 30
    out, found = erratic.around_erratic(data, ~LIVE, lambda gap: data + 1e3 * gap, False)
    assert found[40, 100:120].all() and np.abs(out).max() < 2 * np.abs(data).max()


def test_weaker_bursts_are_found_in_a_residual():
    residual = WHITE.copy()
    residual[40, 100:160] *= 3
    assert np.flatnonzero(erratic.find_erratic(residual, LIVE).any(axis=1)).tolist() == [40]


@pytest.mark.parametrize("dip", [0.5, 1, 1.5, 2, 2.5])
def test_a_model_with_no_noise_comes_back_as_it_is(dip):
    clean = stacks.faulted_stack(1, dip=dip)
    assert misfit(eigenseis.slssa(clean), clean) < 1e-3
