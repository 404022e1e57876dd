"""Time, memory and profile of whole processes."""

import os
import pstats
import shlex
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

PYTHON = shlex.quote(sys.executable)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"), "1")
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open('peak', 'w'))"
)
#: Put before one program of a pipe, this leaves its peak memory for `peak_megabytes`.
WATCHED = f"{PYTHON} -c {shlex.quote(_PEAK)}"


def shell(line: str, one_thread: bool = False) -> float:
    """The seconds that it takes."""
    folders = [sysconfig.get_path("scripts"), os.environ["PATH"]]
    folders += [f"{os.environ['RSFROOT']}/bin"] if os.environ.get("RSFROOT") else []
    environment = {key: value for key, value in os.environ.items() if key not in _ONE_THREAD}
    environment |= {"PATH": os.pathsep.join(folders), "DATAPATH": "./"}
    environment |= _ONE_THREAD if one_thread else {}
    # Freeing the last run's output is no part of this one.
    for stale in Path().glob("out.rsf*"):
        stale.unlink()
    start = time.perf_counter()
    subprocess.run(["bash", "-o", "pipefail", "-c", line], check=True, env=environment)
    return time.perf_counter() - start


def best_of(line: str, one_thread: bool = False, budget: float = 5) -> float:
    """The least of as many runs as start within the `budget` of seconds."""
    times = [shell(line, one_thread)]
    while sum(times) < budget:
        times.append(shell(line, one_thread))
    return min(times)


def peak_megabytes() -> float:
    with open("peak") as file:
        return int(file.read()) / 1000


def shares(program: str, source: str) -> str:
    """Of a run on one thread: the percentages in LAPACK, FFT, and reading and writing."""
    name, _, words = program.partition(" ")
    profiled = f'{PYTHON} -m cProfile -o profile "$(command -v {name})"'
    shell(f"{profiled} {words} nthreads=1 < {source} > out.rsf")
    calls = vars(pstats.Stats("profile"))["stats"]
    total = sum(call[2] for call in calls.values())

    def share(folder: str, *names: str) -> str:
        spent = (c[3] for (path, _, name), c in calls.items() if folder in path and name in names)
        return f"{100 * sum(spent) / total:.0f}"

    parts = [
        share("numpy/linalg", "eigh", "solve"),
        share("numpy/fft", "_raw_fft"),
        share("formats/rsf_s", "take", "write", "commit"),
    ]
    return " / ".join(parts)
