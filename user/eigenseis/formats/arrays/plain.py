"""Arrays as a source and as a sink."""

from collections.abc import Callable, Mapping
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
    def __init__(self, data: Array) -> None:
        require(data.dtype.kind in "biufc", f"the data must be numbers, not {data.dtype}")
        require(data.ndim and data.size, f"the data has no samples: its shape is {data.shape}")
        self.axes = [Axis(size) for size in reversed(data.shape)]
        self.is_complex = data.dtype.kind == "c"
        self._traces = data.reshape(-1, data.shape[-1])

    def mapped(self) -> Array:
        return self._traces.reshape([axis.n for axis in reversed(self.axes)])

    def take(self, start: int, count: int) -> Array:
        return self._traces[start : start + count]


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
