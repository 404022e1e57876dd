"""Padding, null traces, bad samples and misleading headers give the right result or a message."""

import warnings
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.ndimage

import eigenseis
import noises
import stacks
import textbook
from eigenseis.linalg import lapack
from scores import band_correlation, snr
from segy_files import save
from textbook import misfit

SHOT, STACK = (eigenseis.example(kind)[0] for kind in ("shot", "stack"))
CONE = {"vmin": 250, "vmax": 800, "fmax": 20, "width": 1}
DEFAULTS = {
    "ftx": partial(eigenseis.ftx, dx=15, x0=30),
    "svdfd": partial(eigenseis.svdfd, dx=15, x0=30, steer=True),
    "hum": partial(eigenseis.ssatx, hum=True),
    **{
        name: getattr(eigenseis, name)
        for name in ("ssatx", "slssa", "lpdecon", "eigfilt", "eigmag")
    },
}


@pytest.mark.parametrize("name", DEFAULTS)
def test_zeros_after_the_record_change_nothing(name):
    method = partial(DEFAULTS[name], dt=0.004)
    padded = method(np.pad(SHOT, ((0, 0), (0, 150))))
    assert np.array_equal(padded[:, :400], method(SHOT)) and not padded[:, 400:].any()


@pytest.mark.parametrize("name", DEFAULTS)
def test_null_traces_count_as_dead_ones_and_are_named(name):
    method, dead, null = partial(DEFAULTS[name], dt=0.004), SHOT.copy(), SHOT.copy()
    dead[[3, 40]], null[[3, 40]] = 0, 1e30
    with pytest.warns(UserWarning, match="sample 1 of trace 4 is 1e.30"):
        assert np.array_equal(method(null), method(dead))


def test_a_wild_sample_is_bridged_and_goes_into_the_removed_part():
    wild = SHOT.copy()
    wild[20, 100] = 1e9
    with pytest.warns(UserWarning, match="sample 101 of trace 21"):
        out, noise = DEFAULTS["ftx"](wild, dt=0.004, noise=True)
    assert snr(DEFAULTS["ftx"](SHOT, dt=0.004), out) > 30 and noise[20, 100] == pytest.approx(1e9)


def test_a_loud_trace_beside_the_source_is_not_wild():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        eigenseis.ssatx(SHOT * np.where(np.arange(64) == 0, 1e4, 1)[:, None], first=1, last=3)


@pytest.mark.parametrize("density", [0.05, 0.3])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_causal_wavelet_keeps_its_sign(seed, density):
    truth, data = stacks.band_limited(seed, "minimum", density)
    assert band_correlation(truth, eigenseis.lpdecon(data)) > 0.93


def test_a_doubt_about_the_polarity_is_said_and_flip_turns_it(sh):
    # A wavelet of 90 degrees has two equal lobes.
    spikes = stacks.band_limited(1, "minimum", 0.05)[0]
    data = scipy.ndimage.gaussian_filter1d(spikes, 1.5, order=1)
    data = noises.add_at(data, noises.white(data.shape, 1), 20).astype("f")
    eigenseis.write("in.rsf", data, d1=0.004)
    assert "polarity in doubt" in sh("< in.rsf sflpdecon verb=y flip=y > out.rsf").stderr
    assert np.array_equal(eigenseis.read("out.rsf")[0], -eigenseis.lpdecon(data))


def test_close_triplets_stay_on_their_side_of_a_band(shared):
    data, header = eigenseis.read(shared / "shots/hammer-end.su")
    data, dt = data[::8].astype("f"), header["d1"]
    out = eigenseis.ssatx(data, dt=dt, window=280, flo=30, fhi=140)
    with_spectrum = eigenseis.ssatx(data, dt=dt, window=280, flo=30, fhi=140, eig=True)[0]
    assert max(map(textbook.misfit, out, with_spectrum)) < 1e-5


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("null-value", eigenseis.slssa),
        ("oblique-line", eigenseis.slssa),
        ("one-junk-weight", eigenseis.slssa),
        ("rev0-time-scalar", partial(eigenseis.ftx, **CONE)),
        ("one-fldr-no-tracf", eigenseis.ftx),
    ],
)
def test_odd_headers_give_their_twins_samples(shared, name, method):
    out, twin = (method(shared / f"silent/{name}{end}.sgy") for end in ("", "-twin"))
    assert misfit(out.ravel(), twin.ravel()) < 1e-4


def test_an_oblique_line_is_one_stack_and_repeated_offsets_are_shots(sh):
    numbers = np.arange(len(STACK))
    save("line.sgy", STACK, iline=1 + numbers // 3, xline=1 + numbers)
    assert misfit(eigenseis.slssa("line.sgy")[0], eigenseis.slssa(STACK)) < 1e-6
    save("shots.sgy", np.tile(SHOT, (3, 1)), fldr=1, offset=np.tile(30 + 15 * np.arange(64), 3))
    assert eigenseis.ftx("shots.sgy", **CONE).shape == (3, 64, 400)


@pytest.mark.parametrize("given", [{"vsignal": 1.9}, {"vmax": 9e6, "fmax": 20}])
def test_a_speed_that_the_record_cannot_hold_is_named(given):
    with pytest.warns(UserWarning, match=f"{next(iter(given))}=.* is too (slow|fast)"):
        DEFAULTS["ftx"](SHOT, dt=0.004, **given)


def test_a_stack_from_madagascar_needs_no_tfile(sh):
    for program, is_doubted in (("sfwindow", True), ("sfstack", False)):
        history = f"4.3 sfsegyread x\n4.3 {program} x\n"
        eigenseis.write("in.rsf", STACK, d1=0.004, label2="Trace", history=history)
        assert ("tfile=" in sh("< in.rsf sfslssa rank=1 > out.rsf").stderr) == is_doubted


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_midpoints_survive_a_fixed_source_kilometres_and_a_bend():
    shot, channel = np.divmod(np.arange(14 * 24), 24)
    data, offsets = noises.white((14 * 24, 100), 1).astype("f"), 20 + 20 * channel

    def fold(path):
        return eigenseis.slssa(path, rank=2, qc="qc.html", chosen=True)[1][0]["stack"]["fold"]

    fields = {"fldr": shot + 1, "offset": offsets, "cdp": 1 + 2 * shot + channel}
    save("cdp.sgy", data, **fields)
    save("fixed.sgy", data, **fields, sx=500, gx=500 + offsets)
    axes = {"o2": 20, "d2": 20, "unit2": "m", "label3": "Shot", "d3": 0.02, "unit3": "km"}
    eigenseis.write("km.rsf", data.reshape(14, 24, -1), axes, d1=0.004)
    assert fold("cdp.sgy") == fold("fixed.sgy") == fold("km.rsf") > 4
    other = 900 * (shot >= 7)
    sources = {"sx": 500 + 20 * (shot % 7), "sy": 100 + other, "gy": 100 + other}
    save("two.sgy", data, fldr=shot + 1, gx=sources["sx"] + offsets, **sources)
    assert fold("two.sgy") <= 7 and "or there are several" in Path("qc.html").read_text()


def test_scipys_wrappers_stand_in_for_a_64_bit_lapack(monkeypatch):
    assert lapack._takes_32_bits()
    usual = eigenseis.slssa(STACK)
    monkeypatch.setattr(lapack, "_takes_32_bits", lambda: False)
    monkeypatch.setattr(lapack, "_routine", None)
    assert misfit(eigenseis.slssa(STACK), usual) < 1e-3
