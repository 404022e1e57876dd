"""The first breaks: when they come, and the one taper that spares them."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import moving_quantile, ramp, smooth
from eigenseis.methods.shot_noise.gather import NEAR, ReceiverLine
from eigenseis.methods.traces.first_breaks import WINDOW, first_breaks, rises_between

#: First breaks ring for this many periods, and then fade. Tuned.
RINGING = 1.6
#: A first break leads the ground roll by at least this share of its time. Tuned.
_LEAD = 0.4
#: In dB. A wave that triples the power is an arrival, though it is too faint to pick.
_FAINT = 5
_E=.5
#: In s: the most by which soil delays a first break, and the most that a picker needs of one.
_SOIL_DELAY, _PICKED = 0.04, 0.015


def onset_times(traces: Array, rays: Array, start: float, period: float, dt: float) -> Array:
    """Return each trace's first break: its ray's time, plus the delay that picks nearby show."""
    delays = np.nan_to_num(first_breaks(traces, period) + start - rays, posinf=0)
    # Where a faint wave comes between the ray and the pick, the pick is of a later wave.
    delays *= rises_between(traces, rays - start, rays - start + delays - _E*WINDOW * period) < _FAINT
    # Crosstalk makes picks early. Ahead of a late one there is nothing to remove.
    return rays + smooth(moving_quantile(delays.clip(0, _SOIL_DELAY / dt), 2 * NEAR + 1, 1, 0), 1)


def after_onsets(line: ReceiverLine, times: Array, lasting: Array | float) -> Array:
    """Return (trace, time) weights: 0 while each first break lasts, and 1 half as long after."""
    since = (times - line.onsets[:, None]).astype("f")
    return ramp(2 * since / np.reshape(lasting, (-1, 1)).astype("f") - 2)


def picked_part(line: ReceiverLine, dt: float) -> Array:
    """Return how much of each first break stays as it was, so that it can be picked."""
    return np.clip(_LEAD * line.onsets, 1, min(_PICKED / dt, line.period))
