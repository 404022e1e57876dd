"""A table's heading: which column is which, and in what unit."""

import csv
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from eigenseis.units import ANY_UNIT, unit_in

_NAMED = re.compile(
    rf"(?P<name>.*?)(\s*[(\[]\s*(?P<any>.*?)\s*[)\]]?|( in |[_ /])(?P<known>{ANY_UNIT}))?"
)
_COUNTS = re.compile(r"^(station|stn|sta|peg|point|flag|no|nr|number|#|asl|msl|utm).*")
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
    #: Whether letters may stand before its number, as in GP1144.
    is_station: bool = False


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == WIDE:
        return re.split(r"\s{2,}", line.strip())
    if '"' not in line:
        return [cell.strip() for cell in line.split(None if delimiter == " " else delimiter)]
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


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
            title, said = parts["name"].strip(), parts["any"] or parts["known"] or ""
            # A remark may follow a unit, as in (m asl), or say that a column counts stations.
            unit = unit_in(said) or unit_in(re.split("[ ,;]", said)[0]) or _COUNTS.sub("", said)
            # Between spaces, a unit or the second word of a name is a cell of its own.
            if delimiter in (WIDE, " ") and self.titles and (not title or _SUFFIX.fullmatch(title)):
                self.units[-1] = unit or self.units[-1]
            else:
                self.titles.append(title)
                self.units.append(unit)
        #: By place, the column; None for one that is not used.
        self.columns: list[Column | None] = [None] * len(self.titles)
        #: The name of a column that the line has twice.
        self.twice = ""
        words = [re.sub(r"[\s_.:-]+", " ", title).strip() for title in self.titles]
        words = [re.sub(rf" ?\b({_SUFFIX.pattern})$| ?#$", "", word) or word for word in words]
        for tier in range(4):
            for column in (each for each in columns if each not in self.columns):
                pattern = (column.name, column.name, column.usual, column.short)[tier]
                names = enumerate(words if tier else self.titles) if pattern else ()
                places = [n for n, e in names if not self.columns[n] and re.fullmatch(pattern, e)]
                self.twice = self.twice or (column.name if len(places) > 1 else "")
                if places:
                    self.columns[places[0]] = column

    def lacks(self, columns: Sequence[Column]) -> list[Column]:
        return [each for each in columns if each.is_needed and each not in self.columns]

    def spans(self) -> list[tuple[int, int]]:
        """Return where each name stands in the line, or nothing if spaces do not show that."""
        for pattern in (r"\S+( \S+)*", r"[^\s(\[]+( ?[(\[].*?[)\]])?"):
            spans = [word.span() for word in re.finditer(pattern, self.line.replace("#", " "))]
            if len(spans) == len(self.titles):
                return spans
        return []
