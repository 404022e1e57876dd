"""Declaring a parameter once: its kind, default, range and help."""

import dataclasses
import math
import numbers
import os
import re
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

from eigenseis.errors import InputError, require
from eigenseis.formats.segy.samples import FORMATS, IBM, IEEE

_TRUTHS = {"y": True, "yes": True, "true": True, "1": True}
_TRUTHS |= {"n": False, "no": False, "false": False, "0": False}
READS, WRITES = "reads", "writes"
_PATH, _ARRAY = "str | os.PathLike[str]", "npt.ArrayLike"


class Parameter(NamedTuple):
    kind: str  # as Madagascar's manuals name it
    default: Any
    help: str
    expects: str
    #: From text or a Python value; raises ValueError or TypeError for anything out of range.
    convert: Callable[[Any], Any]
    range: str = ""
    #: The type that a function takes, less None, which always stands for the default.
    takes: str = ""
    #: `READS` or `WRITES`, if it names a file.
    role: str = ""

    @property
    def annotation(self) -> str:
        return f"{self.takes or self.kind} | None"

    def checked(self, name: str, value: Any) -> Any:
        if value is None:
            return self.default
        if getattr(value, "shape", None) == () and self.kind != "file":
            # A NumPy scalar, also as `np.load` gives it back.
            value = value.item()
        try:
            return self.convert(value)
        except (ValueError, TypeError, OverflowError):
            shown = " ".join(str(value).split())[:60]
            raise InputError(f"{name}={shown} is not valid: it must be {self.expects}") from None


def parameters_of(program: Any) -> dict[str, Parameter]:
    """Return the program's own parameters first, then those it inherits."""
    declared = {field.name: field.metadata["parameter"] for field in dataclasses.fields(program)}
    order = [name for kind in program.__mro__ for name in getattr(kind, "__annotations__", ())]
    return {name: declared[name] for name in order if name in declared}


def _field(*facts: Any, **more: Any) -> Any:
    parameter = Parameter(*facts, **more)
    return dataclasses.field(default=parameter.default, metadata={"parameter": parameter})


def _accept(value: Any, condition: bool) -> Any:
    if not condition:
        raise ValueError(value)
    return value


def _path(value: Any) -> Any:
    return _accept(os.fspath(value), bool(os.fspath(value)))


def number(value: Any) -> float:
    is_text = isinstance(value, str) and value.isascii() and "_" not in value
    _accept(value, is_text or (isinstance(value, numbers.Real) and not isinstance(value, bool)))
    return float(_accept(value, math.isfinite(float(value))))


def _bounds(low: float, high: float) -> str:
    if high < math.inf:
        return f" from {low:g} to {high:g}"
    return f" from {low:g} up" if low > -math.inf else ""


def integer(default: int | None, help: str, low: int, high: float = math.inf) -> Any:
    def convert(value: Any) -> int:
        exact = number(value)
        return int(_accept(exact, exact.is_integer() and low <= exact <= high))

    return _field("int", default, help, "a whole number" + _bounds(low, high), convert)


#: On a line, the ground is much the same over so many shots to each side.
NEIGHBOURS = 10


def neighbours(purpose: str) -> Any:
    help = (
        f"gathers on each side whose evidence helps to {purpose}; 0 treats each alone (default: "
        f"{NEIGHBOURS}, or fewer for very large gathers)"
    )
    return integer(None, help, 0, 1000)


def real(default: float | None, help: str, low: float = -math.inf, high: float = math.inf) -> Any:
    def convert(value: Any) -> float:
        return float(_accept(number(value), low <= number(value) <= high))

    return _field("float", default, help, "a number" + _bounds(low, high), convert)


def positive(default: float | None, help: str) -> Any:
    def convert(value: Any) -> float:
        return float(_accept(number(value), number(value) > 0))

    return _field("float", default, help, "a number above 0", convert)


def real_or_word(word: str, help: str, low: float, high: float) -> Any:
    def convert(value: Any) -> float | str:
        return (
            word if value == word else float(_accept(number(value), low <= number(value) <= high))
        )

    return _field(
        "string",
        None,
        help,
        f"{word} or a number{_bounds(low, high)}",
        convert,
        takes="str | float",
    )


def _numbers(value: Any) -> tuple[float, ...]:
    items = value.split(",") if isinstance(value, str) else value
    values = tuple(map(number, [items] if isinstance(items, numbers.Real) else items))
    return tuple(_accept(values, min(values) >= 0))


REALS = Parameter(
    "floats", None, "", "numbers from 0 up, with commas between", _numbers, "", _ARRAY
)


def reals(help: str) -> Any:
    return _field(*REALS._replace(help=help))


def ranges(help: str) -> Any:
    """Whole numbers and runs of them, such as 4,10-12. In Python, also a number or a sequence."""

    def convert(value: Any) -> str:
        is_listed = isinstance(value, Iterable) and not isinstance(value, str)
        text = ",".join(str(each) for each in value) if is_listed else str(value)
        text = ",".join(re.sub(r"\s*-\s*", "-", text).replace(",", " ").split())
        _accept(text, re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*", text, re.ASCII) is not None)
        return str(_accept(text, all(first <= last for first, last in pairs_of(text))))

    return _field(
        "string", None, help, "numbers such as 4,10-12", convert, takes="str | int | Iterable[int]"
    )


def pairs_of(text: str) -> tuple[tuple[int, int], ...]:
    """Return the first and the last number of each run in a value of `ranges`."""
    ends = (word.split("-") for word in text.split(","))
    return tuple((int(each[0]), int(each[-1])) for each in ends)


def switch(default: bool | None, help: str) -> Any:
    def convert(value: Any) -> bool:
        word = str(value).lower()
        return _TRUTHS[_accept(word, word in _TRUTHS)]

    return _field("bool", default, help, "y or n", convert, "[y/n]")


def switch_or_reals(help: str) -> Any:
    def convert(value: Any) -> bool | tuple[float, ...]:
        word = str(value).lower()
        values = _TRUTHS[word] if word in _TRUTHS else _numbers(value)
        return _accept(values, isinstance(values, bool) or min(values) > 0)

    return _field(
        "string",
        None,
        help,
        "y, n, or numbers above 0 with commas between",
        convert,
        takes=f"bool | str | {_ARRAY}",
    )


def choice(options: tuple[str, ...], help: str) -> Any:
    """The first option is the default."""

    def convert(value: Any) -> str:
        return str(_accept(value, value in options))

    listed, takes = f"[{','.join(options)}]", f"Literal{list(options)}".replace("'", '"')
    return _field(
        "string", options[0], help, f"one of {', '.join(options)}", convert, listed, takes
    )


def sample_format(help: str) -> Any:
    def convert(value: Any) -> int:
        code = {"ibm": IBM, "ieee": IEEE}.get(str(value).lower()) or number(value)
        return int(_accept(code, code in FORMATS))

    return _field(
        "string", None, help, "ibm, ieee or a SEG-Y format code", convert, takes="str | int"
    )


def word(help: str) -> Any:
    def convert(value: Any) -> str:
        return str(_accept(value, bool(re.fullmatch(r"\S+", str(value)))))

    return _field("string", None, help, "one word", convert, takes="str | int")


def input_file(help: str) -> Any:
    """A path or, in Python, an array."""

    def convert(value: Any) -> Any:
        return _accept(value, not (isinstance(value, str) and not value))

    return _field(
        "file", None, help, "a file to read", convert, "[input]", f"{_PATH} | {_ARRAY}", READS
    )


def input_table(help: str) -> Any:
    """A text file, for which no array can stand."""
    return _field("string", None, help, "a file to read", _path, "", _PATH, READS)


def output_name(help: str, kind: str = "string") -> Any:
    """A file for which no array can be returned."""

    def convert(value: Any) -> Any:
        return None if value is False else _path(value)

    return _field(
        kind,
        None,
        help,
        "a file to write",
        convert,
        "[output]" * (kind == "file"),
        f"{_PATH} | Literal[False]",
        WRITES,
    )


def output_file(help: str) -> Any:
    """A path or, in Python, True to have the array returned."""

    def convert(value: Any) -> Any:
        return (value or None) if isinstance(value, bool) else _path(value)

    return _field(
        "file",
        None,
        help,
        "a file to write, or True in Python",
        convert,
        "[output]",
        f"{_PATH} | bool",
        WRITES,
    )


def paths(help: str) -> Any:
    """A pattern or a folder; in Python, also a list of those."""

    def convert(value: Any) -> Any:
        each = [value] if isinstance(value, str | os.PathLike) else list(value)
        names = [os.fspath(name) for name in each]
        return _accept(names[0] if len(names) == 1 else names, all(names))

    return _field(
        "string", None, help, "a pattern or a folder", convert, takes=f"{_PATH} | Iterable[{_PATH}]"
    )


def folder(help: str) -> Any:
    return _field("string", None, help, "a folder", _path, takes=_PATH)


def within(name: str, value: float | None, low: float, high: float, reason: str) -> None:
    """Refuse a value outside a range that depends on the data or on other parameters."""
    if value is not None:
        require(
            low <= value <= high * (1 + 1e-9),
            f"{name}={value:g} is out of range: it must be from {low:g} to {high:g} ({reason})",
        )


def check_band(flo: float | None, fhi: float | None, dt: float) -> None:
    within("flo", flo, 0, 0.5 / dt, "Nyquist")
    within("fhi", fhi, flo or 0, 0.5 / dt, "flo to Nyquist")
