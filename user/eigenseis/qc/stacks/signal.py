"""The signal's velocity on a line as a whole, from a few shots all along it."""

from eigenseis.blocks.block import Block
from eigenseis.methods.shot_noise.velocity.choice import ShotEvidence, measure, pooled
from eigenseis.qc.sampling import EvenSample

#: The evidence of up to this many shots is held.
_MOST = 8


class SignalVelocity:
    def __init__(self) -> None:
        self._shots = EvenSample[ShotEvidence]()

    def add(self, block: Block) -> None:
        if not self._shots.takes_next() or not block.samples.any():
            return
        samples = (block.samples / abs(block.samples.astype(float)).max()).astype("f")
        if gather := block._replace(samples=samples).gather().live_part():
            self._shots.add(measure(gather), _MOST)

    def value(self) -> float:
        """Return the velocity that most of those shots have, or 0 if they show none."""
        held = self._shots.items
        found = [pooled(own, [e for e in held if e is not own]).velocity for own in held]
        speeds = sorted(each.value for each in found if each.of_arrivals or each.of_reflections)
        return speeds[len(speeds) // 2] if speeds else 0.0
