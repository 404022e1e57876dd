"""The delay of the reflections from each trace to the next.

A hyperbola has the slope r / (v^2 t), and v is at least about the signal's velocity. That bounds
the delay to a corridor, which ground roll lies far outside. Delays are (trace - 1, frame).
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.dips import scaled_lag_correlations
from eigenseis.dsp.windows import TINY, blurred, phasor, smooth
from eigenseis.linalg.eigen import damped_solution
from eigenseis.methods.shot_noise.gather import NEAR, PEAK_DELAY, SLOWEST_NMO, WIDE, ReceiverLine

#: The corridor is wider to each side by this sine of a reflector's dip, about 15 degrees.
_DIP = 0.25
#: Delays that are tried to each side of the corridor's middle. A Gauss-Newton step refines them.
_SCAN_STEPS = 4
#: A cell counts half if its phase shift lies this many radians outside the corridor. Tuned.
_OUTSIDE = 0.3


def reflection_moveout(
    line: ReceiverLine, cells: Array, times: Array, omega: Array, trust: Array
) -> Array:
    """Return the (trace, frame) delay of the reflections from the first trace."""
    slowest, distances = SLOWEST_NMO * line.velocity, line.distances[:, None]
    horizontal = (np.diff(distances, axis=0) / slowest).astype("f")
    travelled = 2 * slowest * np.maximum(times - PEAK_DELAY * line.period, 1)
    sine = np.minimum((distances[1:] + distances[:-1]) / travelled, 1).astype("f")
    middle, half_width = horizontal * sine / 2, np.abs(horizontal) * (sine / 2 + _DIP)

    lagged = cells[1:] * cells[:-1].conj() * phasor(middle[..., None] * omega)
    outside = np.maximum(np.abs(np.angle(blurred(lagged, NEAR))) - half_width[..., None] * omega, 0)
    lagged *= trust / (1 + np.square(outside / _OUTSIDE))
    step = half_width / _SCAN_STEPS
    likeness = scaled_lag_correlations(lagged, omega, step, _SCAN_STEPS)
    likeness = smooth(smooth(likeness, WIDE + NEAR, 1), 1)
    rough = step * (likeness.argmax(axis=0) - _SCAN_STEPS).astype("f")
    # One Gauss-Newton step gives each cell's own delay, and the weight that it deserves.
    weights = np.abs(lagged) @ np.square(omega) + TINY
    own = middle + rough - (lagged * phasor(rough[..., None] * omega)).imag @ omega / weights

    tilt = np.diff(line.places.real)[:, None] / line.velocity
    delays = _fitted(own, weights, np.stack(np.broadcast_arrays(middle, tilt), axis=-1))
    delays += blurred(weights * (own - delays), 2 * WIDE) / blurred(weights, 2 * WIDE)
    delays += np.average(own - delays, 1, weights)[:, None]  # statics
    # Where there is nothing but ground roll, its slope would pass for a run of statics.
    trend, room = (smooth(each, NEAR + 1, 0) for each in (delays - middle, half_width))
    delays += np.clip(trend, -room, room) - trend
    return np.cumsum(np.pad(delays, ((1, 0), (0, 0))), axis=0).astype("f")


def _fitted(delays: Array, weights: Array, shapes: Array) -> Array:
    """Return the least-squares sum of the (trace, frame, 2) shapes: a hyperbola and a tilt."""
    weighted = weights[..., None] * shapes
    normal = smooth(np.einsum("xti,xtj->tij", weighted, shapes), 1, 0)
    right = smooth(np.einsum("xti,xt->ti", weighted, delays), 1, 0)
    return np.einsum("xti,ti->xt", shapes, damped_solution(normal, right))
