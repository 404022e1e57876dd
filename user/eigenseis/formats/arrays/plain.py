"""Arrays as a source and as a sink."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.traces import Axis, GridSource, Sink


def plain_array(data: Any, name: str = "the data") -> Array:
    """Return the data as a plain array.

    No format holds a mask, and dropping one would bring back what it hides.
    """
    is_masked = isinstance(data, np.ndarray) and np.any(getattr(data, "mask", False))
    cure = "fill it first, as with np.ma.filled(data, 0)"
    require(not is_masked, f"{name} is a masked array: {cure}")
    return np.asarray(data)


class ArraySource(GridSource):
    def __init__(self, data: Array, order: Sequence[int] = ()) -> None:
        """The `order` of the axes of `data` ends in time."""
        require(data.dtype.kind in "biufc", f"the data must be numbers, not {data.dtype}")
        require(data.ndim and data.size, f"the data has no samples: its shape is {data.shape}")
        self._order, self.is_complex = list(order or range(data.ndim)), data.dtype.kind == "c"
        self.samples = data.transpose(self._order)
        self.axes = [Axis(size) for size in reversed(self.samples.shape)]
        self.traces = self.samples.reshape(-1, self.axes[0].n)

    def mapped(self) -> Array:
        return self.samples

    def take(self, start: int, count: int) -> Array:
        return self.traces[start : start + count]

    def as_given(self, result: Array) -> Array:
        """Return a result of the data's size with its axes in the order of the data's own."""
        is_alike = result.shape == tuple(axis.n for axis in reversed(self.axes))
        is_alike |= bool(self.file) and result.size == self.samples.size and result.ndim <= 3
        if not is_alike or result.shape[-1] != self.samples.shape[-1]:
            return result
        return result.reshape(self.samples.shape).transpose(np.argsort(self._order))


class ArraySink(Sink):
    def __init__(self, axes: Callable[[], list[Axis]]) -> None:
        self._axes = axes
        self._parts: list[Array] = []

    def write(self, values: Array, headers: Array | None = None) -> None:
        self._parts.append(values.reshape(-1))

    def array(self) -> Array:
        return np.concatenate(self._parts).reshape([axis.n for axis in reversed(self._axes())])


def plain_header(header: Mapping[str, Any]) -> dict[str, Any]:
    """Return the header with each NumPy scalar as a Python number, also as `np.load` gives it."""

    def plain(value: Any) -> Any:
        if not isinstance(value, np.generic | np.ndarray) or value.ndim:
            return value
        # Single precision goes by its shortest digits, so that 0.004 stays that.
        return float(str(value)) if value.dtype.kind == "f" else value.item()

    return {key: plain(value) for key, value in header.items()}
