"""`python -m eigenseis compare`, `raw=`, and the stack that goes to a client."""

import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
import segyio
from scipy.signal import butter, sosfilt, sosfiltfilt

import eigenseis
from eigenseis.programs.compare import Compare
from eigenseis.qc.stacks import line
from segy_files import save
from shots import hyperbolas

OFFSETS = 20.0 * np.arange(1, 25)
SIGNAL = hyperbolas(OFFSETS, 300, 0.004, 1, count=10)


def survey(count=16, noise=1.5):
    return SIGNAL / SIGNAL.std() + noise * np.random.default_rng(0).standard_normal(
        (count, 24, 300)
    )


def saved(name, data, shots=None):
    shots = np.arange(len(data)) if shots is None else np.array(shots)
    sources, channels = 5000 + 20 * shots.repeat(24), np.resize(np.arange(24), 24 * len(shots))
    fields = {"fldr": shots.repeat(24) + 1, "tracf": channels + 1, "offset": OFFSETS[channels]}
    fields |= {
        "sx": sources,
        "gx": sources + OFFSETS[channels],
        "cdp": 201 + 2 * shots.repeat(24) + channels,
    }
    eigenseis.write(name, data.reshape(-1, 300), {"d1": 0.004, "unit2": "m"} | fields)
    return name


def scores(*names):
    rows = Compare().run(names)[1 : len(names) + 1]
    return np.array([re.findall(r"(\S+) (?:dB|%)", row) for row in rows], float)


def test_only_real_gain_and_real_harm_count():
    raw, times = survey(), np.arange(300)
    flows = {
        "raw": raw,
        "band": sosfiltfilt(butter(4, (20, 45), "band", fs=250, output="sos"), raw),
        "gain": raw * line.agc_gain(raw, 100) * (1 + times),
        "better": survey(noise=0.75),
        "harmful": raw - SIGNAL / SIGNAL.std() * (times > 150),
    }
    snr, removed = scores(*(saved(f"{name}.sgy", each) for name, each in flows.items())).T
    assert np.abs(snr[1:3] - snr[0]).max() < 0.5 and removed[:4].max() <= 5
    assert snr[3] > snr[0] + 2 and snr[4] < snr[0] - 1 and removed[4] > 25


def test_a_causal_band_pass_or_a_delay_is_no_harm_and_hides_none():
    raw, band = survey(), butter(4, (20, 45), "band", fs=250, output="sos")
    harmed = raw - SIGNAL / SIGNAL.std() * (np.arange(300) > 150)
    flows = [raw, sosfilt(band, raw), np.roll(raw, 3, axis=-1), sosfilt(band, harmed)]
    snr, removed = scores(*(saved(f"{at}.sgy", each) for at, each in enumerate(flows))).T
    assert np.abs(snr[1:3] - snr[0]).max() < 0.5 and removed[:3].max() <= 5 and removed[3] > 25


def test_traces_are_paired_by_what_they_are():
    saved("raw.sgy", survey())
    saved("ours.sgy", better := survey(noise=0.75))
    saved("reversed.sgy", better[::-1], range(15, -1, -1))
    data, header = eigenseis.read("ours.sgy")
    order = np.argsort(header["cdp"], kind="stable")
    eigenseis.write("cmp.sgy", data[order], header[order])
    found = scores("raw.sgy", "ours.sgy", "reversed.sgy", "cmp.sgy")
    assert (found[2:] == found[1]).all() and found[1, 0] > found[0, 0] + 2


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rank", [1, 6])
def test_the_report_the_choices_and_compare_give_the_same_figures(rank):
    out, found = eigenseis.slssa(saved("raw.sgy", survey()), rank=rank, qc="qc.html", chosen=True)
    (before, _), (after, share) = scores("raw.sgy", saved("out.sgy", out))
    figures = [found[0]["stack"][key] for key in ("snr_before", "snr_after", "share_removed")]
    assert np.allclose(
        np.multiply(figures, (1, 1, 100)), (before, after, share), 0, (0.06, 0.06, 0.6)
    )
    assert f"from {before} to {after} dB, and {share:.0f} % of" in Path("qc.html").read_text()


def test_the_page_shows_each_file_and_missing_shots_are_paired_by_number(sh):
    kept = [at for at in range(16) if at != 3]
    saved("raw.sgy", survey())
    saved("ours.su", survey()[kept], kept)
    done = sh("python -m eigenseis compare raw.sgy ours.su qc=page.html")
    raw, ours = (row.split()[1:] for row in done.stdout.splitlines()[1:3])
    assert raw == ours and "ours.su lacks 24 traces" in done.stderr
    assert Path("page.html").read_text().count("ours.su, under AGC") > 2
    assert (
        "overwrite"
        in sh(
            "ln -s raw.sgy a.html; python -m eigenseis compare raw.sgy ours.su qc=a.html", False
        ).stderr
    )


def test_raw_goes_by_shot_numbers():
    kept = [at for at in range(16) if at != 3]
    saved("ours.sgy", survey()[kept], kept)
    for name, raw in (("a", saved("all.sgy", survey())), ("b", "ours.sgy")):
        eigenseis.slssa("ours.sgy", rank=2, raw=raw, qc=f"{name}.html")
    verdicts = (re.search(r"SNR goes[^<]*", Path(f"{name}.html").read_text())[0] for name in "ab")
    assert len(set(verdicts)) == 1


def test_a_real_hammer_line_does_not_seem_to_lose_its_reflections(sh, shared):
    raw = shared / "field/hammer-line.su"
    said = sh(f"sfftx < {raw} | sfeigfilt raw={raw} qc=a.html stack=a.sgy > out.su").stderr
    assert not re.search(r"leakage is high on ([3-9]|1\d)", said)
    assert "no reflection gives the stack a velocity" in said
    assert len(eigenseis.read("a.sgy")[0]) > 100


@pytest.mark.slow
def test_the_memory_of_a_comparison_does_not_grow_with_the_line(monkeypatch):
    monkeypatch.setattr(line, "_ROOM", 1 << 16)
    monkeypatch.setattr("eigenseis.survey.line.members._ROOM", 1 << 16)
    for name in ("source.SURVEY_BYTES", "source.CHUNK_BYTES"):
        monkeypatch.setattr(f"eigenseis.survey.{name}", 1 << 16)
    monkeypatch.setattr("eigenseis.formats.segy.file.CHUNK_BYTES", 1 << 16)
    peaks = []
    for count in (16, 160):
        names = [saved(name, survey(count)) for name in ("a.su", "b.su")]
        tracemalloc.start()
        Compare().run(names)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_stack_ties_to_its_line():
    shots = [0, 1, 2, 3, 4, 5, 20, 21]
    eigenseis.slssa(saved("in.sgy", survey(8), shots), rank=12, stack="stack.sgy", vnmo=1800)
    cdps = eigenseis.read("in.sgy")[1]["cdp"]
    folds, header = np.bincount(cdps)[201:], eigenseis.read("stack.sgy")[1]
    assert np.array_equal(header["cdp"], np.arange(201, cdps.max() + 1))
    assert np.array_equal(header["trid"], np.where(folds, 1, 2))
    assert np.allclose(header["sx"], 5010 + 10 * np.arange(len(folds)))
    with segyio.open("stack.sgy", ignore_geometry=True) as file:
        assert np.array_equal(file.attributes(segyio.su.nhs)[:], folds)
        assert file.bin[segyio.BinField.SortingCode] == 4 and b"vnmo=1800,1800" in file.text[0]
    eigenseis.slssa("in.sgy", rank=12, stack="wide.rsf", vnmo=1800, bin=20, agc=0, stretch=50)
    assert eigenseis.read("wide.rsf")[0].shape == (pytest.approx(len(folds) / 2, abs=1), 300)


def test_a_wild_shot_ends_a_stack_at_once():
    fields = {"fldr": np.repeat([1, 2], 24), "offset": OFFSETS}
    save("in.sgy", survey(2).reshape(48, -1), cdp=np.r_[1:25, 90001:90025], **fields)
    with pytest.raises(ValueError, match=r"gather 2.*far from the others"):
        eigenseis.slssa("in.sgy", rank=2, stack="stack.sgy")


def test_only_a_joined_line_records_its_commands(sh):
    saved("in.sgy", survey(2))
    sh("sfeigfilt < in.sgy > a.sgy; python -m eigenseis join < in.sgy | sfeigfilt rank=2 > b.sgy")
    assert Path("a.sgy").read_bytes()[:3600] == Path("in.sgy").read_bytes()[:3600]
    with segyio.open("b.sgy", ignore_geometry=True) as file:
        assert b"sfeigfilt rank=2" in file.text[0] and b"C40 END TEXTUAL HEADER" in file.text[0]
        names = "Traces", "SortingCode", "MeasurementSystem", "TraceFlag"
        assert [file.bin[getattr(segyio.BinField, name)] for name in names] == [24, 1, 1, 1]
