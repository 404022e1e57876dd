"""The read-compute-write loop of every program."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.traces import Sink, Source
from eigenseis.run.blocks import Block, Job
from eigenseis.run.evaluate import Outcome, Task
from eigenseis.run.executors.local import on_this_machine
from eigenseis.run.executors.processors import default_threads
from eigenseis.run.log import Log
from eigenseis.run.outputs import Destination, Outputs
from eigenseis.run.program import Plan, Program
from eigenseis.run.review import Review

#: What bad input raises.
FAULTS = (InputError, OSError)
Advance = Callable[[int], object]


class Part:
    """An input with its outputs. A run has one, or one for each file of a folder."""

    program: Program
    source: Source
    outputs: Outputs | None = None
    #: What ended this part, if the run goes on without it.
    fault: Exception | None = None

    def open(self) -> None:
        """Set the `program` and the `source`, if they are not set."""

    def destination(self, plan: Plan) -> Destination:
        raise NotImplementedError

    def release(self) -> None:
        """Follows the last of its reading."""

    def blaming(self) -> contextlib.AbstractContextManager[None]:
        """Return a context for all work on this part."""
        return contextlib.nullcontext()

    def placed(self, place: str) -> str:
        return place

    def close(self) -> None:
        if self.outputs and not self.fault:
            with self.blaming():
                self.outputs.commit()
        if self.outputs and self.fault:
            self.outputs.discard()


class _Whole(Part):
    def __init__(self, program: Program, source: Source, destination: Destination) -> None:
        self.program, self.source, self._destination = program, source, destination

    def destination(self, plan: Plan) -> Destination:
        return self._destination


class Finished(NamedTuple):
    sinks: dict[str, Sink]
    #: For each block, where it lies and what was chosen and found; only for arrays.
    choices: list[dict[str, Any]]


def run(
    program: Program, source: Source, to: Destination, advance: Advance = lambda traces: None
) -> Finished:
    """Stream the source through the program. Either all outputs appear, or none."""
    whole = _Whole(program, source, to)
    choices = Loop(program, [whole], is_command=to.target is not None).run(advance)
    assert whole.outputs
    return Finished(whole.outputs.sinks, choices)


class _Parcel(NamedTuple):
    """A block with its part's own task, since a plan depends on the file."""

    task: Task
    block: Block

    @property
    def samples(self) -> Array:
        return self.block.samples


def _computed(parcel: _Parcel) -> tuple[Outcome | None, Exception | None]:
    try:
        return parcel.task(parcel.block), None
    except FAULTS as fault:
        return None, fault


class _Errand(NamedTuple):
    block: _Parcel
    job: Job
    part: Part


class Loop:
    def __init__(self, program: Program, parts: Sequence[Part], is_command: bool) -> None:
        self._program, self._parts, self._is_command = program, parts, is_command
        self._log = Log(program, keeps_choices=not is_command)
        self.review = Review(program)

    def run(self, advance: Advance) -> list[dict[str, Any]]:
        """Write all outputs, and return what was chosen and found in each block."""
        try:
            last = self._write(advance)
            self.review.finish(self._log.conclude(), [p.fault for p in self._parts if p.fault])
            for part in last:
                part.close()
            self.review.commit(self._log.choices)
        except BaseException:
            self.review.discard()
            for outputs in filter(None, (part.outputs for part in self._parts)):
                outputs.discard()
            raise
        return self._log.choices

    def _write(self, advance: Advance) -> list[Part]:
        """Return the parts that are still open."""
        waiting = iter(self._parts)
        current = next(waiting)
        with contextlib.closing(self._outcomes()) as outcomes:
            for (_, job, part), (outcome, fault) in outcomes:
                while current is not part:
                    current.close()
                    current = next(waiting)
                if part.outputs and not part.fault:
                    with part.blaming():
                        if fault:
                            raise fault
                        self._log.report(job, outcome, part.outputs.sinks)
                        part.outputs.write(job, outcome)
                    if not part.fault:
                        self.review.see(part.source, job, outcome)
                advance(job.done)
        return [current, *waiting]

    def _outcomes(self) -> Any:
        """Yield each errand with its outcome, in order, computed where the program says."""
        task: Any = _computed
        errands: Any = self._errands()
        if self._program.scheduler:
            from eigenseis.run.executors.cluster import on_cluster

            return on_cluster(task, errands, self._program.scheduler)
        # A function leaves its caller's process alone, and only Linux forks safely.
        may_fork = self._is_command and hasattr(os, "fork") and os.path.isdir("/proc/self/fd")
        return on_this_machine(task, errands, self._program.nthreads or default_threads(), may_fork)

    def _errands(self) -> Iterator[_Errand]:
        gathers = 0
        for part in self._parts:
            errands, before = self._errands_of(part), gathers
            while not part.fault:
                # Not across the yield, where other parts are at work.
                errand = None
                with part.blaming():
                    errand = next(errands, None)
                if not errand:
                    break
                errand.job.place = part.placed(errand.job.place)
                errand.job.gather += before
                gathers = errand.job.gather + 1
                yield errand
            part.release()

    def _errands_of(self, part: Part) -> Iterator[_Errand]:
        part.open()
        program, source = part.program, part.source
        plan = _planned(program, source)
        destination = part.destination(plan)
        try:
            part.outputs = outputs = Outputs(program, source, plan, destination)
        except BaseException:
            if destination.target:
                destination.target.discard()
            raise
        self.review.open(source, plan)
        outputs.open()
        if outputs.is_header_enough():
            outputs.sinks["out"].write(np.empty(0, "F" if plan.gives_complex else "f"), ())
            return
        self._log.introduce(source, plan)
        task = Task.of(program, plan, "noise" in outputs.sinks, self.review.wants_measures)
        for job in program.jobs(source, plan):
            yield _Errand(_Parcel(task, job.block), job, part)


def _planned(program: Program, source: Source) -> Plan:
    plan = program.with_geometry(source, program.plan(source))
    require(
        source.is_complex == plan.takes_complex,
        "the input is complex, and must be real"
        if source.is_complex
        else "the input is real, and must be complex",
    )
    return plan
