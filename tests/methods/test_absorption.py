"""The default of sflpdecon on a wavelet that changes down the record."""

from pathlib import Path

import numpy as np
import pytest

import eigenseis
import noises
import stacks
from eigenseis.dsp.windows import smooth
from eigenseis.methods.lpdecon.wiener import WienerFilter
from rivals import bandpass
from scores import band_change, by_quarter, lag
from textbook import misfit


@pytest.mark.parametrize("is_dispersed", [True, False])
@pytest.mark.parametrize("quality", [60, 150])
def test_q_is_found_and_every_quarter_gains(quality, is_dispersed):
    truth, data = stacks.absorbed(21, quality, is_dispersed=is_dispersed)
    out, found = eigenseis.lpdecon(data, dt=0.004, chosen=True)
    assert found[0]["q"] == pytest.approx(quality, 0.25)
    assert found[0]["early_band_top"] > 1.3 * found[0]["late_band_top"]
    scores = by_quarter(truth, out)
    assert (scores > by_quarter(truth, data)).all()
    assert scores.mean() > by_quarter(truth, eigenseis.lpdecon(data, dt=0.004, tmin=0)).mean()
    # No reflection jumps or flips from one sixth of the record to the next.
    parts = zip(*(np.split(each, 6, 1) for each in (truth, out)), strict=True)
    lags, signs = np.transpose([np.median(lag(*pair), axis=1) for pair in parts])
    assert np.abs(np.diff(lags)).max() <= 1 and not np.ptp(signs)


def test_reflections_of_zero_phase_stay_at_their_times():
    data = stacks.absorbed(21, 80, is_dispersed=False)[1]
    for before, after in zip(
        *(np.split(e, 6, 1) for e in (data, eigenseis.lpdecon(data))), strict=True
    ):
        assert (lag(before, after).T == (0, 1)).all()


@pytest.mark.parametrize("phase", stacks.PHASES)
def test_a_wavelet_that_does_not_change_gets_one_filter(phase):
    data = stacks.band_limited(21, phase, 0.3)[1]
    assert np.array_equal(eigenseis.lpdecon(data), eigenseis.lpdecon(data, dt=0.004, tmin=0))


def test_a_gate_gives_one_filter_and_filt_keeps_its_shape():
    data = stacks.absorbed(21, 60)[1]
    out, taps = eigenseis.lpdecon(data, dt=0.004, tmax=3, filt=True)
    assert misfit(out[7], np.convolve(data[7], taps[7], "same")) < 1e-4
    assert eigenseis.lpdecon(data, filt=True)[1].shape == taps.shape == (120, 257)


def test_the_changing_filter_is_linear_between_its_times():
    traces, taps = noises.white((3, 90), 1).astype("f"), noises.white((4, 11), 2)
    rows = np.transpose([np.interp(np.arange(90), np.linspace(0, 89, 4), each) for each in taps.T])
    padded = np.pad(traces, ((0, 0), (5, 5)))
    plain = np.transpose([padded[:, t : t + 11] @ rows[t, ::-1] for t in range(90)])
    assert misfit(WienerFilter(taps).applied(traces), plain) < 1e-5


def test_the_band_by_time_is_said_and_shown(sh):
    eigenseis.write("in.rsf", stacks.absorbed(21, 60)[1], d1=0.004)
    said = sh("< in.rsf sflpdecon verb=y qc=qc.html > out.rsf").stderr
    assert "Hz at the start and from" in said and "Q about" in said
    page = Path("qc.html").read_text()
    assert "Hz at the end" in page and "Early: the first third" in page and "Late:" in page


def test_a_floor_of_smoothed_noise_is_not_lifted():
    signal = bandpass(stacks.band_limited(21, "minimum", 0.3)[1], 0.004, 0, 45, 40)
    floor = smooth(noises.white(signal.shape, 1), 1, 0)
    data = (signal + 0.02 * floor * signal.std() / floor.std()).astype("f")
    out = eigenseis.lpdecon(data)
    assert band_change(data, out, 0.004, 70, 120) < band_change(data, out, 0.004, 10, 40) + 3


def test_the_floor_of_a_migrated_field_stack_is_not_lifted(shared):
    data = eigenseis.read(shared / "field/bend.su")[0]
    out = eigenseis.lpdecon(data)
    assert band_change(data, out, 0.002, 110, 190) < band_change(data, out, 0.002, 15, 80) + 3


@pytest.mark.parametrize("seed", [1, 2])
def test_undoing_dispersion_keeps_the_polarity(seed):
    truth, data = stacks.absorbed(seed, 100, 0.2, True)
    truth, out = truth[:, 350:550], eigenseis.lpdecon(data)[:, 350:550]
    assert max((np.vdot(truth, np.roll(out, lag, 1)) for lag in range(-15, 16)), key=abs) > 0
