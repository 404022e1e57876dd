"""The read-compute-write loop of every program.

It is a chain of streams, each of which holds only a few gathers:

    inputs -> jobs -> evidence, pooled along the line -> results -> outputs, log and review

A `Job` is a `Block` with its place in the input, and a `Result` is what the program makes of the
block. The executor may serve several links of the chain at once.
"""

import itertools
import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.jobs import Job
from eigenseis.declare.plan import Round
from eigenseis.declare.program import Program
from eigenseis.declare.result import Result
from eigenseis.errors import FAULTS
from eigenseis.formats.traces import Sink, Source
from eigenseis.run.evaluate import evaluate, evidence
from eigenseis.run.executors.executor import Executor, Task
from eigenseis.run.executors.local import ThisMachine
from eigenseis.run.executors.processors import default_threads
from eigenseis.run.inputs import Input, OnlyInput
from eigenseis.run.log import Log
from eigenseis.run.outputs import Destination
from eigenseis.run.pooling import matters, near_selected, with_neighbours
from eigenseis.survey.reading import Reading
from eigenseis.survey.selection import ShotsSeen

if TYPE_CHECKING:
    from eigenseis.qc.review import Review

Advance = Callable[[int], object]


class Finished(NamedTuple):
    sinks: dict[str, Sink]
    #: For each block, where it lies and what was chosen and found; only for arrays.
    choices: list[dict[str, Any]]


def run(
    program: Program,
    reading: Reading,
    source: Source,
    to: Destination,
    advance: Advance = lambda traces: None,
) -> Finished:
    """Stream the source through the program. Either all outputs appear, or none."""
    only = OnlyInput(program, source, to)
    choices = Loop(program, reading, [only], is_command=to.target is not None).run(advance)
    assert only.outputs
    return Finished(only.outputs.sinks, choices)


class Loop:
    def __init__(
        self, program: Program, reading: Reading, inputs: Sequence[Input], is_command: bool
    ) -> None:
        self._program, self._inputs, self._is_command = program, inputs, is_command
        self._geometry, self._schedule = reading.geometry, None
        if program.settings:
            from eigenseis.run.schedule import Schedule

            self._schedule = Schedule(program)
        self._log = Log(program, keeps_choices=not is_command)
        #: What a report calls the input, if not by its own name.
        self.name = ""
        self._review: Review | None = None
        self._seen = ShotsSeen(reading.shots)

    def run(self, advance: Advance) -> list[dict[str, Any]]:
        """Write all outputs, and return what was chosen and found in each block."""
        try:
            with self._executor() as executor:
                jobs = (job for job in self._pooled(executor, self._jobs()) if job.is_selected)
                still_open = self._write(executor.map(self._evaluation, jobs), advance)
            self._check_inputs()
            advice, faults = self._log.conclude(), [e.fault for e in self._inputs if e.fault]
            if self._review:
                self._review.finish(advice, faults, self._refiltered)
            for each in still_open:
                each.close()
            if self._review:
                self._review.commit(self._log.choices)
        except BaseException:
            if self._review:
                self._review.discard()
            for outputs in filter(None, (each.outputs for each in self._inputs)):
                outputs.discard()
            raise
        return self._log.choices

    def _check_inputs(self) -> None:
        """Tell of the shots that were asked for or written down, and that the input lacks."""
        if any(each.fault for each in self._inputs):
            return
        if self._program.shots or self._program.channels:
            self._seen.check()
        # A joined line was checked before its first trace.
        is_joined = self._program.files is not None and self._program.into is None
        if not is_joined and self._geometry:
            self._geometry.check_used()
        if self._schedule:
            self._schedule.check_used()

    def _executor(self) -> Executor:
        if self._program.scheduler:
            from eigenseis.run.executors.cluster import Cluster

            return Cluster(self._program.scheduler)
        # A function leaves its caller's process alone, and only Linux forks safely.
        may_fork = self._is_command and hasattr(os, "fork") and os.path.isdir("/proc/self/fd")
        return ThisMachine(self._program.nthreads or default_threads(), may_fork)

    def _jobs(self) -> Iterator[Job]:
        """Yield the jobs of all inputs, with their gathers numbered through the run."""
        gathers = 0
        for number, each in enumerate(self._inputs):
            jobs, before = self._jobs_of(each), gathers
            while not each.fault:
                # Not across the yield, where other inputs are at work.
                job = None
                with each.blaming():
                    job = next(jobs, None)
                if not job:
                    break
                job.place, job.input_number = each.placed(job.place), number
                job.gather += before
                gathers = job.gather + 1
                yield job
            each.release()

    def _jobs_of(self, given: Input) -> Iterator[Job]:
        schedule = self._schedule
        outputs = given.prepare(schedule.planned if schedule else type(self._program).plan)
        program = self._program
        if not self._review and (program.is_checked or program.files is not None or self._geometry):
            from eigenseis.qc.review import Review

            self._review = Review(program, given.source, given.plan, self.name)
        outputs.open()
        if outputs.is_header_enough():
            outputs.sinks["out"].write(np.empty(0, "F" if given.plan.gives_complex else "f"))
            return
        self._log.introduce(given.source, given.plan)
        for job in given.program.jobs(given.source, given.plan):
            job.is_selected = self._seen.selects(job.shot, job.is_selected)
            job.program, job.plan = given.program, given.plan.for_workers()
            if schedule:
                job.program = schedule.at(given.program, job.shot, given.source)
            yield job

    def _pooled(self, executor: Executor, jobs: Iterator[Job]) -> Iterator[Job]:
        def measuring(step: Round, rounds: int, job: Job) -> Task:
            task = partial(_attempted, evidence, job.program, job.plan, step, job.block)
            return task if matters(job, rounds) else list

        for rounds, group in itertools.groupby(jobs, lambda job: job.plan.rounds):
            alike = near_selected(group, len(rounds)) if self._program.shots else group  # noqa: B031
            for done, step in enumerate(rounds):
                left = len(rounds) - done
                alike = with_neighbours(
                    executor.map(partial(measuring, step, left), alike), step, left - 1
                )
            yield from alike

    def _evaluation(self, job: Job) -> Task:
        own = self._inputs[job.input_number]
        wants = {
            "wants_noise": bool(own.outputs and "noise" in own.outputs.sinks),
            "wants_measures": bool(self._review and self._review.wants_measures),
        }
        return partial(_attempted, evaluate, job.program, job.plan, job.block, **wants)

    def _refiltered(self, job: Job, block: Block) -> Array:
        return evaluate(job.program, job.plan, block, wants_noise=False, wants_measures=False).out

    def _write(
        self, results: Iterator[tuple[Job, Result | Exception]], advance: Advance
    ) -> Sequence[Input]:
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
                if self._review and not (own.fault or isinstance(result, Exception)):
                    self._review.see(own.source, job, result)
            advance(job.done)
        return self._inputs[closed:]


def _attempted(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    """Return the function's value, or its fault, which must end one file of a folder alone."""
    try:
        return function(*arguments, **keywords)
    except FAULTS as fault:
        return fault
