"""The link of the loop that hands each gather what its neighbours show.

A gather's neighbours are those to either side of it in the run. At an end of the run, the window
stops and keeps its size. They depend on the order of the gathers alone, so a file, a pipe, a folder
and any number of workers give the same samples.
"""

import math
from collections import deque
from collections.abc import Iterator
from typing import Any

from eigenseis.blocks.jobs import Job
from eigenseis.declare.parameters import NEIGHBOURS
from eigenseis.declare.plan import Round

#: The gathers of a window wait in memory. By default, large ones have fewer neighbours, so that a
#: window holds no more samples than this. A large gather has much evidence of its own.
_MOST_SAMPLES = 1 << 25


def near_selected(jobs: Iterator[Job], rounds: int) -> Iterator[Job]:
    """Yield the jobs that a selected one can feel after so many rounds."""
    waiting: deque[Job] = deque()
    since = math.inf
    for job in jobs:
        # At an end of the run, a window reaches twice as far.
        since, reach = 0 if job.is_selected else since + 1, 2 * rounds * _reach(job)
        waiting.append(job)
        while waiting and since <= reach:
            yield waiting.popleft()
        while len(waiting) > reach:
            waiting.popleft()


def with_neighbours(measured: Iterator[tuple[Job, Any]], step: Round) -> Iterator[Job]:
    """Yield the jobs with their `decisions`. Each comes with the evidence of its components."""
    waiting: deque[Job] = deque()
    # The evidence of the waiting jobs, and of as many before them as any may need.
    seen: deque[list[Any]] = deque()
    widest = 0

    def next_job(reach: int) -> Job:
        at = len(seen) - len(waiting)
        first = max(min(at - reach, len(seen) - 2 * reach - 1), 0)
        window = [seen[n] for n in range(first, min(first + 2 * reach + 1, len(seen))) if n != at]
        job, pooled = waiting.popleft(), []
        for component, own in enumerate(seen[at]):
            alike = [each[component] for each in window if len(each) == len(seen[at])]
            pooled.append(own and step.pool(own, list(filter(None, alike))))
        job.block = job.block._replace(decisions=tuple(pooled))
        return job

    for job, evidence in measured:
        waiting.append(job)
        # A gather that cannot be measured fails again when it is filtered, and is reported there.
        seen.append([] if isinstance(evidence, Exception) else evidence)
        while waiting:
            reach = _reach(waiting[0])
            widest = max(widest, reach)
            if len(waiting) <= reach or len(seen) <= 2 * reach:
                break
            yield next_job(reach)
        while len(seen) > len(waiting) + 2 * widest:
            seen.popleft()
    while waiting:
        yield next_job(_reach(waiting[0]))


def _reach(job: Job) -> int:
    """Return how many neighbours count on each side."""
    given: int | None = getattr(job.program, "neighbours", 0)
    usual = min(NEIGHBOURS, _MOST_SAMPLES // (2 * job.block.samples.size))
    return usual if given is None else given
