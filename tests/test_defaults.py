"""What the programs must reach with no parameters. The seeds are not those of the benchmark."""

from functools import partial

import numpy as np
import pytest

import eigenseis
import field
import noises
import random_noise
import roll_removal
import shots as shot_models
import stacks
import structure
import tuning
from scores import bandwidth, continuity, correlation, lag, roc_area, snr

PROBLEMS = random_noise.problems()
FAULTS = [name for name, problem in PROBLEMS.items() if problem.is_near is not None]


@pytest.mark.parametrize("name", FAULTS)
def test_slssa_beats_tuned_f_x_filters_also_at_the_fault(name):
    problem = PROBLEMS[name]
    clean, noisy = problem.make(21)
    out, near = eigenseis.slssa(noisy), problem.is_near
    for rival in (tuning.fx_decon, tuning.fx_mssa):
        best = rival(noisy, clean, problem.dt)
        assert snr(clean, out) > best.score + 1
        assert snr(clean[near], out[near]) > snr(clean[near], best.samples[near])


@pytest.mark.parametrize("name", ["folded cube, white noise", *FAULTS[:2]])
def test_slssa_returns_clean_data_and_copes_with_gaps_and_bursts(name):
    clean, noisy = PROBLEMS[name].make(21)
    assert snr(clean, random_noise.bare(clean)) > 30
    usual = snr(clean, random_noise.bare(noisy))
    assert usual > 12
    assert snr(clean, random_noise.bare(noises.add_erratic(noisy, 21), robust=True)) > usual - 2
    _, gapped, known = random_noise.with_gaps(PROBLEMS[name], 21)
    assert snr(clean[~known], random_noise.bare(gapped, mask=known)[~known]) > 9


def test_slssa_with_no_gain_a_mute_and_dead_traces():
    clean, noisy = PROBLEMS["dip 1, chaotic noise"].make(21)
    live = np.arange(300) > np.arange(100)[:, None] // 2
    live[[9, 40, 41]] = False
    decay = (1 + np.arange(300) / 20) ** -2
    assert snr(clean * live, eigenseis.slssa(noisy * live * decay) / decay) > 16


def test_slssa_with_uneven_traces():
    clean, noisy = PROBLEMS["dip 1, chaotic noise"].make(21)
    levels = np.exp(0.5 * np.random.default_rng(21).standard_normal((100, 1)) - 0.25)
    assert snr(clean, eigenseis.slssa(clean + (noisy - clean) * levels)) > 18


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


def test_slssa_on_a_field_stack(shared):
    clean, noisy = PROBLEMS["F3, white noise"].make(21)
    assert snr(clean, eigenseis.slssa(noisy)) > tuning.fx_mssa(noisy, clean, 0.004).score + 1


@pytest.mark.parametrize("kind", shot_models.KINDS)
def test_ground_roll_goes_and_a_clean_gather_stays(kind):
    shot = shot_models.KINDS[kind](21)
    fan = tuning.fk_fan(shot.noisy, shot.clean, shot.dt, np.diff(shot.offsets).mean()).score
    steered = eigenseis.svdfd(shot.noisy, dt=shot.dt, steer=True, offset=shot.offsets)
    assert snr(shot.clean, steered) > max(fan, 17)
    assert snr(shot.clean, eigenseis.ftx(shot.noisy, dt=shot.dt)) > max(fan, 15)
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


def test_ftx_on_field_shots(shared):
    for shot in field.shots():
        row = roll_removal.recorded(shot, [1])
        assert row["out of the cone"] > 10, shot.name
        assert row["lead at 1x"] > 3, shot.name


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


def test_lpdecon_on_field_stacks(shared):
    for name, stack in field.stacks():
        out = eigenseis.lpdecon(stack)
        assert bandwidth(out, 0.004) > 1.05 * bandwidth(stack, 0.004), name
        assert continuity(out) >= continuity(stack), name
        assert (lag(stack, out)[:, stack.any(axis=1)].T == (0, 1)).all(), name


@pytest.mark.parametrize("program", ["sfslssa", "sfftx", "sfsvdfd", "sfeigfilt dim=2", "sfssatx"])
def test_the_reported_choices_repeat_the_run(sh, shots, program):
    eigenseis.write("one.rsf", shots[0], d1=0.004)
    chosen = sh(f"< one.rsf {program} verb=y > bare.rsf").stderr.rpartition(": ")[2].strip()
    sh(f"< one.rsf {program} {chosen} > again.rsf")
    bare, header = eigenseis.read("bare.rsf")
    assert "=" in chosen and chosen in header["history"]
    assert snr(bare, eigenseis.read("again.rsf")[0]) > 35
