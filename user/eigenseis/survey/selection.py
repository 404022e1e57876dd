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


def _is_among(numbers: Array, ranges: Ranges) -> Array:
    """Return which numbers are selected, which is all if there are no ranges."""
    inside = [(first <= numbers) & (numbers <= last) for first, last in ranges]
    return np.any(inside, axis=0) if ranges else np.ones(len(numbers), bool)


def channels_of(run: Traces) -> Array:
    """Return the channels' numbers, or else the traces' places in their gather from 1."""
    own = run.table.channel
    return own if own.any() else run.first + 1 + np.arange(len(own))


class Selection:
    """Marks the selected traces, and tells at the end of any that the input lacks."""

    def __init__(self, shots: Ranges, channels: Ranges) -> None:
        self._shots, self._channels, self._unseen = shots, channels, set(shots)
        self._span, self._has_any = [np.inf, -np.inf], False

    def marked(self, run: Traces) -> Traces:
        """Return the run with its other channels auxiliary, so that no method gets them."""
        self._span = [min(self._span[0], run.shot), max(self._span[1], run.shot)]
        self._unseen = {each for each in self._unseen if not each[0] <= run.shot <= each[1]}
        is_used = _is_among(channels_of(run), self._channels)
        is_selected = is_used & _is_among(run.table.shot, self._shots)
        self._has_any |= bool(is_selected.any())
        return run.but(is_selected=is_selected, kind=np.where(is_used, run.table.kind, AUXILIARY))

    def check_used(self) -> None:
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
