"""What a program tells the shared loop: its parameters, a plan, and how to compute one block."""

import copy
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

from eigenseis.blocks.block import Block
from eigenseis.blocks.cutting import cut
from eigenseis.blocks.jobs import BlockRecipe, Job
from eigenseis.declare import parameters as par
from eigenseis.declare.plan import Plan
from eigenseis.declare.result import Result
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.stream import file_name
from eigenseis.formats.text import one_line
from eigenseis.formats.traces import Axis, Source
from eigenseis.survey.opening import Hints

if TYPE_CHECKING:
    from eigenseis.formats.tables.settings import Settings
    from eigenseis.survey.line.geometry import Geometry

#: These say how a run was done, and not what it computed.
_NOT_IN_HISTORY = ("verb", "nthreads", "scheduler")
#: These numbers say how the input is read or the run is reviewed, so no shot has its own.
_OF_THE_RUN = ("dt", "t0", "dx", "x0", "dim", "nthreads", "neighbours", "bin", "stretch", "agc")


@dataclass(kw_only=True, repr=False, eq=False)
class Program(ABC):
    """A subclass's docstring is its manual."""

    #: The outputs beside the main one, in the order in which a function returns them.
    side_outputs: ClassVar[tuple[str, ...]] = ()

    qc: Any = par.output_name(
        "a report on every gather (.html), or a picture of the first (.png, .pdf, .svg or .jpg)",
        "file",
    )
    files: Any = par.paths(
        "run on these files as one survey, in natural order: a pattern such as 'raw/*.dat', or a "
        "folder; without into=, they are joined in one output"
    )
    into: Any = par.folder(
        "with files=: the folder for the outputs, which keep their inputs' names and formats; any "
        "other output, such as noise=, is then a folder too"
    )
    shots: str | None = par.ranges(
        "write only these shots, by their numbers as in a log; each gets the samples that it gets "
        "in the whole run"
    )
    channels: str | None = par.ranges("use and write only these channels of each shot")
    settings: Any = par.input_table(
        "a table with a column shot, and a column for any numeric parameter; values are linear "
        "between its rows, and constant beyond them"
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
        self._settings = self._read_settings() if self.settings else None
        if self._settings:
            # The run is planned for the highest values, which need the widest halos.
            self._set(self._settings.highest())

    def _read_settings(self) -> "Settings":
        from eigenseis.formats.tables.settings import Settings

        known = par.parameters_of(type(self))
        numeric = [
            name for name, each in known.items() if each.kind in ("int", "float") or name == "width"
        ]
        fixed = [name for name in numeric if name in _OF_THE_RUN]
        settings = Settings(self.settings, [name for name in numeric if name not in fixed], fixed)
        for name in settings.highest().keys() & self.given(with_settings=True):
            warn(f"{name}= is ignored, because {self.settings} gives it")
        return settings

    def _set(self, values: Mapping[str, float]) -> None:
        for name, value in values.items():
            parameter = par.parameters_of(type(self))[name]
            exact = round(value) if parameter.kind == "int" else float(f"{value:.12g}")
            setattr(self, name, parameter.checked(name, exact))

    def at_shot(self, shot: float, source: Source) -> "Program":
        """Return the program as `settings=` has it at this shot, planned and checked."""
        if not self._settings:
            return self
        own = copy.copy(self)
        vars(own).update(vars(self))
        try:
            own._set(self._settings.at(shot))
            own.plan(source)
        except InputError as fault:
            raise InputError(f"{self.settings}, at shot {shot:g}: {fault}") from None
        return own

    def check_settings(self, source: Source, plan: Plan) -> None:
        """Check each row of `settings=` before any output."""
        for shot in self._settings.shots if self._settings else ():
            own = self.at_shot(shot, source).plan(source)
            for name, reshape in own.shapes.items():
                is_wanted = name == "out" or getattr(self, name, None) is not None
                is_alike = name in plan.shapes and reshape(source.axes) == plan.shapes[name](
                    source.axes
                )
                require(is_alike or not is_wanted, f"{self.settings} changes the shape of {name}=")

    def take_input(self, path: str | None) -> None:  # noqa: B027
        """Hear which file a command has on its standard input, if any."""

    def outputs(self) -> dict[str, str]:
        """Return the path of each file that a parameter names as an output."""
        known = par.parameters_of(type(self))
        given = {
            f"{n}=": getattr(self, n)
            for n, e in known.items()
            if e.expects.startswith("a file to write")
        }
        return {name: path for name, path in given.items() if isinstance(path, str)}

    def inputs(self) -> list[str]:
        """Return the path of each file that a parameter names as an input."""
        known = par.parameters_of(type(self))
        given = (
            file_name(getattr(self, n)) for n, e in known.items() if e.expects == "a file to read"
        )
        return [path for path in given if path and os.path.exists(path)]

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
        return (
            ()
            if {"qc", "stack"} & values.keys()
            else ("tnmo", "vnmo", "raw", "bin", "stretch", "agc")
        )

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

    def jobs(self, source: Source, plan: Plan) -> Iterator[Job]:
        time, copies = self.time_axis(source), plan.keeps_shape
        own_delays = self.t0 is None or source.is_amended
        recipe = BlockRecipe(
            time, own_delays, plan.side_inputs, source.unit, copies, plan.gives_traces
        )
        recipe = recipe._replace(own_intervals=self.dt is None, amendments=plan.amendments)
        return cut(source, plan.cutting, recipe)

    def given(self, with_settings: bool = False) -> dict[str, object]:
        """Return the parameters that say what was computed, for a history."""
        given: dict[str, object] = {}
        varying = {} if with_settings or not self._settings else self._settings.highest()
        for name, parameter in par.parameters_of(type(self)).items():
            value = None if name in varying else getattr(self, name)
            is_plain = isinstance(value, str | int | float | tuple)
            if is_plain and value != parameter.default and name not in _NOT_IN_HISTORY:
                given[name] = value
        return given

    def command(self) -> str:
        return " ".join([self.name(), *format_keys(self.given())])

    def say(self, line: str) -> None:
        if self.verb and sys.stderr:
            print(f"{self.name()}: {one_line(line)}", file=sys.stderr)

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
