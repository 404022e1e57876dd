"""`qc=`, as an output of the loop: a picture of the first gather, or a report on all."""

import os
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare.history import command_of
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.declare.result import Result
from eigenseis.errors import require, warn
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import GATHERS, Source
from eigenseis.qc.stacks.stacker import Stacked

if TYPE_CHECKING:
    from eigenseis.qc.pictures.display import View

PICTURE_TRACES = 2000
_MOST_DOUBTS = 50
FORMATS = ("html", "png", "pdf", "svg", "jpg")


class QcOutput(ABC):
    wants_measures = False

    def __init__(self, program: Program, source: Source, plan: Plan) -> None:
        self._program, self.source, self._plan = program, source, plan
        self.name = source.name.replace("the input", "standard input")
        self._target = NamedFile(program.qc)

    def see(self, source: Source, job: Job, result: Result) -> None:
        """`source` changes as a folder's files go by."""
        self.source = source
        self._take(job, result)

    @abstractmethod
    def _take(self, job: Job, result: Result) -> None: ...

    @abstractmethod
    def finish(self, stacked: Stacked | None, advice: str, doubts: Sequence[str]) -> None:
        """Write it. `advice` is the program's last sentence, and `doubts` are the run's."""

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()

    def _view(self, job: Job, result: Result) -> "View":
        from eigenseis.qc.measures import shown_line
        from eigenseis.qc.pictures.display import View

        block, out = job.block.first_component(result.out)
        before, t0 = (
            shown_line(block.kept(each[block.core])) for each in (block.samples, block.table.start)
        )
        time = self.source.time._replace(o=float(np.median(t0)))
        return View(before, shown_line(out), time, self._plan.gives_traces, result.mark)


def check_qc_name(path: object) -> None:
    form = _format_of(str(path))
    require(form in FORMATS, f"qc={path} must end in one of .{', .'.join(FORMATS)}")
    if form != "html":
        # Now, so that a missing library ends the run before it has cost anything.
        import eigenseis.qc.pictures.picture  # noqa: F401


def qc_output_for(program: Program, source: Source, plan: Plan) -> QcOutput:
    check_qc_name(program.qc)
    require("out" not in plan.shapes, "qc= needs an output that is shaped like the input")
    return (_Report if _format_of(program.qc) == "html" else _Picture)(program, source, plan)


def _format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


class _Picture(QcOutput):
    """Draws the first gather that is not dead; of a cube, the middle line of its first block."""

    _views: tuple["View", ...] = ()

    def _take(self, job: Job, result: Result) -> None:
        if not any(view.before.any() for view in self._views):
            self._views, self._gather = (), job.gather
            self._place, self._sentence = job.place, result.sentence()
            self._block = job.block.first_component(result.out)[0]
        elif job.gather != self._gather or self._plan.cutting.dim == 3:
            return
        if (room := PICTURE_TRACES - sum(len(view.before) for view in self._views)) > 0:
            view = self._view(job, result)
            before, after = view.before[:room].astype(float), view.after[:room].astype(float)
            mark = None if view.mark is None else view.mark[:room]
            self._views += (view._replace(before=before, after=after, mark=mark),)

    def finish(self, stacked: Stacked | None, advice: str, doubts: Sequence[str]) -> None:
        from eigenseis.qc.measures import HIGH_LEAKAGE, measure
        from eigenseis.qc.pictures.picture import quality_picture

        before = np.concatenate([view.before for view in self._views])
        after = np.concatenate([view.after for view in self._views])
        view = self._views[0]._replace(before=before, after=after)
        across = self.source.axis(2)._replace(n=len(before))
        if not across.d:
            across = across._replace(o=1, d=1, label="Trace", unit=None)
        title, peak = f"{self._program.name()}, {self._place}", np.abs(before).max() or 1.0
        scaled = (before / peak).astype("f"), (after / peak).astype("f")
        if self._plan.removes_noise and (measures := measure(*scaled, peak, True)):
            title += f": {measures.removed:.0%} removed, leakage {measures.leakage:.0%}"
            if measures.leakage >= HIGH_LEAKAGE:
                warn(_leakage_warning(self._place, self._target.name))
        form = _format_of(self._target.name)
        self._target.write(quality_picture(view, across, [title, self._sentence], form))


def _leakage_warning(where: str, path: str) -> str:
    return f"leakage is high on {where}: the removed part may hold reflections; see {path}"


class _Report(QcOutput):
    wants_measures = True

    def __init__(self, program: Program, source: Source, plan: Plan) -> None:
        from eigenseis.qc.report.statistics import Statistics

        super().__init__(program, source, plan)
        self._statistics, self._gathers = Statistics(), 0
        self._doubts: dict[str, None] = {}

    def _take(self, job: Job, result: Result) -> None:
        from eigenseis.qc.pictures.dispersion import dispersion_images
        from eigenseis.qc.pictures.thumbnails import thumbnails_of
        from eigenseis.qc.report.statistics import Exhibit

        def exhibit(number: int) -> Exhibit:
            view = self._view(job, result)
            block = job.block.first_component(result.out)[0]
            is_shot = "ground_roll" in result.findings
            offsets = block.table.places if is_shot else None
            images = None if offsets is None else dispersion_images(view, offsets, block.table.unit)
            return Exhibit(number, job.place, result.sentence(), thumbnails_of(view), images)

        self._gathers = job.gather + 1
        self._statistics.add(
            result.measures, job.block.dt, {**result.findings, **result.chosen}, exhibit
        )
        source, has_log = self.source, getattr(self._program, "geometry", None)
        file = "" if self._program.into is None else f"{source.name}: "
        of_offsets = "" if has_log else source.offsets_doubt
        doubts = [file + each for each in (*source.doubts, of_offsets) if each]
        known = {doubt.partition(":")[0] for doubt in self._doubts}
        doubts += [
            f"{kind}: at {job.place}, and perhaps later;{rest}"
            for kind, _, rest in (warning.partition(":") for warning in result.warnings)
            if kind not in known
        ]
        if len(self._doubts) < _MOST_DOUBTS:
            self._doubts |= dict.fromkeys(doubts)

    def finish(self, stacked: Stacked | None, advice: str, doubts: Sequence[str]) -> None:
        from eigenseis.qc.report.page import Run, page

        source, plan, statistics = self.source, self._plan, self._statistics
        is_by_gather = statistics.count == self._gathers and (
            plan.cutting.dim == 2 or source.kind == GATHERS
        )
        stacked = stacked or Stacked(None, "")
        noun = "gather" if is_by_gather else "block"
        run = Run(
            self._program.name(),
            command_of(self._program),
            self.name,
            source.understanding(),
            [*self._doubts, *doubts],
            noun,
            plan.gives_traces,
            plan.removes_noise,
            advice,
        )
        self._target.write(page(run, statistics, stacked.stack, stacked.note, stacked.times))
        # A stack is the better judge, and has had its say.
        verdict = stacked.stack and stacked.stack.verdict
        if (leaky := len(statistics.leaky())) and not (verdict and verdict.is_judged()):
            warn(_leakage_warning(f"{leaky} of {statistics.count} {noun}s", self._target.name))
        if left := len(statistics.with_ground_roll()):
            warn(
                f"slow, coherent energy is left on {left} of {statistics.count} {noun}s: if it is "
                f"ground roll, vroll= or a higher fmax= may take it; see {self._target.name}"
            )
