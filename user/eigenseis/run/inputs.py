"""One input of a run with its outputs. A run has one, or one for each file of a folder."""

import contextlib
from functools import partial

from eigenseis.declare.parameters import pairs_of
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.errors import require
from eigenseis.formats.traces import Source
from eigenseis.run.outputs import Destination, Outputs
from eigenseis.survey.selection import with_channels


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

    def prepare(self) -> Outputs:
        """Open the input, plan its run, and return its outputs, which are yet to be opened."""
        self.open()
        program, source = self.program, self.source
        program.check_settings(source, plan := program.plan(source))
        self.plan = plan = _with_selection(program, program.with_geometry(source, plan))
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

    def numbered(self, shot: int) -> int:
        """Return the number in the run of a shot that has this number in its file."""
        return shot

    def close(self) -> None:
        if self.outputs and not self.fault and self.outputs.has_traces:
            with self.blaming():
                self.outputs.commit()
        if self.outputs and (self.fault or not self.outputs.has_traces):
            self.outputs.discard()


def _with_selection(program: Program, plan: Plan) -> Plan:
    if not (program.shots or program.channels):
        return plan
    is_gathers = plan.cutting.dim == 2 and not plan.takes_complex
    require(is_gathers, "shots= and channels= select from gathers, and not from a cube or sections")
    if program.channels:
        require(plan.keeps_shape, "channels= needs an output of traces")
        plan = plan._replace(
            amendments=(*plan.amendments, partial(with_channels, pairs_of(program.channels)))
        )
    return plan._replace(drops_shots=True)


class OnlyInput(Input):
    def __init__(self, program: Program, source: Source, destination: Destination) -> None:
        self.program, self.source, self._destination = program, source, destination

    def destination(self, plan: Plan) -> Destination:
        return self._destination
