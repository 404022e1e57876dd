"""SSA frequency filtering, trace by trace (Rekapalli et al. 2014)."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.linalg.eigen import decompose, projector
from eigenseis.linalg.hankel import lag_covariance, reconstruct
from eigenseis.linalg.parallel import parallel_map, spans
from eigenseis.linalg.windows import TINY

PERIODOGRAM_PADDING = 8


class Grouping(NamedTuple):
    """Which eigentriplets to keep. With neither limit, each is weighted against the noise."""

    band: tuple[float, float] | None = None  # cycles a sample
    indices: tuple[int, int] | None = None  # from 1


def filter_traces(
    traces: Array, window: int, grouping: Grouping, wants_spectrum: bool = False
) -> tuple[Array, Array]:
    """The filtered traces, and (trace, 2, window) singular values and frequencies if wanted."""
    out = np.empty_like(traces)
    spectrum = np.zeros((len(traces), 2, window * wants_spectrum))

    def work(span: slice) -> None:
        series = traces[span].astype(np.float64)
        values, vectors = decompose(lag_covariance(series, window))
        weights = np.ones_like(values)
        if grouping.band or wants_spectrum:
            frequencies = _peak_frequencies(vectors) * (values[:, :1] > 0)
        if wants_spectrum:
            spectrum[span] = np.stack([np.sqrt(values), frequencies], axis=1)
        if grouping.band:
            low, high = grouping.band
            # A limit that falls on a periodogram bin includes it, whatever the rounding.
            weights *= (frequencies >= low * (1 - 1e-7)) & (frequencies <= high * (1 + 1e-7))
        elif grouping.indices:
            index = np.arange(1, window + 1)
            weights *= (index >= grouping.indices[0]) & (index <= grouping.indices[1])
        else:
            weights = _wiener_weights(values, traces.shape[1])
        used = weights.any(axis=0)
        out[span] = reconstruct(series, projector(vectors[..., used], weights[:, used]))

    parallel_map(
        work, spans(len(traces), min((1 << 17) // window**2, (1 << 16) // traces.shape[1]))
    )
    return out, spectrum


def _peak_frequencies(vectors: Array) -> Array:
    window = vectors.shape[-1]
    size = PERIODOGRAM_PADDING * window
    padded = np.zeros((len(vectors), window, size), np.float32)
    padded[..., :window] = vectors.swapaxes(1, 2)
    return np.abs(np.fft.rfft(padded, norm="ortho")).argmax(axis=-1) / size


def _wiener_weights(values: Array, length: int) -> Array:
    """Takes the noise as white, and the signal as filling under half of the band."""
    window = values.shape[1]
    edge = np.median(values, axis=1, keepdims=True) * (1 + np.sqrt(window / length)) ** 2
    return np.maximum(1 - edge / (values + TINY), 0)
