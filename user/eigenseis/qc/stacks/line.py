"""The CMP gathers that are held for the brute stack, in memory that does not grow with the line.

Velocities cannot be known until the line has gone by, so whole gathers are held. When they fill
their room, every second one is dropped. Those that remain keep their full fold and resolution.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, local_power
from eigenseis.formats.trace_table import TraceTable
from eigenseis.survey.line.course import direction_of
from eigenseis.survey.order import place_order

#: The most samples that are held, of each version of the line.
_ROOM = 1 << 22
#: The AGC's window is this share of a trace.
AGC_SHARE = 1 / 8
#: A step between midpoints of this many times the usual one leads to another receiver line.
_LINE_JUMP = 6
#: A line's midpoints lie within this share of one shot's range of them, to either side.
_CORRIDOR = 0.15
#: Sources between the stations put midpoints at half a bin, which must not be a tie.
_TIE = 0.25
#: A true `cdp` has its midpoints within the first number of bins of its centre, and the way from
#: each to the next is no longer than the second number of times the line.
_SCATTER, _DETOUR = 0.6, 1.5


class Held(NamedTuple):
    """Traces with what the stack needs of each."""

    #: (trace, version, time).
    samples: Array
    offsets: Array
    #: The time of the first sample.
    starts: Array
    #: As x + iy, or `cdps` again if there are no coordinates.
    midpoints: Array
    cdps: Array
    bins: Array
    #: 0 for the nearer half of a bin's offsets, and 1 for the farther.
    halves: Array

    def part(self, rows: Array | slice) -> "Held":
        return Held(*(each[rows] for each in self))

    def some(self, samples: int) -> "Held":
        """Return whole gathers of high fold from all along the line, with about so many samples."""
        folds = np.bincount(self.bins)
        full = np.flatnonzero(folds >= np.median(folds[self.bins]) / 2)
        step = -(-int(folds[full].sum()) * self.samples.shape[2] // samples)
        return self.part(np.isin(self.bins, full[min(step, len(full)) // 2 :: step]))


def agc_gain(traces: Array, window: float | None = None) -> Array:
    """Return the gain that evens out (trace, time) samples, over a window of so many."""
    power = local_power(traces, (window or AGC_SHARE * traces.shape[-1]) / 2)
    return 1 / np.sqrt(power + 1e-8 * power.mean() + TINY)


class Line:
    """The bins lie along the first shot's receiver line, as far apart as its midpoints."""

    def __init__(self, table: TraceTable) -> None:
        """The `table` is that of the first shot's live traces."""
        order, midpoints = place_order(table), np.asarray(table.midpoints)
        midpoints = midpoints if order is None else midpoints[order]
        steps = np.diff(midpoints)
        self.spacing, self.is_located = float(np.median(np.abs(steps))), table.has_midpoints
        self.direction = direction_of(np.outer((1, -1), np.exp(1j * np.angle(steps[steps != 0]))))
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

    def bins(self, midpoints: Array, size: float | None = None) -> tuple[Array, Array]:
        """Return each midpoint's bin along the line, and whether it lies beside the line."""
        places, size = self._places(midpoints), (size or self.spacing) / self.spacing
        bins = np.floor(places.real / size + _TIE / max(size, 1)).astype(np.int64)
        return bins, np.abs(places.imag) > self._half_width

    def agrees(self, cdps: Array, midpoints: Array) -> bool:
        """Return whether each `cdp` stands for one place, and they follow the line."""
        numbers, rows, folds = np.unique(cdps, return_inverse=True, return_counts=True)
        along = self._places(midpoints).real
        centres = np.bincount(rows, along) / folds
        scatter = np.sqrt(np.bincount(rows, np.square(along - centres[rows])) / folds)
        steps = np.abs(np.diff(centres))
        if len(numbers) < 2 or self.is_3d or steps.sum() > _DETOUR * np.ptp(centres):
            return False
        return bool(np.average(scatter, weights=folds) < _SCATTER * max(np.median(steps), 1))

    def add(self, shot: Held) -> None:
        """Hold those traces that lie in the bins that are kept."""
        bins, is_beside = self.bins(shot.midpoints)
        self.is_left |= bool(is_beside.any())
        is_held, length = (bins % self.stride == 0) & ~is_beside, shot.samples.shape[2]
        if not is_held.any() or self._count * length > _ROOM:
            return
        self._parts.append(shot._replace(bins=bins).part(is_held))
        self._count += int(is_held.sum())
        while self._count * length > _ROOM and any(part.bins.any() for part in self._parts):
            self._thin()

    def _thin(self) -> None:
        self.stride *= 2
        for at, part in enumerate(self._parts):
            self._parts[at] = part.part(part.bins % self.stride == 0)
        self._parts = [part for part in self._parts if len(part.bins)]
        self._count = sum(len(part.bins) for part in self._parts)

    def held(self) -> tuple[Held, Array] | None:
        """Return the traces by bin and offset, with bins that count from 0; and their numbers."""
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
        if self.agrees(held.cdps, held.midpoints):
            return held, np.bincount(bins, held.cdps) / folds
        return held, numbers - numbers[0] + 1
