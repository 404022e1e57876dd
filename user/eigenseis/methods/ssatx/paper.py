"""SSA frequency filtering, trace by trace (Rekapalli et al. 2014)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.linalg.eigen import decompose, projector
from eigenseis.linalg.hankel import lag_covariance, reconstruct
from eigenseis.threads import parallel_map, spans

#: So a triplet's frequency is read to an eighth of its window's resolution.
PERIODOGRAM_PADDING = 8
#: In cycles a sample. Past it, screening the vectors costs as much as their periodograms.
_WIDEST_SCREENED_BAND = 0.15

#: From the (trace, triplet) eigenvalues and the traces, a weight for each triplet.
Weighting = Callable[[Array, Array], Array]


class TripletChoice(NamedTuple):
    """Which eigentriplets to keep. One of the three is given."""

    band: tuple[float, float] | None = None  # cycles a sample
    indices: tuple[int, int] | None = None  # from 1
    weighting: Weighting | None = None


def filter_traces(
    traces: Array, window: int, choice: TripletChoice, wants_spectrum: bool = False
) -> tuple[Array, Array]:
    """Return the filtered traces, and (trace, 2, window) singular values and frequencies."""
    out = np.empty_like(traces)
    spectrum = np.zeros((len(traces), 2, window * wants_spectrum))
    # A limit that falls on a periodogram bin includes it, whatever the rounding.
    low, high = np.multiply(choice.band or (0, 0.5), (1 - 1e-7, 1 + 1e-7))
    waves = _band_waves(window, low, high) if choice.band and not wants_spectrum else None
    first, last = choice.indices or (1, window)

    def work(rows: slice) -> None:
        peaks = np.abs(traces[rows]).max(axis=1, keepdims=True) + np.finfo("f").tiny
        # Single precision would mix triplets that are close, and move some across a band's edge.
        series = np.divide(traces[rows], peaks, dtype=float)
        values, vectors = decompose(lag_covariance(series, window))
        weights = choice.weighting(values, series) if choice.weighting else np.ones_like(values)
        weights[:, : first - 1] = weights[:, last:] = 0
        if choice.band or wants_spectrum:
            frequencies = np.where(values[:, :1] > 0, _peak_frequencies(vectors, waves), 0)
            weights *= (frequencies >= low) & (frequencies <= high)
        if wants_spectrum:
            spectrum[rows] = np.stack([peaks * np.sqrt(values), frequencies], axis=1)
        used = weights.any(axis=0)
        out[rows] = peaks * reconstruct(series, projector(vectors[..., used], weights[:, used]))

    most = min((1 << 18) // window**2, (1 << 16) // traces.shape[1])
    parallel_map(work, spans(len(traces), most))
    return out, spectrum


def _band_waves(window: int, low: float, high: float) -> Array | None:
    """Return a cosine and a sine column for each bin of a band, or None if it is too wide."""
    if high - low > _WIDEST_SCREENED_BAND:
        return None
    bins = np.fft.rfftfreq(PERIODOGRAM_PADDING * window)
    phases = 2 * np.pi * np.outer(np.arange(window), bins[(bins >= low) & (bins <= high)])
    return np.exp(1j * phases).astype(np.complex64).view(np.float32)


def _peak_frequencies(vectors: Array, waves: Array | None) -> Array:
    """Return each vector's peak frequency.

    Given the `waves` of a band, it is infinite for a vector that cannot peak there.
    """
    rows = np.ascontiguousarray(vectors.swapaxes(1, 2), np.float32)
    size = PERIODOGRAM_PADDING * rows.shape[-1]
    may_peak: Array = np.ones(rows.shape[:2], bool)
    if waves is not None:
        # The periodogram of a unit vector has a mean of 1, so its peak is no lower.
        may_peak &= (np.abs((rows @ waves).view(np.complex64)) > 0.99).any(axis=-1)
    peaks = np.full(may_peak.shape, np.inf)
    peaks[may_peak] = np.abs(fourier.rfft(rows[may_peak], size, norm="ortho")).argmax(axis=-1)
    return peaks / size
