"""Brute stacks of the input and the output, and the verdict that they give on a filter.

At each midpoint, the nearer half of the offsets stacks to a and the farther half to b. Ground roll
repeats from shot to shot, but not from offset to offset, so the two share only the reflections:

    SNR of the stack = 2 c / (1 - c),   where c is the correlation of a and b
    share removed    = (a . removed b + b . removed a) / (2 a . b)

The velocities are those at which the input's a and b agree best. They owe nothing to the filter.
Some velocity always makes noise agree. The velocities at which a and b are most opposed show by how
much, since chance has either sign and reflections have one.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, ramp, smooth
from eigenseis.methods.shot_noise.gather import SLOWEST_NMO
from eigenseis.methods.traces.period import dominant_period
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
#: The first breaks last this many periods, and no more than this share of a record is muted.
FIRST_BREAKS, _MOST_MUTED = 2, 0.2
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
    #: By time, the function that was used, and whether reflections or the user gave it.
    velocities: Array
    is_founded: bool
    verdict: Verdict


class VelocityAnalysis:
    """The velocity spectrum of each version of a line."""

    def __init__(self, held: Held, times: Array) -> None:
        span = times[-1] - min(times[0], 0)
        self.tried = np.quantile(np.abs(held.offsets), 0.95) / span * _TRIED + TINY
        self._times, self._some = times, _some(held, np.bincount(held.bins), len(times))
        self._traces = self._some.samples.astype("f")
        self._traces[:, 1:] *= agc_gain(self._traces[:, 1:])
        products = [np.einsum("bkt,bkt->kt", *self._halves(self._traces, e)) for e in self.tried]
        radius = round(_SMOOTHING * len(times))
        #: (version, velocity, time): the smoothed product of the two halves' stacks.
        self.spectra = smooth(smooth(np.stack(products, axis=1), radius), 1, 1)

    def _halves(self, traces: Array, velocities: Array | float) -> tuple[Array, Array]:
        return halves(self._some, traces, self._times, velocities)

    def ridge(self, version: int, slowest: float = 0) -> tuple[Array, float, float]:
        """Return the best velocities, the halves' correlation along them, and what chance gives."""
        rows, traces = self.tried >= min(slowest, self.tried[-1]), self._traces[:, [version]]
        best, worst = (
            _ridge(sign * self.spectra[version, rows], self.tried[rows]) for sign in (1, -1)
        )
        return (
            best,
            correlation(*self._halves(traces, best)),
            -correlation(*self._halves(traces, worst)),
        )

    def of_reflections(self, signal: float) -> tuple[Array, bool]:
        """Return velocities that are not those of ground roll, and whether reflections give them.

        They come from the first version that shows any, and are else the `signal`'s velocity.
        """
        for version in range(len(self.spectra)):
            velocities, likeness, chance = self.ridge(version, SLOWEST_NMO * signal)
            if shows_signal(likeness, chance):
                return velocities, True
        return np.full_like(velocities, signal) if signal else velocities, False


def mute_first_breaks(held: Held, times: Array) -> None:
    """Mute the traces' start, where a head wave would stack like a reflection."""
    some = held.samples[:: max(len(held.bins) // _BATCH, 1), 0].astype("f")
    period = dominant_period(some) * (times[1] - times[0])
    end = min(FIRST_BREAKS * period, _MOST_MUTED * times[-1])
    for start in np.unique(held.starts):
        held.samples[held.starts == start] *= ramp((start + times - times[0] - end) / period + 0.5)


def shows_signal(likeness: float, chance: float) -> bool:
    return likeness >= max(_LEAST_CORRELATION, _ABOVE_CHANCE * chance)


def fold_of(held: Held) -> int:
    """Return the fold of the bin that the usual trace lies in. Repeated blows add nothing to it."""
    distinct = np.unique(held.bins + 1j * held.offsets).real.astype(int)
    return int(np.median(np.bincount(distinct)[distinct]))


def snr_of(likeness: Array | float) -> Array:
    """Return the SNR in dB of a stack whose halves have this correlation."""
    bounded = np.clip(likeness, 1e-3, 1 - 1e-6)
    return 10 * np.log10(2 * bounded / (1 - bounded))


def half_stacks(
    held: Held, times: Array, velocities: Array, prepared: Callable[[Array], Array]
) -> Array:
    """Return (any, bin, half, time) stacks of the `prepared` (trace, version, time) samples."""
    stacks: Array = np.empty(0)
    for first in range(0, len(held.bins), _BATCH):
        part = held.part(np.arange(first, min(first + _BATCH, len(held.bins))))
        groups, sums = _summed(
            part, _moved_out(prepared(part.samples.astype("f")), part, times, velocities)
        )
        if not first:
            stacks = np.zeros((2 * held.bins.max() + 2, *sums.shape[1:]), sums.dtype)
        stacks[groups] += sums
    return stacks.swapaxes(0, 1).reshape(stacks.shape[1], -1, 2, len(times))


def has_both_halves(held: Held) -> Array:
    counts = np.bincount(2 * held.bins + held.halves, minlength=2 * held.bins.max() + 2)
    return (counts[::2] > 0) & (counts[1::2] > 0)


def brute_stack(held: Held, times: Array, given: Array | None, signal: float) -> BruteStack:
    """Return the stacks at these times, with the `given` velocities or else with the data's.

    The verdict owes nothing to the `signal`'s velocity, which the filter may have got wrong.
    """

    def stacked(velocities: Array) -> Array:
        # The SNR comes from two more stacks, each under its own AGC as a processor would make it.
        return half_stacks(
            held, times, velocities, lambda e: np.concatenate([e, e * agc_gain(e)], 1)
        )

    mute_first_breaks(held, times)
    analysis, has_both = VelocityAnalysis(held, times), has_both_halves(held)
    velocities, _, chance = analysis.ridge(0)
    velocities, is_founded = velocities if given is None else given, True
    parts = stacked(velocities)
    verdict = _verdict(parts[:, has_both], fold_of(held) if has_both.any() else 1, chance)
    is_plain = verdict.is_judged() and (
        verdict.is_harmed() or velocities.min() >= SLOWEST_NMO * signal
    )
    if given is None and not is_plain:
        velocities, is_founded = analysis.of_reflections(signal)
        parts = stacked(velocities)
    stacks = parts[:2].sum(axis=2) / np.sqrt(np.bincount(held.bins))[:, None]
    return BruteStack(stacks, analysis.spectra, analysis.tried, velocities, is_founded, verdict)


def _verdict(parts: Array, fold: int, chance: float) -> Verdict:
    """Return the verdict of (bin, half, time) stacks: input and output, and both gained again."""
    before, removed = parts[0], parts[0] - parts[1]
    correlations = [correlation(*each.swapaxes(0, 1)) for each in parts[2:]]
    if fold < LEAST_FOLD or not shows_signal(correlations[0], chance):
        return Verdict(np.nan, np.nan, np.nan, fold)
    snr_before, snr_after = snr_of(np.array(correlations)).tolist()
    share = np.sum(before * removed[:, ::-1]) / np.sum(before * before[:, ::-1])
    return Verdict(snr_before, snr_after, float(share), fold)


def correlation(a: Array, b: Array) -> float:
    cross, of_a, of_b = (np.sum(each, dtype=float) for each in (a * b, a * a, b * b))
    return float(cross / np.sqrt(of_a * of_b + TINY))


def halves(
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
