"""What sfeigfilt and sfeigmag share."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Cutting, Program, Source
from eigenseis.declare import parameters as par
from eigenseis.dsp.dips import HALO
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require
from eigenseis.methods.eigenimages.frames import Windows
from eigenseis.methods.eigenimages.paper import CROSS
from eigenseis.methods.traces.period import dominant_period

_USUAL_WINDOW = 5


class EigenimageProgram(Program):
    dim: int | None = par.integer(
        "2 for each gather or line alone, 3 for a cube (default: 3 if the input is one)", 2, 3
    )
    window: int | None = par.integer(
        "traces in the moving window in 2-D (default: 5); 3-D uses a cross of five", 2, 512
    )
    twin: float | None = par.real(
        "length of the window in s; 0 is the whole trace (default: from the data)", 0
    )
    steer: bool = par.switch("follow the local dip", default=True)

    def _dim(self, source: Source) -> int:
        return self.dim or (3 if source.is_cube() else 2)

    def cutting(self, source: Source, passes: int = 1) -> tuple[Cutting, int]:
        """Return how to cut the input for this many `passes`, and the window's traces."""
        dim = self._dim(source)
        if self.twin:
            dt = source.interval("twin=")
            par.within("twin", self.twin, 4 * dt, np.inf, "4 samples, or 0 for the whole trace")
        if dim == 3:
            require(self.window in (None, CROSS), "in 3-D the window is a cross of 5: give dim=2")
        else:
            par.within("window", self.window, 2, source.axis(2).n, "the traces of a gather")
        size = self.window or _USUAL_WINDOW
        halo = passes * ((1 if dim == 3 else size) + HALO * self.steer)
        return Cutting(dim, halo, keeps_lines=not self.steer), size

    def windows(self, dt: float, data: Array, periods: float) -> tuple[Windows, dict[str, float]]:
        """Return the window, of so many periods unless `twin` is given, and what was chosen."""
        size = self.window or _USUAL_WINDOW
        if self.twin == 0 and not self.steer:
            return Windows(size), {}
        period, chosen = dominant_period(data), {}
        if self.twin is None:
            samples = max(round(periods * period), 8)
            if dt:
                chosen["twin"] = rounded(samples * dt)
                samples = round(chosen["twin"] / dt)
        else:
            samples = round(self.twin / dt) if self.twin else 0
        return Windows(size, samples, period if self.steer else 0), chosen
