"""What a method gets: a gather, or a part of a stack or of a cube."""

from typing import NamedTuple, TypeVar

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import median
from eigenseis.formats.trace_table import VERTICAL, TraceTable
from eigenseis.methods.shot_noise.gather import Gather

Decision = TypeVar("Decision")


class Block(NamedTuple):
    """A gather, or part of a stack or cube with its halo."""

    samples: Array  # (trace, time) or (line, trace, time), divided by `scale`
    table: TraceTable
    core: slice  # the part of the first axis whose result is wanted
    dt: float  # 0 if unknown
    #: By trace: what mask= gives, and the samples before all filters.
    mask: Array | None = None
    raw: Array | None = None
    #: Of a cube, the part of the second axis whose result is kept.
    columns: slice = slice(None)
    #: For a job that computes only a part of its gather's result.
    part: slice = slice(None)
    scale: float = 1.0
    #: For each component, what the neighbouring gathers have decided.
    decisions: tuple[object, ...] = ()

    def kept(self, of_core: Array) -> Array:
        return of_core[:, self.columns] if self.samples.ndim == 3 else of_core

    def decided(self, kind: type[Decision]) -> Decision | None:
        """Return the decision of the last round, if there was one."""
        return next((each for each in self.decisions[:1] if isinstance(each, kind)), None)

    def gather(self) -> Gather:
        """Return the block as the methods for shots get it."""
        t0 = median(self.table.start.ravel())
        return Gather(self.samples, self.dt, t0, self.table.places, self.table.metres)

    def of_rows(self, rows: Array) -> "Block":
        """Return the block of these traces. Unless all are in the core, they keep their order."""
        is_core = np.isin(rows, np.arange(len(self.samples))[self.core])
        core = slice(first := int(is_core.argmax()) if len(rows) else 0, first + int(is_core.sum()))
        mask, raw = (None if each is None else each[rows] for each in (self.mask, self.raw))
        return Block(self.samples[rows], self.table[rows], core, self.dt, mask, raw, *self[6:])

    def components(self) -> list[tuple[Array, "Block"]]:
        """Return the rows and the block of each component, with any vertical one first."""
        codes = self.table.component
        if codes.ndim > 1 or len(found := sorted(set(codes.tolist()) - {0})) < 2:
            return [(np.arange(len(self.samples)), self)]
        # A killed trace has lost its component. It takes that of the trace one station before.
        codes = np.where(codes > 0, codes, np.roll(codes, len(found)))
        codes[codes == 0] = found[0]
        groups = [np.flatnonzero(codes == e) for e in sorted(found, key=lambda e: e != VERTICAL)]
        return [
            (rows, self.of_rows(rows)._replace(decisions=self.decisions[at : at + 1]))
            for at, rows in enumerate(groups)
        ]

    def first_component(self, out: Array) -> tuple["Block", Array]:
        """Return the first component of the block and of its core's result, to measure and show."""
        rows, part = self.components()[0]
        return part, out if part is self else out[rows[part.core] - self.core.start]
