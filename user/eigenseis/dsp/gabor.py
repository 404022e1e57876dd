"""The transform of Gabor (1946): spectra of overlapping Hann windows along time."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.prediction import continued
from eigenseis.dsp.windows import fast_length, hann

#: Windows over each sample. With four, the squares of Hann tapers add up to a constant.
_OVERLAP = 4
#: So the prediction filter spans half a window.
_TAPS_IN_WINDOW = 32


class Gabor:
    """Cells are (trace, frame, bin). Frames are centred on every `hop`-th sample from the first."""

    def __init__(self, length: int, window: float) -> None:
        self.hop = fast_length(max(round(window / _OVERLAP), 2))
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
        frames = sliding_window_view(padded, self.window, axis=1)[:, :: self.hop]
        return np.fft.rfft(frames * hann(self.window), norm="ortho")[..., :bins].astype("F")

    def inverse(self, cells: Array) -> Array:
        """Bins above those given count as zero."""
        taper = hann(self.window)
        frames = np.fft.irfft(cells, self.window, norm="ortho")
        frames *= taper * (self.hop / np.square(taper).sum())
        count = frames.shape[1]
        sums = np.zeros((len(cells), count + _OVERLAP - 1, self.hop), np.float32)
        for part in range(_OVERLAP):
            sums[:, part : part + count] += frames[..., part * self.hop : (part + 1) * self.hop]
        return sums.reshape(len(cells), -1)[:, self._lead : self._lead + self._length]
