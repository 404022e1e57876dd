import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import eigenseis
from field import DATA
from shots import Mode, ground_roll, hyperbolas

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Whatever needs the field data or a browser is slow."""
    for item in items:
        if {"shared", "browser"} & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    """Each test runs in an empty folder, with no data path and our programs on PATH."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path.parent / "matplotlib"))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("DATAPATH", raising=False)
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")


@pytest.fixture
def sh():
    """Run a shell line, which must succeed."""

    def run(line, check=True):
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=400,
        )
        assert not (check and done.returncode), done.stdout[-2000:] + done.stderr
        return done

    return run


@pytest.fixture
def refused(sh):
    """Run a shell line, which must fail with one line on stderr that holds these words."""

    def run(line, words):
        done = sh(line, check=False)
        assert done.returncode == 1, done.stderr
        assert done.stderr.count("\n") == 1, done.stderr
        assert done.stderr.startswith("sf")
        assert words in done.stderr
        assert not list(Path().glob("*.part"))

    return run


@pytest.fixture
def shared():
    if not DATA.is_dir():
        pytest.skip("the outside data is absent")
    return DATA


@pytest.fixture
def shots():
    """Three small, noisy gathers at 4 ms and 20 m, also saved as in.rsf."""
    offsets = 20.0 * np.arange(1, 31)
    gathers = [
        hyperbolas(offsets, 250, 0.004, seed, count=4)
        + 5 * ground_roll(offsets, 250, 0.004, [Mode(4, 18, 900, 600)], seed)
        for seed in range(3)
    ]
    noise = np.random.default_rng(0).standard_normal((3, 30, 250))
    data = (np.stack(gathers) + 0.05 * noise).astype(np.float32)
    eigenseis.write("in.rsf", data, d1=0.004, o1=0, d2=20, o2=20, label1="Time", unit1="s")
    return data


@pytest.fixture
def no_madagascar(monkeypatch):
    for name in ("RSFROOT", "PYTHONPATH"):
        monkeypatch.delenv(name, raising=False)
