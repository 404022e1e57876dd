"""What sfftx and sfsvdfd share: handing over a shot, and saying what was found in it."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import rounded
from eigenseis.methods.groundroll.removal import FEWEST_SAMPLES, FEWEST_TRACES, Gather, Removal
from eigenseis.run.blocks import Block
from eigenseis.run.program import Result


def gather_of(block: Block) -> Gather:
    places = block.extras.get("place", block.extras.get("offset"))
    is_known = places is not None and np.median(np.abs(np.diff(places, append=places[-1]))) > 0
    return Gather(block.samples, block.dt, float(np.median(block.t0)), places if is_known else None)


def reported(result: Result, block: Block, removal: Removal, curve: Array | None = None) -> Result:
    """`curve` has rows of frequency and phase velocity."""
    gather = gather_of(block)
    if gather.is_too_small() and block.samples.any():
        warning = (
            f"a gather is returned as it is: finding ground roll needs {FEWEST_TRACES} live traces "
            f"of {FEWEST_SAMPLES} samples; if the gathers are wrong, give key="
        )
        return result._replace(remark="too small to judge", warnings=(warning,))
    if not removal.speeds:
        return result._replace(found={"ground_roll": False}, remark="no ground roll")
    unit = "traces" if gather.places is None else block.unit or "offset units"
    slowest, fastest = removal.speeds
    found: dict[str, object] = {"ground_roll": True, "slowest": slowest, "fastest": fastest}
    found["band_top"] = top = removal.dominant_top
    remark = f"ground roll from {slowest:g} to {fastest:g} {unit}/s, strongest below {top:g} Hz"
    if curve is not None and len(curve):
        points = [(rounded(frequency), rounded(speed)) for frequency, speed in curve]
        found["dispersion"] = points
        remark += "; its strongest mode has a phase velocity of "
        remark += ", ".join(f"{speed:g} at {frequency:g} Hz" for frequency, speed in points)
    return result._replace(found=found, remark=remark, mark=removal.edge)
