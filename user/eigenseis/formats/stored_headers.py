"""All that a SEG-Y, SU or SEG-2 file holds beside its samples, packed as one array of bytes.

A header from `read` is then nothing but numbers, words and arrays, and `np.savez` takes it.
"""

import io
import json
import zipfile
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.seg2 import Descriptors
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.joined_text import recounted
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.traces import Axis

#: The trace-header fields that `read` gives as arrays, and `write` takes back.
FIELDS = ("fldr", "tracf", "ep", "cdp", "offset", "iline", "xline", "trid")
#: The same for the coordinates and the elevations, which are in their true units.
LENGTHS = ("sx", "sy", "gx", "gy", "selev", "gelev")
#: All arrays with a value for each trace. `trace` is its place in the file that was read, from 0.
PER_TRACE = (*FIELDS, *LENGTHS, "delrt", "trace")


class Header(dict[str, Any]):
    """A dictionary. Indexed like the data, it gives the header of those traces."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        fields = {e: np.atleast_1d(self[e][key]) for e in PER_TRACE if np.ndim(self.get(e, 0))}
        return Header({**self, **fields, "n2": len(fields["trace"])})


def given_starts(header: Mapping[str, Any], time: Axis, count: int) -> Array:
    """Return each trace's start time in s: from `delrt`, which is in ms, or else from o1."""
    if "delrt" not in header:
        return np.full(count, time.o or 0.0)
    delays = np.asarray(header["delrt"], float).ravel()
    require(len(delays) in (1, count), "delrt needs one number, or one for each trace")
    return np.broadcast_to(delays / 1000, count)


class StoredHeaders(NamedTuple):
    headers: Headers
    form: Layout | Descriptors
    #: What `read` gave, to tell what was changed: the field arrays, n1, d1, and all start times.
    as_read: Mapping[str, Array]

    def changed(
        self, header: Mapping[str, Any], fields: tuple[str, ...] = FIELDS
    ) -> tuple[str, ...]:
        """Return the fields of this header that are not as they were read."""
        given = (field for field in fields if field in header)
        return tuple(e for e in given if not np.array_equal(header[e], self.as_read.get(e, ())))

    def starts(self, header: Mapping[str, Any], time: Axis) -> Array:
        """Return each trace's start time. A change of o1 moves them all, unless `delrt` is new."""
        starts = self.as_read["t0"]
        if self.changed(header, ("delrt",)):
            return given_starts(header, time, len(starts))
        origin = self.as_read.get("o1", starts[0])
        return starts if time.o == origin else starts - origin + time.o

    def rows_of(self, header: Mapping[str, Any]) -> Array:
        """Return which of the traces that were read the header describes, in its own order."""
        every = np.arange(len(self.headers.rows))
        if not np.array_equal(rows := np.asarray(header.get("trace", every)), every):
            is_valid = rows.ndim == 1 and rows.dtype.kind in "iu" and np.isin(rows, every).all()
            require(is_valid, "the header's `trace` is not a part of what `read` gave")
            return rows
        # The other fields may have been sorted without it, and then tell the order themselves.
        names = [
            e
            for e in self.changed(header, PER_TRACE)
            if e in self.as_read and np.ndim(header[e]) == 1
        ]
        if len(names) < 2 or len({len(header[name]) for name in names}) > 1:
            return every
        names += [
            e
            for e in FIELDS[:-1]
            if e not in names and len(np.atleast_1d(header.get(e, ()))) == len(header[names[0]])
        ]
        known, given = (
            list(zip(*(np.asarray(e[n]).tolist() for n in names), strict=True))
            for e in (self.as_read, header)
        )
        places = {values: at for at, values in enumerate(known)}
        if len(places) < len(known) or not all(values in places for values in given):
            return every
        return np.array([places[values] for values in given])

    def part(self, rows: Array) -> "StoredHeaders":
        as_read = {name: e[rows] if e.ndim else e for name, e in self.as_read.items()}
        as_read.setdefault("o1", self.as_read["t0"][0])
        form = (
            recounted(self.form, len(rows))
            if isinstance(self.form, Layout)
            else self.form.part(rows)
        )
        return StoredHeaders(self.headers.part(rows), form, as_read)

    def packed(self) -> Array:
        facts: dict[str, Any] = self.form._asdict()
        if isinstance(self.form, Descriptors):
            facts["descaling"] = self.form.descaling.tolist()
        text = json.dumps(facts, default=lambda raw: {"hex": raw.hex()})
        arrays: dict[str, Any] = {"form": np.array(text.encode()), "rows": self.headers.rows}
        np.savez(file := io.BytesIO(), **(arrays | dict(self.as_read)))  # type: ignore[arg-type]
        return np.frombuffer(file.getbuffer(), np.uint8)

    @classmethod
    def unpacked(cls, packed: Any) -> "StoredHeaders":
        try:
            arrays = dict(np.load(io.BytesIO(np.asarray(packed, np.uint8).tobytes())))
            facts = json.loads(arrays.pop("form").item(), object_hook=_bytes_or_mapping)
        except (ValueError, TypeError, KeyError, OSError, EOFError, zipfile.BadZipFile):
            raise InputError("the header's `stored` is not what `read` gave") from None
        rows = arrays.pop("rows")
        if "descaling" in facts:
            facts["descaling"] = np.array(facts["descaling"])
            return cls(Headers(rows), Descriptors(**facts), arrays)
        layout = Layout(**facts)
        return cls(layout.headers(rows), layout, arrays)


def _bytes_or_mapping(value: dict[str, Any]) -> Any:
    return bytes.fromhex(value["hex"]) if "hex" in value else value
