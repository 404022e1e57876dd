"""The stage that the defaults share, and the solvers beneath them."""

import ast
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import conditions
import earth
import eigenseis
from eigenseis import programs
from eigenseis.dsp.windows import local_power, smooth
from eigenseis.linalg import lapack
from eigenseis.linalg.eigen import low_rank_eigenvectors
from eigenseis.linalg.markov import solved
from eigenseis.methods.traces.health import TraceHealth
from textbook import misfit

SHOT = earth.noisy(earth.QUIET_SURVEYS["shot at 25 m"], 5, 15)


def test_bias_dead_traces_and_noisy_channels_are_told_apart():
    level = conditions.late_level(SHOT.clean)
    rumble = 5 * level * conditions.noisy_channels(SHOT.noisy.shape, SHOT.dt, 1, 30)
    data, (zero, faint, biased) = SHOT.noisy + rumble, np.flatnonzero(~rumble.any(axis=1))[-9::3]
    data[zero], data[faint] = 0, 1e-4 * data[faint]
    data[biased] += 1000 * level
    health = TraceHealth(data.astype("f"))
    assert np.flatnonzero(~health.is_live).tolist() == [zero, faint]
    assert np.flatnonzero(health.biases).tolist() == [biased]
    assert np.array_equal(health.suspects().always, rumble.any(axis=1))
    assert health.period == pytest.approx(TraceHealth(SHOT.noisy).period, 0.1)


@pytest.mark.parametrize("name", ["ftx", "slssa"])
def test_a_channel_with_no_geophone_is_left_as_it_is(name):
    shot = eigenseis.example("shot")[0]
    shot[20] *= 1e-4
    assert np.array_equal(getattr(eigenseis, name)(shot, dt=0.004)[20], shot[20])


@given(st.integers(0, 99), st.integers(1, 40), st.integers(1, 12))
def test_the_single_precision_solvers_agree_with_numpy(seed, size, rank):
    factor = np.random.default_rng(seed).standard_normal((size, rank))
    matrix = factor @ factor.T
    values, vectors = np.linalg.eigh(matrix)
    least = 1e-3 * values[-1]
    kept = vectors[:, values > least]
    assert np.allclose(lapack.all_eigenpairs(matrix)[0], values, atol=1e-4 * values[-1])
    for found in (lapack.eigenpairs_above(matrix, least)[1], low_rank_eigenvectors(matrix, least)):
        assert np.allclose(found @ found.T @ matrix, kept @ kept.T @ matrix, atol=2 * least)


@pytest.mark.parametrize("shape", [(7,), (7, 1)])
def test_a_tridiagonal_system_is_solved_for_one_place_or_many(shape):
    lower, right = np.full(6, 0.4 + 0.3j), np.arange(7) + 1j
    matrix = 2 * np.eye(7) + np.diag(lower, -1) + np.diag(lower.conj(), 1)
    expected = np.linalg.solve(matrix, right)
    found = solved(np.full(shape, 2.0), lower.reshape(6, *shape[1:]), right.reshape(shape))
    assert np.allclose(found.mean.ravel(), expected)
    assert np.allclose(found.variance.ravel(), np.linalg.inv(matrix).diagonal())


@pytest.mark.parametrize("radius", [5, 24, 75])
def test_the_stepped_power_follows_the_smoothed_square(radius):
    stepped, plain = local_power(SHOT.noisy, radius), smooth(SHOT.noisy**2, radius)
    # The steps widen the window a little, which shows beside strong arrivals.
    assert 10 * np.abs(np.log10(stepped / plain)).mean() < 0.3


def test_a_faint_band_beside_a_huge_wave_keeps_its_precision():
    faint = SHOT.noisy[:6] / SHOT.noisy.std()
    data = (faint + 3000 * np.sin(0.03 * np.arange(faint.shape[1]))).astype("f")
    band = {"dt": 0.004, "flo": 20, "fhi": 60, "window": 40}
    assert misfit(eigenseis.ssatx(data, **band), eigenseis.ssatx(data, eig=True, **band)[0]) < 1e-5


def test_no_paper_imports_the_code_of_a_default():
    papers = list(Path(eigenseis.__file__).parent.glob("methods/*/paper.py"))
    imported = {
        node.module
        for path in papers
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.ImportFrom) and ".methods" in node.module
    }
    assert len(papers) == 6
    assert imported == {"eigenseis.methods.ftx.sections", "eigenseis.methods.eigenimages.frames"}


def test_no_manual_imports_scipy():
    code = "import sys; from eigenseis import programs; sys.argv[1:] = ['--help']\n"
    code += "".join(f"programs.sf{name}()\n" for name in programs.NAMES)
    code += "assert 'scipy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True, capture_output=True)
