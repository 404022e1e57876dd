"""`qc=`, as an output of the loop: a picture of the first gather, or a report on all."""

import importlib.util
import os
from abc import ABC, abstractmethod

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare.plan import Plan, Result
from eigenseis.declare.program import Program
from eigenseis.errors import require, warn
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import GATHERS, Source
from eigenseis.qc.judgement import OWN_EVENTS, Judgement
from eigenseis.qc.measures import HIGH_LEAKAGE, leakage_in_words, measure, shown_line
from eigenseis.qc.pictures.dispersion import DispersionImages, dispersion_images
from eigenseis.qc.pictures.display import View
from eigenseis.qc.pictures.thumbnails import thumbnails_of
from eigenseis.qc.report.statistics import Exhibit, Statistics
from eigenseis.version import VERSION

PICTURE_TRACES = 2000
_MOST_DOUBTS = 50
FORMATS = ("html", "png", "pdf", "svg", "jpg")


class QcOutput(ABC):
    wants_measures = False

    def __init__(self, program: Program, source: Source, plan: Plan, name: str) -> None:
        self._program, self.source, self._plan = program, source, plan
        self.name = name or source.name.replace("the input", "standard input")
        self.target = NamedFile(program.qc)

    def see(self, source: Source, job: Job, result: Result) -> None:
        """`source` changes as a folder's files go by."""
        self.source = source
        self._take(job, result)

    @abstractmethod
    def _take(self, job: Job, result: Result) -> None: ...

    @abstractmethod
    def finish(self, judged: Judgement, flow: list[str], advice: str, doubts: list[str]) -> None:
        """Write it. `advice` is the program's last sentence, and `doubts` are the run's."""

    def _view(self, job: Job, result: Result) -> View:
        block, out = job.block.first_component(result.out)
        before = shown_line(block.kept(block.samples[block.core]))
        t0 = block.kept(block.table.start[block.core])
        time = self.source.time._replace(o=float(np.median(t0)))
        return View(before, shown_line(out), time, self._plan.gives_traces, result.mark)


def check_qc_name(path: object) -> None:
    form = _format_of(str(path))
    require(form in FORMATS, f"qc={path} must end in one of .{', .'.join(FORMATS)}")
    # A missing library ends the run before it has cost anything. Loading it can wait.
    if not importlib.util.find_spec("matplotlib"):
        raise ModuleNotFoundError("qc= draws with it", name="matplotlib")


def qc_output_for(program: Program, source: Source, plan: Plan, name: str) -> QcOutput:
    check_qc_name(program.qc)
    require("out" not in plan.shapes, "qc= needs an output that is shaped like the input")
    return (_Report if _format_of(program.qc) == "html" else _Picture)(program, source, plan, name)


def _format_of(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


class _Picture(QcOutput):
    """Draws the first gather that is not dead; of a cube, the middle line of its first block."""

    _views: tuple[View, ...] = ()

    def _take(self, job: Job, result: Result) -> None:
        if not any(view.before.any() for view in self._views):
            self._views, self._gather = (), job.gather
            self._place, self._sentence = job.place, result.sentence()
        elif job.gather != self._gather or self._plan.cutting.dim == 3:
            return
        if (room := PICTURE_TRACES - sum(len(view.before) for view in self._views)) > 0:
            view = self._view(job, result)
            before, after = view.before[:room].astype(float), view.after[:room].astype(float)
            mark = None if view.mark is None else view.mark[:room]
            self._views += (view._replace(before=before, after=after, mark=mark),)

    def finish(self, judged: Judgement, flow: list[str], advice: str, doubts: list[str]) -> None:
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
            title += f": {measures.removed:.0%} removed"
            if not judged.planted:
                title += f", {leakage_in_words(measures.leakage)}"
            if measures.leakage >= HIGH_LEAKAGE and not judged.is_judged():
                warn(_leakage_warning(self._place, self.target.name))
        lines = [title, self._sentence, "; ".join(judged.sentences())]
        lines += [OWN_EVENTS] * bool(judged.planted and judged.planted.may_invent())
        self.target.write(quality_picture(view, across, lines, _format_of(self.target.name)))


def _leakage_warning(where: str, path: str) -> str:
    return f"leakage is high on {where}: the removed part may hold reflections; see {path}"


class _Report(QcOutput):
    wants_measures = True

    def __init__(self, program: Program, source: Source, plan: Plan, name: str) -> None:
        super().__init__(program, source, plan, name)
        self._statistics, self._gathers = Statistics(), 0
        self._images: DispersionImages | None = None
        self._doubts: dict[str, None] = {}

    def _take(self, job: Job, result: Result) -> None:
        def exhibit(number: int) -> Exhibit:
            view, table = self._view(job, result), job.block.components()[0][1].table
            if "ground_roll" in result.findings and table.places is not None and not self._images:
                self._images = dispersion_images(view, table.places, table.unit, job.place)
            return Exhibit(number, job.place, result.sentence(), thumbnails_of(view))

        self._gathers = job.gather + 1
        chosen = {**result.findings, **result.chosen}
        self._statistics.add(result.measures, job.block.dt, chosen, exhibit)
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

    def finish(self, judged: Judgement, flow: list[str], advice: str, doubts: list[str]) -> None:
        from eigenseis.qc.report.page import Run, page

        source, plan, statistics = self.source, self._plan, self._statistics
        are_whole = plan.cutting.dim == 2 or source.kind == GATHERS
        noun = "gather" if are_whole and statistics.count == self._gathers else "block"
        facts = [("Input", self.name), ("Understood as", source.understanding())]
        facts += [("In doubt", doubt) for doubt in (*self._doubts, *doubts)]
        if raw := getattr(self._program, "raw", None):
            unnamed = ["programs that the input's headers do not name"] * (len(flow) < 2)
            facts.append(("Flow", " | ".join([str(raw), *unnamed, *flow])))
        facts += [("Command", flow[-1]), ("Version", f"eigenseis {VERSION}")]
        kind = plan.gives_traces, plan.removes_noise, advice, getattr(self._program, "band", None)
        run = Run(self._program.name(), facts, noun, *kind, is_flow=bool(raw))
        self.target.write(page(run, statistics, judged, self._images))
        # A stack is the better judge, and has had its say.
        if (leaky := len(statistics.leaky())) and not judged.is_judged():
            warn(_leakage_warning(f"{leaky} of {statistics.count} {noun}s", self.target.name))
