"""Filtering along time, and a shorter time axis that just holds a band."""

import math

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.prediction import continued
from eigenseis.dsp.windows import ramp
from eigenseis.threads import parallel_map, spans


def filtered(values: Array, response: Array, size: int, new_size: int | None = None) -> Array:
    """Return the values after a circular filter, resampled if `new_size` differs.

    `response` is by bin, or by trace and bin.
    """
    new_size = new_size or size
    traces = values.reshape(-1, values.shape[-1])
    out = np.empty((len(traces), new_size), np.float32)
    response = response * math.sqrt(new_size / size)
    response = response.astype("F" if response.dtype.kind == "c" else "f")
    response = np.broadcast_to(response, (len(traces), response.shape[-1]))

    def work(span: slice) -> None:
        spectra = fourier.rfft(traces[span], size, norm="ortho")[:, : response.shape[1]]
        out[span] = fourier.irfft(spectra * response[span], new_size, norm="ortho")

    parallel_map(work, spans(len(traces), (1 << 17) // size))
    return out.reshape(*values.shape[:-1], new_size)


def low_passed(values: Array, top: float) -> Array:
    """Return the values below `top` cycles a sample, with a taper over the last tenth of the band.

    The traces are continued by prediction, so that their ends do not ring.
    """
    if top >= 0.5:
        return values
    traces, length = values.reshape(-1, values.shape[-1]), values.shape[-1]
    margin, spacing = min(math.ceil(6 / top), length), max(int(0.2 / top), 1)
    fade = ramp(np.arange(margin, 0, -1) / margin).astype("f")
    before, after = (continued(each, margin, spacing) * fade for each in (traces[:, ::-1], traces))
    size = fourier.next_fast_len(length + 3 * margin, real=True)
    response = ramp(10 * (1 - np.fft.rfftfreq(size) / top))
    out = filtered(np.concatenate([before[:, ::-1], traces, after], axis=1), response, size)
    return out[:, margin : margin + length].reshape(values.shape)


class Resampling:
    """Up to `top` cycles a sample. Traces are mirrored at both ends, so that they do not ring."""

    def __init__(self, length: int, top: float) -> None:
        top = max(top, min(16 / length, 0.5))
        self._length, self._before = length, min(math.ceil(3 / top), length - 1)
        self._fine = fourier.next_fast_len(length + 2 * self._before, real=True)
        needed = fourier.next_fast_len(math.ceil(2 * top * self._fine), real=True)
        self.size = min(needed, self._fine)
        self.ratio = self.size / self._fine
        bins = np.arange(self.size // 2 + 1)
        #: In cycles a sample of the original axis.
        self.frequencies = bins / self._fine
        self._gain = ramp(10 * (1 - bins / bins[-1])) if self.ratio < 1 else np.ones(len(bins))
        margins = self._before, self._fine - length - self._before
        self._sources = np.pad(np.arange(length), margins, "reflect")

    def down(self, values: Array) -> Array:
        return filtered(values.take(self._sources, -1), self._gain, self._fine, self.size)

    def nearest(self, values: Array) -> Array:
        places = (np.arange(self.size) / self.ratio).round().astype(int)
        return values.take(self._sources[places], -1)

    def up(self, values: Array) -> Array:
        fine = filtered(values, np.ones(self.size // 2 + 1), self.size, self._fine)
        return fine[..., self._before : self._before + self._length]
