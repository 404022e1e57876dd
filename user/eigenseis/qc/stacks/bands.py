"""The one measure of a stack, for the report, stderr, `chosen=True` and `compare`.

Each trace is split into half-octave bands, and each band gets its own AGC before the stack. So
neither a gain nor a band-pass changes the scores, and strong ground roll in one band cannot rule
them. As in `brute`, the near and the far half of each midpoint stack to a and b, and c is their
correlation. With the raw line as version 0:

    SNR           = 2 c / (1 - c),  for the mean c of the bands that hold signal
    share removed = 1 - |a[0] . b| / |a[0] . b[0]|,  where that is above 0

The share is taken for each band, half and quarter of the record, and weighted by the raw signal.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, local_power, power_of, smooth
from eigenseis.qc.stacks.brute import halves
from eigenseis.qc.stacks.line import AGC_SHARE, Held

#: The bands run from this many cycles in the record, up to this share of the sampling frequency.
_FEWEST_CYCLES, _HIGHEST = 8, 0.4
#: A band that lies this far below a version's others was cut on purpose: -10 dB. The next
#: band lies on the slope of that cut if it is down by 3 dB.
_CUT, _SLOPE = 0.1, 0.5
#: A correlation that is higher by this much shows that noise was taken, and not a band.
_GAINED = 0.05
_QUARTERS = 4
#: The scores are made from about so many samples.
_SAMPLES = 500_000
#: A band holds signal from this share of the best one's weight.
_HOLDS = 0.4
#: From this share of the stack on, a processor sees reflections in the removed part.
_MUCH_REMOVED = 0.1
#: In dB: the error of the SNR's estimate, and the most that noise alone scores.
_LEAST_FALL, _NO_SIGNAL = 0.3, -10
#: Below this fold, each half has too few traces to judge by.
_LEAST_FOLD = 4
#: Cutting more than this share of the signal's bands is no band-pass, but a mute.
_MUTE = 0.8


class Verdict(NamedTuple):
    #: In dB, and as a share. They are NaN if the stack is too poor to judge by.
    snr_before: float
    snr_after: float
    share_removed: float
    #: Of the bin that the usual trace lies in.
    fold: int
    #: The share of the signal that lies in bands which the flow has cut, and is not judged on.
    share_cut: float = 0.0

    def is_harmed(self) -> bool:
        # Close to the score of noise alone, the SNR is too unsure to fall.
        is_sure = self.is_judged() and self.snr_before > _NO_SIGNAL / 2
        has_fallen = is_sure and not self.snr_after >= self.snr_before - _LEAST_FALL
        return self.share_removed >= _MUCH_REMOVED or has_fallen

    def is_judged(self) -> bool:
        return not np.isnan(self.share_removed)

    def figures(self) -> tuple[str, str, str]:
        """Return the SNR before and after, and the share removed, as they are printed."""
        before, after = ("no signal" if np.isnan(e) else f"{e:.1f} dB" for e in self[:2])
        return before, after, f"{100 * self.share_removed:.0f} %" if self.is_judged() else "unknown"

    def sentence(self) -> str:
        if self.fold < _LEAST_FOLD:
            return f"the stack cannot judge the filter: a fold of {self.fold} is too low"
        before, after, share = self.figures()
        change = f"SNR goes from {before.removesuffix(' dB' * ('dB' in after))} to {after}"
        if self.is_judged():
            return f"the stack's {change}, and {share} of the stack is in the removed part"
        known = f"; its {change}" * (before != after)
        return f"the stack cannot judge the filter, as the input shows no reflections{known}"


def verdicts(
    held: Held, times: Array, velocities: Array, shows_signal: bool
) -> tuple[list[Verdict], tuple[float, float] | None]:
    """Return the verdict on each version but the raw one, and the band of the signal in Hz."""
    # Repeated blows add nothing to the fold.
    distinct = np.unique(held.bins + 1j * held.offsets).real.astype(int)
    fold = int(np.median(np.bincount(distinct)[distinct])) if held.halves.any() else 1
    if fold < _LEAST_FOLD:
        return [Verdict(np.nan, np.nan, np.nan, fold)] * (held.samples.shape[1] - 1), None
    snr, removed, cut, band = _scores(held.some(_SAMPLES), times, velocities)
    snr = np.where(snr > _NO_SIGNAL, snr, np.nan)
    removed = np.where(cut > _MUTE, np.maximum(removed, cut), removed)
    removed = removed if shows_signal and np.isfinite(snr[0]) else np.nan * removed
    rows = np.transpose([snr, removed, cut])[1:].tolist()
    return [Verdict(float(snr[0]), after, share, fold, lost) for after, share, lost in rows], band


def _scores(
    held: Held, times: Array, velocities: Array
) -> tuple[Array, Array, Array, tuple[float, float]]:
    length, size = len(times), fourier.next_fast_len(len(times) * 5 // 4)
    some, spectra = held.samples[:: len(held.bins) // 256 or 1], fourier.rfft(held.samples, size)
    power = smooth(power_of(fourier.rfft(some, size)).mean(axis=0), 2) + TINY
    octaves = np.log2(np.maximum(np.arange(power.shape[1]), 0.5) / size)
    centres = np.arange(np.log2(_HIGHEST) - 0.5, np.log2(min(_FEWEST_CYCLES / length, 0.2)), -0.5)
    windows = np.cos(np.pi * np.clip(octaves - centres[:, None], -0.5, 0.5))
    likeness, kept, signal = [], [], []
    for window in windows:
        band = fourier.ifft(spectra * (window / np.sqrt(power)).astype("f"), size)[..., :length]
        level = local_power(np.abs(band), AGC_SHARE * length)
        band /= np.sqrt(level + 1e-6 * level.mean(axis=(0, 2), keepdims=True) + TINY)
        a, b = (e.swapaxes(0, 1) for e in halves(held._replace(samples=band), times, velocities))
        cross, of_a, of_b = np.sum([(a * b.conj()).real, power_of(a), power_of(b)], axis=(2, 3))
        likeness.append(cross / np.sqrt(of_a * of_b + TINY))
        # (half, version, quarter): each half of each version against the raw line's other half.
        products = np.array([(a * b[0].conj()).sum(axis=1), (b * a[0].conj()).sum(axis=1)])
        products = np.add.reduceat(products, length * np.arange(_QUARTERS) // _QUARTERS, axis=2)
        kept.append(np.minimum(np.abs(products) / (np.abs(products[:, :1]) + TINY), 1))
        weight = max(likeness[-1][0], 0) / np.sqrt(of_a[0] * of_b[0] + TINY)
        signal.append(np.maximum(products[:, :1].real, 0) * weight)

    by_band, levels = np.array(likeness), _levels(some, windows, size)
    levels /= levels.max(axis=0)
    is_cut = np.pad(levels < _CUT, ((1, 1), (0, 0)))
    is_cut = is_cut[1:-1] | ((is_cut[2:] | is_cut[:-2]) & (levels < _SLOPE))
    is_cut &= by_band < by_band[:, :1] + _GAINED
    weights = np.maximum(by_band.max(axis=1), 0) ** 2 + TINY
    judged = np.array(signal) * ~is_cut[:, None, :, None]
    mean = np.average(np.where(is_cut, by_band[:, :1], by_band), 0, weights).clip(1e-3, 1 - 1e-6)
    removed, whole = np.sum([(1 - np.array(kept)) * judged, judged], axis=(1, 2, 4))
    holding = centres[weights >= _HOLDS * weights.max()]
    low, high = 2 ** np.array([holding.min() - 0.25, holding.max() + 0.25]) / (times[1] - times[0])
    snr = 10 * np.log10(2 * mean / (1 - mean))
    return snr, removed / (whole + TINY), np.average(is_cut, 0, weights), (low, high)


def _levels(traces: Array, windows: Array, size: int) -> Array:
    """Return the (band, version) power over the raw line's, at the times that the version keeps."""
    envelopes = np.sqrt(local_power(traces, AGC_SHARE * traces.shape[-1] / 2))
    both = np.array([traces, traces[:, :1] * envelopes])
    own, raw = power_of(fourier.rfft(both, size)).mean(axis=1) + TINY
    return np.exp(windows @ np.log(own / raw).T / windows.sum(axis=1, keepdims=True))
