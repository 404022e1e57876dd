"""What the stack and the planted reflection say of a run, in the same words everywhere."""

from typing import NamedTuple

from eigenseis.qc.planted import Planted
from eigenseis.qc.stacks.bands import Verdict
from eigenseis.qc.stacks.stacker import Stacked

OWN_EVENTS = (
    "where nothing was planted, the output has flat events that the input does not show: they may "
    "be the filter's own, so confirm them on a stack"
)


class Judgement(NamedTuple):
    stacked: Stacked | None = None
    #: Why there is no stack.
    missing: str = ""
    #: Of the stack, unless a lone shot was tried or the program removes no noise.
    verdict: Verdict | None = None
    planted: Planted | None = None
    #: What the planted reflection went through, if the stack judges a longer flow.
    scope: str = ""

    def is_judged(self) -> bool:
        return bool(self.planted or (self.verdict and self.verdict.is_judged()))

    def is_harmed(self) -> bool:
        return any(each and each.is_harmed() for each in (self.verdict, self.planted))

    def sentences(self) -> list[str]:
        said = [self.verdict.sentence()] if self.verdict else []
        return [*said, self.scope + self.planted.sentence()] if self.planted else said
