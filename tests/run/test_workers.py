"""The forked workers of a command."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis.programs import NAMES
from eigenseis.run.executors import forks

pytestmark = pytest.mark.skipif(not os.path.isdir("/proc/self/fd"), reason="only Linux forks")
GATHER = np.random.default_rng(0).standard_normal((20, 2000)).astype("<f4").tobytes()


def eventually(condition):
    deadline = time.monotonic() + 30
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.02)
    return value


def living():
    """Each process that has not ended, with its parent."""
    parents = {}
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
        except OSError:
            continue
        if state != "Z":
            parents[int(path.parent.name)] = int(parent)
    return parents


@pytest.fixture
def running():
    """A command that has had four of its eight gathers, and its two workers."""
    with (
        open("out.rsf", "wb") as out,
        subprocess.Popen(
            ["sfslssa", "rank=2", "nthreads=2"],
            stdin=subprocess.PIPE,
            stdout=out,
            stderr=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,
        ) as process,
    ):
        process.stdin.write(
            b"n1=2000 n2=20 n3=8 data_format=native_float in=stdin\n\x0c\x0c\x04" + 4 * GATHER
        )

        def workers():
            return [pid for pid, parent in living().items() if parent == process.pid]

        eventually(lambda: len(workers()) == 2)
        yield process, workers()
        process.kill()


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_workers_change_nothing(sh, shots, name):
    for count in (1, 2, 7):
        sh(f"< in.rsf sf{name} nthreads={count} > {count}.rsf")
    for count in (2, 7):
        assert np.array_equal(eigenseis.read(f"{count}.rsf")[0], eigenseis.read("1.rsf")[0])


def test_a_channel_carries_arrays_that_fit_and_arrays_that_do_not(monkeypatch):
    monkeypatch.setattr(forks, "SHARED_BYTES", 1000)
    link = forks.Channel()
    sent = [np.ones(3, bool), np.arange(500.0), np.eye(4, 5).T, np.arange(9)[::2], np.zeros(0)]
    with link.reader, link.writer:
        link.send(sent)
        received = link.receive(copy=True)
        link.send(np.full(100, 7.0))
    assert all(np.array_equal(a, b) for a, b in zip(sent, received, strict=True))


def test_a_killed_worker_fails_the_run_in_one_line(running):
    process, workers = running
    os.kill(workers[0], signal.SIGKILL)
    message = process.communicate(4 * GATHER, timeout=30)[1].decode()
    assert (process.returncode, message.count("\n")) == (1, 1)
    assert "a worker was killed" in message
    assert os.listdir() == ["out.rsf"]
    assert not Path("out.rsf").read_bytes()


@pytest.mark.parametrize(
    ("kill", "number"), [(os.killpg, signal.SIGTERM), (os.kill, signal.SIGKILL)]
)
def test_workers_end_quietly_with_their_command(running, kill, number):
    process, workers = running
    kill(process.pid, number)
    assert process.wait(30) == -number
    eventually(lambda: not set(workers) & set(living()))
    assert process.stderr.read() == b""
