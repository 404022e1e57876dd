"""The band: how much of each cell in the cone may be ground roll, and up to which frequency.

    slow    = (slow power - ambient noise) / (1 + (k / 2)^2)
    waves   = cone x opening(share of `slow`, on the best ray or around the cell)
    scatter = inner cone x incoherent share
    gate    = max(waves, scatter)

Here k is the phase shift of a P wave from trace to trace. Where k is large, reflections look slow
too. A frequency also opens those below it, since long waves look flat on a short spread. On a
record with no ground roll little is open, whatever the cone, so the separation is safe by itself.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, blurred, moving_quantile, power_of, ramp, smooth
from eigenseis.methods.shot_noise.groundroll.detection import (
    ABOVE_NOISE,
    INNERMOST,
    RAYS,
    Cone,
    Evidence,
)
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, WIDE, Shot

#: A frequency begins to open at this share of slow power, and is open at three times that. Tuned.
_OPENS = 0.15
#: The slow power is an estimate that can exceed the total, and counts up to this ratio. Tuned.
_MOST_SLOW = 1.5
#: Scatter may hold this many times a cell's incoherent share, which is an underestimate. Tuned.
_SCATTER = 2.5
#: The band ends where the ground roll above it is this share of the reflections' energy: -30 dB.
#: Weights and shares have the same floor.
_NEGLIGIBLE = 0.001
#: Ground roll spills at least this share of its power into the next bin up, through the window.
#: That holds on to it at the frequency at which aliasing makes it look flat. Tuned.
_SPILL = 0.36
#: A trace is wild against this quantile of its neighbours. Tuned.
_NEIGHBOURS = 0.7
#: The reflections' level is at most this many times the quiet traces' power, and at least this
#: share of its own median. Tuned.
_LOUDEST, _QUIETEST = 3, 0.1


class Band(NamedTuple):
    #: From 0 to 1, by cell, up to the band's end: for any ground roll, and for slow waves alone.
    gate: Array
    waves: Array
    #: (trace, frame, 1), from 0 to 1: the share of the high cells that goes, and the cone.
    wild: Array
    in_cone: Array
    #: In radians a sample.
    top: float


def find_band(
    shot: Shot, reflections: Reflections, evidence: Evidence, cone: Cone, top: float | None = None
) -> Band:
    """Return the gates of the cells. The `top` of the band is found unless it is given."""
    total, in_cone = reflections.total, _inside(shot, cone.fastest)
    ambient = np.median(reflections.channel_noise, axis=0)
    slow = np.clip(reflections.slow - ambient, 0, _MOST_SLOW * total)
    slow /= 1 + np.square(reflections.p_phase / 2)
    weights = in_cone * shot.is_recorded[..., None] + np.float32(_NEGLIGIBLE)
    nearby = blurred(slow / total * weights, WIDE, NEAR) / blurred(weights, WIDE, NEAR)
    share = np.maximum(_share_on_best_ray(reflections, evidence, cone, slow), nearby)
    waves = cone.coherent * in_cone * ramp((share / _OPENS - 1) / 2)

    inner_cone = _inside(shot, min(cone.fastest, INNERMOST * reflections.velocity))
    scatter = cone.scattered * inner_cone * np.minimum(_SCATTER * reflections.incoherent, 1)
    gate = np.maximum(waves, scatter)

    high, excess = _wild_power(shot)
    excess *= cone.coherent * in_cone
    roll = np.minimum(reflections.slow, total) * np.square(reflections.gains)
    roll = gate * np.maximum(roll - ABOVE_NOISE * ambient, 0)
    top = top or _top(shot, reflections, np.concatenate([roll, excess], axis=2))
    bins = np.s_[..., : np.searchsorted(shot.omega, top) + 1]
    wild = excess / (high + TINY) * (top > shot.omega[-1])
    return Band(gate[bins].astype("f"), waves[bins].astype("f"), wild.astype("f"), in_cone, top)


def _inside(shot: Shot, speed: float) -> Array:
    """Return (trace, frame, 1) weights: how far each cell's window reaches behind this ray."""
    reach = shot.behind(speed) + shot.gabor.hop
    return ramp(reach / shot.period + 1).astype("f")[..., None]


def _wild_power(shot: Shot) -> tuple[Array, Array]:
    """Return the power above the analysed bins, and its excess over the neighbouring traces'.

    Up there, only a wild trace is noise that is worth removing.
    """
    high = smooth(power_of(shot.high_cells).sum(axis=-1, keepdims=True), NEAR, 1)
    usual = moving_quantile(high, WIDE + 1, _NEIGHBOURS, 0)
    return high, np.maximum(high - ABOVE_NOISE * usual, 0)


def _share_on_best_ray(
    reflections: Reflections, evidence: Evidence, cone: Cone, slow: Array
) -> Array:
    """Return the share of the power that is slow, by bin, on the ray where it is largest.

    The slow power of a bin is that of any higher bin, or what the two below spill into it.
    """
    is_within = reflections.velocity * RAYS <= max(cone.fastest, reflections.velocity * RAYS[-1])
    of_slow, of_all = (
        evidence.rays.mean(each / evidence.broadband)[is_within]
        for each in (slow, reflections.total)
    )
    for _ in range(2):
        of_slow[:, 1:] = np.maximum(of_slow[:, 1:], _SPILL * of_slow[:, :-1])
    of_slow = np.maximum.accumulate(of_slow[:, ::-1], axis=1)[:, ::-1]
    return (of_slow / (of_all + _NEGLIGIBLE)).max(axis=0)


def _top(shot: Shot, reflections: Reflections, roll: Array) -> float:
    """Return the frequency above which the ground roll's power is negligible at all times."""
    fast = np.maximum(reflections.total - reflections.slow, 0).mean(axis=0)
    level = np.minimum(fast, _LOUDEST * reflections.quiet[0]).sum(axis=-1) + reflections.floor
    level = np.maximum.accumulate(level[::-1])[::-1]
    level += _QUIETEST * np.median(level)
    roll = roll * shot.is_recorded[..., None]
    above = np.cumsum((roll.mean(axis=0) / level[:, None]).mean(axis=0)[::-1])
    bins = max(int(np.count_nonzero(above > _NEGLIGIBLE)), 1)
    return float(shot.omega[bins]) if bins < len(shot.omega) else np.pi
