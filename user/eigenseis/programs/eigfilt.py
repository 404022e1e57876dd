"""sfeigfilt."""

from functools import partial

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Filter, Plan, Result
from eigenseis.declare import parameters as par
from eigenseis.formats.traces import GATHERS, Source
from eigenseis.methods.eigenimages.additions import shrinkage
from eigenseis.methods.eigenimages.paper import filter_traces
from eigenseis.methods.eigenimages.shots_or_cube import is_cube
from eigenseis.programs.shared.eigenimages import EigenimageProgram

#: The window, in periods of the data. Tuned.
_PERIODS = 5


class Eigfilt(EigenimageProgram, Filter):
    """Each trace from the first eigenimages of its neighbours (Martins, Porsani and Silva).

    By default, the window is short in time and follows the local dip. twin=0 steer=n is the
    paper's filter.

        < cube.sgy sfeigfilt > smooth.sgy
        < cube.rsf sfeigfilt twin=0 steer=n > paper.rsf

    Notes
    -----
    The traces of a window are the rows of

        D = sum over k of s[k] u[k] v[k]'

    Each term is an eigenimage, and a trace becomes its own row of the first rank of them. The
    window is a run of traces in 2-D, and a cross of five in a cube. At an edge, it stops and keeps
    its size.

    The paper takes whole traces, in one pass. The default is our own extension of that. Its window
    lasts five periods of the data, an eigenimage is turned down where it barely stands above the
    dropped ones, and there are two passes. The noise is measured as sfslssa measures it, and no
    more than that noise is removed at any place or frequency. restrain=n lifts this limit.

    By default, shots are filtered one by one. If neither dim=, the trace headers nor the axes'
    labels say whether a third axis holds shots or the lines of a cube, the data do: a cube is as
    continuous across its lines as along them. The paper's form takes such input for a cube, so
    give it dim=2 for shots.

    Limits
    ------
    - It is meant for stacks. On a raw shot, it removes little. After AGC or under hum it can take a
      part of the reflections too, so run sfssatx hum=y first.
    - Noise alone comes back about 9 dB weaker, as wisps of a few traces. Under AGC, do not take
      those for reflections.
    - The paper's form loses dipping events.
    - In strong noise, a fault is smeared over the window.
    - One dip is followed at each place, so the weaker of two crossing events fades. sfslssa keeps
      both, and removes more noise.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> truth, _ = eigenseis.example("stack", clean=True)
    >>> print(np.std(eigenseis.eigfilt(stack) - truth) < np.std(stack - truth) / 2)
    True
    """

    rank: int = par.integer("eigenimages to keep", 1, default=1)
    niter: int | None = par.integer("passes (default: 2; with twin=0 steer=n, 1)", 1, 20)
    restrain: bool | None = par.switch(
        "remove no more than the noise that is measured (default: y; with twin=0, n)"
    )

    def _passes(self) -> int:
        return self.niter or (1 if self._is_paper() else 2)

    def _is_paper(self) -> bool:
        return self.twin == 0 and not self.steer

    def _dim(self, source: Source) -> int:
        if self.dim is None and not self._is_paper() and source.kind == GATHERS:
            return 2
        return super()._dim(source)

    def plan(self, source: Source) -> Plan:
        self._is_unsure = not (self.dim or self._is_paper() or source.kind)
        cutting, size = self.cutting(source, self._passes())
        par.within("rank", self.rank, 1, size, "the traces in the window")
        return Plan(cutting, is_default=self.twin is None)

    def compute(self, block: Block) -> Result:
        data = block.samples
        if data.ndim == 3 and self._is_unsure and not is_cube(data):
            lines = [self._filtered(block, line, slice(0, len(line))) for line in data[block.core]]
            return Result(np.stack([line.out for line in lines]), {**lines[0].chosen, "dim": 2})
        return self._filtered(block, data, block.core)

    def _filtered(self, block: Block, data: Array, core: slice) -> Result:
        windows, chosen = self.windows(block.dt, data, _PERIODS)
        out, whole = data, slice(0, len(data))
        weighting = shrinkage if windows.samples else None
        filtered = partial(filter_traces, windows=windows, rank=self.rank, weighting=weighting)
        for _ in range(self._passes() - 1):
            out = filtered(out, whole)
        if not (self.twin != 0 if self.restrain is None else self.restrain):
            return Result(filtered(out, core), chosen)

        from eigenseis.methods.eigenimages.restraint import restrained

        return Result(restrained(data, filtered(out, whole))[core], chosen)
