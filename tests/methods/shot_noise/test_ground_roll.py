"""Ground roll as a processor meets it: on any record, with a given cone, and truly reported."""

import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import eigenseis
import field
import roll_removal
from eigenseis.errors import InputError
from eigenseis.qc.pictures.dispersion import phase_shift_image
from scores import band_change, decibels, share_lost
from shots import Mode, dense_shot, ground_roll
from textbook import akaike_picks

METHODS = [eigenseis.ftx, partial(eigenseis.svdfd, steer=True)]


@pytest.mark.parametrize("name", ["30 m, aliased", "hammer, filled"])
def test_everyday_conditions_hide_no_ground_roll(name):
    gains = roll_removal.under_conditions(name, 21)
    assert min(gains.values()) > 9, gains
    assert gains["hum"] > min(gains["as it is"] - 3, 22)


@pytest.mark.parametrize("name", field.without_roll())
@pytest.mark.slow
def test_field_shots_with_none_keep_their_reflections(name):
    lost = roll_removal.losses(name, 21)
    assert max(lost) < 10
    # These have scatter, or noisy channels, which may go.
    assert lost[0] < {"oz04": 10, "oz13": 0.3, "oz36": 10}.get(name, 0.1)


def test_a_given_cone_is_safe_on_field_shots(shared):
    for name in ("oz01", "oz13", "oz17", "viking"):
        shot = field.record(name)
        out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, vroll=1000)
        assert abs(share_lost(shot.clean, out)) < 0.05, name


def test_every_shot_of_a_real_line_is_cleaned_and_its_stack_gains(shared):
    shots, header = field.east_texas()
    out = eigenseis.ftx(shots, dt=header["d1"], offset=header["offset"])
    distances, times = np.abs(header["offset"]).reshape(18, 33, 1), header["d1"] * np.arange(1501)
    for before, after, in_cone in zip(shots, out, times > distances / 600, strict=True):
        assert decibels(before[in_cone], after[in_cone]) > 0.7
    raw, cleaned = (roll_removal.stacked(steps)["mean"] for steps in ((), ("ftx",)))
    assert cleaned > raw + 1.5


@pytest.mark.parametrize("name", ["hammer-end", "hammer-split", "hammer-cross"])
def test_hammer_shots_lose_their_ground_roll_and_keep_their_first_breaks(shared, name):
    before, header = eigenseis.read(shared / f"shots/{name}.su")
    after, distances = eigenseis.ftx(shared / f"shots/{name}.su")[0], np.abs(header["offset"])
    in_cone = header["d1"] * np.arange(1000) > distances[:, None] / 200
    is_far = (distances > np.median(distances))[:, None]
    assert decibels(before[in_cone & is_far], after[in_cone & is_far]) > 5
    with_air = eigenseis.ftx(shared / f"shots/{name}.su", air=False)[0]
    for distance, *traces in zip(distances, before, with_air, after, strict=True):
        window = slice(round((0.025 + distance / 800) / header["d1"]))
        raw, *picks = header["d1"] * akaike_picks(np.array(traces)[:, window])
        # The picker weighs later samples too, and may jump though the onset is as it was.
        onset = slice(1 + round(1.1 * max(raw, *picks) / header["d1"]))
        if np.allclose(traces[1][onset], traces[0][onset], 0, 0.02 * abs(traces[0][onset]).max()):
            continue
        assert distance < 5 or abs(picks[0] - raw) <= 0.0011
        # Where the picker had taken the air wave or its rise for the first break, it moves.
        is_on_air = distance / 340 - 0.025 < raw < distance / 340 + 0.002
        assert distance < 5 or is_on_air or abs(picks[1] - raw) <= 0.0011


@pytest.mark.parametrize("method", METHODS)
def test_a_given_cone_and_band_are_obeyed(method):
    shot = dense_shot(21)
    given = {"dt": shot.dt, "offset": shot.offsets, "chosen": True}
    out, found = method(shot.noisy, vroll=300, fmax=10, **given)
    removed = shot.noisy - out
    assert (found[0]["fastest"], found[0]["fmax"]) == (300, 10)
    assert band_change(shot.noisy, removed, shot.dt, 12, 250) < -30
    is_ahead = shot.dt * np.arange(1000) < shot.offsets[:, None] / 300 - 0.6
    assert decibels(removed[is_ahead], shot.noisy[is_ahead]) < -25
    assert decibels(shot.clean, method(shot.noisy, vroll=900, **given)[0] - shot.clean) > 19
    with pytest.warns(UserWarning, match="vroll=900 shows no waves"):
        assert np.array_equal(method(shot.clean, vroll=900, **given)[0], shot.clean)


def test_a_speed_in_the_wrong_unit_is_no_silent_fault():
    shot = dense_shot(21)
    with pytest.raises(InputError, match="in traces/s"):
        eigenseis.ftx(shot.noisy, dt=shot.dt, vroll=900)
    with pytest.warns(UserWarning, match="covers all of the record"):
        eigenseis.ftx(shot.noisy, dt=shot.dt, vroll=900, offset=shot.offsets / 1000)


@pytest.mark.parametrize("command", ["sfftx", "sfsvdfd steer=y"])
@pytest.mark.slow
def test_a_run_ends_with_what_suits_the_survey(sh, command):
    shots = [eigenseis.example("shot", seed, clean=seed == 2)[0] for seed in range(3)]
    eigenseis.write("in.rsf", shots, eigenseis.example("shot")[1])
    said = sh(f"< in.rsf {command} verb=y qc=qc.html > out.rsf").stderr
    words = re.search(r"3 of 3 shots.*, give (\S+)\n", said)[1]
    page = Path("qc.html").read_text()
    assert words in page.rpartition("</article>")[2]
    assert page.count("<article") == 3 and page.count("Dispersion image of the input") == 1
    sh(f"< in.rsf {command} {words} > alike.rsf")
    out, alike = (eigenseis.read(name)[0] for name in ("out.rsf", "alike.rsf"))
    assert decibels(out, alike - out) > 25


def test_the_band_that_is_reported_is_the_band_that_was_changed():
    shot, header = eigenseis.example("shot")
    out, found = eigenseis.ftx(shot, dt=0.004, dx=header["d2"], x0=header["o2"], chosen=True)
    top = found[0]["fmax"]
    assert band_change(shot, shot - out, 0.004, 1.2 * top, 125) < -25
    assert band_change(shot, shot - out, 0.004, 0.7 * top, top) > -20


def test_a_given_vmax_mutes_whatever_the_shot_holds(shared):
    shot = dense_shot(21)
    assert not np.allclose(
        eigenseis.ftx(shot.clean, dt=shot.dt, dx=10, x0=10, vmax=900), shot.clean
    )
    before = eigenseis.read(shared / "shots/oz19.su")[0]
    assert decibels(before, eigenseis.ftx(shared / "shots/oz19.su", vmax=1200)[0]) > 3


def test_the_dispersion_image_peaks_at_the_phase_velocity():
    mode, distances = Mode(5, 30, 700, 350), 5.0 * np.arange(4, 100)
    bins, velocities = np.arange(20, 50), np.arange(250, 900, 5)
    roll = ground_roll(distances, 1000, 0.002, [mode])
    image = phase_shift_image(
        np.fft.rfft(roll)[:, bins], 2 * np.pi * bins / roll.shape[1], distances, 500 / velocities
    )
    assert np.allclose(velocities[image.argmax(axis=0)], mode.velocity(bins / 2), 0.02)
