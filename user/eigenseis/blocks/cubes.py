"""A cube in tiles. Lines are read into a strip, cut across, and written once its tiles are in."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.jobs import Arrays, Job, Recipe
from eigenseis.errors import InputError, require
from eigenseis.formats.trace_table import AUXILIARY, TraceTable
from eigenseis.formats.traces import Traces
from eigenseis.temporary import Rows, TemporaryStore
from eigenseis.threads import spans

#: A crossline number is wild if it lies this many of the longest line's lengths from the middle.
_SPARSEST = 20


class CubeLine:
    """One of over `widest` traces waits on disk, and so do its results."""

    def __init__(self, run: Traces, recipe: Recipe, store: TemporaryStore, widest: int) -> None:
        self._put: Callable[[Array], Rows] = store.put if len(run.samples) > widest else np.asarray
        seen = recipe.block(run, keeps_all=bool((run.table.kind == AUXILIARY).all()))
        parts = {"samples": seen.samples, "mask": seen.mask, "raw": seen.raw}
        #: Of the traces that the method sees: their table, and their arrays by `Block`'s names.
        self.table, self.gather, self._recipe = seen.table, run.gather, recipe
        self.inputs = {name: self._put(each) for name, each in parts.items() if each is not None}
        is_seen = seen.samples is run.samples
        self._samples = self.inputs["samples"] if is_seen else self._put(run.samples)
        self._headers = None if run.headers is None else self._put(run.headers)
        self._run = run._replace(samples=np.empty(0), headers=None, raw=None)
        #: The results so far, from left to right.
        self._results = defaultdict[str, list[Rows]](list)

    def collect(self, name: str, values: Array, is_present: Array) -> None:
        self._results[name].append(self._put(values if is_present.all() else values[is_present]))

    def finished(self) -> tuple[Traces, Arrays]:
        headers = None if self._headers is None else self._headers[:]
        run, results = self._run._replace(samples=self._samples[:], headers=headers), self._results
        arrays = {n: np.concatenate([e[:] for e in results.pop(n)]) for n in list(results)}
        return run, self._recipe.restored(arrays, run, self.table.number)


def tiles(lines: list[CubeLine], core: slice, dt: float, traces: int, halo: int) -> Iterator[Job]:
    """Yield the tiles of a strip, each of about this many `traces` with its halo."""
    strip = list(zip(lines, _columns_of(lines), strict=True))
    width, most = 1 + max(int(columns[-1]) for _, columns in strip), traces // len(lines)
    most = width if width <= most else max(most - 2 * halo, halo, 1)
    # A ragged survey may leave a tile with no trace of its own.
    used = np.unique(np.concatenate([columns for _, columns in strip[core]]))
    kept = [c for c in spans(width, most) if np.diff(np.searchsorted(used, (c.start, c.stop)))]
    for each in kept:
        span = slice(max(each.start - halo, 0), min(each.stop + halo, width))
        block = _block(strip, span, dt)._replace(core=core)
        own = slice(each.start - span.start, each.stop - span.start)
        yield Tile(block._replace(columns=own), lines[core], each, is_last=each is kept[-1])


def _block(strip: list[tuple[CubeLine, Array]], span: slice, dt: float) -> Block:
    """Return these columns of lines that each come with the columns of their traces."""
    shape, inputs = (len(strip), span.stop - span.start), dict[str, Any]()
    table = TraceTable.of(np.full(shape, -1))
    for place, (line, columns) in enumerate(strip):
        rows = slice(*np.searchsorted(columns, (span.start, span.stop)))
        at = place, columns[rows] - span.start
        table.number[at], table.start[at] = line.table.number[rows], line.table.start[rows]
        for name, values in ((name, each[rows]) for name, each in line.inputs.items()):
            if name not in inputs:
                inputs[name] = np.zeros((*shape, *values.shape[1:]), values.dtype)
            inputs[name][at] = values
    return Block(table=table, core=slice(None), dt=dt, **inputs)


class Tile(Job):
    def __init__(self, block: Block, lines: list[CubeLine], columns: slice, is_last: bool) -> None:
        self.block, self._lines, self._is_last = block, lines, is_last
        self._is_present = block.table.number[block.core, block.columns] >= 0
        self.gather, self.done = lines[0].gather, int(self._is_present.sum())
        across = f"traces {columns.start + 1} to {columns.stop}"
        self.place = f"lines {self.gather + 1} to {lines[-1].gather + 1}, {across}"

    def deliver(self, arrays: Arrays) -> Iterator[tuple[Traces, Arrays]]:
        for name, values in arrays.items():
            for line, own, is_present in zip(self._lines, values, self._is_present, strict=True):
                line.collect(name, own, is_present)
        return (line.finished() for line in self._lines if self._is_last)


def _columns_of(lines: Sequence[CubeLine]) -> list[Array]:
    """Return each trace's column on the smallest grid around these lines."""
    numbers = [line.table.crossline for line in lines]
    is_regular = all(np.array_equal(each, numbers[0]) for each in numbers)
    if is_regular or not any(each.any() for each in numbers):
        fault = "dim=3 needs lines of one length, or their numbers: give iline= and xline="
        require(len(set(map(len, numbers))) == 1, fault)
        return [np.arange(len(each)) for each in numbers]
    direction = -1 if sum(np.sign(np.diff(each)).sum() for each in numbers) < 0 else 1
    middle, longest = np.median(np.concatenate(numbers)), max(map(len, numbers))
    step = np.median(np.abs(np.concatenate([np.diff(each) for each in numbers] + [[1]])))
    for line, each in zip(lines, numbers, strict=True):
        is_wild = np.abs(each - middle) > step * (_SPARSEST * longest + len(lines))
        is_back = np.append(False, np.diff(direction * each) <= 0)
        for at in np.flatnonzero(is_wild if is_wild.any() else is_back)[:1]:
            raise InputError(
                f"dim=3 needs crosslines that lie together and in one order, and trace "
                f"{line.table.number[at] + 1} has the `xline` {each[at]}"
            )
    do_share = any(len(np.intersect1d(*pair)) for pair in itertools.pairwise(numbers))
    fault = "dim=3 needs lines that share crossline numbers, and no two do: give another xline="
    require(do_share, fault)
    every = direction * np.concatenate(numbers)
    origin = every.min()
    step = int(np.gcd.reduce(every - origin)) or 1
    return [(direction * each - origin) // step for each in numbers]
