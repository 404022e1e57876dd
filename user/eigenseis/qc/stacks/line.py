"""The CMP gathers that are held for the brute stack, in memory that does not grow with the line.

Velocities cannot be known until the line has gone by, so whole gathers are held. When they fill
their room, every second one is dropped. Those that remain keep their full fold and resolution.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import trace_biases
from eigenseis.dsp.windows import TINY, local_power
from eigenseis.survey.line.course import direction_of

#: The most samples that are held, of each version of the line.
_ROOM = 1 << 22
#: The AGC's window is this share of a trace.
AGC_SHARE = 1 / 8
#: A step between midpoints of this many times the usual one leads to another receiver line.
_LINE_JUMP = 6
#: A line's midpoints lie within this share of one shot's range of them, to either side.
_CORRIDOR = 0.15
#: Sources between the stations put midpoints at half a bin, which must not be a tie.
TIE = 0.25


class Held(NamedTuple):
    """Traces with what the stack needs of each."""

    #: (trace, version, time): the input, and each output, under AGC.
    samples: Array
    bins: Array
    offsets: Array
    #: The time of the first sample.
    starts: Array
    #: 0 for the nearer half of a bin's offsets, and 1 for the farther.
    halves: Array

    def part(self, rows: Array) -> "Held":
        return Held(*(each[rows] for each in self))


def agc_gain(traces: Array, window: float | None = None) -> Array:
    """Return the gain that evens out (trace, time) samples, over a window of so many."""
    power = local_power(traces, (window or AGC_SHARE * traces.shape[-1]) / 2)
    return 1 / np.sqrt(power + 1e-8 * power.mean() + TINY)


class Line:
    """The bins lie along the first shot's receiver line, as far apart as its midpoints."""

    def __init__(self, midpoints: Array, length: int, shares_gain: bool = True) -> None:
        """If it `shares_gain`, all versions get the input's, so that they can be subtracted."""
        self._shares_gain = shares_gain
        steps = np.diff(midpoints)
        self.spacing, self._length = float(np.median(np.abs(steps))), length
        # Doubling the angles makes a line and its reverse agree.
        direction = np.exp(0.5j * np.angle(np.exp(2j * np.angle(steps[steps != 0])).sum()))
        self.direction = direction_of(direction * np.arange(2))
        self.origin = complex(midpoints[len(midpoints) // 2])
        places = self._places(midpoints)
        is_jump = np.abs(np.diff(places)) > _LINE_JUMP
        self.is_3d = bool((is_jump & (np.abs(np.diff(places.imag)) > 1)).any())
        self._half_width = 1 if self.is_3d else max(_CORRIDOR * np.ptp(places.real), 1)
        #: Whether some midpoints lay too far to the side, past a bend or on another line.
        self.is_left = False
        #: Every this many bins, one is held.
        self.stride = 1
        self._parts: list[Held] = []
        self._count = 0

    def _places(self, midpoints: Array) -> Array:
        """Return complex positions in bins: along the line, and across it."""
        return (midpoints - self.origin) / (self.direction * self.spacing)

    def along(self, midpoints: Array) -> tuple[Array, Array]:
        """Return how many bins along the line each midpoint lies, and whether it lies beside it."""
        places = self._places(midpoints)
        return places.real, np.abs(places.imag) > self._half_width

    def add(self, versions: Sequence[Array], midpoints: Array, offsets: Array, t0: Array) -> None:
        """Hold those traces of the input and of the outputs that lie in the bins that are kept."""
        places, is_beside = self.along(midpoints)
        bins, is_live = np.floor(places + TIE).astype(np.int64), versions[0].any(axis=1)
        self.is_left |= bool((is_live & is_beside).any())
        is_held = (bins % self.stride == 0) & is_live & ~is_beside
        if not is_held.any() or self._count * self._length > _ROOM:
            return
        both = np.stack([each[is_held, : self._length] for each in versions], axis=1)
        own = np.s_[:, : 1 if self._shares_gain else None]
        peaks = np.abs(both[own]).max(axis=(0, 2), keepdims=True)
        both = (both / np.where(peaks > 0, peaks, 1)).astype("f")
        both -= trace_biases(both[own]) * (both != 0)
        both = np.clip(both * agc_gain(both[own]), -1e4, 1e4).astype(np.float16)
        both = np.pad(both, ((0, 0), (0, 0), (0, self._length - both.shape[-1])))
        halves = np.zeros(len(both), int)
        self._parts.append(Held(both, bins[is_held], offsets[is_held], t0[is_held], halves))
        self._count += len(both)
        while self._count * self._length > _ROOM and any(part.bins.any() for part in self._parts):
            self._thin()

    def _thin(self) -> None:
        self.stride *= 2
        for at, part in enumerate(self._parts):
            self._parts[at] = part.part(part.bins % self.stride == 0)
        self._parts = [part for part in self._parts if len(part.bins)]
        self._count = sum(len(part.bins) for part in self._parts)

    def held(self) -> tuple[Held, Array] | None:
        """Return the traces by bin and offset, and the midpoints of the bins, which count
        from 0.
        """
        if not self._parts:
            return None
        held = Held(*map(np.concatenate, zip(*self._parts, strict=True)))
        self._parts = []
        held = held.part(np.lexsort((np.abs(held.offsets), held.bins)))
        numbers, firsts, bins, folds = np.unique(held.bins, True, True, True)
        # Equal offsets share their ground roll, so they stay in one half.
        distances = np.abs(held.offsets)
        middles = (distances[firsts + (folds - 1) // 2] + distances[firsts + folds // 2]) / 2
        held = held._replace(bins=bins, halves=(distances > middles[bins]).astype(int))
        return held, self.origin + numbers * self.direction * self.spacing
