"""What all executors do: run a task for each job, in order, with a bounded number in flight."""

import contextlib
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from eigenseis.blocks.jobs import Job

#: It can be pickled, with all that it needs.
Task = Callable[[], Any]


class Executor(contextlib.ExitStack, ABC):
    """Its workers last until the end of its `with`. One `map` may feed another."""

    def map(self, task_of: Callable[[Job], Task], jobs: Iterator[Job]) -> Iterator[tuple[Job, Any]]:
        """Yield each job with the value of its task."""
        flying: deque[tuple[Job, Task]] = deque()
        for job in self._started(jobs):
            flying.append((job, self._submit(task_of(job))))
            while flying and self._is_full(len(flying), samples_in(job for job, _ in flying)):
                yield flying[0][0], flying.popleft()[1]()
        while flying:
            yield flying[0][0], flying.popleft()[1]()

    @abstractmethod
    def _started(self, jobs: Iterator[Job]) -> Iterator[Job]:
        """Start the workers unless they are running, and return the jobs."""

    @abstractmethod
    def _submit(self, task: Task) -> Task:
        """Begin a task, and return a function that waits for its value."""

    @abstractmethod
    def _is_full(self, jobs: int, samples: int) -> bool:
        """Return whether so many jobs and samples in flight are enough."""


def samples_in(jobs: Iterable[Job]) -> int:
    return sum(job.block.samples.size for job in jobs)
