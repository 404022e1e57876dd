"""Text tables as people and spreadsheets write them: logs, stations and picks.

A table's columns are found by the names in its heading, or else by their order. Where a row could
be read in two ways, it is refused.
"""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.text import read_text

NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)
#: Unless something else rules that out, "1,250" may as well group thousands.
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
#: A unit: as a cell of its own under the heading, and after a name, as in "Source (m)".
_UNITS = "m|ft|met(?:re|er)s|feet|s|sec|ms|msec"
_UNIT = re.compile(rf"[(\[]?({_UNITS})[)\]]?", re.IGNORECASE)
_NAMED = re.compile(rf"(.*?)(?:\s*[(\[]\s*(.*?)\s*[)\]]?|[_ ]({_UNITS}))?")
#: A line that underlines a heading, or parts the rows.
_RULE = re.compile(r"[-=_*+:|,;\s]*")
#: A spreadsheet's error, such as #DIV/0!, #N/A or ####, is a cell and no comment.
_COMMENT = re.compile(r'(?<!#)#(?!([A-Z¡¿/0]+[!?]|N/?[AVD]|#{2,})"?(\s*[,;]|\s+[-+.\d#]))')
#: A minus, a no-break space and wide brackets, as other keyboards type them.
_PLAIN_SIGNS = str.maketrans("\u2212\xa0\uff08\uff09", "- ()")
#: What may part the cells. Two spaces or more let a cell hold several words.
_WIDE = "  "
_DELIMITERS = (";", "\t", ",", "|", _WIDE, " ")
#: The columns whose cells may hold several words.
_LISTS = ("kill", "reverse")
#: The optional columns that change a result, so that a near miss of their names is told.
_EDITS = {"delay", *_LISTS}


class Row(NamedTuple):
    #: The file and the line, for a message.
    place: str
    line: int
    cells: Mapping[str, str]
    #: By column, where the heading gives one.
    units: Mapping[str, str]
    #: Whether a comma before three digits is unclear.
    may_group: bool
    #: Why the cells may have shifted, or nothing.
    doubt: str = ""

    def is_number(self, name: str) -> bool:
        return bool(NUMBER.fullmatch(self.cells[name]))

    def number(self, name: str) -> float:
        cell = self.cells[name]
        is_clear = self.is_number(name) and not (self.may_group and _THOUSANDS.fullmatch(cell))
        require(not self.doubt, f"{self.place} {self.doubt}")
        require(is_clear, f"{self.place}: the {name} is {cell[:40]!r}, and no number")
        return float(cell.replace(",", "."))


class Table:
    def __init__(self, path: str) -> None:
        self.path = path
        text = read_text(path).translate(_PLAIN_SIGNS)
        lines = enumerate(text.split("\n"), 1)
        self._lines = [(number, line) for number, line in lines if not _RULE.fullmatch(line)]

    def lacks(self, needed: Sequence[str]) -> list[str]:
        """Return the columns that the likeliest heading lacks."""
        headings = (_names(line, each)[0] for _, line in self._lines for each in _DELIMITERS)
        absent = ([name for name in needed if name not in names] for names in headings)
        return min(absent, key=len, default=list(needed))

    def by_heading(self, needed: Sequence[str], optional: Sequence[str]) -> Iterator[Row]:
        """Yield the rows below the first line that names all the `needed` columns."""
        heading: _Heading | None = None
        for number, line in self._lines:
            place = f"{self.path}, line {number}"
            if found := _Heading.of(line, needed, optional, place):
                heading = found
            elif heading and not line.lstrip().startswith("# "):
                cells, doubt = heading.cells(line)
                units = {name: _UNIT.fullmatch(cell) for name, cell in cells.items()}
                if all(units[name] for name in needed[1:]):
                    heading.units |= {name: unit[1].lower() for name, unit in units.items() if unit}
                else:
                    yield Row(place, number, cells, heading.units, heading.delimiter == ",", doubt)

    def by_order(self, names: Sequence[str], fewest: int) -> Iterator[Row]:
        """Yield rows of numbers, which all have the first `fewest` or more of these columns.

        `#` starts a comment, and words may head the table.
        """
        count, words = 0, list[str]()
        for number, line in self._lines:
            text = _COMMENT.split(line)[0]
            cells = _loose_cells(text, range(fewest, len(names) + 1))
            has_numbers = any(map(NUMBER.fullmatch, cells)) or "#" in text
            if not cells or (not has_numbers and (not count or text in words)):
                words.append(text)
                continue
            count = count or int(np.clip(len(cells), fewest, len(names)))
            place = f"{self.path}, line {number}"
            if len(cells) != count or not all(map(NUMBER.fullmatch, cells)):
                raise InputError(f"{place}: {line.strip()[:60]!r} is not {count} numbers")
            yield Row(place, number, dict(zip(names, cells, strict=False)), {}, True)


def read_picks(path: str) -> Array:
    """Return rows of a frequency, the slowest velocity and the fastest."""
    names = "frequency", "slowest velocity", "fastest velocity"
    rows = [[row.number(name) for name in names] for row in Table(path).by_order(names, 3)]
    require(rows, f"{path} holds no picks")
    return np.array(rows)


def _loose_cells(line: str, counts: range) -> list[str]:
    """Return the cells between spaces and semicolons, if they are so many, or else commas too."""
    cells = re.findall(r'[^\s;"|]+', line)
    if len(cells) in counts and not any(cell.strip(",") != cell for cell in cells):
        return cells
    return re.findall(r'[^\s;,"|]+', line)


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == _WIDE:
        return re.split(r"\s{2,}", line.strip())
    line = line.strip() if delimiter == " " else line
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        cells = line.split(delimiter)
    return [cell.strip() for cell in cells]


def _names(line: str, delimiter: str) -> tuple[list[str], dict[str, str]]:
    """Return the names in a heading, and the units of those that have one."""
    names, units = list[str](), {}
    for cell in _split(line.lstrip("# ").casefold(), delimiter):
        parts = _NAMED.fullmatch(cell)
        assert parts
        # Between spaces, a unit is a cell of its own.
        if parts[1] or not delimiter.isspace() or delimiter == "\t" or not names:
            names.append(parts[1])
        if unit := parts[2] or parts[3]:
            units[names[-1]] = unit
    return names, units


class _Heading:
    def __init__(self, line: str, delimiter: str, wanted: Sequence[str]) -> None:
        self.delimiter, self._line, self._wanted = delimiter, line, wanted
        self.units = _names(line, delimiter)[1]

    @classmethod
    def of(
        cls, line: str, needed: Sequence[str], optional: Sequence[str], place: str
    ) -> "_Heading | None":
        for delimiter in _DELIMITERS:
            names = _names(line, delimiter)[0]
            if set(needed) <= set(names):
                twice = [name for name in needed if names.count(name) > 1]
                require(not twice, f"{place}: two columns are {' '.join(twice)}")
                for name in set(optional) & _EDITS - set(names):
                    for other in (each for each in names if each.startswith(name)):
                        warn(f"{place}: the column {other!r} is ignored; to use it, name it {name}")
                return cls(line, delimiter, [*needed, *optional])
        return None

    def cells(self, line: str) -> tuple[dict[str, str], str]:
        """Return a row's cells by their names, and why they may have shifted."""
        names, cells = _names(self._line, self.delimiter)[0], _split(line, self.delimiter)
        doubt = ""
        if self.delimiter in (_WIDE, " ") and len(cells) != len(names):
            names, cells, doubt = self._between_spaces(line)
        spills = len(cells) > len(names) and NUMBER.fullmatch(cells[len(names)])
        if self.delimiter == "," and spills and "." not in "".join(cells[1:]):
            doubt = (
                f"has {len(cells)} cells under {len(names)} headings: with decimal commas, part "
                "the columns by semicolons"
            )
        found = dict(zip(names, cells, strict=False))
        return {name: found.get(name, "") for name in self._wanted}, doubt

    def _between_spaces(self, line: str) -> tuple[list[str], list[str], str]:
        """Return the names and the cells of a row whose words are more or fewer than the names.

        That is safe if all the wanted columns come first, and the last of them has the rest.
        """
        wide, cells = _names(self._line, self.delimiter)[0], _split(line, " ")
        names = wide if len(wide) == len(cells) else _names(self._line, " ")[0]
        wanted = [name for name in names if name in self._wanted]
        # The columns up to here hold one number or name each.
        single = [name for name in wanted if name not in _LISTS]
        is_safe = names[: len(wanted)] == wanted and wanted[: len(single)] == single
        if len(wanted) > len(single) and len(cells) > len(single):
            is_safe &= names[len(single) :] == wanted[-1:]
        if is_safe and names[-1] in _LISTS:
            cells[len(names) - 1 :] = [" ".join(cells[len(names) - 1 :])]
        if is_safe or len(cells) == len(names):
            return names, cells, ""
        doubt = f"has {len(cells)} words under {len(names)}: part the columns by commas or tabs"
        return names, cells, doubt
