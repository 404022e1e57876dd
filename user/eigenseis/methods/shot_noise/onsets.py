"""The first breaks: when they come, and the one taper that spares them."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import moving_quantile, ramp, smooth
from eigenseis.methods.shot_noise.gather import NEAR, Gather, ReceiverLine
from eigenseis.methods.traces.first_breaks import WINDOW, first_breaks, rises_between

#: First breaks ring for this many periods, and then fade. Tuned.
RINGING = 1.6
#: In dB. A wave that triples the power is an arrival, though it is too faint to pick.
_FAINT = 5
#: In s: the most by which soil delays a first break, and the most that a picker needs of one.
_SOIL_DELAY, _PICKED = 0.04, 0.025
#: A main lobe starts the first number of periods before its peak. A first break that soil delays
#: lasts the second number of times that delay. Tuned.
_LOBE, _SOIL = 0.7, 1.2
#: In s. Up to the first period, first breaks look like ground roll; from the second they stand out.
_HAMMER_PERIODS = 0.04, 0.06


def onset_times(gather: Gather, rays: Array, period: float) -> Array:
    """Return each trace's first break: its ray's time, plus the delay that picks nearby show."""
    traces, due = gather.samples, rays - gather.t0 / gather.dt
    delays = np.nan_to_num(first_breaks(traces, period) - due, posinf=0)
    # Where a faint wave comes between the ray and the pick, the pick is of a later wave.
    delays *= rises_between(traces, due, due + delays - WINDOW * period / 2) < _FAINT
    delays = delays.clip(0, _SOIL_DELAY / gather.dt)
    # Crosstalk and the air wave make picks early. Ahead of a late one there is nothing to remove.
    return rays + smooth(moving_quantile(delays, 2 * NEAR + 1, 1, 0), NEAR)


def after_onsets(line: ReceiverLine, times: Array, lasting: Array | float) -> Array:
    """Return (trace, time) weights: 0 while each first break lasts, and 1 half as long after."""
    since = (times - line.onsets[:, None]).astype("f")
    return ramp(2 * since / np.reshape(lasting, (-1, 1)).astype("f") - 2)


def after_picked_part(line: ReceiverLine, removed: Array, dt: float) -> Array:
    """Return weights that leave so much of each first break as it was that it can be picked.

    That ends at the main lobe of the `removed` waves, unless it crosses the soil as slowly.
    """
    slowness = np.median((line.start + np.abs(removed).argmax(axis=1)) / line.distances)
    ahead = line.distances * slowness - _LOBE * line.period - line.onsets
    soil = _SOIL * (line.onsets - line.distances / line.velocity)
    lasting = np.clip(np.maximum(ahead, soil), 1, min(_PICKED / dt, RINGING * line.period))
    is_hidden = float(np.interp(line.period * dt, _HAMMER_PERIODS, (1, 0)))
    return 1 - is_hidden * (1 - after_onsets(line, line.times, lasting))
