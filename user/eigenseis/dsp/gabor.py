"""The transform of Gabor (1946): spectra of overlapping Hann windows along time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.prediction import continued
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import hann, phasor

#: Windows over each sample. With four, the squares of Hann tapers add up to a constant.
_OVERLAP = 4
#: So the prediction filter spans half a window.
_TAPS_IN_WINDOW = 32
#: Up to this many bins, a matrix product is quicker than the FFT.
_FEW_BINS = 32
_ALL = slice(None)


def frame_spectra(traces: Array, size: int, starts: Array | slice, bins: slice = _ALL) -> Array:
    """Return by (trace, frame, bin) the orthonormal transform of hann[t] d[start + t]."""
    frames = sliding_window_view(traces, size, 1)[:, starts]
    wanted = np.arange(size // 2 + 1)[bins]
    if len(wanted) > _FEW_BINS:
        return fourier.rfft(frames * hann(size), norm="ortho")[..., bins].astype("F")
    waves = phasor(-2 * np.pi / size * (np.arange(size)[:, None] * wanted % size))
    waves *= hann(size)[:, None] / np.sqrt(size)
    return (frames.astype("f", copy=False) @ waves.view("f")).view("F")


def short_spectra(traces: Array, size: int) -> Array:
    """Return the spectra of frames at `tile_starts`, scaled so that white noise keeps its power."""
    cells = frame_spectra(traces, size, tile_starts(traces.shape[1], size))
    return cells / np.sqrt(np.square(hann(size)).mean())


class Gabor:
    """For filtering, with an inverse. Frames are centred on every `hop`-th sample."""

    def __init__(self, length: int, window: float) -> None:
        self.hop = fourier.next_fast_len(max(round(window / _OVERLAP), 2), real=True)
        self.window, self._length = _OVERLAP * self.hop, length
        #: The frames' centres, in samples.
        self.centres = self.hop * np.arange(-1, (length - 1) // self.hop + 3)
        self._lead = self.window // 2 + self.hop

    def forward(self, traces: Array, bins: int | None = None) -> Array:
        size = (len(self.centres) - 1) * self.hop + self.window
        # Zeros would make a step at each end, and spread a strong wave over all frequencies.
        spacing = max(self.window // _TAPS_IN_WINDOW, 1)
        before = continued(traces[:, ::-1], self._lead, spacing)[:, ::-1]
        after = continued(traces, size - self._lead - self._length, spacing)
        padded = np.concatenate([before, traces, after], axis=1)
        return frame_spectra(padded, self.window, slice(None, None, self.hop), slice(bins))

    def inverse(self, cells: Array) -> Array:
        """Return the traces of these cells. Bins above those given count as zero."""
        taper = hann(self.window)
        frames = fourier.irfft(cells, self.window, norm="ortho")
        frames *= taper * (self.hop / np.square(taper).sum())
        count = frames.shape[1]
        sums = np.zeros((len(cells), count + _OVERLAP - 1, self.hop), np.float32)
        for part in range(_OVERLAP):
            sums[:, part : part + count] += frames[..., part * self.hop : (part + 1) * self.hop]
        return sums.reshape(len(cells), -1)[:, self._lead : self._lead + self._length]
