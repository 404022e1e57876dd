"""A table's heading: which column is which, and in what unit."""

import csv
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eigenseis.errors import require

#: Each unit of length in metres, of time in seconds, of speed in m/s, and of frequency in Hz.
LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "ft": 0.3048, "in": 0.0254}
SECONDS = {"s": 1.0, "ms": 1e-3}
SPEEDS = {"m/s": 1.0, "km/s": 1000.0, "ft/s": 0.3048, "m/ms": 1000.0}
HERTZ = {"hz": 1.0, "khz": 1000.0}
_SPELLINGS = {
    r"met(re|er)s?": "m",
    r"(us ?-?)?(feet|foot|ft)( ?us)?": "ft",
    r"kilomet(re|er)s?": "km",
    r"centimet(re|er)s?": "cm",
    r"inch(es)?": "in",
    r"sec(ond)?s?": "s",
    r"msec|milliseconds?": "ms",
    r"m/sec|m s-1|mps": "m/s",
    r"ft/sec|fps": "ft/s",
    r"deg(rees?)?|°|dd": "deg",
}
_UNITS = "|".join([*_SPELLINGS, *SPEEDS, *LENGTHS, *SECONDS, *HERTZ, "us"])
_UNIT = re.compile(rf"[(\[]?({_UNITS})[)\]]?")
_NAMED = re.compile(
    rf"(?P<name>.*?)(\s*[(\[]\s*(?P<any>.*?)\s*[)\]]?|( in |[_ /])(?P<known>{_UNITS}))?"
)
#: A word that only completes the name before it, as in "Station No".
_SUFFIX = re.compile(r"no\.?|nr\.?|number|#|velocity|position|coordinate")

#: What may part the cells. Two spaces or more let a cell hold several words.
WIDE = "  "
DELIMITERS = (";", "\t", ",", "|", WIDE, " ")
#: What a cell may hold: one number, one name, or a list of channels.
NUMBER, NAME, LIST = "number", "name", "list"


class Column(NamedTuple):
    name: str
    #: Patterns of its other names. The name itself comes first, and a short one comes last.
    usual: str = ""
    short: str = ""
    units: Mapping[str, float] = {}
    is_needed: bool = True
    holds: str = NUMBER


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WIDE:
        return re.split(r"\s{2,}", line.strip())
    if '"' not in line:
        return (
            line.split() if delimiter == " " else [cell.strip() for cell in line.split(delimiter)]
        )
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def unit_in(cell: str) -> str:
    """Return the unit that a cell consists of, or nothing."""
    return _spelt(found[1]) if (found := _UNIT.fullmatch(cell.casefold())) else ""


def _spelt(unit: str) -> str:
    return next((usual for other, usual in _SPELLINGS.items() if re.fullmatch(other, unit)), unit)


class Heading:
    """A line, read as a heading with one delimiter."""

    def __init__(self, line: str, delimiter: str, columns: Sequence[Column]) -> None:
        self.line, self.delimiter = line, delimiter
        #: By place: what the cell says less its unit, and that unit.
        self.titles: list[str] = []
        self.units: list[str] = []
        for cell in split(line.lstrip("#% ").casefold(), delimiter):
            parts = _NAMED.fullmatch(cell)
            assert parts
            title, unit = parts["name"].strip(), _spelt(parts["any"] or parts["known"] or "")
            # Between spaces, a unit or the second word of a name is a cell of its own.
            if delimiter in (WIDE, " ") and self.titles and (not title or _SUFFIX.fullmatch(title)):
                self.units[-1] = unit or self.units[-1]
            else:
                self.titles.append(title)
                self.units.append(unit)
        #: By place, the column; None for one that is not used.
        self.columns: list[Column | None] = [None] * len(self.titles)
        self._twice = ""
        words = [re.sub(r"[\s_.:-]+", " ", title).strip() for title in self.titles]
        words = [re.sub(rf" ?\b({_SUFFIX.pattern})$| ?#$", "", word) or word for word in words]
        for tier in range(4):
            for column in (each for each in columns if each not in self.columns):
                pattern = (column.name, column.name, column.usual, column.short)[tier]
                places = [
                    at
                    for at, word in enumerate(words if tier else self.titles)
                    if pattern and not self.columns[at] and re.fullmatch(pattern, word)
                ]
                self._twice = self._twice or (column.name if len(places) > 1 else "")
                if places:
                    self.columns[places[0]] = column

    def lacks(self, columns: Sequence[Column]) -> list[Column]:
        return [each for each in columns if each.is_needed and each not in self.columns]

    def check(self, place: str) -> None:
        require(not self._twice, f"{place}: two columns are {self._twice}")

    def spans(self) -> list[tuple[int, int]]:
        """Return where each name stands in the line, or nothing if spaces do not show that."""
        for pattern in (r"\S+( \S+)*", r"[^\s(\[]+( ?[(\[].*?[)\]])?"):
            spans = [word.span() for word in re.finditer(pattern, self.line.replace("#", " "))]
            if len(spans) == len(self.titles):
                return spans
        return []
