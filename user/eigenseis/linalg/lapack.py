"""SciPy's LAPACK, for symmetric matrices in single precision.

The routines are taken from `scipy.linalg.cython_lapack`. Those in `scipy.linalg.lapack` hold
Python's global lock, so two threads would take as long as one. A SciPy that was built with 64-bit
integers gets those wrappers all the same, since the calls here pass 32-bit ones.
"""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from eigenseis.arrays import Array

#: Workspace for each row of a matrix: enough for LAPACK to work in blocks.
_WORK = 64


@cache
def _routine(name: str) -> Callable[..., None]:
    from scipy.linalg import cython_lapack

    capsule, api = cython_lapack.__pyx_capi__[name], ctypes.pythonapi
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    address_of = prototype(("PyCapsule_GetPointer", api))
    return ctypes.CFUNCTYPE(None)(address_of(capsule, _signature(capsule)))


@cache
def _takes_32_bits() -> bool:
    """Return whether the routines, as Cython declares them, take their sizes as C ints."""
    from scipy.linalg import cython_lapack

    table = getattr(cython_lapack, "__pyx_capi__", {})
    return "slaset" in table and b"(char *, int *, int *," in _signature(table["slaset"])


def _signature(capsule: object) -> bytes:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    return bytes(name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule))


def _call(name: str, *arguments: Any) -> int:
    """Pass each argument by its address, as Fortran takes it, and return the routine's status."""

    def pointer(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return ctypes.c_void_p(value.ctypes.data)
        if isinstance(value, bytes):
            return value
        return ctypes.byref((ctypes.c_int if isinstance(value, int) else ctypes.c_float)(value))

    status = ctypes.c_int()
    _routine(name)(*map(pointer, arguments), ctypes.byref(status))
    return status.value


def all_eigenpairs(matrix: Array) -> tuple[Array, Array]:
    """Return the eigenvalues in rising order, and the eigenvectors as columns."""
    if not _takes_32_bits():
        from scipy.linalg import eigh

        return tuple(eigh(np.asarray(matrix, "f"), driver="evd", check_finite=False))
    n, vectors = len(matrix), np.array(matrix, "f", order="C")
    values, indices = np.empty(n, "f"), np.empty(8 * n, "i")
    work = np.empty(n * (2 * n + _WORK), "f")
    failed = _call("ssyevd", b"V", b"L", n, vectors, n, values, work, len(work), indices, 8 * n)
    return np.linalg.eigh(matrix) if failed else (values, vectors.T)


def eigenpairs_above(matrix: Array, least: float) -> tuple[Array, Array]:
    """Return the eigenvalues above `least` in rising order, and their eigenvectors as columns."""
    n, count = len(matrix), np.zeros(1, "i")
    values, vectors = np.empty(n, "f"), np.empty((n, n), "f")
    work, indices, unconverged = np.empty(_WORK * n, "f"), np.empty(5 * n, "i"), np.empty(n, "i")
    problem = (b"V", b"V", b"L", n, np.array(matrix, "f", order="C"), n)
    bounds = (float(least), float(np.finfo("f").max), 0, 0, 0.0)
    results = (count, values, vectors, n, work, len(work), indices, unconverged)
    if n and (not _takes_32_bits() or _call("ssyevx", *problem, *bounds, *results)):
        values, vectors = all_eigenpairs(matrix)
        return values[values > least], vectors[:, values > least]
    return values[: count[0]], vectors[: count[0]].T


def pivoted_cholesky(matrix: Array, least: float) -> Array:
    """Return an (n, rank) factor L, such that L L' lacks under `least` on each diagonal element."""
    if not _takes_32_bits():
        from scipy.linalg.lapack import spstrf

        lower, order, count, _ = spstrf(matrix, tol=least, lower=True)
        return np.tril(lower[:, :count])[np.argsort(order)]
    n, factor, rank = len(matrix), np.array(matrix, "f", order="C"), np.zeros(1, "i")
    order = np.arange(1, n + 1, dtype="i")
    _call("spstrf", b"L", n, factor, n, order, rank, float(least), np.empty(2 * n, "f"))
    return np.triu(factor[: rank[0]]).T[np.argsort(order)]
