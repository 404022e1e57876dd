"""How far a flat event is believed, and what is left where it is doubted.

The separation passes whatever has a reflection's slope. Ground roll has some power at every slope,
so where there is no reflection, its flat part would pass for one. A reflection differs in that it
is a peak among the slopes. With P(k) the input's power at the phase shift k from the reflections':

    peak   = log P(0) - log max(P(k), P(-k)), in the mean over n stacks of the neighbouring shots
    belief = 1 - exp(-2 (peak - that of noise - chance / sqrt(n)))
    doubt  = (1 - belief) (1 - signal's power / input's power)^5
    output = low-cut x (max(1 - doubt, 0.25) signal + 0.6 doubt noise)

The noise is what neighbouring traces do not predict of the input, at the signal's level. So doubt
lowers an event and leaves noise around it. No weight is zero, and the stack can still find it.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import TINY, blurred, hann, phasor, power_of, regridded, smooth
from eigenseis.methods.shot_noise.gather import NEAR, WIDE
from eigenseis.methods.shot_noise.groundroll.cells import Cells

#: P is that of a stack of this many traces. Tuned.
_APERTURE = 24
#: Waves that differ by the first number of cycles across it are told apart, as with any Hann taper.
#: From the second on, ground roll no longer leaks into the stack.
_RESOLVED, _CLEAR = 1.5, 2.5
#: The peak of noise, below 0 since the stronger slope is compared, and one stack's error. Tuned.
_NO_PEAK, _CHANCE = -0.85, 2.5
#: The doubt falls as this power of the share of the input that the filter took. Tuned.
_IN_SIGHT = 5
#: The amplitudes of a doubted event, and of the noise around it. Tuned.
_LEAST, _FILL = 0.25, 0.6


def peak_among_slopes(cells: Cells) -> tuple[Array, Array]:
    """Return by frame and bin the sums over all apertures of a weight, and of the weighted peak."""
    count, size = len(cells.data), min(_APERTURE, len(cells.data))
    starts = tile_starts(count, size)
    tapers = np.array([np.pad(hann(size), (at, count - size - at)) for at in starts])
    # Real reflections fan out, by up to half the slope of a horizontal P wave.
    shift = np.maximum(np.minimum(cells.p_phase, np.pi) / 2, 2 * np.pi * _RESOLVED / size)
    tilt = phasor(shift * np.arange(count)[:, None, None])
    evened = cells.data * cells.past_onsets / np.sqrt(smooth(cells.total, 2 * NEAR, 0))

    def log_power(values: Array) -> Array:
        stacks = np.tensordot(tapers, values.view("f"), 1).view("F")
        return np.log(smooth(power_of(stacks), 1, 1) + TINY)

    peak = log_power(evened) - np.maximum(log_power(evened * tilt), log_power(evened * tilt.conj()))
    weights = np.tensordot(tapers, np.minimum(cells.quiet / cells.total, 1) * cells.past_onsets, 1)
    return weights.sum(axis=0), (weights * peak).sum(axis=0)


def belief(peak: Array, weights: Array) -> Array:
    """Return from 0 to 1 how far flat events are believed, from the sums of `peak_among_slopes`."""
    count = blurred(weights, NEAR, 1) + TINY
    mean = blurred(peak, NEAR, 1) / count - _NO_PEAK - _CHANCE / np.sqrt(count)
    return (1 - np.exp(-2 * np.maximum(mean, 0))).astype("f")


def doubted(cells: Cells, signal: Array, believed: Array, noise: Array, roll_speed: float) -> Array:
    """Return the output's cells. The `noise` is `unpredicted`."""
    bins = np.s_[..., : signal.shape[2]]
    kept = blurred(power_of(signal), NEAR)
    seen = blurred(np.minimum(kept / smooth(cells.total[bins], 1, 0), 1), 2 * WIDE, NEAR)
    # A reflection is broad in band, so neighbouring bins vouch for each other.
    doubt = smooth(1 - believed[bins], NEAR + 1) * (1 - smooth(seen, NEAR + 1)) ** _IN_SIGHT
    noise = noise / np.sqrt(blurred(power_of(noise)) + TINY)
    # Noise has a flat part too, which would stack.
    noise = (noise - smooth(noise, WIDE + NEAR, 0)) * (_FILL * np.sqrt(kept))
    cut = _long_wave_cut(cells, kept, roll_speed)
    return cut * (np.maximum(1 - doubt, _LEAST) * signal + doubt * noise)


def _long_wave_cut(cells: Cells, kept: Array, roll_speed: float) -> Array:
    """Return by frame and bin a low-cut for the waves that are too long to tell from reflections.

    A reflection is broad in band, so down there it is weaker than at the first frequency above.
    """
    length = min(_APERTURE, len(cells.data)) * cells.p_phase[1] * cells.line.velocity / roll_speed
    first = np.minimum(2 * np.pi * _CLEAR / length, kept.shape[2] - 1)
    spectrum = np.exp(smooth(np.log(kept + cells.floor).mean(axis=0), NEAR, 0))
    ratio = (np.arange(kept.shape[2]) + 0.5) / (first + 0.5)
    ceiling = regridded(spectrum, np.arange(kept.shape[2]), np.array([first]), 1) * ratio
    return np.sqrt(np.where(ratio < 1, np.minimum(ceiling / spectrum, 1), 1)).astype("f")


def unpredicted(cells: Cells, bins: int) -> Array:
    """Return what the traces beside each one do not predict of it, over the cells' amplitude.

    These are the errors of Burg's lattice filter across the traces. Each stage takes out one slope.
    """
    ahead = behind = cells.data[..., :bins] / np.sqrt(cells.total[..., :bins])
    for _ in range(2):
        behind = np.concatenate([np.zeros_like(behind[:1]), behind[:-1]])
        power = blurred(power_of(ahead) + power_of(behind), WIDE) / 2
        step = blurred(ahead * behind.conj(), WIDE) / (power + TINY)
        ahead, behind = ahead - step * behind, behind - step.conj() * ahead
    # The backward error of a trace comes two traces later.
    ahead[:-2] = (ahead[:-2] + behind[2:]) / 2
    return ahead
