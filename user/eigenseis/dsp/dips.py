"""Local dip, and neighbouring traces read along it.

A dip is the lag at which neighbours correlate best. Methods that have short-time spectra scan for
it with `lag_correlations`. `Steering` scans semblance in time instead, since it needs a dip for
every period, and a frame of a spectrum lasts several.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, interpolated, moving_quantile, phasor, smooth
from eigenseis.threads import parallel_map, spans

#: How many traces to each side a dip depends on.
HALO = 5
#: Traces over which a local dip, and a regional one, is a median. The second is tuned.
_LOCAL, _REGIONAL = 5, 13
#: Linear interpolation on this finer grid errs by under 2 % up to half of Nyquist.
_OVERSAMPLING = 4


def lag_correlations(cross_spectra: Array, omega: Array, lags: Array) -> Array:
    """Return Re sum of d[x + 1] d[x]* exp(i w lag) for each lag. It peaks at the delay."""
    waves = phasor(-lags[:, None] * omega).view("f")
    return np.ascontiguousarray(cross_spectra, "F").view("f") @ np.ascontiguousarray(waves.T)


def scaled_lag_correlations(cross_spectra: Array, omega: Array, step: Array, most: int) -> Array:
    """Return `lag_correlations` as (lag, ...), at -most to most times the step of each cell."""
    shifted = cross_spectra * phasor(-most * step[..., None] * omega)
    shift = phasor(step[..., None] * omega)
    correlations = np.empty((2 * most + 1, *step.shape), np.float32)
    for each in correlations:
        each[...] = shifted.real.sum(axis=-1)
        shifted *= shift
    return correlations


class Steering:
    """Dips are medians across the traces, so they run on through a fault and leave it showing."""

    def __init__(self, data: Array, period: float, is_regional: bool = False) -> None:
        self._traces = data.reshape(-1, data.shape[-1])
        self._width = data.shape[-2]
        cell = max(2, round(period))
        self._times = np.arange(0, data.shape[-1], cell) + (cell - 1) / 2
        #: Along each axis, the time by which an event has come later since the first trace.
        self._delays = []
        for axis in range(data.ndim - 1):
            delays = np.zeros((*data.shape[:-1], len(self._times)))
            if data.shape[axis] > 1:
                later = (slice(None),) * axis + (slice(1, None),)
                dips = _dips(data, axis, cell)
                dips = _regional(dips) if is_regional else moving_quantile(dips, _LOCAL, 0.5, 0)
                delays[later] = np.cumsum(np.moveaxis(dips, 0, axis), axis, float)
            self._delays.append(delays.reshape(len(self._traces), -1))

    def read(self, members: Array) -> Array:
        """Return (trace, member, time) samples: each member at the times that match the first."""
        length, own = self._traces.shape[1], members[:, :1]
        is_along = members // self._width == own // self._width
        along, across = (self._delays[at][members] - self._delays[at][own] for at in (-1, 0))
        shifts = np.where(is_along[..., None], along, across)[:, 1:].astype(np.float32)
        times = interpolated(shifts, self._times, length) + np.arange(length, dtype=np.float32)
        needed, rows = np.unique(members[:, 1:], return_inverse=True)
        fine = _oversampled(self._traces[needed])
        position = np.clip(times, 0, length - 1) * _OVERSAMPLING
        below = position.astype(np.intp)
        position -= below
        below += rows.reshape(*times.shape[:2], 1) * fine.shape[1]
        lower = fine.take(below)
        others = lower + position * (fine.take(below + 1) - lower)
        itself = self._traces[own]
        # An event that has left the record is known only from the trace itself.
        is_outside = (times < -0.25) | (times > length - 0.75)
        return np.concatenate([itself, np.where(is_outside, itself, others)], axis=1)


def _oversampled(traces: Array) -> Array:
    length = traces.shape[1]
    size = fourier.next_fast_len(length + 32, real=True)
    padded = np.pad(traces, ((0, 0), (16, size - length - 16)), "reflect", reflect_type="odd")
    padded[:, :16] *= np.linspace(0, 1, 16)
    padded[:, length + 16 :] *= np.linspace(1, 0, size - length - 16)
    spectra = fourier.rfft(padded, norm="ortho")
    lift = np.full(spectra.shape[1], np.sqrt(_OVERSAMPLING), np.float32)
    lift[-1] /= 2 - size % 2
    fine = fourier.irfft(spectra * lift, _OVERSAMPLING * size, norm="ortho")
    return np.ascontiguousarray(fine[:, 16 * _OVERSAMPLING :], np.float32)


def _dips(data: Array, axis: int, cell: int) -> Array:
    """Return the dip of each cell in samples a trace, along `axis`, which then comes first."""
    length, step = data.shape[-1], max(1, round(cell / 8))
    most = max(4, round(0.6 * cell / step))
    cells = -(-length // cell)
    margin = (most * step + 1) // 2
    pairs = np.moveaxis(data, axis, 0)
    scan = np.empty((2 * most + 1, len(pairs) - 1, *pairs.shape[1:-1], cells), np.float32)

    def correlate(span: slice) -> None:
        widths = [(0, 0)] * (data.ndim - 1) + [(margin, margin + cells * cell - length)]
        padded = np.pad(pairs[span.start : span.stop + 1], widths)

        def cut(rows: slice, shift: int) -> Array:
            part = padded[rows, ..., margin + shift : margin + shift + cells * cell]
            return part.reshape(*part.shape[:-1], cells, cell)

        for place, lag in enumerate(range(-most * step, most * step + 1, step)):
            first, second = cut(slice(None, -1), -(lag // 2)), cut(slice(1, None), lag - lag // 2)
            products = [(first, second), (first, first), (second, second)]
            cross, *energies = (smooth(np.einsum("...t,...t", *pair), 1) for pair in products)
            scan[place, span] = 2 * cross / (energies[0] + energies[1] + TINY)

    parallel_map(correlate, spans(len(pairs) - 1, (1 << 18) // pairs[0].size))
    for across in range(1, data.ndim):
        scan = smooth(scan, 2, across)
    return step * _peak(scan)


def _regional(dips: Array) -> Array:
    """Return the trend of the dips along the first axis. It is carried past the ends."""
    half = _REGIONAL // 2
    widths = [(half, half)] + [(0, 0)] * (dips.ndim - 1)
    padded = np.pad(smooth(dips, 1), widths, "reflect", reflect_type="odd")
    regional = smooth(moving_quantile(padded, _REGIONAL, 0.5, 0), 2, 0)[half:-half]
    return smooth(regional, 1, 1) if dips.ndim == 3 else regional


def _peak(scan: Array) -> Array:
    """Return the lag of the best correlation, from a cosine through three values."""
    most = len(scan) // 2
    lags = np.arange(1 - most, most, dtype=np.float32).reshape(-1, *[1] * (scan.ndim - 1))
    # Ties go to less dip.
    best = (scan[1:-1] - 0.15 * (lags / most) ** 2).argmax(axis=0)[None]
    before, at, after = (np.take_along_axis(scan, best + shift, 0)[0] for shift in range(3))
    at = np.maximum(at, 1e-6)
    omega = np.arccos(np.clip((before + after) / (2 * at), -0.99, 0.99))
    fraction = np.arctan2(after - before, 2 * at * np.sin(omega)) / omega
    return (best[0] + 1 - most + np.clip(fraction, -1, 1)).astype(np.float32)
