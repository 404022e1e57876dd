"""The evidence for ground roll, along each ray from the source, and the cone that it gives.

Two kinds are sought. Each is a share of all the power at its place and time, so that no gain
changes it and no trace has to be free of ground roll:

    C         = mean along the ray of d[x + 1] d[x]*, after the reflections are flattened
    coherent  = (|C| - Re C) / `step_misfit` x `_slower_than_p` x `_long_enough`
    scattered = mean along the ray of (slow power - the channel's own noise) x `_unaliased`

A slow wave from the source has one phase shift all along its ray, as in a phase-shift dispersion
image (Park et al. 1998), so it adds up in C. Reflections leave C real, and noise leaves it 0.

The evidence counts on the inner rays, where guided waves and wide-angle reflections cannot be.
Higher modes are too like the signal to leave evidence, so the surer the ground roll is, the farther
its cone reaches towards the first arrivals.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, onto_traces, phasor, ramp
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections
from eigenseis.methods.shot_noise.groundroll.shot import WIDE, Shot
from eigenseis.methods.shot_noise.velocity.choice import INNER, NEXT_SLOWER

#: The rays' speeds as shares of the P velocity, a tenth apart and down to 1 in 50.
RAYS = np.exp(-0.1 * (np.arange(40) + 0.5))
#: Slow power counts from this many times the channel's noise, which is a lower quantile. Tuned.
ABOVE_NOISE = 3.5
#: It keeps a quotient finite at 0 Hz.
_LEAST_MISFIT = 0.001
#: Scatter lies behind the ray of this share of the signal's velocity. Tuned.
INNERMOST = 0.3
#: The cone of sure ground roll reaches this share. A wider one takes from the first breaks. Tuned.
WIDEST = 0.62
#: Each kind of evidence begins to count from this share, and counts fully from twice that. Tuned.
_COHERENT, _SCATTERED = 0.06, 0.04


class Rays:
    """Means along the rays, from (trace, frame, bin) to (ray, bin)."""

    def __init__(self, shot: Shot, velocity: float) -> None:
        speeds = shot.distances[:, None] / (velocity * shot.times)
        of_cell = np.interp(-np.log(speeds), -np.log(RAYS), np.arange(len(RAYS))).round()
        self._is_used = (speeds < 1) & shot.is_recorded
        members = np.maximum(
            1 - np.abs(of_cell[self._is_used] - np.arange(len(RAYS))[:, None]) / 2, 0
        )
        members = members.astype("f") / 2
        #: (ray, 1): how many traces it crosses.
        self.lengths = (shot.distances < RAYS[:, None] * velocity * shot.times[-1]).sum(axis=1)[
            :, None
        ]
        # Each ray starts with a few empty cells, so that a short one proves little.
        self._weights: Array = members / (members.sum(axis=1, keepdims=True) + WIDE)

    def mean(self, values: Array) -> Array:
        used = values[self._is_used]
        return self._weights.astype(used.dtype) @ used


class Evidence(NamedTuple):
    rays: Rays
    #: (trace, frame, 1): the power of all bins, which the evidence is a share of.
    broadband: Array
    #: By ray.
    coherent: Array
    scattered: Array


def weigh_evidence(shot: Shot, reflections: Reflections, opposed: float = 0) -> Evidence:
    """Return both kinds of evidence on each ray.

    Neighbouring traces of noise may have a correlation down to minus `opposed`.
    """
    rays, cells, total = Rays(shot, reflections.velocity), reflections.cells, reflections.total
    broadband, p_phase = total.sum(axis=-1, keepdims=True), reflections.p_phase

    lagged = cells[1:] * (cells[:-1] * reflections.shifts).conj()
    lagged.imag *= np.sign(np.diff(shot.distances)).astype("f")[:, None, None]
    mean = rays.mean(onto_traces(lagged) / broadband)
    if opposed:
        mean -= np.clip(mean.real, -opposed * rays.mean(total / broadband), 0)
    # A wave at half the P velocity counts in full.
    misfit = step_misfit(np.minimum(2 * p_phase, np.pi / 2))
    coherent = np.minimum((np.abs(mean) - mean.real) / misfit, np.abs(mean))
    coherent *= _slower_than_p(mean, p_phase) * _long_enough(rays)

    slow = np.clip(reflections.slow - ABOVE_NOISE * reflections.channel_noise, 0, total)
    scattered = rays.mean(slow / broadband) @ _unaliased(p_phase)
    return Evidence(rays, broadband, coherent.sum(axis=1), scattered)


class Cone(NamedTuple):
    """Speeds are in units of distance a sample."""

    #: Nothing is removed more than a period ahead of this ray.
    fastest: float
    #: From 0 to 1: how freely slow waves may be removed, and incoherent scatter.
    coherent: float = 1.0
    scattered: float = 1.0
    #: Whether an event is kept only where the input confirms it.
    confirms: bool = True


def find_cone(evidence: Evidence, velocity: float, given: float | None = None) -> Cone | None:
    """Return the cone, or None if there is no ground roll.

    In a `given` cone, all rays count, and half the evidence is enough.
    """
    is_inner, trust = RAYS * velocity < (given or INNER * velocity), 2 if given else 1
    coherent = float(ramp(trust * evidence.coherent[is_inner].max(initial=0) / _COHERENT - 1))
    scatter = evidence.scattered[is_inner & (RAYS < 1.1 * INNERMOST)].max(initial=0)
    scattered = max(coherent, float(ramp(scatter / _SCATTERED - 1)))
    if not scattered:
        return None
    return Cone(given or velocity * (INNER + coherent * (WIDEST - INNER)), coherent, scattered)


def step_misfit(phase: Array) -> Array:
    """Return 1 - cos k: the share of power that a flat slope misses at the phase shift k."""
    return 1 + _LEAST_MISFIT - np.cos(phase)


def _slower_than_p(mean: Array, p_phase: Array) -> Array:
    """Return ramp(2 (k / k_P - 1)) for the wave's own phase shift k, by ray and bin.

    A diffraction may cross the reflections, but it is no slower than a P wave.
    """
    unflattened = mean * phasor(-NEXT_SLOWER * RAYS[:, None] * p_phase)
    return ramp(2 * (np.abs(np.angle(unflattened)) / (p_phase + TINY) - 1))


def _long_enough(rays: Rays) -> Array:
    """Return 1 / (1 + (2 WIDE / n)^2) for n traces. On a few, statics look like waves."""
    return 1 / (1 + np.square(2 * WIDE / (rays.lengths + 1)))


def _unaliased(p_phase: Array) -> Array:
    """Return 1 / (1 + (k_P / pi)^4) by bin, and 0 for a channel's drift.

    Where P waves are aliased too, "slow" means nothing.
    """
    return (p_phase > 0) / (1 + np.square(np.square(p_phase / np.pi)))
