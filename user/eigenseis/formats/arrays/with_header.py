"""An array with the header that `read` gave for it, as its file would be understood."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.array_writer import stored_in, time_axis
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.segy.joined_text import is_joined
from eigenseis.formats.segy.layout import SORTING_AT, Layout
from eigenseis.formats.segy.new_headers import checked_field, put_scaled
from eigenseis.formats.stored_headers import FIELDS, LENGTHS, given_starts
from eigenseis.formats.trace_file import Chunk, HeldFile
from eigenseis.formats.traces import Axis

_NAME = "header="


def described_axes(axes: list[Axis], header: Mapping[str, Any]) -> list[Axis]:
    """Return the array's axes with the origins, steps, labels and units of an RSF header."""
    described = []
    for number, axis in enumerate(axes, 1):
        facts = {name: header.get(f"{name}{number}") for name in axis._fields[1:]}
        facts = {
            n: str(e) if n in ("label", "unit") else float(e)
            for n, e in facts.items()
            if e is not None
        }
        described.append(axis._replace(**facts))  # type: ignore[arg-type]
    return described


def held_file(traces: Array, header: Mapping[str, Any]) -> HeldFile | None:
    """Return the traces with their trace headers, or None if the header has none."""
    if not any(np.ndim(header.get(name, 0)) for name in ("stored", *FIELDS, *LENGTHS)):
        return None
    require(traces.dtype.kind != "c", f"{_NAME} has trace headers, and the data is complex")
    time = time_axis(_NAME, traces.shape[1], header)
    stored, header = stored_in(_NAME, header, time, len(traces))
    blank = Headers(np.zeros((len(traces), HEADER_BYTES), np.uint8))
    headers = stored.headers if stored else blank
    changed = stored.changed(header, (*FIELDS, *LENGTHS)) if stored else (*FIELDS, *LENGTHS)
    given = {e: checked_field(_NAME, e, header[e], headers) for e in changed if e in header}
    if "offset" in given and (given["offset"] % 1).any():
        # Only the coordinates hold offsets that are not whole.
        zeros = np.zeros(len(traces))
        given |= {"sx": zeros + 1, "sy": zeros, "gx": 1 + given["offset"], "gy": zeros}
        given["offset"] = zeros
    put_scaled(_NAME, headers, {name: given.pop(name) for name in LENGTHS if name in given}, False)
    for name, values in given.items():
        headers.put(name, values)
    starts = stored.starts(header, time) if stored else given_starts(header, time, len(traces))
    if stored and time.d != stored.as_read["d1"]:
        headers.put("dt", 0)
    file = HeldFile(
        "an array with its header",
        Chunk(traces, headers, starts),
        time._replace(d=time.d or None, label="Time", unit="s"),
    )
    if stored:
        file.unit = stored.form.unit()
        file.has_source = True if stored.as_read.get("has_source") else None
    if stored and isinstance(stored.form, Layout):
        file.sorting_code = stored.form.binary_field(SORTING_AT)
        file.rounds_offsets = is_joined(stored.form)
    return file
