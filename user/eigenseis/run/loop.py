"""The read-compute-write loop of every program.

It is a chain of streams, each of which holds only a few gathers:

    inputs -> jobs -> evidence, pooled along the line -> results -> outputs, log and review

A `Job` is a `Block` with its place in the input, and a `Result` is what the program makes of the
block. The executor may serve several links of the chain at once.
"""

import contextlib
import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare import Program, Round
from eigenseis.errors import FAULTS, each_within
from eigenseis.run.evaluate import evaluate, evidence
from eigenseis.run.executors.executor import Executor
from eigenseis.run.executors.forks import Task
from eigenseis.run.executors.processors import default_threads
from eigenseis.run.inputs import Input
from eigenseis.run.log import Advance, Choices, Log
from eigenseis.run.pooling import near_selected, with_neighbours
from eigenseis.survey.reading import Reading

if TYPE_CHECKING:
    from eigenseis.qc.review import Review


class Loop:
    def __init__(
        self, program: Program, reading: Reading, inputs: Sequence[Input], is_command: bool
    ) -> None:
        self._program, self._inputs, self._is_command = program, inputs, is_command
        self._geometry, self._selection = reading.geometry, reading.selection
        self._log, self._schedule = Log(program, is_command), None
        self._review: Review | None = None
        if program.settings:
            from eigenseis.run.schedule import Schedule

            self._schedule = Schedule(program)

    def run(self, traces: int | None, name: str = "") -> Choices:
        """Write the outputs, and return the choices. A report calls the input by any `name`."""
        with self._log.progress(traces) as advance, self._executor() as executor:
            jobs = (job for job in self._pooled(executor, self._jobs(name)) if job.is_selected)
            still_open = self._write(executor.map(self._evaluation, jobs), advance)
        self._check_inputs()
        advice, faults = self._log.conclude(), [e.fault for e in self._inputs if e.fault]
        if self._review:
            self._review.finish(advice, faults, lambda e, b: evaluate(e.program, e.plan, b).out)
        for each in still_open:
            each.close()
        if self._review:
            self._review.commit(self._log.choices)
        return self._log.choices

    def _check_inputs(self) -> None:
        """Tell of the shots that were asked for or written down, and that the input lacks."""
        if any(each.fault for each in self._inputs):
            return
        # A joined line's geometry was checked before its first trace.
        is_joined = self._program.files is not None and self._program.into is None
        for given in (self._selection, None if is_joined else self._geometry, self._schedule):
            if given:
                given.check_used()

    def _executor(self) -> Executor:
        if self._program.scheduler:
            from eigenseis.run.executors.cluster import Cluster

            return Cluster(self._program.scheduler)
        # A function leaves its caller's process alone, and only Linux forks safely.
        may_fork = self._is_command and hasattr(os, "fork") and os.path.isdir("/proc/self/fd")
        return Executor(self._program.nthreads or default_threads(), may_fork)

    def _jobs(self, name: str) -> Iterator[Job]:
        """Yield the jobs of all inputs, with their gathers numbered through the run."""
        gathers = 0
        for number, each in enumerate(self._inputs):
            before = gathers
            for job in each_within(each.blaming, self._jobs_of(each, name)):
                job.place, job.input_number = each.placed(job.place), number
                job.gather += before
                gathers = job.gather + 1
                yield job

    def _jobs_of(self, given: Input, name: str) -> Iterator[Job]:
        program, schedule = self._program, self._schedule
        plan = given.plan(schedule.planned if schedule else type(program).plan)
        if not self._review and (program.is_checked or program.files is not None or self._geometry):
            from eigenseis.qc.review import Review

            self._review = Review(program, given.source, plan, name)
        with contextlib.closing(given.source) as source:
            if (outputs := given.open_outputs(plan)).is_header_enough():
                outputs.sinks["out"].write(np.empty(0, "F" if plan.gives_complex else "f"))
                return
            self._log.introduce(source, plan)
            for job in given.program.jobs(source, plan):
                own = schedule.at(given.program, job.shot, source) if schedule else given.program
                job.program, job.plan = own.for_workers(), plan.for_workers()
                yield job
                if given.fault:
                    return

    def _pooled(self, executor: Executor, jobs: Iterator[Job]) -> Iterator[Job]:
        def measuring(step: Round, job: Job) -> Task:
            return partial(_attempted, evidence, job.program, job.plan, step, job.block)

        for rounds, group in itertools.groupby(jobs, lambda job: job.plan.rounds):
            alike = group
            for done, step in enumerate(rounds):
                near = near_selected(alike, len(rounds) - done) if self._program.shots else alike
                alike = with_neighbours(executor.map(partial(measuring, step), near), step)
            yield from alike

    def _evaluation(self, job: Job) -> Task:
        wanted = ["noise"] * (getattr(job.program, "noise", None) is not None)
        wanted += ["measures"] * bool(self._review and self._review.wants_measures)
        return partial(_attempted, evaluate, job.program, job.plan, job.block, wanted)

    def _write(self, results: Iterator[tuple[Job, Any]], advance: Advance) -> Sequence[Input]:
        """Write the results, and return the inputs that are still open."""
        closed = 0
        for job, result in results:
            for done in self._inputs[closed : job.input_number]:
                done.close()
            closed, own = job.input_number, self._inputs[job.input_number]
            if own.outputs and not own.fault:
                with own.blaming():
                    if isinstance(result, Exception):
                        raise result
                    self._log.report(job, result, own.outputs.sinks)
                    own.outputs.write(job, result)
                if self._review and not own.fault:
                    self._review.see(own.source, job, result)
            advance(job.done)
        return self._inputs[closed:]


def _attempted(function: Callable[..., Any], *arguments: Any) -> Any:
    """Return the function's value, or its fault, which must end one file of a folder alone."""
    try:
        return function(*arguments)
    except FAULTS as fault:
        return fault
