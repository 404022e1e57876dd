"""Single-frequency sections: the transform, and the mutes that a user gives."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eigenseis
import textbook
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import ramp
from eigenseis.methods.ftx.sections import GINI_WIDTHS, Frame
from rivals import bandpass
from scores import decibels, snr
from shots import aliased_shot
from textbook import misfit

CONE = {"dt": 0.004, "dx": 20, "x0": 20, "vmin": 400, "vmax": 1000, "fmax": 20}


@pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
@pytest.mark.parametrize("length", [249, 250])
def test_sections_are_the_papers(shots, scale, length):
    gather = shots[0, :4, :length] * np.float32(scale)
    found = eigenseis.ftx(gather, dt=0.004, mode="forward", width=1)
    expected = np.array([textbook.section(gather, index, 1) for index in range(length // 2 + 1)])
    assert misfit(found, expected) < 1e-4


def test_gini_picks_the_sparsest_width(shots):
    found = eigenseis.ftx(shots[0], dt=0.004, mode="forward", freqs=(6, 12, 40))
    for section, index in zip(found, (6, 12, 40), strict=True):
        trials = [textbook.section(shots[0], index, width) for width in GINI_WIDTHS]
        assert misfit(section, max(trials, key=textbook.gini)) < 1e-4


@given(st.integers(2, 70), st.sampled_from(["gini", 0.5, 1, 3]))
def test_inverse_returns_the_input(length, width):
    gathers = np.random.default_rng(length).standard_normal((2, 3, length))
    sections = eigenseis.ftx(gathers, dt=0.002, mode="forward", width=width)
    assert misfit(eigenseis.ftx(sections, mode="inverse"), gathers) < 1e-4


def test_forward_pipes_into_inverse(sh, shots):
    sh("< in.rsf sfftx mode=forward | sfftx mode=inverse > out.rsf")
    data, header = eigenseis.read("out.rsf")
    assert misfit(data, shots) < 1e-4
    assert (header["d1"], header["d2"], header["n3"]) == (0.004, 20, 3)


@pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
def test_cone_against_fully_sampled_sections(shots, scale):
    gather, offsets = shots[0] * np.float32(scale), 20.0 * np.arange(1, 31)[:, None]
    size, centres = fourier.released_length(250 + 125 + 8), Frame(gather, 0.004, 20, 1.0).centres
    samples = np.arange(size)
    times = 0.004 * np.where(samples > (249 + size) / 2, 0, np.minimum(samples, 249))

    def removed(centre, sigma):
        period = 1 / max(centre, 8)
        outside = np.maximum(offsets / 1000 - times, times - offsets / 400 - period)
        return ramp(1 - outside / (2 * period))

    centres = centres[centres <= 23]
    sigmas = np.maximum(centres, 8) / (2 * np.pi)
    expected = textbook.muted_sections(
        gather, 0.004, size, centres, sigmas, removed, lambda hertz: ramp((23 - hertz) / 4)
    )
    assert misfit(eigenseis.ftx(gather, width=1, **CONE), expected) < 1e-3


def test_a_cone_takes_the_ground_roll_and_stays_local():
    shot = aliased_shot(0)
    cone = {"dt": shot.dt, "offset": shot.offsets, "vmin": 250, "vmax": 700, "fmax": 26}
    out = eigenseis.ftx(shot.noisy, **cone)
    assert snr(shot.clean, out) > 5
    is_early = shot.dt * np.arange(1000) < shot.offsets[:, None] / 700 - 0.5
    assert snr(shot.noisy[is_early], out[is_early]) > 30


def test_the_mute_honours_the_start_time(shots):
    late = eigenseis.ftx(shots[0], t0=5.0, **CONE)
    assert misfit(late, shots[0]) < 1e-6
    assert misfit(eigenseis.ftx(shots[0], **CONE), shots[0]) > 0.5


@pytest.mark.parametrize(
    "text",
    [
        b"0 400 1000\n20 400 1000\n",
        b"\xef\xbb\xbff,slow,fast\r\n20,400,1000\r\n0,400,1000\r\n",
        b"# fr\xe9quence\n0;400,0;1000\n\n20\t400\t1e3 # last",
    ],
)
def test_picks_give_the_same_cone(shots, text):
    Path("my picks.txt").write_bytes(text)
    found = eigenseis.ftx(shots[0], dt=0.004, dx=20, x0=20, picks="my picks.txt")
    assert misfit(found, eigenseis.ftx(shots[0], **CONE)) < 1e-6


def test_a_mask_keeps_at_1_and_mutes_at_0(shots):
    mask = np.ones((30, 250))
    mask[10:20] = 0
    out = eigenseis.ftx(shots[0], dt=0.004, mask=mask)
    assert misfit(out[:10], shots[0, :10]) < 1e-6
    assert decibels(shots[0, 10:20], out[10:20]) > 40


def test_a_mask_of_sections_acts_on_its_frequencies(shots):
    mask = np.ones((126, 30, 250))
    mask[:25] = 0
    out = eigenseis.ftx(shots[0], dt=0.004, mask=mask, width=2)
    assert decibels(*(bandpass(data, 0.004, 0, 15, 8) for data in (shots[0], out))) > 20
    assert snr(*(bandpass(data, 0.004, 45, 0, 8) for data in (shots[0], out))) > 20


def test_fhi_drops_the_sections_above():
    noise = np.random.default_rng(0).standard_normal((12, 1000))
    spectrum = np.abs(np.fft.rfft(eigenseis.ftx(noise, dt=0.001, fhi=200) * np.hanning(1000)))
    assert spectrum[:, 205:].max() < 0.01 * spectrum[:, :170].mean()
