"""Whether there is ground roll, and on which rays and in which band.

The evidence for a ray and a frequency is the mean, along the ray, of

    log(unexplained power / what the quiet traces leave unexplained at that time).

A mean of logarithms is not moved by one loud trace, and reflections, however strong, are explained.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import ramp, smooth
from eigenseis.methods.groundroll.shot import Shot

#: Rays by the log of the front's speed over theirs: up to 36 times slower.
RAY_STEP = 0.1
_SLOWNESS = RAY_STEP * (np.arange(36) + 0.5)
#: Beyond the quiet traces' misfit, a reflection may leave this share of their power. Fitted.
_MISFIT = 0.05
#: Cells of no evidence that each ray starts with, so that a short ray proves little.
_PRIOR_CELLS = 3
#: Surface waves travel at under half the speed of P waves. Faster rays lose up to this evidence.
_HALF_SPEED, _FAST_PENALTY = 0.7, 4
#: Rays that may prove ground roll: from 0.6 to 0.05 times the front's speed.
_PROVING = (_SLOWNESS > 0.5) & (_SLOWNESS < 3)
#: What also shows above this many times the dominant frequency is wide-angle or guided energy,
#: and this share of that is taken off the gate's evidence.
_HIGH_BAND, _HIGH_SHARE = 2, 0.3
#: Field shots with no ground roll have an evidence of up to 1.3, and those with some from 1.4.
#: Between this and `_CERTAIN`, the gate widens from the proven rays to the whole cone.
_PROOF, _CERTAIN = 1.4, 2.3
#: The front is the ground roll's own if the low band has this much proof right behind it, and the
#: high band has reflections of this share of its power ahead of it. Fitted.
_ROLL_ON_FRONT, _AHEAD = 3, 0.15
#: P waves are about this many times faster than ground roll.
_P_OVER_ROLL = 3.5
#: What is below this share of the gather's power at about that time is too faint to prove. Fitted.
_FAINT = 0.05
#: The evidence at which a ray, and a frequency, begin to be let in. Fitted.
_RAY_OPENS, _BAND_OPENS = -1.5, -0.2
#: On the first breaks, a frequency is let in from this proof, and fully from twice that. Fitted.
_PROVEN_BAND = 0.25
#: Ground roll has at least this share of its power in the next bin up. That holds on to it at the
#: frequency where aliasing makes it look flat. Fitted.
SPILL = 0.45
#: A ray with less evidence than this parts the cone from what is faster. Fitted.
_GAP = -0.75
#: The cone's edge is this much faster than the first ray with this evidence. Fitted.
_MARGIN, _EDGE = 0.35, 0.5
#: The cone's edge is at most three quarters of the front's speed.
_FASTEST = 0.3


class Cone(NamedTuple):
    #: (ray, bin), from 0 to 1: how freely a cell may hold ground roll. It ends with the band.
    gate: Array
    #: In units of distance a sample. Nothing is removed more than a period ahead of this ray.
    fastest: float
    #: By bin, from 0 to 1: how surely that frequency holds ground roll.
    proven: Array

    def of_cells(self, shot: Shot) -> Array:
        # A cell's window starts ahead of its centre.
        slowness = shot.slowness(shot.gabor.window / 4)
        # Next to the source the cone meets the first breaks, and only the proven band goes there.
        spared = (shot.in_first_breaks()[..., None] * (1 - self.proven)).astype("f")
        return self.gate[_ray_of(slowness)] * (slowness > 0)[..., None] * (1 - spared)


def _ray_of(slowness: Array) -> Array:
    return np.clip(slowness / RAY_STEP, 0, len(_SLOWNESS) - 1).astype(int)


def find_cone(shot: Shot, top: float | None = None) -> Cone | None:
    """None if there is no ground roll. `top` bounds the band, in radians a sample."""
    evidence, proof, broad = weigh(shot)
    on_front = (proof - broad)[_SLOWNESS < _HALF_SPEED][:, shot.is_low].max()
    if on_front > _ROLL_ON_FRONT and _has_reflections_ahead(shot):
        shot.hasten_front(_P_OVER_ROLL)
        evidence, proof, broad = weigh(shot)
    too_fast = _FAST_PENALTY * np.maximum(1 - _SLOWNESS / _HALF_SPEED, 0)[:, None]
    evidence, proof = evidence - _HIGH_SHARE * broad - too_fast, proof - broad - too_fast
    strength = proof[_PROVING][:, shot.is_low].max()
    if strength < _PROOF:
        return None
    evidence[: _first_ray(evidence[:, shot.is_low], proof[:, shot.is_low])] = -np.inf
    of_bin = (evidence - _HIGH_SHARE * broad)[_SLOWNESS > _FASTEST].max(axis=0)
    band = _band(of_bin - _BAND_OPENS, shot.is_low)
    band[1:] = np.maximum(band[1:], SPILL * band[:-1])
    if top is not None:
        band *= ramp((top - shot.omega) / shot.omega[1] + 1)
    if not (bins := np.count_nonzero(band)):
        return None
    gate = np.clip(_open_rays(evidence, proof, strength) * band, 0, 1)[:, :bins]
    edge = max(_SLOWNESS[np.argmax(evidence[:, :bins].max(axis=1) > _EDGE)] - _MARGIN, _FASTEST)
    proven = _band((proof[_PROVING].max(axis=0) - _PROVEN_BAND) / _PROVEN_BAND, shot.is_low)
    proven = np.maximum(proven, shot.is_low)[:bins]
    return Cone(gate.astype("f"), float(shot.front / np.exp(edge)), proven)


def _open_rays(evidence: Array, proof: Array, strength: float) -> Array:
    """The proven rays; and as certainty grows, the slower modes and the scatter behind them."""
    whole = np.maximum.accumulate(ramp(evidence - _RAY_OPENS), axis=0)
    proven = ramp(2 * proof / _PROOF - 0.5)
    return proven + ramp(np.array((strength - _PROOF) / (_CERTAIN - _PROOF))) * (whole - proven)


def weigh(shot: Shot) -> tuple[Array, Array, Array]:
    """By ray and bin: the evidence, its strong and surely slow part, and the high band's."""
    (total, unexplained), usual, slowness = shot.powers, shot.usual, shot.slowness()
    level = usual.total.mean(axis=-1, keepdims=True)
    expected = usual.unexplained + _MISFIT * usual.total + 1e-3 * level
    surprise = np.log(unexplained / expected)
    # Between the events of a sparse record the quiet traces hold nothing, which proves nothing.
    level = level + _FAINT * smooth(total.mean(axis=(0, 2)), 4)[:, None]
    is_strong = np.sqrt(unexplained / (unexplained + level))
    is_slow = np.minimum(2 * shot.foreign(shot.powers) / (total * shot.contrast(shot.front / 2)), 1)
    is_used = (slowness > 0) & shot.is_live & shot.is_inside
    on_ray = (_ray_of(slowness)[is_used] == np.arange(len(_SLOWNESS))[:, None]).astype("f")
    counts = smooth(on_ray.sum(axis=1), 1)[:, None] + _PRIOR_CELLS
    evidence, proof = (
        smooth(on_ray @ each[is_used], 1, 0) / counts
        for each in (surprise, surprise * is_strong * is_slow)
    )
    is_high = shot.pitch > _HIGH_BAND
    broad = np.median(evidence[:, is_high], axis=1) if is_high.any() else np.zeros(len(evidence))
    return evidence, proof, np.maximum(broad, 0)[:, None]


def _has_reflections_ahead(shot: Shot) -> bool:
    """With no first breaks to see, the front that was found may be the ground roll's own."""
    is_high, slowness = shot.pitch > _HIGH_BAND, shot.slowness(shot.gabor.window / 2)
    explained = (shot.powers.total - shot.powers.unexplained)[..., is_high].sum(axis=-1)
    level = smooth(shot.powers.total[..., is_high].sum(axis=-1).mean(axis=0), 2) + shot.floor
    is_ahead = (slowness < 0) & (slowness > -_HALF_SPEED) & shot.is_live & shot.is_inside
    return bool(is_ahead.any() and (explained / level)[is_ahead].mean() > _AHEAD)


def _first_ray(evidence: Array, proof: Array) -> int:
    """The cone is one piece: it starts at the last gap before its first proven ray."""
    proven = int(np.argmax(np.where(_PROVING, proof.max(axis=1), 0) >= _PROOF))
    return int(np.flatnonzero(evidence[:proven].max(axis=1) < _GAP).max(initial=0))


def _band(evidence: Array, is_low: Array) -> Array:
    """Open from 0 Hz to the ground roll's peak, and closing for good as the evidence fades."""
    peak = int(np.where(is_low, evidence, -np.inf).argmax())
    band = ramp(evidence)
    band[:peak] = band[peak]
    return np.minimum.accumulate(band)
