"""Opening a run's outputs, each in the right format, and none on top of an input."""

import itertools
import os
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.jobs import Job
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.declare.result import Result
from eigenseis.errors import require
from eigenseis.formats.arrays.plain import ArraySink
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.stream import same_file
from eigenseis.formats.targets import NamedFile, Target
from eigenseis.formats.traces import Axis, Sink, Source, Traces

#: These outputs belong to the run as a whole.
_REVIEWS = ("qc", "stack")


class Destination(NamedTuple):
    """Where the main output goes; an array if `target` is None."""

    target: Target | None = None
    out: str | None = None
    datapath: str | None = None
    #: Files read for parameters.
    files: tuple[str, ...] = ()
    #: Madagascar's sfomp asks for the main output's header alone.
    is_dry_run: bool = False
    #: A folder's RSF files have their inputs' names, which would meet in a data path.
    keeps_binaries_beside: bool = False


class Outputs:
    def __init__(self, program: Program, source: Source, plan: Plan, to: Destination) -> None:
        self._program, self._source, self._plan, self._to = program, source, plan, to
        self.sinks: dict[str, Sink] = {}
        given = {name: getattr(program, name, None) for name in (*program.side_outputs, *_REVIEWS)}
        self._sides = {name: value for name, value in given.items() if value is not None}
        named = {f"{n}=": value for n, value in self._sides.items() if isinstance(value, str)}
        if to.target and to.target.path:
            named["standard output"] = to.target.path
        if to.out not in (None, "stdout"):
            named["out="] = str(to.out)
        inputs = [*source.files, *to.files, *plan.files]
        inputs += [path for side_input in plan.side_inputs.values() for path in side_input.files]
        for (name, path), taken in itertools.product(named.items(), inputs):
            require(not same_file(path, taken), f"{name} would overwrite the input {taken}")
        for (name, path), (other, taken) in itertools.combinations(named.items(), 2):
            is_shared = same_file(path, taken) and path != os.devnull
            require(not is_shared, f"{name} and {other} are the same file, {path}")
        self._spared = [*inputs, *named.values()]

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
        return self._to.is_dry_run and not self._sides and self._source.sized

    def write(self, job: Job, result: Result) -> None:
        for runs, arrays in job.deliver({"out": result.out, **result.sides}):
            for name, sink in self.sinks.items():
                is_traces = name not in self._plan.shapes and self._plan.gives_traces
                sink.write(_as_recorded(arrays[name], runs) if is_traces else arrays[name], runs)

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
                time = program.time_axis(source)
            return self._plan.shapes.get(name, list)(
                [time, *(self._stored_axes() or source.axes)[1:]]
            )

        return axes

    def _file(self, name: str, target: Target) -> Sink:
        source = self._source
        is_named_rsf = name != "out" and target.name.endswith((".rsf", ".H"))
        if not (name in self._plan.shapes or is_named_rsf) and (own := source.sink(target)):
            return own
        try:
            sink = RsfSink(
                target,
                self._binary(name, target),
                self._axes(name),
                program=self._program.name(),
                history=source.history,
                keys=self._plan.keys,
                sized=source.sized or self._stored_axes() is not None,
            )
        except BaseException:
            target.discard()
            raise
        if given := self._program.given():
            sink.note("given: " + " ".join(format_keys(given)))
        return sink

    def _binary(self, name: str, target: Target) -> str | None:
        out = self._to.out if name == "out" else None
        if out == "stdout" or not target.is_regular:
            return None
        if self._to.keeps_binaries_beside:
            out = f"{target.path}@"
            for taken in self._spared:
                require(not same_file(out, taken), f"{out} would overwrite the input {taken}")
        elif not out and target.path:
            out = binary_name(target.path, self._to.datapath, self._spared)
            self._spared.append(out)
        return out


def _as_recorded(values: Array, runs: Sequence[Traces]) -> Array:
    """Return traces with the polarity that their own headers go with."""
    if all(run.signs is None for run in runs):
        return values
    signs = [
        np.ones((len(run.samples), 1), "f") if run.signs is None else run.signs for run in runs
    ]
    return values * np.concatenate(signs)
