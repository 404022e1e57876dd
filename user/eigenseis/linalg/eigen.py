"""Batches of Hermitian eigenproblems."""

import numpy as np

from eigenseis.arrays import Array

_MOST_SQUARINGS = 24


def decompose(matrices: Array) -> tuple[Array, Array]:
    """Eigenvalues, largest first and never negative, and eigenvectors in the columns."""
    values, vectors = np.linalg.eigh(matrices)
    return np.maximum(values[..., ::-1], 0), vectors[..., ::-1]


def projector(vectors: Array, weights: Array | None = None) -> Array:
    """V diag(weights) V', for real V."""
    # Two separate contiguous arrays: NumPy's other routes are several times slower when small.
    left = (
        vectors.copy() if weights is None else np.ascontiguousarray(vectors * weights[..., None, :])
    )
    return left @ np.ascontiguousarray(vectors.swapaxes(-1, -2))


def top_eigenvector(matrices: Array) -> Array:
    """The first unit eigenvector of each of (batch, n, n) covariances; zero for a zero matrix.

    Repeated squaring leaves only the first eigenvector. For small matrices it takes a fraction
    of LAPACK's time, which goes into the eigenvectors that are not wanted.
    """
    vectors = np.zeros(matrices.shape[:2], matrices.dtype)
    traces = _trace(matrices)
    active = np.flatnonzero(traces > 0)
    power = matrices[active] * (1 / traces[active])[:, None, None]
    for _ in range(_MOST_SQUARINGS // 2):
        power = power @ power
        purity = _trace(power)
        power = power @ power
        fourth = _trace(power)
        flat = power.reshape(len(power), matrices.shape[1] ** 2).view(fourth.dtype)
        flat *= (1 / fourth)[:, None]
        # What is left of the other eigenvectors is about (1 - purity) ** 4 / 16.
        is_done = purity > 0.98
        if is_done.any():
            vectors[active[is_done]] = _strongest_column(power[is_done])
            active, power = active[~is_done], power[~is_done]
        if not len(active):
            return vectors
    vectors[active] = decompose(matrices[active])[1][..., 0]
    return vectors


def _trace(matrices: Array) -> Array:
    return np.einsum("bii->b", matrices.real)


def _strongest_column(matrices: Array) -> Array:
    strongest = np.einsum("bii->bi", matrices.real).argmax(axis=1)
    columns = (matrices @ matrices[np.arange(len(matrices)), :, strongest, None])[..., 0]
    return columns / np.linalg.norm(columns, axis=1, keepdims=True)
