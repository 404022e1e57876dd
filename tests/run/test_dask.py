"""A real scheduler and two workers, on loopback."""

import contextlib
import json
import os
import socket
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

import eigenseis

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.slow


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def cluster():
    processes = []

    def start(words, **environment):
        command = ["dask", *words.split(), "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0"]
        processes.append(
            subprocess.Popen(command, stderr=subprocess.DEVNULL, env=os.environ | environment)
        )

    try:
        start("scheduler --port 0 --scheduler-file cluster.json")
        wait_for(lambda: Path("cluster.json").exists() and "}" in Path("cluster.json").read_text())
        address = json.loads(Path("cluster.json").read_text())["address"]
        for _ in range(2):
            start(f"worker {address} --nthreads 1 --no-nanny --local-directory scratch")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, client, processes, start
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_same_output_also_when_a_worker_is_killed(sh, refused, shots, cluster):
    address, client, (_, *workers), _ = cluster
    for name in ("ssatx", "slssa", "svdfd", "lpdecon", "ftx", "eigfilt", "eigmag"):
        function = getattr(eigenseis, name)
        assert np.array_equal(
            function(shots, dt=0.004, scheduler=address), function(shots, dt=0.004)
        )

    pages = []
    for where in ("", f"scheduler={address}"):
        sh(f"< in.rsf sfftx qc=qc.html {where} > out.rsf")
        pages.append(Path("qc.html").read_text())
    assert pages[0] == pages[1]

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


def test_an_unfit_worker_lives_on_and_a_dead_scheduler_gets_one_line(refused, shots, cluster):
    address, client, processes, start = cluster
    for text, words in (
        ("raise ImportError", "has no eigenseis"),
        ("VERSION = '0.0.1'", "has eigenseis 0.0.1"),
    ):
        package = Path(words.replace(" ", "-"), "eigenseis")
        package.mkdir(parents=True)
        (package / "__init__.py").touch()
        (package / "version.py").write_text(text)
        start(f"worker {address} --nthreads 1 --no-nanny", PYTHONPATH=str(package.parent))
        client.wait_for_workers(3, timeout=90)
        refused(f"< in.rsf sfssatx scheduler={address} > out.rsf", words)
        assert len(client.run(os.getpid)) == 3
        processes[-1].kill()
        wait_for(lambda: len(client.nthreads()) == 2)

    eigenseis.write("many.rsf", np.random.default_rng(0).standard_normal((60, 60, 600)), d1=0.004)
    line = f"< many.rsf sfsvdfd fhi=60 scheduler={address} > out.rsf"
    with subprocess.Popen(line, shell=True, stderr=subprocess.PIPE) as run:
        wait_for(lambda: any(client.processing().values()))
        processes[0].kill()
        said = run.communicate(timeout=120)[1].decode()
    assert (run.returncode, said.count("\n")) == (1, 1), said
    assert "lost the connection" in said


def test_an_unreachable_scheduler(refused, shots):
    with contextlib.closing(socket.socket()) as unheard:
        unheard.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unheard.getsockname()[1]}"
        refused(
            f"< in.rsf sfssatx scheduler={address} > out.rsf",
            f"cannot reach a Dask scheduler at {address}",
        )
