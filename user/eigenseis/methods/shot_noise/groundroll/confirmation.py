"""Keeping an event only where the input shows it.

The separation passes whatever has a reflection's slope. Ground roll has some power at every slope,
so where there is no reflection, its flat part would pass for one. A reflection differs in that it
is a peak among the slopes. With P(k) the input's power at the phase shift k from the reflections':

    evidence = log P(0) - (log P(k) + log P(-k)) / 2,  averaged over the output's band

It is about 0 for any smooth spectrum, however steep. Where it is low, the input is turned down to
the output's level, as by a mute. That draws nothing, and leaves no hole.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, blurred, hann, interpolated, phasor, power_of, ramp, smooth
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, Shot

#: P is that of a stack of this many traces, which is made at every so-many-th trace. Tuned.
_APERTURE, _STRIDE = 32, 4
#: The neighbouring slopes lie this share of a horizontal P wave's away, since real reflections fan
#: out. That is kept between so many cycles across the stack, and so many radians a trace. Tuned.
_FAN, _FEWEST_CYCLES, _WIDEST_SHIFT = 0.5, 1.5, 1.5
#: Bins to each side that count as one, about the dominant frequency. Aliasing makes ground roll
#: flat in a narrower band than that. Tuned.
_BROAD = 5
#: Stacks to each side that share their evidence. Tuned.
_POOLED = 5
#: No event is kept below the first evidence, and all from the second. Tuned.
_DOUBTFUL, _CERTAIN = 0.85, 1.5
#: An event with this share of the input's power is there for all to see. Tuned.
_IN_SIGHT = 0.2
#: A gain that changes from cell to cell leaks, so the input is turned down this much more.
_LEAK = 0.8


def confirmed(shot: Shot, reflections: Reflections, data: Array, signal: Array) -> Array:
    """Return the `signal` cells where the `data` show them, and else the data at their level."""
    kept = blurred(power_of(signal), NEAR) + TINY
    total = blurred(power_of(data), NEAR) + reflections.floor
    bins = np.s_[..., : data.shape[2]]
    evened, band = data / np.sqrt(smooth(total, 2 * NEAR, 0)), kept / kept.sum(2, keepdims=True)
    evened[1:] *= phasor(np.cumsum(reflections.delays, axis=0)[..., None] * shot.omega[bins])
    evidence = np.concatenate(
        [_evidence(evened[at], band[at], reflections.p_phase[bins]) for at in shot.spread.lines()]
    )
    share = np.maximum.reduce(
        [
            ramp((evidence - _DOUBTFUL) / (_CERTAIN - _DOUBTFUL)),
            ramp(2 * kept.sum(axis=2) / total.sum(axis=2) / _IN_SIGHT - 1),
            shot.in_first_breaks(reflections.velocity)[..., 0],
        ]
    )[..., None]
    gain = _LEAK * np.sqrt(np.minimum(smooth(kept, _BROAD) / smooth(total, _BROAD), 1))
    return share * signal + (1 - share) * gain * data


def _evidence(flat: Array, band: Array, p_phase: Array) -> Array:
    """Return the evidence by trace and frame, for one line whose reflections are flattened."""
    count, size = len(flat), min(_APERTURE, len(flat))
    starts = np.unique([*range(0, count - size, _STRIDE), count - size])
    tapers = np.array([np.pad(hann(size), (start, count - size - start)) for start in starts])
    shift = np.maximum(np.minimum(_FAN * p_phase, _WIDEST_SHIFT), 2 * np.pi * _FEWEST_CYCLES / size)
    tilt = phasor(shift * np.arange(count)[:, None, None])

    def log_power(cells: Array) -> Array:
        stacks = np.tensordot(tapers, np.ascontiguousarray(cells).view("f"), 1).view("F")
        return np.log(smooth(power_of(stacks), 1, 1) + TINY)

    peak = log_power(flat) - (log_power(flat * tilt) + log_power(flat * tilt.conj())) / 2
    weights = smooth(np.tensordot(tapers, band, 1), NEAR)
    evidence = blurred(np.average(peak, 2, weights), _POOLED, NEAR)
    return interpolated(evidence, starts + (size - 1) / 2, count, 0)
