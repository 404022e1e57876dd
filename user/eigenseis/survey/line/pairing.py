"""Another version of a line, read beside it: a pipe's raw input, or another flow's output."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.traces import SEISMIC, Source, Traces
from eigenseis.survey.line.folder import folder_inputs
from eigenseis.survey.line.joined import JoinedSource
from eigenseis.survey.opening import Hints

#: Below this correlation with its filtered self, a trace was reversed on the way.
_REVERSED = -0.1
_AT_ONCE = 256


class Partner:
    """Traces are paired in their order if both have as many, and else by shot and channel."""

    def __init__(self, own: JoinedSource, name: str, other: Source) -> None:
        self._own, self._name, self._length = own, name, other.axis(1).n
        intervals = [each.axis(1).in_seconds().d or 0.0 for each in (own, other)]
        require(
            not all(intervals) or math.isclose(*intervals, rel_tol=1e-4),
            f"{name} has an interval of {intervals[0]} s, and the other line has {intervals[1]}",
        )
        self._count = other.trace_count()
        self._unlike = f"{name} has {own.trace_count()} traces, and the input has another number"
        self._places = {number: at for at, number in enumerate(own.numbers)}
        self._is_by_order: bool | None = None
        self._gather: Traces | None = None
        self._held = np.empty((0, own.axis(1).n), "f"), np.empty(0, int)

    def beside(self, run: Traces) -> tuple[Array, Array]:
        """Return this version of a run's traces, and which it has. The runs come in order."""
        if self._is_by_order is None:
            is_numbered = run.record in self._places and self._own.layout is not None
            self._is_by_order = self._count == self._own.trace_count() or not (
                self._count or is_numbered
            )
            require(self._is_by_order or (run.record and self._own.layout), self._unlike)
            self._runs = self._own.runs(_AT_ONCE if self._is_by_order else None)
        samples, is_there = self._in_order(run) if self._is_by_order else self._by_number(run)
        samples = samples[:, : self._length].astype("f")
        return np.pad(samples, ((0, 0), (0, self._length - samples.shape[1]))), is_there

    def _in_order(self, run: Traces) -> tuple[Array, Array]:
        (samples, channels), count = self._held, len(run.samples)
        while len(samples) < count:
            piece = next(self._runs, None)
            require(piece, self._unlike)
            assert piece
            samples, channels = (
                np.concatenate([samples, piece.samples]),
                np.append(channels, _channels(piece)),
            )
        self._held = samples[count:], channels[count:]
        others = _channels(run)
        if others.all() and channels.all() and not np.array_equal(channels[:count], others):
            # Other software may number the channels anew, but they then still rise and fall alike.
            require(
                np.array_equal(np.sign(np.diff(channels[:count])), np.sign(np.diff(others))),
                f"{self._name} has its channels in another order: sort it as the other line is",
            )
            warn(f"{self._name} has other channel numbers, so its traces are paired in their order")
        return samples[:count], np.ones(count, bool)

    def _by_number(self, run: Traces) -> tuple[Array, Array]:
        samples = np.zeros((len(run.samples), self._own.axis(1).n), "f")
        if (place := self._places.get(run.record or 0)) is None:
            return samples, np.zeros(len(samples), bool)
        while not self._gather or self._gather.gather < place:
            self._gather = next(self._runs)
        require(
            self._gather.gather == place, f"{self._name} has shot {run.record} in another order"
        )
        own, wanted = (
            _channels(e) if _channels(e).any() else e.first + 1 + np.arange(len(e.samples))
            for e in (self._gather, run)
        )
        rows = {channel: at for at, channel in enumerate(own.tolist())}
        found = np.array([rows.get(channel, -1) for channel in wanted.tolist()])
        return self._gather.samples[found] * (found >= 0)[:, None], found >= 0


def _channels(run: Traces) -> Array:
    return np.zeros(len(run.samples), int) if run.channels is None else run.channels


def with_polarity_of(traces: Array, others: Array) -> Array:
    """Return the traces, with those reversed that a filter or a log has reversed in the others."""
    own, theirs = (e - e.mean(axis=1, keepdims=True, dtype=float) for e in (traces, others))
    sizes = np.linalg.norm(own, axis=1) * np.linalg.norm(theirs, axis=1)
    return np.where(((own * theirs).sum(axis=1) < _REVERSED * sizes)[:, None], -traces, traces)


def beside_raw(files: Any, source: Source) -> Callable[[Traces], Traces]:
    """Return a function that adds their raw samples to runs in their order."""
    raw = JoinedSource(folder_inputs(files, "raw"), Hints())
    length = raw.axis(1).n
    require(
        length == source.axis(1).n, f"raw= has traces of {length} samples, and the input has not"
    )
    partner = Partner(raw, "raw=", source)

    def amended(run: Traces) -> Traces:
        samples, is_there = partner.beside(run)
        require(
            is_there.all(),
            f"raw= has {raw.trace_count()} traces, and lacks some of shot {run.record} of the "
            "input",
        )
        is_used = np.ones(len(samples), bool) if run.kinds is None else run.kinds == SEISMIC
        return run._replace(raw=with_polarity_of(samples, run.samples) * is_used[:, None])

    return amended
