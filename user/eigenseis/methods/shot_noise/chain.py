"""The noise of a shot, stage by stage: hum, the air wave, ground roll and guided waves.

Each stage gets what the one before has left. Units are seconds, Hz and those of the offsets.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.resampling import low_passed
from eigenseis.dsp.windows import rounded, smooth
from eigenseis.methods.shot_noise.air_wave import AirWave, find_air_wave
from eigenseis.methods.shot_noise.gather import WIDEST, Gather, ReceiverLine
from eigenseis.methods.shot_noise.groundroll.cells import Alignment, Cells
from eigenseis.methods.shot_noise.groundroll.description import GroundRoll, describe, top_of
from eigenseis.methods.shot_noise.groundroll.evidence import Decision, Evidence, decide, weigh
from eigenseis.methods.shot_noise.groundroll.removal import Modes, ground_roll
from eigenseis.methods.shot_noise.guided import guided_share, guided_waves
from eigenseis.methods.shot_noise.onsets import after_picked_part, onset_times
from eigenseis.methods.shot_noise.spread import Spread, locate
from eigenseis.methods.shot_noise.velocity.choice import Ground, checked, measure, pooled
from eigenseis.methods.ssatx.hum import find_hum
from eigenseis.methods.traces.first_breaks import SMOOTHING

#: Shots pool their ground roll if their signal's velocities lie within this factor.
_ALIKE = 1.5


class Overrides(NamedTuple):
    """What the user gave. Speeds are in traces a second if there are no places."""

    vroll: float | None = None
    vsignal: float | None = None
    #: The highest frequency to change, in Hz.
    top: float | None = None
    #: A factor on the usual Gabor window.
    width: float = 1.0
    takes_air: bool = True
    confirms: bool = True
    takes_guided: bool = False


class Examined:
    """A shot's evidence for ground roll, with all that its solution need not find again."""

    def __init__(self, gather: Gather, given: Overrides, ground: Ground | None = None) -> None:
        """The `gather` is a live part. It gives the `ground` itself, unless the line has."""
        self.given, self.ground = given, ground or pooled(measure(gather, given.vsignal))
        hum = find_hum(gather.samples, gather.dt)
        self.hum_lines = tuple(line / gather.dt for line in hum.frequencies)
        self.hum = hum.waves if self.hum_lines else np.zeros(1, "f")
        self.air: AirWave | None = find_air_wave(gather._replace(samples=gather.samples - self.hum))
        rest = gather._replace(samples=self.rest(gather))
        self.spread: Spread = locate(rest, self.ground.period, self.ground.closes_gap)
        self.ground = self.ground._replace(velocity=checked(self.ground, rest, self.spread))
        #: A given cone may hold waves that would pass for steep reflections.
        self.velocity = max(self.ground.velocity.value, (given.vroll or 0) / WIDEST)
        rays, fastest = self.spread.distances / gather.dt, self.ground.velocity.fastest
        self.onsets = rays / self.velocity
        # In a given cone, even the first wave to arrive may be noise.
        if not given.vroll:
            picks = onset_times(rest, rays / max(self.velocity, fastest), self.ground.period)
            self.onsets = np.maximum(self.onsets, picks)
        self.alignments: list[Alignment] = []
        self.evidence: list[Evidence] = []
        for line in self.lines(rest):
            cells = Cells(line, given.width)
            self.alignments.append(cells.alignment)
            self.evidence.append(weigh(cells))

    def rest(self, gather: Gather) -> Array:
        """Return the traces less their hum and air wave."""
        return gather.samples - self.hum - (self.air.waves if self.air else 0)

    def lines(self, gather: Gather) -> list[ReceiverLine]:
        timing = gather.t0 / gather.dt, self.ground.period, self.velocity * gather.dt
        traces, places, distances = gather.samples, self.spread.places, self.spread.distances
        return [
            ReceiverLine(traces[at], places[at], distances[at], *timing, self.onsets[at])
            for at in self.spread.lines
        ]

    def decision(self, neighbours: Sequence["Examined"] = ()) -> Decision:
        """Return what this shot and those like it decide."""
        alike = [each for each in neighbours if each.ground.scales == self.ground.scales]
        alike = [each for each in alike if 1 / _ALIKE < each.velocity / self.velocity < _ALIKE]
        evidence = [line for each in (self, *alike) for line in each.evidence]
        return decide(evidence, self.given.vroll and self.given.vroll / self.velocity)


class ShotNoise(NamedTuple):
    #: All that goes: the ground roll, the air wave, and the hum that would have hidden them.
    waves: Array
    #: The top of the band that was changed, or 0.
    top: float
    roll: GroundRoll | None
    air_speed: float
    #: How much of the zone behind the first breaks guided waves rule.
    guided_share: float


def find_noise(
    gather: Gather, shot: Examined, decision: Decision, modes: Modes | None = None
) -> ShotNoise:
    """Return what is to be removed from the live traces of a shot."""
    given, dt, air = shot.given, gather.dt, shot.air if shot.given.takes_air else None
    lines = shot.lines(gather._replace(samples=shot.rest(gather)))
    nearest = int(np.argmin([each.distances.min() for each in lines]))
    waves, found, omega = np.zeros_like(gather.samples), None, shot.evidence[0].omega
    bins = min(int(np.searchsorted(omega, 2 * np.pi * (given.top or np.inf) * dt)) + 1, len(omega))
    for number, (at, line) in enumerate(zip(shot.spread.lines, lines, strict=True)):
        if decision.scattered or given.takes_guided:
            cells = Cells(line, given.width, shot.alignments[number])
        if decision.scattered:
            roll = ground_roll(cells, decision, bins, given.confirms, modes)
            roll *= after_picked_part(line, roll, dt)
            # A filter spreads a little into the quiet before the first breaks.
            waves[at] = line.traces - spare_quiet(line.traces, line.traces - roll, line.period)
        rest = line._replace(traces=line.traces - waves[at])
        if number == nearest:
            share = guided_share(rest)
            if decision.scattered:
                speed = decision.cone * shot.velocity
                found = describe(line, roll, dt, speed, decision.coherent > 0)
        if given.takes_guided:
            waves[at] += guided_waves(cells, rest, decision.belief if given.confirms else None)
        if air:
            # Where it crosses the first breaks, their own lower band stays.
            low = smooth(air.waves[at], int(SMOOTHING * line.period))
            waves[at] += air.waves[at] - (1 - after_picked_part(line, air.waves[at], dt)) * low
    waves = low_passed(waves + shot.hum * bool(found), (given.top or np.inf) * dt)
    top = given.top or rounded(top_of(waves, gather.samples, shot.ground.period) / dt)
    speed = rounded(air.speed / dt) if air else 0
    return ShotNoise(waves, top * bool(waves.any()), found, speed, share)
