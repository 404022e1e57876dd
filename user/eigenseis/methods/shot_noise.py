"""The noise of a shot, stage by stage: hum, the air wave, and ground roll.

Each stage gets what the one before has left. Units are seconds, Hz and those of the offsets.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.resampling import low_passed
from eigenseis.dsp.windows import rounded, smooth
from eigenseis.methods.air_wave import find_air_wave
from eigenseis.methods.gather import Gather
from eigenseis.methods.groundroll.removal import Estimate, GroundRoll, Request, Search, described
from eigenseis.methods.groundroll.separation import ground_roll
from eigenseis.methods.groundroll.spread import misplaced_source
from eigenseis.methods.onsets import SMOOTHING, Onsets
from eigenseis.methods.ssatx.hum import find_hum


class Removal(NamedTuple):
    #: All that goes: the ground roll, the air wave, and the hum that would have hidden them.
    noise: Array
    #: The live traces.
    rows: Array
    vsignal: float
    #: A faster guess of it that the data could not confirm, or 0.
    doubted: float
    #: The trace at which the data put the source, if the offsets put it far from there.
    misplaced_source: int | None
    #: For `judge`, which it spares a second search.
    search: Search
    #: The top of the band that was changed, or 0.
    top: float = 0.0
    roll: GroundRoll | None = None
    air_speed: float = 0.0
    hum_lines: tuple[float, ...] = ()
    #: The share of the far first breaks that were taken for ground roll.
    spoilt: float = 0.0
    #: If no ground roll was found: whether it shows without the offsets, or at the doubted
    #: velocity.
    shows_blind: bool = False
    shows_if_faster: bool = False


def find_noise(whole: Gather, request: Request, estimate: Estimate = ground_roll) -> Removal | None:
    """Return what is to be removed from a shot, or None if the gather is too small to judge."""
    gather, dt = whole.live_part(), whole.dt
    if not gather:
        return None
    hum = find_hum(gather.samples, dt)
    traces = gather.samples - hum.waves
    air = find_air_wave(gather._replace(samples=traces))
    search = Search(gather._replace(samples=traces - air.waves if air else traces), request)
    shot, cone, air = search.shot, search.cone, air if request.takes_air else None

    source = None if gather.places is None else misplaced_source(shot.traces, gather.places)
    velocity, doubted = (rounded(speed / dt) for speed in search.velocity)
    found = Removal(np.zeros_like(whole.samples), gather.rows, velocity, doubted, source, search)
    if not (cone or request.vsignal) and gather.places is not None:
        blind = Search(gather._replace(samples=shot.traces, places=None, metres=()), Request())
        found = found._replace(shows_blind=bool(blind.cone and blind.cone.coherent == 1))
    if not cone and doubted:
        faster = Search(gather._replace(samples=shot.traces), Request(vsignal=doubted))
        found = found._replace(shows_if_faster=bool(faster.cone))
    if not (cone or air):
        return found

    roll, top = search.waves(cone, estimate) if cone else (np.zeros_like(traces), 0.0)
    onsets, others = Onsets.of(traces, shot.start, shot.period), np.zeros_like(traces)
    after = onsets.after(shot.distances, search.velocity.value, roll, dt)
    waves = roll
    if cone:
        waves = low_passed(after * roll, top * dt)
        # The low-pass spreads a little into the quiet before the first breaks.
        waves = shot.traces - spare_quiet(shot.traces, shot.traces - waves, shot.period)
        found = found._replace(
            roll=described(shot, cone, roll, top),
            hum_lines=tuple(line / dt for line in hum.frequencies),
            spoilt=onsets.spoilt_share(shot.distances, shot.traces, roll),
        )
        others += hum.waves
    if air:
        # Where it crosses the first breaks, their own lower band stays.
        others += air.waves - (1 - after) * smooth(air.waves, int(SMOOTHING * shot.period))
        top = request.top or max(top, rounded(air.top / dt))
        found = found._replace(air_speed=rounded(air.speed / dt))
    found.noise[gather.rows] = waves + low_passed(others, (request.top or np.inf) * dt)
    return found._replace(top=top)
