"""The signal's velocity: found on any ground, given by vsignal=, and checked in every run."""

import warnings
from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import earth
import eigenseis
import field
import grounds
import roll_removal
from conditions import everyday
from eigenseis.errors import InputError
from noises import white
from scores import share_lost, snr
from shots import Mode, dense_shot, ground_roll, hyperbolas

METHODS = [eigenseis.ftx, partial(eigenseis.svdfd, steer=True)]
LAND = "air-wave hammer-cross hammer-end hammer-split humming oz05 oz08 oz09 oz19 slow-soil yuan"


@pytest.fixture
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def through(shot, method=eigenseis.ftx, **more):
    out, found = method(shot.noisy, dt=shot.dt, offset=shot.offsets, chosen=True, **more)
    # Beside the source, ground roll that overlaps the first breaks stays with them.
    far = np.abs(shot.offsets) > np.quantile(np.abs(shot.offsets), 0.2)
    return earth.gained_snr(shot.clean[far], out[far]), found[0]


@pytest.mark.parametrize("name", grounds.GROUNDS)
def test_the_velocity_is_found_on_any_ground(name, no_warnings):
    shot, slowest = grounds.GROUNDS[name](21)
    score, found = through(shot)
    assert 0.8 < found["vsignal"] / slowest < 1.35
    # A higher velocity widens the cone, and so raises the low-cut on a short spread.
    assert score > max(through(shot, vsignal=slowest)[0] - 3.5, 9)


@pytest.mark.parametrize("method", METHODS)
def test_nothing_overrules_vsignal_and_giving_what_was_found_repeats_the_run(method):
    shot = grounds.GROUNDS["shear waves, 1 m"](21)[0]
    score, found = through(shot, method)
    assert through(shot, method, vsignal=found["vsignal"])[0] == score
    for vroll in (40, 200):
        found = through(shot, method, vsignal=231, vroll=vroll)[1]
        assert (found["vsignal"], found["fastest"]) == (231, vroll)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("wrong", [{"vsignal": 1000}, {"vroll": 600}])
def test_lost_first_arrivals_are_a_warning_that_names_vsignal(method, wrong):
    with pytest.warns(UserWarning, match="first arrivals went into the removed part.*vsignal="):
        through(grounds.GROUNDS["shear waves, 1 m"](21)[0], method, **wrong)


def test_offsets_that_make_the_cone_too_fast_are_a_warning():
    shot = earth.rolling(earth.SURVEYS["10 m, below the band"], 21)
    with pytest.warns(UserWarning, match="faster than any surface wave.*geometry"):
        through(shot._replace(offsets=10 * shot.offsets))


def test_vsignal_is_refused_where_it_would_do_nothing_or_has_the_wrong_unit():
    shot = dense_shot(21)
    with pytest.raises(InputError, match="vsignal= is in traces/s"):
        eigenseis.ftx(shot.noisy, dt=shot.dt, vsignal=1800)
    with pytest.raises(InputError, match="does not go with vmax="):
        through(shot, vsignal=1800, vmax=900)
    with pytest.raises(InputError, match="vsignal= needs steer=y"):
        through(shot, eigenseis.svdfd, vsignal=1800)


@pytest.mark.parametrize("seed", range(3))
def test_ground_roll_is_no_first_arrival_on_a_noisy_shot_with_no_direct_wave(seed):
    offsets = 25.0 * np.arange(48) - 588
    signal = hyperbolas(offsets, 500, 0.004, seed, 32, "ricker", 6)
    signal = signal / np.abs(signal).max() + 0.1 * white(signal.shape, seed)
    roll = ground_roll(offsets, 500, 0.004, [Mode(4, 16, 700, 400)], seed)
    roll *= 8 / np.abs(roll).max()
    out = eigenseis.ftx(signal + roll, dt=0.004, offset=offsets)
    assert (out - signal).std() < 0.2 * roll.std()


def test_an_unclear_velocity_removes_nothing_and_is_said(sh):
    noise = np.random.default_rng(0).standard_normal((48, 500)).astype("f")
    eigenseis.write("in.rsf", noise, d1=0.002, o2=10, d2=10)
    assert "velocity is unclear" in sh("< in.rsf sfftx verb=y > out.rsf").stderr
    assert np.array_equal(eigenseis.read("out.rsf")[0], noise)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sampled_from([*list(earth.SURVEYS)[:4], "sparse"]), st.integers(0, 99), st.booleans())
@pytest.mark.slow
def test_jitter_or_one_trace_fewer_changes_little(name, seed, drops_a_trace):
    shot = dense_shot(seed) if name == "sparse" else earth.rolling(earth.SURVEYS[name], seed)
    rows = slice(-1) if drops_a_trace else slice(None)
    jitter = np.random.default_rng(seed).uniform(-1e-3, 1e-3, len(shot.offsets))
    usual = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)[rows]
    moved = eigenseis.ftx(shot.noisy[rows], dt=shot.dt, offset=(shot.offsets + jitter)[rows])
    # A gain would blow up the silence between the events of the sparse shot.
    score = snr if name == "sparse" else earth.gained_snr
    scores = [score(shot.clean[rows], each) for each in (usual, moved)]
    assert np.ptp(scores) < 1


@pytest.mark.parametrize("name", ["5 m, in the band", "hammer, 1 m"])
def test_the_least_steady_shots_differ_only_where_the_record_cuts_the_ground_roll(name):
    shot = earth.rolling(earth.SURVEYS[name], 28)
    usual = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)[:-1]
    fewer = eigenseis.ftx(shot.noisy[:-1], dt=shot.dt, offset=shot.offsets[:-1])
    for end, bound in ((None, 3.5), (800, 1)):
        scores = [earth.gained_snr(shot.clean[:-1, :end], each[:, :end]) for each in (usual, fewer)]
        assert np.ptp(scores) < bound


@pytest.mark.parametrize("name", LAND.split())
def test_no_good_run_on_a_field_shot_warns(shared, name, no_warnings):
    assert eigenseis.ftx(shared / f"shots/{name}.su", chosen=True)[1][0]["ground_roll"]


@pytest.mark.parametrize("seconds", [1, 1.5, 2])
def test_a_short_record_with_noise_ahead_of_a_faint_direct_wave_is_kept(
    shared, seconds, no_warnings
):
    shot = field.record("oz30", seconds)
    out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)
    assert abs(share_lost(shot.clean, out)) < 0.01


@pytest.mark.parametrize("name", ["oz13", "viking"])
def test_right_offsets_are_not_doubted_after_agc(shared, name, no_warnings):
    shot = dict(everyday(field.record(name), 11, 25))["AGC"][0]
    eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)


def test_real_shear_waves_and_slow_soil_need_no_parameters(shared, no_warnings):
    found = eigenseis.ftx(shared / "field/shear-line.su", chosen=True)[1]
    assert all(190 < each["vsignal"] < 380 for each in found)
    assert 220 < eigenseis.ftx(shared / "shots/slow-soil.su", chosen=True)[1][0]["vsignal"] < 380


@pytest.mark.parametrize("name", grounds.AIR_SURVEYS)
def test_an_air_wave_is_removed_unless_it_is_to_be_left(name):
    scores = roll_removal.air_wave_scores(name, 21)
    least = 5 if name == "5 m, no ground roll" else 8
    assert scores["sfftx, along the wave"] > least and scores["air=n, along the wave"] < 0


def test_an_air_wave_is_named_and_found_in_feet():
    shot = grounds.with_air_wave("4 m, split", 21)[0]
    in_metres, in_feet = (through(shot._replace(offsets=shot.offsets / u)) for u in (1, 0.3048))
    assert 320 < in_metres[1]["air_wave"] < 355
    assert in_feet[1]["air_wave"] * 0.3048 == pytest.approx(in_metres[1]["air_wave"], 0.01)
    assert in_feet[0] == pytest.approx(in_metres[0], abs=0.5)


@pytest.mark.parametrize("name", earth.SURVEYS)
def test_a_shot_with_no_air_wave_is_unchanged_by_that_step(name):
    shot = earth.rolling(earth.SURVEYS[name], 21)
    assert through(shot) == through(shot, air=False)


def test_recorded_air_waves_are_found(shared):
    for name in ("air-wave", "hammer-end", "hammer-split"):
        found = eigenseis.ftx(shared / f"shots/{name}.su", chosen=True)[1][0]
        assert 330 < found["air_wave"] < 345
