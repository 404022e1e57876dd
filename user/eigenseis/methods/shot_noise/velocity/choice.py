"""Each shot's evidence, and the velocity that the evidence of neighbouring shots gives."""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, rounded
from eigenseis.methods.shot_noise.gather import (
    ENOUGH,
    RAYLEIGH,
    SLOWEST_NMO,
    SOUND,
    WIDEST,
    Gather,
    ReceiverLine,
)
from eigenseis.methods.shot_noise.spread import Spread, gap_misfit, locate
from eigenseis.methods.shot_noise.velocity.arrivals import (
    WATER,
    first_arrival,
    has_water_wave,
    ray_rises,
)
from eigenseis.methods.shot_noise.velocity.hyperbolas import agreements, slowest_hyperbola
from eigenseis.methods.shot_noise.velocity.slopes import TRIED, slope_likeness
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.methods.traces.period import dominant_period, energy_period

#: The step between the velocities of the grid, as a natural logarithm.
_STEP = 0.04
#: Shots belong together if their rises have this correlation. Tuned.
_ALIKE = 0.6
#: From this many shots on, slow reflections show as hyperbolas, and the slopes need no check.
_MANY_SHOTS = 5
#: The slowest clear hyperbola is the flank of a ridge, whose crest is this much faster.
_RIDGE = 1.2
#: Shots are strays if they are under this share of a line, and have no rise of this many dB.
_STRAYS, _DISTINCT = 0.25, 10
#: An arrival within this factor of the speed of sound is lowered by as much. Tuned.
_NEAR_SOUND = 1.35
#: Offsets stand unless closing their near gap leaves this many times less unexplained. Tuned.
_BETTER_FIT = 1.15
#: A ray is that of a wave from this likeness of slopes on. Tuned.
_CLEAR_LIKENESS = 0.15
#: The slowest ray takes this many times the record's length to the farthest trace.
_LONGEST_RAY = 4


class ShotEvidence(NamedTuple):
    #: The sample interval, and what the distances count. Only shots that share these are pooled.
    scales: tuple[float, tuple[float, ...] | None]
    period: float
    gap_misfit: float
    #: The velocity that the user gave. Only the arrivals are then measured, as a check.
    given: float | None
    #: The last axis of the arrays holds the velocities exp(_STEP x (first + 0, 1, 2, ...)).
    first: int
    rises: Array
    agreement: Array

    def on_grid_of(self, other: "ShotEvidence") -> "ShotEvidence":
        """Return this evidence at the other's octaves and velocities, with 0 where it has none."""
        shift, count = other.first - self.first, other.rises.shape[1]
        start, stop = max(-shift, 0), max(min(count, self.rises.shape[1] - shift), -shift, 0)
        moved = ShotEvidence(*self[:-3], other.first, 0 * other.rises, 0 * other.agreement)
        for to, own in zip(moved[-2:], self[-2:], strict=True):
            to[: len(own), ..., start:stop] = own[: len(to), ..., start + shift : stop + shift]
        return moved


class Velocity(NamedTuple):
    """In units of distance a second. Either kind of evidence is 0 if it shows nothing."""

    value: float
    of_arrivals: float = 0.0
    of_reflections: float = 0.0
    #: How many shots gave the evidence.
    shots: int = 0
    #: The fastest clear arrival, which a wave at the speed of sound in water overrules.
    fastest: float = 0.0
    #: Whether they are unlike this one, which shows too little to be judged alone.
    is_borrowed: bool = False

    @property
    def is_disputed(self) -> bool:
        """Whether one kind of evidence would have another's wave removed as ground roll."""
        speeds = self.of_arrivals, self.of_reflections
        return 0 < min(speeds) < RAYLEIGH * max(speeds) or self.of_arrivals < WIDEST * self.fastest


class Ground(NamedTuple):
    """What neighbouring shots decide first."""

    scales: tuple[float, tuple[float, ...] | None]
    velocity: Velocity
    #: That of the strongest waves, in samples.
    period: float
    #: Whether the waves show that an off-end spread has no near gap, whatever the offsets say.
    closes_gap: bool


def measure(gather: Gather, given: float | None = None) -> ShotEvidence:
    """Return the evidence in the live traces of a shot."""
    scales = gather.dt, None if gather.places is None else gather.metres
    period = energy_period(gather.samples)
    common = scales, period, gap_misfit(gather, period), given
    places = locate(gather, period).places if gather.places is None else gather.places
    rows = np.argsort(np.abs(places), kind="stable")[:: max(len(places) // ENOUGH, 1)]
    is_good = ~TraceHealth(gather.samples[rows]).is_noisy
    rows = rows[is_good] if is_good.any() else rows
    traces, distances, start = gather.samples[rows], np.abs(places[rows]), gather.t0 / gather.dt
    farthest, end = distances[-1] + TINY, max(start, 0) + traces.shape[1]
    # The rays run from one that leaves the record on the near traces to one that is all but flat.
    period = dominant_period(traces)
    first, last = (int(np.log(farthest / t) / _STEP) for t in (_LONGEST_RAY * end, period / 2))
    velocities = np.exp(_STEP * np.arange(first, last))
    rises = ray_rises(traces, distances, start, velocities)
    agreement = agreements(traces, distances, start, velocities[: 0 if given else None], period)
    return ShotEvidence(*common, first, rises, agreement)


def pooled(own: ShotEvidence, neighbours: Sequence[ShotEvidence] = ()) -> Ground:
    """Return the ground under a shot, from its own evidence and that of the shots like it."""
    shots = [own, *(each for each in neighbours if each.scales == own.scales)]
    # Blows of another kind may be mixed in, and have a period of their own.
    period = np.exp(np.mean(np.log([e.period for e in shots if 0.5 < e.period / own.period < 2])))
    closes_gap = np.mean([each.gap_misfit for each in shots]) > np.log(_BETTER_FIT)
    velocity = _pooled_velocity(own, shots[1:])
    if own.given:
        velocity = Velocity(own.given, velocity.fastest, fastest=velocity.fastest)
    return Ground(own.scales, velocity, float(period), bool(closes_gap))


def _pooled_velocity(own: ShotEvidence, neighbours: Sequence[ShotEvidence]) -> Velocity:
    others = [each.on_grid_of(own) for each in neighbours]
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
    fastest = arrivals = first_arrival(rises, velocities, len(shots))
    for metre in (own.scales[1] or ())[:1]:
        if has_water_wave(rises, velocities / metre):
            # The flanks of a sea floor's reflection are signal, however fast the head wave is.
            arrivals = min(arrivals, WATER * metre)
        # An arrival at about the speed of sound may be the air wave, ahead of slower first breaks.
        apart = abs(np.log(arrivals / (np.mean(SOUND) * metre) + TINY) / np.log(_NEAR_SOUND))
        arrivals /= _NEAR_SOUND ** np.clip(2 - apart, 0, 1)
    reflections = slowest_hyperbola(agreement, velocities, len(shots))
    if not reflections:
        value = arrivals or velocities[0]
    elif arrivals < RAYLEIGH * reflections:
        # Reflections arrive ahead of so slow a ray. It is ground roll, and no first arrival.
        value = SLOWEST_NMO * reflections
    else:
        # A faint arrival is found too late, and the shallowest reflections are not found at all.
        between = np.sqrt(arrivals * min(_RIDGE * reflections, arrivals / SLOWEST_NMO))
        value = min(_RIDGE * reflections, between)
        if len(shots) < _MANY_SHOTS:
            # A few shots show only the crest of a ridge, and nothing faster is to be assumed.
            value = min(value, max(arrivals, reflections))
    value, arrivals, reflections, fastest = map(rounded, (value, arrivals, reflections, fastest))
    return Velocity(value, arrivals, reflections, len(shots), fastest)


def checked(ground: Ground, gather: Gather, spread: Spread) -> Velocity:
    """Return the velocity, or a lower one if a few shots gave it and their slopes disagree.

    Most reflections are slower under a fast refractor. And where the source was placed from the
    data, no wave may leave it at that speed.
    """
    found, is_placed = ground.velocity, gather.places is not None
    # An arrival that is slower than sound is the direct wave, and no slower layer lies above it.
    is_direct = any(found.of_arrivals < max(SOUND) * metre for metre in gather.metres[:1])
    is_sure = is_placed and (is_direct or found.of_reflections)
    if is_sure or not (0 < found.shots < _MANY_SHOTS and found.of_arrivals):
        return found
    at, start = max(spread.lines, key=lambda each: each.stop - each.start), gather.t0 / gather.dt
    timing = start, ground.period, found.of_arrivals * gather.dt
    line = ReceiverLine(gather.samples[at], spread.places[at], spread.distances[at], *timing)
    of_all, behind_ray = slope_likeness(line)
    if not is_placed and behind_ray.max() < _CLEAR_LIKENESS:
        end = gather.dt * (max(start, 0) + gather.samples.shape[1])
        return Velocity(rounded(spread.distances.max() / (_LONGEST_RAY * end)), shots=found.shots)
    # At the slow end, the likeness is the flank of the ground roll's.
    share = min(TRIED[of_all.argmax()], 1) if of_all.argmax() and of_all.max() > 0 else 1
    value = found.value if found.of_reflections else rounded(share * found.of_arrivals)
    return found._replace(value=value)


def likeness(rises: Array, others: Array) -> float:
    """Return the correlation of two shots' arrivals."""
    rises, others = (each - each.mean() for each in (rises, others))
    return float(np.vdot(rises, others) / (np.linalg.norm(rises) * np.linalg.norm(others) + TINY))
