"""Declaring a parameter once: its kind, default, range and help."""

import math
import numbers
import os
import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from eigenseis.errors import InputError
from eigenseis.formats.segy.samples import FORMATS, IBM, IEEE

_TRUTHS = {"y": True, "yes": True, "true": True, "1": True}
_TRUTHS |= {"n": False, "no": False, "false": False, "0": False}
READS, WRITES = "input", "output"
_PATH, _ARRAY = "str | os.PathLike[str]", "npt.ArrayLike"
#: On a line, the ground is much the same over so many shots to each side.
NEIGHBOURS = 10


class Parameter(NamedTuple):
    """A kind of parameter. Called with its help, it declares one."""

    kind: str  # as Madagascar's manuals name it
    expects: str
    #: From text or a Python value; raises ValueError or TypeError for anything out of range.
    convert: Callable[[Any], Any]
    #: The type that a function takes, less None, which always stands for the default.
    takes: str = ""
    #: `READS` or `WRITES`, if it names a file.
    role: str = ""
    range: str = ""
    help: str = ""
    default: Any = None

    def __call__(self, help: str, default: Any = None) -> Any:
        shown = f"[{self.role}]" if self.kind == "file" else self.range
        return self._replace(help=help, default=default, range=shown)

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


def parameters_of(program: type) -> dict[str, Parameter]:
    """Return the program's own parameters first, then those it inherits."""
    members = (each for kind in program.__mro__ for each in vars(kind).items())
    return {name: each for name, each in members if isinstance(each, Parameter)}


class Declared:
    """An object that has a checked value for each `Parameter` of its class."""

    def __init__(self, /, **values: Any) -> None:
        for name, parameter in parameters_of(type(self)).items():
            setattr(self, name, parameter.checked(name, values.get(name)))


def _accept(value: Any, condition: object) -> Any:
    if not condition:
        raise ValueError(value)
    return value


def number(value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    is_text = isinstance(value, str) and value.isascii() and "_" not in value
    _accept(value, is_text or (isinstance(value, numbers.Real) and not isinstance(value, bool)))
    return _accept(exact := float(value), math.isfinite(exact) and low <= exact <= high)


def _bounds(low: float, high: float) -> str:
    if high < math.inf:
        return f" from {low:g} to {high:g}"
    return f" from {low:g} up" if low > -math.inf else ""


def integer(help: str, low: int, high: float = math.inf, default: int | None = None) -> Any:
    def convert(value: Any) -> int:
        return int(_accept(exact := number(value, low, high), exact.is_integer()))

    return Parameter("int", "a whole number" + _bounds(low, high), convert)(help, default)


def real(help: str, low: float = -math.inf, high: float = math.inf, default: Any = None) -> Any:
    convert = partial(number, low=low, high=high)
    return Parameter("float", "a number" + _bounds(low, high), convert)(help, default)


def real_or_word(word: str, help: str, low: float, high: float) -> Any:
    def convert(value: Any) -> float | str:
        return word if value == word else number(value, low, high)

    expects = f"{word} or a number{_bounds(low, high)}"
    return Parameter("string", expects, convert, "str | float")(help)


def neighbours(purpose: str) -> Any:
    help = f"gathers on each side whose evidence helps to {purpose}; 0 treats each alone "
    return integer(f"{help}(default: {NEIGHBOURS}, or fewer for very large gathers)", 0, 1000)


def choice(options: tuple[str, ...], help: str) -> Any:
    """The first option is the default."""
    listed, takes = f"[{','.join(options)}]", f"Literal{list(options)}".replace("'", '"')
    expects, convert = f"one of {', '.join(options)}", lambda e: str(_accept(e, e in options))
    return Parameter("string", expects, convert, takes, range=listed)(help, options[0])


def _truth(value: Any) -> bool:
    return _TRUTHS[_accept(text := str(value).lower(), text in _TRUTHS)]


def _numbers(value: Any) -> tuple[float, ...]:
    items = value.split(",") if isinstance(value, str) else value
    values = tuple(map(number, [items] if isinstance(items, numbers.Real) else items))
    return _accept(values, min(values) >= 0)


def _switch_or_numbers(value: Any) -> bool | tuple[float, ...]:
    values = _TRUTHS[text] if (text := str(value).lower()) in _TRUTHS else _numbers(value)
    return _accept(values, isinstance(values, bool) or min(values) > 0)


def _ranges(value: Any) -> str:
    """Whole numbers and runs of them, such as 4,10-12. In Python, also a number or a sequence."""
    is_listed = isinstance(value, Iterable) and not isinstance(value, str)
    text = ",".join(str(each) for each in value) if is_listed else str(value)
    text = ",".join(re.sub(r"\s*-\s*", "-", text).replace(",", " ").split())
    _accept(text, re.fullmatch(r"\d+(-\d+)?(,\d+(-\d+)?)*", text, re.ASCII))
    return _accept(text, all(first <= last for first, last in pairs_of(text)))


def pairs_of(text: str) -> tuple[tuple[int, int], ...]:
    """Return the first and the last number of each run in a value of `ranges`."""
    ends = (word.split("-") for word in text.split(","))
    return tuple((int(each[0]), int(each[-1])) for each in ends)


def _format(value: Any) -> int:
    code = {"ibm": IBM, "ieee": IEEE}.get(str(value).lower()) or number(value)
    return int(_accept(code, code in FORMATS))


def _word(value: Any) -> str:
    return _accept(str(value), re.fullmatch(r"\S+", str(value)))


def _path(value: Any) -> Any:
    return _accept(os.fspath(value), os.fspath(value))


def _paths(value: Any) -> Any:
    names = list(map(_path, [value] if isinstance(value, str | os.PathLike) else value))
    return names[0] if len(names) == 1 else names


def _path_or_array(value: Any) -> Any:
    return _path(value) if isinstance(value, str) else value


def _name(value: Any) -> Any:
    return None if value is False else _path(value)


def _path_or_truth(value: Any) -> Any:
    return (value or None) if isinstance(value, bool) else _path(value)


positive = Parameter("float", "a number above 0", partial(number, low=math.ulp(0)))
switch = Parameter("bool", "y or n", _truth, range="[y/n]")
reals = Parameter("floats", "numbers from 0 up, with commas between", _numbers, _ARRAY)
_EITHER = "y, n, or numbers above 0 with commas between"
switch_or_reals = Parameter("string", _EITHER, _switch_or_numbers, f"bool | str | {_ARRAY}")
ranges = Parameter("string", "numbers such as 4,10-12", _ranges, "str | int | Iterable[int]")
sample_format = Parameter("string", "ibm, ieee or a SEG-Y format code", _format, "str | int")
word = Parameter("string", "one word", _word, "str | int")
paths = Parameter("string", "a pattern or a folder", _paths, f"{_PATH} | Iterable[{_PATH}]")
folder = Parameter("string", "a folder", _path, _PATH)
#: In Python, an array may stand for a file, and True has an output returned as one.
input_file = Parameter("file", "a file to read", _path_or_array, f"{_PATH} | {_ARRAY}", READS)
_RETURNED = "a file to write, or True in Python"
output_file = Parameter("file", _RETURNED, _path_or_truth, f"{_PATH} | bool", WRITES)
#: No array can stand for these.
input_table = Parameter("string", "a file to read", _path, _PATH, READS)
output_name = Parameter("string", "a file to write", _name, f"{_PATH} | Literal[False]", WRITES)


def within(name: str, value: float | None, low: float, high: float, reason: str) -> None:
    """Refuse a value outside a range that depends on the data or on other parameters."""
    if value is not None and not low <= value <= high * (1 + 1e-9):
        bounds = f"from {low:g} to {high:g} ({reason})"
        raise InputError(f"{name}={value:g} is out of range: it must be {bounds}")


def check_band(flo: float | None, fhi: float | None, dt: float) -> None:
    within("flo", flo, 0, 0.5 / dt, "Nyquist")
    within("fhi", fhi, flo or 0, 0.5 / dt, "flo to Nyquist")
