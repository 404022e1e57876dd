"""Running tasks on this machine's threads, or in forked copies of a command."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

from eigenseis.blocks.jobs import Job
from eigenseis.run.executors.executor import Executor, Task, samples_in
from eigenseis.threads import Pool

#: Past this many samples in flight, the threads share the blocks that are there.
SAMPLES_IN_FLIGHT = 1 << 24


class ThisMachine(Executor):
    def __init__(self, threads: int, may_fork: bool) -> None:
        super().__init__()
        self._threads, self._may_fork = threads, may_fork
        self._pool: Pool | None = None
        self._run: Callable[[Task], Any] = lambda task: task()

    def _started(self, jobs: Iterator[Job]) -> Iterator[Job]:
        if self._threads == 1:
            return jobs
        # The first jobs show how many workers are worth forking.
        first: list[Job] = []
        while len(first) < self._threads and samples_in(first) <= SAMPLES_IN_FLIGHT:
            if not (job := next(jobs, None)):
                break
            first.append(job)
        if not self._pool:
            if self._may_fork and len(first) > 1:
                from eigenseis.run.executors.forks import forked

                self._run = self.enter_context(forked(len(first), self._threads))
            self._pool = self.enter_context(Pool(self._threads))
        # Popped, so that these are freed like the rest.
        return itertools.chain((first.pop(0) for _ in range(len(first))), jobs)

    def _submit(self, task: Task) -> Task:
        return self._pool.submit(self._run, task).result if self._pool else task

    def _is_full(self, jobs: int, samples: int) -> bool:
        return not self._pool or jobs > 2 * self._threads or samples > SAMPLES_IN_FLIGHT
