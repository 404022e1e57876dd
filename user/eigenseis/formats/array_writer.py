"""Writing an array as SEG-Y, SU or SEG-2."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.seg2 import Descriptors, Seg2Sink
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.segy.layout import Layout, new_preamble
from eigenseis.formats.segy.samples import IEEE
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import Sink, Traces

#: The trace-header fields that `read` gives as arrays, and `write` takes back.
FIELDS = ("fldr", "tracf", "ep", "cdp", "offset", "iline", "xline")
#: The bytes of a trace header that SU and SEG-Y share.
_SHARED_BYTES = 180


class Stored(NamedTuple):
    """All that a file holds beside its samples."""

    headers: Headers
    form: Layout | Descriptors
    #: The `FIELDS` as `read` gave them, to tell which were changed.
    fields: Mapping[str, Array]

    def __repr__(self) -> str:
        return f"<the headers of {len(self.headers.rows)} traces>"


def write_traces(name: str, form: str, data: Array, header: Mapping[str, Any]) -> None:
    """`form` is "SEG-Y", "SU" or "SEG-2"."""
    require(data.dtype.kind != "c", f"{name}: {form} cannot hold complex samples")
    traces, stored = data.reshape(-1, data.shape[-1]), header.get("stored")
    if stored is not None:
        require(
            traces.shape == (len(stored.headers.rows), header.get("n1")),
            f"{name}: the data has {traces.shape[0]} traces of {traces.shape[1]} samples, and its "
            f"header is for {len(stored.headers.rows)} of {header.get('n1')}",
        )
    is_seg2 = stored is not None and isinstance(stored.form, Descriptors)
    require(is_seg2 or form != "SEG-2", f"{name}: SEG-2 needs the header of a SEG-2 file")
    rows = None
    if form != "SEG-2":
        layout, rows = _segy_headers(name, form == "SU", data, header, None if is_seg2 else stored)
    target = NamedFile(name)
    try:
        sink: Sink = (
            SegySink(target, layout)
            if rows is not None
            else Seg2Sink(target, header["stored"].form)
        )
        sink.write(traces, [Traces(traces, 0, 0, 0, headers=rows)])
        sink.finish()
        sink.commit()
    except BaseException:
        target.discard()
        raise


def _segy_headers(
    name: str, is_su: bool, data: Array, header: Mapping[str, Any], stored: Stored | None
) -> tuple[Layout, Array]:
    length, seconds = data.shape[-1], header.get("d1") or 0
    microseconds = round(seconds * 1e6)
    layout = stored.form if stored and isinstance(stored.form, Layout) else None
    is_kept = layout is not None and is_su == (not layout.preamble)
    if not is_kept:
        require(0 < microseconds <= 0xFFFF, f"{name} needs d1=, a sample interval of 1 to 65535 us")
        require(length <= 0xFFFF, f"{name} cannot hold traces of over 65535 samples")
        order = layout.order if layout else "<" if is_su else ">"
        preamble = b"" if is_su else new_preamble(length, microseconds, order)
        layout = Layout(order, order, IEEE, length, seconds, preamble)
    assert layout
    headers = layout.headers(np.zeros((data.size // length, HEADER_BYTES), np.uint8))
    if stored and is_kept:
        headers = layout.headers(stored.headers.rows.copy())
    elif stored:
        headers.rows[:, :_SHARED_BYTES] = stored.headers.rows[:, :_SHARED_BYTES]
    else:
        _number_traces(headers, data, header)
    if not is_kept:
        headers.put("ns", length)
        headers.put("dt", microseconds)
    for field in (each for each in FIELDS if each in header):
        values = np.asarray(header[field])
        if not (stored and is_kept and np.array_equal(values, stored.fields[field])):
            require(
                values.size in (1, len(headers.rows)) and (np.abs(values) < 2**31).all(),
                f"{name}: {field} needs one number, or one for each trace, of under 2^31",
            )
            headers.put(field, np.round(values).ravel())
    return layout, headers.rows


def _number_traces(headers: Headers, data: Array, header: Mapping[str, Any]) -> None:
    """From the array's axes: a record for each gather, and offsets if axis 2 holds them."""
    numbers, size = np.arange(len(headers.rows)), (1, *data.shape)[-2]
    delay = round(1000 * (header.get("o1") or 0))
    require(abs(delay) < 2**15, "o1 is too large for a trace header, which holds up to 32 s")
    fields = {"tracl": numbers + 1, "fldr": numbers // size + 1, "tracf": numbers % size + 1}
    if "offset" in str(header.get("label2")).lower():
        fields["offset"] = np.round(header.get("o2", 0) + header.get("d2", 1) * (numbers % size))
    for field, values in (fields | {"trid": np.array(1), "delrt": np.array(delay)}).items():
        headers.put(field, values)
