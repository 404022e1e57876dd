"""Warnings about a shot whose first breaks do not fit its geometry or its start time."""

import numpy as np

from eigenseis.declare import Block, Result
from eigenseis.methods.traces.apex import misfit

#: In m/s. No first break is slower than the air wave.
_SOUND = 330


def with_geometry_checked(block: Block, result: Result, picks: bool = True) -> Result:
    """Return the result with such a warning. The cone rests on both, so it replaces all others.

    Unless it `picks` the first breaks, which takes time, only the start time is checked.
    """
    table, said = block.table, _delay_warnings(block)
    if picks and not said and table.places is not None and block.dt and not np.ptp(table.start):
        sound = _SOUND / max(table.metres, default=1)
        apex, late = misfit(block.samples, table.places, float(table.start[0]), block.dt, sound)
        channels = table.channel if table.channel.any() else 1 + np.arange(len(table.channel))
        if apex is not None:
            stated = channels[np.abs(table.places).argmin()]
            said = (
                "the offsets do not fit the first breaks: the source seems to be at channel "
                f"{channels[apex]}, and not {stated}; give the true positions as geometry=",
            )
        elif late:
            said = (
                f"the first breaks leave the source at about {late:.3f} s, and not at 0: if the "
                f"trigger was off, give t0={table.start[0] - late:.3f}, or that delay in the log",
            )
    findings = {**result.findings, "misfit": "".join(said)}
    return result._replace(warnings=said, findings=findings) if said else result


def _delay_warnings(block: Block) -> tuple[str, ...]:
    """Return a warning if the start time looks wrong.

    Cones start at the shot, so a wrong start time moves them.
    """
    gather = block.gather()
    t0, live = gather.t0, block.samples.any(axis=1)
    if not (t0 and live.any()):
        return ()
    # The strongest traces are the nearest, and their peaks follow the shot closely.
    sizes = np.abs(block.samples - block.samples.mean(axis=1, keepdims=True))
    strongest = np.argsort(sizes.max(axis=1))[-max(live.sum() // 8, 1) :]
    peak = block.dt * float(np.median(sizes[strongest].argmax(axis=1)))
    farthest = np.inf
    if gather.places is not None and gather.metres:
        farthest = np.abs(gather.places).max() / min(gather.metres)
    if t0 + block.dt * block.samples.shape[1] <= 0:
        fault = "ends the record before the shot"
    elif t0 + peak < 0:
        fault = "puts the first breaks before the shot"
    elif t0 > farthest / _SOUND and peak > t0 / 2:
        fault = "puts the first breaks before the record"
    else:
        return ()
    cure = f"if recording began that long before the shot, give t0={-t0:g}"
    cure = cure if t0 > 0 else "give the first sample's time as t0="
    return (f"the delay (`delrt`, DELAY or o1) {fault}: it is {t0:g} s; {cure}",)
