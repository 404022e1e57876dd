"""A cube in tiles. Lines are read into a strip, cut across, and written once its tiles are in."""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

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


class CubeLine(NamedTuple):
    #: Less its samples and headers.
    run: Traces
    samples: Rows
    headers: Rows | None
    #: Of the traces that the method sees: their table, and their samples, mask and raw samples.
    table: TraceTable
    inputs: list[Rows | None]
    is_on_disk: bool

    def whole(self) -> Traces:
        headers = None if self.headers is None else self.headers[:]
        return self.run._replace(samples=self.samples[:], headers=headers)


def held_lines(runs: Iterator[Traces], recipe: Recipe, widest: int) -> Iterator[CubeLine]:
    """Yield the lines of a cube. One of over `widest` traces waits on disk."""
    stores = TemporaryStore(is_on_disk=False), TemporaryStore(is_on_disk=True)
    for run in runs:
        store = stores[len(run.samples) > widest]
        seen = recipe.block(run, keeps_all=bool((run.table.kind == AUXILIARY).all()))
        parts = seen.samples, seen.mask, seen.raw, run.headers
        *held, headers = (None if each is None else store.put(each) for each in parts)
        samples = held[0] if seen.samples is run.samples else store.put(run.samples)
        assert samples is not None
        stripped = run._replace(samples=np.empty((len(run.samples), 0)), headers=None, raw=None)
        yield CubeLine(stripped, samples, headers, seen.table, held, store is stores[1])


class Strip:
    def __init__(self, lines: list[CubeLine], core: slice, recipe: Recipe) -> None:
        self.lines, self.core, self.recipe = lines, core, recipe
        #: For each line, the column of the grid that each of its traces lies in.
        self.columns = _columns_of(lines)
        self._store = TemporaryStore(any(line.is_on_disk for line in lines))
        #: For each line of the core, the results so far from left to right.
        self._results: list[dict[str, list[Rows]]] = [{} for _ in lines[core]]

    def jobs(self, traces: int, halo: int) -> Iterator[Job]:
        """Yield tiles of about this many `traces`, with their halo."""
        width, most = 1 + max(int(each[-1]) for each in self.columns), traces // len(self.lines)
        most = width if width <= most else max(most - 2 * halo, halo, 1)
        # A ragged survey may leave a tile with no trace of its own.
        used = np.unique(np.concatenate(self.columns[self.core]))
        cores = [c for c in spans(width, most) if np.diff(np.searchsorted(used, (c.start, c.stop)))]
        for core in cores:
            span = slice(max(core.start - halo, 0), min(core.stop + halo, width))
            yield Tile(self, span, core, is_last=core is cores[-1])

    def collect(self, arrays: Arrays, is_present: Array) -> None:
        for name, values in arrays.items():
            for results, line, present in zip(self._results, values, is_present, strict=True):
                part = line if present.all() else line[present]
                results.setdefault(name, []).append(self._store.put(part))

    def finished(self) -> Iterator[tuple[Traces, Arrays]]:
        for line in self.lines[self.core]:
            results, run = self._results.pop(0), line.whole()
            arrays = {name: np.concatenate([e[:] for e in each]) for name, each in results.items()}
            yield run, self.recipe.restored(arrays, run, line.table.number)


class Tile(Job):
    def __init__(self, strip: Strip, span: slice, core: slice, is_last: bool) -> None:
        self._strip, self._is_last = strip, is_last
        shape = len(strip.lines), span.stop - span.start
        table, inputs = TraceTable.of(np.full(shape, -1)), dict[int, Array]()
        for place, (line, columns) in enumerate(zip(strip.lines, strip.columns, strict=True)):
            rows = slice(*np.searchsorted(columns, (span.start, span.stop)))
            at = place, columns[rows] - span.start
            table.number[at], table.start[at] = line.table.number[rows], line.table.start[rows]
            own = {n: each[rows] for n, each in enumerate(line.inputs) if each is not None}
            for number, values in own.items():
                if number not in inputs:
                    inputs[number] = np.zeros((*shape, *values.shape[1:]), values.dtype)
                inputs[number][at] = values
        kept, dt = slice(core.start - span.start, core.stop - span.start), strip.recipe.dt
        self.block = Block(inputs[0], table, strip.core, dt, inputs.get(1), inputs.get(2), kept)
        self._is_present = table.number[strip.core, kept] >= 0
        first, last = (strip.lines[at].run.gather for at in (strip.core.start, strip.core.stop - 1))
        self.gather, self.done = first, int(self._is_present.sum())
        self.place = f"lines {first + 1} to {last + 1}, traces {core.start + 1} to {core.stop}"

    def deliver(self, arrays: Arrays) -> Iterator[tuple[Traces, Arrays]]:
        self._strip.collect(arrays, self._is_present)
        if self._is_last:
            yield from self._strip.finished()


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
