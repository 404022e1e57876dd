"""The brute stack of a run, fed block by block as the outputs are written."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.components import first_component
from eigenseis.blocks.jobs import Job
from eigenseis.errors import require, warn
from eigenseis.formats.text import counted
from eigenseis.qc.stacks.brute import BruteStack, brute_stack
from eigenseis.qc.stacks.line import Line

#: Decimals of a midpoint's coordinates.
_DECIMALS = 2


class Stacked(NamedTuple):
    #: None if no stack can be made. The `note` then says why, and else what was stacked.
    stack: BruteStack | None
    note: str
    times: Array = np.empty(0)
    #: Of the stack's traces, as x + iy.
    midpoints: Array = np.empty(0)
    unit: str = ""
    is_whole: bool = True

    def write(self, path: str) -> None:
        """Write the output's stack, with dead traces in the bins that it lacks."""
        from eigenseis.files import write

        require(self.stack, f"stack=: {self.note}")
        assert self.stack
        if not self.is_whole:
            warn(f"{path} holds a part of the survey: {self.note}")
        along = np.abs(self.midpoints - self.midpoints[0])
        step = np.diff(along).min() if len(along) > 1 else 1.0
        bins = np.round(along / step).astype(int)
        traces = np.zeros((bins[-1] + 1, len(self.times)), "f")
        traces[bins] = self.stack.stacks[1]
        places = np.interp(np.arange(len(traces)), bins, self.midpoints)
        keys: dict[str, object] = {"o1": self.times[0], "d1": self.times[1] - self.times[0]}
        if path.lower().endswith((".sgy", ".segy", ".su")):
            keys |= {"fldr": 0, "tracf": 0, "cdp": 1 + np.arange(len(traces))}
            places = np.round(places, _DECIMALS)
            keys |= {"sx": places.real, "sy": places.imag, "gx": places.real, "gy": places.imag}
        else:
            # On a map, the axis is the distance from the first midpoint.
            first = 0 if np.ptp(places.imag) > step / 2 else places[0].real
            keys |= {"o2": first, "d2": step, "label1": "Time", "unit1": "s", "label2": "Midpoint"}
        write(path, traces, keys | ({"unit2": self.unit} if self.unit else {}))


class Stacker:
    def __init__(
        self, tnmo: tuple[float, ...] | None, vnmo: tuple[float, ...] | None, unit: str
    ) -> None:
        self._tnmo, self._vnmo, self._unit = tnmo or (0.0,), vnmo, unit
        self._line: Line | None = None
        self._times, self._missing = np.empty(0), "the input has no live traces"
        self._shots, self._last_gather, self._skipped = 0, -1, 0

    def add(self, job: Job, out: Array, is_needed: bool) -> None:
        """If the stack `is_needed`, a gather that cannot start one ends the run at once."""
        self._add(job, out)
        is_lost = is_needed and not self._line and job.block.samples.any()
        require(not is_lost, f"stack=: no stack can be made, because {self._missing}")

    def _add(self, job: Job, out: Array) -> None:
        block, out = first_component(job.block, out)
        if block.samples.ndim == 3 or not {"offset", "midpoint"} <= block.extras.keys():
            self._missing = (
                "the input has no offsets and midpoints: give them as geometry=, or in the headers"
                if "offset" not in block.extras
                else "the midpoints are unknown: give geometry=, `cdp`, coordinates or a shot axis"
            )
            return
        before, t0, offsets, midpoints = (
            each[block.core]
            for each in (block.samples, block.t0, block.extras["offset"], block.extras["midpoint"])
        )
        if "place" in block.extras:
            # The field holds whole numbers, and the coordinates are exact.
            offsets = np.copysign(np.abs(block.extras["place"][block.core]), offsets)
        if not self._line:
            live = midpoints[before.any(axis=1)]
            if len(live) < 2 or not np.median(np.abs(np.diff(live))) or not np.ptp(offsets):
                self._missing = "the gathers are not shots whose offsets and midpoints change"
                return
            if not block.dt or before.shape[1] < 2:
                self._missing = "the sample interval is not known: give dt="
                return
            self._line = Line(live, before.shape[1])
            self._times = np.median(t0) + block.dt * np.arange(before.shape[1])
        is_new, self._last_gather = job.gather != self._last_gather, job.gather
        if np.isclose(block.dt, self._times[1] - self._times[0], rtol=1e-4, atol=0):
            self._shots += is_new
            self._line.add((before, out), midpoints, offsets, t0)
        else:
            self._skipped += is_new

    def finish(self) -> Stacked:
        line, times = self._line, self._times
        if not (line and (found := line.held())) or times[-1] <= 0:
            return Stacked(None, f"no stack can be made, because {self._missing}")
        held, midpoints = found
        if self._vnmo and np.median(np.abs(held.offsets)) > max(self._vnmo) * times[-1]:
            warn(
                f"vnmo= is too slow for the record: it must be in {self._unit or 'offset units'}/s"
            )
        given = None if self._vnmo is None else np.interp(times, self._tnmo, self._vnmo)
        parts = [f"{counted(self._shots, 'shot')}, stacked after AGC"]
        parts.append("the velocities are " + ("from the input" if given is None else "as given"))
        if line.is_3d:
            parts.append(
                "the survey is 3-D, and this is the line of bins that runs along the receiver "
                f"lines through x={line.origin.real:.10g}, y={line.origin.imag:.10g}"
            )
        elif line.is_left:
            parts.append(
                "the line bends, or there are several, and only the midpoints that lie in line "
                "with "
                "the first shot's are stacked"
            )
        if line.stride > 1:
            parts.append(f"one bin in {line.stride} is shown")
        if self._skipped:
            parts.append(f"shots left out for another interval: {self._skipped}")
        stack, is_whole = brute_stack(held, times, given), not line.is_left and line.stride == 1
        return Stacked(stack, "; ".join(parts), times, midpoints, self._unit, is_whole)
