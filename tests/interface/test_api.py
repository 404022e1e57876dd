"""The Python interface, and the layout behind it."""

import doctest
import graphlib
import inspect
from pathlib import Path

import numpy as np
import pytest
from mypy import api as mypy

import eigenseis
from eigenseis.flows.imports import PACKAGE, _imported
from segy_files import load, save


@pytest.mark.parametrize("name", eigenseis.__all__)
def test_the_examples_run(name):
    text, names = getattr(eigenseis, name).__doc__, {"eigenseis": eigenseis, "np": np}
    examples = doctest.DocTestParser().get_doctest(inspect.cleandoc(text), names, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.slow
def test_a_type_checker_sees_parameters_and_results(monkeypatch):
    monkeypatch.setenv("MYPYPATH", str(PACKAGE.parent))
    Path("use.py").write_text(
        "import eigenseis\n"
        "reveal_type(eigenseis.slssa('in.rsf', rank=2))\n"
        "reveal_type(eigenseis.slssa('in.rsf', noise=True))\n"
        "eigenseis.slssa('in.rsf', widow=2)\n"
        "eigenseis.ftx(files='raw', into='clean', vsignal=1800, nthreads=2, qc='qc.html')\n"
    )
    said = mypy.run(["--follow-imports=silent", "use.py"])[0].splitlines()
    assert "ndarray" in said[0] and "tuple" in said[1]
    assert said[2].startswith("use.py:4: error")
    assert not any(line.startswith("use.py:5") for line in said)


def test_choices_come_last_with_an_entry_for_each_gather(shots):
    out, noise, chosen = eigenseis.slssa(shots, dt=0.004, noise=True, chosen=True)
    assert out.shape == noise.shape == shots.shape
    assert [each["place"] for each in chosen] == ["gather 1", "gather 2", "gather 3"]
    assert chosen[0]["level"] == pytest.approx(0.05, 0.2)


@pytest.mark.parametrize(("count", "shape"), [(90, (3, 30)), (80, (1, 80)), (30, (1, 30))])
def test_the_shape_for_a_path(shots, count, shape):
    save("in.sgy", shots.reshape(90, -1)[:count], fldr=np.arange(count) // 30 + 1)
    assert eigenseis.ssatx("in.sgy", last=3).shape == (*shape, 250)


@pytest.mark.parametrize(("code", "endian"), [(1, "big"), (5, "little")])
def test_what_was_read_is_written_with_its_headers(shots, code, endian):
    save("in.sgy", shots[0], code, endian, fldr=4, gelev=np.arange(30), offset=np.arange(30))
    data, header = eigenseis.read("in.sgy")
    eigenseis.write("same.sgy", data, header)
    assert Path("same.sgy").read_bytes() == Path("in.sgy").read_bytes()
    header["offset"] *= 2
    for name in ("new.sgy", "new.su"):
        eigenseis.write(name, -data, header)
        again, fields = eigenseis.read(name)
        assert np.array_equal(again, -data)
        assert (fields["offset"][3], fields["fldr"][3], fields["d1"]) == (6, 4, 0.004)
    assert np.array_equal(load("new.sgy", endian), -data)
    with pytest.raises(ValueError, match="has 9 traces, and its header is for 30"):
        eigenseis.write("in.sgy", data[:9], header)
    assert Path("same.sgy").read_bytes() == Path("in.sgy").read_bytes()


def test_no_import_circles():
    paths = [path for path in PACKAGE.rglob("*.py") if path.stem != "__init__"]
    modules = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in paths
    }
    graph = {name: set(_imported(path)) & set(modules) for name, path in modules.items()}
    assert "eigenseis.run.start" in graph["eigenseis.cli.command"]
    graphlib.TopologicalSorter(graph).prepare()


def test_imports_go_one_way_between_the_folders():
    order = [
        "dsp",
        "linalg",
        "methods formats",
        "survey",
        "blocks",
        "declare",
        "qc",
        "run",
        "programs",
    ]
    levels = {name: level for level, names in enumerate(order) for name in names.split()}
    for folder, level in levels.items():
        for path in (PACKAGE / folder).rglob("*.py"):
            used = {each.split(".")[1] for each in _imported(path) if each.startswith("eigenseis.")}
            above = {name for name in used - {folder} if levels.get(name, -1) >= level}
            assert not above, path


def test_each_folder_states_its_job_and_stays_small():
    for opening in PACKAGE.rglob("__init__.py"):
        assert opening.read_text().startswith('"""'), opening
        assert len(list(opening.parent.glob("[a-z]*.py"))) <= 13, opening
