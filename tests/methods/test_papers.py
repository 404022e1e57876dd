"""Each fast path against the plain equations."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st

import eigenseis
import textbook
from textbook import misfit

SCALES = pytest.mark.parametrize("scale", [1e-12, 1.0, 1e12])
SEEDS = st.integers(0, 1 << 20)
PAPER = {"twin": 0, "steer": False}
EQUATION_6 = {**PAPER, "norm": False, "denoise": False}


def random(seed, *shape):
    return np.random.default_rng(seed).standard_normal(shape).astype(np.float32)


@SCALES
@pytest.mark.parametrize("grouping", [{"flo": 20, "fhi": 60}, {"first": 3, "last": 9}])
def test_ssatx(shots, scale, grouping):
    gather = shots[0] * np.float32(scale)
    found = eigenseis.ssatx(gather, dt=0.004, window=40, **grouping)
    assert misfit(found, textbook.ssatx(gather, 40, 0.004, **grouping)) < 1e-4


@given(SEEDS, st.integers(3, 60), st.data())
def test_ssatx_at_any_window(seed, length, draw):
    window = draw.draw(st.integers(2, (length + 1) // 2))
    last = draw.draw(st.integers(1, window))
    traces = random(seed, 2, length)
    found = eigenseis.ssatx(traces, window=window, last=last)
    assert misfit(found, textbook.ssatx(traces, window, last=last)) < 1e-4


def test_ssatx_window_is_two_periods_and_eig_holds_the_triplets(shots):
    _, eig = eigenseis.ssatx(1e3 * shots[0], dt=0.004, flo=20, eig=True)
    u, s, _ = np.linalg.svd(textbook.trajectory(1e3 * shots[0, 7], 25), full_matrices=False)
    assert eig.shape == (30, 2, 25)
    assert misfit(eig[7, 0], s) < 1e-5
    assert misfit(eig[7, 1], textbook.peak_frequencies(u, 0.004)) < 1e-5


@SCALES
def test_slssa(shots, scale):
    gather = shots[0] * np.float32(scale)
    assert misfit(eigenseis.slssa(gather, window=12, rank=4), textbook.slssa(gather, 12, 4)) < 1e-4


@given(SEEDS, st.integers(3, 70), st.data())
def test_slssa_at_any_window(seed, traces, draw):
    window = draw.draw(st.integers(2, traces))
    rank = draw.draw(st.integers(1, window))
    gather = random(seed, traces, 5)
    found = eigenseis.slssa(gather, window=window, rank=rank)
    assert misfit(found, textbook.slssa(gather, window, rank)) < 1e-4


def test_slssa_with_time_lags_keeps_a_dipping_wave_at_rank_2():
    wave = np.cos(0.7 * np.arange(80) - 0.9 * np.arange(40)[:, None])
    assert misfit(eigenseis.slssa(wave, window=6, tlag=5, rank=2), wave) < 1e-4


@SCALES
@pytest.mark.parametrize("spectrum", ["complex", "amplitude"])
def test_svdfd(shots, scale, spectrum):
    gather = shots[0] * np.float32(scale)
    settings = {"window": 25, "niter": 20, "flo": 3, "fhi": 40, "spectrum": spectrum}
    found = eigenseis.svdfd(gather, dt=0.004, taper=0, **settings)
    assert misfit(found, textbook.svdfd(gather, 0.004, **settings)) < 1e-3


@given(SEEDS, st.integers(2, 140), st.integers(16, 41), st.data())
def test_svdfd_at_any_window(seed, traces, length, draw):
    window = draw.draw(st.integers(2, min(traces, 30)))
    gather = random(seed, traces, length)
    found = eigenseis.svdfd(gather, dt=0.004, window=window, niter=2, fhi=90, taper=0)
    assert misfit(found, textbook.svdfd(gather, 0.004, window, 2, 0, 90)) < 1e-3


def test_svdfd_with_a_taper_does_not_wrap_round():
    gather = np.full((30, 1000), 1e-9, np.float32)
    gather[:, 5] = 1
    out = eigenseis.svdfd(gather, dt=0.002, fhi=20)
    assert np.abs(out[:, 900:]).max() < 0.01 * np.abs(out[:, 10:100]).max()


@SCALES
@pytest.mark.parametrize("side", ["both", "causal", "anticausal"])
@pytest.mark.parametrize(("nf", "pnoise"), [(1, 0.0), (10, 0.001)])
def test_lpdecon(shots, scale, side, nf, pnoise):
    traces = shots[0, :6] * np.float32(scale)
    settings = {"p": 1.3, "nf": nf, "niter": 10, "pnoise": pnoise, "side": side}
    assert (
        misfit(eigenseis.lpdecon(traces, **settings), textbook.lpdecon(traces, **settings)) < 1e-3
    )


def test_lpdecon_at_p_2_is_wiener_levinson(shots):
    trace = shots[0, 3].astype(float)
    lags = np.correlate(trace, trace, "full")[249:262]
    error_filter = np.append(1, -scipy.linalg.solve_toeplitz(lags[:-1], lags[1:]))
    found, filt = eigenseis.lpdecon(trace, p=2, side="causal", pnoise=0, nf=12, filt=True)
    assert misfit(found, np.convolve(trace, error_filter)[:250]) < 1e-4
    assert misfit(filt, np.pad(error_filter, (12, 0))) < 1e-4


def test_lpdecon_designs_in_its_gate_alone(shots):
    spoiled = shots[0].copy()
    spoiled[:, 200:] *= 50
    settings = {"dt": 0.004, "t0": 1.0, "nf": 4, "tmax": 1.7, "shared": True, "filt": True}
    first, second = (eigenseis.lpdecon(data, **settings)[1] for data in (shots[0], spoiled))
    assert misfit(first, second) < 1e-4
    assert (first == first[0]).all()


@SCALES
@pytest.mark.parametrize("line", [0, slice(None)], ids=["stack", "cube"])
def test_eigfilt_and_eigmag(shots, scale, line):
    data = shots[line] * np.float32(scale)
    assert misfit(eigenseis.eigfilt(data, rank=2, **PAPER), textbook.eigfilt(data, 2)) < 1e-4
    found = eigenseis.eigmag(data, first=2, last=4, **EQUATION_6)
    assert misfit(found, textbook.eigmag(data, 2, 4)) < 1e-3


@given(SEEDS, st.integers(2, 12), st.data())
def test_eigfilt_at_any_window(seed, traces, draw):
    window = draw.draw(st.integers(2, traces))
    rank = draw.draw(st.integers(1, window))
    stack = random(seed, traces, 30)
    found = eigenseis.eigfilt(stack, window=window, rank=rank, **PAPER)
    assert misfit(found, textbook.eigfilt(stack, rank, window)) < 1e-3


def test_eigenimages_of_nearly_equal_traces():
    """The later eigenimages are then tiny, and the first to suffer from rounding."""
    cube = random(0, 1, 1, 300) + np.float32(0.003) * random(1, 5, 6, 300)
    found, sigma = eigenseis.eigmag(cube, first=2, last=3, sigma=True, **EQUATION_6)
    assert misfit(found, textbook.eigmag(cube, 2, 3)) < 1e-3
    for place, values, _ in textbook.eigenimages(cube):
        assert np.allclose(sigma[place], values, rtol=1e-3)
