"""A check of the velocity against the slopes between neighbouring traces.

A few shots seldom show a hyperbola from end to end, but their local slopes are plain. A reflection
has the slope r / (v^2 t). Ground roll fits a slow v too, so only those near the first arrivals'
velocity are tried.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.dips import lag_correlations
from eigenseis.dsp.windows import TINY, blurred, power_of
from eigenseis.methods.shot_noise.groundroll.shot import Shot

#: The velocities tried, as shares of the one that is checked.
_TRIED = np.geomspace(0.45, 1.3, 12)
#: A slope is credited with its likeness less this share of a flat one's, since crosstalk is flat.
#: Too much errs towards a low velocity, which only removes less. Tuned.
_FLAT_SHARE = 0.75
#: The scan finds this share of the velocity, since a wavelet peaks some time after its ray. Tuned.
_SCAN_BIAS = 0.9
#: A ray is that of a wave from this likeness on. Tuned.
_CLEAR_LIKENESS = 0.15


def checked_velocity(shot: Shot, velocity: float) -> float:
    """Return this velocity, or a lower one if most reflections are slower.

    That is so under a fast refractor. It is 0 if the source was placed from the data, and no wave
    leaves it at about this speed.
    """
    of_all, behind_ray = _likeness(shot, velocity * _TRIED * _SCAN_BIAS)
    if shot.spread.is_fitted and behind_ray.max() < _CLEAR_LIKENESS:
        return 0.0
    best = int(of_all.argmax())
    # At the slow end, the likeness is the flank of the ground roll's.
    if not best or of_all[best] <= 0:
        return velocity
    return velocity * min(_TRIED[best] * _SCAN_BIAS, 1)


def _likeness(shot: Shot, velocities: Array) -> tuple[Array, Array]:
    """Return the likeness of neighbours by velocity: in all, and just behind the ray."""
    upper = slice(min(int(shot.gabor.window / shot.period), len(shot.omega) - 2), None)
    cells, most = shot.cells[..., upper], 4 * len(shot.omega)
    power = blurred(power_of(cells[1:]) + power_of(cells[:-1])) / 2
    # What is far below the record's level from then on is ambient noise.
    level = np.maximum.accumulate(np.median(power, axis=0)[::-1])[::-1]
    lagged = cells[1:] * cells[:-1].conj()
    lagged /= power + 0.3 * level + 0.1 * level.mean(axis=-1, keepdims=True) + TINY
    lag_step = shot.gabor.window / (2 * most)
    likeness = lag_correlations(lagged, shot.omega[upper], lag_step * np.arange(-most, most + 1))

    distances, slowness = (
        shot.distances.astype("f")[:, None],
        1 / velocities.astype("f")[:, None, None],
    )
    middles = (distances[1:] + distances[:-1]) / 2
    sines = slowness * (middles / shot.times.astype("f"))
    lags = np.rint(np.minimum(sines, 1) * (slowness * np.diff(distances, axis=0) / lag_step))
    first_of_cell = likeness.shape[-1] * np.arange(lags[0].size).reshape(lags.shape[1:]) + most
    along = likeness.take(first_of_cell + np.clip(lags, -most, most).astype(int))
    gains = along * (np.abs(lags) < most) - _FLAT_SHARE * np.maximum(likeness[..., most], 0)
    # Far traces tell velocities apart best.
    is_used = shot.is_recorded[1:] & shot.spread.is_linked[:, None]
    reach = is_used * middles / middles.max()
    weights = (sines <= 1) * reach
    grazing = weights * sines * np.sqrt(sines)
    return (
        np.einsum("vxt,vxt->v", gains, weights),
        np.einsum("vxt,vxt->v", gains, grazing) / (grazing.sum(axis=(1, 2)) + 1),
    )
