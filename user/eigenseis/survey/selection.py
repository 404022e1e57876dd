"""`shots=` and `channels=`: which traces a run writes, and the axes of what it has written."""

from collections.abc import Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.text import listed
from eigenseis.formats.trace_table import AUXILIARY
from eigenseis.formats.traces import Axis, Traces

#: Pairs of a first and a last number.
Ranges = tuple[tuple[int, int], ...]


def is_among(numbers: Array | int, ranges: Ranges | None) -> Array:
    """Return which numbers are selected, which is all if there are no ranges."""
    if not ranges:
        return np.ones(np.shape(numbers), bool)
    firsts, lasts = np.transpose(ranges)
    is_inside = np.greater_equal.outer(numbers, firsts) & np.less_equal.outer(numbers, lasts)
    return np.asarray(is_inside.any(axis=-1))


def with_channels(channels: Ranges, run: Traces) -> Traces:
    """Return the run with its other channels marked, so that no method or output gets them."""
    is_selected = is_among(channels_of(run), channels)
    return run.but(is_selected=is_selected, kind=np.where(is_selected, run.table.kind, AUXILIARY))


def channels_of(run: Traces) -> Array:
    """Return the channels' numbers, or else the traces' places in their gather from 1."""
    own = run.table.channel
    return own if own.any() else run.first + 1 + np.arange(len(own))


class ShotsSeen:
    """Tells, once all shots have gone by, of those that were asked for and were not there."""

    def __init__(self, shots: Ranges | None) -> None:
        self._shots, self._unseen = shots, set(shots or ())
        self._span, self._has_any = [np.inf, -np.inf], False

    def selects(self, number: int, has_channels: bool) -> bool:
        self._span = [min(self._span[0], number), max(self._span[1], number)]
        self._unseen = {each for each in self._unseen if not each[0] <= number <= each[1]}
        is_selected = has_channels and bool(is_among(number, self._shots))
        self._has_any |= is_selected
        return is_selected

    def check(self) -> None:
        span = "the shots are numbered from {:g} to {:g}".format(*self._span)
        has_shots = not self._shots or len(self._unseen) < len(set(self._shots))
        require(has_shots, f"shots= selects no shot: {span}")
        require(self._has_any, "channels= selects no trace; the channels go by `tracf`, or from 1")
        if self._unseen:
            unseen = [str(a) if a == b else f"{a}-{b}" for a, b in sorted(self._unseen)]
            warn(f"shots= asks for {listed(unseen)}, which the input lacks: {span}")


class Written:
    """Counts what an output gets, if that may be a part of the input."""

    def __init__(self) -> None:
        self._sizes: dict[int, int] = {}
        #: The places on axis 2 of the first gather's traces, if they have no headers.
        self._places: list[int] = []
        self._last = -1

    def add(self, run: Traces) -> None:
        # One gather's result may come in several parts.
        if run.start <= self._last:
            return
        rows = np.flatnonzero(run.table.is_selected)
        self._sizes[run.gather], self._last = self._sizes.get(run.gather, 0) + len(rows), run.start
        if len(self._sizes) == 1 and run.headers is None:
            self._places += (run.first + rows).tolist()

    @property
    def count(self) -> int:
        return sum(self._sizes.values())

    def axes(self, whole: list[Axis], is_flat: bool) -> list[Axis]:
        """Return the axes after the time axis, given those of the `whole` input."""
        if self.count == np.prod([axis.n for axis in whole]):
            return whole
        if is_flat or len(set(self._sizes.values())) > 1:
            return [Axis(self.count, label="Trace"), *[Axis(1)] * (not is_flat)]
        gathers = whole[1] if len(whole) == 2 else Axis(1)
        places = self._places or range(max(self._sizes.values()))
        parts = [_part(whole[0], places), _part(gathers, list(self._sizes))]
        if whole[0].d and not (parts[0].d or whole[0].counts_traces()):
            warn("the channels are uneven, so axis 2 of the output holds no offsets: give offset=")
        return parts[: max(len(whole), 1)]


def _part(axis: Axis, places: Sequence[int]) -> Axis:
    """Return the axis of these places on another, which only counts unless they step evenly."""
    steps = set(np.diff(places).tolist()) or {1}
    if len(steps) > 1 or not axis.d:
        return Axis(len(places), label="Trace" if len(steps) > 1 and axis.d else axis.label)
    return Axis(len(places), (axis.o or 0) + axis.d * places[0], axis.d * steps.pop(), *axis[3:])
