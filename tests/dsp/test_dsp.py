"""The shared signal processing, against plain forms."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eigenseis.dsp.gabor import Gabor, short_spectra
from eigenseis.dsp.prediction import continued
from eigenseis.dsp.resampling import Resampling
from eigenseis.dsp.statics import find_delays
from eigenseis.dsp.windows import quantile_where, smooth
from eigenseis.linalg.eigen import decompose_forward_backward
from eigenseis.linalg.markov import Process, posterior_of_second
from textbook import misfit
from wavelets import events

SEEDS = st.integers(0, 1 << 20)


@given(SEEDS, st.integers(1, 400), st.integers(0, 450))
def test_smoothing_is_a_triangular_mean_at_any_radius(seed, length, radius):
    # Weak samples must survive beside strong ones.
    values = 10 ** np.random.default_rng(seed).uniform(-8, 8, (length, 2))
    distance = np.abs(np.subtract.outer(np.arange(length), np.arange(length)))
    weights = np.maximum(min(radius, length - 1) + 1 - distance, 0)
    assert np.allclose(
        smooth(values, radius, 0), weights @ values / weights.sum(1)[:, None], atol=0
    )


@given(SEEDS, st.integers(32, 300), st.floats(8, 100))
def test_the_gabor_transform_inverts(seed, length, window):
    traces = np.random.default_rng(seed).standard_normal((2, length)).astype("f")
    gabor = Gabor(length, min(window, length))
    assert misfit(gabor.inverse(gabor.forward(traces)), traces) < 1e-5


def test_prediction_continues_a_wave():
    wave = np.sin(0.2 * np.arange(260) + np.arange(3)[:, None])
    assert misfit(continued(wave[:, :240], 20, 1), wave[:, 240:]) < 0.02


def test_resampling_keeps_its_band_and_drops_the_rest():
    low, high = (np.hanning(500) * np.sin(omega * np.arange(500))[None] for omega in (0.3, 2))
    grid = Resampling(500, 0.1)
    assert grid.size < 150
    assert misfit(grid.up(grid.down((low + high).astype("f"))), low) < 1e-3


def test_delays_part_into_dip_and_statics():
    random = np.random.default_rng(3)
    statics = random.normal(0, 0.4, 60)
    times = random.uniform(-100, 600, (120, 1)) + 1.5 * np.arange(60) + statics
    traces = events(0.004 * times, random.standard_normal((120, 1)), 600, 0.004, 30)
    delays = find_delays(short_spectra(traces, 50))
    assert np.median(delays.dips) == pytest.approx(1.5, abs=0.1)
    assert np.corrcoef(delays.statics(), statics)[0, 1] > 0.85


def test_a_quantile_of_the_counted_values():
    values, is_counted = np.arange(10.0)[:, None] * [1, 1], np.arange(10)[:, None] > [4, 99]
    assert quantile_where(values, is_counted, 0.5).tolist() == [[7, 0]]


@given(SEEDS, st.integers(2, 9))
def test_the_markov_smoother_is_the_wiener_filter(seed, count):
    random = np.random.default_rng(seed)

    def process():
        step = random.uniform(0, 0.95, count - 1) * np.exp(6j * random.random(count - 1))
        power, turned = random.uniform(0.1, 9, count), np.cumprod([1, *step])
        lower = np.tril(turned[:, None] / turned, -1)
        covariance = (lower + lower.conj().T + np.eye(count)) * np.sqrt(np.outer(power, power))
        return Process(power[:, None], step[:, None]), covariance

    (first, of_first), (second, of_second) = process(), process()
    total = random.standard_normal((count, 2)) @ [[1], [1j]]
    gain = of_second @ np.linalg.inv(of_first + of_second)
    found, doubt = posterior_of_second(total, first, second), of_second - gain @ of_second
    assert np.allclose(found.mean, gain @ total, atol=1e-4)
    assert np.allclose(found.variance[:, 0], np.diag(doubt), atol=1e-4)
    assert np.allclose(found.covariance[:, 0], np.diag(doubt, -1), atol=1e-4)


@given(SEEDS, st.integers(1, 11))
def test_the_folded_eigenproblem_is_the_whole_one(seed, rows):
    columns = np.random.default_rng(seed).standard_normal((rows, 30))
    both = np.hstack([columns, columns[::-1]])
    values, vectors = decompose_forward_backward(columns.astype("f"), 0)
    assert np.allclose((vectors * values) @ vectors.T, both @ both.T / 60, atol=1e-5)
    assert np.allclose(vectors.T @ vectors, np.eye(rows), atol=1e-5)
