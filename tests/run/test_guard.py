"""No output replaces a file that the run reads, or another output."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis import programs
from eigenseis.declare.parameters import parameters_of
from eigenseis.errors import InputError
from eigenseis.formats.guard import guarding
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import NamedFile
from segy_files import save

SHOT = np.random.default_rng(0).standard_normal((12, 60)).astype("f")
#: What some inputs need beside them.
COMPANIONS = {"receivers": ["geometry"], "sources": ["geometry", "receivers"], "raw": ["qc"]}
TABLES = {
    "geometry": "shot,source,receiver,spacing\n1,1,2,1\n2,void\n",
    "receivers": "1 0 0\n20 190 0\n",
    "sources": "1 0 0\n20 190 0\n",
    "settings": "shot,{}\n1,{}\n",
}


def named(name, purpose):
    known = parameters_of(programs.load(name))
    return [key for key, each in known.items() if purpose in each.expects]


@pytest.mark.parametrize("name", programs.NAMES)
def test_every_declared_output_spares_every_declared_input(name):
    outputs, inputs = named(name, "a file to write"), [*named(name, "a file to read"), "data"]
    assert "qc" in outputs and "tfile" in inputs
    save("data", SHOT, fldr=1, offset=10 * np.arange(12))
    known = parameters_of(programs.load(name))
    numeric = next(key for key in ("window", "fmax", "nf") if key in known)
    for key in inputs[:-1]:
        Path(key).write_text(TABLES.get(key, "").format(numeric, 3))
    kept = {key: Path(key).read_bytes() for key in inputs}
    for output, key in itertools.product(outputs, inputs):
        # Another name of the same file, with the ending that a report needs.
        Path("link.html").unlink(missing_ok=True)
        Path("link.html").symlink_to(key)
        given = {e: e for e in (key, *COMPANIONS.get(key, ())) if e != "data"}
        with pytest.raises(InputError, match=f"{output}= would overwrite the input"):
            getattr(eigenseis, name)("data", **given, **{output: "link.html"})
    for first, second in itertools.combinations(outputs, 2):
        with pytest.raises(InputError, match="the same file"):
            getattr(eigenseis, name)("data", **{first: "a.html", second: "./a.html"})
    assert kept == {key: Path(key).read_bytes() for key in inputs}


def test_an_output_that_nobody_declared_is_guarded_too():
    Path("input").write_text("kept")
    with guarding(), pytest.raises(InputError, match="would overwrite"):
        Stream.open("input").close()
        NamedFile("input")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("given", [{}, {"into": "clean"}])
@pytest.mark.parametrize("victim", ["raw/2.sgy", "log.csv"])
def test_a_void_file_and_the_log_are_inputs(given, victim):
    Path("raw").mkdir()
    Path("log.csv").write_text(TABLES["geometry"])
    for number in (1, 2):
        save(f"raw/{number}.sgy", SHOT)
    with pytest.raises(InputError, match=f"would overwrite the input {victim}"):
        eigenseis.slssa(files="raw", geometry="log.csv", stack=victim, **given)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_stack_spares_the_binary_of_a_renamed_input():
    axes = {"d1": 0.004, "d2": 20, "label2": "Offset", "d3": 20, "label3": "Shot", "unit3": "m"}
    eigenseis.write("line.rsf", np.stack([SHOT] * 3), axes)
    Path("line.rsf").rename("shots.rsf")
    eigenseis.slssa("shots.rsf", stack="line.rsf")
    assert np.array_equal(eigenseis.read("shots.rsf")[0][0], SHOT)
    assert eigenseis.read("line.rsf")[0].ndim == 2
