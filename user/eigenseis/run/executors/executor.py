"""A task for each job, in order and with a bounded number in flight, on threads or in forks."""

import contextlib
import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from eigenseis.blocks.jobs import Job
from eigenseis.run.executors.forks import Task, forked
from eigenseis.threads import Pool

#: Past this many samples in flight, the threads share the blocks that are there.
SAMPLES_IN_FLIGHT = 1 << 24


class Executor(contextlib.ExitStack):
    """Its workers last until the end of its `with`. One `map` may feed another."""

    #: So many jobs and samples in flight are enough.
    most_jobs, most_samples = 0, SAMPLES_IN_FLIGHT

    def __init__(self, threads: int = 1, may_fork: bool = False) -> None:
        super().__init__()
        self._threads, self._may_fork = threads, may_fork
        self._pool: Pool | None = None
        self._run: Callable[[Task], Any] = lambda task: task()

    def map(self, task_of: Callable[[Job], Task], jobs: Iterator[Job]) -> Iterator[tuple[Job, Any]]:
        """Yield each job with the value of its task."""
        flying: deque[tuple[Job, Task]] = deque()
        for job in self._started(jobs):
            flying.append((job, self._submit(task_of(job))))
            while len(flying) > self.most_jobs or _size(e for e, _ in flying) > self.most_samples:
                yield flying[0][0], flying.popleft()[1]()
        while flying:
            yield flying[0][0], flying.popleft()[1]()

    def _started(self, jobs: Iterator[Job]) -> Iterator[Job]:
        """Start the workers unless they are running, and return the jobs."""
        if self._threads == 1:
            return jobs
        # The first jobs show how many workers are worth forking.
        first: list[Job] = []
        for job in jobs:
            first.append(job)
            if len(first) == self._threads or _size(first) > self.most_samples:
                break
        if not self._pool:
            if self._may_fork and len(first) > 1:
                self._run = self.enter_context(forked(len(first), self._threads))
            self._pool, self.most_jobs = self.enter_context(Pool(self._threads)), 2 * self._threads
        # Popped, so that these are freed like the rest.
        return itertools.chain((first.pop(0) for _ in range(len(first))), jobs)

    def _submit(self, task: Task) -> Task:
        """Begin a task, and return a function that waits for its value."""
        return self._pool.submit(self._run, task).result if self._pool else task


def _size(jobs: Iterable[Job]) -> int:
    return sum(job.block.samples.size for job in jobs)
