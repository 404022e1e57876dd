"""Computing blocks in order, with a bounded number in flight."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Generator, Iterator
from typing import Any

from eigenseis.run.blocks import Block, Job
from eigenseis.run.evaluate import Outcome, Task
from eigenseis.threads import Pool

Stream = Generator[tuple[Job, Outcome], None, None]

#: Past this many samples in flight, the threads share the blocks that are there.
SAMPLES_IN_FLIGHT = 1 << 24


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


def on_this_machine(task: Task, jobs: Iterator[Job], threads: int, may_fork: bool) -> Stream:
    if threads == 1:
        yield from ((job, task(job.block)) for job in jobs)
        return

    def is_full(flying: list[Job], most: int = 2 * threads) -> bool:
        samples = sum(job.block.samples.size for job in flying)
        return len(flying) > most or samples > SAMPLES_IN_FLIGHT

    first: list[Job] = []
    while not is_full(first, threads - 1) and (job := next(jobs, None)):
        first.append(job)
    with contextlib.ExitStack() as stack:
        compute: Callable[[Block], Outcome] = task
        if may_fork and len(first) > 1:
            from eigenseis.run.executors.forks import forked

            compute = stack.enter_context(forked(task, len(first), threads))
        pool = stack.enter_context(Pool(threads))
        # Popped, so that these are freed like the rest.
        jobs = itertools.chain((first.pop(0) for _ in range(len(first))), jobs)
        yield from in_order(
            jobs, lambda job: pool.submit(compute, job.block), lambda call: call.result(), is_full
        )
