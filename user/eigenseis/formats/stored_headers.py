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
from eigenseis.errors import InputError
from eigenseis.formats.seg2 import Descriptors
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.layout import Layout

#: The trace-header fields that `read` gives as arrays, and `write` takes back.
FIELDS = ("fldr", "tracf", "ep", "cdp", "offset", "iline", "xline")
#: The same for the coordinates and the elevations, which are in their true units.
LENGTHS = ("sx", "sy", "gx", "gy", "selev", "gelev")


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
