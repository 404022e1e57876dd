"""The one reader of text tables, as people and spreadsheets write them.

A heading is believed, or the table is refused. Columns are taken by their order only if there is no
heading. A row or a number that could be read in two ways is refused, with its line.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from eigenseis.errors import InputError, require, warn
from eigenseis.formats.tables.cells import A_NUMBER, NOTHING, Cells, RowReader
from eigenseis.formats.tables.headings import DELIMITERS, NUMBER, Column, Heading
from eigenseis.formats.text import listed, read_text
from eigenseis.units import unit_in

MOST_ROWS = 250_000
#: A heading lies within so many lines of the top, and so many rows show how a table is written.
_TOP = 500
#: A table with no heading has at least this many columns.
_FEWEST = 3
#: A line that underlines a heading, or parts the rows.
_RULE = re.compile(r'[-=_*+:|,;"\s]*')
#: A spreadsheet's error, such as #DIV/0!, #N/A or ####, is a cell and no comment.
_COMMENT = re.compile(r'(?<!#)#(?!([A-Z¡¿/0]+[!?]|N/?[AVD]|#{2,})"?(\s*[,;]|\s+[-+.\d#]))')
#: A minus, no-break spaces and wide brackets, as other keyboards type them.
_PLAIN_SIGNS = str.maketrans("\u2212\xa0\u202f\uff08\uff09", "-  ()")
#: "1,250" may have decimals or group thousands. Other numbers show which sign is the decimal one.
_UNCLEAR = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_DECIMALS = re.compile(r"[+-]?\d*([.,])\d+")
_STATION_LETTERS = re.compile(r"^[A-Za-z]{1,4}[-_]?(?=\d+([.,]\d+)?$)")
_LIKE_A_NUMBER = re.compile(r"[+-]?[.,]?\d|#")


class Row(NamedTuple):
    #: The file and the line, for a message.
    place: str
    line: int
    cells: Cells
    #: Why the cells may have shifted, or nothing.
    doubt: str = ""

    def has(self, name: str) -> bool:
        return self.cells.get(name, "").lower() not in NOTHING


class Table:
    def __init__(
        self, path: str, columns: Sequence[Column], order: Sequence[str] = (), notable: str = ""
    ) -> None:
        """The columns have this `order` if there is no heading; with none, a heading is needed.

        An unused column whose name fits the pattern `notable` gets a warning.
        """
        self.path, self._columns, self._notable = path, columns, notable
        self._order = [column for name in order for column in columns if column.name == name]
        self._known = {column.name: column.units for column in columns}
        text = read_text(path).translate(_PLAIN_SIGNS)
        require(text.count("\n") <= MOST_ROWS, f"{path} is over the limit of {MOST_ROWS} rows")
        lines = enumerate(text.split("\n"), 1)
        self._lines = [(number, line) for number, line in lines if not _RULE.fullmatch(line)]
        #: By column, the unit that the heading or a row below it gives.
        self.units: dict[str, str] = {}
        #: What the heading calls each column, and the names in it that are no column's.
        self.titles: dict[str, str] = {}
        self.unused: list[str] = []
        self.rows = list(self._rows())
        cells = (cell for row in self.rows for cell in self._numeric(row.cells))
        clear = (_DECIMALS.fullmatch(cell) for cell in cells if not _UNCLEAR.fullmatch(cell))
        self._decimal_signs = {found[1] for found in clear if found} or {"."}

    def number(self, row: Row, name: str) -> float:
        """Return a cell's number as it is written."""
        cell = row.cells[name]
        require(not row.doubt, f"{row.place} {row.doubt}")
        if not A_NUMBER.fullmatch(cell):
            raise InputError(f"{row.place}: the {name} is {cell[:40]!r}, and no number")
        if (unclear := _UNCLEAR.fullmatch(cell)) and unclear[1] not in self._decimal_signs:
            raise InputError(
                f"{row.place}: the {name} is {cell!r}, which may have decimals or a mark of "
                "thousands: use decimal points alone, and no such marks"
            )
        return float(cell.replace(",", "."))

    def factor(self, name: str, unit: str) -> float:
        """Return what turns a column into this unit. One with no unit is taken to be in it."""
        known, own = self._known[name], self.units.get(name, unit)
        fault = f"{self.path}: the {name} is in {own}, and must be in {' or '.join(known)}"
        require(own in known, fault)
        return known[own] / known[unit]

    def in_usual_unit(self, name: str, offsets: str) -> float:
        """Return what turns a column into s or Hz, or into the unit of the `offsets` a second.

        Offsets with no unit are taken to be in that of the speeds, unless those are in km/s.
        """
        speed = f"{offsets or ('ft' if 'ft/s' in self.units.values() else 'm')}/s"
        return self.factor(name, next(e for e in (speed, "s", "hz", "") if e in self._known[name]))

    def is_data(self, row: Row) -> bool:
        """Return whether a row has numbers where they belong, and is no note."""
        needed = [e for e in self._columns if e.is_needed and e.holds == NUMBER]
        cells = [row.cells.get(each.name, "") for each in needed]
        likely = sum(bool(_LIKE_A_NUMBER.match(cell)) for cell in cells)
        filled = [cell for cell in self._numeric(row.cells) if cell]
        has_one_word = 1 < sum(bool(A_NUMBER.fullmatch(e)) for e in filled) == len(filled) - 1
        is_prose = not has_one_word and re.match(r"[^\W\d]{3}", "".join(cells[1:2]))
        return likely > 1 or bool(A_NUMBER.fullmatch(cells[0]) and not is_prose)

    def _numeric(self, cells: Cells) -> list[str]:
        return [cells.get(column.name, "") for column in self._columns if column.holds == NUMBER]

    def _rows(self) -> Iterator[Row]:
        top = self._lines[:_TOP]
        for at, (_, line) in enumerate(top):
            if heading := self._heading(line):
                return self._by_heading(at, heading)
        if self._order:
            start, heading = self._partial_heading()
            return self._by_heading(start, heading) if heading else self._by_order(start)
        needed = ", ".join(column.name for column in self._columns if column.is_needed)
        lacking = (e.lacks(self._columns) for _, line in top for e in self._readings(line))
        names = ", ".join(each.name for each in min(lacking, key=len, default=())) or needed
        fault = f"{self.path} needs a heading with the columns {needed}"
        raise InputError(f"{fault}, and lacks {names}")

    def _readings(self, line: str) -> list[Heading]:
        if not re.search(r"[^\W\d_]", line):
            return []
        return [Heading(line, each, self._columns) for each in DELIMITERS if each in line]

    def _heading(self, line: str) -> Heading | None:
        return next((e for e in self._readings(line) if not e.lacks(self._columns)), None)

    def _partial_heading(self) -> tuple[int, Heading | None]:
        """Return the place of the first row of numbers, or of a heading with some unknown names.

        Those take the columns that have their places in the usual order.
        """
        rows = [self._loose(line) for _, line in self._lines[:_TOP]]
        counts = [sum(bool(_LIKE_A_NUMBER.match(cell)) for cell in row) for row in rows]
        data = (at for at, n in enumerate(counts) if n > 1 and _LIKE_A_NUMBER.match(rows[at][0]))
        first = next(data, 0)
        size = len(rows[first]) if rows else 0
        for at in reversed(range(first)):
            number, line = self._lines[at]
            fitting = [each for each in self._readings(line) if len(each.titles) == size]
            if counts[at] or not fitting:
                continue
            heading = max(fitting, key=lambda e: sum(map(bool, e.columns)))
            place = self._place(number)
            if not any(heading.columns):
                if all(map(unit_in, heading.titles[1:])):
                    continue
                if not line.lstrip().startswith("#"):
                    names = ", ".join(each.name for each in self._order[:size])
                    fault = f"{line.strip()[:60]!r} is no heading that is known"
                    warn(f"{place}: {fault}, so the columns are taken as {names}")
                break
            for column in heading.lacks(self._columns):
                own = self._order.index(column)
                is_free = own < size and not heading.columns[own]
                require(is_free, f"{place}: the heading has no {column.name}")
            return at, heading
        return first, None

    def _place(self, number: int) -> str:
        return f"{self.path}, line {number}"

    def _by_heading(self, start: int, heading: Heading) -> Iterator[Row]:
        reader = self._opened(start, heading)
        for at, (number, line) in enumerate(self._lines[start + 1 :], start + 1):
            text = _COMMENT.split(line)[0] if self._order and "#" in line else line
            if line.lstrip().startswith("# ") or not text.strip():
                continue
            row = Row(self._place(number), number, *reader.cells(text))
            for name in {each.name for each in self._columns if each.is_station} & row.cells.keys():
                row.cells[name] = _STATION_LETTERS.sub("", row.cells[name])
            if self.is_data(row):
                yield row
            elif again := self._heading(line):
                units, reader = dict(self.units), self._opened(at, again)
                fault = f"{row.place}: this heading has other units than the first"
                require(self.units == units, fault)
            elif not self._takes_units(row):
                yield row
        if reader.has_extra:
            warn(f"{self.path} has a last column of numbers with no heading, which is not used")

    def _opened(self, at: int, heading: Heading) -> RowReader:
        """Take a heading's units, say what it leaves unused, and return the reader of its rows."""
        place = self._place(self._lines[at][0])
        require(not heading.twice, f"{place}: two columns are {heading.twice}")
        for own, column in enumerate(self._order[: len(heading.titles)]):
            title = heading.titles[own]
            is_free = not heading.columns[own] and column not in heading.columns
            if is_free and (column.is_needed or own < _FEWEST):
                heading.columns[own] = column
                warn(f"{place}: the column {title!r} is taken as {column.name}, by its place")
        titled = list(zip(heading.columns, heading.titles, strict=True))
        self.unused = [title for column, title in titled if not column]
        for title in (e for e in self.unused if self._notable and re.match(self._notable, e)):
            names = [e.name for e in self._columns if e not in heading.columns and not e.is_needed]
            near = [name for name in names if title.startswith(name)]
            used = listed([each.name for each in heading.columns if each])
            cure = f"to use it, name it {near[0]}" if near else f"those used are {used}"
            warn(f"{place}: the column {title!r} is ignored; {cure}")
        self.titles = {column.name: title for column, title in titled if column}
        stated = zip(heading.columns, heading.units, strict=True)
        self.units |= {each.name: unit for each, unit in stated if each and unit and each.units}
        return RowReader(heading, [line for _, line in self._lines[at + 1 : at + _TOP]])

    def _takes_units(self, row: Row) -> bool:
        """Return whether a row holds units and no numbers. They are then the columns'."""
        units = {e.name: unit_in(row.cells.get(e.name, "")) for e in self._columns if e.units}
        if not any(units.values()) or any(map(A_NUMBER.fullmatch, row.cells.values())):
            return False
        if row.doubt or not all(units[e.name] for e in self._columns if e.units and e.is_needed):
            # Between spaces, the cell under a name with no unit is missing.
            found = list(filter(None, map(unit_in, row.cells.values())))
            names = [name for name in row.cells if name in units]
            is_clear = len(found) == len(names) or len(set(found)) == 1
            require(is_clear, f"{row.place}: it is unclear which column has which unit")
            if len(found) > 1:
                units = dict(zip(names, found, strict=False))
        self.units |= {name: unit for name, unit in units.items() if unit}
        return True

    def _loose(self, line: str) -> list[str]:
        """Return the cells between spaces and semicolons; if those are too few, commas too."""
        text = _COMMENT.split(line)[0] if "#" in line else line
        cells = re.findall(r'[^\s;"|]+', text)
        is_enough = sum(bool(_LIKE_A_NUMBER.match(cell)) for cell in cells) >= _FEWEST
        if is_enough and not any(cell.strip(",") != cell for cell in cells):
            return cells
        return re.findall(r'[^\s;,"|]+', text)

    def _by_order(self, start: int) -> Iterator[Row]:
        """Yield rows that all have as many numbers as the first. Words may follow those."""
        titles, count = {line for _, line in self._lines[:start]}, 0
        for number, line in self._lines[start:]:
            if line in titles or not (cells := self._loose(line)):
                continue
            numbers = [*(bool(_LIKE_A_NUMBER.match(cell)) for cell in cells), False].index(False)
            count = count or min(max(numbers, _FEWEST), len(self._order))
            if not any(map(_LIKE_A_NUMBER.match, cells[:count])):
                continue
            place = self._place(number)
            require(numbers == count, f"{place}: {line.strip()[:60]!r} is not {count} numbers")
            names = (column.name for column in self._order[:count])
            yield Row(place, number, dict(zip(names, cells, strict=False)))
