"""A block as the methods for shots get it."""

import numpy as np

from eigenseis.blocks.block import Block
from eigenseis.methods.shot_noise.gather import Gather

#: A metre in each unit. Offsets with no unit may be in metres or in feet.
_METRES = {"m": (1.0,), "ft": (1 / 0.3048,), "km": (0.001,), "": (1.0, 1 / 0.3048)}


def gather_of(block: Block) -> Gather:
    places, t0 = block.extras.get("place", block.extras.get("offset")), float(np.median(block.t0))
    step = 0 if places is None else np.median(np.abs(np.diff(places, append=places[-1])))
    if places is None or not step:
        return Gather(block.samples, block.dt, t0)
    # With no unit, a step below a tenth is taken to be in kilometres.
    metres = _METRES.get(block.unit.lower() or ("km" if step <= 0.1 else ""), ())
    return Gather(block.samples, block.dt, t0, places, metres)
