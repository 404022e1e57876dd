"""One input of a run with its outputs. A run has one, or one for each file of a folder."""

import contextlib
from collections.abc import Callable

from eigenseis.declare.filter import Filter, check_stacking
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.errors import require
from eigenseis.formats.traces import Source
from eigenseis.run.outputs import Destination, Outputs


class Input:
    program: Program
    source: Source
    plan: Plan
    outputs: Outputs | None = None
    #: What ended this input, if the run goes on without it.
    fault: Exception | None = None

    def open(self) -> None:
        """Set the `program` and the `source`, if they are not set."""

    def destination(self, plan: Plan) -> Destination:
        raise NotImplementedError

    def prepare(self, planned: Callable[[Program, Source], Plan]) -> Outputs:
        """Open the input, plan its run, and return its outputs, which are yet to be opened."""
        self.open()
        program, source = self.program, self.source
        self.plan = plan = planned(program, source)
        is_gathers = plan.cutting.dim == 2 and not plan.takes_complex
        require(
            is_gathers or not (program.shots or program.channels),
            "shots= and channels= select from gathers, and not from a cube or sections",
        )
        require(plan.keeps_shape or not program.channels, "channels= needs an output of traces")
        if isinstance(program, Filter):
            check_stacking(program.tnmo, program.vnmo, program.band)
        if raw := getattr(program, "raw", None):
            from eigenseis.survey.line.pairing import beside_raw

            source.edits += (beside_raw(raw, source),)
        require(
            self.source.is_complex == plan.takes_complex,
            "the input is complex, and must be real"
            if self.source.is_complex
            else "the input is real, and must be complex",
        )
        destination = self.destination(plan)
        try:
            self.outputs = Outputs(self.program, self.source, plan, destination)
        except BaseException:
            if destination.target:
                destination.target.discard()
            raise
        return self.outputs

    def release(self) -> None:
        """Follows the last of its reading."""

    def blaming(self) -> contextlib.AbstractContextManager[None]:
        """Return a context for all work on this input."""
        return contextlib.nullcontext()

    def placed(self, place: str) -> str:
        return place

    def close(self) -> None:
        if self.outputs and not self.fault and self.outputs.has_traces:
            with self.blaming():
                self.outputs.commit()
        if self.outputs and (self.fault or not self.outputs.has_traces):
            self.outputs.discard()


class OnlyInput(Input):
    def __init__(self, program: Program, source: Source, destination: Destination) -> None:
        self.program, self.source, self._destination = program, source, destination

    def destination(self, plan: Plan) -> Destination:
        return self._destination
