"""An array with the header that `read` gave for it, as its file would be understood."""

from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.array_writer import stored_in, time_axis
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.segy.new_headers import checked_field, put_scaled
from eigenseis.formats.stored_headers import FIELDS, LENGTHS, Keys, given_starts
from eigenseis.formats.trace_file import Chunk, HeldFile
from eigenseis.formats.traces import Axis

_NAME = "header="


def described_axes(axes: list[Axis], header: Keys) -> list[Axis]:
    """Return the array's axes with the origins, steps, labels and units of an RSF header."""
    described = []
    for number, axis in enumerate(axes, 1):
        facts = {name: header.get(f"{name}{number}") for name in axis._fields[1:]}
        given = {name: each for name, each in facts.items() if each is not None}
        typed: Any = {n: str(e) if n in ("label", "unit") else float(e) for n, e in given.items()}
        described.append(axis._replace(**typed))
    return described


def held_file(traces: Array, header: Keys) -> HeldFile | None:
    """Return the traces with their trace headers, or None if the header has none."""
    if not any(np.ndim(header.get(name, 0)) for name in ("stored", *FIELDS, *LENGTHS)):
        return None
    require(traces.dtype.kind != "c", f"{_NAME} has trace headers, and the data is complex")
    time = time_axis(_NAME, traces.shape[1], header)
    stored, header = stored_in(_NAME, header, time, len(traces))
    headers = stored.headers if stored else Headers.blank(len(traces))
    changed = stored.changed(header, (*FIELDS, *LENGTHS)) if stored else (*FIELDS, *LENGTHS)
    given = {e: checked_field(_NAME, e, header[e], headers) for e in changed if e in header}
    if "offset" in given and (given["offset"] % 1).any():
        # Only the coordinates hold offsets that are not whole.
        zeros = np.zeros(len(traces))
        given.update(sx=zeros + 1, sy=zeros, gx=1 + given["offset"], gy=zeros, offset=zeros)
    put_scaled(_NAME, headers, {name: given.pop(name) for name in LENGTHS if name in given}, False)
    headers.put(**given)
    chunk = Chunk(traces, headers, given_starts(header, time, len(traces), stored))
    if stored and time.d != stored.as_read["d1"]:
        headers.put(dt=0)
    time = time._replace(d=time.d or None, label="Time", unit="s")
    file = HeldFile("an array with its header", chunk, time)
    if stored:
        file.unit = stored.form.unit()
        file.has_source = True if stored.as_read.get("has_source") else None
    if stored and isinstance(stored.form, Layout):
        file.take_layout(stored.form)
    return file
