"""sfeigmag."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from eigenseis.dsp.mutes import restore_mutes
from eigenseis.formats.traces import Axis, Source
from eigenseis.methods.eigenimages import faults
from eigenseis.methods.eigenimages.paper import centred, magnitude, normalised, singular_values
from eigenseis.programs.eigenimages import EigenimageProgram
from eigenseis.run import parameters as par
from eigenseis.run.blocks import Block
from eigenseis.run.program import Plan, Result

#: The window, in periods of the data. Fitted.
_PERIODS = 2
#: The traces or lines that the denoising needs beyond the window.
_DENOISE_HALO = {2: 32, 3: 4}


@dataclass(kw_only=True, repr=False, eq=False)
class Eigmag(EigenimageProgram):
    """Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva).

    By default, it is the share of a short window's energy that lies beyond the first eigenimage,
    with the traces read along the regional dip, and gathered along fault planes. With norm=n it is
    the sum, over eigenimages first to last, of the trace's own sample squared, and twin=0 steer=n
    norm=n denoise=n is the paper's equation 6.
    """

    side_outputs: ClassVar[tuple[str, ...]] = ("sigma",)

    first: int = par.integer(2, "first eigenimage of the sum; from 1, the sum is only energy", 1)
    last: int | None = par.integer(None, "last eigenimage of the sum (default: all)", 1)
    norm: bool = par.switch(
        True, "give a share of the local energy, from 0 to 1, gathered along planes unless twin=0"
    )
    denoise: bool = par.switch(True, "first remove random noise, with a quick form of sfslssa")
    sigma: Any = par.output_file(
        "the singular values of each trace's window of whole traces (n1=window)"
    )

    def _follows_planes(self) -> bool:
        return self.norm and self.twin != 0

    def plan(self, source: Source) -> Plan:
        cutting, size = self.geometry(source)
        par.within("first", self.first, 1, size, "the traces in the window")
        par.within("last", self.last, self.first, size, "first to the traces in the window")
        if self.denoise or self._follows_planes():
            halo = max((cutting.halo or 0) + _DENOISE_HALO[cutting.dim], faults.HALO)
            cutting = cutting._replace(halo=halo, samples=1 << (22 if cutting.dim == 3 else 20))
        return Plan(
            cutting,
            shapes={"sigma": lambda axes: [Axis(size, 1, 1, "Eigenimage", ""), *axes[1:]]},
            degree=0 if self.norm else 2,
            gives_traces=False,
            removes_noise=False,
        )

    def compute(self, block: Block) -> Result:
        data = block.samples
        if self.denoise:
            from eigenseis.methods.slssa.denoise import Choices, denoise

            data = denoise(data, np.zeros(1, bool), Choices(), is_quick=True)[0]
            is_dead = ~block.samples.any(axis=-1, keepdims=True)
            restore_mutes(data, block.samples + is_dead if is_dead.any() else block.samples)
        windows, chosen = self.windows(block, data, _PERIODS)
        images = slice(self.first - 1, self.last)
        if self._follows_planes():
            out = faults.fault_attribute(data, windows, images)[block.core]
        else:
            out = magnitude(data, block.core, windows, images)
        if self.norm and not self._follows_planes():
            out = centred(normalised(out, data[block.core]), len(data), block.core, windows.traces)
        sides = {}
        if self.sigma:
            values = singular_values(block.samples, block.core, windows.traces)
            sides["sigma"] = (values * block.scale).astype(np.float32)
        return Result(out, chosen, sides)
