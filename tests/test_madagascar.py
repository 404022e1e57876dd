"""Against a real Madagascar, at RSFROOT."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis import programs
from eigenseis.run.parameters import parameters_of
from textbook import misfit

ROOT = Path(os.environ.get("RSFROOT", ""))
pytestmark = pytest.mark.skipif(not os.environ.get("RSFROOT"), reason="RSFROOT is not set")


@pytest.fixture(autouse=True)
def _on_path(_own_folder, monkeypatch):
    monkeypatch.setenv("PATH", f"{os.environ['PATH']}{os.pathsep}{ROOT / 'bin'}")
    monkeypatch.setenv("PYTHONPATH", str(next(ROOT.glob("lib*/python*/*-packages"))))


def test_stock_programs_read_our_output_and_we_theirs(sh, shots):
    sh("< in.rsf sfdd form=xdr | sfssatx flo=20 | sfscale dscale=2 | sfssatx first=1 > out.rsf")
    expected = 2 * eigenseis.ssatx(shots, dt=0.004, flo=20)
    assert misfit(eigenseis.read("out.rsf")[0], expected) < 1e-5
    assert "22500 elements 90000 bytes" in sh("sfin out.rsf").stdout
    rms = float(sh("< out.rsf sfattr want=rms").stdout.split("=")[1])
    assert rms == pytest.approx(np.sqrt(np.mean(expected**2)), 1e-4)
    sh("< in.rsf sfftx mode=forward freqs=6,9 | sfreal > size.rsf && sfrm out.rsf")
    assert eigenseis.read("size.rsf")[0].shape == (3, 2, 30, 250)
    assert not list(Path().glob("out.rsf*"))


def test_m8r(sh, shots):
    Path("use.py").write_text(
        "import eigenseis, m8r, numpy\n"
        "numpy.save('theirs', m8r.Input('in.rsf').read())\n"
        "numpy.save('ours', eigenseis.ssatx(m8r.Input('in.rsf'), flo=20))\n"
        "numpy.save('read', eigenseis.read(m8r.File('in.rsf'))[0])\n"
    )
    sh(f"{sys.executable} use.py")
    assert np.array_equal(np.load("theirs.npy").reshape(shots.shape), shots)
    assert np.array_equal(np.load("read.npy"), shots)
    assert np.array_equal(np.load("ours.npy"), eigenseis.ssatx(shots, dt=0.004, flo=20))


def test_stock_programs_vplot_and_split_beside_ours(sh, shots):
    Path("SConstruct").write_text(
        "from eigenseis.proj import *\n"
        "Flow('whole', 'in', 'bandpass fhi=60 | ftx')\n"
        "Flow('split', 'in', 'bandpass fhi=60 | ftx', split=[3, 3])\n"
        "Flow('omp', 'in', 'bandpass fhi=60 | ftx', split=[3, 'omp'])\n"
        "Plot('in', 'slssa | grey')\n"
        "Result('whole', 'grey')\n"
        "Result('both', 'in in', 'SideBySideAniso')\n"
        "End()\n"
    )
    assert "split__1.rsf" in sh("OMP_NUM_THREADS=2 scons -j2").stdout
    whole = eigenseis.read("whole.rsf")[0]
    for name in ("split", "omp"):
        assert np.array_equal(eigenseis.read(f"{name}.rsf")[0], whole)
    assert Path("Fig/whole.vpl").stat().st_size and Path("Fig/both.vpl").stat().st_size


def test_installed_as_a_user_folder(sh, shots):
    if not (ROOT / "bin/sfssatx").exists():
        pytest.skip("user/ was not linked into this Madagascar")
    for name in programs.NAMES:
        manual = sh(f"PAGER=cat sfdoc sf{name} | sed 's/.\\x08//g'").stdout
        assert all(f"{key}=" in manual for key in parameters_of(programs.load(name)))
    Path("SConstruct").write_text(
        "from rsf.proj import *\nFlow('b', 'in', 'bandpass fhi=60 | ssatx flo=20')\nEnd()\n"
    )
    assert str(ROOT / "bin/sfssatx") in sh("scons").stdout
    assert eigenseis.read("b.rsf")[0].shape == shots.shape
