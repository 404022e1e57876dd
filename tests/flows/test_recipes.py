"""The book's models, rivals and conventional processing."""

import numpy as np
import pytest
from scipy import linalg, signal

import coal
import land
import marine
import moveout
import noises
import rivals
import shots as shot_models
import stacks
import tuning
from scores import roc_area, snr
from textbook import misfit
from wavelets import events

PLACES = np.arange(48)


def plane_waves(*dips):
    times = 0.3 + 0.15 * np.arange(len(dips))[:, None] + 0.004 * np.outer(dips, PLACES)
    return events(times, np.ones((len(dips), 1)), 256, 0.004, 25)


def test_events_are_ricker_wavelets_between_the_samples():
    phase = (np.pi * 25 * (0.004 * np.arange(200) - 0.4013)) ** 2
    found = events(np.array([[0.4013]]), np.ones((1, 1)), 200, 0.004, 25)[0]
    assert misfit(found, (1 - 2 * phase) * np.exp(-phase)) < 1e-3


def test_ground_roll_travels_at_its_phase_velocity():
    mode = shot_models.Mode(4, 18, 700, 350)
    spectra = np.fft.rfft(shot_models.ground_roll(np.array([100.0, 105]), 1000, 0.004, [mode]))
    hertz = np.array([7, 10, 14])
    turn = np.angle(spectra[0, 4 * hertz] / spectra[1, 4 * hertz])
    assert 2 * np.pi * hertz * 5 / turn == pytest.approx(mode.velocity(hertz), 0.02)


@pytest.mark.parametrize("kind", noises.KINDS)
def test_noise_is_seeded_and_at_its_level(kind):
    make, clean = noises.KINDS[kind], plane_waves(1)
    assert np.array_equal(make(clean.shape, 1), make(clean.shape, 1))
    assert not np.array_equal(make(clean.shape, 1), make(clean.shape, 2))
    assert snr(clean, noises.add_at(clean, make(clean.shape, 1), -4)) == pytest.approx(-4, 1e-4)


def test_models_break_where_they_say_their_faults_are():
    cubes = (stacks.folded_cube(1, (16, 32, 100)), marine.cube(1))
    for data, distance in (*cubes, (coal.stack(1)[0], coal.fault_distance() / 2.5)):
        bend = np.abs(np.diff(data, 2, axis=-2))
        distance = distance[..., 1:-1, :]
        assert bend[distance < 1].mean() > 2 * bend[distance > 3].mean()


def test_bandpass_is_a_zero_phase_butterworth():
    response = np.fft.rfft(np.fft.ifftshift(rivals.bandpass(np.eye(1000)[500], 0.004, 20, 0, 4)))
    analogue = signal.butter(4, 20, "high", analog=True)
    assert misfit(response, np.abs(signal.freqs(*analogue, np.fft.rfftfreq(1000, 0.004))[1])) < 1e-3


def test_fk_fan_parts_slow_from_fast():
    fast, slow = plane_waves(0.2), plane_waves(3)
    assert snr(fast, rivals.fk_fan(fast + slow, 0.004, 10, 1200, 1, 125)) > 10


@pytest.mark.slow
def test_f_x_filters_pass_plane_waves_and_reject_noise():
    clean = plane_waves(1, -0.5)
    assert snr(clean, rivals.fx_mssa(clean, 0.004, 125, 2, 48, 256)) > 60
    assert snr(clean, rivals.fx_mssa(clean, 0.004, 125, 1, 48, 256)) < 10
    assert snr(clean, rivals.fx_decon(clean, 0.004, 125, 4, 48, 256, 1e-6)) > 40
    noisy = noises.add_at(clean, noises.white(clean.shape, 1), 0)
    assert min(rival(noisy, clean, 0.004).score for rival in (tuning.fx_mssa, tuning.fx_decon)) > 10


def test_wiener_levinson_solves_the_toeplitz_equations():
    trace = stacks.sparse_traces(1, 1)[1][0].astype(float)
    lags = np.correlate(trace, trace, "full")[499:510]
    prediction = linalg.solve_toeplitz(np.append(1.01 * lags[0], lags[1:10]), lags[1:])
    expected = np.convolve(trace, np.append(1, -prediction))[:500]
    assert misfit(rivals.wiener_levinson(trace, 10, 0.01), expected) < 1e-5


def test_the_search_follows_a_diagonal_ridge():
    def merit(clean, place):
        return -10.0 * abs(place[0] - place[1]) - abs(place.sum() - 16)

    best = tuning.search(
        None, lambda a, b: np.array([a, b]), {"a": range(10), "b": range(10)}, merit
    )
    assert best.settings == {"a": 8, "b": 8}


def test_sorting_gathers_each_midpoint():
    midpoints = land.SHOTS[:, None] + land.OFFSETS / 2 + 1000
    gathers = moveout.sort_to_midpoints(midpoints, land.SHOT_STEP)
    assert np.count_nonzero(gathers) == midpoints.size
    assert all(len(set(row[row > 0])) == 1 for row in gathers)
    assert np.allclose(np.diff(gathers.max(axis=1)), land.SPACING / 2)


def test_semblance_picks_the_velocities_that_flatten_and_stack():
    offsets, apexes, speeds = 25.0 * PLACES, np.array([[0.8], [1.4]]), np.array([[2000], [2600]])
    gather = events(np.hypot(apexes, offsets / speeds), np.ones((2, 1)), 500, 0.004, 25)
    trials = np.arange(1500.0, 3500, 25)
    picks = moveout.pick(moveout.semblance(gather, 0.004, offsets, trials), trials)
    assert picks[[200, 350]] == pytest.approx(speeds[:, 0], 0.02)
    assert snr(gather[0], moveout.stack(moveout.nmo(gather, 0.004, offsets, picks))) > 12


def test_roc_area():
    distance = np.arange(10.0)
    areas = [roc_area(score, distance) for score in (-distance, 0 * distance, distance)]
    assert areas == [1, 0.5, 0]
