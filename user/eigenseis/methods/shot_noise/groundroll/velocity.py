"""The signal's velocity: that of the slowest reflections and refractions. It sets what is "slow".

Two kinds of evidence give it. One is the ray of the first arrivals; see `arrivals`. The other is
the moveout. A reflection t^2 = t0^2 + r^2 / v^2 has the slope r / (v^2 t), and where t0 is 0, that
is the slope of a first break. So one scan over v, of how alike neighbouring traces are along that
slope, finds both. It uses the upper half of the band and no amplitudes.

Either can mislead. The moveout may be that of the ground roll, of noise from the side or of deep
rock, and the first arrivals may be too faint to see. So the estimate is the peak of one score:

    score(v) = arrivals(v) x slower(v) + moveout(v) x unseen(v)

    arrivals  likeness(v) x sum over rays u of near(v, u) x the odds that u is the first arrival
    moveout   likeness(v) x near(v, guess), where the guess is a little below the mean NMO velocity
    slower    falls above the guess, since the slowest signal is wanted
    unseen    the odds that the first arrivals were not seen, or were ground roll

Here near(v, u) = exp(-log(v / u)^2 / 2 s^2). If the peak is not clear, a slower velocity is used,
so that less is removed.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.dips import lag_correlations
from eigenseis.dsp.windows import TINY, blurred, power_of
from eigenseis.methods.shot_noise.groundroll.arrivals import (
    first_arrival_odds,
    is_sharp,
    rises_along,
)
from eigenseis.methods.shot_noise.groundroll.shot import Shot

#: Of neighbouring kinds of wave, the slower has about this share of the other's speed: the first
#: arrivals against the NMO velocity, and the fastest ground roll against the first arrivals. Tuned.
NEXT_SLOWER = 0.75
#: Rayleigh waves in soil travel at up to about this share of the signal's velocity. Tuned.
INNER = 0.45
#: Their scatter lies behind the ray of this share. Tuned.
INNERMOST = 0.3
#: A slope is credited with its likeness less this share of a flat one's, since crosstalk is flat.
#: Too much errs towards a low velocity, which only removes less. Tuned.
_FLAT_SHARE = 0.75
#: The step between the velocities tried, as a natural logarithm. The moveout takes every second.
_STEP = 0.05
#: The scan finds this share of the velocity, since a wavelet peaks some time after its ray. Tuned.
_SCAN_BIAS = 0.9
#: The standard deviation s of log(v / u). Refractions bend, so no one ray fits them. Tuned.
_SPREAD = 0.4
#: A likeness of this much is no evidence, and leaves the choice to the first arrivals. Tuned.
_CHANCE = 0.03
#: The moveout is clear by itself from this likeness on. Tuned.
_CLEAR_LIKENESS = 0.1
#: A velocity above the moveout's guess keeps this share of its score. A moveout that is faster than
#: the first arrivals has this weight, since those may be ground roll. Tuned.
_SLOWER, _MISSED = 0.05, 0.02
#: The score falls to that share as this power of the prior. A lower one costs reflections. Tuned.
_FALL = 3.5
#: In m/s: sound in water, and the fastest head wave under it.
_WATER, _SEA_FLOOR = 1480, 5000
#: The peak is the mean under this power of the product, so that it moves smoothly with the data.
_SHARPNESS = 8


class Velocity(NamedTuple):
    """Speeds are in units of distance a sample."""

    value: float
    #: If neither kind of evidence is clear, this is the peak, and `value` is slower.
    doubted: float = 0.0


def signal_velocity(shot: Shot, metres: tuple[float, ...] = ()) -> Velocity:
    """Return the velocity with the best score. `metres` is as in a `Gather`."""
    # The rays run from one that leaves the record on the near traces to one that takes a period.
    slowest = np.quantile(shot.distances, 0.25) / shot.times[-1]
    fastest = max(shot.distances.max() / shot.period / NEXT_SLOWER, 2 * slowest)
    tried = np.exp(np.arange(np.log(slowest), np.log(2 * fastest), _STEP))
    scans = moveout_scan(shot, tried[::2] * _SCAN_BIAS)
    of_all, likeness = (np.maximum(np.interp(tried, tried[::2], each), 0) for each in scans)

    rays = tried[tried < fastest]
    rises = rises_along(shot, rays)
    # The likeness of a head wave is highest a little above the speed of its ray.
    beside = np.maximum(likeness[: len(rays)], np.interp(rays / NEXT_SLOWER, tried, likeness))
    odds = first_arrival_odds(rises, beside > _CLEAR_LIKENESS)
    ray, guess = _peak(rays, odds), NEXT_SLOWER * _peak(tried, of_all)

    arrivals = (likeness + _CHANCE) * (_near(tried[:, None], rays) @ odds)
    # A slower moveout is the signal's too, unless it is as slow as ground roll.
    is_signal = np.interp(guess / ray, (INNERMOST, INNER), (0, 1))
    slower = is_signal * (_SLOWER + _near(np.maximum(tried, guess), guess) ** _FALL) + 1 - is_signal
    unseen = max(1 - 2 * odds.sum(), 0) + _MISSED * (tried > ray)
    moveout = likeness * _near(tried, guess) * of_all.any()
    best = _peak(tried, arrivals * slower + moveout * unseen)

    # The flanks of a sea floor's reflection are signal, however fast the first arrivals are.
    metre = metres[0] * shot.dt if metres else np.nan
    if _WATER / NEXT_SLOWER < best / metre < _SEA_FLOOR and is_sharp(rises, rays, _WATER * metre):
        return Velocity(_WATER * metre)
    # If nothing dips away from a fitted source, it is not where it is taken to be.
    is_flat = odds.sum() < 0.5 and of_all.max() < (1 + _CHANCE) * of_all[-1]
    if shot.spread.is_fitted and (is_flat or not likeness[tried > NEXT_SLOWER * ray].any()):
        return Velocity(slowest, best)
    if odds.sum() > 0.5 or np.interp(best, tried, likeness) > _CLEAR_LIKENESS:
        return Velocity(best)
    return Velocity(NEXT_SLOWER * min(best, ray), best)


def _near(velocities: Array, ray: Array | float) -> Array:
    """Return the prior exp(-log(v / u)^2 / 2 s^2) of the velocities v, given the ray u."""
    return np.exp(-np.square(np.log(velocities / ray) / _SPREAD) / 2)


def _peak(velocities: Array, scores: Array) -> float:
    """Return the velocity of the highest peak. With no score above 0, that is the slowest."""
    if scores.max() <= 0:
        return float(velocities[0])
    weights = (np.maximum(scores, 0) / scores.max()) ** _SHARPNESS
    weights *= _near(velocities, velocities[scores.argmax()])
    return float(np.exp(np.average(np.log(velocities), weights=weights)))


def moveout_scan(shot: Shot, velocities: Array) -> tuple[Array, Array]:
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
