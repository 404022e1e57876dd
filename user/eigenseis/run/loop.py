"""The read-compute-write loop of every program."""

import contextlib
import os
import sys
from collections.abc import Callable

from eigenseis.errors import require
from eigenseis.formats.rsf_header import format_keys
from eigenseis.formats.traces import Sink, Source
from eigenseis.run.blocks import Job
from eigenseis.run.evaluate import Outcome, Task
from eigenseis.run.executors.local import default_threads, on_this_machine
from eigenseis.run.outputs import Destination, Outputs
from eigenseis.run.program import Program

#: A history lists the choices of this many gathers; verb=y gives all.
NOTED_CHOICES = 20


def run(
    program: Program,
    source: Source,
    destination: Destination,
    advance: Callable[[int], object] = lambda traces: None,
) -> dict[str, Sink]:
    """Stream the source through the program. Either all outputs appear, or none."""
    plan = program.plan(source)
    require(
        source.is_complex == plan.takes_complex,
        "the input is complex, and must be real"
        if source.is_complex
        else "the input is real, and must be complex",
    )
    outputs = Outputs(program, source, plan, destination)
    sinks = outputs.sinks
    try:
        outputs.open()
        task = Task(program, plan.degree, "out" not in plan.shapes, "noise" in sinks)
        jobs = program.jobs(source, plan)
        if program.scheduler:
            from eigenseis.run.executors.cluster import on_cluster

            outcomes = on_cluster(task, jobs, program.scheduler)
        else:
            # A function leaves its caller's process alone, and only Linux forks safely.
            may_fork = destination.target is not None and os.path.isdir("/proc/self/fd")
            outcomes = on_this_machine(task, jobs, program.nthreads or default_threads(), may_fork)
        choices = _Choices(program, sinks)
        with contextlib.closing(outcomes):
            for job, outcome in outcomes:
                choices.report(job, outcome)
                _write(sinks, job, outcome, is_cube=plan.reach.dim == 3)
                advance(job.done)
        for sink in sinks.values():
            sink.finish()
        for sink in reversed(sinks.values()):
            sink.commit()
    except BaseException:
        for sink in sinks.values():
            sink.discard()
        raise
    return sinks


def _write(sinks: dict[str, Sink], job: Job, outcome: Outcome, is_cube: bool) -> None:
    for name, sink in sinks.items():
        values = outcome.arrays["out" if name == "qc" else name]
        if is_cube and job.block.present is None:
            values = values.reshape(-1, *values.shape[2:])
        sink.write(values, job.runs)


class _Choices:
    """Tells the histories, and stderr if asked, whenever what a method chose changes."""

    def __init__(self, program: Program, sinks: dict[str, Sink]) -> None:
        self._program, self._sinks = program, sinks
        self._last, self._count = "", 0

    def report(self, job: Job, outcome: Outcome) -> None:
        chosen = "; ".join(filter(None, [" ".join(format_keys(outcome.chosen)), outcome.remark]))
        if not chosen or chosen == self._last:
            return
        self._last, self._count = chosen, self._count + 1
        first = job.runs[0]
        place = f"gather {first.gather + 1}" + (f", trace {first.first + 1}" if first.first else "")
        line = f"chosen at {place}: {chosen}"
        if self._program.verb:
            print(f"{self._program.name()}: {line}", file=sys.stderr)
        if self._count <= NOTED_CHOICES:
            for sink in self._sinks.values():
                sink.note(line)
