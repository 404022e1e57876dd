"""Inputs that go with the data, such as offsets and masks."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.recognise import open_grid
from eigenseis.formats.traces import Axis, Source, Traces


class Table(NamedTuple):
    """An RSF file or an array that a parameter names."""

    name: str
    values: Array
    axes: list[Axis]
    history: str = ""

    @classmethod
    def load(cls, name: str, given: Any) -> "Table":
        source = open_grid(name, given)
        try:
            values = source.mapped()
            table = cls(name, values, source.axes, source.history)
        finally:
            source.close()
        require(table.values.dtype.kind != "c", f"{name}= must be real, not complex")
        return table

    def finite(self, part: Array) -> Array:
        require(np.isfinite(part).all(), f"{self.name}= holds NaN or Inf")
        return np.asarray(part, np.float64 if part.ndim == 1 else np.float32)


def per_trace(
    name: str, given: Any, source: Source, or_sample: bool = False
) -> Callable[[Traces], Array]:
    """Return a run's values, from one a trace (or a sample) of a gather, a cube or the file."""
    table = Table.load(name, given)
    length, size, total = source.axis(1).n, source.axis(2).n, source.trace_count()
    counts = {size, size * source.axis(3).n, total}
    rows: Array = table.values.reshape(-1)
    is_sampled = table.axes[0].n == length and rows.size // length in counts
    if or_sample and is_sampled and table.values.ndim > 1:
        rows = rows.reshape(-1, length)
    wrong_size = (
        f"{name}= holds {table.values.size} values, and needs one for each trace"
        f"{' or each sample' if or_sample else ''} of a gather ({size} traces) or of the file"
    )
    require(len(rows) in counts or total is None, wrong_size)

    def of(run: Traces) -> Array:
        start = run.start % len(rows) if source.sized else run.start
        start = run.first if len(rows) == size else start
        require(start + len(run.samples) <= len(rows), wrong_size)
        return table.finite(rows[start : start + len(run.samples)])

    return of
