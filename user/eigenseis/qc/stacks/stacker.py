"""The brute stack of a run, fed block by block as the outputs are written."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.jobs import Job
from eigenseis.declare.filter import Filter
from eigenseis.errors import require, warn
from eigenseis.formats.text import counted
from eigenseis.qc.stacks.brute import BruteStack, brute_stack
from eigenseis.qc.stacks.line import Line
from eigenseis.qc.stacks.section import Recipe, Section, ShotTraces
from eigenseis.qc.stacks.signal import SignalVelocity


class Stacked(NamedTuple):
    #: None if no stack can be made. The `note` then says why, and else what was stacked.
    stack: BruteStack | None
    note: str
    times: Array = np.empty(0)


class Stacker:
    def __init__(self, program: Filter, unit: str) -> None:
        self._program, self._unit, self._signal = program, unit, SignalVelocity()
        self._line: Line | None = None
        self._section: Section | None = None
        self._times, self._missing = np.empty(0), "the input has no live traces"
        self._shots, self._last_gather, self._skipped = 0, -1, 0

    def close(self) -> None:
        if self._section:
            self._section.close()

    def add(self, job: Job, out: Array) -> None:
        """With `stack=`, a gather that cannot start one ends the run at once."""
        self._add(job, out)
        is_lost = self._program.stack and not self._line and job.block.samples.any()
        require(not is_lost, f"stack=: no stack can be made, because {self._missing}")

    def _add(self, job: Job, out: Array) -> None:
        block, out = job.block.first_component(out)
        if block.samples.ndim == 3 or not block.table.has_offsets or block.table.midpoints is None:
            self._missing = (
                "the input has no offsets and midpoints: give them as geometry=, or in the headers"
                if not block.table.has_offsets
                else "the midpoints are unknown: give geometry=, `cdp`, coordinates or a shot axis"
            )
            return
        before, t0, offsets, midpoints = (
            each[block.core]
            for each in (
                block.samples,
                block.table.start,
                block.table.offset,
                block.table.midpoints,
            )
        )
        if block.table.has_places and block.table.places is not None:
            # The field holds whole numbers, and the coordinates are exact.
            offsets = np.copysign(np.abs(block.table.places[block.core]), offsets)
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
            if is_new:
                self._signal.add(block)
            if self._program.stack:
                cdps = block.table.cdp[block.core] if block.table.cdp.any() else None
                shot, given = ShotTraces(out, t0, offsets, midpoints, cdps), self._program
                recipe = Recipe(given.bin, given.stretch, given.agc)
                self._section = self._section or Section(self._line, shot, self._times, recipe)
                self._section.add(shot, job.place)
        else:
            self._skipped += is_new

    def finish(self) -> Stacked:
        line, times = self._line, self._times
        if not (line and (found := line.held())) or times[-1] <= 0:
            return Stacked(None, f"no stack can be made, because {self._missing}")
        held, program = found[0], self._program
        given = given_velocities(program.tnmo, program.vnmo, times)
        if given is not None and np.median(np.abs(held.offsets)) > given.max() * times[-1]:
            warn(
                f"vnmo= is too slow for the record: it must be in {self._unit or 'offset units'}/s"
            )
        stack = brute_stack(held, times, given, self._signal.value())
        parts = [
            f"{counted(self._shots, 'shot')}, stacked after AGC",
            origin_of(stack.velocities, stack.is_founded, given),
        ]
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
            parts.append(f"the report shows one bin in {line.stride}")
        if self._skipped:
            parts.append(f"shots left out for another interval: {self._skipped}")
        return Stacked(stack, "; ".join(parts), times)

    def write(self, path: str, stacked: Stacked) -> None:
        """Write the output's stack, with the velocities of the brute one."""
        require(stacked.stack, f"stack=: {stacked.note}")
        assert stacked.stack and self._section and self._line
        velocities = stacked.stack.velocities
        if not stacked.stack.is_founded:
            warn(f"{path}: {origin_of(velocities, False, None)}; give vnmo= and tnmo=")
        if self._skipped or (self._line.is_left and not self._section.has_cdps):
            warn(f"{path} holds a part of the survey: {stacked.note}")
        self._section.write(path, velocities, self._signal.value(), self._unit)


def given_velocities(
    tnmo: tuple[float, ...] | None, vnmo: tuple[float, ...] | None, times: Array
) -> Array | None:
    return None if vnmo is None else np.interp(times, tnmo or (0.0,), vnmo)


def origin_of(velocities: Array, is_founded: bool, given: Array | None) -> str:
    """Return where a stack's velocities come from, in words."""
    if given is not None:
        return "the velocities are as given"
    if is_founded:
        return "the velocities are from the reflections"
    return (
        f"no reflection gives the stack a velocity, so {np.median(velocities):.4g} is a guess, and "
        "its events may be false"
    )
