"""The sum of repeated blows at one source point: a diversity stack (Embree 1968).

    sum = sum of w d / sum of w,    w = 1 / local power of the noise in d

Each blow d is first shifted and scaled onto the one that is most like the others. They then share
their signal, so the noise is d less the median of the blows. Two blows have no median: there, the
one with more power has more noise.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import TINY, local_power, phasor

#: A trigger is off by at most this share of the record, and the power's window is this share.
_MOST_SHIFT, _WINDOW = 0.3, 0.1
#: The blows are compared on this share of the traces: those on which they agree best.
_COMPARED = 0.3
#: A blow matches from this correlation on, and from this share of the usual one's. Tuned.
_MATCHES, _OF_USUAL = 0.4, 0.6


class Summed(NamedTuple):
    traces: Array
    #: By blow: its correlation with the others, whether it was used, and its lag in samples.
    likeness: Array
    is_used: Array
    lags: Array


def summed(blows: Array) -> Summed:
    """Return the sum of (blow, trace, time) samples, at the mean amplitude of those that match."""
    peak, length = np.abs(blows).max() or 1, blows.shape[2]
    blows = without_bias((blows / peak).astype("f"))
    size = fourier.next_fast_len(2 * length, real=True)
    spectra = fourier.rfft(blows, size)
    even = spectra / (np.linalg.norm(blows, axis=2, keepdims=True) + TINY)
    count = max(round(_COMPARED * blows.shape[1]), 1)
    strongest = np.argsort(np.median(np.abs(blows).max(axis=2), axis=0))[-count:]
    cross = np.einsum("axf,bxf->abf", even[:, strongest], even[:, strongest].conj()) / count
    # Four times as fine as the samples, since a hammer's pulse lasts only a few.
    lags = np.fft.fftfreq(4 * size, 1 / size)
    curves = 4 * fourier.irfft(cross, 4 * size) * (np.abs(lags) <= _MOST_SHIFT * length)
    best = np.abs(curves).argmax(axis=2)
    pairs = np.take_along_axis(curves, best[..., None], 2)[..., 0]
    model = int(pairs.sum(axis=1).round(6).argmax())
    likeness, others = pairs[:, model], np.delete(pairs[:, model], model)
    is_used = likeness >= max(_MATCHES, _OF_USUAL * np.median(others))
    is_used[model] = True
    late = lags[best[:, model]]
    late -= np.quantile(late[is_used], 0.5, method="nearest")
    shifts = phasor(2 * np.pi * np.fft.rfftfreq(size) * late[:, None, None])
    moved = fourier.irfft(spectra * shifts, size)[is_used, :, :length]
    ratios = moved[:, strongest].std(axis=2) / (blows[model, strongest].std(axis=1) + TINY)
    sizes = np.median(ratios, axis=1) * np.abs(likeness[is_used]) + TINY
    moved *= (sizes.mean() / sizes)[:, None, None]
    # A dead trace adds nothing, and neither does a record where it has been shifted off its end.
    times = np.arange(length) + late[is_used, None, None]
    is_live = blows[is_used].any(axis=2, keepdims=True) & (times > -1) & (times < length)
    noise = moved - np.median(moved, axis=0) if len(moved) > 2 else moved
    power = local_power(noise, _WINDOW * length).astype(float)
    weights = is_live / (power + 0.01 * power.mean(axis=0) + TINY)
    traces = peak * (weights * moved).sum(axis=0) / (weights.sum(axis=0) + 1e-300)
    return Summed(traces.astype("f"), likeness, is_used, late)
