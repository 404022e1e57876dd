"""The noise of a shot, stage by stage: hum, the air wave, ground roll and guided waves.

Each stage gets what the one before has left. Units are seconds, Hz and those of the offsets.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.resampling import low_passed
from eigenseis.dsp.windows import rounded, smooth
from eigenseis.methods.shot_noise.air_wave import AirWave, find_air_wave
from eigenseis.methods.shot_noise.gather import Gather
from eigenseis.methods.shot_noise.groundroll.search import (
    Estimate,
    GroundRoll,
    Overrides,
    RollSearch,
    described,
)
from eigenseis.methods.shot_noise.groundroll.separation import ground_roll
from eigenseis.methods.shot_noise.groundroll.sparing import Onsets
from eigenseis.methods.shot_noise.groundroll.spread import misplaced_source
from eigenseis.methods.shot_noise.guided import guided_share, guided_waves
from eigenseis.methods.shot_noise.velocity.choice import Velocity
from eigenseis.methods.ssatx.hum import Hum, find_hum
from eigenseis.methods.traces.first_breaks import SMOOTHING


class ShotNoise(NamedTuple):
    #: All that goes: the ground roll, the air wave, and the hum that would have hidden them.
    waves: Array
    #: The live traces.
    rows: Array
    velocity: Velocity
    #: The trace at which the data put the source, if the offsets put it far from there.
    misplaced_source: int | None
    #: For `judge`, which it spares a second search.
    search: RollSearch
    #: The top of the band that was changed, or 0.
    top: float = 0.0
    roll: GroundRoll | None = None
    air_speed: float = 0.0
    hum_lines: tuple[float, ...] = ()
    #: The share of the far first breaks that were taken for ground roll.
    spoilt: float = 0.0
    #: If no ground roll was found: whether it shows without the offsets.
    shows_blind: bool = False
    #: How much of the zone behind the first breaks guided waves rule.
    guided_share: float = 0.0


def searched(
    gather: Gather, overrides: Overrides, found: Velocity | None = None
) -> tuple[RollSearch, Hum, AirWave | None]:
    """Return the search for ground roll in live traces, and the hum and air wave it lacks."""
    hum = find_hum(gather.samples, gather.dt)
    traces = gather.samples - hum.waves
    air = find_air_wave(gather._replace(samples=traces))
    rest = gather._replace(samples=traces - air.waves if air else traces)
    return RollSearch(rest, overrides, found), hum, air


def find_noise(
    whole: Gather,
    overrides: Overrides,
    found: Velocity | None = None,
    estimate: Estimate = ground_roll,
) -> ShotNoise | None:
    """Return what is to be removed from a shot, or None if the gather is too small to judge."""
    gather, dt = whole.live_part(), whole.dt
    if not gather:
        return None
    search, hum, air = searched(gather, overrides, found)
    traces = gather.samples - hum.waves
    shot, cone, air = search.shot, search.cone, air if overrides.takes_air else None

    source = None if gather.places is None else misplaced_source(shot.traces, gather.places)
    noise = ShotNoise(np.zeros_like(whole.samples), gather.rows, search.velocity, source, search)
    if not (cone or overrides.vsignal) and gather.places is not None:
        blind = RollSearch(
            gather._replace(samples=shot.traces, places=None, metres=()), Overrides()
        )
        noise = noise._replace(shows_blind=bool(blind.cone and blind.cone.coherent == 1))
    speed = search.velocity.value * dt
    # A wide cone takes waves of their speed already.
    noise = noise._replace(guided_share=0.0 if search.is_wide else guided_share(shot, speed))
    if not (cone or air or overrides.takes_guided):
        return noise

    roll, top = search.waves(cone, estimate) if cone else (np.zeros_like(traces), 0.0)
    onsets, others = Onsets.of(traces, shot.start, shot.period), np.zeros_like(traces)
    after = onsets.after(shot.distances, speed, roll, dt, not search.is_wide)
    waves = roll
    if cone:
        waves = low_passed(after * roll, top * dt)
        # The low-pass spreads a little into the quiet before the first breaks.
        waves = shot.traces - spare_quiet(shot.traces, shot.traces - waves, shot.period)
        noise = noise._replace(
            roll=described(shot, cone, roll, top),
            hum_lines=tuple(line / dt for line in hum.frequencies),
            spoilt=onsets.spoilt_share(shot.distances, shot.traces, roll),
        )
        # Beside a hammer source, the long tail of the ground roll passes for a bias.
        others += hum.waves + (whole.samples[gather.rows] - gather.samples)
    if overrides.takes_guided:
        others += guided_waves(shot.traces - waves, shot, speed, noise.guided_share)
        top = overrides.top or 0.5 / dt
    if air:
        # Where it crosses the first breaks, their own lower band stays.
        others += air.waves - (1 - after) * smooth(air.waves, int(SMOOTHING * shot.period))
        top = overrides.top or max(top, rounded(air.top / dt))
        noise = noise._replace(air_speed=rounded(air.speed / dt))
    noise.waves[gather.rows] = waves + low_passed(others, (overrides.top or np.inf) * dt)
    return noise._replace(top=top)
