"""The planted reflection, which judges a filter where no stack can."""

from pathlib import Path

import numpy as np
import pytest

import earth
import eigenseis

SURVEY = earth.SURVEYS["5 m, in the band"]
GIVEN = {"dt": SURVEY.dt, "offset": SURVEY.places.real}


def judged(data, **given):
    out, found = eigenseis.ftx(data, qc="qc.html", chosen=True, **GIVEN, **given)
    return out, found[0]["planted"], Path("qc.html").read_text()


def test_the_default_lifts_it_out_of_the_noise_and_the_output_is_untouched():
    shot = earth.rolling(SURVEY, 21).noisy
    out, planted, page = judged(shot)
    assert planted["through"] > 0.5 and planted["snr_after"] > planted["snr_before"]
    assert "The filter has kept the signal" in page and "planted reflection of" in page
    assert np.array_equal(out, eigenseis.ftx(shot, **GIVEN))


def test_a_mute_is_called_harmful_though_the_shot_shows_no_reflections():
    with pytest.warns(UserWarning, match="a planted reflection .* is lost or weakened"):
        _, planted, page = judged(earth.faint(SURVEY, 21).noisy, vmax=900, fmax=200, width=1)
    assert planted["share_harmed"] > 0.3 and "The filter has harmed the signal" in page


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_what_comes_through_a_known_gain_is_that_gain():
    shot = earth.rolling(SURVEY, 21).noisy
    shot[7] = 1e-3
    planted = judged(shot, mask=np.full(shot.shape, 0.6), width=1)[1]
    assert planted["through"] == pytest.approx(0.6, abs=0.01)
    assert planted["snr_after"] == pytest.approx(planted["snr_before"], abs=0.2)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("confirm", [True, False])
def test_flat_events_that_the_filter_draws_are_named(confirm):
    page = judged(earth.faint(SURVEY, 21).noisy, confirm=confirm)[2]
    assert ("the filter&#x27;s own" in page) != confirm


@pytest.mark.parametrize("name", ["hammer-line", "split-line", "noisy-line", "shear-line"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_recorded_line_gets_a_verdict(shared, name):
    eigenseis.ftx(shared / f"field/{name}.su", qc="qc.html")
    assert "The filter has kept the signal" in Path("qc.html").read_text()
