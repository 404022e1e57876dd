"""Against a real Madagascar, at RSFROOT."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis import programs
from eigenseis.declare.parameters import parameters_of
from segy_files import load, save
from textbook import misfit

ROOT = Path(os.environ.get("RSFROOT", ""))
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not os.environ.get("RSFROOT"), reason="RSFROOT is not set"),
]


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


def test_m8r_files_keep_their_axes_and_our_programs_chain_with_stock_ones(sh, shots):
    Path("use.py").write_text(
        "import eigenseis\n"
        "from eigenseis import m8r\n"
        "shots = m8r.File('in.rsf')\n"
        "for name, file in {\n"
        "    'like': eigenseis.like(shots, eigenseis.slssa(shots, rank=2)),\n"
        "    'alone': m8r.slssa(rank=2)[shots],\n"
        "    'chain': m8r.scale(dscale=2).slssa(rank=2).scale(dscale=0.5)[shots],\n"
        "    'bars': (m8r.slssa(rank=2) | m8r.put(title='a'))[shots],\n"
        "}.items():\n"
        "    assert isinstance(file, m8r.File) and file.float('d2') == 20\n"
        "    eigenseis.write(f'{name}.rsf', *eigenseis.read(file))\n"
    )
    # After pip, RSFROOT is enough. A user folder needs Madagascar's environment, as all of it does.
    bare = "" if (ROOT / "bin/sfslssa").exists() else f"PYTHONPATH= PATH={ROOT}/bin:/usr/bin:/bin"
    sh(f"{bare} {sys.executable} use.py")
    for name in ("like", "alone", "chain", "bars"):
        samples, header = eigenseis.read(f"{name}.rsf")
        assert misfit(samples, eigenseis.slssa(shots, rank=2)) < 1e-5
        assert (header["d1"], header["o2"], header["label1"]) == (0.004, 20, "Time")


def test_stock_programs_vplot_and_split_beside_ours(sh, shots):
    Path("SConstruct").write_text(
        "from eigenseis.proj import *\n"
        "Flow('whole', 'in', 'bandpass fhi=60 | ftx neighbours=0')\n"
        "Flow('split', 'in', 'bandpass fhi=60 | ftx neighbours=0', split=[3, 3])\n"
        "Flow('omp', 'in', 'bandpass fhi=60 | ftx neighbours=0', split=[3, 'omp'])\n"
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


@pytest.fixture
def segy(shots):
    shot, channel = np.divmod(np.arange(90), 30)
    save("in.sgy", shots.reshape(90, -1), fldr=shot + 1, offset=20 * channel + 20)


@pytest.mark.parametrize("ours", ["sfftx", "sfftx vmax=900 fmax=20", "sfslssa key=fldr"])
def test_through_sfsegyread_equals_the_direct_run(sh, segy, ours):
    files = "tfile=t.rsf hfile=h.txt bfile=b.bin"
    sh(f"sfsegyread tape=in.sgy {files} > read.rsf; < in.sgy {ours} > direct.sgy")
    sh(f"< read.rsf {ours} tfile=t.rsf | sfsegywrite tape=routed.sgy {files}")
    assert np.array_equal(load("routed.sgy"), load("direct.sgy"))


def test_sfsuwrite_is_read(sh, segy, shots):
    sh("sfsegyread tape=in.sgy tfile=t.rsf > r.rsf; < r.rsf sfsuwrite tfile=t.rsf tape=a.su")
    assert np.array_equal(eigenseis.ftx("a.su"), eigenseis.ftx("in.sgy"))


def test_our_parameters_are_no_keys_to_stock_programs(sh, shots):
    sh("< in.rsf sfsvdfd dx=10 x0=5 fhi=20 > out.rsf")
    assert not sh("< out.rsf sfget parform=n dx x0 fhi", check=False).stdout.strip()


def test_side_outputs_reports_and_bars_in_split_flows(sh, shots):
    Path("SConstruct").write_text(
        "from eigenseis.proj import *\n"
        "Flow('omp noise', 'in', 'ftx neighbours=0 noise=${TARGETS[1]}', split=[3, 'omp'])\n"
        "Flow('split qc.html', 'in', 'ftx neighbours=0 qc=${TARGETS[1]}', split=[3, 3])\n"
        "Flow('bar', 'in', 'slssa | put title=\"a | ftx && b\"')\n"
        "Result('bar', 'grey title=\"in | out\"')\n"
        "End()\n"
    )
    sh("OMP_NUM_THREADS=2 scons")
    out, noise = eigenseis.ftx("in.rsf", neighbours=0, noise=True)
    for name, expected in (("omp", out), ("split", out), ("noise", noise)):
        assert misfit(eigenseis.read(f"{name}.rsf")[0], expected) < 1e-5, name
    assert "The run had 3 gathers" in Path("qc.html").read_text()
    assert "title=a | ftx && b" in Path("bar.rsf").read_text()
    assert Path("Fig/bar.vpl").stat().st_size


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
