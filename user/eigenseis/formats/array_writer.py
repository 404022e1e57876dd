"""Writing an array as SEG-Y, SU or SEG-2.

A value is written exactly where the format can hold it. Else the nearest is written, with a
warning, and only a value that has no near one is refused.
"""

import numbers
import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.seg2 import Descriptors, Seg2Sink
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.segy.new_headers import segy_headers
from eigenseis.formats.segy.samples import DOUBLE, IBM, INTEGER
from eigenseis.formats.stored_headers import (
    FIELDS,
    LENGTHS,
    PER_TRACE,
    Keys,
    StoredHeaders,
    given_starts,
)
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.text import listed
from eigenseis.formats.traces import Axis

#: The keys that say how the samples lie, and are not lost with the format that they belong to.
_AXES = re.compile(r"(n|o|d|label|unit)[1-9]|in|esize|data_format|history|stored")


class Stored(NamedTuple):
    """The header's `stored` in release 15d43ae. Pickles of that release name this class."""

    headers: Headers
    form: Layout | Descriptors
    fields: Mapping[str, Array]

    def migrated(self, time: Axis) -> StoredHeaders:
        if isinstance(self.form, Layout):
            t0, d1 = self.headers.delays(), self.form.interval
        else:
            t0, d1 = np.full(len(self.headers.rows), time.o), time.d
        as_read = {**self.fields, "t0": t0, "o1": t0[0], "d1": np.array(d1 or 0.0)}
        return StoredHeaders(self.headers.part(np.arange(len(t0))), self.form, as_read)


def write_traces(name: str, form: str, data: Array, header: Keys) -> None:
    """`form` is "SEG-Y", "SU" or "SEG-2"."""
    require(data.dtype.kind != "c", f"{name}: {form} cannot hold complex samples")
    if lost := [key for key in header if not (key in PER_TRACE or _AXES.fullmatch(key))]:
        warn(f"{name}: {form} has no place for {listed(lost)}, which is left out")
    traces = data.reshape(-1, data.shape[-1])
    time = time_axis(name, traces.shape[1], header)
    stored, header = stored_in(name, header, time, len(traces))
    fault = f"the data has traces of {time.n} samples, and its header is for {header.get('n1')}"
    require(not stored or time.n == header.get("n1"), f"{name}: {fault}")
    # Single precision holds whole numbers only up to 2^24.
    is_wide = traces.dtype.kind in "iu" and not np.array_equal(traces.astype("f"), traces)
    if is_wide and (form == "SU" or not np.array_equal(traces.astype("i4"), traces)):
        warn(f"{name}: {form} cannot hold these integers exactly, and gets the nearest floats")
        is_wide = False
    kind = "i4" if is_wide else "f4"
    if form == "SEG-2":
        descriptors = _descriptors(name, header, time, stored)
        return Seg2Sink(NamedFile(name), descriptors).write_whole(traces.astype(kind, copy=False))
    layout, rows = segy_headers(name, form == "SU", data.shape, header, time, stored)
    fault = f"{name}: the data has NaN or Inf, which the header's IBM format cannot hold"
    require(layout.code != IBM or np.isfinite(traces).all(), fault)
    traces = traces.astype("f8" if layout.code == DOUBLE and not is_wide else kind, copy=False)
    return SegySink(NamedFile(name), layout, INTEGER * is_wide).write_whole(traces, rows)


def stored_in(name: str, header: Keys, time: Axis, count: int) -> tuple[StoredHeaders | None, Keys]:
    """Return the headers that were read, for the `count` traces that the header now describes.

    The header comes back with them, less any field that was not cut or sorted with the others.
    """
    if (packed := header.get("stored")) is None:
        return None, header
    whole = packed.migrated(time) if isinstance(packed, Stored) else StoredHeaders.unpacked(packed)
    rows = whole.rows_of(header)
    fault = f"{name}: the data has {count} traces, and its header is for {len(rows)}"
    require(len(rows) == count, f"{fault}; cut both alike, as in data[rows] and header[rows]")
    if np.array_equal(rows, np.arange(len(whole.headers.rows))):
        return whole, header
    stale = set(PER_TRACE) - set(whole.changed(header, PER_TRACE))
    part = whole.part(rows)
    return part, {**header, **{key: part.as_read[key] for key in stale if key in part.as_read}}


def time_axis(name: str, length: int, header: Keys) -> Axis:
    start, step = (header.get(key) or 0.0 for key in ("o1", "d1"))
    for key, value in (("o1", start), ("d1", step)):
        is_number = isinstance(value, numbers.Real) and np.isfinite(float(value))
        require(is_number, f"{name}: {key}={value} is not a number")
    return Axis(length, float(start), float(step), None, header.get("unit1")).in_seconds()


def _descriptors(name: str, header: Keys, time: Axis, stored: StoredHeaders | None) -> Descriptors:
    if not (stored and isinstance(descriptors := stored.form, Descriptors)):
        raise InputError(f"{name}: SEG-2 needs the header of a SEG-2 file")
    if changed := stored.changed(header, (*FIELDS, *LENGTHS)):
        warn(f"{name}: SEG-2 keeps the {', '.join(changed)} that was read; SEG-Y holds a new one")
    starts = given_starts(header, time, len(stored.headers.rows), stored)
    if time.d and time.d != stored.as_read["d1"]:
        descriptors = descriptors.with_key("SAMPLE_INTERVAL", np.full(len(starts), time.d))
    if not np.array_equal(starts, stored.as_read["t0"]):
        descriptors = descriptors.with_key("DELAY", starts)
    return descriptors
