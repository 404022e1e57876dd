"""What is made of a run as a whole: `qc=`, `stack=`, the verdict, and the check of the triggers."""

import copy
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare.filter import Filter
from eigenseis.declare.history import say
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.declare.result import Result
from eigenseis.errors import described, require, warn
from eigenseis.formats.traces import Source

if TYPE_CHECKING:
    from eigenseis.qc.outputs import QcOutput
    from eigenseis.qc.stacks.stacker import Stacker
    from eigenseis.qc.triggers import Triggers


class Review:
    def __init__(self, program: Program) -> None:
        self._program, self._is_open, self._gather = program, False, -1
        self._stack = program.stack if isinstance(program, Filter) else None
        #: What the report calls the input, if not by its own name.
        self.name = ""
        self._qc: QcOutput | None = None
        self._stacker: Stacker | None = None
        self._triggers: Triggers | None = None
        self._verdict: dict[str, Any] = {}

    @property
    def wants_measures(self) -> bool:
        return bool(self._qc and self._qc.wants_measures)

    def open(self, source: Source, plan: Plan) -> None:
        """The first input to come sets it up."""
        program, was_open, self._is_open = self._program, self._is_open, True
        if was_open:
            return
        self._plan = plan
        if program.qc is not None:
            from eigenseis.qc.outputs import qc_output_for

            self._qc = qc_output_for(program, source, plan)
            self._qc.name = self.name or self._qc.name
        if not isinstance(program, Filter):
            return
        require(not (self._stack and "out" in plan.shapes), "stack= needs an output of traces")
        if program.is_checked:
            from eigenseis.qc.stacks.stacker import Stacker

            self._stacker = Stacker(program, source.unit)
        if program.geometry or program.files is not None:
            from eigenseis.qc.triggers import Triggers

            self._triggers = Triggers()

    def see(self, source: Source, job: Job, result: Result) -> None:
        is_new, self._gather = job.gather != self._gather, job.gather
        if (raw := job.block.raw) is not None:
            job = copy.copy(job)
            job.block = job.block._replace(samples=raw)
        if self._qc:
            self._qc.see(source, job, result)
        if self._stacker:
            self._stacker.add(job, result.out)
        block = job.block
        if self._triggers and is_new and block.table.has_offsets and block.samples.ndim == 2:
            block = block.components()[0]
            distances = np.abs(block.table.offset)
            self._triggers.add(job.place, block.samples, distances, block.table.start, block.dt)

    def finish(self, advice: str, faults: Sequence[Exception]) -> None:
        """Do all that may still fail."""
        if self._gather < 0:
            self.discard()
            return
        doubts = self._triggers.warnings() if self._triggers else []
        for doubt in doubts:
            warn(doubt)
        stacked = self._stacker.finish() if self._stacker else None
        if stacked and stacked.stack and self._plan.removes_noise:
            verdict = stacked.stack.verdict
            self._verdict = verdict._asdict()
            if verdict.is_harmed():
                cure = self._program.gentler()
                warn(f"{verdict.sentence()}: {cure}; see {self._program.qc or self._stack}")
            else:
                say(self._program, verdict.sentence())
        if self._qc:
            self._qc.finish(stacked, advice, [*doubts, *map(described, faults)])
        if self._stacker and stacked and self._stack:
            self._stacker.write(self._stack, stacked)
            self._stacker.close()

    def commit(self, choices: list[dict[str, Any]]) -> None:
        """Also give each gather's entry the figures of the stack, if there is one."""
        if self._qc:
            self._qc.commit()
        for entry in choices if self._verdict else ():
            entry["stack"] = dict(self._verdict)

    def discard(self) -> None:
        if self._qc:
            self._qc.discard()
        if self._stacker:
            self._stacker.close()
        self._qc = None
