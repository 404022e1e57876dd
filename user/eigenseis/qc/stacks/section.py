"""The stack that `stack=` writes: every midpoint of the line, under its own number.

The velocities are known only when the line has gone by, so its traces wait in a temporary file.
"""

import tempfile
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import ramp
from eigenseis.errors import require
from eigenseis.formats.traces import Axis
from eigenseis.methods.traces.period import dominant_period
from eigenseis.qc.stacks.brute import FIRST_BREAKS
from eigenseis.qc.stacks.delivery import Stack
from eigenseis.qc.stacks.line import AGC_SHARE, TIE, Line, agc_gain

#: A line is wild if it has this many more empty bins than so many for each live one.
_SPARE_BINS, _EMPTY_PER_LIVE = 1000, 10
#: The dominant period is the median of so many shots.
_FOR_PERIOD = 12


class Recipe(NamedTuple):
    """The bin's size, the stretch mute in percent, and the AGC's window in s."""

    bin: float | None
    stretch: float
    agc: float | None


class ShotTraces(NamedTuple):
    """A shot's output, and where its traces lie."""

    samples: Array
    t0: Array
    offsets: Array
    #: As x + iy, or `cdps` again if there are no coordinates.
    midpoints: Array
    cdps: Array | None


class Section:
    def __init__(self, line: Line, first: ShotTraces, times: Array, recipe: Recipe) -> None:
        self._line, self._times, self._recipe = line, times, recipe
        self._dt, self._file, self._count = times[1] - times[0], tempfile.TemporaryFile(), 0  # noqa: SIM115
        self._is_located = first.cdps is None or not np.array_equal(first.midpoints, first.cdps)
        require(
            self._is_located or not recipe.bin,
            "bin= needs coordinates or geometry=, and the input has only `cdp`",
        )
        has_cdps = first.cdps is not None and len(np.unique(first.cdps)) > len(first.cdps) / 4
        #: Whether the bins are the line's own, and not cut from the midpoints.
        self.has_cdps = has_cdps and not recipe.bin and not line.is_3d
        self._numbers, self._periods = np.empty(0, np.int64), list[float]()

    def close(self) -> None:
        self._file.close()

    def add(self, shot: ShotTraces, place: str) -> None:
        is_used = shot.samples.any(axis=1)
        if self.has_cdps:
            require(
                shot.cdps is not None, f"stack=: {place} has no `cdp`; bin= stacks by the midpoints"
            )
            numbers = np.asarray(shot.cdps, np.int64)
            is_used &= numbers != 0
        else:
            along, is_beside = self._line.along(shot.midpoints)
            size = (self._recipe.bin or self._line.spacing) / self._line.spacing
            numbers, is_used = (
                np.floor(along / size + TIE / max(size, 1)).astype(np.int64),
                is_used & ~is_beside,
            )
        if not is_used.any():
            return
        self._numbers = np.union1d(self._numbers, numbers[is_used])
        count = np.ptp(self._numbers) // self._step() + 1
        require(
            count < _SPARE_BINS + _EMPTY_PER_LIVE * len(self._numbers),
            f"stack=: {place} has midpoints far from the others, and the stack would have {count} "
            "bins, nearly all empty; check its positions and its `cdp`",
        )
        traces = without_bias(shot.samples[is_used, : len(self._times)].astype("f"))
        if len(self._periods) < _FOR_PERIOD:
            self._periods.append(
                self._dt * dominant_period(traces / np.abs(traces).max(initial=1e-30))
            )
        for each in (
            traces,
            *(e[is_used] for e in (numbers, shot.t0, shot.offsets, shot.midpoints + 0j)),
        ):
            np.save(self._file, each)
        self._count += 1

    def _step(self) -> int:
        """Return by how much the bins' numbers step."""
        return int(np.gcd.reduce(np.diff(self._numbers))) or 1 if self.has_cdps else 1

    def _stacked(self, velocities: Array, signal: float) -> tuple[Array, Array, Array]:
        """Return each bin's trace, its fold and its midpoint."""
        step, times, recipe = self._step(), self._times, self._recipe
        count, period = np.ptp(self._numbers) // step + 1, np.median(self._periods)
        sums, weights = np.zeros((2, count, len(times)), "f")
        folds, places = np.zeros(count, int), np.zeros(count, complex)
        self._file.seek(0)
        for _ in range(self._count):
            traces, numbers, t0, offsets, midpoints = (np.load(self._file) for _ in range(5))
            if recipe.agc != 0:
                traces = traces / (np.abs(traces).max() or 1)
                traces *= agc_gain(traces, recipe.agc and recipe.agc / self._dt)
            distances, bins = np.abs(offsets)[:, None], (numbers - self._numbers[0]) // step
            arrivals = np.hypot(times, distances / velocities)
            at = (arrivals - t0[:, None]) / self._dt
            kept = 1.0 * (
                (arrivals < (1 + recipe.stretch / 100) * times)
                & (at >= 0)
                & (at <= traces.shape[1] - 1)
            )
            if signal:
                kept *= ramp((arrivals - distances / signal) / period - FIRST_BREAKS + 1)
            for row, trace in enumerate(traces):
                sums[bins[row]] += kept[row] * np.interp(at[row], np.arange(len(trace)), trace)
                weights[bins[row]] += kept[row]
            np.add.at(folds, bins, 1)
            np.add.at(places, bins, midpoints)
        live = np.flatnonzero(folds)
        # After AGC, the root of the fold leaves the noise at one level.
        sums /= np.maximum(weights, 1) ** (1 if recipe.agc == 0 else 0.5)
        return sums, folds, np.interp(np.arange(count), live, places[live] / folds[live])

    def write(self, path: str, velocities: Array, signal: float, unit: str) -> None:
        """Write the stack. `signal` is the first breaks' velocity, or 0 if none were found."""
        require(self._count, "stack=: the output has no live traces")
        traces, folds, places = self._stacked(velocities, signal)
        time = Axis(len(self._times), float(self._times[0]), float(self._dt), "Time", "s")
        first, step = (int(self._numbers[0]), self._step()) if self.has_cdps else (1, 1)
        cdps = Axis(len(traces), first, step, "CDP")
        recipe = self._recipe
        agc = AGC_SHARE * time.n * self._dt if recipe.agc is None else recipe.agc
        stack = Stack(traces, time, cdps, folds, places if self._is_located else None, unit)
        if self._is_located and not self.has_cdps:
            stack = stack._replace(bin=recipe.bin or self._line.spacing)
        stack.write(path, velocities, agc, recipe.stretch)
