"""Whole files into NumPy and back."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.datapath import binary_name
from eigenseis.formats.detect import open_source
from eigenseis.formats.memory import ArraySource
from eigenseis.formats.rsf_header import TYPES, axis_keys
from eigenseis.formats.rsf_sink import RsfSink
from eigenseis.formats.rsf_source import RsfSource
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import Axis, Source

_TRACE_FIELDS = ("fldr", "tracf", "ep", "cdp", "offset", "iline", "xline")
_STORAGE_KEY = re.compile(r"in|esize|data_format|history|n[1-9]")


def file_name(value: object) -> str | None:
    """The path that a string, a path object or an m8r file stands for; None for anything else."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if any(kind.__module__ in ("m8r", "rsf.api") for kind in type(value).__mro__):
        return str(value)
    return None


def read(path: Any) -> tuple[Array, dict[str, Any]]:
    """Read an RSF, SEG-Y or SU file, given by path or as an m8r file.

    Returns
    -------
    data
        The samples in their stored type, time last. RSF gives ``(..., n2, n1)``; SEG-Y and SU
        give ``(trace, time)`` in file order.
    header
        The keys of the RSF header, with ``n#``, ``o#`` and ``d#`` as numbers and its whole text
        as ``history``. For SEG-Y and SU: ``n1``, ``n2``, ``o1`` and ``d1`` in seconds, and one
        array for each of ``fldr``, ``tracf``, ``ep``, ``cdp``, ``offset``, ``iline``, ``xline``.
    """
    name = file_name(path)
    require(name is not None, f"read takes a path or an m8r file, not {type(path).__name__}")
    source = open_source(Stream.open(str(name)))
    try:
        return _read_rsf(source) if isinstance(source, RsfSource) else _read_traces(source)
    finally:
        source.close()


def _read_rsf(source: RsfSource) -> tuple[Array, dict[str, Any]]:
    data = np.array(source.mapped(), source.dtype.newbyteorder("="))
    return data, {**source.header.keys, **axis_keys(source.axes, {}), "history": source.history}


def _read_traces(source: Source) -> tuple[Array, dict[str, Any]]:
    from eigenseis.formats.segy import SegySource

    assert isinstance(source, SegySource)
    runs = list(source.runs(4096))
    data = np.concatenate([run.samples for run in runs])
    headers = np.concatenate([run.headers for run in runs if run.headers is not None])
    fields = {name: source.layout.word(headers, name) for name in _TRACE_FIELDS}
    return data, {**axis_keys(source.axes[:1], {}), "n2": len(data), **fields}


def write(
    path: str | os.PathLike[str], data: Any, header: Mapping[str, Any] | None = None, **keys: Any
) -> None:
    """Write an array shaped ``(..., n2, n1)`` as RSF.

    `header` is as `read` returns it; keywords such as ``d1=0.004`` add to it or override it.
    Sizes and type come from the array, with floating-point numbers in single precision, which is
    what Madagascar's programs take. The binary goes to Madagascar's data path if one is set, and
    else beside the header.
    """
    name = os.fspath(path)
    require(
        not name.lower().endswith((".sgy", ".segy", ".su")), f"{name}: write makes RSF files only"
    )
    array = np.asarray(data)
    axes = ArraySource(array).axes
    given = {**(header or {}), **keys}
    for key in given:
        require(re.fullmatch(r'[^\s="\x00-\x1f]+', key), f"{key!r} cannot be a header key")
    kept = {
        key: value
        for key, value in given.items()
        if not _STORAGE_KEY.fullmatch(key) and np.isscalar(value)
    }
    for number, axis in enumerate(axes, 1):
        described: Any = (kept.pop(f"{field}{number}", None) for field in axis._fields[1:])
        axes[number - 1] = Axis(axis.n, *described)
    binary = binary_name(os.path.abspath(name), None, ())
    target = NamedFile(name)
    history = str(given.get("history", ""))
    output: NamedFile | RsfSink = target
    try:
        output = sink = RsfSink(
            target, binary, lambda: axes, program="write", history=history, keys=kept
        )
        sink.write(_storable(array), ())
        sink.finish()
        sink.commit()
    except BaseException:
        output.discard()
        raise


def _storable(array: Array) -> Array:
    if array.dtype.kind in "fc":
        with np.errstate(over="ignore"):
            single = array.astype("f4" if array.dtype.kind == "f" else "c8", copy=False)
        overflows = np.isinf(single) & np.isfinite(array)
        require(not overflows.any(), "the data holds numbers too large for single precision")
        return single
    native = array.dtype.newbyteorder("=")
    if native.itemsize < 8 and any(native == code for code in TYPES.values()):
        return array.astype(native, copy=False)
    for code in ("i4", "i8"):
        if np.iinfo(code).min <= int(array.min()) and int(array.max()) <= np.iinfo(code).max:
            return array.astype(code)
    return array.astype("f4")
