"""One input of a run with its outputs. A run has one, or one for each file of a folder."""

import contextlib
from collections.abc import Callable

from eigenseis.declare import Plan, Program, Source
from eigenseis.declare.filter import Filter, check_stacking
from eigenseis.errors import require
from eigenseis.run.outputs import Destination, Outputs


class Input:
    outputs: Outputs | None = None
    #: What ended this input, if the run goes on without it.
    fault: Exception | None = None

    def __init__(self, program: Program, source: Source, to: Destination) -> None:
        self.program, self.source, self._to = program, source, to

    def plan(self, planned: Callable[[Program, Source], Plan]) -> Plan:
        """Return the plan, once the input and the parameters are seen to suit it."""
        program, source = self.program, self.source
        plan = planned(program, source)
        is_gathers = plan.cutting.dim == 2 and not plan.takes_complex
        fault = "shots= and channels= select from gathers, and not from a cube or sections"
        require(is_gathers or not (program.shots or program.channels), fault)
        require(plan.keeps_shape or not program.channels, "channels= needs an output of traces")
        if isinstance(program, Filter):
            check_stacking(program.tnmo, program.vnmo, program.band)
        if raw := getattr(program, "raw", None):
            from eigenseis.survey.line.pairing import beside_raw

            source.edits += (beside_raw(raw, source),)
        if source.is_complex:
            require(plan.takes_complex, "the input is complex, and must be real")
        return plan

    def open_outputs(self, plan: Plan) -> Outputs:
        self.outputs = Outputs(self.program, self.source, plan, self._to)
        return self.outputs

    def blaming(self) -> contextlib.AbstractContextManager[None]:
        """Return a context for all work on this input."""
        return contextlib.nullcontext()

    def placed(self, place: str) -> str:
        return place

    def close(self) -> None:
        if self.outputs and not self.fault and self.outputs.has_traces:
            with self.blaming():
                self.outputs.commit()
