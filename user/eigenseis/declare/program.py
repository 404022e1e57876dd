"""What a program tells the shared loop: its parameters, a plan, and how to compute one block."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from eigenseis.blocks.block import Block
from eigenseis.blocks.cutting import cut
from eigenseis.blocks.jobs import Job, Recipe
from eigenseis.declare import parameters as par
from eigenseis.declare.plan import Plan, Result
from eigenseis.formats.traces import Source


class Program(par.Declared, ABC):
    """A subclass's docstring is its manual."""

    #: The outputs beside the main one, in the order in which a function returns them.
    side_outputs: tuple[str, ...] = ()
    #: Whether a file on the standard input is joined like those of files=.
    joins_input = False

    qc: Any = par.output_name._replace(kind="file")(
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
    shots: str | None = par.ranges(
        "write only these shots, by their numbers as in a log; each gets the samples that it gets "
        "in the whole run"
    )
    channels: str | None = par.ranges("use and write only these channels of each shot")
    settings: Any = par.input_table(
        "a table with a column shot, and a column for any numeric parameter; values are linear "
        "between its rows, and constant beyond them"
    )
    dt: float | None = par.positive("sample interval in s (default: from the headers)")
    t0: float | None = par.real("time of the first sample in s (default: from the headers)")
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
        "say on stderr how the input was understood, and what was chosen and found", default=False
    )
    nthreads: int | None = par.integer(
        "threads (default: OMP_NUM_THREADS, else all usable cores)", 1, 1024
    )
    scheduler: str | None = par.word("address of a Dask scheduler to send the gathers to")

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        #: It holds for each file of a folder too, which has no report of its own.
        self.is_checked = self.qc is not None or bool(getattr(self, "stack", None))
        #: The parameters that `settings=` gives.
        self.varying: Collection[str] = ()

    def for_workers(self) -> "Program":
        """A worker gets its share of an input array with each block, so the whole stays here."""
        files = (name for name, e in par.parameters_of(type(self)).items() if e.kind == "file")
        vars(own := copy.copy(self)).update(dict.fromkeys(self.given(*files), True))
        return own

    @classmethod
    def name(cls) -> str:
        return "sf" + cls.__name__.lower()

    @classmethod
    def idle_parameters(cls, values: Mapping[str, str]) -> tuple[str, ...]:
        """Return the parameters that a par file does not set in a run with these values."""
        is_checked = {"qc", "stack"} & values.keys()
        return () if is_checked else ("tnmo", "vnmo", "raw", "band", "bin", "stretch", "agc")

    def given(self, *names: str) -> list[str]:
        return [name for name in names if getattr(self, name) is not None]

    @abstractmethod
    def plan(self, source: Source) -> Plan:
        """Check the parameters against the data, and say how to cut it."""

    @abstractmethod
    def compute(self, block: Block) -> Result:
        """Apply the method. Called on several threads at once."""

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
        facts = plan.mask, plan.keeps_shape, plan.gives_traces, plan.is_default
        return cut(source, plan.cutting, Recipe(max(source.time.d or 0, 0), *facts))
