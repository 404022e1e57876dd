"""The brute stacks of the report, their verdict, and the geometry from an observer's log."""

import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis.__main__ import write_survey
from eigenseis.errors import InputError
from eigenseis.formats.trace_table import TraceTable
from eigenseis.qc.stacks import line
from segy_files import rows_of, save
from shots import hyperbolas
from textbook import misfit

OFFSETS, SOURCES = 20.0 * np.arange(1, 25), 20.0 * np.arange(14)
CONE = {"vmin": 300, "vmax": 900, "fmax": 20, "width": 1}


@pytest.fixture
def survey():
    """Shots over flat layers under white noise, with no headers."""
    signal = hyperbolas(OFFSETS, 200, 0.004, 1, count=6)
    noise = np.random.default_rng(0).standard_normal((len(SOURCES), *signal.shape))
    return (signal / signal.std() + noise).astype("f")


def fields(shots=14):
    shot, channel = np.divmod(np.arange(shots * 24), 24)
    return {"fldr": shot + 1, "offset": OFFSETS[channel], "cdp": 1 + 2 * shot + channel}


def verdict(data, method=eigenseis.slssa, **given):
    return method(data, qc="qc.html", chosen=True, **({"rank": 2} | given))[1][0].get("stack")


def write_log(name="log.csv", shots=range(1, 15)):
    rows = [f"{shot},{at},{at + 20},20" for shot, at in zip(shots, SOURCES, strict=False)]
    Path(name).write_text("\n".join(["shot,source,receiver,spacing", *rows]))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_every_source_of_midpoints_gives_one_verdict(survey):
    traces, sources = survey.reshape(-1, 200), 100 + SOURCES.repeat(24)
    save("cdp.sgy", traces, **fields())
    save("placed.sgy", traces, fldr=fields()["fldr"], sx=sources, gx=sources + fields()["offset"])
    save("bare.sgy", traces, fldr=fields()["fldr"], offset=7)
    axes = {"o2": 20, "d2": 20, "label2": "Offset", "d3": 20, "label3": "Shot", "unit3": "m"}
    eigenseis.write("in.rsf", survey, d1=0.004, **axes)
    Path("raw").mkdir()
    for number, shot in enumerate(survey):
        save(f"raw/s{number}.sgy", shot)
    write_log()
    write_log("names.csv", [f"S{number}" for number in range(14)])
    expected = verdict("cdp.sgy")
    assert expected["fold"] >= 8 and expected["snr_before"] > 3
    for found in (
        verdict("placed.sgy"),
        verdict("in.rsf"),
        verdict("bare.sgy", geometry="log.csv"),
        verdict(None, files="raw", into="out", geometry="names.csv"),
    ):
        assert found == pytest.approx(expected, abs=0.02)
    assert verdict("bare.sgy") is None
    assert "No stack can be made, because" in Path("qc.html").read_text()


@pytest.mark.parametrize("share", [0.05, 0.5])
def test_the_share_that_is_removed_is_measured_and_warned_of(survey, share):
    signal = hyperbolas(OFFSETS, 200, 0.004, 1, count=6)
    signal /= signal.std()
    # Each band's AGC makes up for a part of an even loss.
    raw = 2 * survey - signal
    for name, data in (("in.sgy", raw - share * signal), ("raw.sgy", raw)):
        save(name, data.reshape(-1, 200), **fields())
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = verdict("in.sgy", rank=12, raw="raw.sgy")
    assert share / 3 < found["share_removed"] < share + 0.03
    assert any("of the stack" in str(each.message) for each in caught) == (share > 0.1)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_given_velocities_are_used_and_a_low_fold_is_said(survey):
    save("in.sgy", survey.reshape(-1, 200), **fields())
    assert verdict("in.sgy")["snr_before"] > 3
    # With velocities so wrong, the stack shows nothing to judge by.
    assert np.isnan(verdict("in.sgy", tnmo=[0, 1], vnmo=[1300, 1400])["share_removed"])
    with pytest.raises(InputError, match="as many values"):
        verdict("in.sgy", tnmo=[0, 1], vnmo=[900])
    save("in.sgy", survey[:2].reshape(-1, 200), **fields(2))
    assert np.isnan(verdict("in.sgy")["share_removed"])
    assert "is too low" in Path("qc.html").read_text()


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_one_line_of_a_3d_survey_is_shown(survey):
    sources, offsets = 100 + SOURCES.repeat(48), np.tile(OFFSETS, 28)
    places = {"sx": sources, "sy": 500, "gx": sources + offsets, "gy": np.repeat([500, 700], 24)}
    save("in.sgy", np.tile(survey, (1, 2, 1)).reshape(-1, 200), fldr=sources, **places)
    assert verdict("in.sgy")["fold"] <= 12
    assert "the survey is 3-D, and this is the line" in Path("qc.html").read_text()


def test_memory_does_not_grow_with_the_line(monkeypatch, survey):
    monkeypatch.setattr(line, "_ROOM", 100_000)
    peaks = []
    for count in (500, 3000):
        tracemalloc.start()
        table = TraceTable.of(np.arange(24)).between(0, OFFSETS, OFFSETS > 0)
        held, none = line.Line(table), np.zeros(24, int)
        for shot in range(count):
            midpoints = 20 * shot + table.midpoints
            held.add(line.Held(survey[0, :, None], OFFSETS, none, midpoints, none, none, none))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert np.median(np.bincount(held.held()[0].bins)) == 12
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.slow
def test_the_example_survey_gains_from_a_pipe_with_no_warning(sh):
    write_survey(Path("in.sgy"))
    assert sh("< in.sgy sfssatx hum=y qc=a.html | sfftx qc=b.html > out.sgy").stderr == ""
    assert "Velocity spectrum of the output" in Path("b.html").read_text()


def test_field_lines(sh, shared):
    shear = f"< '{shared}/field/shear-line.su' sfftx qc=qc.html"
    assert "% of the stack is in" in sh(f"{shear} vmin=100 vmax=600 fmax=200 > out").stderr
    assert "The filter has harmed the signal" in Path("qc.html").read_text()
    for name in ("shear-line.su", "east-texas.sgy"):
        found = eigenseis.ftx(shared / "field" / name, qc="qc.html", chosen=True)[1][0]["stack"]
        assert found["share_removed"] < 0.05 and found["snr_after"] > found["snr_before"] + 0.5


def test_a_log_as_people_save_it_overrules_the_headers_and_leaves_them(sh, survey):
    save("in.sgy", survey[:2].reshape(-1, 200), fldr=fields(2)["fldr"] + 100, offset=7)
    heading = ["Line 4;;", "", "SHOT;Notes;Spacing (m);Source;Receiver", "no.;;m;(m);m"]
    rows = ["101;wet;20;0,5;20,5", "0102;;-20;520;500"]
    Path("log.csv").write_text("\r\n".join([*heading, *rows]), "utf-16")
    sh("< in.sgy sfftx vmin=300 vmax=900 fmax=20 width=1 geometry=log.csv > out.sgy")
    expected = eigenseis.ftx(survey[:2], dt=0.004, dx=20, x0=20, **CONE).reshape(-1, 200)
    assert misfit(eigenseis.read("out.sgy")[0], expected) < 1e-6
    assert np.array_equal(*(rows_of(name, 48)[:, :240] for name in ("in.sgy", "out.sgy")))


@pytest.mark.parametrize(
    ("shots", "words"), [([1], "no row for shot 2"), ([1, 2, 1], "shot 1 twice: lines 2 and 4")]
)
def test_a_shot_with_no_row_or_two_is_named(refused, survey, shots, words):
    save("in.sgy", survey[:2].reshape(-1, 200), **fields(2))
    write_log(shots=shots)
    refused("< in.sgy sfftx vmax=900 fmax=20 geometry=log.csv > out.sgy", words)


def test_wrong_or_missing_geometry_is_named(sh):
    shot, header = eigenseis.example("shot")
    eigenseis.write("in.rsf", shot[::-1], header)
    assert "give the true positions as geometry=" in sh("< in.rsf sfftx > out.rsf").stderr
    eigenseis.write("in.rsf", shot, d1=0.004)
    assert "weaker without them" in sh("< in.rsf sfftx verb=y qc=qc.html > out.rsf").stderr
    assert "weaker without them" in Path("qc.html").read_text()


@pytest.mark.parametrize("cdp", [np.tile(np.arange(1, 25), 14), np.arange(1, 337)])
def test_a_cdp_that_disagrees_with_the_midpoints_gives_no_numbers(survey, cdp):
    sources = 100 + SOURCES.repeat(24)
    places = fields() | {"sx": sources, "gx": sources + fields()["offset"]}
    for name, numbers in (("true", places["cdp"]), ("false", cdp)):
        save("in.sgy", survey.reshape(-1, 200), **places | {"cdp": numbers})
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            eigenseis.slssa("in.sgy", rank=2, stack=f"{name}.sgy", vnmo=1900)
    assert np.array_equal(*(eigenseis.read(name)[0] for name in ("true.sgy", "false.sgy")))
