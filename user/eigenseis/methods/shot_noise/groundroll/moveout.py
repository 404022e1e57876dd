"""The delay of the reflections from each trace to the next.

A hyperbola has the slope r / (v^2 t), and v is no less than about the P velocity. That bounds the
delay to a corridor, which ground roll lies far outside. Delays are (trace - 1, frame).
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.dips import scaled_lag_correlations
from eigenseis.dsp.windows import TINY, blurred, phasor, smooth
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, WIDE, Shot
from eigenseis.methods.shot_noise.velocity.choice import NEXT_SLOWER

#: The corridor is wider to each side by this sine of a reflector's dip, about 15 degrees.
_DIP = 0.25
#: Delays that are tried to each side of the corridor's middle. A Gauss-Newton step refines them.
_SCAN_STEPS = 4


class Corridor(NamedTuple):
    #: The delay of the slowest reflection if it travelled horizontally, and the sine of its angle.
    horizontal: Array
    sine: Array

    @classmethod
    def of(cls, shot: Shot, velocity: float) -> "Corridor":
        distances, slowest = shot.distances, NEXT_SLOWER * velocity
        horizontal = (np.diff(distances) * shot.spread.is_linked)[:, None] / slowest
        middles = (distances[1:] + distances[:-1])[:, None] / 2
        sine = np.minimum(middles / (slowest * np.maximum(shot.ray_times, 1e-3)), 1)
        return cls(horizontal.astype("f"), sine.astype("f"))

    @property
    def middle(self) -> Array:
        return self.horizontal * self.sine / 2

    @property
    def half_width(self) -> Array:
        return np.abs(self.horizontal) * (self.sine / 2 + _DIP)


def reflection_delays(shot: Shot, velocity: float, lagged: Array, weights: Array) -> Array:
    """Return the delays, from each cell times the conjugate of its neighbour before, and its
    weight.
    """
    corridor, omega, is_linked = Corridor.of(shot, velocity), shot.omega, shot.spread.is_linked
    lagged = lagged * phasor(corridor.middle[..., None] * omega)
    # A cell whose own phase shift lies outside the corridor is no reflection.
    allowed = corridor.half_width[..., None] * omega
    excess = np.maximum(np.abs(np.angle(blurred(lagged, NEAR))) - allowed, 0)
    lagged *= weights / (1 + np.square(excess / (0.3 * allowed + 0.1)))
    rough = _scan(lagged, omega, corridor.half_width)
    # One Gauss-Newton step gives each cell's own delay, and the weight that it deserves.
    weights = np.abs(lagged) @ np.square(omega) * is_linked[:, None] + TINY
    own = (
        corridor.middle + rough - (lagged * phasor(rough[..., None] * omega)).imag @ omega / weights
    )
    tilt = (np.diff(shot.spread.places.real) * is_linked)[:, None] / velocity
    delays = _fitted(own, weights, np.stack(np.broadcast_arrays(corridor.middle, tilt), axis=-1))
    delays += blurred(weights * (own - delays), NEAR + 1) / blurred(weights, NEAR + 1)
    delays += np.average(own - delays, 1, weights)[:, None]  # statics
    # Where there is nothing but ground roll, its slope would pass for a run of statics.
    trend = smooth((delays - corridor.middle) * is_linked[:, None], NEAR + 1, 0)
    room = smooth(corridor.half_width, NEAR + 1, 0)
    return (delays - trend + np.clip(trend, -room, room)) * is_linked[:, None]


def _scan(lagged: Array, omega: Array, half_width: Array, steps: int = _SCAN_STEPS) -> Array:
    """Return the delay, up to `half_width` either way, that makes neighbours most alike."""
    step = half_width / steps
    likeness = scaled_lag_correlations(lagged, omega, step, steps)
    return step * (smooth(smooth(likeness, WIDE + NEAR, 1), 1).argmax(axis=0) - steps).astype("f")


def _fitted(delays: Array, weights: Array, shapes: Array) -> Array:
    """Return the least-squares sum of the (trace, frame, 2) shapes at each time: a hyperbola and a
    tilt.
    """
    weighted = weights[..., None] * shapes
    normal = smooth(np.einsum("xti,xtj->tij", weighted, shapes), 1, 0)
    right = smooth(np.einsum("xti,xt->ti", weighted, delays), 1, 0)
    normal += (1e-3 * np.einsum("tii->t", normal)[:, None, None] + TINY) * np.eye(2)
    return np.einsum("xti,ti->xt", shapes, np.linalg.solve(normal, right[..., None])[..., 0])
