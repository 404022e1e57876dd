"""What a program gives the loop: a plan for each input, and a result for each block."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.cutting import Cutting
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.traces import Axis, Traces

Reshape = Callable[[list[Axis]], list[Axis]]


class Round(NamedTuple):
    """One pass in which each gather is measured, and gets what its neighbours show."""

    #: From the program and a block, with the last round's decision: small evidence, or None.
    measure: Callable[[Any, Block], Any]
    #: From a gather's evidence and its neighbours', the block's next decision. It should be quick.
    pool: Callable[[Any, Sequence[Any]], Any]


class Plan(NamedTuple):
    cutting: Cutting = Cutting()
    #: For each output that is not shaped like the input ("out" is the main one), its axes.
    shapes: Mapping[str, Reshape] = {}
    #: A run's share of mask=.
    mask: Callable[[Traces], Array] | None = None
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
    #: A default gets the traces in the order of their places, less the zeros after the record.
    is_default: bool = False
    #: False if wild values are to pass like any others.
    screens: bool = True
    #: What goes over the gathers before they are computed.
    rounds: tuple[Round, ...] = ()
    #: Keys for the main output's header.
    keys: Mapping[str, object] = {}

    @property
    def keeps_shape(self) -> bool:
        return "out" not in self.shapes

    @property
    def looks_across(self) -> bool:
        """Whether a trace's result depends on its neighbours."""
        return self.cutting.halo != 0 and self.keeps_shape

    def for_workers(self) -> "Plan":
        """Return the plan without the functions that read and write, which cannot be pickled."""
        return self._replace(shapes=dict.fromkeys(self.shapes, list), mask=None)


class Measures(NamedTuple):
    """What the report says of a block."""

    #: The input's RMS, and the share of its energy that was removed, with all times counted alike.
    level: float
    removed: float
    leakage: float
    #: The output's semblance along its dip, and the input's mean frequency in cycles a sample.
    continuity: float
    frequency: float
    #: (window, 2, bin): before and after, as shares of the input's power. The windows are the whole
    #: record and, for a program that changes the wavelet, its first third and its last.
    spectra: Array


class Result(NamedTuple):
    """Arrays for the core of a block. The loop brings `out` to the file's scale."""

    out: Array
    #: The parameters that were taken from the data.
    chosen: Mapping[str, object] = {}
    #: The other outputs, in the file's scale.
    sides: Mapping[str, Array] = {}
    #: Samples whose dead traces and mutes the output takes, if not the input's.
    muted_like: Array | None = None
    #: What the method saw in the data, apart from its parameters: as numbers, and as a sentence.
    findings: Mapping[str, object] = {}
    remark: str = ""
    #: A time on each trace for the pictures to draw, such as the edge of a cone.
    mark: Array | None = None
    warnings: tuple[str, ...] = ()
    #: What a `Round` has measured.
    evidence: object = None
    #: The loop adds these, if a report wants them.
    measures: Measures | None = None

    def warning(self, *more: str) -> "Result":
        return self._replace(warnings=(*self.warnings, *more))

    def sentence(self) -> str:
        """Return what was found and chosen. The parameters come last, to be copied."""
        chosen = " ".join(format_keys(self.chosen))
        return "; ".join(filter(None, [self.remark, chosen and f"chosen: {chosen}"]))
