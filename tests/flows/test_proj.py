"""`eigenseis.proj`, alone and, where RSFROOT is set, on Madagascar."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis.flows.imports import PACKAGE, sources_of

FLOWS = """
from eigenseis.proj import *
Flow("band", "in", "ssatx flo=20")
Flow("out noise", "band", "sfslssa rank=2 | svdfd fhi=30 noise=${TARGETS[1]}")
Flow("other", "in", "eigfilt")
End()
"""


@pytest.fixture(params=["alone", "on Madagascar"])
def either_way(request, monkeypatch):
    if request.param == "alone":
        request.getfixturevalue("no_madagascar")
    elif not os.environ.get("RSFROOT"):
        pytest.skip("RSFROOT is not set")


@pytest.mark.slow
def test_flows_build_once_rebuild_what_changed_and_clean(sh, shots, either_way):
    Path("SConstruct").write_text(FLOWS)
    sh("scons -j2")
    expected = eigenseis.slssa(eigenseis.ssatx(shots, dt=0.004, flo=20), rank=2)
    assert np.allclose(
        eigenseis.read("out.rsf")[0] + eigenseis.read("noise.rsf")[0], expected, atol=1e-5
    )
    assert ">" not in sh("scons -Q").stdout
    Path("SConstruct").write_text(FLOWS.replace("rank=2", "rank=3"))
    assert sh("scons -Q").stdout.count(">") == 1
    sh("scons -c")
    assert sorted(path.name for path in Path().glob("*.rsf*")) == ["in.rsf", "in.rsf@"]


@pytest.mark.slow
def test_a_script_of_ones_own_is_viewed_locked_and_tested(sh, shots, either_way, monkeypatch):
    monkeypatch.setenv("RSFFIGS", str(Path("figures").resolve()))
    monkeypatch.delenv("DISPLAY", raising=False)
    Path("mine.py").write_text(
        "import sys\nsys.stdin.buffer.read()\nprint(sys.argv[1])\n"
        "for word in sys.argv[2:]: open(word[4:], 'w').close()\n"
    )

    def scons(targets, flow="slssa rank=2 | mine.py 1.50"):
        script = f"from eigenseis.proj import *\nResult('a', 'in', '{flow}')\nEnd()\n"
        Path("SConstruct").write_text(script)
        return sh(f"scons -Q {targets}", check=False)

    assert "never locked" in scons("test").stdout and "Fig/a.png" in scons("view").stdout
    assert not scons("lock").returncode
    assert not scons("a.test", "slssa rank=2 | mine.py 1.51").returncode
    for flow in ("slssa rank=3 | mine.py 1.50", "slssa rank=2 | mine.py 1.60"):
        assert scons("test", flow).returncode
    scons("-c")
    assert not list(Path().glob("a-drawn*"))


@pytest.mark.slow
def test_a_changed_method_rebuilds_only_its_flows(sh, shots, no_madagascar, monkeypatch):
    shutil.copytree(PACKAGE, "copy/eigenseis")
    monkeypatch.setenv("PYTHONPATH", str(Path("copy").resolve()))
    Path("SConstruct").write_text(FLOWS)
    sh("scons; echo '# changed' >> copy/eigenseis/methods/eigenimages/frames.py")
    assert [line.split()[-1] for line in sh("scons -Q").stdout.splitlines() if ">" in line] == [
        "other.rsf"
    ]


def test_imports_made_on_demand_count():
    assert str(PACKAGE / "methods/slssa/denoise.py") in sources_of(PACKAGE / "programs/slssa.py")


@pytest.mark.slow
def test_plots_without_madagascar_in_an_awkward_folder(sh, shots, no_madagascar):
    sh("mkdir 'a $b; c' data; mv in.rsf* 'a $b; c'")
    Path("a $b; c/SConstruct").write_text(
        FLOWS.replace(
            "End()",
            """Result("out", 'grey title="A & B"')\nResult("w", "in", "ftx | wiggle")\nEnd()""",
        )
    )
    sh("cd 'a $b; c'; DATAPATH=$HOME/data/ scons")
    made = {path.name for path in Path("a $b; c/Fig").iterdir()}
    assert made >= {"out.png", "out.pdf", "w.png", "results.json"}
    assert len(list(Path("data").glob("*/*@"))) == 4
