"""What any filter's output has lost of a shot's reflections, and kept of its ground roll.

Both measures rest on the slopes that the signal's velocity allows a reflection. They share that
velocity with the filter, so they find the odd shot, and it takes the stack to judge the whole run.

    leakage = sum of w Re(removed input*) / sum of w |input|^2

Here w picks the cells that continue along those slopes, and evens out the times. The slow share is
the coherent evidence for ground roll, as the search finds it in the output.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import TINY, blurred, power_of, ramp
from eigenseis.methods.shot_noise.groundroll.detection import RAYS, weigh_evidence
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections
from eigenseis.methods.shot_noise.groundroll.search import RollSearch
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, Shot
from eigenseis.methods.shot_noise.velocity.choice import INNER

#: A cell is a reflection if under this share of it is slow, and is none from twice that.
_SLOW_SHARE = 0.2
#: Likewise if it has under this many times the power of the quiet traces at its time.
_STRONGEST = 10
#: This share of each time counts as reflections that were kept, so that a few cells prove little.
_PRIOR_SHARE = 0.03
#: The noise that is left in a cone has lost its flat part, so neighbours are opposed by this much.
_OPPOSED = 0.25


class Judgement(NamedTuple):
    leakage: float
    slow: float
    #: From 0 to 1: how sure it is that the input has ground roll.
    has_roll: float


def judge(search: RollSearch, out: Array) -> Judgement:
    """Return the measures of an output for the traces that were searched."""
    shot, reflections, cone = search.shot, search.reflections, search.cone
    kept = shot.gabor.forward(without_bias(out), len(shot.omega)) / reflections.gains
    weights = _reflection_weights(shot, reflections)
    lost = (weights * ((reflections.cells - kept) * reflections.cells.conj()).real).sum()
    leakage = lost / ((weights * reflections.total).sum() + _PRIOR_SHARE * len(shot.times))
    left = reflections._replace(cells=kept, total=blurred(power_of(kept)) + reflections.floor)
    slow = weigh_evidence(shot, left, _OPPOSED).coherent[RAYS < INNER].max()
    return Judgement(float(leakage), float(slow), cone.coherent if cone else 0.0)


def _reflection_weights(shot: Shot, reflections: Reflections) -> Array:
    total, is_behind = reflections.total, reflections.is_behind & shot.is_recorded[..., None]
    slow_share, power = blurred(reflections.slow / total, NEAR), total * is_behind
    is_ordinary = ramp(2 - total / (_STRONGEST * reflections.quiet))
    # Where ground roll is the rule, the frequencies below it are its own too, however flat.
    of_frame = (slow_share * power).sum(axis=0) / (power.sum(axis=0) + TINY)
    of_frame *= shot.omega * shot.period < 3 * np.pi
    of_frame = np.maximum.accumulate(of_frame[:, ::-1], axis=1)[:, ::-1]
    weights = ramp(2 - slow_share / _SLOW_SHARE) * ramp(2 - of_frame / (1.5 * _SLOW_SHARE))
    level = power.sum(axis=(0, 2))
    level += 0.1 * np.maximum.accumulate(level[::-1])[::-1] + TINY
    return weights * is_ordinary * is_behind / level[:, None]
