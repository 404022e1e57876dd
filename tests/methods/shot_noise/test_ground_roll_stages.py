"""Each stage of the search for ground roll, on shots whose answer is known."""

from functools import cache

import numpy as np
import pytest

import earth
import eigenseis
from conditions import late_level, noisy_channels
from eigenseis.dsp.windows import local_power
from eigenseis.methods.shot_noise import spread
from eigenseis.methods.shot_noise.chain import Examined, Overrides, find_noise
from eigenseis.methods.shot_noise.gather import Gather
from eigenseis.methods.shot_noise.velocity.choice import measure, pooled
from eigenseis.methods.svdfd.steered import peel, ridge
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period, energy_period
from shots import Mode, dense_shot
from textbook import misfit

LINE, SPLIT, PATCH = "10 m, below the band", "30 m, aliased", "3-D, four lines"


@cache
def made(name, part="noisy", has_places=True):
    survey = earth.SURVEYS[name]
    model = earth.rolling(survey, 21)
    traces, places = getattr(model, part), survey.places if has_places else None
    gather = Gather(traces, survey.dt, 0, places)
    return gather, Examined(gather, Overrides()), model


def test_the_dominant_period_is_found_under_a_decay():
    times = np.arange(1000)
    traces = np.sin(0.2 * np.pi * times) * np.exp(-times / 200) * np.ones((8, 1))
    assert dominant_period(traces) == pytest.approx(10, 0.02)
    assert energy_period(traces) == pytest.approx(10, 0.02)


def test_first_breaks_are_picked():
    onsets, random = 40 + 9 * np.arange(20), np.random.default_rng(0)
    traces = random.standard_normal((20, 400)) * np.where(np.arange(400) < onsets[:, None], 0.02, 1)
    errors = first_breaks(traces, 12) - onsets
    # A few quiet samples make noise pass for a rise, so each method takes a median of its picks.
    assert errors.max() <= 2 and np.count_nonzero(errors < -2) <= 3


@pytest.mark.parametrize("name", [LINE, SPLIT, PATCH])
def test_the_signals_velocity_is_that_of_the_first_breaks_whatever_the_gain(name):
    gather = made(name)[0]
    gained = gather.samples / np.sqrt(local_power(gather.samples, 60) + 1e-12)
    for each in (gather, gather._replace(samples=gained)):
        assert pooled(measure(each)).velocity.value == pytest.approx(earth.FIRST_BREAK_SPEED, 0.2)


@pytest.mark.parametrize("places", [None, earth.SURVEYS[LINE].places])
def test_noisy_channels_do_not_pull_the_source(places):
    model = made(LINE)[2]
    noise = 30 * late_level(model.clean) * noisy_channels(model.clean.shape, model.dt, 3, 30)
    shot = Examined(Gather((model.clean + noise).astype("f"), model.dt, 0, places), Overrides())
    assert shot.spread.distances.argmin() < 6


def test_the_source_is_placed_from_the_data():
    places = made(SPLIT, has_places=False)[1].spread.places
    assert np.abs(places - earth.SURVEYS[SPLIT].places / 30).max() < 3


@pytest.mark.parametrize("has_places", [True, False])
def test_each_receiver_line_is_a_line(has_places):
    found = made(PATCH, has_places=has_places)[1].spread
    assert [line.stop for line in found.lines] == [70, 140, 210, 280]
    assert spread.line_ends(np.abs(np.arange(-40, 40))) == []


@pytest.mark.parametrize("offsets", [np.zeros(96), np.full(96, 7.0)])
def test_offsets_that_are_no_distances_count_as_none(offsets):
    shot = dense_shot(21)
    blind = eigenseis.ftx(shot.noisy, dt=shot.dt)
    assert np.array_equal(eigenseis.ftx(shot.noisy, dt=shot.dt, offset=offsets), blind)


@pytest.mark.parametrize("name", [LINE, SPLIT, "hammer, filled"])
def test_there_is_evidence_of_ground_roll_and_none_of_reflections(name):
    clean, noisy = (made(name, part)[1].decision() for part in ("clean", "noisy"))
    assert (clean.coherent, clean.scattered, noisy.coherent, noisy.scattered) == (0, 0, 1, 1)


@pytest.mark.parametrize("name", [LINE, SPLIT])
def test_the_cone_holds_the_ground_roll_and_not_the_first_breaks(name):
    shot = made(name)[1]
    speed = shot.decision().cone * shot.velocity
    assert earth.SURVEYS[name].mode.fast < speed < 0.8 * earth.FIRST_BREAK_SPEED


@pytest.mark.parametrize("name", [LINE, SPLIT])
def test_the_separation_spares_a_clean_shot_inside_an_open_cone(name):
    gather, shot, _ = made(name, "clean")
    found = shot.decision()
    opened = found._replace(cone=0.7, coherent=1, scattered=1, band=np.ones_like(found.band))
    out = gather.samples - find_noise(gather, shot, opened).waves
    assert earth.gained_snr(gather.samples, out) > 15


def test_the_separation_finds_the_ground_roll_and_its_band():
    gather, shot, model = made(LINE)
    noise = find_noise(gather, shot, shot.decision())
    assert misfit(noise.waves, model.noisy - model.clean) < 0.07
    assert 18 < noise.roll.dominant_top < 27


def test_shots_with_other_periods_and_lengths_pool_their_evidence():
    gather, shot, _ = made(LINE)
    short = gather._replace(samples=gather.samples[:, :700])
    other = Examined(short, Overrides(), shot.ground._replace(period=1.4 * shot.ground.period))
    alone, both = shot.decision(), shot.decision([other])
    assert both.belief.shape == alone.belief.shape and (both.belief != alone.belief).any()


def test_a_ridge_passes_over_a_bright_spot():
    path = np.arange(30) // 2 + 3
    image = np.eye(40)[path]
    image[12, 35] = 1.5
    assert np.array_equal(ridge(image), path)


def test_an_aliased_mode_is_peeled_off_an_irregular_spread():
    mode, hertz = Mode(5, 30, 700, 350), np.arange(1, 141) / 4
    distances = 300 + 25 * np.arange(25) + np.random.default_rng(0).uniform(-8, 8, 25)
    phases = 2 * np.pi * hertz * distances[:, None] / mode.velocity(hertz)
    spectra = (mode.amplitude(hertz) * np.exp(-1j * phases)).astype("F")
    wave, slowness = peel(spectra, 2 * np.pi * hertz, distances, 1200, 1)[0]
    is_strong = mode.amplitude(hertz) > 0.5
    assert np.allclose(1 / slowness[is_strong], mode.velocity(hertz)[is_strong], 0.03)
    assert misfit(wave, spectra) < 0.3


def test_what_was_found_is_said(sh):
    shot = dense_shot(21)
    eigenseis.write("in.rsf", [shot.noisy, shot.clean], d1=shot.dt, o2=10, d2=10, unit2="m")
    lines = sh("< in.rsf sfsvdfd steer=y neighbours=0 verb=y > out.rsf").stderr.splitlines()
    assert "m/s, strongest below" in lines[1] and "phase velocity" in lines[1]
    assert lines[2].startswith("sfsvdfd: gather 2: no ground roll; chosen: vsignal=")
    assert "gather 2: no ground roll" in eigenseis.read("out.rsf")[1]["history"]
    curve = np.array(
        eigenseis.svdfd("in.rsf", steer=True, neighbours=0, chosen=True)[1][0]["dispersion"]
    )
    # From about 17 Hz on, the spread aliases the mode.
    curve = curve[curve[:, 0] < 17]
    assert np.allclose(curve[:, 1], Mode(4, 18, 700, 350).velocity(curve[:, 0]), 0.05)
