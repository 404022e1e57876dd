"""A job: a block, where it lies in the input, and how its result returns to those traces."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.formats.traces import AUXILIARY, SEISMIC, Axis, Source, Traces
from eigenseis.survey.side_inputs import SideInput

Arrays = Mapping[str, Array]


class BlockRecipe(NamedTuple):
    """What all blocks of a run share."""

    time: Axis
    #: Whether the traces' own start times hold, and not that of `time`.
    own_delays: bool
    side_inputs: Mapping[str, SideInput]
    unit: str = ""
    #: False if the output has no place for a copied trace.
    copies_traces: bool = True
    #: False for an attribute, which is zero on such a trace.
    gives_traces: bool = True
    #: Whether a gather's own sample interval holds, and not that of `time`.
    own_intervals: bool = True
    amendments: tuple[Callable[[Traces], Traces | None], ...] = ()

    def runs(self, source: Source, most: int | None) -> Iterator[Traces]:
        for read in source.runs(most):
            run: Traces | None = read
            for amend in self.amendments:
                run = run and amend(run)
            if run:
                yield run

    def inputs(self, run: Traces) -> dict[str, Array]:
        """Return all that a block needs of each trace. One that is not seismic counts as zeros."""
        count = len(run.samples)
        has_delays = self.own_delays and run.delays is not None
        arrays = {"samples": run.samples, "numbers": run.start + np.arange(count)}
        arrays["t0"] = np.asarray(run.delays) if has_delays else np.full(count, self.time.o or 0.0)
        if run.kinds is not None:
            arrays["samples"] = np.where((run.kinds == SEISMIC)[:, None], run.samples, 0)
        if run.components is not None:
            arrays["component"] = run.components
        if "offset" not in self.side_inputs and run.offsets is not None:
            arrays["offset"] = run.offsets
            arrays["place"] = np.zeros(count, complex) if run.places is None else run.places
        if run.midpoints is not None:
            arrays["midpoint"] = run.midpoints
        if run.cdps is not None:
            arrays["cdp"] = run.cdps
        if run.raw is not None:
            arrays["raw"] = run.raw
        return arrays | {name: side_input.of(run) for name, side_input in self.side_inputs.items()}

    def block(self, inputs: dict[str, Array], core: slice) -> Block:
        samples, numbers, t0 = (inputs.pop(name) for name in ("samples", "numbers", "t0"))
        extras = {n: each for n, each in inputs.items() if n in self.side_inputs or each.any()}
        return Block(samples, core, max(self.time.d or 0, 0), t0, extras, numbers, unit=self.unit)


def used_rows(run: Traces) -> Array:
    """Return the traces that the method sees: all but the auxiliary ones."""
    return (
        np.arange(len(run.samples)) if run.kinds is None else np.flatnonzero(run.kinds != AUXILIARY)
    )


def restored(arrays: Arrays, runs: Sequence[Traces], rows: Array, gives_traces: bool) -> Arrays:
    """Return the results for all traces of the runs, from those for these `rows`.

    A trace that is not seismic is copied to the main output, and is zero in the others and in an
    attribute. A killed one that the method has rebuilt, as a mask asks, stays rebuilt.
    """
    if all(run.kinds is None for run in runs):
        return arrays
    kinds = [np.full(len(run.samples), SEISMIC) if run.kinds is None else run.kinds for run in runs]
    is_copied, whole = np.concatenate(kinds) != SEISMIC, {}
    if gives_traces:
        is_copied[rows] &= ~arrays["out"].any(axis=1)
    for name, values in arrays.items():
        whole[name] = np.zeros((len(is_copied), *values.shape[1:]), values.dtype)
        whole[name][rows] = values
        whole[name][is_copied] = 0
    if gives_traces:
        with np.errstate(over="ignore"):
            whole["out"][is_copied] = np.concatenate([run.samples for run in runs])[is_copied]
    return whole


class Job:
    block: Block
    #: Where the block lies, in words, and the gather or line that it starts in.
    place: str
    gather: int
    #: The input traces that are done with once this job is.
    done: int
    #: Which of a folder's files it comes from.
    input_number = 0
    #: Its shot's number, and whether its result is wanted.
    shot, is_selected = 0, True
    #: How many gathers lie between it and a selected one, whose result may rest on its evidence.
    from_selected: float = 0
    #: The program as it is set for this shot.
    program: Any = None

    def deliver(self, arrays: Arrays) -> Iterator[tuple[Sequence[Traces], Arrays]]:
        """Yield the traces that are ready to write once the block's results are in, with their
        results.
        """
        raise NotImplementedError


class TraceJob(Job):
    """Consecutive runs of one gather or stack."""

    def __init__(self, runs: Sequence[Traces], core: slice, recipe: BlockRecipe) -> None:
        self._runs, self._copies, self._recipe = runs[core], recipe.copies_traces, recipe
        self.done, first = sum(len(run.samples) for run in self._runs), self._runs[0]
        self.gather, label = first.gather, f" ({first.label})" if first.label else ""
        self.place = f"gather {first.gather + 1}{label}"
        self.shot = first.record or first.gather + 1
        self.is_selected = any(e.is_selected is None or e.is_selected.any() for e in self._runs)
        if first.first:
            self.place += f", trace {first.first + 1}"
        rows = [used_rows(run) for run in runs]
        if not (self._copies and any(map(len, rows[core]))):
            rows = [np.arange(len(run.samples)) for run in runs]
        parts = [
            {
                name: each[kept] if len(kept) < len(each) else each
                for name, each in recipe.inputs(run).items()
            }
            for run, kept in zip(runs, rows, strict=True)
        ]
        inputs = parts[0]
        if len(parts) > 1:
            inputs = {name: np.concatenate([part[name] for part in parts]) for name in inputs}
        ends = np.cumsum([0, *map(len, rows)])
        self.block = recipe.block(inputs, slice(int(ends[core.start]), int(ends[core.stop])))
        if first.interval and recipe.own_intervals:
            self.block = self.block._replace(dt=first.interval)

    def deliver(self, arrays: Arrays) -> Iterator[tuple[Sequence[Traces], Arrays]]:
        rows = self.block.numbers[self.block.core] - self._runs[0].start
        if self._copies:
            arrays = restored(arrays, self._runs, rows, self._recipe.gives_traces)
        yield self._runs, arrays
