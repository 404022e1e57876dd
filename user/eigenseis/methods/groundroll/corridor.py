"""The delay of the reflections from each trace to the next.

A hyperbola t^2 = t0^2 + r^2 / v^2 has the slope r / (v^2 t), and v is no less than about the
front's speed. That bounds the slope to a corridor, which ground roll lies far outside.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, phasor, smooth
from eigenseis.methods.groundroll.spread import Spread

#: The slowest reflection, as a share of the front's speed: a refraction outruns what is above it.
_SLOWEST = 0.8
#: The corridor is wider to each side by this sine of a reflector's dip, about 12 degrees.
_DIP = 0.2
_SLOPES_TRIED = 13
#: Traces to each side that choose a slope together, and that bend it from the hyperbola. Fitted.
_SCAN_RADIUS, _BEND_RADIUS = 8, 3


def reflection_delays(
    lagged: Array, omega: Array, times: Array, spread: Spread, front: float
) -> Array:
    """(trace - 1, frame), from each cell times the conjugate of its neighbour before."""
    distances, speed, is_linked = spread.distances, _SLOWEST * front, spread.is_linked
    flat = (np.diff(distances) * is_linked)[:, None] / speed
    sine = np.minimum((distances[1:] + distances[:-1])[:, None] / (2 * speed * times), 1)
    rough = _scan(lagged, omega, -_DIP * flat, (sine + _DIP) * flat)
    # One Gauss-Newton step gives each cell's own delay, and the weight that it deserves.
    weights = np.abs(lagged) @ np.square(omega) * is_linked[:, None] + TINY
    own = rough - (lagged * phasor(rough[..., None] * omega)).imag @ omega / weights
    tilt = (np.diff(spread.places.real) * is_linked)[:, None] / speed
    delays = _fitted(own, weights, np.stack(np.broadcast_arrays(sine * flat, tilt), axis=-1))

    def near(values: Array) -> Array:
        return smooth(smooth(values, _BEND_RADIUS, 0), 1)

    delays += near(weights * (own - delays)) / near(weights)
    statics = np.average(own - delays, 1, weights)
    return delays + statics[:, None]


def _scan(lagged: Array, omega: Array, least: Array, most: Array) -> Array:
    """The delay within the corridor that makes neighbours most alike."""
    step = (most - least) / (_SLOPES_TRIED - 1)
    turned, turn = lagged * phasor(least[..., None] * omega), phasor(step[..., None] * omega)
    likeness = np.empty((_SLOPES_TRIED, *step.shape), np.float32)
    for each in likeness:
        each[...] = turned.real.sum(axis=-1)
        turned *= turn
    return least + step * smooth(smooth(likeness, _SCAN_RADIUS, 1), 1).argmax(axis=0)


def _fitted(delays: Array, weights: Array, shapes: Array) -> Array:
    """At each time, the least-squares sum of the shapes: a hyperbola and a tilt."""
    weighted = weights[..., None] * shapes
    normal = smooth(np.einsum("xti,xtj->tij", weighted, shapes), 1, 0)
    right = smooth(np.einsum("xti,xt->ti", weighted, delays), 1, 0)
    normal += (1e-3 * np.einsum("tii->t", normal)[:, None, None] + TINY) * np.eye(2)
    return np.einsum("xti,ti->xt", shapes, np.linalg.solve(normal, right[..., None])[..., 0])
