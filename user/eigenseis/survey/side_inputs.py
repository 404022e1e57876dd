"""Inputs that go with the data, such as offsets and masks."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.recognise import open_grid
from eigenseis.formats.traces import Source, Traces


def side_input(name: str, given: Any) -> tuple[Array, Source]:
    """Return the values of the RSF file or the array that a parameter names, and their source."""
    with contextlib.closing(open_grid(name, given)) as source:
        require(not source.is_complex, f"{name}= must be real, not complex")
        return source.mapped(), source


def finite(name: str, part: Array) -> Array:
    require(np.isfinite(part).all(), f"{name}= holds NaN or Inf")
    return np.asarray(part, np.float64 if part.ndim == 1 else np.float32)


def per_trace(
    name: str, given: Any, source: Source, or_sample: bool = False
) -> Callable[[Traces], Array]:
    """Return a run's values, from one a trace (or a sample) of a gather, a cube or the file."""
    values = side_input(name, given)[0]
    length, size, total = source.axis(1).n, source.axis(2).n, source.trace_count()
    counts = {size, size * source.axis(3).n, total}
    rows: Array = values.reshape(-1)
    is_sampled = values.shape[-1] == length and rows.size // length in counts
    if or_sample and is_sampled and values.ndim > 1:
        rows = rows.reshape(-1, length)
    wrong_size = (
        f"{name}= holds {values.size} values, and needs one for each trace"
        f"{' or each sample' if or_sample else ''} of a gather ({size} traces) or of the file"
    )
    require(len(rows) in counts or total is None, wrong_size)

    def of(run: Traces) -> Array:
        start = run.start % len(rows) if source.sized else run.start
        start = run.first if len(rows) == size else start
        require(start + len(run.samples) <= len(rows), wrong_size)
        return finite(name, rows[start : start + len(run.samples)])

    return of
