"""Brute stacks of the input and the output, and the verdict that they give on a filter.

At each midpoint, the nearer half of the offsets stacks to a and the farther half to b. Ground roll
repeats from shot to shot, but not from offset to offset, so the two share only the reflections:

    SNR of the stack = 2 c / (1 - c),   where c is the correlation of a and b
    share removed    = (a . removed b + b . removed a) / (2 a . b)

The velocities are those at which the input's a and b agree best. They owe nothing to the filter.
Some velocity always makes noise agree. The velocities at which a and b are most opposed show by how
much, since chance has either sign and reflections have one.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, smooth
from eigenseis.qc.stacks.line import Held, agc_gain

#: From this share of the stack on, a processor sees reflections in the removed part.
MUCH_REMOVED = 0.1
#: In dB. A smaller fall of the SNR is within the error of its estimate.
_LEAST_FALL = 0.3
#: Below this fold, each half has too few traces to judge by.
LEAST_FOLD = 4
#: Below this correlation of its halves, a stack shows no signal to judge by: -3 dB.
_LEAST_CORRELATION = 0.2
#: The same below this many times what chance gives. Lines with no reflections reach about 1.
_ABOVE_CHANCE = 1.5
#: A sample is muted where NMO stretches it by more than this factor.
_MOST_STRETCH = 1.35
#: The velocities tried, as multiples of the ray to the far corner of the usual gather.
_TRIED = np.geomspace(0.5, 40, 72)
#: The velocity spectrum is made from about this many samples, and smoothed over this share of time.
_SPECTRUM_SAMPLES, _SMOOTHING = 400_000, 0.08
#: Where the peaks have under this share of the greatest weight, nearby times give the velocity.
_FAINT = 0.01
#: Traces that are moved out at once.
_BATCH = 256


class Verdict(NamedTuple):
    #: In dB, and as a share. They are NaN if the stack is too poor to judge by.
    snr_before: float
    snr_after: float
    share_removed: float
    #: Of the bin that the usual trace lies in.
    fold: int

    def is_harmed(self) -> bool:
        return self.share_removed >= MUCH_REMOVED or self.snr_after < self.snr_before - _LEAST_FALL

    def is_judged(self) -> bool:
        return not np.isnan(self.share_removed)

    def sentence(self) -> str:
        if self.fold < LEAST_FOLD:
            return (
                f"the stack cannot judge the filter: a fold of {self.fold} is too low to judge by"
            )
        if not self.is_judged():
            return (
                "the stack cannot judge the filter: the input's near and far offsets share too "
                "little to show any reflections"
            )
        return (
            f"the stack's SNR goes from {self.snr_before:.1f} to {self.snr_after:.1f} dB, and "
            f"{max(100 * self.share_removed, 0):.0f} % of the stack is in the removed part"
        )


class BruteStack(NamedTuple):
    #: (2, bin, time): of the input and of the output.
    stacks: Array
    #: (2, velocity, time): the velocity spectra of both, at the velocities `tried`.
    spectra: Array
    tried: Array
    #: By time, the function that was used.
    velocities: Array
    verdict: Verdict


def brute_stack(held: Held, times: Array, given: Array | None) -> BruteStack:
    """Return the stacks at these times, with the `given` velocities or else with the input's."""
    folds = np.bincount(held.bins)
    tried = np.quantile(np.abs(held.offsets), 0.95) / (times[-1] - min(times[0], 0)) * _TRIED + TINY
    some = _some(held, folds, len(times))
    spectra = _spectra(some, times, tried)
    worst = _ridge(-spectra[0], tried)
    chance = -_correlation(*_halves(some, some.samples[:, :1].astype("f"), times, worst))
    velocities = _ridge(spectra[0], tried) if given is None else given
    # The SNR comes from two more stacks, each under its own AGC as a processor would make it.
    halves = np.zeros((2 * len(folds), 4, len(times)), "f")
    for first in range(0, len(held.bins), _BATCH):
        part = held.part(np.arange(first, min(first + _BATCH, len(held.bins))))
        traces = part.samples.astype("f")
        traces = np.concatenate([traces, traces * agc_gain(traces)], axis=1)
        groups, sums = _summed(part, _moved_out(traces, part, times, velocities))
        halves[groups] += sums
    parts = halves.swapaxes(0, 1).reshape(4, len(folds), 2, -1)
    # Repeated blows at one source add nothing to the fold.
    distinct = np.unique(held.bins + 1j * held.offsets).real.astype(int)
    fold = np.median(np.bincount(distinct)[distinct])
    counts = np.bincount(2 * held.bins + held.halves, minlength=len(halves))
    has_both = counts.reshape(-1, 2).all(axis=1)
    verdict = _verdict(parts[:, has_both], int(fold) if has_both.any() else 1, chance)
    stacks = parts[:2].sum(axis=2) / np.sqrt(folds)[:, None]
    return BruteStack(stacks, spectra, tried, velocities, verdict)


def _verdict(parts: Array, fold: int, chance: float) -> Verdict:
    """Return the verdict of (bin, half, time) stacks: input and output, and both gained again."""
    before, removed = parts[0], parts[0] - parts[1]
    correlations = [_correlation(*each.swapaxes(0, 1)) for each in parts[2:]]
    if fold < LEAST_FOLD or correlations[0] < max(_LEAST_CORRELATION, _ABOVE_CHANCE * chance):
        return Verdict(np.nan, np.nan, np.nan, fold)
    likeness = np.clip(correlations, 1e-3, 1 - 1e-6)
    snr_before, snr_after = (10 * np.log10(2 * likeness / (1 - likeness))).tolist()
    share = np.sum(before * removed[:, ::-1]) / np.sum(before * before[:, ::-1])
    return Verdict(snr_before, snr_after, float(share), fold)


def _correlation(a: Array, b: Array) -> float:
    cross, of_a, of_b = (np.sum(each, dtype=float) for each in (a * b, a * a, b * b))
    return float(cross / np.sqrt(of_a * of_b + TINY))


def _halves(
    held: Held, traces: Array, times: Array, velocities: Array | float
) -> tuple[Array, Array]:
    """Return the stacks a and b of (trace, any, time) samples, in the bins that have both."""
    groups, sums = _summed(held, _moved_out(traces, held, times, velocities))
    pairs = np.flatnonzero((np.diff(groups) == 1) & (groups[:-1] % 2 == 0))
    return sums[pairs], sums[pairs + 1]


def _some(held: Held, folds: Array, length: int) -> Held:
    """Return whole gathers of high fold, from all along the line, for the velocity spectrum."""
    full = np.flatnonzero(folds >= np.median(folds[held.bins]) / 2)
    step = -(-int(folds[full].sum()) * length // _SPECTRUM_SAMPLES)
    return held.part(np.isin(held.bins, full[min(step, len(full)) // 2 :: step]))


def _spectra(held: Held, times: Array, tried: Array) -> Array:
    """Return the smoothed product of the two halves' stacks, for the input and for the output."""
    traces = held.samples.astype("f")
    traces[:, 1] *= agc_gain(traces[:, 1])
    spectra = np.zeros((2, len(tried), len(times)), "f")
    for at, velocity in enumerate(tried):
        spectra[:, at] = np.einsum("bkt,bkt->kt", *_halves(held, traces, times, velocity))
    return smooth(smooth(spectra, round(_SMOOTHING * len(times))), 1, 1)


def _ridge(spectrum: Array, tried: Array) -> Array:
    """Return the best velocity at each time, smoothed so that clear peaks count most."""
    weights = np.maximum(spectrum.max(axis=0), 0).astype(float) ** 2 + TINY
    radius, logs = round(_SMOOTHING * spectrum.shape[1]), np.log(tried[spectrum.argmax(axis=0)])
    total = smooth(weights, radius)
    clear = np.flatnonzero(total >= _FAINT * total.max())
    ridge = (smooth(weights * logs, radius) / total)[clear]
    return np.exp(np.interp(np.arange(len(total)), clear, ridge))


def _moved_out(traces: Array, held: Held, times: Array, velocities: Array | float) -> Array:
    """Return (trace, any, time) samples after NMO to the nearest sample, with a stretch mute."""
    # Many traces share an offset and a start, and so share their moveout.
    cases, of_trace = np.unique(np.abs(held.offsets) + 1j * held.starts, return_inverse=True)
    arrivals = np.hypot(times, cases.real[:, None] / velocities)
    at = np.rint((arrivals - cases.imag[:, None]) / (times[1] - times[0])).astype(np.intp)
    is_kept = (arrivals < _MOST_STRETCH * times) & (at >= 0) & (at < len(times))
    rows = len(times) * np.arange(traces.shape[0] * traces.shape[1]).reshape(len(traces), -1, 1)
    return traces.take(rows + (at * is_kept)[of_trace, None]) * is_kept[of_trace, None]


def _summed(held: Held, traces: Array) -> tuple[Array, Array]:
    """Return each half of a bin that has traces, as 2 bin + half, and the sum of its traces."""
    groups, starts = np.unique(2 * held.bins + held.halves, return_index=True)
    return groups, np.add.reduceat(traces, starts, axis=0)
