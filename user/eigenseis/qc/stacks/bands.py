"""Scores of several versions of a line that neither a band-pass nor an AGC changes.

Each trace is split into half-octave bands, and each band gets its own AGC before the stack. That
undoes any gain in time or in frequency. As in `brute`, the near and the far half of each midpoint
stack to a and b, and c is their correlation. With the raw line as version 0:

    SNR           = 2 c / (1 - c),  for the mean c of the bands that hold signal
    share removed = 1 - |a[0] . b| / |a[0] . b[0]|,  where that is above 0

The share is taken for each band, half and quarter of the record, and weighted by the raw signal.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, local_power, power_of, smooth
from eigenseis.qc.stacks.brute import half_stacks, has_both_halves, snr_of
from eigenseis.qc.stacks.line import AGC_SHARE, Held

#: The bands run from this many cycles in the record, up to this share of the sampling frequency.
_FEWEST_CYCLES, _HIGHEST = 8, 0.4
#: A band that lies this far below a version's others was cut on purpose: -10 dB. The next
#: band lies on the slope of that cut if it is down by 3 dB.
_CUT, _SLOPE = 0.1, 0.5
#: A correlation that is higher by this much shows that noise was taken, and not a band.
_GAINED = 0.05
_QUARTERS = 4


class Scores(NamedTuple):
    """By version."""

    snr: Array
    share_removed: Array
    #: The share of the signal that lies in bands which it has cut, and which it is not judged on.
    share_cut: Array


def scores_of(held: Held, times: Array, velocities: Array) -> Scores:
    length, size = len(times), fourier.next_fast_len(len(times) * 5 // 4)
    some = held.samples[:: max(len(held.samples) // 256, 1)].astype("f")
    power = smooth(power_of(fourier.rfft(some, size)).mean(axis=0), 2) + TINY
    octaves = np.log2(np.maximum(np.arange(power.shape[1]), 0.5) / size)
    centres = np.arange(np.log2(_HIGHEST) - 0.5, np.log2(min(_FEWEST_CYCLES / length, 0.2)), -0.5)
    windows = np.cos(np.pi * np.clip(octaves - centres[:, None], -0.5, 0.5))
    has_both, likeness, kept, signal = has_both_halves(held), [], [], []
    for window in windows:
        stacks = half_stacks(
            held, times, velocities, partial(_band, (window / np.sqrt(power)).astype("f"), size)
        )
        a, b = stacks[:, has_both].transpose(2, 0, 1, 3)
        cross, of_a, of_b = (
            each.sum(axis=(1, 2)) for each in ((a * b.conj()).real, power_of(a), power_of(b))
        )
        likeness.append(cross / np.sqrt(of_a * of_b + TINY))
        # (half, version, quarter): each half of each version against the raw line's other half.
        products = np.array([(a * b[0].conj()).sum(axis=1), (b * a[0].conj()).sum(axis=1)])
        products = np.add.reduceat(products, length * np.arange(_QUARTERS) // _QUARTERS, axis=2)
        kept.append(np.minimum(np.abs(products) / (np.abs(products[:, :1]) + TINY), 1))
        signal.append(
            np.maximum(products[:, :1].real, 0)
            * max(likeness[-1][0], 0)
            / np.sqrt(of_a[0] * of_b[0] + TINY)
        )

    by_band, levels = np.array(likeness), _levels(some, windows, size)
    levels /= levels.max(axis=0)
    is_cut = np.pad(levels < _CUT, ((1, 1), (0, 0)))
    is_cut = is_cut[1:-1] | ((is_cut[2:] | is_cut[:-2]) & (levels < _SLOPE))
    is_cut &= by_band < by_band[:, :1] + _GAINED
    weights = np.maximum(by_band.max(axis=1), 0) ** 2 + TINY
    judged = np.array(signal) * ~is_cut[:, None, :, None]
    return Scores(
        snr_of(np.average(np.where(is_cut, by_band[:, :1], by_band), 0, weights)),
        ((1 - np.array(kept)) * judged).sum(axis=(0, 1, 3)) / (judged.sum(axis=(0, 1, 3)) + TINY),
        np.average(is_cut, 0, weights),
    )


def _levels(traces: Array, windows: Array, size: int) -> Array:
    """Return the (band, version) power over the raw line's, at the times that the version keeps."""
    envelopes = np.sqrt(local_power(traces, AGC_SHARE * traces.shape[-1] / 2))
    own, raw = (
        power_of(fourier.rfft(each, size)).mean(axis=0) + TINY
        for each in (traces, traces[:, :1] * envelopes)
    )
    return np.exp(windows @ np.log(own / raw).T / windows.sum(axis=1, keepdims=True))


def _band(response: Array, size: int, traces: Array) -> Array:
    """Return the analytic signal of (trace, version, time) samples in one band, under AGC."""
    length = traces.shape[-1]
    band = fourier.ifft(fourier.rfft(traces, size) * response, size)[..., :length]
    power = local_power(np.abs(band), AGC_SHARE * length)
    return band / np.sqrt(power + 1e-6 * power.mean(axis=(0, 2), keepdims=True) + TINY)
