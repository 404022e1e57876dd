"""What a program tells the shared loop: its parameters, a plan, and how to compute one block."""

import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.segy.fields import is_field
from eigenseis.formats.traces import Axis, Source, Traces
from eigenseis.run import parameters as par
from eigenseis.run.blocks import Block, Cutting, Job, Setting
from eigenseis.run.cutting import cut
from eigenseis.run.geometry import from_axes
from eigenseis.run.side_inputs import SideInput
from eigenseis.survey.offsets import COORDINATES
from eigenseis.survey.opening import Hints

if TYPE_CHECKING:
    from eigenseis.qc.measures import Measures
    from eigenseis.survey.geometry import Geometry

Reshape = Callable[[list[Axis]], list[Axis]]
#: These say how a run was done, and not what it computed.
_NOT_IN_HISTORY = ("verb", "nthreads", "scheduler")


class Plan(NamedTuple):
    cutting: Cutting = Cutting()
    #: For each output that is not shaped like the input ("out" is the main one), its axes.
    shapes: Mapping[str, Reshape] = {}
    side_inputs: Mapping[str, SideInput] = {}
    #: The output scales as this power of the input.
    degree: int = 1
    takes_complex: bool = False
    gives_complex: bool = False
    #: False if the output is an attribute, and not seismic traces.
    gives_traces: bool = True
    #: Whether the input less the output should hold no signal.
    removes_noise: bool = True
    #: False if the method heeds each trace's own start time, or none.
    needs_alignment: bool = True
    #: True for a default, which takes its choices from the record without the zeros after its end.
    trims_zeros: bool = False
    #: False if wild values are to pass like any others.
    screens: bool = True
    #: Keys for the main output's header.
    keys: Mapping[str, object] = {}
    #: Files that the program has read, apart from its side inputs.
    files: tuple[str, ...] = ()
    #: What each run of traces goes through as it is read.
    amendments: tuple[Callable[[Traces], Traces], ...] = ()


class Result(NamedTuple):
    """Arrays for the core of a block: `out` in the block's scale, `sides` in the file's."""

    out: Array
    chosen: Mapping[str, object] = {}
    sides: Mapping[str, Array] = {}
    #: Samples whose dead traces and mutes the output takes, if not the input's.
    muted_like: Array | None = None
    #: What the method found, apart from its parameters: as numbers, and as a sentence.
    found: Mapping[str, object] = {}
    remark: str = ""
    #: A time on each trace for the pictures to draw, such as the edge of a cone.
    mark: Array | None = None
    warnings: tuple[str, ...] = ()
    #: The method's own analysis of the block, which spares `Program.checked` a second one.
    analysis: Any = None


@dataclass(kw_only=True, repr=False, eq=False)
class Program(ABC):
    """A subclass's docstring is its manual."""

    #: The outputs beside the main one, in the order in which a function returns them.
    side_outputs: ClassVar[tuple[str, ...]] = ()

    qc: Any = par.output_file(
        "a report on every gather (.html), or a picture of the first (.png, .pdf, .svg or .jpg)"
    )
    files: Any = par.paths(
        "run on these files as one survey, in natural order: a pattern such as 'raw/*.dat', or a "
        "folder; without into=, they are joined in one output"
    )
    into: Any = par.folder(
        "with files=: the folder for the outputs, which keep their inputs' names and formats; any "
        "other output, such as noise=, is then a folder too"
    )
    dt: float | None = par.positive(None, "sample interval in s (default: from the headers)")
    t0: float | None = par.real(None, "time of the first sample in s (default: from the headers)")
    key: str | None = par.word(
        "the header field whose runs are gathers, as an SU name or a first byte (default: found)"
    )
    iline: str | None = par.word("the header field of a cube's inline numbers (default: byte 189)")
    xline: str | None = par.word("the header field of its crossline numbers (default: byte 193)")
    tfile: Any = par.input_file("for RSF: the trace headers that sfsegyread wrote")
    format: int | None = par.sample_format(
        "SEG-Y: the samples' format, if the binary header has it wrong"
    )
    verb: bool = par.switch(
        False, "say on stderr how the input was understood, and what was chosen and found"
    )
    nthreads: int | None = par.integer(
        None, "threads (default: OMP_NUM_THREADS, else all usable cores)", 1, 1024
    )
    scheduler: str | None = par.word("address of a Dask scheduler to send the gathers to")

    def __post_init__(self) -> None:
        for name, parameter in par.parameters_of(type(self)).items():
            setattr(self, name, parameter.checked(name, getattr(self, name)))
        #: It holds for each file of a folder too, which has no report of its own.
        self.is_checked = self.qc is not None or bool(getattr(self, "stack", None))

    def __getstate__(self) -> dict[str, Any]:
        # A worker gets its share of an input array with each block, so the whole stays here.
        given = vars(self)
        files = [n for n, p in par.parameters_of(type(self)).items() if p.kind == "file"]
        given = {name: value for name, value in given.items() if name != "_geometry"}
        return given | {name: True for name in files if given[name] is not None}

    @classmethod
    def name(cls) -> str:
        return "sf" + cls.__name__.lower()

    @classmethod
    def idle_parameters(cls, values: Mapping[str, str]) -> tuple[str, ...]:
        """Return the parameters that a par file does not set in a run with these values."""
        return () if {"qc", "stack"} & values.keys() else ("tnmo", "vnmo", "raw")

    @abstractmethod
    def plan(self, source: Source) -> Plan:
        """Check the parameters against the data, and say how to cut it."""

    @abstractmethod
    def compute(self, block: Block) -> Result:
        """Apply the method. Called on several threads at once."""

    def with_geometry(self, source: Source, plan: Plan) -> Plan:
        """Return the plan, with any offsets and midpoints that the trace headers do not give."""
        return plan

    def survey_geometry(self) -> "Geometry | None":
        return None

    def advice(self, findings: Mapping[str, Sequence[float]]) -> str:
        """Return a last sentence, from each number that the blocks chose or found."""
        return ""

    def doubt(self, findings: Mapping[str, Sequence[float]]) -> str:
        """Return a warning about the run as a whole, from the same numbers."""
        return ""

    def gentler(self) -> str:
        """Return what to try if the stack shows that signal was removed."""
        return "try gentler parameters, or check the geometry"

    def checked(self, block: Block, out: Array, measures: "Measures", analysis: Any) -> "Measures":
        """Return the report's measures, improved by what the program knows of its data."""
        return measures

    def jobs(self, source: Source, plan: Plan) -> Iterator[Job]:
        time, copies = self.time_axis(source), "out" not in plan.shapes
        own_delays = self.t0 is None or source.is_amended
        setting = Setting(
            time, own_delays, plan.side_inputs, source.unit, copies, plan.gives_traces
        )
        setting = setting._replace(own_intervals=self.dt is None, amendments=plan.amendments)
        return cut(source, plan.cutting, setting)

    def given(self) -> dict[str, object]:
        """Return the parameters that say what was computed, for a history."""
        given: dict[str, object] = {}
        for name, parameter in par.parameters_of(type(self)).items():
            value = getattr(self, name)
            is_plain = isinstance(value, str | int | float | tuple)
            if is_plain and value != parameter.default and name not in _NOT_IN_HISTORY:
                given[name] = value
        return given

    def command(self) -> str:
        return " ".join([self.name(), *format_keys(self.given())])

    def hints(self) -> Hints:
        return Hints(self.key, self.iline, self.xline, self.tfile, self.format)

    def time_axis(self, source: Source) -> Axis:
        axis = source.axis(1).in_seconds()
        return axis._replace(o=axis.o if self.t0 is None else self.t0, d=self.dt or axis.d)

    def interval(self, source: Source, needed_by: str) -> float:
        """Return the sample interval, which is never guessed."""
        interval = self.time_axis(source).d
        if not interval or interval < 0:
            raise InputError(
                f"{needed_by} needs the sample interval, and the input has no d1 above 0: give dt="
            )
        return interval

    @staticmethod
    def check_band(flo: float | None, fhi: float | None, dt: float) -> None:
        par.within("flo", flo, 0, 0.5 / dt, "Nyquist")
        par.within("fhi", fhi, flo or 0, 0.5 / dt, "flo to Nyquist")


@dataclass(kw_only=True, repr=False, eq=False)
class Filter(Program):
    """A program that removes something."""

    side_outputs: ClassVar[tuple[str, ...]] = ("noise",)

    noise: Any = par.output_file("the removed part")
    geometry: Any = par.input_table(
        "an observer's log, which overrules the headers: a text table with the columns shot, "
        "source, receiver and spacing, and perhaps delay, kill and reverse"
    )
    receivers: Any = par.input_table(
        "with geometry=: a table of station, x, y and perhaps z; the log then counts stations"
    )
    sources: Any = par.input_table("the same for the sources (default: the receivers' table)")
    stack: Any = par.output_name("the output's brute stack, after AGC: .sgy, .su or .rsf")
    raw: Any = par.paths(
        "with qc=: the input of the whole pipe, as a file or a pattern, to judge the output against"
    )
    tnmo: tuple[float, ...] | None = par.reals("with qc= or stack=: the times of vnmo=, in s")
    vnmo: tuple[float, ...] | None = par.reals(
        "the stack's NMO velocities, linear between their times (default: from the input)"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.receivers or not self.sources, "sources= needs receivers=")
        require(self.geometry or not self.receivers, "receivers= needs geometry=, the log")
        require(self.is_checked or not self.raw, "raw= needs qc=")
        #: The files of a folder share this, so that the tables are read once.
        self._geometry: list[Geometry] = []

    def survey_geometry(self) -> "Geometry | None":
        if self.geometry and not self._geometry:
            from eigenseis.survey.geometry import Geometry

            self._geometry.append(Geometry(self.geometry, self.receivers, self.sources))
        return next(iter(self._geometry), None)

    def with_geometry(self, source: Source, plan: Plan) -> Plan:
        times, velocities = self.tnmo or ((0,) if self.vnmo else ()), self.vnmo or ()
        require(len(times) == len(velocities), "tnmo= and vnmo= need as many values as each other")
        require(all(np.diff(times) > 0), "the times of tnmo= must increase")
        require(all(velocities), "the velocities of vnmo= must be above 0")
        geometry = self.survey_geometry()
        if geometry and not source.is_amended:
            source.offsets_origin, source.is_amended = geometry.origin, True
            amendments = (geometry.applied_to(source, self.t0),)
            plan = plan._replace(amendments=amendments, files=(*plan.files, *geometry.files))
        elif self.is_checked and not geometry:
            more = from_axes(source, plan.side_inputs.get("offset"))
            plan = plan._replace(side_inputs={**plan.side_inputs, **more})
        if self.raw:
            from eigenseis.run.raw import beside_raw

            amend, files = beside_raw(self.raw, source)
            plan = plan._replace(amendments=(*plan.amendments, amend), files=(*plan.files, *files))
        return plan


@dataclass(kw_only=True, repr=False, eq=False)
class ShotFilter(Filter):
    """A filter that can use offsets."""

    offset: Any = par.input_file(
        "each trace's offset, for one gather or for all; or the header field that holds it, as in "
        "offset=offset, or offset=coordinates (default: the trace headers, or axis 2)"
    )
    dx: float | None = par.real(None, "offset step, in place of d2")
    x0: float | None = par.real(None, "offset of the first trace, in place of o2")

    def _offset_field(self) -> str | None:
        """Return the header field that offset= names, if any. A file of that name comes first."""
        name = self.offset
        is_word = isinstance(name, str) and not os.path.exists(name)
        return name if is_word and (name == COORDINATES or is_field(name)) else None

    def hints(self) -> Hints:
        return super().hints()._replace(offsets=self._offset_field())

    def offset_input(self, source: Source, is_needed: bool = False) -> dict[str, SideInput]:
        """Return the offsets as a side input, or nothing if only the headers have them."""
        if self.geometry:
            is_alone = self.offset is None and self.dx is None and self.x0 is None
            require(is_alone, "geometry= gives the offsets: leave out offset=, dx= and x0=")
            return {}
        if self.offset is not None and not self._offset_field():
            return {"offset": SideInput.per_trace("offset", self.offset, source)}
        axis = source.axis(2)
        step = self.dx if self.dx is not None or axis.counts_traces() else axis.d
        if not step:
            source.are_offsets_used = True
            if source.offsets_doubt:
                require(source.has_offsets or not is_needed, source.offsets_doubt)
                warn(source.offsets_doubt)
            return {}
        origin = (axis.o or 0.0) if self.x0 is None else self.x0
        return {"offset": SideInput(lambda run: origin + step * _places(run.first, run.samples))}


def _places(first: int, samples: Array) -> Array:
    return np.arange(first, first + len(samples))
