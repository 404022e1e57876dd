"""Each shot's evidence, and the velocity that the evidence of neighbouring shots gives."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, rounded
from eigenseis.methods.shot_noise.air_wave import SOUND
from eigenseis.methods.shot_noise.gather import Gather
from eigenseis.methods.shot_noise.groundroll.shot import make_shot
from eigenseis.methods.shot_noise.velocity.arrivals import (
    WATER,
    first_arrival,
    has_water_wave,
    ray_rises,
)
from eigenseis.methods.shot_noise.velocity.hyperbolas import agreements, slowest_hyperbola
from eigenseis.methods.shot_noise.velocity.slopes import checked_velocity
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.methods.traces.period import dominant_period

#: The step between the velocities of the grid, as a natural logarithm.
_STEP = 0.04
#: The evidence comes from at least this many traces, and up to twice as many.
_ENOUGH = 40
#: Shots belong together if their rises have this correlation. Tuned.
_ALIKE = 0.6
#: From this many shots on, slow reflections show as hyperbolas, and the slopes need no check.
_MANY_SHOTS = 5
#: The slowest clear hyperbola is the flank of a ridge, whose crest is this much faster.
_RIDGE = 1.2
#: Shots are strays if they are under this share of a line, and have no rise of this many dB.
_STRAYS, _DISTINCT = 0.25, 10
#: As shares of the speed of sound: the corners of the range in which an arrival is doubted. Tuned.
_NEAR_SOUND = 0.6, 0.8, 1.1, 1.5
#: Rayleigh waves in soil travel at up to about this share of the signal's velocity. Tuned.
INNER = 0.45
#: Of neighbouring kinds of wave, the slower has about this share of the other's speed: the first
#: arrivals against the NMO velocity, and the fastest ground roll against the first arrivals. Tuned.
NEXT_SLOWER = 0.75


class ShotEvidence(NamedTuple):
    #: The sample interval, and what the distances count. Only shots that share these are pooled.
    scales: tuple[float, tuple[float, ...] | None]
    #: The last axis of the arrays holds the velocities exp(_STEP x (first + 0, 1, 2, ...)).
    first: int
    rises: Array
    agreement: Array

    def on_grid_of(self, other: "ShotEvidence") -> "ShotEvidence":
        """Return this evidence at the other's octaves and velocities, with 0 where it has none."""
        shift, count = other.first - self.first, other.rises.shape[1]
        start, stop = max(-shift, 0), max(min(count, self.rises.shape[1] - shift), -shift, 0)
        moved = ShotEvidence(self.scales, other.first, *map(np.zeros_like, other[2:]))
        for to, own in zip(moved[2:], self[2:], strict=True):
            to[: len(own), ..., start:stop] = own[: len(to), ..., start + shift : stop + shift]
        return moved


class Velocity(NamedTuple):
    """In units of distance a second. Either kind of evidence is 0 if it shows nothing."""

    value: float
    of_arrivals: float = 0.0
    of_reflections: float = 0.0
    #: How many shots gave the evidence.
    shots: int = 0
    #: Whether they are unlike this one, which shows too little to be judged alone.
    is_borrowed: bool = False

    @property
    def is_disputed(self) -> bool:
        """Whether one kind of evidence would have the other's wave removed as ground roll."""
        speeds = self.of_arrivals, self.of_reflections
        return 0 < min(speeds) < INNER * max(speeds)


def measure(gather: Gather) -> ShotEvidence:
    """Return the evidence in the live traces of a shot."""
    places = make_shot(gather).spread.places if gather.places is None else gather.places
    rows = np.argsort(np.abs(places), kind="stable")[:: max(len(places) // _ENOUGH, 1)]
    is_good = ~TraceHealth(gather.samples[rows]).is_noisy
    rows = rows[is_good] if is_good.any() else rows
    traces, distances, start = gather.samples[rows], np.abs(places[rows]), gather.t0 / gather.dt
    farthest, end = distances[-1] + TINY, max(start, 0) + traces.shape[1]
    # The rays run from one that leaves the record on the near traces to one that is all but flat.
    period = dominant_period(traces)
    first, last = (int(np.log(farthest / time) / _STEP) for time in (4 * end, period / 2))
    velocities = np.exp(_STEP * np.arange(first, last))
    rises = ray_rises(traces, distances, start, velocities)
    scales = gather.dt, None if gather.places is None else gather.metres
    return ShotEvidence(
        scales, first, rises, agreements(traces, distances, start, velocities, period)
    )


def pooled(own: ShotEvidence, neighbours: Sequence[ShotEvidence] = ()) -> Velocity:
    """Return the velocity for a shot, from its own evidence and that of the shots like it."""
    others = [each.on_grid_of(own) for each in neighbours if each.scales == own.scales]
    alike = [each for each in others if likeness(own.rises, each.rises) > _ALIKE]
    found = _velocity([own, *alike])
    # After a false trigger, a shot is like no other, and shows little but that.
    is_stray = len(alike) < _STRAYS * len(others) - 1 and own.rises.max() < _DISTINCT
    if is_stray and not found.of_reflections:
        return _velocity([own, *others])._replace(is_borrowed=True)
    return found


def _velocity(shots: Sequence[ShotEvidence]) -> Velocity:
    own = shots[0]
    rises = np.mean([each.rises for each in shots], axis=0)
    agreement = reduce(np.add, [each.agreement for each in shots]) / len(shots)
    velocities = np.exp(_STEP * (own.first + np.arange(rises.shape[1]))) / own.scales[0]
    arrivals = first_arrival(rises, velocities, len(shots))
    for metre in (own.scales[1] or ())[:1]:
        if has_water_wave(rises, velocities / metre):
            # The flanks of a sea floor's reflection are signal, however fast the head wave is.
            arrivals = min(arrivals, WATER * metre)
        # An arrival at about the speed of sound may be the air wave, ahead of slower first breaks.
        mach = arrivals / (max(SOUND) * metre)
        arrivals *= np.interp(mach, _NEAR_SOUND, (1, NEXT_SLOWER, NEXT_SLOWER, 1))
    reflections = slowest_hyperbola(agreement, velocities, len(shots))
    if not reflections:
        value = arrivals or velocities[0]
    elif arrivals < INNER * reflections:
        # Reflections arrive ahead of so slow a ray. It is ground roll, and no first arrival.
        value = NEXT_SLOWER * reflections
    else:
        # A faint arrival is found too late, and the shallowest reflections are not found at all.
        between = np.sqrt(arrivals * min(_RIDGE * reflections, arrivals / NEXT_SLOWER))
        value = min(_RIDGE * reflections, between)
        if len(shots) < _MANY_SHOTS:
            # A few shots show only the crest of a ridge, and nothing faster is to be assumed.
            value = min(value, max(arrivals, reflections))
    return Velocity(rounded(value), rounded(arrivals), rounded(reflections), len(shots))


def for_shot(gather: Gather, found: Velocity | None) -> Velocity:
    """Return the velocity that was `found` on the line, or this shot's own, after any check."""
    found = found or pooled(measure(gather))
    # An arrival that is slower than sound is the direct wave, and no slower layer lies above it.
    is_direct = any(found.of_arrivals < max(SOUND) * metre for metre in gather.metres[:1])
    is_sure = gather.places is not None and (is_direct or found.of_reflections)
    if is_sure or found.shots >= _MANY_SHOTS or not found.of_arrivals:
        return found
    shot = make_shot(gather)
    if checked := checked_velocity(shot, found.of_arrivals * gather.dt):
        return found if found.of_reflections else found._replace(value=rounded(checked / gather.dt))
    lowest = shot.distances.max() / (4 * shot.times[-1] * gather.dt)
    return Velocity(rounded(lowest), shots=found.shots)


def likeness(rises: Array, others: Array) -> float:
    """Return the correlation of two shots' arrivals."""
    rises, others = (each - each.mean() for each in (rises, others))
    return float(np.vdot(rises, others) / (np.linalg.norm(rises) * np.linalg.norm(others) + TINY))
