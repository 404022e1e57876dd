"""Keeping an event only where the input shows it.

The separation passes whatever has a reflection's slope. Ground roll has some power at every slope,
so where there is no reflection, its flat part would pass for one. A reflection differs in that it
is a peak among the slopes. With P(k) the input's power at the phase shift k from the reflections':

    evidence = log P(0) - (log P(k) + log P(-k)) / 2,  averaged over the output's band

It is about 0 for any smooth spectrum, however steep. A reflection is one event, so it is also kept
further along its moveout, as far as the traces agree with its confirmed part.

Elsewhere the output is what neighbouring traces do not foretell of the input, at a low level. Under
AGC that looks like noise, where zeros would make each chance patch stand out.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, blurred, hann, interpolated, phasor, power_of, ramp, smooth
from eigenseis.methods.shot_noise.groundroll.reflections import Reflections
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, WIDE, Shot

#: P is that of a stack of this many traces, which is made at every so-many-th trace. Tuned.
_APERTURE, _STRIDE = 32, 4
#: The neighbouring slopes lie this share of a horizontal P wave's away, since real reflections fan
#: out. That is kept between so many cycles across the stack, and so many radians a trace. Tuned.
_FAN, _FEWEST_CYCLES, _WIDEST_SHIFT = 0.5, 1.5, 1.5
#: Stacks to each side that share their evidence. Tuned.
_POOLED = 5
#: No event is kept below the first evidence, and all from the second. Tuned.
_DOUBTFUL, _CERTAIN = 0.85, 1.5
#: An event with this share of the input's power is there for all to see. Tuned.
_IN_SIGHT = 0.35
#: Traces agree with an event fully at this correlation, and not at all at half of it. Tuned.
_AGREEMENT = 0.5
#: The noise that is left has this share of the amplitude of what it replaces: -4 dB.
_FILL = 0.6


def confirmed(shot: Shot, reflections: Reflections, data: Array, signal: Array) -> Array:
    """Return the `signal` cells where the `data` show them, and weak noise elsewhere."""
    kept = blurred(power_of(signal), NEAR) + TINY
    total = blurred(power_of(data), NEAR) + reflections.floor
    level, bins = kept.sum(axis=2, keepdims=True), np.s_[..., : data.shape[2]]
    moveout = np.cumsum(np.pad(reflections.delays, ((1, 0), (0, 0))), axis=0)
    flattening = phasor(moveout[..., None] * shot.omega[bins])
    flat = data * flattening / np.sqrt(smooth(total, 2 * NEAR, 0))
    band = kept / level

    share, noise = np.empty_like(level), np.empty_like(data)
    for line in shot.spread.lines():
        evidence = _evidence(flat[line], band[line], reflections.p_phase[bins])
        sure = ramp((evidence[..., None] - _DOUBTFUL) / (_CERTAIN - _DOUBTFUL))
        share[line], noise[line] = _continued(sure, flat[line], band[line]), _unforetold(flat[line])
    in_sight = ramp(2 * level / total.sum(axis=2, keepdims=True) / _IN_SIGHT - 1)
    share = np.maximum.reduce([share, in_sight, shot.in_first_breaks(reflections.velocity)])
    return share * signal + (1 - share) * _FILL * np.sqrt(kept) * noise * flattening.conj()


def _continued(share: Array, flat: Array, band: Array) -> Array:
    """Return the confirmed share, grown by up to two apertures where the `flat` input agrees.

    The separated signal would not do: it is smooth along its moveout, and agrees with itself.
    """
    here = smooth(flat, WIDE, 0)
    for _ in range(2):
        known = smooth(share * flat, _APERTURE, 0)
        cross, *powers = (
            smooth((band * each).sum(axis=2, keepdims=True), 1, 1)
            for each in ((here * known.conj()).real, power_of(here), power_of(known))
        )
        agrees = ramp(2 * cross / np.sqrt(powers[0] * powers[1] + TINY) / _AGREEMENT - 1)
        # An event counts in full if a quarter of the traces around confirm it.
        share = np.maximum(share, agrees * ramp(4 * smooth(share, _APERTURE, 0)))
    return share


def _unforetold(cells: Array) -> Array:
    """Return what the traces before each one do not foretell of it, at a power of about 1.

    These are the errors of Burg's lattice filter across the traces. Each stage takes out one slope.
    """
    ahead = behind = cells
    for _ in range(2):
        behind = np.concatenate([np.zeros_like(behind[:1]), behind[:-1]])
        power = blurred(power_of(ahead) + power_of(behind), WIDE) / 2
        step = blurred(ahead * behind.conj(), WIDE) / (power + TINY)
        ahead, behind = ahead - step * behind, behind - step.conj() * ahead
    noise = ahead / np.sqrt(blurred(power_of(ahead)) + TINY)
    # Noise has a flat part too, which would stack.
    return noise - smooth(noise, WIDE, 0)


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
