"""The text of an RSF header."""

import getpass
import math
import os
import platform
import re
import time
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from eigenseis.errors import InputError, require
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import MAX_TEXT_BYTES, decode, one_line, pairs, quoted
from eigenseis.formats.traces import Axis
from eigenseis.version import VERSION

END_OF_HEADER = b"\x0c\x0c\x04"
MAX_AXES = 9
TYPES = {"float": "f4", "double": "f8", "complex": "c8"}
TYPES |= {"int": "i4", "short": "i2", "long": "i8", "char": "i1", "uchar": "u1"}


class Header:
    def __init__(self, text: str, packed: bool = False) -> None:
        self.text, self.packed, self.keys = text, packed, dict(pairs(text))

    @classmethod
    def read(cls, stream: Stream) -> "Header":
        """Read up to the samples of a packed file, or to the end."""
        size = 4096
        while True:
            raw = stream.peek(size)
            end = raw.find(END_OF_HEADER)
            length = end if end >= 0 else len(raw)
            fault = f"the header of {stream.name} is over the limit of 16 MiB"
            require(length <= MAX_TEXT_BYTES, fault)
            if end >= 0 or len(raw) < size:
                stream.read(length + len(END_OF_HEADER) * (end >= 0))
                # The programs in a history may have run under different locales.
                return cls("\n\n".join(map(decode, raw[:length].split(b"\n\n"))), packed=end >= 0)
            size = min(4 * size, MAX_TEXT_BYTES + 4096)

    def axes(self) -> list[Axis]:
        require("n1" in self.keys, "the header has no n1: is the input RSF, SEG-Y or SU?")
        axes = [self._axis(number) for number in range(1, MAX_AXES + 1)]
        while len(axes) > 1 and axes[-1].n == 1 and (len(axes) > 2 or "n2" not in self.keys):
            axes.pop()
        return axes

    def _axis(self, number: int) -> Axis:
        size = self.keys.get(f"n{number}", "1")
        whole = re.fullmatch(r"\+?0*([1-9][0-9]{0,29})(\.0*)?", size)
        if not whole:
            raise InputError(f"n{number}={size[:40]} in the header is not a positive whole number")
        origin, step = (self._number(f"{name}{number}") for name in "od")
        label, unit = (self.keys.get(f"{name}{number}") for name in ("label", "unit"))
        return Axis(int(whole[1]), origin, step, label, unit)

    def _number(self, key: str) -> float | None:
        if not (text := self.keys.get(key)):
            return None
        try:
            value = float(text)
        except ValueError:
            value = math.nan
        require(math.isfinite(value), f"{key}={text[:40]} in the header is not a number")
        return value

    def sample_format(self) -> tuple[str, "np.dtype[np.generic]"]:
        """Return the form (native, xdr or ascii) and the type of the stored samples."""
        is_text = self.keys.get("esize") == "0"
        name = self.keys.get("data_format") or ("ascii_float" if is_text else "")
        require(name, "the header has no data_format, such as data_format=native_float")
        form, _, kind = name.partition("_")
        kind = {"byte": "uchar"}.get(kind, kind)
        known = f"native_, xdr_ or ascii_ and one of {', '.join(TYPES)}"
        is_known = form in ("native", "xdr", "ascii") and kind in TYPES
        require(is_known, f"data_format={name[:40]} is not {known}")
        return form, np.dtype((">" if form == "xdr" else "=") + TYPES[kind])


def axis_keys(axes: Sequence[Axis], inherited: Mapping[str, str]) -> dict[str, object]:
    """Return the keys that describe `axes` and override those of the inherited header."""
    require(len(axes) <= MAX_AXES, f"the output would have more than {MAX_AXES} axes")
    keys: dict[str, object] = {}
    for number, axis in enumerate([*axes, *[Axis(1)] * (MAX_AXES - len(axes))], 1):
        if number <= len(axes) or f"n{number}" in inherited:
            keys[f"n{number}"] = axis.n
        for name, value, blank in zip(Axis._fields[1:], axis[1:], (0, 1, "", ""), strict=True):
            key = f"{name}{number}"
            if value is not None:
                keys[key] = value
            elif inherited.get(key) and number <= len(axes):
                keys[key] = blank
    return keys


def format_keys(keys: Mapping[str, object]) -> list[str]:
    return [f"{key}={format_value(value)}" for key, value in keys.items()]


def format_value(value: object) -> str:
    if isinstance(value, bool):
        return "y" if value else "n"
    if isinstance(value, float | np.floating):
        return f"{float(str(value)):.12g}"
    if isinstance(value, tuple):
        return ",".join(map(format_value, value))
    return str(value) if isinstance(value, int | np.integer) else quoted(str(value))


def append_history(history: str, program: str, lines: Iterable[str]) -> bytes:
    """Return the inherited text, then a line that says who wrote, where and when, then `lines`."""
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):
        user = "unknown"
    # An = in a folder's name must not become a key.
    where = one_line(f"{os.getcwd()}: {user}@{platform.node()}").replace("=", ":").replace('"', "'")
    stamp = f"eigenseis-{VERSION}\t{program}\t{where}\t{time.ctime()}"
    text = history.rstrip() + "\n\n" if history.strip() else ""
    text += stamp + "\n\n" + "".join(f"\t{line}\n" for line in lines) + "\n"
    return text.encode(errors="surrogateescape")
