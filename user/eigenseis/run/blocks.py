"""Cutting a stream into blocks that can be computed apart."""

import itertools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.traces import Axis, Source, Traces, check_held

if TYPE_CHECKING:
    from eigenseis.run.program import Plan


class Reach(NamedTuple):
    """How far a method looks across traces (2-D) or lines (3-D)."""

    dim: int = 2
    #: Traces or lines needed on each side; None for the whole gather.
    halo: int | None = None
    #: The size to aim for. It never depends on the machine, so neither does a result.
    samples: int = 1 << 21


class Block(NamedTuple):
    """What a method gets: a gather, or part of a section or cube with its halo."""

    samples: Array  # (trace, time) or (line, trace, time), divided by `scale`
    core: slice  # the part of the first axis whose result is wanted
    dt: float  # 0 if unknown
    t0: Array  # of each trace
    extras: dict[str, Array]  # offsets, masks: shaped like the traces
    start: int  # the first trace's place in the file
    #: For a ragged cube, where the real traces lie in the rectangular grid.
    present: Array | None = None
    #: For a job that computes only a part of its gather's result.
    part: slice = slice(None)
    scale: float = 1.0
    #: Of the offsets, if it is known.
    unit: str = ""


class Job:
    """A block, and what the writers need to know of its core."""

    def __init__(
        self, runs: Sequence[Traces], core: slice, plan: "Plan", time: Axis, own_delays: bool
    ) -> None:
        self.runs = runs[core]
        #: The input traces that are done with once this job is.
        self.done = sum(len(run.samples) for run in self.runs)
        is_cube = plan.reach.dim == 3
        present = _grid_of(runs) if is_cube else None

        def joined(parts: list[Array]) -> Array:
            whole = parts[0] if len(parts) == 1 else np.concatenate(parts)
            if present is not None:
                grid = np.zeros(present.shape + whole.shape[1:], whole.dtype)
                grid[present] = whole
                return grid
            return whole.reshape(len(runs), -1, *whole.shape[1:]) if is_cube else whole

        samples = joined([run.samples for run in runs])
        offsets = [run.offsets for run in runs if run.offsets is not None]
        extras = {"offset": joined(offsets)} if any(part.any() for part in offsets) else {}
        for name, companion in plan.companions.items():
            extras[name] = joined([companion.of(run) for run in runs])
        delays = [run.delays for run in runs if run.delays is not None and own_delays]
        t0 = joined(delays) if delays else np.full(samples.shape[:-1], time.o or 0.0)
        if not is_cube:
            ends = np.cumsum([0] + [len(run.samples) for run in runs])
            core = slice(int(ends[core.start]), int(ends[core.stop]))
        self.block = Block(samples, core, max(time.d or 0, 0), t0, extras, runs[0].start, present)


def cut(source: Source, reach: Reach) -> Iterator[tuple[list[Traces], slice]]:
    """Lists of runs, each with the slice of them that is its core."""
    length = source.axis(1).n
    if reach.dim == 3:
        assert reach.halo is not None
        halo, size = reach.halo, source.axis(2).n
        units = itertools.groupby(source.runs(None), lambda run: run.cube)
    elif reach.halo is None:
        yield from (([run], slice(0, 1)) for run in source.runs(None))
        return
    else:
        halo, size = min(reach.halo, 1), max(reach.halo, min(32, reach.samples // length), 1)
        units = itertools.groupby(source.runs(size), lambda run: run.gather)
    core = max(reach.samples // (size * length), 3 * halo, 1)
    most = (core + 2 * halo) * size
    check_held(min(most, source.trace_count() or most), length)
    for _, runs in units:
        held: list[Traces] = []
        first = 0
        for run in runs:
            held.append(run)
            # Waiting for half a core more keeps the last block from being a sliver.
            if len(held) > first + core + max(halo, core // 2):
                yield held[: first + core + halo], slice(first, first + core)
                held, first = held[first + core - halo :], halo
        yield held, slice(first, len(held))


def _grid_of(lines: Sequence[Traces]) -> Array | None:
    """Which nodes of the smallest grid around these lines hold a trace; None if all do."""
    numbers = [line.crosslines for line in lines if line.crosslines is not None]
    if not numbers:
        require(
            len({len(line.samples) for line in lines}) == 1,
            "dim=3 needs lines of one length, or inline and crossline numbers in the headers",
        )
        return None
    if all(np.array_equal(line, numbers[0]) for line in numbers):
        return None
    every = np.concatenate(numbers)
    direction = -1 if sum(line[-1] - line[0] for line in numbers) < 0 else 1
    origin = (direction * every).min()
    step = int(np.gcd.reduce(direction * every - origin)) or 1
    width = int((direction * every).max() - origin) // step + 1
    check_held(len(lines) * width, lines[0].samples.shape[1])
    present = np.zeros((len(lines), width), bool)
    for row, line, crosslines in zip(present, lines, numbers, strict=True):
        if (np.diff(direction * crosslines) <= 0).any():
            raise InputError(
                f"dim=3 needs the crosslines of every line in one order, and the line at trace "
                f"{line.start + 1} breaks it"
            )
        row[(direction * crosslines - origin) // step] = True
    return present
