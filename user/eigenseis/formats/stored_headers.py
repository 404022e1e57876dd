"""All that a SEG-Y, SU or SEG-2 file holds beside its samples, packed as one array of bytes.

A header from `read` is then nothing but numbers, words and arrays, and `np.savez` takes it.
"""

import io
import json
import textwrap
import zipfile
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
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
Keys = Mapping[str, Any]


class Header(dict[str, Any]):
    """A dictionary. Indexed like the data, it gives the header of those traces."""

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str):
            return super().__getitem__(key)
        if "trace" not in self:
            return self._of_axis(key)
        fields = {e: np.atleast_1d(self[e][key]) for e in PER_TRACE if np.ndim(self.get(e, 0))}
        cut = Header({**self, **fields, "n2": len(fields["trace"])})
        if later := len(fields.get("delrt", ())) and (cut["delrt"][0] - self["delrt"][0]) / 1000:
            stored = StoredHeaders.unpacked(self["stored"])
            stored = stored._replace(as_read={**stored.as_read, "o1": stored.origin + later})
            cut.update(o1=float(self["o1"] + later), stored=stored.packed())
        return cut

    def _of_axis(self, key: Any) -> "Header":
        """Return the header of RSF with its last axis cut."""
        last = max(n for n in range(1, 10) if n == 1 or self.get(f"n{n}", 1) not in (1, "1"))
        fault = "the axes of RSF are regular, so its header takes only a slice, such as [4:20:2]"
        require(isinstance(key, slice), fault)
        rows, (n, o, d) = range(self[f"n{last}"])[key], (f"{name}{last}" for name in "nod")
        cut = Header({**self, n: len(rows)})
        if d in self:
            cut.update({o: self.get(o, 0) + self[d] * rows.start, d: self[d] * rows.step})
        return cut

    def copy(self) -> "Header":
        return Header(self)

    def __repr__(self) -> str:
        def shown(value: Any) -> str:
            if np.ndim(value) and np.size(value):
                return f"<{np.size(value)} from {np.min(value):.8g} to {np.max(value):.8g}>"
            return textwrap.shorten(repr(value), 40)

        parts = (f"{e}={shown(self[e])}".replace(" ", "\xa0") for e in self if e != "stored")
        return textwrap.fill(f"Header({', '.join(parts)})", 100).replace("\xa0", " ")


def given_starts(header: Keys, time: Axis, count: int, stored: "StoredHeaders | None") -> Array:
    """Return each trace's start time in s. A change of o1 moves them all, unless `delrt` is new."""
    if stored and not stored.changed(header, ("delrt",)):
        starts = stored.as_read["t0"]
        return starts if time.o == stored.origin else starts - stored.origin + time.o
    if "delrt" not in header:
        return np.full(count, time.o or 0.0)
    delays = np.asarray(header["delrt"], float).ravel()
    require(len(delays) in (1, count), "delrt needs one number, or one for each trace")
    return np.broadcast_to(delays / 1000, count)


def part_of(form: Layout | Descriptors, rows: Array) -> Layout | Descriptors:
    return recounted(form, len(rows)) if isinstance(form, Layout) else form.part(rows)


class StoredHeaders(NamedTuple):
    headers: Headers
    form: Layout | Descriptors
    #: What `read` gave, to tell what was changed: the field arrays, n1, d1, and all start times.
    as_read: Mapping[str, Array]

    @property
    def origin(self) -> Array:
        """The o1 that was read. Earlier releases did not store it."""
        return self.as_read.get("o1", self.as_read["t0"][0])

    def changed(self, header: Keys, fields: tuple[str, ...] = FIELDS) -> tuple[str, ...]:
        """Return the fields of this header that are not as they were read."""
        given = (field for field in fields if field in header)
        return tuple(e for e in given if not np.array_equal(header[e], self.as_read.get(e, ())))

    def rows_of(self, header: Keys) -> Array:
        """Return which of the traces that were read the header describes, in its own order."""
        every = np.arange(len(self.headers.rows))
        if not np.array_equal(rows := np.asarray(header.get("trace", every)), every):
            is_valid = rows.ndim == 1 and rows.dtype.kind in "iu" and np.isin(rows, every).all()
            require(is_valid, "the header's `trace` is not a part of what `read` gave")
            return rows
        # The other fields may have been cut without it, and then tell the rows themselves.
        arrays = tuple(e for e in PER_TRACE if e in self.as_read and np.ndim(header.get(e, 0)) == 1)
        changed = self.changed(header, arrays)
        if len(changed) < 2 or len(sizes := {len(header[name]) for name in changed}) > 1:
            return every
        names = [e for e in {*changed, *FIELDS[:-1]} if np.size(header.get(e, ())) in sizes]
        tables = (np.column_stack([each[n] for n in names]) for each in (self.as_read, header))
        known, given = (list(map(tuple, each.tolist())) for each in tables)
        places = {values: at for at, values in enumerate(known)}
        if len(places) < len(known) or not all(values in places for values in given):
            return every
        if len(given) == len(known):
            warn(
                f"`{'` and `'.join(changed)}` are in another order, and `trace` is not, so the "
                "other fields stay in place; to sort the traces, take data[rows] and header[rows]"
            )
            return every
        return np.array([places[values] for values in given])

    def part(self, rows: Array) -> "StoredHeaders":
        as_read = {name: e[rows] if e.ndim else e for name, e in self.as_read.items()}
        as_read["o1"] = self.origin
        return StoredHeaders(self.headers.part(rows), part_of(self.form, rows), as_read)

    def packed(self) -> Array:
        facts = {n: e.tolist() if n == "descaling" else e for n, e in self.form._asdict().items()}
        text = json.dumps(facts, default=lambda raw: {"hex": raw.hex()})
        arrays: dict[str, Any] = {"form": np.array(text.encode()), "rows": self.headers.rows}
        np.savez(file := io.BytesIO(), **(arrays | dict(self.as_read)))  # type: ignore[arg-type]
        return np.frombuffer(file.getbuffer(), np.uint8)

    @classmethod
    def unpacked(cls, packed: Any) -> "StoredHeaders":
        try:
            arrays = dict(np.load(io.BytesIO(np.asarray(packed, np.uint8).tobytes())))
            facts = json.loads(arrays.pop("form").item(), object_hook=_from_json)
        except (ValueError, TypeError, KeyError, OSError, EOFError, zipfile.BadZipFile):
            raise InputError("the header's `stored` is not what `read` gave") from None
        form = Descriptors(**facts) if "descaling" in facts else Layout(**facts)
        return cls(form.headers(arrays.pop("rows")), form, arrays)


def _from_json(value: dict[str, Any]) -> Any:
    if "descaling" in value:
        value["descaling"] = np.array(value["descaling"])
    return bytes.fromhex(value["hex"]) if "hex" in value else value
