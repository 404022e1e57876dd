"""The brute stack of a run, fed block by block as the outputs are written."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.text import counted
from eigenseis.qc.line import Line
from eigenseis.qc.stack import BruteStack, brute_stack
from eigenseis.run.arranging import first_component
from eigenseis.run.blocks import Job


class Stacked(NamedTuple):
    #: None if no stack can be made. The `note` then says why, and else what was stacked.
    stack: BruteStack | None
    note: str
    times: Array = np.empty(0)
    #: Of the stack's traces, as x + iy.
    midpoints: Array = np.empty(0)


class Stacker:
    def __init__(self, tnmo: tuple[float, ...] | None, vnmo: tuple[float, ...] | None) -> None:
        self._tnmo, self._vnmo = tnmo or (0.0,), vnmo
        self._line: Line | None = None
        self._times, self._missing = np.empty(0), "the input has no live traces"
        self._shots, self._last_gather, self._skipped = 0, -1, 0

    def add(self, job: Job, out: Array) -> None:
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
        return Stacked(brute_stack(held, times, given), "; ".join(parts), times, midpoints)
