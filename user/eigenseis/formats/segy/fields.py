"""The fields of SEG-Y trace headers. Every format with trace headers gives them in this form."""

import re
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError

HEADER_BYTES = 240
#: The bits of a float, read as an integer, are at least this large.
_LEAST_FLOAT = 1 << 23
#: By a scalar's magnitude, its size; 0 if it is junk.
_SIZES = np.zeros((1 << 15) + 1)
_SIZES[[0, 1, 10, 100, 1000, 10000]] = 1, 1, 10, 100, 1000, 10000
POSITION_FIELDS = ("sx", "sy", "gx", "gy")
#: By their scalar, the fields that hold lengths. SU lacks those from byte 181 on.
SCALED_FIELDS = {
    "scalco": (*POSITION_FIELDS, "cdpx", "cdpy"),
    "scalel": ("selev", "gelev", "sdepth", "gdel", "sdel", "swdep", "gwdep"),
}
#: SEG-Y has no field for a receiver's line and station, so they get its two unassigned ones.
RECEIVER_LINE, RECEIVER_STATION = "233:4", "237:4"
#: The fields in milliseconds. They lie side by side, and share one scalar.
TIME_FIELDS = ("sut", "gut", "sstat", "gstat", "tstat", "laga", "lagb", "delrt", "muts", "mute")
_TIMES = slice(94, 114)
#: Revision 2's first extension of a trace header repeats fields in full: their places and types.
_EXTENDED = {"fldr": (16, "i8"), "cdp": (24, "i8"), "offset": (128, "f8")}
_EXTENDED |= {"sx": (96, "f8"), "sy": (104, "f8"), "gx": (112, "f8"), "gy": (120, "f8")}
_EXTENDED |= {"ns": (136, "u4"), "dt": (144, "f8")}
_EXTENSION_NAME = slice(2 * HEADER_BYTES - 8, 2 * HEADER_BYTES)
_FIRST_EXTENSION = (b"SEG00001", "SEG00001".encode("cp037"))


class Headers(NamedTuple):
    rows: Array  # (trace, byte)
    order: str = ">"
    #: SU has fields of its own from byte 181 on.
    is_su: bool = False
    is_revision_0: bool = False

    @classmethod
    def blank(cls, count: int, *form: Any) -> "Headers":
        return cls(np.zeros((count, HEADER_BYTES), np.uint8), *form)

    def part(self, which: Array | slice) -> "Headers":
        return self._replace(rows=self.rows[which])

    def word(self, name: str) -> Array:
        """Return one field of each trace, by its SU name or its first byte."""
        values = self._view(name).astype(np.int64)
        if self.is_su and name in ("iline", "xline"):
            values[np.abs(values) >= _LEAST_FLOAT] = 0
        return values

    def standard_words(self, last: int) -> dict[str, Array]:
        """Return the fields that start up to this byte."""
        return {str(at): self.word(str(at)) for at in standard_starts() if at <= last}

    def put(self, **fields: Any) -> None:
        """Write the nearest whole numbers, and the values themselves where an extension has any."""
        for name, values in fields.items():
            self._view(name)[:] = np.rint(values)
            is_extended = name in _EXTENDED and self.rows.shape[1] > HEADER_BYTES
            if is_extended and len(extended := self.extended(name)):
                # A coordinate is under a scalar here, so there it is cleared, and this one holds.
                extended[:] = (extended != 0) * values * (name not in POSITION_FIELDS)

    def _view(self, name: str) -> Array:
        place, kind = _place_and_type(name, self.order)
        return self.rows[:, place].view(kind)[:, 0]

    def milliseconds(self) -> Array:
        """Return the `TIME_FIELDS` as (field, trace), under SEG-Y's scalar for times."""
        values = self.rows[:, _TIMES].view(f"{self.order}i2").T * 1.0
        if self.is_su or not values.any():
            return values
        times = scaled(values, self.word("sctrh"))
        # In revision 0 that scalar may be junk. No writer needs it for a time that fits without.
        is_needless = (np.abs(times) > np.abs(values)) & (np.abs(times) < 1 << 15)
        return np.where(is_needless & self.is_revision_0, values, times)

    def length(self, name: str) -> Array:
        """Return a coordinate or an elevation, under its scalar."""
        scalar = "scalco" if name in SCALED_FIELDS["scalco"] else "scalel"
        return scaled(self.word(name), self.word(scalar))

    def delays(self) -> Array:
        """Return each trace's start time, in seconds."""
        return self.milliseconds()[TIME_FIELDS.index("delrt")] / 1000

    def extended(self, name: str) -> Array:
        """Return a field of the first extension, as a view. It is empty if there is none."""
        start, kind = _EXTENDED[name]
        has_extension = self.rows[:1, _EXTENSION_NAME].tobytes() in _FIRST_EXTENSION
        rows = self.rows[:, HEADER_BYTES + start :] if has_extension else self.rows[:0]
        return rows[:, : int(kind[1])].view(self.order + kind)[:, 0]


@cache
def _place_and_type(name: str, order: str) -> tuple[slice, "np.dtype[Any]"]:
    start, size = place_of(name)
    return slice(start, start + size), np.dtype(f"{order}{'iu'[name in ('ns', 'dt')]}{size}")


def is_standard(scalar: Array) -> Array:
    return _SIZES[np.abs(scalar)] > 0


def scaled(values: Array, scalar: Array) -> Array:
    """Return the values times a positive scalar, or over a negative one. Junk stands for 1."""
    size = np.maximum(_SIZES[np.abs(scalar)], 1)
    return np.where(scalar < 0, values / size, values * size)


@cache
def standard_starts() -> list[int]:
    """Return the first byte of each standard field, from 1."""
    import segyio

    return sorted(set(segyio.tracefield.keys.values()))


def is_field(name: str) -> bool:
    try:
        return bool(place_of(name))
    except InputError:
        return False


@cache
def place_of(name: str, parameter: str = "key") -> tuple[int, int]:
    """Return the start (from 0) and size of a field given as an SU name, `byte` or `byte:size`."""
    import segyio

    starts = standard_starts()
    sizes = dict(zip(starts, np.diff([*starts, HEADER_BYTES + 1]).tolist(), strict=True))
    if given := re.fullmatch(r"([0-9]{1,3})(?::([124]))?", name):
        start = int(given[1])
        size = int(given[2] or sizes.get(start, 4 if start <= HEADER_BYTES - 3 else 2))
        if 1 <= start <= HEADER_BYTES + 1 - size:
            return start - 1, size
    elif isinstance(start := getattr(segyio.su, name, 0), int) and start in sizes:
        return start - 1, sizes[start]
    raise InputError(
        f"{parameter}={name} is no trace-header field: give an SU name (fldr, ep, cdp, offset, "
        "...), or its first byte from 1 to 239, with :2 or :4 for its size if that is not standard"
    )
