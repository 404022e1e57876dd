"""What is made of a run as a whole: `qc=`, `stack=`, the verdict, and the check of the triggers."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare.filter import Filter, ShotFilter
from eigenseis.declare.history import command_of, say
from eigenseis.declare.plan import Plan, Result
from eigenseis.declare.program import Program
from eigenseis.errors import described, require, warn
from eigenseis.formats.traces import CUBE, GATHERS, STACK, Source
from eigenseis.qc.judgement import OWN_EVENTS, Judgement
from eigenseis.qc.outputs import qc_output_for
from eigenseis.qc.planted import Planter, Refilter
from eigenseis.qc.stacks.section import Section
from eigenseis.qc.stacks.stacker import Stacker, traces_of
from eigenseis.qc.triggers import Triggers


class Review:
    def __init__(self, program: Program, source: Source, plan: Plan, name: str) -> None:
        """The `source` is the first input. The report calls the input by any `name`."""
        self._program, self._source, self._plan, self._gather = program, source, plan, -1
        self._filter = given = program if isinstance(program, Filter) else None
        has_traces = "out" not in plan.shapes
        require(has_traces or not (given and given.stack), "stack= needs an output of traces")
        #: The commands that the output has been through.
        self._flow = [*source.commands(), command_of(program)]
        self._qc = None if program.qc is None else qc_output_for(program, source, plan, name)
        self.wants_measures = bool(self._qc and self._qc.wants_measures)
        self._section = Section(given) if given and given.stack else None
        self._stacker = Stacker(1, plan.removes_noise) if given and program.is_checked else None
        self._triggers = Triggers() if given else None
        may_be_shots = isinstance(program, ShotFilter) and source.kind not in (STACK, CUBE)
        plants = given and plan.removes_noise and (source.kind == GATHERS or may_be_shots)
        self._planter = Planter() if plants and self._qc else None
        self._figures: dict[str, Any] = {}
        self._is_misplaced = False

    def see(self, source: Source, job: Job, result: Result) -> None:
        is_new, self._gather = job.gather != self._gather, job.gather
        self._is_misplaced |= "misfit" in result.findings
        if self._planter and job.block.samples.ndim == 2:
            self._planter.add(job, result.out)
            # Leakage misses what lies under strong noise, and the planted reflection does not.
            measures = result.measures and result.measures._replace(leakage=np.nan)
            result = result._replace(measures=measures)
        if (raw := job.block.raw) is not None:
            job = copy.copy(job)
            job.block = job.block._replace(samples=raw)
        if self._qc:
            self._qc.see(source, job, result)
        block, out = job.block.first_component(result.out)
        if stacker := self._stacker:
            is_stacked = bool(stacker.add(block, [out], is_new))
            if self._section and block.samples.any():
                require(stacker.line, f"stack=: no stack can be made, because {stacker.missing}")
            if self._section and stacker.line and is_stacked:
                shot = traces_of(block, [out], stacker.time.n)
                self._section.add(stacker.line, shot, block.dt, job.place)
        if self._triggers and is_new and block.table.has_offsets and block.samples.ndim == 2:
            self._triggers.add(job.place, block)

    def finish(self, advice: str, faults: Sequence[Exception], refilter: Refilter) -> None:
        """Do all that may still fail."""
        if self._gather < 0:
            return
        doubts = self._triggers.warnings() if self._triggers else []
        for doubt in doubts:
            warn(doubt)
        judged = self._judged(refilter)
        if judged.is_harmed():
            where = self._program.qc or getattr(self._program, "stack", "")
            warn(f"{'; '.join(judged.sentences())}: {self._cure(bool(doubts))}; see {where}")
        for sentence in () if judged.is_harmed() else judged.sentences():
            say(self._program, sentence)
        if judged.planted and judged.planted.may_invent():
            say(self._program, OWN_EVENTS)
        if self._qc:
            self._qc.finish(judged, self._flow, advice, [*doubts, *map(described, faults)])
        if self._section and self._stacker:
            found, line, name = judged.stacked, self._stacker.line, self._section.target.name
            require(found, f"stack=: {judged.missing}")
            assert found and line
            if not found.is_founded or self._stacker.skipped:
                warn(f"{name}: {found.note}" + "; give vnmo= and tnmo=" * (not found.is_founded))
            self._section.write(line, found, self._source.unit, self._flow, self._source.history)

    def _judged(self, refilter: Refilter) -> Judgement:
        given, stacker = self._filter, self._stacker
        if not (given and stacker):
            return Judgement()
        stacked, verdict, planted = stacker.finish(given.tnmo, given.vnmo), None, None
        if stacked and self._plan.removes_noise:
            self._figures["stack"] = stacked.verdicts[0]._asdict()
            verdict = stacked.verdicts[0] if stacker.shots > 1 else None
        if self._planter:
            is_known = stacked and stacked.is_founded and stacker.shots > 1
            velocities = stacked.velocities if stacked and is_known else None
            if planted := self._planter.tested(refilter, velocities, stacker.signal.value()):
                self._figures["planted"] = planted.figures()
        scope = f"in {given.name()} alone, " * bool(given.raw)
        missing = f"no stack can be made, because {stacker.missing}"
        return Judgement(stacked, missing, verdict, planted, scope)

    def _cure(self, has_late_shots: bool) -> str:
        if self._is_misplaced or has_late_shots:
            return "first mend the geometry or the trigger, as the other warning says"
        if getattr(self._program, "raw", None):
            return "any program of the flow may be the cause, so give each its own qc="
        return self._program.gentler()

    def commit(self, choices: list[dict[str, Any]]) -> None:
        """Also give each gather's entry the figures of the stack and of the planted reflection."""
        if self._qc and self._gather >= 0:
            self._qc.target.commit()
        for entry in choices:
            entry.update(copy.deepcopy(self._figures))
