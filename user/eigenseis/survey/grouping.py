"""Which traces make a gather, from all that the headers say."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.traces import CUBE, GATHERS, STACK
from eigenseis.survey.offsets import Offsets

#: Each kind of gather, with the fields that may number it, from the most trusted.
_FAMILIES = {
    "shots": (("fldr",), ("ep",), ("sx", "sy")),
    "CMP gathers": (("cdp",), ("iline", "xline")),
    "receiver gathers": (("gx", "gy"),),
    "offset gathers": (("offset",),),
}
#: SEG-Y's sorting codes.
_SORTED_AS = {1: "shots", 2: "CMP gathers", 5: "shots", 6: "receiver gathers", 7: "offset gathers"}
_SORTED_AS |= {8: "CMP gathers", 9: "CMP gathers"}
_STACKED = 4
#: A field that changes more often than this numbers traces, and not gathers.
_MOST_CHANGES = 0.75
#: Gathers of fewer traces than this are doubtful.
TINY_GATHER = 4
#: With nothing else to go by, a leftover `fldr` in a stack holds for fewer traces than this.
_LEFTOVER_RUN = 8


class Grouping(NamedTuple):
    kind: str | None
    name: str
    #: A change in any of these fields starts a gather, or a line of a cube.
    keys: tuple[str, ...] = ()
    #: The field that runs along a line, if the traces lie on a grid.
    crossline: str | None = None
    #: If not 0, a step of `offset` against this direction starts a gather.
    direction: int = 0
    doubt: str = ""

    def starts(self, values: Array) -> Array:
        """From (trace, key) values: whether each trace but the first starts a gather."""
        steps = np.diff(values, axis=0)
        return np.any(steps * self.direction < 0 if self.direction else steps != 0, axis=1)

    def values(self, headers: Headers) -> Array:
        return np.array([headers.word(key) for key in self.keys]).reshape(-1, len(headers.rows)).T

    def describe(self) -> str:
        by = " and ".join(f"byte {key}" if key[0].isdigit() else f"`{key}`" for key in self.keys)
        return self.name + (
            f" by {'restarts of ' * bool(self.direction)}{by}" if by and self.kind != STACK else ""
        )


class Given(NamedTuple):
    key: str | None = None
    iline: str | None = None
    xline: str | None = None


def choose_grouping(
    headers: Headers, offsets: Offsets, sorting_code: int, given: Given
) -> Grouping:
    """From the traces at the start of a file, less the auxiliary ones."""
    if given.key:
        return Grouping(GATHERS, "gathers", (given.key,))
    evidence = _Evidence(headers, offsets, sorting_code)
    grid = evidence.grid(given.iline or "iline", given.xline or "xline")
    if given.iline or given.xline:
        require(
            grid,
            f"iline={given.iline or 189} and xline={given.xline or 193} give no grid: one must "
            "hold along each line while the other rises or falls",
        )
        assert grid
        return grid
    if grid and not evidence.are_lines_of_shots(grid):
        return grid
    if evidence.is_stack():
        return Grouping(STACK, "one stack")
    found = evidence.gathers() or evidence.restarts() or evidence.undivided()
    if grid and np.array_equal(
        grid.starts(grid.values(headers)), found.starts(found.values(headers))
    ):
        # Each gather is a line as well, so dim=3 can have its grid.
        return found._replace(crossline=grid.crossline)
    return found


class _Evidence:
    def __init__(self, headers: Headers, offsets: Offsets, sorting_code: int) -> None:
        self._headers, self._code = headers, sorting_code
        self._offsets = offsets.of(headers)[0]
        self._is_called_stacked = sorting_code == _STACKED or np.median(headers.word("nhs")) > 1

    def _changes(self, *keys: str) -> Array:
        return np.any([np.diff(self._headers.word(key)) != 0 for key in keys], axis=0)

    def _mean_run(self, *keys: str) -> float:
        return len(self._offsets) / (1 + int(self._changes(*keys).sum()))

    def _is_constant(self, *keys: str) -> bool:
        """And filled in."""
        return not self._changes(*keys).any() and any(self._headers.word(key)[0] for key in keys)

    def _offsets_vary(self) -> bool:
        return len(self._offsets) > 1 and bool(np.mean(np.diff(self._offsets) != 0) > 0.5)

    def grid(self, iline: str, xline: str) -> Grouping | None:
        """If one field holds along each line while the other rises or falls, and no line recurs."""
        for line, crossline in ((iline, xline), (xline, iline)):
            numbers, is_new = self._headers.word(line), self._changes(line)
            steps = np.diff(self._headers.word(crossline))[~is_new]
            is_ordered = len(steps) >= max(is_new.sum(), 1) and _is_monotonic(steps)
            if is_ordered and len(np.unique(numbers)) == is_new.sum() + 1:
                kind, name = (CUBE, "a cube, in lines") if is_new.any() else (STACK, "one stack")
                return Grouping(kind, name, (line,), crossline)
        return None

    def are_lines_of_shots(self, grid: Grouping) -> bool:
        """Raw shots may carry line numbers, which then hold within each record."""
        new_record, new_line = self._changes("fldr"), self._changes(*grid.keys)
        if not new_line.any():
            # Channel or CMP numbers that run on, with no line to go by.
            return bool(new_record.any()) and not self.is_stack()
        is_nested = self._headers.word("fldr").any() and not (new_record & ~new_line).any()
        return bool(is_nested and self._offsets_vary() and not self._is_called_stacked)

    def is_stack(self) -> bool:
        """One trace to each CMP, whatever other fields are left over from its gather."""
        numbers = [np.diff(self._headers.word(key)) for key in ("cdp", "xline")]
        if not (len(numbers[0]) and any(map(_is_monotonic, numbers))):
            return self._is_called_stacked and not self._offsets_vary() and not self.gathers()
        if self._is_called_stacked:
            return (
                self._code == _STACKED
                or not self._offsets_vary()
                or self._mean_run("fldr") < _LEFTOVER_RUN
            )
        return not self._offsets_vary() and not self._is_in_records()

    def _is_in_records(self) -> bool:
        return bool(self._headers.word("fldr").any()) and self._mean_run("fldr") >= _LEFTOVER_RUN

    def gathers(self) -> Grouping | None:
        """The sorting code decides if its field bears it out, and else the longest runs."""
        if self._is_constant("sx", "sy") and not self._changes("fldr", "ep").any():
            return None
        found = {}
        for name, choices in _FAMILIES.items():
            # Within one shot, a few neighbours may share a CMP or an offset by chance.
            least = TINY_GATHER if name != "shots" and self._code not in _SORTED_AS else 1
            for keys in choices:
                changes = self._changes(*keys)
                if (
                    changes.any()
                    and changes.mean() <= _MOST_CHANGES
                    and self._mean_run(*keys) >= least
                ):
                    found[name] = keys
                    break
        if not found:
            return None
        name = _SORTED_AS.get(self._code, "")
        if name not in found:
            name = max(found, key=lambda each: self._mean_run(*found[each]))
            # Records that span a few CMPs each, or the reverse, are told apart by their length.
            name = (
                "shots"
                if "shots" in found and self._mean_run(*found["shots"]) >= _LEFTOVER_RUN
                else name
            )
        return Grouping(GATHERS, name, found[name])

    def restarts(self) -> Grouping | None:
        """Gathers that nothing numbers, but whose offsets start again."""
        steps = np.sign(np.diff(self._headers.word("offset")))
        direction = int(np.sign(steps.sum()))
        if not direction or self._is_constant("fldr") or self._is_constant("sx", "sy"):
            return None
        count = int((steps == -direction).sum())
        is_sawtooth = count and np.mean(steps == direction) > 1 - 1 / _LEFTOVER_RUN
        return Grouping(GATHERS, "gathers", ("offset",), None, direction) if is_sawtooth else None

    def undivided(self) -> Grouping:
        if not self._offsets_vary():
            return Grouping(None, "one gather or stack")
        turns = np.count_nonzero(np.diff(np.sign(np.diff(self._offsets))))
        is_one = (
            self._is_constant("fldr") or self._is_constant("cdp") or self._is_constant("sx", "sy")
        )
        doubt = "no header field marks gathers, so all traces are taken as one: if wrong, give key="
        return Grouping(GATHERS, "one gather", doubt=doubt if turns > 2 and not is_one else "")


def _is_monotonic(steps: Array) -> bool:
    return bool((steps > 0).all() or (steps < 0).all())
