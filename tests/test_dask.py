"""A real scheduler and two workers, on loopback."""

import contextlib
import json
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import eigenseis

distributed = pytest.importorskip("distributed")


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster():
    processes = []

    def start(words):
        command = ["dask", *words.split(), "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(subprocess.Popen(command, stderr=subprocess.DEVNULL))

    try:
        start("scheduler --port 0 --scheduler-file cluster.json")
        wait_for(lambda: Path("cluster.json").exists() and "}" in Path("cluster.json").read_text())
        address = json.loads(Path("cluster.json").read_text())["address"]
        for _ in range(2):
            start(f"worker {address} --nthreads 1 --no-nanny --local-directory scratch")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_same_output_also_when_a_worker_is_killed(sh, refused, shots, cluster):
    address, client, workers = cluster
    for name in ("ssatx", "slssa", "svdfd", "lpdecon", "ftx", "eigfilt", "eigmag"):
        function = getattr(eigenseis, name)
        assert np.array_equal(
            function(shots, dt=0.004, scheduler=address), function(shots, dt=0.004)
        )

    gathers = np.random.default_rng(0).standard_normal((24, 60, 600)).astype(np.float32)
    eigenseis.write("many.rsf", gathers, d1=0.004)
    line = f"< many.rsf sfsvdfd fhi=60 scheduler={address} > out.rsf"
    with subprocess.Popen(line, shell=True, stderr=subprocess.PIPE) as run:
        wait_for(lambda: all(client.processing().values()) or run.poll() is not None)
        assert run.poll() is None
        assert client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks)) < 10
        workers[0].kill()
        assert (run.wait(120), run.stderr.read()) == (0, b"")
    assert np.array_equal(eigenseis.read("out.rsf")[0], eigenseis.svdfd(gathers, dt=0.004, fhi=60))

    shots[1, 0, 0] = np.inf
    eigenseis.write("in.rsf", shots)
    refused(f"< in.rsf sfslssa scheduler={address} > out.rsf", "Inf at trace 31")


def test_an_unreachable_scheduler(refused, shots):
    with contextlib.closing(socket.socket()) as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        refused(
            f"< in.rsf sfssatx scheduler={address} > out.rsf",
            f"cannot reach a Dask scheduler at {address}",
        )
