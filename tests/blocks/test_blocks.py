"""Long lines and cubes, cut into blocks; and memory on long traces."""

import tracemalloc

import numpy as np
import pytest

import eigenseis
import noises
import stacks
from eigenseis.blocks import cutting
from scores import roc_area, snr
from segy_files import save
from textbook import misfit

PAPER = {"twin": 0, "steer": False}


@pytest.fixture
def in_small_blocks(monkeypatch):
    """Call a function with blocks of about so many samples; it also returns their shapes."""

    def call(samples, function, *data, **parameters):
        shapes = []

        def cut(source, plan, recipe):
            for job in cutting.cut(source, plan._replace(samples=samples), recipe):
                shapes.append(job.block.samples.shape)
                yield job

        with monkeypatch.context() as patched:
            patched.setattr("eigenseis.declare.program.cut", cut)
            return function(*data, **parameters), np.array(shapes)

    return call


@pytest.mark.parametrize(
    ("name", "shape", "parameters"),
    [
        ("ssatx", (90, 64), {"flo": 20}),
        ("eigfilt", (90, 64), PAPER),
        ("eigfilt", (21, 17, 64), PAPER),
        ("eigmag", (21, 17, 64), {**PAPER, "norm": False, "denoise": False}),
    ],
)
def test_blocks_equal_the_whole(in_small_blocks, name, shape, parameters):
    data, function = np.random.default_rng(1).standard_normal(shape), getattr(eigenseis, name)
    out, shapes = in_small_blocks(900, function, data, dt=0.004, **parameters)
    assert misfit(out, function(data, dt=0.004, **parameters)) < 1e-5
    assert (shapes.max(axis=0) < shape)[:-1].all()


def test_a_ragged_cube_with_killed_traces_is_tiled(in_small_blocks):
    cube = np.random.default_rng(1).standard_normal((15, 19, 32)).astype("f")
    lines, traces = np.indices(cube.shape[:2])
    is_there = (traces >= lines // 2) & ((lines != 6) | (traces != 9))
    kinds = np.where((lines == 9) & (traces == 12), 2, 1)
    fields = {"iline": lines + 1, "xline": 2 * traces + 3, "trid": kinds}
    save("in.sgy", cube[is_there], **{key: each[is_there] for key, each in fields.items()})
    ((out,), (noise,)), shapes = in_small_blocks(
        500, eigenseis.eigfilt, "in.sgy", noise=True, **PAPER
    )
    assert (shapes.max(axis=0) < (8, 10, 33)).all()
    assert misfit(out + noise, cube[is_there]) < 1e-6
    expected = eigenseis.eigfilt(cube * (is_there & (kinds == 1))[..., None], **PAPER)
    # The last lines have no trace in the first columns, so their grid is narrower.
    is_inner = is_there & (kinds == 1) & (traces > lines // 2)
    assert misfit(out[is_inner[is_there]], expected[is_inner]) < 1e-5


@pytest.mark.slow
def test_the_defaults_leave_no_seams(in_small_blocks):
    clean, distance = stacks.folded_cube(21, (64, 64, 48))
    noisy = noises.add_at(clean, noises.white(clean.shape, 21), 6)
    whole = eigenseis.slssa(noisy, dim=3)
    tiled, shapes = in_small_blocks(48 * 900, eigenseis.slssa, noisy, dim=3)
    assert (shapes.min(axis=0) < 56).all()
    assert snr(clean, tiled) > snr(clean, whole) - 0.2
    for axes in ((0, 2), (1, 2)):
        errors = [np.square(out - clean).sum(axis=axes) for out in (tiled, whole)]
        assert (errors[0] / errors[1]).max() < 1.2
    tiled, shapes = in_small_blocks(48 * 1400, eigenseis.eigmag, noisy)
    assert (shapes.min(axis=0) < 56).all()
    assert roc_area(tiled, distance) > roc_area(eigenseis.eigmag(noisy), distance) - 0.003


@pytest.mark.parametrize(
    ("name", "more"),
    [
        *((name, {}) for name in ("slssa", "svdfd", "lpdecon", "ftx", "eigfilt", "eigmag")),
        ("ssatx", {"qc": "qc.html"}),
        ("ftx", {"qc": "qc.png"}),
    ],
)
@pytest.mark.filterwarnings("ignore:leakage")
@pytest.mark.slow
def test_memory_is_linear_in_the_length_of_a_trace(name, more):
    shot = eigenseis.example("shot")[0][:12]
    # The same shot, sampled 30 times as finely.
    fine = np.fft.irfft(np.fft.rfft(shot), 12000).astype("f")
    tracemalloc.start()
    try:
        getattr(eigenseis, name)(fine, dt=0.004 / 30, nthreads=1, **more)
        assert tracemalloc.get_traced_memory()[1] < 150e6
    finally:
        tracemalloc.stop()
