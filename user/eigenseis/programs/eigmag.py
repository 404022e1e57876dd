"""sfeigmag."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from eigenseis.dsp.mutes import restore_mutes
from eigenseis.formats.traces import Axis, Source
from eigenseis.methods.eigenimages.paper import centred, magnitude, normalised, singular_values
from eigenseis.programs.eigenimages import EigenimageProgram
from eigenseis.run import parameters as par
from eigenseis.run.blocks import Block
from eigenseis.run.program import Plan, Result

_PERIODS = 3
#: The traces or lines that the denoising needs beyond the window.
_DENOISE_HALO = {2: 32, 3: 4}


@dataclass(kw_only=True, repr=False, eq=False)
class Eigmag(EigenimageProgram):
    """Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva).

    The sum, over eigenimages first to last of its window, of the trace's sample squared. It is
    high at a discontinuity. twin=0 steer=n norm=n denoise=n is the paper's equation 6.
    """

    side_outputs: ClassVar[tuple[str, ...]] = ("sigma",)

    first: int = par.integer(2, "first eigenimage of the sum; from 1, the sum is only energy", 1)
    last: int | None = par.integer(None, "last eigenimage of the sum (default: all)", 1)
    norm: bool = par.switch(
        True, "divide by the local energy, which gives about 0 to 1, and even out the edges"
    )
    denoise: bool = par.switch(True, "first remove random noise, as sfslssa does")
    sigma: Any = par.output_file(
        "the singular values of each trace's window of whole traces (n1=window)"
    )

    def plan(self, source: Source) -> Plan:
        reach, size = self.geometry(source)
        par.within("first", self.first, 1, size, "the traces in the window")
        par.within("last", self.last, self.first, size, "first to the traces in the window")
        if self.denoise:
            halo = (reach.halo or 0) + _DENOISE_HALO[reach.dim]
            reach = reach._replace(halo=halo, samples=1 << (22 if reach.dim == 3 else 20))
        return Plan(
            reach,
            shapes={"sigma": lambda axes: [Axis(size, 1, 1, "Eigenimage", ""), *axes[1:]]},
            degree=0 if self.norm else 2,
            is_filter=False,
        )

    def compute(self, block: Block) -> Result:
        data = block.samples
        if self.denoise:
            from eigenseis.methods.slssa.denoise import Choices, denoise

            data = denoise(data, np.zeros(1, bool), Choices())[0]
            is_dead = ~block.samples.any(axis=-1, keepdims=True)
            restore_mutes(data, block.samples + is_dead)
        windows, chosen = self.windows(block, data, _PERIODS)
        out = magnitude(data, block.core, windows, slice(self.first - 1, self.last))
        if self.norm:
            out = centred(normalised(out, data[block.core]), len(data), block.core, windows.traces)
        sides = {}
        if self.sigma:
            values = singular_values(block.samples, block.core, windows.traces)
            sides["sigma"] = (values * block.scale).astype(np.float32)
        return Result(out, chosen, sides)
