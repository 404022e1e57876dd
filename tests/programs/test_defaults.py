"""What the programs must reach with no parameters. The seeds are not those of the benchmark."""

from functools import partial

import numpy as np
import pytest

import earth
import eigenseis
import field
import noises
import random_noise
import rivals
import shots as shot_models
import stacks
import structure
from scores import (
    band_change,
    band_correlation,
    bandwidth,
    continuity,
    correlation,
    lag,
    roc_area,
    snr,
)

PROBLEMS = random_noise.problems()
FAULTS = [name for name, problem in PROBLEMS.items() if problem.is_near is not None]
# The bars below are the scores of the best rival on seed 21, as `book/Recipes/tuning.py` tunes it.
#: f-x deconvolution or MSSA: on the whole stack, and beside the fault.
BEST_ON_FAULTS = {
    "flat fault, chaotic noise": (16.6, 8.0),
    "dip 1, chaotic noise": (16.2, 8.2),
    "dip 0.5, red noise": (10.4, 4.0),
    "flat fault, in-band noise": (15.7, 6.3),
    "dip 1, white noise": (9.2, 3.3),
}
#: A low-cut or an f-k fan: on the whole shot, and beyond the nearest 15 % of its traces.
BEST_ON_SHOTS = {
    "10 m, below the band": (11.4, 12.7),
    "30 m, aliased": (4.1, 4.7),
    "5 m, in the band": (9.9, 11.7),
    "hammer, 1 m": (7.8, 8.2),
    "3-D, four lines": (4.7, 4.8),
    "hammer, filled": (11.3, 10.8),
    "15 m, weak": (14.6, 17.1),
}
#: f-x MSSA on F3, an f-k fan on the simple shot that suits it best, and Wiener-Levinson by phase.
BEST_ON_F3, BEST_FAN = 8.5, 17.0
BEST_WIENER = {"minimum": 0.967, "rotated": 0.941, "mixed": 0.728}


@pytest.mark.parametrize("name", FAULTS)
def test_slssa_beats_tuned_f_x_filters_also_at_the_fault(name):
    problem = PROBLEMS[name]
    clean, noisy = problem.make(21)
    out, near = eigenseis.slssa(noisy), problem.is_near
    assert snr(clean, out) > BEST_ON_FAULTS[name][0] + 1
    assert snr(clean[near], out[near]) > BEST_ON_FAULTS[name][1]


@pytest.mark.parametrize("name", ["folded cube, white noise", *FAULTS[:2]])
@pytest.mark.slow
def test_slssa_returns_clean_data_and_copes_with_gaps_and_bursts(name):
    clean, noisy = PROBLEMS[name].make(21)
    assert snr(clean, random_noise.default(clean)) > 30
    usual = snr(clean, random_noise.default(noisy))
    assert usual > 12
    assert snr(clean, random_noise.default(noises.add_erratic(noisy, 21), robust=True)) > usual - 2
    assert snr(clean, random_noise.default(noises.add_erratic(noisy, 21))) > usual - 4
    assert snr(clean, random_noise.default(noises.add_erratic(noisy, 21), robust=False)) < usual - 8
    _, gapped, known = random_noise.with_gaps(PROBLEMS[name], 21)
    assert snr(clean[~known], random_noise.default(gapped, mask=known)[~known]) > 9


def test_slssa_with_no_gain_a_mute_and_dead_traces():
    clean, noisy = PROBLEMS["dip 1, chaotic noise"].make(21)
    live = np.arange(300) > np.arange(100)[:, None] // 2
    live[[9, 40, 41]] = False
    decay = (1 + np.arange(300) / 20) ** -2
    assert snr(clean * live, eigenseis.slssa(noisy * live * decay) / decay) > 16


def test_slssa_with_uneven_traces():
    clean, noisy = PROBLEMS["dip 1, chaotic noise"].make(21)
    levels = np.exp(0.5 * np.random.default_rng(21).standard_normal((100, 1)) - 0.25)
    assert snr(clean, eigenseis.slssa(clean + (noisy - clean) * levels)) > 17


@pytest.mark.parametrize(
    "method", [eigenseis.slssa, eigenseis.ftx, partial(eigenseis.svdfd, steer=True)]
)
def test_nothing_is_added_to_a_weak_trace_or_before_the_first_breaks(method):
    shot = shot_models.dense_shot(21)
    data = noises.add_at(shot.noisy, noises.white(shot.noisy.shape, 21), 20)
    after = np.arange(data.shape[1]) - 5 * np.arange(len(data))[:, None]
    data[after < 0] *= 1e-4
    data[30] *= 1e-4
    out = method(data, dt=shot.dt)
    for quiet in (after < -150, 30):
        assert noises.rms(out[quiet]) < 1.5 * noises.rms(data[quiet])


@pytest.mark.parametrize("name", earth.QUIET_SURVEYS)
def test_slssa_on_shots_gains_at_any_noise_and_spares_a_clean_one(name):
    for level, gain in ((3, 6), (15, 3)):
        shot = earth.noisy(earth.QUIET_SURVEYS[name], 21, level)
        assert earth.gained_snr(shot.clean, eigenseis.slssa(shot.noisy)) > level + gain
    assert earth.gained_snr(shot.clean, eigenseis.slssa(shot.clean)) > 25


@pytest.mark.parametrize("times", [4, 8])
def test_slssa_spares_a_finely_sampled_hammer_record(times):
    shot = earth.rolling(earth.SURVEYS["hammer, 1 m"], 21).noisy[:48:2]
    fine = np.fft.irfft(np.fft.rfft(shot, 1800), times * 1800)[:, : times * 900]
    gain = earth.gain_of(fine)
    noisy = noises.add_at(fine * gain, noises.white(fine.shape, 21), 20) / gain
    assert earth.gained_snr(fine, eigenseis.slssa(noisy)) > 24


def test_slssa_on_a_field_stack(shared):
    clean, noisy = PROBLEMS["F3, white noise"].make(21)
    assert snr(clean, eigenseis.slssa(noisy)) > BEST_ON_F3 + 1


@pytest.mark.parametrize("kind", shot_models.KINDS)
def test_ground_roll_goes_and_a_clean_gather_stays(kind):
    shot = shot_models.KINDS[kind](21)
    steered = eigenseis.svdfd(shot.noisy, dt=shot.dt, steer=True, offset=shot.offsets)
    assert snr(shot.clean, steered) > BEST_FAN
    assert snr(shot.clean, eigenseis.ftx(shot.noisy, dt=shot.dt)) > BEST_FAN
    for quiet in (shot.clean, noises.add_at(shot.clean, noises.white(shot.clean.shape, 21), 6)):
        assert snr(quiet, eigenseis.ftx(quiet, dt=shot.dt)) > 25


def test_ftx_with_no_gain_a_mute_and_dead_traces():
    shot = shot_models.aliased_shot(21)
    times = shot.dt * np.arange(1000)
    weights = (times > shot.offsets[:, None] / 3500) / (times + 0.2)
    weights[[5, 30, 31]] = 0
    assert snr(shot.clean * weights, eigenseis.ftx(shot.noisy * weights, dt=shot.dt)) > 11


def test_steered_svdfd_adds_no_noise_late_in_a_shot_with_no_gain():
    shot = shot_models.dense_shot(21)
    decay = (shot.dt * np.arange(shot.clean.shape[1]) + 0.1) ** -2
    out = eigenseis.svdfd(shot.noisy * decay, dt=shot.dt, steer=True, offset=shot.offsets)
    assert snr(shot.clean, out / decay) > 16


@pytest.mark.parametrize("name", earth.SURVEYS)
def test_ground_roll_goes_from_field_like_shots_and_nothing_else(name):
    shot = earth.rolling(earth.SURVEYS[name], 21)
    (whole, beyond), distances = BEST_ON_SHOTS[name], np.abs(shot.offsets)
    is_far = distances > np.quantile(distances, 0.15)
    # Up to the end of the first period, on the traces that ground roll reaches later.
    first = np.abs(shot.offsets)[:, None] / earth.FIRST_BREAK_SPEED
    is_ahead = shot.dt * np.arange(shot.clean.shape[1]) < first + 1.5 / earth.SURVEYS[name].peak
    is_ahead &= first > max(np.median(first), 1.5 / earth.SURVEYS[name].peak)
    for method in (eigenseis.ftx, partial(eigenseis.svdfd, steer=True)):
        for offsets in (shot.offsets, None):
            out = method(shot.noisy, dt=shot.dt, offset=offsets)
            assert earth.gained_snr(shot.clean[is_far], out[is_far]) > beyond + 5
            # Beside the source, the ground roll that overlaps the first breaks stays with them.
            assert earth.gained_snr(shot.clean, out) > whole - 2
            assert not is_ahead.any() or snr(shot.noisy[is_ahead], out[is_ahead]) > 25
            assert np.array_equal(method(shot.clean, dt=shot.dt, offset=offsets), shot.clean)


def test_a_humming_channel_is_no_ground_roll():
    shot = earth.rolling(earth.SURVEYS["10 m, below the band"], 21).clean
    shot[50] += 20 * shot.std() * np.sin(2 * np.pi * 8 * 0.002 * np.arange(900))
    out, found = eigenseis.ftx(shot, dt=0.002, chosen=True)
    assert np.array_equal(out, shot)
    assert found[0]["ground_roll"] is False


def test_given_limits_alone_keep_their_meaning():
    shot = shot_models.dense_shot(21)
    given = {"dt": shot.dt, "offset": shot.offsets}
    out, found = eigenseis.ftx(shot.noisy, vmax=900, chosen=True, **given)
    assert 14 < found[0]["fmax"] < 20
    assert np.array_equal(out, eigenseis.ftx(shot.noisy, vmax=900, fmax=found[0]["fmax"], **given))
    removed = shot.noisy - eigenseis.ftx(shot.noisy, fmax=8, **given)
    assert band_change(shot.noisy, removed, shot.dt, 4, 7) > -1
    assert band_change(shot.noisy, removed, shot.dt, 14, 40) < -20


def test_ftx_on_field_shots(shared):
    for shot in field.shots():
        if shot.name.startswith(("oz", "dune")):
            assert field.taken_from_cone(shot, eigenseis.ftx(shot.samples, dt=shot.dt)) > 10
    # A mute or a band from the data must stay below the reflections.
    assert 14 < eigenseis.svdfd(shared / "field/oz25.su", chosen=True)[1][0]["fhi"] < 35


@pytest.mark.parametrize("shape", [(240, 200), (30, 90, 80)])
@pytest.mark.parametrize(("smear", "lead"), [(0.5, 0), (3, 0.03)])
def test_eigmag_beats_semblance(shape, smear, lead):
    cut, distance = stacks.with_faults(stacks.uneven_layers(21, shape), 21, smear)
    best = max(roc_area(rivals.semblance(cut, radius), distance, far=5) for radius in (6, 12, 24))
    assert roc_area(eigenseis.eigmag(cut), distance, far=5) > best + lead


def test_eigmag_finds_a_fault_and_not_dip_or_edges():
    model = partial(stacks.folded_cube, 21, (24, 40, 150))
    clean, distance = model()
    found = eigenseis.eigmag(clean)
    assert roc_area(found, distance) > 0.99
    noisy = noises.add_at(clean, noises.white(clean.shape, 21), 6)
    assert roc_area(eigenseis.eigmag(noisy), distance) > 0.95
    assert eigenseis.eigmag(model(throw=0).samples).max() < 0.2 * np.median(found[distance < 0.5])


@pytest.mark.parametrize("dip", [0, 1, 2])
@pytest.mark.parametrize("level", [20, 0])
def test_eigfilt_keeps_dip_and_is_no_worse_than_the_paper(dip, level):
    clean = stacks.faulted_stack(21, dip)
    noisy = noises.add_at(clean, noises.white(clean.shape, 21), level)
    out = eigenseis.eigfilt(noisy)
    assert snr(clean, out) > snr(clean, eigenseis.eigfilt(noisy, **structure.PAPER))
    assert np.vdot(out, clean) > 0.85 * np.vdot(clean, clean)


def test_lpdecon_finds_sparse_reflectivity():
    truth, data = stacks.sparse_traces(21)
    assert correlation(truth, eigenseis.lpdecon(data)) > 0.99


@pytest.mark.parametrize("phase", stacks.PHASES)
def test_lpdecon_keeps_up_with_a_tuned_wiener_filter_on_a_noisy_band(phase):
    truth, data = stacks.band_limited(21, phase, 0.05)
    assert band_correlation(truth, eigenseis.lpdecon(data)) > BEST_WIENER[phase] - 0.02


def test_lpdecon_on_field_stacks(shared):
    for name, stack in field.stacks():
        out = eigenseis.lpdecon(stack)
        assert bandwidth(out, 0.004) > 1.2 * bandwidth(stack, 0.004), name
        assert continuity(out) > 0.7, name
        assert (lag(stack, out)[:, stack.any(axis=1)].T == (0, 1)).all(), name
