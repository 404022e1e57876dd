"""Reflections: hyperbolas along which the near, the middle and the far traces agree.

After NMO, each third of the live traces is stacked, and the stacks are multiplied in pairs. A train
of ground roll touches a slow hyperbola somewhere, so it can make one pair agree, but not all three.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, agc_level, power_of, ramp, smooth
from eigenseis.methods.shot_noise.gather import NEAR

#: The traces are stacked in thirds.
_PARTS = 3
#: The band that is whitened, as multiples of the dominant frequency.
_LOWEST, _HIGHEST = 0.33, 4
#: The usual stretch mute: a trace is live up to t = 1.3 t0, which is r / v = 0.83 t0.
_WIDEST = 0.83
#: In periods: the radius of the AGC and of the products' smoothing. A hyperbola begins to count
#: when r / v of its farthest trace is this long, since a shorter one is all but straight.
_PERIODS = 3
#: The agreement is kept at these times in samples, about six to an octave.
_TIMES = np.geomspace(16, 14600, 60)
#: The slowest reflections are the shallow ones, so the search ends after this many periods.
_DEEPEST = 60
#: In standard deviations of noise. Recorded ground roll agreed by up to 7 on single hammer shots.
#: It repeats from shot to shot, so on a whole line the bound stays at the second figure. Tuned.
_CHANCE, _LEAST_CHANCE = 8, 3


def agreements(
    traces: Array, distances: Array, start: float, velocities: Array, period: float
) -> Array:
    """Return the (pair, time, velocity) agreement, for traces in the order of their distances."""
    if not len(velocities):
        return np.zeros((_PARTS, len(_TIMES), 0), "f")
    evened, step = _evened(traces, period)
    length, period, start = evened.shape[1], period / step, start / step
    # A product needs half as many samples as a shift to the nearest one does.
    apexes = np.arange(max(start, 0), start + min(length, _DEEPEST * period), 2, dtype="f")
    spans = (distances[:, None] / velocities / step).astype("f")
    used = np.flatnonzero(spans[-1] > _PERIODS * period)
    found = np.zeros((_PARTS, len(_TIMES), len(velocities)), "f")
    if len(apexes) < 2 or not len(used):
        return found
    sums = np.zeros((len(traces) + 1, len(used), len(apexes)), "f")
    for row, (trace, span) in enumerate(zip(evened, spans[:, used], strict=True)):
        # On a far trace, the slow hyperbolas are muted at all times.
        kept = np.s_[np.count_nonzero(span > _WIDEST * apexes[-1]) :]
        at = np.sqrt(np.square(span[kept, None]) + np.square(apexes)) + np.float32(0.5 - start)
        moved = trace.take(at.astype(np.intp), mode="clip")
        np.add(sums[row, kept], moved, out=sums[row + 1, kept])

    in_record = np.sqrt(np.maximum((start + length) ** 2 - np.square(apexes), 0))
    widest = np.minimum(_WIDEST * apexes, in_record)
    live = np.searchsorted(distances, widest * velocities[used, None] * step)
    ends = np.stack([0 * live, live // _PARTS, live - live // _PARTS, live])
    stacks = np.diff(np.take_along_axis(sums, ends, 0), axis=0)
    span = distances[live - 1] / (velocities[used, None] * step * period)
    weights = ramp(span / _PERIODS - 1) * (live // _PARTS > NEAR) / np.maximum(live // _PARTS, 1)
    radius = int(_PERIODS * period / 2)
    products = smooth(stacks * np.roll(stacks, 1, 0) * weights.astype("f"), radius)
    times = np.searchsorted(apexes, _TIMES[_TIMES / step < apexes[-1]] / step)
    found[:, : len(times), used] = np.sqrt(radius) * products[..., times].swapaxes(1, 2)
    return found


def _evened(traces: Array, period: float) -> tuple[Array, float]:
    """Return the traces whitened and under AGC, and their new sample interval in old samples."""

    def gained(values: Array, period: float) -> Array:
        return values / agc_level(values, _PERIODS * period)

    length = traces.shape[1]
    spectra, cycles = fourier.rfft(gained(traces, period)), np.fft.rfftfreq(length) * period
    spectra /= np.sqrt(smooth(power_of(spectra), int(length / period * _LOWEST / 2) + 1) + TINY)
    spectra *= ramp(cycles / _LOWEST - 0.5) * ramp(_HIGHEST - cycles)
    # Four samples to a period of the highest frequency, unless the record ends below that.
    count = int(length * min(4 * _HIGHEST / period, 2))
    return gained(fourier.irfft(spectra, count), period * count / length), length / count


def slowest_hyperbola(agreement: Array, velocities: Array, shots: int) -> float:
    """Return the velocity of the slowest clear reflection in the mean of some shots, or 0."""
    is_clear = agreement.min(axis=0).max(axis=0) > max(_CHANCE / np.sqrt(shots), _LEAST_CHANCE)
    return float(velocities[is_clear.argmax()]) if is_clear.any() else 0.0
