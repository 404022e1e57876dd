"""Opening a run's outputs, each in the right format."""

from functools import partial
from typing import NamedTuple

from eigenseis.arrays import Array
from eigenseis.blocks.jobs import Job
from eigenseis.declare import Plan, Program, Result
from eigenseis.declare.history import command_of, given_values
from eigenseis.formats.arrays.plain import ArraySink
from eigenseis.formats.guard import guard
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.targets import NamedFile, Target, format_named
from eigenseis.formats.traces import Axis, Sink, Source
from eigenseis.survey.selection import Written


class Destination(NamedTuple):
    """Where the main output goes; an array if `target` is None."""

    target: Target | None = None
    out: str | None = None
    datapath: str | None = None
    #: Madagascar's sfomp asks for the main output's header alone.
    is_dry_run: bool = False
    #: A folder's RSF files have their inputs' names, which would meet in a data path.
    keeps_binaries_beside: bool = False


class Outputs:
    def __init__(self, program: Program, source: Source, plan: Plan, to: Destination) -> None:
        self._program, self._source, self._plan, self._to = program, source, plan, to
        given = {name: getattr(program, name) for name in program.side_outputs}
        sides = {name: value for name, value in given.items() if value is not None}
        self._stored_axes = source.stored_axes if plan.keeps_shape else None
        #: Whether the axes are known only at the end, from what was written.
        self._is_counted = source.drops_traces or not (source.sized or self._stored_axes)
        self._written = Written()
        guard().reads(*source.files)
        self.sinks = {name: self._sink(name, e) for name, e in {"out": to.target, **sides}.items()}

    @property
    def has_traces(self) -> bool:
        return self._written.count > 0 or not self._source.drops_traces

    def is_header_enough(self) -> bool:
        """Return whether the run need only write a header.

        sfomp's pieces overwrite each other's side outputs, so its dry run makes those whole.
        """
        is_alone = len(self.sinks) == 1 and not self._program.is_checked
        return self._to.is_dry_run and is_alone and self._source.sized and not self._is_counted

    def write(self, job: Job, result: Result) -> None:
        for run, arrays in job.deliver({"out": result.out, **result.sides}):
            if self._is_counted:
                self._written.add(run)
            rows = slice(None) if run.table.is_selected.all() else run.table.is_selected
            signs = run.table.sign[:, None].astype("f")
            for name, sink in self.sinks.items():
                # A trace gets back the polarity that its own header goes with.
                is_signed = name not in self._plan.shapes and self._plan.gives_traces
                values = arrays[name] * signs if is_signed and signs.min() < 0 else arrays[name]
                sink.write(values[rows], None if run.headers is None else run.headers[rows])

    def arrays(self) -> list[Array]:
        return [sink.array() for sink in self.sinks.values() if isinstance(sink, ArraySink)]

    def commit(self) -> None:
        for output in self.sinks.values():
            output.finish()
        for output in reversed(self.sinks.values()):
            output.commit()

    def _axes(self, name: str) -> list[Axis]:
        source, is_timed = self._source, self._program.dt or self._program.t0 is not None
        others = (self._stored_axes or source.axes)[1:]
        if self._is_counted:
            others = self._written.axes(others, self._stored_axes is not None)
        time = source.time if is_timed else source.axis(1)
        return self._plan.shapes.get(name, list)([time, *others])

    def _sink(self, name: str, given: Target | str | bool | None) -> Sink:
        source, axes = self._source, partial(self._axes, name)
        if not isinstance(given, Target | str):
            return ArraySink(axes)
        target = NamedFile(given) if isinstance(given, str) else given
        is_named_rsf = name != "out" and format_named(target.name) == "RSF"
        if not (name in self._plan.shapes or is_named_rsf) and (own := source.sink(target)):
            count = source.kept_count if source.drops_traces else None
            own.record(command_of(self._program), count)
            return own
        facts = self._program.name(), source.history, self._plan.keys
        sink = RsfSink(target, self._binary(name, target), axes, *facts, not self._is_counted)
        if values := given_values(self._program):
            sink.note("given: " + " ".join(format_keys(values)))
        return sink

    def _binary(self, name: str, target: Target) -> str | None:
        out = self._to.out if name == "out" else None
        if out == "stdout" or not target.is_regular:
            return None
        if self._to.keeps_binaries_beside:
            return f"{target.path}@"
        return out or (target.path and binary_name(target.path, self._to.datapath))
