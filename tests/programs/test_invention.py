"""No default draws what the input does not hold, nor takes what only looks like noise."""

import re
import warnings
from functools import cache

import numpy as np
import pytest

import earth
import eigenseis
import grounds
import invention
import noises
from scores import breaks_spoilt, correlation, decibels, share_lost
from segy_files import save


def filtered(shot, **more):
    return eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, **more)


@pytest.mark.parametrize("name", ["30 m, aliased", "5 m, in the band", "hammer, 1 m"])
def test_ground_roll_alone_leaves_no_reflections(name):
    looks = invention.without_reflections(name, [21])
    assert looks.pop("true reflections") > 80 and max(looks.values()) < 20, looks


def test_the_cone_of_a_shot_with_no_reflections_is_weak_and_no_hole():
    survey = earth.SURVEYS["10 m, below the band"]
    shot, cone = earth.faint(survey, 21), earth.cone_of(survey)
    assert 25 < decibels(shot.noisy[cone], filtered(shot)[cone]) < 70


def test_a_reflection_30_db_under_the_ground_roll_comes_through():
    survey = earth.SURVEYS["10 m, below the band"]
    shot = earth.faint(survey, 21, 10 ** ((-30 - survey.snr) / 20))
    weights = earth.cone_of(survey) * earth.gain_of(shot.clean)
    assert correlation(shot.clean * weights, filtered(shot) * weights) > 0.8


@pytest.mark.parametrize("has_gap", [False, True])
@pytest.mark.parametrize("kind", noises.KINDS)
def test_noise_alone_comes_back_as_noise(kind, has_gap):
    row = invention.pure_noise(kind, has_gap, [21])
    assert row["sfslssa, look"] < row["look of the input"] + 7 and row["sfslssa, dB"] < -15
    assert row["sfeigfilt, look"] < row["look of a stack"] / 2.5
    assert row["sfeigmag, %"] < row["at a fault, %"]


@pytest.mark.parametrize("seed", range(3))
def test_first_breaks_through_thin_soil_are_kept_beside_the_source(seed):
    shot, picks = grounds.thin_soil(seed)
    for out in (filtered(shot), eigenseis.slssa(shot.noisy)):
        assert breaks_spoilt(shot.noisy, out, picks, shot.dt)[abs(shot.offsets) < 21].mean() < 0.15


@pytest.mark.parametrize("method", [eigenseis.ftx, eigenseis.slssa])
def test_published_picks_are_kept_beside_the_source(shared, method):
    path, picks = shared / "shots/durham.su", np.loadtxt(shared / "shots/durham.picks")
    (before, header), after = eigenseis.read(path), method(path)[0]
    before, after = (each - before[:, :60].mean(axis=1, keepdims=True) for each in (before, after))
    assert not breaks_spoilt(before, after, picks, header["d1"])[abs(header["offset"]) < 22].any()


@pytest.mark.parametrize("seed", range(4))
def test_the_flanks_of_a_sea_floor_are_no_ground_roll(seed):
    shot = grounds.shallow_water(seed)
    assert abs(share_lost(shot.clean, filtered(shot))) < 0.02


@pytest.mark.parametrize("sound", [300, 375])
def test_the_air_wave_is_found_in_winter_and_in_summer(sound):
    shot = grounds.with_air_wave("4 m, split", 21, sound)[0]
    assert filtered(shot, chosen=True)[1][0]["air_wave"] == pytest.approx(sound, 0.02)


def test_a_run_that_the_offsets_keep_idle_says_so_once():
    shot = earth.rolling(earth.SURVEYS["10 m, below the band"], 21)
    for data, offsets, words in (
        (shot.noisy, shot.offsets[::-1], "seems to be at channel [1-4],"),
        (shot.clean, None, "has no"),
    ):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            eigenseis.ftx([data, data], dt=shot.dt, offset=offsets)
        [said] = caught
        assert re.search(f"{words}.*geometry=", str(said.message))


@cache
def even_line(strength):
    """On even ground, every shot has the same ground roll."""
    survey = earth.SURVEYS["hammer, 1 m"]._replace(statics=0, length=500, dt=0.0005)
    survey = survey._replace(places=survey.places[:40] - 2.5)
    shot, level = earth.faint(survey, 21, strength), earth.gain_of(earth.rolling(survey, 21).clean)
    data = shot.noisy + 0.3 * noises.white((14, 40, 500), 21) / level
    number, channel = np.divmod(np.arange(14 * 40), 40)
    return data.reshape(-1, 500), number + 1, 1 + 4 * number + channel, shot.offsets[channel]


def verdict(strength, **given):
    data, shots, cdps, offsets = even_line(strength)
    eigenseis.write("in.sgy", data, d1=0.0005, fldr=shots, cdp=cdps, offset=np.ceil(offsets))
    return eigenseis.ftx("in.sgy", qc="qc.html", chosen=True, **given)[1][0]["stack"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.slow
def test_the_verdict_counts_reflections_and_not_ground_roll():
    pages = []
    for strength, given, test in (
        (1, {}, lambda share: share < 0.05),
        (0, {}, np.isnan),
        (1, {"vmin": 50, "vmax": 9000, "fmax": 400, "width": 1}, lambda share: share > 0.3),
    ):
        assert test(verdict(strength, **given)["share_removed"])
        with open("qc.html") as file:
            pages.append(file.read().partition('<p class="verdict ')[2].partition("</strong>")[0])
    # With no reflections in the stack, the planted one decides.
    assert [page.partition('"')[0] for page in pages] == ["good", "good", "bad"]


def test_repeated_blows_add_nothing_to_the_fold():
    data = noises.white((6 * 24, 200), 1).astype("f")
    channels = np.tile(np.arange(24), 6)
    save(
        "in.sgy", data, fldr=np.arange(1, 7).repeat(24), offset=20 + 20 * channels, cdp=1 + channels
    )
    assert eigenseis.slssa("in.sgy", rank=2, qc="qc.html", chosen=True)[1][0]["stack"]["fold"] == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_marine_shot_whose_source_is_misplaced_for_want_of_offsets_is_spared(shared):
    data, header = eigenseis.read(shared / "shots/oz30.su")
    assert np.array_equal(eigenseis.ftx(data, dt=header["d1"]), data)
