"""What holds for all programs, in the papers' forms and by default."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
import stacks
from eigenseis.errors import InputError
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
CUBE_FORMS = {"slssa cube": {"dim": 3}, "eigfilt cube": {"dim": 3}, "eigmag cube": {}}
#: The lines, traces and samples that a form needs, if more than one of each.
SMALLEST = dict.fromkeys(("ssatx", "ssatx band", "lpdecon"), (1, 1, 3))
SMALLEST |= {"slssa paper": (1, 3, 1), "lpdecon paper": (1, 1, 7), "slssa cube": (2, 1, 1)}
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
    plain = apply(form, shots)
    if "eigmag" in form:
        # Rounding can tip the choice between two dips, which changes the samples of one window.
        assert np.quantile(np.abs(scaled - plain), 0.95) < 2e-3 * plain.std()
    assert misfit(scaled, plain) < (2e-2 if "eigmag" in form else 2e-3)


@pytest.mark.parametrize("form", FORMS)
def test_a_gather_does_not_depend_on_the_others(shots, form):
    alone = {"neighbours": 0} if form in ("ftx", "svdfd steered", "lpdecon") else {}
    assert np.array_equal(apply(form, shots, **alone)[1], apply(form, shots[1]))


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
@pytest.mark.filterwarnings("ignore:.*returned as it is")
def test_odd_data_gives_finite_numbers_unless_the_form_cannot_fit(form, shape, kind):
    data = np.random.default_rng(0).standard_normal(shape) * (kind == "random")
    data += kind == "constant"
    data.flat[data.size // 2] += kind == "spike"
    if (np.array(shape) < SMALLEST.get(form, 1)).any():
        with pytest.raises(InputError, match=r"\A[^\n]*(needs|out of range)[^\n]*\Z"):
            apply(form, data)
    else:
        out = apply(form, data)
        assert out.shape == shape
        assert np.isfinite(out).all()


@pytest.mark.parametrize("labels", [{}, {"label2": "Offset"}])
def test_eigfilt_keeps_shots_apart_and_a_cube_together(labels):
    shots = np.array([eigenseis.example("shot", seed, clean=True)[0] for seed in range(4)])
    eigenseis.write("in.rsf", shots, d1=0.004, **labels)
    assert np.array_equal(eigenseis.eigfilt("in.rsf")[1], eigenseis.eigfilt(shots[1], dt=0.004))
    cube = stacks.folded_cube(21, (12, 20, 100)).samples
    assert np.array_equal(eigenseis.eigfilt(cube), eigenseis.eigfilt(cube, dim=3))


def test_a_misspelt_keyword_is_an_error(shots):
    with pytest.raises(TypeError, match="widow"):
        eigenseis.slssa(shots, widow=4)
