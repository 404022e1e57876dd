"""NMO, the stack, and the velocities at which the near and the far offsets agree best.

At each midpoint, the nearer half of the offsets stacks to a and the farther half to b. Ground roll
repeats from shot to shot, but not from offset to offset, so the two share only the reflections.
Some velocity always makes noise agree. The velocities at which a and b are most opposed show by how
much, since chance has either sign and reflections have one.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, ramp, smooth
from eigenseis.methods.shot_noise.gather import SLOWEST_NMO
from eigenseis.qc.stacks.line import Held

#: A stack shows signal from this correlation of its halves, and from this many times what chance
#: gives. Lines with no reflections reach about 1.
_LEAST_CORRELATION, _ABOVE_CHANCE = 0.2, 1.5
#: The velocities tried, as multiples of the ray to the far corner of the usual gather.
_SLOWEST, _FASTEST, _TRIED = 0.5, 40, 72
#: The velocity spectrum is made from about this many samples, and smoothed over this share of time.
_SPECTRUM_SAMPLES, _SMOOTHING = 200_000, 0.08
#: A peak is picked from this share of the best one's weight, and within this factor of its
#: velocity.
_FAINT, _REACH = 0.02, 2.5
#: The first breaks last this many periods, and no more than this share of a record.
_FIRST_BREAKS, _MOST_MUTED = 2, 0.2
#: In percent.
USUAL_STRETCH = 35


class Mute(NamedTuple):
    """Of the first breaks, which would stack like a reflection. An unknown velocity is 0."""

    velocity: float
    period: float

    def applied(self, held: Held, times: Array) -> Held:
        rays = np.abs(held.offsets) / (self.velocity or np.inf) - held.starts + times[0]
        lasting = min(_FIRST_BREAKS * self.period, _MOST_MUTED * times[-1])
        weights = ramp(((times - rays[:, None] - lasting) / self.period + 1).astype("f"))
        return held._replace(samples=held.samples * weights[:, None])


def _arrivals(held: Held, times: Array, velocities: Array | float, stretch: float) -> Array:
    """Return the (trace, time) samples that NMO takes, or -1 where it mutes."""
    # Many traces share an offset and a start, and so share their moveout.
    cases, of_trace = np.unique(np.abs(held.offsets) + 1j * held.starts, return_inverse=True)
    arrivals = np.hypot(times, cases.real[:, None] / velocities)
    at = (arrivals - cases.imag[:, None]) / (times[1] - times[0])
    is_kept = (arrivals < (1 + stretch / 100) * times) & (at >= 0) & (at <= len(times) - 1)
    return np.where(is_kept, at, -1).astype("f")[of_trace]


def _taken(traces: Array, at: Array) -> Array:
    rows = np.arange(0, traces.size, traces.shape[2]).reshape(len(traces), -1, 1)
    return traces.take(rows + at[:, None], mode="clip")


def stack(
    parts: Iterable[Held], count: int, times: Array, velocities: Array, stretch: float, root: float
) -> Array:
    """Return the (version, bin, time) sums over this power of the live fold."""
    sums, folds = np.empty(0), np.zeros((count, len(times)), "f")
    for part in parts:
        at = _arrivals(part, times, velocities, stretch)
        early, late = (_taken(part.samples, at.astype(np.intp) + step) for step in (0, 1))
        moved = (early + (late - early) * (at % 1)[:, None]) * (at >= 0)[:, None]
        bins, rows = np.unique(part.bins, return_inverse=True)
        members = np.equal.outer(np.arange(len(bins)), rows).astype("f")
        sums = sums if sums.size else np.zeros((count, *moved.shape[1:]), "f")
        sums[bins] += np.tensordot(members, moved, 1)
        folds[bins] += members @ ((at >= 0) & (early[:, 0] != 0))
    return sums.swapaxes(0, 1) / np.maximum(folds, 1) ** root


def halves(held: Held, times: Array, velocities: Array | float) -> tuple[Array, Array]:
    """Return the (bin, version, time) stacks a and b, in the bins that have both."""
    at = _arrivals(held, times, velocities, USUAL_STRETCH)
    moved = _taken(held.samples, np.rint(at).astype(np.intp)) * (at >= 0)[:, None]
    groups, starts = np.unique(2 * held.bins + held.halves, return_index=True)
    sums = np.add.reduceat(moved, starts, axis=0)
    pairs = np.flatnonzero((np.diff(groups) == 1) & (groups[:-1] % 2 == 0))
    return sums[pairs], sums[pairs + 1]


class VelocityAnalysis:
    """The velocity spectrum of each version of a line. It reaches down to the `slowest`, if any."""

    def __init__(self, held: Held, times: Array, slowest: float) -> None:
        ray = np.quantile(np.abs(held.offsets), 0.95) / (times[-1] - min(times[0], 0)) + TINY
        self.tried = np.geomspace(_SLOWEST * min(ray, slowest or ray), _FASTEST * ray, _TRIED)
        self._times, self._some = times, held.some(_SPECTRUM_SAMPLES)
        products = [np.einsum("bkt,bkt->kt", *halves(self._some, times, e)) for e in self.tried]
        radius = round(_SMOOTHING * len(times))
        #: (version, velocity, time): the smoothed product of the two halves' stacks.
        self.spectra = smooth(smooth(np.stack(products, axis=1), radius), 1, 1)

    def ridge(self, version: int, signal: float) -> tuple[Array, bool]:
        """Return the best velocities that are not ground roll's, and whether they show signal."""
        rows = self.tried >= min(SLOWEST_NMO * signal, self.tried[-1])
        own = self._some._replace(samples=self._some.samples[:, [version]])
        best, worst = (_ridge(e * self.spectra[version, rows], self.tried[rows]) for e in (1, -1))
        likeness, chance = (_correlation(*halves(own, self._times, e)) for e in (best, worst))
        return best, likeness >= max(_LEAST_CORRELATION, -_ABOVE_CHANCE * chance)


def _correlation(a: Array, b: Array) -> float:
    cross, of_a, of_b = (np.sum(each, dtype=float) for each in (a * b, a * a, b * b))
    return float(cross / np.sqrt(of_a * of_b + TINY))


def _ridge(spectrum: Array, tried: Array) -> Array:
    """Return the best velocity where a peak stands clear of chance, and hold it elsewhere."""
    radius, logs = round(_SMOOTHING * spectrum.shape[1]), np.log(tried[spectrum.argmax(axis=0)])
    peaks, chance = np.maximum([spectrum.max(axis=0), -spectrum.min(axis=0)], 0, dtype=float)
    clear = np.maximum(peaks - smooth(chance, radius), 0)
    weights = np.square(clear if clear.any() else peaks)
    weights = weights * (np.abs(logs - logs[weights.argmax()]) < np.log(_REACH)) + TINY
    total = smooth(weights, radius)
    picked = np.flatnonzero(total >= _FAINT * total.max())
    ridge = (smooth(weights * logs, radius) / total)[picked]
    return np.exp(np.interp(np.arange(len(total)), picked, ridge))
