"""Another version of a line, read beside it: a pipe's raw input, or another flow's output."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.trace_table import SEISMIC
from eigenseis.formats.traces import AT_ONCE, Source, Traces
from eigenseis.survey.line.folder import folder_inputs
from eigenseis.survey.line.joined import JoinedSource
from eigenseis.survey.reading import Reading
from eigenseis.survey.selection import channels_of
from eigenseis.temporary import Rows, TemporaryStore

#: Below this correlation with its filtered self, a trace was reversed on the way.
_REVERSED = -0.2
Stored = tuple[Rows, Array]
Naming = Callable[[Traces, Source], list[object]]


class Partner:
    """Traces are paired by their shot and their channel. If those are no use, by their order."""

    def __init__(self, own: JoinedSource, name: str, other: Source) -> None:
        self._own, self._name, self._other = own, name, other
        intervals = [each.time.d or 0.0 for each in (own, other)]
        fault = f"{name} has an interval of {intervals[0]} s, and the other line has {intervals[1]}"
        require(not all(intervals) or math.isclose(*intervals, rel_tol=1e-4), fault)
        self._pair: Callable[[Traces], tuple[Array, Array]] | None = None
        self._blank, self._store = np.zeros((1, own.axis(1).n), "f"), TemporaryStore()
        #: By shot: how many gathers are yet to be read, and those that came before their turn.
        self._unread, self._early = Counter(own.numbers), defaultdict[int, list[Stored]](list)
        #: By name, where each trace that was read waits.
        self._waiting: dict[object, tuple[Rows, int]] = {}

    def beside(self, run: Traces) -> tuple[Array, Array]:
        """Return this version of a run's traces, and which it has. The runs come in order."""
        if not self._pair:
            names = self._naming(run)
            self._runs = self._own.runs(AT_ONCE if names else None)
            self._pair = partial(self._by_name, names) if names else self._by_number
        samples, is_there = self._pair(run)
        samples = samples[:, : (length := self._other.axis(1).n)].astype("f")
        return np.pad(samples, ((0, 0), (0, length - samples.shape[1]))), is_there

    def _naming(self, run: Traces) -> Naming | None:
        """Return what names a trace in both lines, unless whole shots can be paired."""
        own, other = self._own, self._other
        if own.layout and getattr(other, "layout", None) and own.is_by_shot != other.is_by_shot:
            return _recorded_names
        is_alike = other.trace_count() in (None, own.trace_count())
        if own.layout is None or run.headers is None:
            fault = f"{self._name} has {own.trace_count()} traces, and the input has another number"
            require(is_alike or own.layout, fault)
        elif set(getattr(other, "numbers", [run.shot])) <= set(own.numbers):
            return None
        elif is_alike:
            warn(f"{self._name} has other shot numbers, so its traces are paired in their order")
        return (lambda traces, source: traces.table.number.tolist()) if is_alike else None

    def _by_name(self, names: Naming, run: Traces) -> tuple[Array, Array]:
        wanted = names(run, self._other)
        while not all(e in self._waiting for e in wanted) and (piece := next(self._runs, None)):
            stored, count = self._store.put(piece.samples), len(self._waiting) + len(piece.samples)
            self._waiting |= {name: (stored, at) for at, name in enumerate(names(piece, self._own))}
            fault = "is sorted in another way, and `fldr` and `tracf` do not name its traces"
            require(len(self._waiting) == count, f"{self._name} {fault}")
        places = [self._waiting.pop(name, None) for name in wanted]
        rows = [each[0][each[1] : each[1] + 1] if each else self._blank for each in places]
        return np.concatenate(rows), np.array([bool(each) for each in places])

    def _by_number(self, run: Traces) -> tuple[Array, Array]:
        if not run.first:
            self._gather = self._next_gather(run.shot)
        (samples, own), wanted = self._gather, channels_of(run)
        rows = {channel: at for at, channel in enumerate(own.tolist())}
        found = np.array([rows.get(channel, -1) for channel in wanted.tolist()])
        is_renumbered = len(own) == len(wanted) and (found < 0).any()
        if is_renumbered:
            warn(f"{self._name} has other channel numbers, so its traces are paired in their order")
        if is_renumbered or len(rows) < len(own):
            found = run.first + np.arange(len(wanted))
            found[found >= len(own)] = -1
        return np.pad(samples, ((0, 1), (0, 0)))[found], found >= 0

    def _next_gather(self, shot: int) -> tuple[Array, Array]:
        """Return the samples and the channels of the next gather that has this number, if any."""
        while self._unread[shot] and not self._early[shot]:
            gather = next(self._runs)
            self._unread[gather.shot] -= 1
            if gather.shot == shot:
                return gather.samples, channels_of(gather)
            self._early[gather.shot].append((self._store.put(gather.samples), channels_of(gather)))
        samples, channels = (self._early[shot] or [(self._blank[:0], np.empty(0, int))]).pop(0)
        return samples[:], channels


def _recorded_names(run: Traces, source: Any) -> list[object]:
    headers = source.layout.headers(run.headers)
    return list(zip(headers.word("fldr").tolist(), headers.word("tracf").tolist(), strict=True))


def with_polarity_of(traces: Array, others: Array) -> Array:
    """Return the traces, with those reversed that a filter or a log has reversed in the others."""
    centred = (e - e.mean(axis=1, keepdims=True, dtype=float) for e in (traces, others))
    # By their signs, so that all times count, and not only the ground roll's.
    own, theirs = map(np.sign, centred)
    sizes = np.linalg.norm(own, axis=1) * np.linalg.norm(theirs, axis=1)
    return np.where(((own * theirs).sum(axis=1) < _REVERSED * sizes)[:, None], -traces, traces)


def beside_raw(files: Any, source: Source) -> Callable[[Traces], Traces]:
    """Return a function that adds their raw samples to runs in their order."""
    raw = JoinedSource(folder_inputs(files, "raw"), Reading())
    is_alike = (length := raw.axis(1).n) == source.axis(1).n
    require(is_alike, f"raw= has traces of {length} samples, and the input has not")
    partner = Partner(raw, "raw=", source)

    def amended(run: Traces) -> Traces:
        samples, is_there = partner.beside(run)
        fault = f"raw= has {raw.trace_count()} traces, and lacks some of shot {run.shot}"
        require(is_there.all(), f"{fault} of the input")
        is_used = run.table.kind == SEISMIC
        return run._replace(raw=with_polarity_of(samples, run.samples) * is_used[:, None])

    return amended
