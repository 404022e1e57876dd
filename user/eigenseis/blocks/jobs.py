"""A job: a block, where it lies in the input, and how its result returns to those traces."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.formats.trace_table import AUXILIARY, SEISMIC
from eigenseis.formats.traces import Traces

Arrays = Mapping[str, Array]


class Recipe(NamedTuple):
    """What all blocks of a run share."""

    dt: float
    mask: Callable[[Traces], Array] | None = None
    #: False if the output has no place for a copied trace.
    copies_traces: bool = True
    #: False for an attribute, which is zero on such a trace.
    gives_traces: bool = True
    #: Whether a gather's traces are filtered in the order of their places.
    sorts: bool = False

    def block(self, run: Traces, keeps_all: bool = False, core: slice | None = None) -> Block:
        """Return what a method sees: zeros for killed traces, and as a rule no auxiliary ones."""
        samples, kinds, mask = run.samples, run.table.kind, self.mask(run) if self.mask else None
        samples = np.where(kinds[:, None] == SEISMIC, samples, 0) if kinds.any() else samples
        core, dt = core or slice(0, len(kinds)), run.interval or self.dt
        whole = Block(samples, run.table, core, dt, mask, run.raw)
        is_used = (kinds != AUXILIARY) | keeps_all
        return whole if is_used.all() else whole.of_rows(np.flatnonzero(is_used))

    def restored(self, arrays: Arrays, run: Traces, numbers: Array) -> Arrays:
        """Return the results for all traces of the run, from those for these `numbers`.

        A trace that is not seismic is copied to the main output, and is zero in the others and in
        an attribute. A killed one that the method has rebuilt, as a mask asks, stays rebuilt.
        """
        is_copied, rows, whole = run.table.kind != SEISMIC, numbers - run.start, {}
        if not (is_copied.any() and self.copies_traces):
            return arrays
        if self.gives_traces:
            is_copied[rows] &= ~arrays["out"].any(axis=1)
        for name, values in arrays.items():
            whole[name] = np.zeros((len(is_copied), *values.shape[1:]), values.dtype)
            whole[name][rows] = values
            whole[name][is_copied] = 0
        if self.gives_traces:
            with np.errstate(over="ignore"):
                whole["out"][is_copied] = run.samples[is_copied]
        return whole


class Job:
    """Consecutive runs of one gather or stack. A cube's `Tile` is the other kind."""

    #: Which of a folder's files it comes from, its shot's number, and whether it is selected.
    input_number, shot, is_selected = 0, 0, True
    #: The program as it is set for this shot, and its plan.
    program: Any = None
    plan: Any = None

    def __init__(self, runs: Sequence[Traces], core: slice, recipe: Recipe) -> None:
        ends, first = np.cumsum([0, *(len(e.samples) for e in runs)]).tolist(), runs[core.start]
        whole, rows = Traces.joined(runs), slice(ends[core.start], ends[core.stop])
        self._run, self._recipe = whole.part(rows)._replace(first=first.first), recipe
        #: So many traces are `done` with once this job is.
        self.done, self.gather, self.shot = len(self._run.samples), first.gather, first.shot
        self.place = f"gather {first.gather + 1}" + f" ({first.label})" * bool(first.label)
        self.place += f", trace {first.first + 1}" * bool(first.first)
        self.is_selected = bool(self._run.table.is_selected.any())
        has_used = (self._run.table.kind != AUXILIARY).any()
        self.block = recipe.block(whole, not (has_used and recipe.copies_traces), rows)

    def deliver(self, arrays: Arrays) -> Iterator[tuple[Traces, Arrays]]:
        """Yield the traces that are ready to write once these results are in, with theirs."""
        numbers = self.block.table.number[self.block.core]
        yield self._run, self._recipe.restored(arrays, self._run, numbers)
