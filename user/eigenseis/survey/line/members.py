"""The files of one survey, and the one number that each of their shots has in it."""

import contextlib
import itertools

from eigenseis.errors import FAULTS, naming, warn
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import number_in
from eigenseis.formats.traces import AT_ONCE, Source
from eigenseis.survey.opening import open_source
from eigenseis.survey.reading import Reading

#: Files are held in memory up to this many samples in all, so that they are worked out only once.
_ROOM = 1 << 23
_GO_BY = "shots= and settings= go by the new ones"


class Members:
    def __init__(self, paths: list[str], reading: Reading) -> None:
        self.paths, self._reading, self._room = paths, reading, _ROOM
        self._hints = reading.hints._replace(heeds_kinds=len(paths) > 1)
        #: By path, a file that is held: as it was read with its warnings, and once it is placed.
        self._held: dict[str, tuple[Source, list[str]]] = {}
        self._placed: dict[str, Source] = {}
        self._has_seismic = False
        records = [self._records(path) for path in paths] if len(paths) > 1 else [[]]
        if not self._has_seismic:
            self._hints, self._held = reading.hints, {}
        #: What to say of the numbers, where they matter.
        numbers, self.warning = shot_numbers(records, paths)
        self._numbers = dict(zip(paths, numbers, strict=True))
        if reading.geometry:
            pairs = zip(numbers, records, strict=True)
            are_own = all(new == old for new, old in pairs if any(old))
            reading.geometry.trusts_records = len(paths) > 1 and are_own

    def _opened(self, path: str) -> Source:
        source = open_source(Stream.open(path), self._hints)
        if (size := (source.trace_count() or _ROOM) * source.axis(1).n) <= self._room:
            self._room -= size
            source.hold()
        return source

    def _records(self, path: str) -> list[int]:
        """Return the number that each gather of a file has there. A fault is told later."""
        said: list[str] = []
        with contextlib.suppress(*FAULTS), naming(path, said.append):
            with contextlib.closing(self._opened(path)) as source:
                self._has_seismic |= source.has_seismic
                records = [run.shot for run in source.runs(AT_ONCE) if not run.first]
            if source.held is not None:
                self._held[path] = source, said
            return records if source.is_by_shot else [0] * len(records)
        return []

    def open(self, path: str) -> Source:
        """Return a file with its start times, its geometry and its shots' numbers."""
        if path in self._placed:
            return self._placed[path]
        source, said = self._held.pop(path) if path in self._held else (self._opened(path), [])
        for each in said:
            warn(each)
        self._reading.placed(source, self._numbers[path])
        if source.held is not None:
            self._placed[path] = source
        return source


def shot_numbers(records: list[list[int]], paths: list[str]) -> tuple[list[list[int]], str]:
    """Return by file its shots' numbers, and a warning if any is not the shot's own.

    A shot that was repeated keeps its number. Void shots are counted, so the others keep theirs.
    """
    own, names = list(itertools.chain(*records)), list(map(number_in, paths))
    known = [number for number, _ in itertools.groupby(filter(None, own))]
    # One shot may be repeated at any time. Two in a row show that the recorder has started again.
    first_places: dict[int, int] = {}
    were_seen = [first_places.setdefault(number, at) < at for at, number in enumerate(known)]
    is_apart = len(set(own)) == sum(len(set(each)) for each in records)
    are_kept = len(known) > 1 and (True, True) not in itertools.pairwise(were_seen)
    if all(own) and (is_apart or are_kept):
        return records, ""
    if are_kept and 2 * own.count(0) < len(own):
        for at in (at for at, number in enumerate(own) if not number):
            own[at] = next(e for e in itertools.count(own[at - 1] + 1) if e not in own)
        numbers, how = iter(own), "the shots that have no number get a free one"
        return [[next(numbers) for _ in each] for each in records], f"{how}; {_GO_BY}"
    counts = [max(len(each), 1) for each in records]
    is_named = max(counts) == 1 and all(names) and len(set(names)) == len(names)
    firsts = names if is_named else itertools.accumulate(counts[:-1], initial=1)
    anew = [list(range(at, at + size)) for at, size in zip(firsts, counts, strict=True)]
    how = f"the shots are numbered anew, {'by their files' if is_named else 'from 1'}"
    warning = f"{how}, because their own numbers repeat or are missing; {_GO_BY}"
    # Many recorders call every record 1, which is no number to lose.
    return anew, warning * (len(set(own)) > 1 or max(own) > int(is_named))
