"""`qc=`: the measures, the page, and the page in a real browser."""

import os
import re
import shutil
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import earth
import eigenseis
import noises
import stacks
from eigenseis import programs
from eigenseis.__main__ import write_survey
from eigenseis.declare.plan import Measures
from eigenseis.formats.traces import Axis
from eigenseis.qc.judgement import Judgement
from eigenseis.qc.measures import HIGH_LEAKAGE, SPECTRUM_BINS, measure
from eigenseis.qc.pictures.display import View, gained_panels
from eigenseis.qc.pictures.thumbnails import thumbnails_of
from eigenseis.qc.report import page
from eigenseis.qc.report.statistics import Exhibit, Statistics


def leakage(before, after):
    return measure(before, after, 1.0, removes_noise=True).leakage


def suspects(name="qc.html"):
    text = Path(name).read_text().partition('id="typical"')[0]
    return re.findall(r'<h3>(.*?)</h3><p class="reason">(.*?)</p>', text)


@pytest.mark.parametrize("name", ["10 m, below the band", "30 m, aliased", "5 m, in the band"])
def test_leakage_ranks_harmful_ground_roll_filters_above_harmless_ones(name):
    survey = earth.SURVEYS[name]
    shot = earth.rolling(survey, 21)
    harmful = eigenseis.svdfd(shot.noisy, dt=shot.dt, fhi=1.3 * survey.peak)
    assert leakage(shot.noisy, shot.clean) < HIGH_LEAKAGE < leakage(shot.noisy, harmful)


def test_leakage_rises_with_the_harm_of_a_random_noise_filter():
    shot = earth.noisy(earth.QUIET_SURVEYS["shot at 25 m"], 21, 9)
    outs = [eigenseis.slssa(shot.noisy, **each) for each in ({}, {"rank": 2}, {"rank": 1})]
    scores = [earth.gained_snr(shot.clean, out) for out in outs]
    leaks = [leakage(shot.noisy, out) for out in outs]
    assert scores == sorted(scores, reverse=True) and leaks == sorted(leaks)
    assert leaks[0] < HIGH_LEAKAGE < leaks[-1]


SPOILS = {
    "noisy": lambda shot: noises.add_at(shot, noises.white(shot.shape, 1), -12),
    "shuffled": lambda shot: np.random.default_rng(1).permutation(shot),
    "faint": lambda shot: shot / 30,
}


@pytest.mark.parametrize("spoil", SPOILS)
@pytest.mark.slow
def test_one_spoilt_shot_among_thirty_comes_first(sh, spoil):
    shots = np.array([eigenseis.example("shot", seed)[0] for seed in range(30)])
    shots[17] = SPOILS[spoil](shots[17])
    eigenseis.write("in.rsf", shots, d1=0.004)
    sh("< in.rsf sfftx qc=qc.html > out.rsf")
    assert suspects()[0][0] == "Gather 18"
    assert "usual" in suspects()[0][1]


@pytest.mark.parametrize("form", ["html", "png"])
@pytest.mark.slow
def test_high_leakage_in_a_stack_is_said_on_stderr(sh, form):
    eigenseis.write("in.rsf", stacks.faulted_stack(21, dip=2), d1=0.004, label2="Midpoint")
    assert sh(f"< in.rsf sfslssa qc=qc.{form} > out.rsf").stderr == ""
    said = sh(f"< in.rsf sfslssa rank=1 qc=qc.{form} > out.rsf").stderr
    assert said.count("leakage is high") == 1


def test_a_leakage_that_cannot_be_measured_is_called_so():
    eigenseis.slssa(noises.white((60, 300), 1), rank=1, qc="qc.html")
    assert "Leakage cannot be measured" in Path("qc.html").read_text()


@pytest.mark.parametrize("name", programs.NAMES)
@pytest.mark.slow
def test_every_program_reports_alike_on_any_threads(sh, shots, name):
    pages = []
    for count in (1, 3):
        sh(f"< in.rsf sf{name} nthreads={count} qc=qc.html > out.rsf")
        pages.append(Path("qc.html").read_text())
    assert pages[0] == pages[1]
    for words in (f"sf{name} qc=", eigenseis.__version__, "RSF of 250 x 30 x 3", "Mean spectra"):
        assert words in pages[0]
    assert np.array_equal(eigenseis.read("out.rsf")[0], getattr(eigenseis, name)("in.rsf"))


@pytest.mark.parametrize("shape", [(1, 3), (2, 5, 40), (2, 9, 300)])
@pytest.mark.parametrize("value", [0, 1])
@pytest.mark.parametrize("form", ["html", "png"])
@pytest.mark.slow
def test_tiny_dead_and_constant_input_is_reported_on(shape, value, form):
    eigenseis.ssatx(np.full(shape, value), qc=f"qc.{form}")
    raw = Path(f"qc.{form}").read_bytes()
    assert raw.startswith(b"\x89PNG") if form == "png" else not re.search(rb"[ ,>]nan\b", raw)


def test_one_gain_shows_late_times_in_all_panels():
    shot = earth.rolling(earth.SURVEYS["30 m, aliased"], 21)
    parts, note = gained_panels(View(shot.noisy, shot.clean, Axis(700), True))
    assert "in time" in note
    assert np.allclose(parts["Input"], parts["Output"] + parts["Removed"], atol=1e-3)
    assert parts["Output"][:, 500:].std() > 0.15 * parts["Output"][:, :200].std()


@pytest.mark.slow
def test_the_page_stays_small_for_a_huge_survey():
    random, statistics, made = np.random.default_rng(0), Statistics(), []
    before, after = random.standard_normal((2, 700, 1300))
    pictures = thumbnails_of(View(before, after, Axis(1300, 0, 0.002), True))

    def exhibit(number):
        made.append(number)
        return Exhibit(number, f"gather {number + 1}", "", pictures)

    for number, values in enumerate(random.uniform(0.2, 0.3, (20000, 5))):
        values[2] = 0.9 if number == 12345 else values[2]
        statistics.add(
            Measures(*values, np.ones((1, 2, SPECTRUM_BINS))), 0.002, {"fmax": values[0]}, exhibit
        )
    run = page.Run("sfftx", [], "gather", True, True)
    Path("qc.html").write_bytes(page.page(run, statistics, Judgement()))
    assert Path("qc.html").stat().st_size < 15e6
    assert len(made) < 300
    assert suspects()[0][0] == "Gather 12346"


HOSTILE = '<img src=x onerror="document.title=1">&amp;.rsf'


@pytest.fixture
def hostile_page(shots):
    eigenseis.write(HOSTILE, shots, d1=0.004, label1="</svg><b>", unit2="<script>x</script>", d2=20)
    eigenseis.ftx(HOSTILE, qc="qc.html")
    return Path("qc.html")


def test_names_stay_text(hostile_page):
    text = hostile_page.read_text()
    assert HOSTILE in unescape(text)
    assert (text.count("<img"), text.count("<b>"), text.count("<script")) == (0, 0, 1)


@pytest.fixture
def browser():
    webdriver, driver = pytest.importorskip("selenium.webdriver"), shutil.which("chromedriver")
    if not driver:
        pytest.skip("there is no chromedriver")
    options = webdriver.ChromeOptions()
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    # Chromium's sandbox refuses to start as root.
    for word in ("--headless", "--window-size=1300,900", *["--no-sandbox"] * (os.getuid() == 0)):
        options.add_argument(word)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened


def test_in_a_browser_it_loads_nothing_and_flips_in_place(hostile_page, browser):
    browser.get(hostile_page.resolve().as_uri())
    assert browser.title == "sfftx report"
    assert HOSTILE in browser.find_element("tag name", "dl").text
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    card = browser.find_element("tag name", "article")
    before, after = (card.find_element("class name", name) for name in ("input", "output"))
    places = before.rect, after.rect
    assert before.screenshot_as_png != after.screenshot_as_png
    card.find_element("tag name", "button").click()
    assert (after.rect, before.rect) == places
    after.click()
    assert (before.rect, after.rect) == places
    assert browser.get_log("browser") == []


def test_in_a_browser_the_stacks_come_first_and_flip(browser):
    write_survey(Path("in.sgy"))
    eigenseis.ssatx("in.sgy", hum=True, qc="qc.html")
    browser.get(Path("qc.html").resolve().as_uri())
    assert browser.find_element("class name", "verdict").text.startswith("✓ The filter has kept")
    stacks = browser.find_element("id", "stacks")
    before, after = (stacks.find_element("class name", name) for name in ("input", "output"))
    places = before.rect, after.rect
    assert places[0]["y"] < 300
    stacks.find_element("tag name", "button").click()
    assert (after.rect, before.rect) == places
    assert browser.get_log("browser") == []
