"""The `qc=` picture, as one more output of the loop."""

import os
from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import Sink, Source, Traces
from eigenseis.run.program import Plan, Program

MOST_TRACES = 2000
FORMATS = ("png", "pdf", "svg", "jpg")


class QualitySink(Sink):
    """Draws the first gather that is not dead; of a cube, the middle line of its first block."""

    def __init__(self, path: object, program: Program, source: Source, plan: Plan) -> None:
        self._format = os.path.splitext(str(path))[1][1:].lower()
        require(self._format in FORMATS, f"qc={path} must end in one of .{', .'.join(FORMATS)}")
        require("out" not in plan.shapes, "qc= needs an output that is shaped like the input")
        self._program, self._source, self._plan = program, source, plan
        self._target = NamedFile(str(path))
        self._kept: list[tuple[Traces, Array]] = []
        self._notes: list[str] = []
        self._latest: list[str] = []

    def note(self, line: str) -> None:
        self._latest = [line]

    def write(self, values: Array, runs: Sequence[Traces]) -> None:
        results = np.split(values, np.cumsum([len(run.samples) for run in runs])[:-1])
        pairs = list(zip(runs, results, strict=True))
        if self._plan.reach.dim == 3:
            pairs = [pairs[len(pairs) // 2]]
        if not any(run.samples.any() for run, _ in self._kept):
            self._kept, self._notes = [], self._latest
        for run, result in pairs:
            if not self._kept or (
                run.gather == self._kept[0][0].gather and run.first < MOST_TRACES
            ):
                shown = run._replace(samples=run.samples[:MOST_TRACES].copy())
                self._kept.append((shown, result[:MOST_TRACES].copy()))

    def finish(self) -> None:
        from eigenseis.qc.picture import quality_picture

        first = self._kept[0][0]
        before = np.concatenate([run.samples for run, _ in self._kept]).astype(np.float64)
        after = np.concatenate([result for _, result in self._kept]).astype(np.float64)
        across = self._source.axis(2)._replace(n=len(before))
        if not across.d:
            across = across._replace(o=1, d=1, label="Trace", unit=None)
        title = "\n".join([f"{self._program.name()}, gather {first.gather + 1}", *self._notes])
        time = self._program.time_axis(self._source)
        if first.delays is not None and self._program.t0 is None:
            time = time._replace(o=float(first.delays[0]))
        is_filter = self._plan.is_filter
        picture = quality_picture(before, after, time, across, title, is_filter, self._format)
        self._target.write(picture)

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()
