"""Computing blocks in order, with a bounded number in flight."""

import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import Any

from eigenseis.linalg.parallel import Pool
from eigenseis.run.blocks import Job
from eigenseis.run.evaluate import Outcome, Task

Stream = Generator[tuple[Job, Outcome], None, None]

#: Past this many samples in flight, the threads share the blocks that are there.
SAMPLES_IN_FLIGHT = 1 << 24


def default_threads() -> int:
    setting = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
    if setting.isdecimal() and int(setting) > 0:
        return min(int(setting), 1024)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_order(
    jobs: Iterator[Job],
    submit: Callable[[Job], Any],
    wait: Callable[[Any], Outcome],
    is_full: Callable[[list[Job]], bool],
) -> Stream:
    flying: deque[tuple[Job, Any]] = deque()
    for job in jobs:
        flying.append((job, submit(job)))
        while flying and is_full([waiting for waiting, _ in flying]):
            yield flying[0][0], wait(flying.popleft()[1])
    while flying:
        yield flying[0][0], wait(flying.popleft()[1])


def on_threads(task: Task, jobs: Iterator[Job], threads: int) -> Stream:
    if threads == 1:
        yield from ((job, task(job.block)) for job in jobs)
        return

    def is_full(flying: list[Job]) -> bool:
        samples = sum(job.block.samples.size for job in flying)
        return len(flying) > 2 * threads or samples > SAMPLES_IN_FLIGHT

    with Pool(threads) as pool:
        yield from in_order(
            jobs, lambda job: pool.submit(task, job.block), lambda call: call.result(), is_full
        )
