"""sfeigmag."""

from typing import Any

import numpy as np

from eigenseis.declare import Axis, Block, Cutting, Plan, Result, Source
from eigenseis.declare import parameters as par
from eigenseis.dsp.mutes import restore_mutes
from eigenseis.methods.eigenimages import faults
from eigenseis.methods.eigenimages.additions import centred, normalised
from eigenseis.methods.eigenimages.paper import magnitude, singular_values
from eigenseis.programs.shared.eigenimages import EigenimageProgram

#: The window, in periods of the data. Tuned.
_PERIODS = 2
#: The traces or lines that the denoising needs beyond the window.
_DENOISE_HALO = {2: 32, 3: 4}


class Eigmag(EigenimageProgram):
    """Fault attribute: the magnitude of a trace's eigenimages (Martins, Porsani and Silva).

    The output is high where reflections break. By default, it runs from 0 to 1 and is gathered
    along fault planes. twin=0 steer=n norm=n denoise=n is the paper's attribute.

        < cube.sgy sfeigmag > faults.sgy
        < cube.rsf sfeigmag twin=0 steer=n norm=n denoise=n sigma=sigma.rsf > paper.rsf

    Notes
    -----
    The paper's form. The traces of a window are the rows of a sum of eigenimages s[k] u[k] v[k]'.
    The window is a run of traces in 2-D, and a cross of five in a cube. For the trace in row x,
    the paper's equation 6 is

        m(t) = sum over k from first to last of (s[k] u[k][x] v[k][t])^2

    From the first eigenimage on, that is only energy, so the sum starts at the second.

    The default. This is our own method, built on the same eigenimages. Random noise is a break too,
    so it is removed first. The window lasts two periods of the data and follows the regional dip.
    Folds then stay blank, and a fault that migration has smeared is not followed as a local dip.
    The break is the later eigenimages' share of the energy,

        b = (s[first]^2 + ... + s[last]^2) / (s[1]^2 + ... + s[n]^2)

    A fault is a plane, and noise is not. So the root of b is averaged along each of a fan of
    planes, less its level on both sides, and the best plane counts.

    Limits
    ------
    - Faults may dip up to 0.3 traces a sample from the vertical. A flatter one shows less clearly.
    - Faults that lie close together merge, and one that is only a few traces long fades.
    - In noisy zones, it draws a faint lattice of crossing lines. On a section with no real faults
      these are the strongest features, and they look like faults. Check each against the data.
    - Any steep edge shows, such as that of a channel, a salt body or a patch of dead traces.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> faults = eigenseis.eigmag(stack)
    >>> int(faults.mean(axis=1).argmax()) in (69, 70)
    True
    """

    side_outputs = ("sigma",)

    first: int = par.integer(
        "first eigenimage of the sum; from 1, the sum is only energy", 1, default=2
    )
    last: int | None = par.integer("last eigenimage of the sum (default: all)", 1)
    norm: bool = par.switch(
        "give a share of the local energy, from 0 to 1, gathered along planes unless twin=0",
        default=True,
    )
    denoise: bool = par.switch(
        "first remove random noise, with a quick form of sfslssa", default=True
    )
    sigma: Any = par.output_file(
        "the singular values of each trace's window of whole traces (n1=window)"
    )

    def _follows_planes(self) -> bool:
        return self.norm and self.twin != 0

    def plan(self, source: Source) -> Plan:
        cutting, size = self.cutting(source)
        par.within("first", self.first, 1, size, "the traces in the window")
        par.within("last", self.last, self.first, size, "first to the traces in the window")
        if self.denoise or self._follows_planes():
            halo = max((cutting.halo or 0) + _DENOISE_HALO[cutting.dim], faults.HALO)
            cutting = Cutting(cutting.dim, halo, 1 << (22 if cutting.dim == 3 else 20))
        shapes = {"sigma": lambda axes: [Axis(size, 1, 1, "Eigenimage", ""), *axes[1:]]}
        degree, is_default = 0 if self.norm else 2, self.twin is None and not self.sigma
        plan = Plan(cutting, shapes, degree=degree, is_default=is_default)
        return plan._replace(gives_traces=False, removes_noise=False)

    def compute(self, block: Block) -> Result:
        data = block.samples
        if self.denoise:
            from eigenseis.methods.slssa.denoise import Choices, denoise
            from eigenseis.methods.traces.health import TraceHealth

            scale = TraceHealth(data).time_scale
            data = denoise(data, np.zeros(1, bool), Choices(), scale, is_quick=True)[0]
            is_dead = ~block.samples.any(axis=-1, keepdims=True)
            restore_mutes(data, block.samples + is_dead)
        windows, chosen = self.windows(block.dt, data, _PERIODS)
        images = slice(self.first - 1, self.last)
        if self._follows_planes():
            out = faults.fault_attribute(data, windows, images)[block.core]
        else:
            out = magnitude(data, block.core, windows, images)
        if self.norm and self.twin == 0:
            out = centred(normalised(out, data[block.core]), len(data), block.core, windows.traces)
        sides = {}
        if self.sigma:
            values = singular_values(block.samples, block.core, windows.traces)
            sides["sigma"] = (values * block.scale).astype(np.float32)
        return Result(out, chosen, sides)
