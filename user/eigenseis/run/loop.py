"""The read-compute-write loop of every program."""

import contextlib
import os
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from eigenseis.errors import require
from eigenseis.formats.traces import Sink, Source
from eigenseis.run.evaluate import Task
from eigenseis.run.executors.local import Stream, on_this_machine
from eigenseis.run.executors.processors import default_threads
from eigenseis.run.log import Log
from eigenseis.run.outputs import Destination, Outputs
from eigenseis.run.program import Plan, Program
from eigenseis.run.qc_output import QcOutput


class Finished(NamedTuple):
    sinks: dict[str, Sink]
    #: For each block, where it lies and what was chosen and found; only for arrays.
    choices: list[dict[str, Any]]


def run(
    program: Program,
    source: Source,
    destination: Destination,
    advance: Callable[[int], object] = lambda traces: None,
) -> Finished:
    """Stream the source through the program. Either all outputs appear, or none."""
    plan = planned(program, source)
    outputs = Outputs(program, source, plan, destination)
    try:
        outputs.open()
        log = Log(program, keeps_choices=destination.target is None)
        if outputs.is_header_enough():
            outputs.sinks["out"].write(np.empty(0, "F" if plan.gives_complex else "f"), ())
        else:
            log.introduce(source, plan)
            task, jobs = (
                task_of(program, plan, outputs, outputs.quality),
                program.jobs(source, plan),
            )
            with contextlib.closing(computed(program, task, jobs, outputs.is_command)) as outcomes:
                for job, outcome in outcomes:
                    log.report(job, outcome, outputs.sinks)
                    outputs.write(job, outcome)
                    advance(job.done)
            advice = log.conclude()
            if outputs.quality:
                outputs.quality.advice = advice
        outputs.commit()
    except BaseException:
        outputs.discard()
        raise
    if outputs.quality:
        outputs.quality.add_verdict(log.choices)
    return Finished(outputs.sinks, log.choices)


def planned(program: Program, source: Source) -> Plan:
    plan = program.with_geometry(source, program.plan(source))
    require(
        source.is_complex == plan.takes_complex,
        "the input is complex, and must be real"
        if source.is_complex
        else "the input is real, and must be complex",
    )
    return plan


def task_of(program: Program, plan: Plan, outputs: Outputs, qc: QcOutput | None) -> Task:
    is_across = plan.cutting.halo != 0 and "out" not in plan.shapes
    return Task(
        program,
        plan.degree,
        keeps_shape="out" not in plan.shapes,
        parts_components=is_across,
        aligns=is_across and plan.needs_alignment,
        trims=plan.trims_zeros,
        wants_noise="noise" in outputs.sinks,
        wants_measures=qc is not None and qc.wants_measures,
        gives_traces=plan.gives_traces,
        removes_noise=plan.removes_noise,
    )


def computed(program: Program, task: Any, jobs: Iterator[Any], is_command: bool) -> Stream:
    """Yield each job with `task` of its block, in order, computed where the program says."""
    if program.scheduler:
        from eigenseis.run.executors.cluster import on_cluster

        return on_cluster(task, jobs, program.scheduler)
    # A function leaves its caller's process alone, and only Linux forks safely.
    may_fork = is_command and hasattr(os, "fork") and os.path.isdir("/proc/self/fd")
    return on_this_machine(task, jobs, program.nthreads or default_threads(), may_fork)
