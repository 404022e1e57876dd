"""The phase by which a flow has turned all traces, as a causal band-pass or a delay does.

    phase(f) = angle of the sum over the traces of  output(f) conj(raw(f))

Left in, it would pass for signal that was removed, and for traces that were reversed.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, phasor, smooth
from eigenseis.qc.stacks.line import agc_gain

#: A flow has turned the phase if the mean cosine of that is below this: about 25 degrees.
_IN_PHASE = 0.9
#: The radius of the smoothing, in frequency samples. More would blur a steep filter's phase.
_RADIUS = 2


class Phase:
    """Of one flow. It is summed over the shots so far, so the line is read once."""

    def __init__(self) -> None:
        self._cross: Array | float = 0.0
        self.is_turned = False

    def undone(self, traces: Array, raw: Array) -> Array:
        """Return a shot's traces in the phase of its raw traces."""
        length = traces.shape[1]
        size = fourier.next_fast_len(length * 5 // 4, real=True)
        own, theirs = (fourier.rfft(_evened(each), size) for each in (traces, raw))
        self._cross = self._cross + (own * theirs.conj()).sum(axis=0)
        cross = smooth(self._cross.real, _RADIUS) + 1j * smooth(self._cross.imag, _RADIUS)
        self.is_turned = bool(cross.real.sum() < _IN_PHASE * np.abs(cross).sum())
        if not self.is_turned:
            return traces
        spectra = fourier.rfft(traces, size) * phasor(-np.angle(cross))
        return fourier.irfft(spectra, size)[:, :length]


def _evened(traces: Array) -> Array:
    centred = traces - traces.mean(axis=1, keepdims=True)
    scaled = (centred / (np.abs(centred).max(axis=1, keepdims=True) + TINY)).astype("f")
    return scaled * agc_gain(scaled)
