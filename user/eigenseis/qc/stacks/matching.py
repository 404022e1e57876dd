"""A flow's output, brought to the phase and the gain of the raw line.

A causal band-pass or a delay turns the phase of all traces:

    phase(f) = angle of the sum over the traces of  output(f) conj(raw(f))

Left in, it would pass for signal that was removed, and for traces that were reversed.
"""

from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, phasor, smooth
from eigenseis.qc.stacks.line import agc_gain
from eigenseis.survey.line.pairing import with_polarity_of

#: A flow has turned the phase if the mean cosine of that is below this: about 25 degrees.
_IN_PHASE = 0.9
#: The radius of the smoothing, in frequency samples. More would blur a steep filter's phase.
_RADIUS = 2
#: A flow's gain is fitted over this share of the record, and so many traces to each side. It has
#: one if it is usually off by this factor.
_GAIN_SHARE, _GAIN_TRACES, _HAS_GAIN = 0.1, 4, 1.5


class Matching:
    """The phases of the flows are summed over the shots so far, so the line is read once."""

    def __init__(self, flows: int) -> None:
        self._cross: Array = np.zeros((flows, 1), "F")
        self.are_turned = np.zeros(flows, bool)

    def undone(self, flows: Sequence[Array], raw: Array) -> list[Array]:
        """Return each flow's traces of a shot, in the phase and the polarity of the raw traces."""
        length = raw.shape[1]
        size = fourier.next_fast_len(length * 5 // 4, real=True)
        of_raw = fourier.rfft(_evened(raw), size).conj()
        products = [(fourier.rfft(_evened(each), size) * of_raw).sum(axis=0) for each in flows]
        self._cross = self._cross + np.array(products)
        cross, out = smooth(self._cross, _RADIUS), list(flows)
        self.are_turned = cross.real.sum(axis=1) < _IN_PHASE * np.abs(cross).sum(axis=1)
        for at in np.flatnonzero(self.are_turned).tolist():
            spectra = fourier.rfft(flows[at], size) * phasor(-np.angle(cross[at]))
            out[at] = fourier.irfft(spectra, size)[:, :length]
        return [with_polarity_of(each, raw) for each in out]


def removed_part(raw: Array, flow: Array) -> Array:
    """Return the raw traces less the flow's, with any gain of the flow taken out."""
    # Strong noise that the flow has removed must not rule the fit.
    weights, (raw, flow) = agc_gain(raw / (np.abs(raw).max() or 1)), np.array([raw, flow], float)
    gain = np.vdot(raw * weights, flow) / (np.vdot(flow * weights, flow) + TINY)
    if 1 / _HAS_GAIN < gain < _HAS_GAIN:
        return raw - flow
    radius = round(_GAIN_SHARE * raw.shape[1])
    cross, power = smooth(smooth(np.array([raw, flow]) * flow * weights, radius), _GAIN_TRACES, 1)
    return raw - flow * np.maximum(cross, 0) / (power + 1e-300)


def _evened(traces: Array) -> Array:
    centred = traces - traces.mean(axis=1, keepdims=True)
    scaled = (centred / (np.abs(centred).max(axis=1, keepdims=True) + TINY)).astype("f")
    return scaled * agc_gain(scaled)
