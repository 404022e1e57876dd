"""Weak reflections reach the stack, shots are treated alike, and single traces are spared."""

import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import earth
import eigenseis
import recorded_lines
from eigenseis.dsp.windows import local_power
from scores import breaks_spoilt, correlation, decibels

SURVEYS = st.sampled_from(list(earth.SURVEYS)[:4])


@settings(max_examples=6)
@given(SURVEYS, st.integers(0, 99))
def test_a_clean_shot_comes_back(name, seed):
    shot = earth.rolling(earth.SURVEYS[name], seed)
    assert np.array_equal(eigenseis.ftx(shot.clean, dt=shot.dt, offset=shot.offsets), shot.clean)


@settings(max_examples=6)
@given(SURVEYS, st.integers(0, 99))
@pytest.mark.slow
def test_planted_reflections_come_through_and_an_empty_cone_stays_empty(name, seed):
    survey = earth.SURVEYS[name]
    full, empty = earth.faint(survey, seed, 1), earth.faint(survey, seed)
    outs = [eigenseis.ftx(e.noisy, dt=e.dt, offset=e.offsets) for e in (full, empty)]
    weights = earth.cone_of(survey) * earth.gain_of(full.clean)
    assert correlation(full.clean * weights, outs[0] * weights) > 0.8
    assert earth.look(survey, outs[1]) < earth.look(survey, outs[0]) / 3


def test_reflections_that_no_shot_shows_reach_the_stack_of_a_recorded_line(shared):
    line = recorded_lines.planted("noisy-line", 21, "faint")
    assert line.score(line.filtered()) > line.score(line.data) + 3


def test_two_shots_a_metre_apart_lose_the_same(shared):
    path = shared / "reported/neighbours-treated-apart/two.su"
    (data, header), out = eigenseis.read(path), eigenseis.ftx(path, vsignal=178)
    data, late = data.reshape(out.shape), slice(*(round(t / header["d1"]) for t in (0.55, 0.8)))
    gains = local_power(data, 0.075 / header["d1"]) ** -0.5
    lost = [decibels(*(e[n, :, late] for e in (data * gains, out * gains))) for n in (0, 1)]
    assert np.ptp(lost) < 4


def test_every_first_break_of_a_hammer_shot_is_kept(shared):
    folder = shared / "reported/near-first-breaks"
    (before, header), after = eigenseis.read(folder / "shot.su"), eigenseis.ftx(folder / "shot.su")
    assert not breaks_spoilt(before, after[0], np.loadtxt(folder / "picks.txt"), header["d1"]).any()


def test_a_faulty_channel_stays_quiet_ahead_of_its_first_break(shared):
    path = shared / "reported/box-before-first-break/shot.su"
    (before, header), after = eigenseis.read(path), eigenseis.ftx(path)[0]
    ahead = slice(round(0.1 / header["d1"]))
    assert np.abs(after[40, ahead]).max() < 10 * np.abs(before[40, ahead]).max()


@pytest.mark.parametrize("length", [2000, 1500, 1000])
def test_the_blow_on_a_geophone_at_the_source_is_no_burst(shared, length):
    shot = eigenseis.read(shared / "reported/source-on-geophone/shot.su")[0][:, :length]
    before, after = shot[20, :200], eigenseis.slssa(shot)[20, :200]
    assert after @ before > 0.9 * before @ before


def test_a_doubtful_velocity_is_told_and_the_right_one_is_not_called_wrong(shared):
    path = shared / "reported/fast-surface-wave/shot.su"
    with pytest.warns(UserWarning, match="velocity is in doubt"):
        eigenseis.ftx(path)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert eigenseis.ftx(path, vsignal=3600, chosen=True)[1][0]["ground_roll"]


def test_a_record_that_starts_late_prints_nothing(sh, shared):
    assert not sh(f"< '{shared}/reported/sqrt-warning/shot.rsf' sfftx > out.rsf").stderr
