"""Which traces make a gather: the plainest reading that the headers allow."""

import itertools
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import median
from eigenseis.errors import InputError
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.layout import STACKED
from eigenseis.formats.traces import CUBE, GATHERS, STACK
from eigenseis.survey.boundaries import Witness, changes, gather_starts


class _Numbering(NamedTuple):
    keys: tuple[str, ...]
    #: What its gathers are called, and the sorting codes that name them.
    name: str
    codes: tuple[int, ...]


_SHOTS = [_Numbering(keys, "shots", (5,)) for keys in (("fldr",), ("ep",), ("sx", "sy"))]
_RECORD, _, _SOURCE = _SHOTS
_CMPS = [_Numbering(keys, "CMP gathers", (2, 8, 9)) for keys in (("cdp",), ("iline", "xline"))]
_OFFSET = _Numbering(("offset",), "offset gathers", (7,))
#: The fields that may number gathers, from the most trusted.
_NUMBERINGS = (*_SHOTS, *_CMPS, _Numbering(("gx", "gy"), "receiver gathers", (6,)), _OFFSET)
#: Runs are gathers from this many traces if offsets or channels bear them out, else twice as many.
TINY_GATHER = 4
#: In a stack, a left-over `fldr` holds for fewer traces than the usual small recorder has channels.
_SMALL_RECORDER = 24
#: What holds for this share of the traces holds for the file, whatever single values are spoilt.
_NEARLY_ALL = 0.85
#: At least this share of a line's traces lies in CMP gathers of some fold.
_FULL_FOLD_SHARE = 0.6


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
    #: The other fields that vote on where a gather starts; None if the `keys` decide alone.
    witnesses: tuple[Witness, ...] | None = None
    #: Whether all the traces that were seen make one gather.
    is_single: bool = False

    @property
    def is_by_shot(self) -> bool:
        return self.keys not in (("cdp",), ("offset",)) or bool(self.direction) or self.is_single

    def starts(self, headers: Headers) -> Array:
        """Return whether each trace but the first starts a gather."""
        numbering = Witness(self.keys, self.direction)
        if self.witnesses is None:
            return changes(numbering.values(headers))
        return gather_starts(headers, numbering, self.witnesses)

    def is_unnumbered(self, headers: Headers) -> Array:
        keys = (*self.keys, *filter(None, [self.crossline]))
        return np.logical_not(Witness(keys).values(headers).any(axis=1))

    def label(self, headers: Headers) -> str:
        """Return what these headers call their gather, if one field numbers it."""
        if len(self.keys) != 1 or self.direction or self.is_single:
            return ""
        return f"{self.keys[0]} {median(headers.word(self.keys[0]), is_lower=True)}"

    def fields(self) -> str:
        return " and ".join(f"byte {key}" if key[0].isdigit() else f"`{key}`" for key in self.keys)

    def describe(self) -> str:
        if not self.keys or self.is_single:
            return self.name
        return f"{self.name} by {'restarts of ' if self.direction else ''}{self.fields()}"


_ONE_STACK = Grouping(STACK, "one stack", is_single=True)


class Hints(NamedTuple):
    """What says how to understand an input."""

    key: str | None = None
    iline: str | None = None
    xline: str | None = None
    tfile: Any = None
    format: int | None = None
    #: The header field that holds the offsets, or `COORDINATES`; and whether their faults matter.
    offsets: str | None = None
    uses_offsets: bool = False
    #: Whether `trid` is believed though it leaves no seismic trace, as other files have some.
    heeds_kinds: bool = False


def choose_grouping(headers: Headers, offsets: Array, code: int, given: Hints) -> Grouping:
    """Return the grouping that a file's first seismic traces show, with its sorting `code`."""
    fields = _Fields(headers, offsets)
    if given.key:
        sizes = _sizes(given.key)
        return Grouping(GATHERS, "gathers", (next(filter(fields.is_filled, sizes), given.key),))
    if given.iline or given.xline:
        lines, crosslines = _sizes(given.iline or "iline"), _sizes(given.xline or "xline")
        for pair in itertools.product(lines, crosslines):
            if grid := fields.grid(*pair):
                return grid
        raise InputError(
            f"iline={given.iline or 189} and xline={given.xline or 193} give no grid: one must "
            "hold along each line while the other rises or falls; :2 or :4 gives a field's size"
        )
    grid, gathers = fields.grid("iline", "xline"), fields.gathers(code)
    if grid and grid.kind == CUBE and fields.runs_on(grid.crossline):
        # The lines of a cube start again. This is one line, which crosses them obliquely.
        grid = None
    is_stacked = code == STACKED or median(headers.word("nhs")) > 1
    # Raw shots may carry line numbers too, which then hold within each record.
    is_raw = fields.offsets_vary and fields.is_filled("fldr") and not is_stacked
    if grid and grid.kind == CUBE and not (is_raw and fields.lie_within(grid.keys, "fldr")):
        return grid
    if fields.count_traces("cdp") or fields.count_traces("xline"):
        is_short = not gathers or median(fields.run_lengths(*gathers.keys)) < _SMALL_RECORDER
        signs = int(is_stacked) + int(is_short) + int(not fields.offsets_vary)
        if code == STACKED or signs >= 2:
            return grid if grid and grid.kind == STACK else _ONE_STACK
        if gathers and not (fields.offsets_vary or fields.is_filled("tracf")):
            doubt = f"the input is taken as {gathers.describe()}: if it is a stack, give key=trid"
            gathers = gathers._replace(doubt=doubt)
    found = gathers or fields.restarts() or fields.undivided()
    if grid and np.array_equal(grid.starts(headers), found.starts(headers)):
        # Each gather is a line as well, so dim=3 can have its grid.
        return found._replace(crossline=grid.crossline)
    return found


def _sizes(field: str) -> list[str]:
    """Return the fields to try: a byte with no size has the standard's, or else four."""
    return [field, f"{field}:4"] if field.isdigit() and int(field) <= 237 else [field]


class _Fields:
    def __init__(self, headers: Headers, offsets: Array) -> None:
        self._headers, self._word, self._offsets = headers, cache(headers.word), offsets
        ranks = [round(share * (len(offsets) - 1)) for share in (0.1, 0.5, 0.9)]
        low, middle, high = np.sort(offsets)[ranks]
        self.offsets_vary = bool(high - low > 0.05 * abs(middle))

    def _changes(self, *keys: str) -> Array:
        return changes(np.array([self._word(key) for key in keys]).T)

    def run_lengths(self, *keys: str) -> Array:
        """Return the length of each trace's run."""
        lengths = np.diff([0, *np.flatnonzero(self._changes(*keys)) + 1, len(self._offsets)])
        return lengths.repeat(lengths)

    def is_filled(self, key: str) -> bool:
        return bool(self._word(key).any())

    def _is_constant(self, *keys: str) -> bool:
        """Return whether these fields are filled, and have one value on nearly all traces."""
        values = Witness(keys).values(self._headers)
        usual = np.sort(values, axis=0)[len(values) // 2]
        return bool(usual.any() and (values == usual).all(axis=1).mean() >= _NEARLY_ALL)

    def lie_within(self, keys: tuple[str, ...], outer: str) -> bool:
        """Return whether `outer` holds through the runs of these fields."""
        return bool(np.mean(self._changes(outer) & ~self._changes(*keys)) < 0.02)

    def count_traces(self, key: str) -> bool:
        """Return whether nearly each trace has a number of its own, in order."""
        numbers = self._word(key)
        return len(np.unique(numbers)) >= _NEARLY_ALL * len(numbers) and bool(self._direction(key))

    def runs_on(self, key: str | None) -> bool:
        """Return whether a field never steps back."""
        steps = np.diff(self._word(str(key)))
        return bool((steps >= 0).all() or (steps <= 0).all())

    def _direction(self, key: str) -> int:
        """Return 1 if a field rises on nearly all traces, -1 if it falls, and else 0."""
        steps = np.sign(np.diff(self._word(key)))
        direction = int(np.sign(steps.sum()))
        return direction if direction and np.mean(steps == direction) > _NEARLY_ALL else 0

    def grid(self, iline: str, xline: str) -> Grouping | None:
        """Return a grid if each line comes once, and the other field runs one way along it."""
        for line, crossline in ((iline, xline), (xline, iline)):
            is_new = self._changes(line)
            steps, lines = np.diff(self._word(crossline))[~is_new], is_new.sum() + 1
            recurring = lines - len(np.unique(self._word(line)))
            is_single = recurring <= np.count_nonzero(self.run_lengths(line) == 1)
            if len(steps) >= max(lines - 1, 1) and _is_ordered(steps) and is_single:
                kind, name = (CUBE, "a cube, in lines") if lines > 1 else (STACK, "one stack")
                return Grouping(kind, name, (line,), crossline, is_single=lines == 1)
        return None

    def gathers(self, code: int) -> Grouping | None:
        """Return the first numbering that holds whole gathers; the sorting code's comes first."""
        for numbering in sorted(_NUMBERINGS, key=lambda each: code not in each.codes):
            if self._holds_gathers(numbering, is_named=code in numbering.codes):
                keys = numbering.keys
                is_large = np.mean(self.run_lengths(*keys) >= TINY_GATHER) >= _NEARLY_ALL
                # With no other field to outvote it, even an odd number stands.
                others = {"offset", "tracf", "fldr", "ep", "sx", "cdp"} - set(keys)
                may_vote = is_large and any(map(self.is_filled, others))
                witnesses = self._witnesses(numbering) if may_vote else None
                return Grouping(GATHERS, numbering.name, keys, witnesses=witnesses)
        return None

    def _witnesses(self, numbering: _Numbering) -> tuple[Witness, ...]:
        """Return the other fields that show where a shot starts; none for other gathers."""
        if numbering not in _SHOTS:
            return ()
        offsets, channels = (Witness((key,), self._direction(key)) for key in ("offset", "tracf"))
        # Offsets that start again at one value tell repeated shots from receiver lines.
        restarts = channels if channels.direction else offsets
        firsts = self._offsets[np.append(True, restarts.shows(restarts.values(self._headers)))]
        is_repeated = len(firsts) > 1 and np.mean(firsts == median(firsts)) > _NEARLY_ALL
        channels = channels._replace(votes=2 if is_repeated and self.offsets_vary else 1)
        if not channels.direction:
            offsets = offsets._replace(votes=3 if is_repeated else 2)
        others = (Witness(e.keys, objections=int(e is _SOURCE)) for e in _SHOTS if e != numbering)
        return *(each for each in (offsets, channels) if each.direction), *others

    def _holds_gathers(self, numbering: _Numbering, is_named: bool) -> bool:
        keys = numbering.keys
        if not (is_new := self._changes(*keys)).any():
            return False
        is_borne_out = self.offsets_vary and not self._is_constant("fldr")
        is_borne_out |= np.array_equal(np.diff(self._word("tracf")) < 0, is_new)
        least = 2 if is_named else TINY_GATHER if is_borne_out else 2 * TINY_GATHER
        # A line's first and last CMP gathers have a low fold.
        share = _NEARLY_ALL if numbering in _SHOTS else _FULL_FOLD_SHARE
        if np.mean(self.run_lengths(*keys) >= least) < share:
            return False
        starts = gather_starts(self._headers, Witness(keys), self._witnesses(numbering))
        if not (starts & is_new).any():
            return False
        if is_named or numbering is _RECORD:
            return True
        if numbering in _SHOTS:
            # A source that holds over many records is a profile's position, updated now and then.
            return self.lie_within(keys, "fldr")
        if numbering is _OFFSET:
            return self._changes("cdp").mean() > _NEARLY_ALL and not self.count_traces("cdp")
        # Within one shot or profile, neighbours may share a CMP or a rounded position.
        if self.offsets_vary:
            return bool(np.mean(np.diff(self._offsets)[~is_new] != 0) > 0.3) and self._sweeps() > 1
        return numbering in _CMPS and not self._is_constant("tracf")

    def _sweeps(self) -> int:
        """Return how often the offsets turn round."""
        steps = np.sign(np.diff(self._offsets))
        return int(np.count_nonzero(np.diff(steps[steps != 0])))

    def restarts(self) -> Grouping | None:
        """Return gathers that nothing numbers, but whose offsets start again."""
        direction = self._direction("offset")
        if not direction or self._is_constant("fldr") or self._is_constant("sx", "sy"):
            return None
        found = Grouping(GATHERS, "gathers", ("offset",), None, direction, witnesses=())
        return found if found.starts(self._headers).any() else None

    def undivided(self) -> Grouping:
        """Return one gather, unless other fields outvote the numbers that never change.

        The file may go on past what was seen, and a new number then starts a new gather.
        """
        keys = tuple(key for key in ("fldr", "ep", "sx", "sy", "cdp") if self._is_constant(key))
        if not self.offsets_vary:
            return Grouping(None, "one gather or stack", keys, witnesses=(), is_single=True)
        witnesses = self._witnesses(_RECORD)
        found = Grouping(GATHERS, "one gather", keys, witnesses=witnesses, is_single=True)
        if found.starts(self._headers).any():
            return found._replace(name="shots by the fields that start again")
        doubt = "no header field marks gathers, so all traces are taken as one: if wrong, give key="
        return found._replace(doubt=doubt) if self._sweeps() > 2 and not keys else found


def _is_ordered(steps: Array) -> bool:
    """Return whether all steps go one way, but for a spoilt number."""
    wrong = min(np.count_nonzero(steps <= 0), np.count_nonzero(steps >= 0))
    return bool(wrong <= min(2, (1 - _NEARLY_ALL) * len(steps)))
