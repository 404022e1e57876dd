"""What holds for all programs, in the papers' forms and bare."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
from eigenseis.errors import InputError
from eigenseis.run import blocks
from textbook import misfit

FORMS = {
    "ssatx": {},
    "ssatx band": {"flo": 15, "fhi": 60},
    "slssa": {},
    "slssa paper": {"window": 3, "rank": 2},
    "slssa robust": {"robust": True},
    "svdfd": {},
    "svdfd paper": {"fhi": 20, "niter": 3},
    "svdfd steered": {"steer": True},
    "lpdecon": {},
    "lpdecon paper": {"nf": 3},
    "ftx": {},
    "ftx cone": {"vmin": 400, "vmax": 1000, "fmax": 20, "dx": 20},
    "eigfilt": {"dim": 2},
    "eigfilt paper": {"dim": 2, "twin": 0, "steer": False},
    "eigmag": {"dim": 2},
}
CUBE_FORMS = {"slssa cube": {"dim": 3}, "eigfilt cube": {}, "eigmag cube": {}}
ALL_FORMS = pytest.mark.parametrize("form", [*FORMS, *CUBE_FORMS])


def apply(form, data, **more):
    function = getattr(eigenseis, form.split()[0])
    return function(data, dt=0.004, **{**FORMS, **CUBE_FORMS}[form], **more)


@ALL_FORMS
def test_dead_traces_and_mutes_stay(shots, form):
    shots[:, [0, 7, 8]] = 0
    shots[:, np.arange(250) < 3 * np.arange(30)[:, None]] = 0
    shots[2] = 0
    out = apply(form, shots)
    assert np.isfinite(out).all()
    assert not out[shots == 0].any()
    assert out[shots != 0].any()


@ALL_FORMS
def test_threads_change_nothing(shots, form):
    assert np.array_equal(apply(form, shots, nthreads=1), apply(form, shots, nthreads=3))


@ALL_FORMS
@pytest.mark.parametrize("scale", [1e-12, 3.7, 1e12])
def test_scale_changes_nothing(shots, form, scale):
    scaled = apply(form, shots * np.float32(scale)) / (1 if "eigmag" in form else scale)
    assert misfit(scaled, apply(form, shots)) < 2e-3


@pytest.mark.parametrize("form", FORMS)
def test_a_gather_does_not_depend_on_the_others(shots, form):
    assert np.array_equal(apply(form, shots)[1], apply(form, shots[1]))


@pytest.mark.parametrize("form", [form for form in FORMS if "eigmag" not in form])
def test_noise_is_input_minus_output_and_the_input_is_untouched(shots, form):
    before = shots.copy()
    out, noise = apply(form, shots, noise=True)
    assert np.array_equal(shots, before)
    assert misfit(out + noise, shots) < 1e-6


@ALL_FORMS
@settings(max_examples=25)
@given(
    st.tuples(st.integers(1, 3), st.integers(1, 9), st.sampled_from([1, 2, 3, 8, 9, 33, 70])),
    st.sampled_from(["random", "zero", "constant", "spike"]),
)
def test_odd_data_gives_finite_numbers_or_a_refusal(form, shape, kind):
    data = np.random.default_rng(0).standard_normal(shape) * (kind == "random")
    data += kind == "constant"
    data.flat[data.size // 2] += kind == "spike"
    try:
        out = apply(form, data)
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert out.shape == shape
        assert np.isfinite(out).all()


@pytest.mark.parametrize(
    ("name", "shape", "parameters", "tolerance"),
    [
        ("ssatx", (90, 64), {"flo": 20}, 1e-6),
        ("eigfilt", (90, 64), {"twin": 0, "steer": False}, 1e-6),
        ("eigfilt", (21, 7, 64), {"twin": 0, "steer": False}, 1e-6),
        ("eigmag", (21, 7, 64), {"twin": 0, "steer": False, "norm": False, "denoise": False}, 1e-5),
    ],
)
def test_blocks_equal_the_whole(monkeypatch, name, shape, parameters, tolerance):
    data = np.random.default_rng(1).standard_normal(shape)
    whole = getattr(eigenseis, name)(data, dt=0.004, **parameters)
    counts = []

    def small_blocks(source, reach):
        pieces = list(blocks.cut(source, reach._replace(samples=500)))
        counts.append(len(pieces))
        return pieces

    monkeypatch.setattr("eigenseis.run.program.cut", small_blocks)
    assert misfit(getattr(eigenseis, name)(data, dt=0.004, **parameters), whole) < tolerance
    assert counts[0] > 2


def test_a_misspelt_keyword_is_an_error(shots):
    with pytest.raises(TypeError, match="widow"):
        eigenseis.slssa(shots, widow=4)
