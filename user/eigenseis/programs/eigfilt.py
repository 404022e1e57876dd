"""sfeigfilt."""

from dataclasses import dataclass

from eigenseis.formats.traces import Source
from eigenseis.methods.eigenimages.paper import filter_traces
from eigenseis.programs.eigenimages import EigenimageProgram
from eigenseis.run import parameters as par
from eigenseis.run.blocks import Block
from eigenseis.run.program import Filter, Plan, Result

_PERIODS = 5


@dataclass(kw_only=True, repr=False, eq=False)
class Eigfilt(EigenimageProgram, Filter):
    """Each trace from the first eigenimages of its neighbours (Martins, Porsani and Silva).

    twin=0 steer=n is the paper. By default the window is short in time and follows the local dip,
    and an eigenimage is turned down where it barely stands above the ones that are dropped.
    """

    rank: int = par.integer(1, "eigenimages to keep", 1)
    niter: int | None = par.integer(None, "passes (default: 2; with twin=0 steer=n, 1)", 1, 20)

    def _passes(self) -> int:
        return self.niter or (1 if self.twin == 0 and not self.steer else 2)

    def plan(self, source: Source) -> Plan:
        reach, size = self.geometry(source, self._passes())
        par.within("rank", self.rank, 1, size, "the traces in the window")
        return Plan(reach)

    def compute(self, block: Block) -> Result:
        data = block.samples
        windows, chosen = self.windows(block, data, _PERIODS)
        for _ in range(self._passes() - 1):
            data = filter_traces(data, slice(0, len(data)), windows, self.rank)
        return Result(filter_traces(data, block.core, windows, self.rank), chosen)
