"""Cutting a stream into blocks that can be computed apart."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple, TypeVar

from eigenseis.blocks.jobs import Job, Recipe
from eigenseis.formats.trace_table import TraceTable
from eigenseis.formats.traces import GATHERS, Source, check_held
from eigenseis.survey.order import is_mixed
from eigenseis.temporary import TemporaryStore

Item = TypeVar("Item")

#: A block with its halo holds up to this many times `Cutting.samples`.
_WITH_HALO = 2
#: A core is at least this many halos long, or the halos would be most of the work.
_LEAST_HALOS = 3
#: A gather that must be put in order stays whole, if it has up to this many samples.
_MOST_SORTED = 1 << 24


class Cutting(NamedTuple):
    """How a program's input may be cut into blocks."""

    dim: int = 2
    #: Traces or lines needed on each side; None for the whole gather.
    halo: int | None = None
    #: The size to aim for. It never depends on the machine, so neither does a result.
    samples: int = 1 << 21
    #: Whether a cube's lines stay whole as long as they fit, which is quicker with a thin halo.
    keeps_lines: bool = False


def cut(source: Source, cutting: Cutting, recipe: Recipe) -> Iterator[Job]:
    if cutting.dim == 3:
        return _cube_jobs(source, cutting, recipe)
    if cutting.halo is None:
        return (Job([run], slice(0, 1), recipe) for run in source.runs(None))
    return _stack_jobs(source, cutting, recipe)


def _stack_jobs(source: Source, cutting: Cutting, recipe: Recipe) -> Iterator[Job]:
    """Yield the blocks of a stack, which is read in runs that are at least a halo long."""
    length, traces = source.axis(1).n, cutting.halo or 0
    halo, size = min(traces, 1), max(traces, min(32, cutting.samples // length), 1)
    core = max(cutting.samples // (size * length), _LEAST_HALOS * halo, 1)
    most = (core + 2 * halo) * size
    check_held(min(most, source.trace_count() or most), length)
    may_sort = halo and recipe.sorts and source.kind == GATHERS
    ahead = _MOST_SORTED // (size * length) if may_sort else 0
    for _, runs in itertools.groupby(source.runs(size), lambda run: run.gather):
        first, own = list(itertools.islice(runs, ahead)), core
        if core < len(first) < ahead and is_mixed(TraceTable.joined([e.table for e in first])):
            own = len(first)
        for held, kept in overlapping(itertools.chain(first, runs), own, halo, core // 2):
            yield Job(held, kept, recipe)


def _cube_jobs(source: Source, cutting: Cutting, recipe: Recipe) -> Iterator[Job]:
    from eigenseis.blocks.cubes import CubeLine, tiles

    length, width, halo = source.axis(1).n, source.axis(2).n, cutting.halo or 0
    # Of a block with its halo. A very long trace may call for more than was aimed for.
    traces = max(_WITH_HALO * cutting.samples // length, (3 * halo + 1) ** 2)
    least = max(_LEAST_HALOS * halo, 1)
    if cutting.keeps_lines and (least + 2 * halo) * width <= traces:
        lines = max(cutting.samples // (width * length), least)
        traces, spare = 2 * traces, lines // 2
    else:
        lines, spare = traces // min(width, math.isqrt(traces)) - 2 * halo, 0
    check_held(min(traces, source.trace_count() or traces), length)
    widest, store = traces // (lines + 2 * halo), TemporaryStore()
    for _, runs in itertools.groupby(source.runs(None), lambda run: run.cube):
        cube = (CubeLine(run, recipe, store, widest) for run in runs)
        for held, kept in overlapping(cube, lines, halo, spare):
            yield from tiles(held, kept, recipe.dt, traces, halo)


def overlapping(
    items: Iterable[Item], core: int, halo: int, spare: int
) -> Iterator[tuple[list[Item], slice]]:
    """Yield lists of items, each with the slice of its core. The last may be `spare` longer."""
    held: list[Item] = []
    first = 0
    for item in items:
        held.append(item)
        if len(held) > first + core + max(halo, spare):
            yield held[: first + core + halo], slice(first, first + core)
            held, first = held[first + core - halo :], halo
    yield held, slice(first, len(held))
