"""How many processors a run may use."""

import math
import os
from pathlib import Path

CGROUPS, OWN_CGROUP = Path("/sys/fs/cgroup"), Path("/proc/self/cgroup")
#: Where a command keeps the user's OMP_NUM_THREADS, which it sets to 1 for the libraries.
WANTED_THREADS = "_EIGENSEIS_THREADS"


def default_threads() -> int:
    setting = os.environ.get(WANTED_THREADS, os.environ.get("OMP_NUM_THREADS", ""))
    setting = setting.partition(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return min(int(setting), 1024)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, math.ceil(min(cores or 1, cpu_quota())))


def cpu_quota() -> float:
    """Return the fewest processors that this process's control groups allow, as in a container."""
    own = [Path(line.split(":", 2)[-1].lstrip("/")) for line in _words(OWN_CGROUP)]
    quotas = [math.inf]
    for group in {Path(), *own, *(parent for path in own for parent in path.parents)}:
        first = [CGROUPS / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        for words in (_words(CGROUPS / group / "cpu.max"), _words(first[0]) + _words(first[1])):
            if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
                quotas.append(int(words[0]) / int(words[1]))
    return min(quotas)


def _words(path: Path) -> list[str]:
    try:
        return path.read_text().split()
    except (OSError, ValueError):
        return []
