"""The phase of a deconvolution: that which gives the whitened traces the least Lp norm.

A wavelet's phase is a sum of terms c[k] sin(k w), over its cepstrum c. Minimum phase takes all the
terms with one sign, and a mixed phase reverses some. Minimum phase is taken if no rotation has
a lower norm. Else the best rotation's first terms are set free. The paper's filter competes too.

The norm is blind to the sign. A minimum-phase wavelet's first lobe keeps its sign and its time, as
does the strongest lobe of a rotated one.

On dense reflectivity the norm hardly depends on the phase, and a least norm is then chance. So the
phase is only changed if that lowers the norm on nearly all stretches of the traces.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, local_power, power_of

#: Rotations tried, in radians. 180 degrees only flips the polarity.
_ROTATIONS = np.radians(np.arange(-80, 91, 10))
#: Cepstral terms that are set free. Tuned. Within a seismic band, the first two are mostly a
#: delay, to which the norm is blind.
_TERMS = range(3, 9)
#: The norm is compared on this many stretches, and must fall by this many standard errors.
_STRETCHES, SIGNIFICANCE = 16, 2.6
#: A fall of this share needs half as many. Tuned.
_LARGE_FALL = 0.03
#: The paper's filter must lower the norm to this share of the best other. Tuned.
_FAR_LOWER = 0.93
#: Sparseness is judged against the level over this many samples to each side.
_LEVEL_RADIUS = 400
#: Bounds on the work. A mixed phase needs several steps for each of its terms.
_MOST_TRACES, _MOST_STEPS = 48, 14
#: The range of a recording, 80 dB.
_DEEPEST = 1e-8


def sparsest_phase(
    spectra: Array, wavelet_power: Array | None, paper: Array, p: float
) -> tuple[Array, str]:
    """Return the phase shift for whitened (trace, bin) spectra, and the name of its kind.

    With no `wavelet_power`, only the phase of the `paper`'s response is tried.
    """
    norm = _Norm(spectra, p)
    kept = np.zeros(spectra.shape[1])
    best, kind = kept, "kept"
    if wavelet_power is not None:
        rotation = kept + min(_ROTATIONS, key=lambda angle: norm.of(kept + angle).sum())
        shift, name = -minimum_phase(wavelet_power), "minimum"
        if norm.of(shift).sum() >= norm.of(rotation).sum():
            freed = norm.descend(rotation)
            is_mixed = norm.is_lower(freed, rotation)
            shift, name = (freed, "mixed") if is_mixed else (rotation, "rotated")
        if norm.is_lower(shift, kept) or norm.is_lower(rotation, kept):
            amplitude = np.sqrt(power_of(spectra).mean(axis=0) * wavelet_power)
            best, kind = shift + advance(amplitude * np.exp(1j * shift)), name
    # The paper's filter may bring a delay of its own, so it must win by far.
    is_far_lower = norm.of(np.angle(paper)).sum() < _FAR_LOWER * norm.of(best).sum()
    return (np.angle(paper), "mixed") if is_far_lower else (best, kind)


def norm_changes(spectra: Array, others: Array, p: float) -> Array:
    """Return by how much each trace's norm is higher in these (trace, bin) spectra."""
    return np.subtract(*(_Norm(each, p).of(np.zeros(1)) for each in (spectra, others)))


def advance(spectrum: Array) -> Array:
    """Return the phase shift, of whole samples, that brings this spectrum's peak to time 0.

    It keeps a filter from moving the reflections.
    """
    return fourier.irfft(spectrum).argmax() * np.linspace(0, np.pi, len(spectrum))


def minimum_phase(power: Array) -> Array:
    """Return the minimum phase of a power spectrum, by folding its cepstrum (Kolmogorov)."""
    cepstrum = fourier.irfft(np.log(power + _DEEPEST * power.max()) / 2)
    half = len(cepstrum) // 2
    cepstrum[1:half] *= 2
    cepstrum[half + 1 :] = 0
    return fourier.rfft(cepstrum).imag


class _Norm:
    def __init__(self, spectra: Array, p: float) -> None:
        spectra = spectra[:: -(-len(spectra) // _MOST_TRACES)]
        traces = fourier.irfft(spectra)
        level = local_power(traces, _LEVEL_RADIUS).mean(axis=0)
        # Strong and weak parts of the record count alike.
        self._gain = (1 / np.sqrt(level + 0.05 * level.mean() + TINY)).astype("f")
        self._spectra, self._p = spectra.astype("F"), p
        self._ends = np.linspace(0, traces.shape[1], _STRETCHES, endpoint=False).astype(int)

    def _traces(self, shift: Array) -> tuple[Array, Array]:
        spectra = self._spectra * np.exp(1j * shift).astype("F")
        return spectra, fourier.irfft(spectra) * self._gain

    def of(self, shift: Array) -> Array:
        """Return the sum of |sample|^p on each stretch, for traces of unit RMS."""
        squares = np.square(self._traces(shift)[1])
        sizes = (squares / (squares.mean() + TINY)) ** (self._p / 2)
        return np.add.reduceat(sizes.sum(axis=0, dtype=float), self._ends)

    def is_lower(self, shift: Array, other: Array) -> bool:
        before = self.of(other)
        change = self.of(shift) - before
        errors = SIGNIFICANCE / (1 - min(change.sum() / before.sum(), 0) / _LARGE_FALL)
        return bool(change.mean() * np.sqrt(len(change)) < -errors * change.std(ddof=1) - 1e-6)

    def descend(self, start: Array) -> Array:
        """Return the shift of least norm, with a rotation and the cepstral terms set free."""
        from scipy.optimize import minimize

        omega = np.linspace(0, np.pi, len(start))
        terms = np.vstack([np.ones_like(omega), np.sin(np.array(_TERMS)[:, None] * omega)])

        def cost_and_gradient(weights: Array) -> tuple[float, Array]:
            cost, slope = self._log_and_slope(start + weights @ terms)
            return cost, terms @ slope

        options = {"maxiter": _MOST_STEPS}
        best = minimize(cost_and_gradient, 0 * terms[:, 0], (), "L-BFGS-B", True, options=options)
        return start + best.x @ terms

    def _log_and_slope(self, shift: Array) -> tuple[float, Array]:
        """Return the log of the norm, and its derivative by the phase shift at each bin."""
        spectra, traces = self._traces(shift)
        squares = np.square(traces) + _DEEPEST
        sizes = squares ** (self._p / 2 - 1)
        total = (sizes * squares).sum(dtype=float)
        pull = fourier.rfft(self._p * sizes * traces * self._gain)
        slope = (1j * spectra * pull.conj()).real.sum(axis=0) * 2 / traces.shape[1]
        return float(np.log(total)), slope / total
