"""Other systems, missing libraries, containers and closed streams."""

import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis.run.executors import processors
from segy_files import save
from textbook import misfit

#: What Windows lacks.
NOT_UNIX = """
import ctypes, mmap, numpy, os, signal, sys
for module, names in {
    signal: "SIGHUP SIGPIPE SIGKILL pthread_sigmask",
    os: "fork register_at_fork sched_getaffinity getuid uname memfd_create O_CLOEXEC O_NONBLOCK "
        "fchmod pread pwrite posix_fadvise killpg",
    mmap: "MAP_SHARED MAP_ANONYMOUS MAP_PRIVATE",
}.items():
    for name in names.split():
        vars(module).pop(name, None)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))
def no_proc(function):
    def call(path, *more, **keys):
        is_proc = str(path).startswith(("/proc", "/sys"))
        return function("/absent" if is_proc else path, *more, **keys)
    return call
os.readlink, os.stat, os.lstat = map(no_proc, (os.readlink, os.stat, os.lstat))
"""


def launcher(prelude, name="ftx"):
    start = f"import sys\nfrom eigenseis.programs import main\nsys.exit(main({name!r}))"
    Path("run.py").write_text(f"{prelude}\n{start}")
    return f"{sys.executable} run.py"


def without(package):
    return launcher(f"import sys; sys.modules[{package!r}] = None")


@pytest.mark.slow
def test_without_the_features_of_unix(sh, shots):
    command, expected = launcher(NOT_UNIX), eigenseis.ftx("in.rsf")
    sh(f"< in.rsf {command} nthreads=2 noise=noise.rsf qc=qc.html > out.rsf")
    assert misfit(eigenseis.read("out.rsf")[0], expected) < 1e-5
    assert misfit(eigenseis.read("noise.rsf")[0], shots - expected) < 1e-5
    assert sh(f"< in.rsf {command} mode=forward | head -c 9 > out", check=False).stderr == ""


@pytest.mark.parametrize(
    ("package", "words"),
    [
        ("numpy", ""),
        ("scipy", ""),
        ("threadpoolctl", None),
        ("segyio", ""),
        ("matplotlib", "qc=qc.png"),
    ],
)
def test_a_missing_library_gets_one_line(sh, shots, package, words):
    save("in.sgy", shots[0])
    done = sh(f"< in.sgy {without(package)} {words or ''} > out.sgy", check=False)
    if words is None and not done.returncode:
        assert not done.stderr and Path("out.sgy").stat().st_size
    else:
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
        assert f"package {package} is missing" in done.stderr


def test_without_tqdm_a_run_at_a_terminal_goes_on(shots):
    ours, theirs = pty.openpty()
    subprocess.run(f"< in.rsf {without('tqdm')} > out.rsf", shell=True, stderr=theirs, check=True)
    said = os.read(ours, 4096)
    assert said.count(b"\n") == 1 and b"tqdm is missing" in said
    assert eigenseis.read("out.rsf")[0].shape == shots.shape


def test_with_stderr_closed_nothing_enters_the_data(sh, shots):
    save("in.sgy", shots[0])
    sh("< in.sgy sfftx > plain.sgy; < in.sgy sfftx verb=y typo=1 noise=n.sgy 2>&- > out.sgy")
    assert Path("out.sgy").read_bytes() == Path("plain.sgy").read_bytes()
    assert Path("n.sgy").stat().st_size == Path("in.sgy").stat().st_size


@pytest.mark.parametrize(
    ("files", "threads"),
    [
        ({"cpu.max": "max 100000"}, 16),
        ({"cpu.max": "250000 100000"}, 3),
        ({"job/cpu.max": "200000 100000", "job/step/cpu.max": "800000 100000"}, 2),
        ({"cpu/cpu.cfs_quota_us": "50000", "cpu/cpu.cfs_period_us": "100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 16),
    ],
)
def test_a_containers_quota_limits_the_threads(monkeypatch, files, threads):
    for name, text in (files | {"own": "0::/job/step"}).items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text + "\n")
    monkeypatch.setattr(processors, "CGROUPS", Path())
    monkeypatch.setattr(processors, "OWN_CGROUP", Path("own"))
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: range(16), raising=False)
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    assert processors.default_threads() == threads


def test_headers_of_one_name_in_two_folders_keep_their_own_data(sh, shots):
    sh(
        "mkdir data run1 run2; export DATAPATH=$HOME/data/; "
        "< in.rsf sfssatx last=1 > run1/clean.rsf; < in.rsf sfssatx last=2 > run2/clean.rsf; "
        "< in.rsf sfssatx last=3 > clean.rsf"
    )
    for last, folder in enumerate(("run1", "run2", "."), 1):
        out = eigenseis.read(f"{folder}/clean.rsf")[0]
        assert np.array_equal(out, eigenseis.ssatx(shots, last=last))


def test_notes_in_the_history_are_no_keys(sh, shots):
    sh("< in.rsf sfsvdfd dx=10 x0=5 steer=y > out.rsf")
    history = eigenseis.read("out.rsf")[1]["history"]
    assert "dx:10" in history and "ground roll from" in history
    assert not any(f"{key}=" in history for key in ("dx", "x0", "window", "steer"))


def test_a_dry_run_computes_nothing_unless_there_are_side_outputs(sh, refused, shots):
    sh("< in.rsf sfftx --dryrun=y noise=noise.rsf > out.rsf")
    assert np.array_equal(eigenseis.read("noise.rsf")[0], eigenseis.ftx("in.rsf", noise=True)[1])
    shots[0, 0, 0] = np.nan
    eigenseis.write("in.rsf", shots, d1=0.004)
    assert sh("< in.rsf sfftx --dryrun=y > dry.rsf").stderr == ""
    assert "n3=3" in Path("dry.rsf").read_text()
    refused("< in.rsf sfftx --dryrun=n > out.rsf", "NaN")


def test_under_an_old_python_madagascars_build_goes_on(sh):
    Path("SConstruct").write_text(
        "import sys\n"
        "env, pkgdir, bindir = Environment(tools=[]), '#lib', '#bin'\n"
        "true, sys.version_info = sys.version_info, (3, 9, 0)\n"
        "SConscript('user/SConstruct', exports='env pkgdir bindir')\n"
        "sys.version_info = true\n"
    )
    source = Path(eigenseis.__file__).parents[1] / "SConstruct"
    assert "left out: it needs Python 3.10" in sh(f"mkdir user; cp {source} user; scons").stderr
    assert Path("lib/sfuser.py").read_text() == "import rsf.doc"
    assert not Path("bin").exists()
