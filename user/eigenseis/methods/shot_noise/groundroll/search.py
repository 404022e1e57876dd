"""From a gather to its ground roll, in seconds, Hz and the units of the offsets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, local_power, power_of, rounded
from eigenseis.errors import require
from eigenseis.methods.shot_noise.gather import Gather
from eigenseis.methods.shot_noise.groundroll.band import Band, find_band
from eigenseis.methods.shot_noise.groundroll.detection import (
    WIDEST,
    Cone,
    Evidence,
    find_cone,
    weigh_evidence,
)
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections, track_reflections
from eigenseis.methods.shot_noise.groundroll.shot import Shot, make_shot
from eigenseis.methods.shot_noise.velocity.choice import (
    NEXT_SLOWER,
    Velocity,
    for_shot,
)

Estimate = Callable[[Shot, Reflections, Cone, Band], Array]
#: The speeds and the band that are reported hold this share of the ground roll's energy.
_MOST = 0.9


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


class GroundRoll(NamedTuple):
    slowest: float
    fastest: float
    #: The distances of the live traces, as given or as found.
    distances: Array
    #: The frequency below which most of it lies.
    strong_top: float
    #: The frequency up to which it outweighs the rest, so that a mute would pay.
    dominant_top: float
    #: False if there is only scatter, which ambient noise may pass for.
    has_waves: bool


class RollSearch:
    """The search for ground roll on the live traces of a gather."""

    def __init__(self, gather: Gather, overrides: Overrides, found: Velocity | None = None) -> None:
        """The signal's velocity is that of this shot alone, unless it was `found` on the line."""
        self._overrides, self.velocity = overrides, _velocity_of(gather, overrides, found)
        #: Whether a given cone holds waves that would pass for steep reflections or first breaks.
        self.is_wide = (overrides.vroll or 0) > WIDEST * self.velocity.value
        velocity = max(self.velocity.value, 2 * self.is_wide * (overrides.vroll or 0)) * gather.dt
        self.shot = make_shot(gather, velocity, overrides.width)
        self.reflections = track_reflections(self.shot, velocity)
        self.evidence: Evidence = weigh_evidence(self.shot, self.reflections)
        cone = find_cone(self.evidence, velocity, overrides.vroll and overrides.vroll * gather.dt)
        self.cone = cone and cone._replace(confirms=overrides.confirms)

    def waves(self, cone: Cone, estimate: Estimate) -> tuple[Array, float]:
        """Return the ground roll in this cone, and the top of its band."""
        shot, top, radians = self.shot, self._overrides.top, 2 * np.pi * self.shot.dt
        band = find_band(shot, self.reflections, self.evidence, cone, top and top * radians)
        top = top or min(rounded(band.top / radians), 0.5 / shot.dt)
        return estimate(shot, self.reflections, cone, band), top


def _velocity_of(gather: Gather, overrides: Overrides, found: Velocity | None) -> Velocity:
    """Return the signal's velocity: as given, or as found, within what a given cone allows."""
    if overrides.vsignal and gather.places is not None:
        return Velocity(overrides.vsignal)
    found = for_shot(gather, found)
    speed = max(found.of_arrivals, found.of_reflections)
    for name, given in (("vroll", overrides.vroll), ("vsignal", overrides.vsignal)):
        require(
            gather.places is not None or not (given and speed) or given < 2 * speed,
            f"the input has no offsets, so {name}= is in traces/s, and {given or 0:g} is faster "
            f"than its first breaks, at about {speed:g}: give offset=, or dx= and x0=",
        )
    if overrides.vsignal:
        return Velocity(overrides.vsignal)
    if overrides.vroll:
        return Velocity(rounded(max(found.value, overrides.vroll / NEXT_SLOWER)))
    return found


def described(shot: Shot, cone: Cone, roll: Array, top: float) -> GroundRoll:
    """Return the speeds and the band of the ground roll."""
    fastest = rounded(cone.fastest / shot.dt)
    slowest = min(rounded(_slowest(shot, roll) / shot.dt), fastest)
    strong, dominant = (
        min(rounded((each or 0.5 / shot.period) / shot.dt), top)
        for each in (_strong_top(shot, roll), _dominant_top(shot, roll))
    )
    return GroundRoll(slowest, fastest, shot.distances, strong, dominant, cone.coherent > 0)


def _strong_top(shot: Shot, roll: Array) -> float:
    """Return the frequency that most of the ground roll lies below, in cycles a sample."""
    # A trace counts by the share of it that is ground roll, however loud it is.
    of_traces = np.square(shot.traces).sum(axis=1, keepdims=True) + TINY
    energy = np.cumsum((power_of(fourier.rfft(roll)) / of_traces).sum(axis=0), dtype=float)
    return float(np.searchsorted(energy, _MOST * energy[-1]) / roll.shape[1])


def _dominant_top(shot: Shot, roll: Array) -> float:
    """Return the top of the band in which ground roll has twice the rest's power, in cycles a
    sample.
    """
    # All that ground roll covers counts alike.
    of_roll, of_all = (local_power(each, 4 * shot.period) for each in (roll, shot.traces))
    weights = np.sqrt(of_roll) / (of_all + 1e-6 * of_all.mean() + TINY)
    taken, kept = (
        np.cumsum(power_of(fourier.rfft(each * weights)).sum(axis=0), dtype=float)
        for each in (roll, shot.traces - roll)
    )
    # Weak ground roll outweighs nothing, and its band is then the lower half of its energy.
    top = max(np.argmax(taken - 2 * kept), np.searchsorted(taken, taken[-1] / 2))
    return float(top / roll.shape[1])


def _slowest(shot: Shot, roll: Array) -> float:
    """Return the speed of the ray that most of the ground roll lies ahead of, on a usual trace."""
    energy = np.cumsum(np.square(roll), axis=1)
    ends = shot.start + (energy < _MOST * energy[:, -1:]).sum(axis=1)
    # On far traces, the record ends before the ground roll does.
    is_near = shot.distances <= np.median(shot.distances)
    return float(np.median((shot.distances / np.maximum(ends, 1))[is_near]))
