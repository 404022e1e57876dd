"""The reflections' slopes, and what each cell holds that they cannot be.

With the cells flattened along those slopes, three measures follow from neighbouring traces:

    unexplained = |d[x + 1] - d[x]|^2 / 2       all that one slope leaves
    slow        = |d - mean of d nearby|^2       what lies outside the reflections' fan in f-k
    incoherent  = the error of an AR(2) fit      what no two plane waves explain, as a share

Crossing reflections and diffractions are in the first, and hardly in the other two.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import (
    TINY,
    blurred,
    onto_traces,
    phasor,
    power_of,
    quantile_where,
    smooth,
)
from eigenseis.methods.shot_noise.groundroll.moveout import reflection_delays
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, WIDE, Shot

#: The lower quantile that stands for a time's quiet traces, or a trace's quiet times. Tuned.
QUIET = 0.2
#: A cell's weight in the slopes falls as its excess over the quiet traces, and as up to this power
#: of that where phase shifts are too small to tell ground roll from reflections. Tuned.
_ROBUSTNESS = 3.0


class Reflections(NamedTuple):
    """Arrays are shaped like the cells, and powers are smoothed over neighbouring ones."""

    velocity: float
    #: (trace, 1, 1), and the cells divided by it.
    gains: Array
    cells: Array
    #: (trace - 1, frame): their delay p from each trace to the next.
    delays: Array
    #: (trace - 1, frame, bin): exp(-i w p), and 0 from one receiver line to the next.
    shifts: Array
    #: (trace, frame, 1): where there can be reflections, behind the first breaks.
    is_behind: Array
    total: Array
    #: (1, frame, bin): the total on the quiet traces.
    quiet: Array
    unexplained: Array
    slow: Array
    incoherent: Array
    #: (trace, 1, bin): the noise of a channel or of its neighbours, which is there at all times.
    channel_noise: Array
    #: By bin, the phase shift of a horizontal P wave from trace to trace. It is aliased from pi.
    p_phase: Array
    #: Added to powers, so that none is 0.
    floor: Array


def track_reflections(shot: Shot, velocity: float) -> Reflections:
    is_recorded = shot.is_recorded | ~shot.is_recorded.any(axis=0)
    is_behind = (shot.behind(velocity) > 0) & is_recorded
    is_behind = (is_behind | (is_behind.sum(axis=0) < 4) & is_recorded)[..., None]
    power = power_of(shot.cells)
    floor = np.asarray(1e-9 * power.mean() + TINY, "f")
    gains = _trace_gains(power + floor, is_behind)
    cells, power = shot.cells / gains, power / np.square(gains)
    total = blurred(power) + floor
    quiet = quantile_where(total, is_behind, QUIET) + floor

    p_phase = np.float32(np.median(np.abs(np.diff(shot.spread.places))) / velocity) * shot.omega
    robustness = 1 + (_ROBUSTNESS - 1) / (1 + np.square(2 * p_phase))
    weights = (quiet / ((total[1:] + total[:-1]) / 2 + quiet)) ** robustness
    # Bins that hold little of a frame's power count for little.
    weights /= quiet + 0.1 * quiet.mean(axis=-1, keepdims=True)
    delays = reflection_delays(shot, velocity, cells[1:] * cells[:-1].conj(), weights)
    is_linked = shot.spread.is_linked[:, None, None]
    flat = cells * phasor(np.cumsum(np.pad(delays, ((1, 0), (0, 0))), 0)[..., None] * shot.omega)
    noise = quantile_where(smooth(smooth(power, NEAR, 1), 1), shot.is_recorded[..., None], QUIET, 1)
    lines = shot.spread.lines()
    return Reflections(
        velocity,
        gains,
        cells,
        delays,
        phasor(-delays[..., None] * shot.omega) * is_linked,
        is_behind,
        total,
        quiet,
        blurred(onto_traces(power_of(np.diff(flat, axis=0)) * is_linked / 2)) + floor,
        np.concatenate([blurred(_slow_power(flat[line], p_phase)) for line in lines]),
        np.concatenate([_incoherent_share(flat[line] / np.sqrt(total[line])) for line in lines]),
        np.maximum(noise, smooth(noise, NEAR, 0)),
        p_phase,
        floor,
    )


def _trace_gains(power: Array, is_behind: Array) -> Array:
    """Return each trace's gain, from its quieter cells, since a loud geophone is no ground roll."""
    quiet = quantile_where(blurred(power), is_behind, QUIET) + TINY
    excess = (smooth(power, 1, 1) / quiet).reshape(len(power), -1)
    is_counted = np.broadcast_to(is_behind, power.shape).reshape(len(power), -1)
    gains = quantile_where(excess, is_counted, QUIET, 1)
    return np.sqrt(np.clip(np.where(gains > 0, gains / (np.median(gains) + TINY), 1), 1e-2, 1e4))[
        ..., None
    ]


def _slow_power(flat: Array, p_phase: Array) -> Array:
    """Return the power after a high-pass across the traces that passes white noise whole.

    The mean is over a triangle that spans about the length of a horizontal P wave, so the fan is of
    one width in slowness at all frequencies.
    """
    radii = np.clip(np.round(2 / (p_phase + TINY)), 1, WIDE + NEAR).astype(int)
    slow = np.empty(flat.shape, "f")
    for radius in np.unique(radii).tolist():
        bins = slice(*np.flatnonzero(radii == radius)[[0, -1]] + (0, 1))
        taps = (radius + 1 - np.abs(np.arange(-radius, radius + 1))) / (radius + 1) ** 2
        taps[radius] -= 1
        slow[..., bins] = power_of(flat[..., bins] - smooth(flat[..., bins], radius, 0)) / (
            taps @ taps
        )
    return slow


def _incoherent_share(evened: Array) -> Array:
    """Return the error after two steps of Levinson's recursion on the autocorrelation across the
    traces, r0, r1 and r2.
    """
    if len(evened) < 3:
        return np.zeros(evened.shape, "f")
    ends = ((1, 1), (0, 0), (0, 0))
    r0 = blurred(power_of(evened), NEAR + 1, NEAR) + 1e-6
    r1 = blurred(onto_traces(evened[1:] * evened[:-1].conj()), NEAR + 1, NEAR) / r0
    r2 = blurred(np.pad(evened[2:] * evened[:-2].conj(), ends, "edge"), NEAR + 1, NEAR) / r0
    first_error = np.maximum(1 - power_of(r1), 1e-3)
    return np.maximum(first_error - power_of(r2 - r1 * r1) / first_error, 0)
