"""Opening a run's outputs, each in the right format."""

import os
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.blocks.jobs import Job
from eigenseis.declare.history import command_of, given_values
from eigenseis.declare.parameters import READS, WRITES, parameters_of
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.declare.result import Result
from eigenseis.formats.arrays.plain import ArraySink
from eigenseis.formats.guard import guard
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.stream import file_name
from eigenseis.formats.targets import NamedFile, Target
from eigenseis.formats.traces import Axis, Sink, Source
from eigenseis.survey.selection import Written

#: These outputs belong to the run as a whole.
_REVIEWS = ("qc", "stack")


class Destination(NamedTuple):
    """Where the main output goes; an array if `target` is None."""

    target: Target | None = None
    out: str | None = None
    datapath: str | None = None
    #: Madagascar's sfomp asks for the main output's header alone.
    is_dry_run: bool = False
    #: A folder's RSF files have their inputs' names, which would meet in a data path.
    keeps_binaries_beside: bool = False


def announce(program: Program) -> None:
    """Tell the guard of all files that the parameters name, so that a clash ends the run early."""
    for role in (READS, WRITES):
        for name in (n for n, each in parameters_of(type(program)).items() if each.role == role):
            if (path := file_name(getattr(program, name))) and role == WRITES:
                guard().will_write(f"{name}=", path)
            elif path and os.path.exists(path):
                guard().reads(path)


class Outputs:
    def __init__(self, program: Program, source: Source, plan: Plan, to: Destination) -> None:
        self._program, self._source, self._plan, self._to = program, source, plan, to
        self.sinks: dict[str, Sink] = {}
        given = {name: getattr(program, name, None) for name in (*program.side_outputs, *_REVIEWS)}
        self._sides = {name: value for name, value in given.items() if value is not None}
        self._written = Written() if source.drops_traces else None
        guard().reads(*source.files)

    @property
    def has_traces(self) -> bool:
        return not self._written or self._written.count > 0

    def open(self) -> None:
        """Apart from the constructor, so that a caller can discard what a failure leaves."""
        target = self._to.target
        self.sinks["out"] = self._file("out", target) if target else ArraySink(self._axes("out"))
        for name, value in self._sides.items():
            if value is True:
                self.sinks[name] = ArraySink(self._axes(name))
            elif name not in _REVIEWS:
                self.sinks[name] = self._file(name, NamedFile(value))

    def is_header_enough(self) -> bool:
        """Return whether the run need only write a header. sfomp's pieces overwrite each other's
        side outputs, so its dry run makes those whole.
        """
        return self._to.is_dry_run and not self._sides and self._source.sized and not self._written

    def write(self, job: Job, result: Result) -> None:
        for runs, arrays in job.deliver({"out": result.out, **result.sides}):
            if self._written:
                for run in runs:
                    self._written.add(run)
            rows = np.concatenate([run.table.is_selected for run in runs])
            signs = np.concatenate([run.table.sign for run in runs])[:, None].astype("f")
            headers = [run.headers for run in runs if run.headers is not None]
            for name, sink in self.sinks.items():
                values = arrays[name]
                # A trace gets back the polarity that its own header goes with.
                if name not in self._plan.shapes and self._plan.gives_traces and signs.min() < 0:
                    values = values * signs
                kept = slice(None) if rows.all() else rows
                sink.write(values[kept], np.concatenate(headers)[kept] if headers else None)

    def commit(self) -> None:
        for output in self.sinks.values():
            output.finish()
        for output in reversed(self.sinks.values()):
            output.commit()

    def discard(self) -> None:
        for output in self.sinks.values():
            output.discard()

    def _stored_axes(self) -> list[Axis] | None:
        return None if "out" in self._plan.shapes else self._source.stored_axes

    def _axes(self, name: str) -> Callable[[], list[Axis]]:
        program, source = self._program, self._source

        def axes() -> list[Axis]:
            time = source.axis(1)
            if program.dt is not None or program.t0 is not None:
                time = source.time
            others = (self._stored_axes() or source.final_axes or source.axes)[1:]
            if self._written:
                others = self._written.axes(others, self._stored_axes() is not None)
            return self._plan.shapes.get(name, list)([time, *others])

        return axes

    def _file(self, name: str, target: Target) -> Sink:
        source = self._source
        is_named_rsf = name != "out" and target.name.endswith((".rsf", ".H"))
        if not (name in self._plan.shapes or is_named_rsf) and (own := source.sink(target)):
            own.record(command_of(self._program), source.kept_count if self._written else None)
            return own
        is_sized = (source.sized or self._stored_axes() is not None) and not self._written
        try:
            binary = self._binary(name, target)
        except BaseException:
            target.discard()
            raise
        facts = {"program": self._program.name(), "history": source.history}
        sink = RsfSink(
            target, binary, self._axes(name), keys=self._plan.keys, sized=is_sized, **facts
        )
        if given := given_values(self._program):
            sink.note("given: " + " ".join(format_keys(given)))
        return sink

    def _binary(self, name: str, target: Target) -> str | None:
        out = self._to.out if name == "out" else None
        if out == "stdout" or not target.is_regular:
            return None
        if self._to.keeps_binaries_beside:
            return f"{target.path}@"
        return out or (target.path and binary_name(target.path, self._to.datapath))
