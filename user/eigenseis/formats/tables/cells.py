"""Which cell of a row stands under which name, where empty cells or extra words leave a doubt.

All readings that the row allows are tried. If those that make sense differ, the row is refused.
"""

import itertools
import re
from collections.abc import Iterator, Sequence

from eigenseis.formats.tables.headings import LIST, NUMBER, WIDE, Heading, split

A_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)
#: An empty cell, as people write it.
NOTHING = ("", "-", "none", "no", "n", "na", "nan")
_CHANNELS = re.compile(r"[1-9][\d\s,;.\N{EN DASH}-]*")
#: A column of this name holds words, and no lone number.
_NOTES = re.compile(r"(note|remark|comment|obs|desc|bemerk).*")
#: What follows a decimal comma in most positions.
_FRACTIONS = {"5", "50", "25", "75", "125"}
#: A wider table with empty cells is not searched.
_MOST_READINGS = 300

Cells = dict[str, str]


def _has_points(row: Sequence[str]) -> bool:
    return any(re.fullmatch(r"[+-]?\d+\.\d+", cell) for cell in row[1:])


class RowReader:
    def __init__(self, heading: Heading, lines: Sequence[str]) -> None:
        """The `lines` are some of the table's rows, which show how it is written."""
        self._heading, self._columns, self._size = heading, heading.columns, len(heading.titles)
        self._is_spaced = heading.delimiter in (WIDE, " ")
        self._spans = heading.spans() if self._is_spaced else []
        rows = [self._words(line) for line in lines]
        rows = [row for row in rows if sum(bool(A_NUMBER.fullmatch(each)) for each in row) > 1]
        self._is_even = len(set(map(len, rows))) == 1
        # R and pandas number the rows, in a column with no heading.
        is_longer = self._is_even and len(rows[0]) == self._size + 1
        is_named = heading.line.startswith(" ") or all(line.startswith('"') for line in lines)
        self._skipped = int(is_longer and is_named and rows[0][0].isdigit())
        # Decimal commas give rows of different lengths, or else columns of the usual fractions.
        self._may_be_commas = not self._is_even or (
            not any(map(_has_points, rows))
            and any({*cells} <= _FRACTIONS for cells in [*zip(*rows, strict=True)][2:])
        )
        #: Whether all rows end in numbers that have no heading.
        self.has_extra = False

    def _words(self, line: str) -> list[str]:
        return split(line, " " if self._is_spaced else self._heading.delimiter)

    def cells(self, line: str) -> tuple[Cells, str]:
        """Return a row's cells by their columns' names, and why they may have shifted."""
        words = self._words(line)[self._skipped :]
        if not self._is_spaced:
            return self._between_marks(words)
        wide = split(line, WIDE)
        if len(wide) == self._size and (len(words) == self._size or self._makes_sense(wide)):
            return self._named(wide), ""
        if aligned := self._aligned(line):
            return aligned, ""
        if len(words) == self._size:
            return self._named(words), ""
        readings = [each for each in self._readings(words) if self._makes_sense(each)]
        named = [self._named(each) for each in readings] or [self._named(words)]
        is_extra = len(words) > self._size and all(map(A_NUMBER.fullmatch, words[self._size :]))
        is_extra &= readings == [words[: self._size]]
        self.has_extra |= is_extra and self._is_even
        is_grouped = len(words) > self._size and re.search(r"\b\d{1,3} 0\d\d\b", line)
        if all(each == named[0] for each in named) and not (is_grouped or is_extra > self._is_even):
            return named[0], ""
        return named[0], (
            f"has {len(words)} words under {self._size} names, and can be read in two ways: part "
            "the columns by commas or tabs, and put no space inside a number"
        )

    def _between_marks(self, words: list[str]) -> tuple[Cells, str]:
        last, extra = self._columns[-1], words[self._size :]
        cells, has_numbers = self._named(words), any(map(A_NUMBER.fullmatch, extra))
        is_edited = any(e and not e.is_needed and cells[e.name] for e in self._columns)
        is_doubtful = bool(extra) and self._heading.delimiter == "," and not _has_points(words)
        is_doubtful &= self._may_be_commas or sum(bool(A_NUMBER.fullmatch(e)) for e in extra) > 1
        if is_doubtful and (has_numbers or is_edited or not self._makes_sense(words[: self._size])):
            return cells, (
                f"has {len(words)} cells under {self._size} headings: with decimal commas or "
                "lists, separate the columns by semicolons"
            )
        if has_numbers and last and last.holds == LIST and not self._is_even:
            cells[last.name] = " ".join(filter(_CHANNELS.fullmatch, words[self._size - 1 :]))
        else:
            self.has_extra |= has_numbers
        return cells, ""

    def _named(self, words: Sequence[str]) -> Cells:
        pairs = zip(self._columns, [*words, *[""] * self._size], strict=False)
        return {column.name: word for column, word in pairs if column}

    def _aligned(self, line: str) -> Cells | None:
        """Return the cells if each stands right under one name, as in a printed table."""
        words = [""] * self._size
        for cell in re.finditer(r"\S+( \S+)*", line):
            start, end = cell.span()
            under = [at for at, (a, b) in enumerate(self._spans) if a < end and start < b]
            if len(under) != 1 or words[under[0]]:
                return None
            words[under[0]] = cell[0]
        return self._named(words) if self._makes_sense(words) else None

    def _readings(self, words: list[str]) -> Iterator[list[str]]:
        """Yield the words in their places, with some cells empty or one cell of several words."""
        columns, surplus = self._columns, len(words) - self._size
        free = [at for at, column in enumerate(columns) if not (column and column.is_needed)]
        # Words beyond the last name are a column of their own, unless a list ends the row.
        choices = itertools.combinations(free, max(-surplus, 0))
        is_listed = surplus > 0 and columns[-1] and columns[-1].holds == LIST
        for empty in () if is_listed else itertools.islice(choices, _MOST_READINGS):
            rest = iter(words)
            yield ["" if at in empty else next(rest) for at in range(self._size)]
        for at in free if surplus > 0 else ():
            cell = words[at : at + surplus + 1]
            # Numbers side by side are one cell only in a list.
            if columns[at] or not all(map(A_NUMBER.fullmatch, cell)):
                yield [*words[:at], " ".join(cell), *words[at + surplus + 1 :]]

    def _makes_sense(self, words: Sequence[str]) -> bool:
        for column, title, word in zip(self._columns, self._heading.titles, words, strict=True):
            if not column:
                is_fit = not (_NOTES.fullmatch(title) and A_NUMBER.fullmatch(word))
            elif word.lower() in NOTHING:
                is_fit = not column.is_needed
            else:
                pattern = {NUMBER: A_NUMBER, LIST: _CHANNELS}.get(column.holds)
                is_fit = bool(pattern.fullmatch(word)) if pattern else " " not in word
            if not is_fit:
                return False
        return True
