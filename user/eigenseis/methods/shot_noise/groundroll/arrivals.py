"""Arrivals: the rays from the source along which the power rises."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import ramp
from eigenseis.methods.shot_noise.groundroll.shot import Shot
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.methods.traces.onsets import PRIOR_TRACES, WINDOW, Power

#: In dB. No single trace adds more than this to the rise along a ray.
_MOST_RISE = 15
#: In dB. A mean rise begins to be an arrival here, and is a clear one at twice this. Ambient noise
#: alone gives up to about 1.5.
_CLEAR_RISE = 2.0
#: A sharp arrival lies within this share of its speed.
_SHARP = 0.05
#: The rises are averaged over at least this many traces, and up to twice as many.
_ENOUGH = 48


def rises_along(shot: Shot, velocities: Array) -> Array:
    """Return the mean rise in dB along each ray, on all but the noisy channels."""
    rows = np.flatnonzero(~TraceHealth(shot.traces).is_noisy)[
        :: max(len(shot.traces) // _ENOUGH, 1)
    ]
    traces, arrivals = shot.traces[rows], shot.distances[rows, None] / velocities - shot.start
    # Wind hides the arrivals at high frequencies, and swell or ground unrest at low ones.
    bands = traces, np.diff(traces, prepend=traces[:, :1])
    return np.max([_mean_rises(Power(band), arrivals, shot) for band in bands], axis=0)


def first_arrival_odds(rises: Array, is_confirmed: Array) -> Array:
    """Return, for rays of increasing speed with these rises, the odds that each is the first.

    A burst of noise rises too. So unless the moveout has confirmed a ray, its rise must be about as
    high as that of any slower ray. The odds add up to less than 1 if none is clear.
    """
    is_peak = (rises >= np.append(0, rises[:-1])) & (rises > np.append(rises[1:], np.inf))
    odds = is_peak * ramp(rises / _CLEAR_RISE - 1)
    rival = np.maximum.accumulate(rises * is_peak)
    odds *= np.where(is_confirmed, 1, ramp((rises - rival) / (2 * _CLEAR_RISE) + 1))
    none_faster = np.append(np.cumprod(1 - odds[:0:-1])[::-1], 1)
    return odds * none_faster


def is_sharp(rises: Array, velocities: Array, speed: float) -> bool:
    """Return whether a wave arrives at this speed, with far less of a rise to either side."""
    apart = np.abs(np.log(velocities / speed)) / _SHARP
    on, beside = rises[apart < 1], rises[(apart >= 2) & (apart < 3)]
    return len(on) > 0 and on.max() > 2 * _CLEAR_RISE + beside.max(initial=0)


def _mean_rises(power: Power, arrivals: Array, shot: Shot) -> Array:
    """Return the mean rise along each ray, from its (trace, ray) times in the record.

    Where the record starts, or a mute of its top ends, the traces rise at once. So a ray counts
    only after the first traces have opened.
    """
    length, period = shot.traces.shape[1], shot.period
    times = np.arange(1, length, max(period / 6, 1))
    levels = power.decibels(times[None] - period / 2, times[None])
    is_open = levels > np.median(levels, axis=1, keepdims=True) - _CLEAR_RISE
    opening = np.quantile(times[is_open.argmax(axis=1)], 0.1) - period / 8

    window = np.clip(WINDOW * (arrivals + shot.start), WINDOW * period, period) + 1
    before, after = arrivals - 2 * window, arrivals + window
    rises = power.decibels(arrivals, after) - power.decibels(before, arrivals)
    is_inside = (before > opening) & (arrivals < length - 2)
    total = (np.clip(rises, -_MOST_RISE, _MOST_RISE) * is_inside).sum(axis=0)
    return total / (is_inside.sum(axis=0) + PRIOR_TRACES * len(arrivals))
