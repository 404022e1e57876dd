"""Batches of Hermitian eigenproblems."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.linalg.lapack import all_eigenpairs, eigenpairs_above, pivoted_cholesky

_MOST_SQUARINGS = 24
#: So many cannot underflow in double precision.
_SQUARINGS_IN_RANGE = 5
#: Cheaper than the four squarings that would do as much.
_LAST_PRODUCTS = 12
#: From this size on, a call to LAPACK for each matrix costs less than double precision does.
_LARGE = 24
#: A pivot under this share of the least eigenvalue that is wanted changes no vector that counts.
_FAR_LOWER = 0.3
#: Over a wider range of powers, single precision leaves those vectors far from orthogonal.
_FACTORED_RANGE = 1e7


def decompose(matrices: Array) -> tuple[Array, Array]:
    """Return the eigenvalues, largest first and never negative, and the vectors as columns.

    NumPy solves in double precision whatever it is given, but loops over a batch more quickly.
    """
    if matrices.dtype == np.float32 and matrices.shape[-1] >= _LARGE:
        values = np.empty(matrices.shape[:-1], "f")
        vectors = np.empty_like(matrices).swapaxes(-1, -2)
        for at in np.ndindex(matrices.shape[:-2]):
            values[at], vectors[at] = all_eigenpairs(matrices[at])
    else:
        values, vectors = np.linalg.eigh(matrices)
    return np.maximum(values[..., ::-1], 0), vectors[..., ::-1]


def projector(vectors: Array, weights: Array | None = None) -> Array:
    """Return V diag(weights) V', for a real V."""
    # Two separate contiguous arrays: NumPy's other routes are several times slower when small.
    left = vectors.copy() if weights is None else vectors * weights[..., None, :]
    return np.ascontiguousarray(left) @ np.ascontiguousarray(vectors.swapaxes(-1, -2))


def top_eigenvector(matrices: Array) -> Array:
    """Return the first unit eigenvector of each of (batch, n, n) covariances, or zeros.

    Repeated squaring leaves only the first eigenvector. For small matrices it takes a fraction
    of LAPACK's time, which goes into the eigenvectors that are not wanted.
    """
    settled = np.zeros(matrices.shape, matrices.dtype)
    traces = _trace(matrices)
    active = np.flatnonzero(traces > 0)
    power, traces = np.ascontiguousarray(matrices[active]), traces[active]
    for step in range(_MOST_SQUARINGS):
        if step % _SQUARINGS_IN_RANGE == 0:
            power, traces = _divided(power, traces), np.ones(len(active))
        power, before = power @ power, traces
        traces = _trace(power)
        # The second eigenvalue is then under a quarter of the first.
        is_done = traces > 0.56 * before**2
        if is_done.any():
            settled[active[is_done]] = power[is_done]
            active, power, traces = active[~is_done], power[~is_done], traces[~is_done]
        if not len(active):
            break
    vectors = _strongest_column(_divided(settled, _trace(settled)))
    if len(active):
        vectors[active] = decompose(matrices[active])[1][..., 0]
    return vectors


def _divided(matrices: Array, traces: Array) -> Array:
    """Return the matrices divided in place by their traces, as reals, which is much quicker."""
    reals = matrices.view(traces.dtype)
    reals *= 1 / np.where(traces > 0, traces, 1)[:, None, None]
    return matrices


def _trace(matrices: Array) -> Array:
    return np.einsum("bii->b", matrices.real)


def _strongest_column(matrices: Array) -> Array:
    strongest = np.einsum("bii->bi", matrices.real).argmax(axis=1)
    columns = matrices[np.arange(len(matrices)), :, strongest, None]
    for _ in range(_LAST_PRODUCTS):
        columns = matrices @ columns
    return columns[..., 0] / (np.linalg.norm(columns, axis=1) + np.finfo(float).tiny)


def low_rank_eigenvectors(covariance: Array, least: float) -> Array:
    """Return the eigenvectors above `least` of a covariance whose other eigenvalues are far lower.

    A pivoted Cholesky factor L leaves those out, and the small matrix L' L gives the rest.
    """
    if np.trace(covariance) > _FACTORED_RANGE * least:
        values, vectors = decompose(covariance)
        return np.ascontiguousarray(vectors[:, values > least])
    factor = pivoted_cholesky(covariance, _FAR_LOWER * least)
    values, vectors = decompose(factor.T @ factor)
    is_kept = values > least
    return factor @ vectors[:, is_kept] / np.sqrt(values[is_kept])


def decompose_forward_backward(trajectory: Array, least: float) -> tuple[Array, Array]:
    """Return the eigenpairs above `least` of the columns' and their mirrors' covariance.

    That matrix parts into one for even columns and one for odd, which are far quicker to solve.
    """
    (rows, columns), half = trajectory.shape, len(trajectory) // 2
    values, vectors = [], []
    for sign, size in ((1, rows - half), (-1, half)):
        folded = (np.add if sign > 0 else np.subtract)(trajectory[:size], trajectory[::-1][:size])
        # A middle row meets itself.
        folded[half:] *= np.sqrt(0.5, dtype=folded.dtype)
        own, halves = eigenpairs_above(folded @ folded.T / (2 * columns), least)
        count = len(own)
        whole = np.zeros((rows, count), trajectory.dtype)
        whole[:size] = halves
        whole[:half] *= np.sqrt(0.5, dtype=folded.dtype)
        whole[rows - half :] = sign * whole[:half][::-1]
        values.append(own)
        vectors.append(whole)
    return np.concatenate(values), np.hstack(vectors)


def damped_solution(normal: Array, right: Array, damping: float = 3e-3) -> Array:
    """Return the solutions of (..., n, n) normal equations, damped by a share of their trace."""
    size = damping * np.einsum("...ii", normal) + np.finfo("f").tiny
    damped = normal + size[..., None, None] * np.eye(right.shape[-1])
    return np.linalg.solve(damped, right[..., None])[..., 0]
