"""Whole files into NumPy and back."""

import contextlib
import os
import re
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.array_writer import write_traces
from eigenseis.formats.arrays.labelled import holding, source_of
from eigenseis.formats.arrays.plain import plain_array, plain_header
from eigenseis.formats.guard import guarding
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.header import TYPES, axis_keys
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.rsf.source import RsfSource
from eigenseis.formats.seg2 import Seg2File
from eigenseis.formats.segy.fields import POSITION_FIELDS
from eigenseis.formats.stored_headers import FIELDS, LENGTHS, Header, StoredHeaders, part_of
from eigenseis.formats.stream import Stream, file_name
from eigenseis.formats.targets import NamedFile, format_named
from eigenseis.formats.text import listed
from eigenseis.formats.traces import AT_ONCE, Axis, Source, Traces
from eigenseis.survey.opening import open_source
from eigenseis.survey.selection import Written
from eigenseis.survey.source import SurveySource

_STORAGE_KEY = re.compile(r"in|esize|data_format|history|n[1-9]")


def read(
    path: Any,
    *,
    geometry: str | os.PathLike[str] | None = None,
    receivers: str | os.PathLike[str] | None = None,
    sources: str | os.PathLike[str] | None = None,
    shots: str | int | Iterable[int] | None = None,
    channels: str | int | Iterable[int] | None = None,
) -> tuple[Array, dict[Any, Any]]:
    """Read an RSF, SEG-Y, SU or SEG-2 file, given by path or as an m8r file.

    A folder, a pattern or a list of files is joined, and so is one file with `geometry`. The
    keywords are those of ``python -m eigenseis join``.

    Returns
    -------
    data
        The samples in their stored type, time last. RSF gives ``(..., n2, n1)``, and the other
        formats give ``(trace, time)`` in file order.
    header
        The keys of the RSF header, with ``n#``, ``o#`` and ``d#`` as numbers and its whole text
        as ``history``. For the other formats: ``n1``, ``n2``, ``o1`` and ``d1`` in seconds; one
        array for each of ``fldr``, ``tracf``, ``ep``, ``cdp``, ``offset``, ``iline``,
        ``xline``, ``trid``, ``delrt`` in ms, and ``trace``, which counts them from 0; the same for
        ``sx``, ``sy``, ``gx``, ``gy``, ``selev`` and ``gelev``, with their scalars applied; and
        ``stored``, bytes that hold all the headers for `write`. An ``offset`` field that is empty
        is filled from the coordinates. Traces whose weights, descaling factors or stack counts
        differ are brought to one scale. ``header[rows]`` is the header of ``data[rows]``, for any
        cut or order.

    Examples
    --------
    >>> eigenseis.write("shot.sgy", *eigenseis.example("shot"))
    >>> shot, header = eigenseis.read("shot.sgy")
    >>> shot.shape, header["offset"][:3].tolist()
    ((64, 400), [30, 45, 60])
    """
    name = file_name(path)
    is_list = isinstance(path, list | tuple)
    require(name or is_list, f"read takes a path or an m8r file, not {type(path).__name__}")
    is_one = not re.search(r"[*?[]", name or "*") or os.path.exists(name or "")
    is_plain = is_one and not (os.path.isdir(str(name)) or geometry or receivers or sources)
    if is_plain and shots is None and channels is None:
        with contextlib.closing(open_source(Stream.open(str(name)))) as source:
            if not isinstance(source, RsfSource):
                return _read_traces(source, Traces.joined(list(source.runs(AT_ONCE))))
            keys = {**source.header.keys, **axis_keys(source.axes, {}), "history": source.history}
            return np.array(source.mapped(), source.dtype.newbyteorder("=")), Header(keys)

    from eigenseis.programs.join import Join
    from eigenseis.run.reading import joined, reading_of

    tables = {"geometry": geometry, "receivers": receivers, "sources": sources}
    program = Join(files=name or path, shots=shots, channels=channels, **tables)
    reading, runs, written = reading_of(program), [], Written()
    if is_plain:
        source = reading.applied(open_source(Stream.open(str(name))))
    else:
        source = joined(program.files, reading)
    with contextlib.closing(source):
        for run in (each for each in source.runs(None) if each.table.is_selected.any()):
            written.add(run)
            runs.append(run.part(run.table.is_selected))
    if reading.selection:
        reading.selection.check_used()
    if (traces := Traces.joined(runs)).headers is not None:
        return _read_traces(source, traces)
    whole = (source.stored_axes or source.axes)[1:]
    axes = [source.axes[0], *written.axes(whole, source.stored_axes is not None)]
    data = traces.samples.reshape([axis.n for axis in reversed(axes)])
    return data, Header({**axis_keys(axes, {}), "history": source.history})


def _read_traces(source: Source, traces: Traces) -> tuple[Array, Header]:
    assert traces.headers is not None
    starts, offsets, count = traces.table.start, traces.table.offset, len(traces.samples)
    file: Any = source.file if isinstance(source, SurveySource) else source
    form = file.descriptors if isinstance(file, Seg2File) else file.layout
    headers = form.headers(traces.headers)
    if count != source.trace_count():
        form = part_of(form, headers.word("tracl") - 1)
    fields = {name: headers.word(name) for name in FIELDS}
    if not fields["offset"].any() and offsets.any():
        fields["offset"] = offsets
    fields |= {name: headers.length(name) for name in LENGTHS}
    if isinstance(file, Seg2File):
        origin = {"x": file.origin.real, "y": file.origin.imag}
        fields |= {name: fields[name] + origin[name[1]] for name in POSITION_FIELDS}
    fields |= {"delrt": np.round(1000 * starts, 9), "trace": np.arange(count)}
    time, has_source = source.axes[0]._replace(o=float(starts[0])), getattr(file, "has_source", 0)
    facts = {"t0": starts, "d1": time.d or 0.0, "o1": starts[0], "has_source": bool(has_source)}
    as_read = fields | {name: np.array(each) for name, each in facts.items()}
    stored = StoredHeaders(headers, form, as_read).packed()
    return traces.samples, Header(axis_keys([time], {}), n2=count, **fields, stored=stored)


def write(
    path: str | os.PathLike[str], data: Any, header: Mapping[str, Any] | None = None, **keys: Any
) -> None:
    """Write an array shaped ``(..., n2, n1)`` in the format that the name's ending gives.

    That is SEG-Y for ``.sgy`` and ``.segy``, SU for ``.su``, SEG-2 for ``.sg2`` and ``.seg2``,
    and else RSF. `header` is as `read` returns it; keywords such as ``d1=0.004`` add to it or
    override it.

    Notes
    -----
    For RSF, sizes and type come from the array, with floating-point numbers in single precision,
    which is what Madagascar's programs take. The binary goes to Madagascar's data path if one is
    set, and else beside the header.

    For the other formats, the headers that were read are written back, with any change to the
    field arrays, ``n1``, ``d1`` or ``o1``. With no such headers, SEG-Y and SU get new ones from the
    axes. A value that the format cannot hold exactly is written as the nearest one, with a warning.
    Offsets that are not whole go into the coordinates, if those are free. A key that the format has
    no place for is left out, with a warning.

    Examples
    --------
    >>> eigenseis.write("shot.sgy", *eigenseis.example("shot"))
    >>> shot, header = eigenseis.read("shot.sgy")
    >>> clean = eigenseis.ftx(shot, dt=header["d1"], offset=header["offset"])
    >>> eigenseis.write("clean.sgy", clean, header)
    """
    name, source = os.fspath(path), source_of(data)
    axes, array = source.axes, source.samples
    labels = {key: value for key, value in axis_keys(axes, {}).items() if key[0] != "n"}
    given = plain_header({**labels, **(header or {}), **keys})
    form, samples = format_named(name) or "RSF", _storable(array)
    with guarding():
        if form == "RSF":
            return _write_rsf(name, samples, axes, given)
        if source.offsets is not None and "offset" not in given:
            unit = units.known_unit(given.get("unit2"), "the offsets' unit")
            given["unit2"] = stored = units.stored_unit(unit)
            given["offset"] = source.offsets * units.factor(unit, stored)
        write_traces(name, form, array, given)


def _write_rsf(name: str, samples: Array, axes: list[Axis], given: Mapping[str, Any]) -> None:
    for key in given:
        require(re.fullmatch(r'[^\s="\x00-\x1f]+', key), f"{key!r} cannot be a header key")
    kept = {k: e for k, e in given.items() if np.isscalar(e) and not _STORAGE_KEY.fullmatch(k)}
    arrays = {key: each for key, each in given.items() if np.ndim(each) and np.any(each)}
    idle = {"stored", "trace", "trid", *["delrt"] * (not np.ptp(given.get("delrt", 0)))}
    if lost := [key for key in arrays if key not in idle]:
        warn(f"{name}: an RSF header holds no arrays, and leaves out {listed(lost)}")
    for number, axis in enumerate(axes, 1):
        described: Any = (kept.pop(f"{field}{number}", None) for field in axis._fields[1:])
        axes[number - 1] = Axis(axis.n, *described)
    binary, history = binary_name(os.path.abspath(name), None), str(given.get("history", ""))
    RsfSink(NamedFile(name), binary, lambda: axes, "write", history, kept).write_whole(samples)


def like(original: Any, result: Any) -> Any:
    """Return a result as the same kind of object as the `original`, with its axes and metadata.

    The original is an m8r file, an xarray ``DataArray``, an ObsPy ``Stream`` or ``Trace``, or a
    DASCore ``Patch``, and is left as it is. For a plain array, the result comes back as an array.
    A new m8r file is a temporary one, like those that m8r's own filters give.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> eigenseis.like(shot, eigenseis.slssa(shot)).shape
    (64, 400)
    """
    require(not isinstance(original, str | os.PathLike), "like takes no path: use read and write")
    samples, path = plain_array(result, "the result"), file_name(original)
    data, header = read(path) if path else (original, {})
    shape = np.shape(getattr(data, "data", data))
    is_alike = np.squeeze(samples).shape == tuple(size for size in shape if size > 1)
    require(is_alike, f"the result's shape is {samples.shape}, and the original's is {shape}")
    samples = samples.reshape(shape)
    if not path:
        return holding(original, samples)
    m8r = sys.modules.get("m8r") or sys.modules["rsf.api"]
    name = m8r.Temp()
    write(name, samples, header)
    return m8r.File(name, temp=True)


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
