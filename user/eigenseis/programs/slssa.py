"""sfslssa."""

from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Cutting, Filter, Plan, Result, Source
from eigenseis.declare import parameters as par
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require
from eigenseis.formats.text import counted
from eigenseis.methods.slssa.paper import filter_slices
from eigenseis.survey.side_inputs import per_trace

#: With rank= and no window=: the window of the paper's synthetic, and its like for a cube.
_PAPER_WINDOW = {2: 12, 3: 4}
#: With rank=, and lags in time or in a cube: the patches that share their eigenvectors.
_PAPER_TILE = {2: (48, 32), 3: (6, 6, 192)}
#: Samples in a cube's block, for under 500 MB a worker. With rank=, the result depends on it.
_CUBE_BLOCK, _BLOCK_WITH_RANK = 5 << 19, 1 << 22
#: The eigenproblem of a patch grows as the cube of its size.
_LARGEST_PATCH = 4096


class Slssa(Filter):
    """Random noise out of gathers, stacks and cubes, by space-lagged SSA (Tiwari et al. 2014).

    By default, it measures the noise and the signal's band, rebuilds glaring bursts and bad
    traces, and weighs each eigen-component of small patches against the noise. With rank=, it is
    the paper's filter. mask= rebuilds missing traces.

        < shots.sgy sfslssa > clean.sgy
        < cube.sgy sfslssa dim=3 robust=y > clean.sgy
        < shot.rsf sfslssa window=21 rank=10 > paper.rsf

    Notes
    -----
    The paper's form. In singular spectrum analysis (SSA; Golyandina et al. 2001), the runs of
    window neighbouring values of a time slice are the columns of a trajectory matrix

        X = sum over k of s[k] u[k] v[k]'

    Each term is an eigentriplet. The first rank of them are kept, and each sample becomes the mean
    of its anti-diagonal. With tlag= or dim=3 as well, the columns are patches in space and time,
    and each tile of the data keeps that rank.

    The default. This is our own method. It builds on the paper's trajectory matrices, and on the
    two passes of Dabov et al. (2007). Reflections continue from trace to trace. So along the local
    dip, and with statics taken out, the second difference

        r[x] = (d[x + 1] - 2 d[x] + d[x - 1]) / sqrt(6)

    holds the noise alone, however curved or aliased they are. The noise's local level and its
    spectrum are fitted to the lower envelope of r, and the data are divided by both. With the
    eigenvectors V of a tile's patches, each patch y then becomes

        V diag(s / (s + 1)) V' y

    Here s is the signal's power in that component. A first pass takes it from the neighbouring
    patches, and a second from the first result, which keeps faults sharp.

    Noisy channels. A shot fades, and the noise of a road or a pump does not. A channel is noisy if
    its power is several times the spread's and stays level, over half of the record or from its
    start to the first breaks, and if neither neighbour predicts it. Its noise is measured band by
    band, and the trace is weighed against its neighbours by a Wiener filter along the dip. A
    trace's constant bias takes no part in any of this, and is kept.

    After sfftx. That program smooths the low frequencies inside its cone, where their noise then
    leaves no second difference. Their level is taken from outside the cone.

    Missing and erratic traces. mask= holds a value for each trace or each sample, of a gather or
    of the file. Where it is 0, the data are rebuilt from their neighbours. Dead traces that it
    does not mark are left. What stands far above the traces on both sides is rebuilt in the same
    way. robust=y looks for that in what a first estimate leaves, which finds weaker bursts and
    takes twice as long.

    Limits
    ------
    - Whatever is coherent stays, including ground roll and multiples.
    - What does not continue over a few traces goes, so the traces must be in their order. If qc=
      shows signal in the removed part, give a lower level= or a higher fhi=.
    - At most three channels in ten can be noisy. Near the source, sfftx removes part of a noisy
      channel's noise, so sfslssa may not detect that channel. mask= marks such channels, and
      robust=n leaves all channels as they are.
    - First breaks that are on time are no bursts, however loud they are. So a burst on a first
      break stays, and so does one on a trace beside the source.
    - On raw shots, robust=y can take strong, steep arrivals for bursts.
    - With rank=, a low rank loses dipping events and smears faults.
    - A gather of under 4 live traces or 8 samples comes back as it is, with a warning.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> clean, chosen = eigenseis.slssa(stack, dt=header["d1"], chosen=True)
    >>> round(chosen[0]["level"], 1)
    0.5
    >>> truth, _ = eigenseis.example("stack", clean=True)
    >>> print(np.std(clean - truth) < np.std(stack - truth) / 3)
    True
    """

    window: int | None = par.integer(
        "traces in a patch (default: 12, or 6 in a cube; with rank=, 12 or 4)", 2
    )
    rank: int | None = par.integer("eigentriplets to keep (default: from the data)", 1)
    tlag: int | None = par.integer("samples in a patch (default: from the data; with rank=, 1)", 1)
    dim: int = par.integer("2 for each gather or line alone, 3 for a cube", 2, 3, default=2)
    mask: Any = par.input_file("0 marks a trace (or a sample) to rebuild")
    robust: bool | None = par.switch(
        "y seeks out bursts and bad traces, and n leaves them and noisy channels (default: "
        "only the glaring ones; with rank=, n)"
    )
    fhi: float | None = par.positive(
        "without rank=: top of the band to keep, in Hz (default: from the data)"
    )
    level: float | None = par.positive(
        "without rank=: the noise's RMS; less removes less (default: from the data)"
    )

    def plan(self, source: Source) -> Plan:
        length, traces = source.axis(1).n, source.axis(2).n
        if self.rank:
            require(not (self.fhi or self.level), "fhi= and level= do not go with rank=")
        if self.fhi:
            source.interval("fhi=")
        has_lines = source.axis(3).n > 1
        require(self.dim == 2 or has_lines, "dim=3 needs a cube, and the input has one line")
        par.within("window", self.window, 2, traces, "the traces of a gather")
        par.within("tlag", self.tlag, 1, (length + 1) // 2, "half the trace")
        window = self.window or min(_PAPER_WINDOW[self.dim], (traces + 1) // 2)
        patch = window ** (self.dim - 1) * (self.tlag or (1 if self.rank else 12))
        par.within("rank", self.rank, 1, patch, "the size of a patch")
        fault = f"window= and tlag= give patches of {patch} samples, over the limit of"
        require(patch <= _LARGEST_PATCH, f"{fault} {_LARGEST_PATCH}")
        mask = None if self.mask is None else per_trace("mask", self.mask, source, or_sample=True)
        if self.dim == 3:
            samples = _BLOCK_WITH_RANK if self.rank else _CUBE_BLOCK
            cutting = Cutting(3, max(window, 6), samples, keeps_lines=bool(self.rank))
        else:
            cutting = Cutting(2, None if self._is_by_slices() else max(2 * window, 32), 1 << 20)
        return Plan(cutting, mask=mask, is_default=not (self.rank or mask))

    def _is_by_slices(self) -> bool:
        return self.rank is not None and self.dim == 2 and (self.tlag or 1) == 1

    def compute(self, block: Block) -> Result:
        if self._is_by_slices() and self.mask is None and not self.robust:
            return Result(self._of_rank(block.samples))

        from eigenseis.methods.slssa.default import clean, with_filter
        from eigenseis.methods.slssa.denoise import FEWEST_SAMPLES, FEWEST_TRACES, Choices
        from eigenseis.methods.slssa.gaps import lend_mutes

        data, mask = block.samples, np.ones(1) if block.mask is None else block.mask
        mask = mask if mask.ndim == data.ndim else mask[..., None]
        missing = np.broadcast_to(mask, data.shape) == 0
        if self.rank:
            cleaned = with_filter(data, missing, self._of_rank, bool(self.robust))
        else:
            top, level = self.fhi and self.fhi * block.dt, self.level and self.level / block.scale
            cleaned = clean(data, missing, Choices(self.window, self.tlag, top, level), self.robust)
        chosen: dict[str, object] = {}
        if (made := cleaned.choices).top and made.level is not None:
            chosen = {"window": made.window, "tlag": made.tlag}
            chosen |= {"fhi": rounded(made.top / block.dt)} if block.dt else {}
            chosen["level"] = rounded(made.level * block.scale)
        noisy, count = (int(e[block.core].sum()) for e in (cleaned.is_noisy, cleaned.is_erratic))
        remarks = [f"{counted(noisy, 'noisy channel')} turned down"] * bool(noisy)
        remarks += [f"bursts rebuilt on {counted(count, 'trace')}"] * bool(count)
        too_small = (
            f"a gather is returned as it is: telling signal from noise needs {FEWEST_TRACES} live "
            f"traces of {FEWEST_SAMPLES} samples; if the gathers are wrong, give key="
        )
        findings = {"erratic_traces": count, "noisy_channels": noisy}
        result = Result(cleaned.signal[block.core], chosen, muted_like=lend_mutes(data, missing))
        result = result._replace(findings=findings, remark="; ".join(remarks))
        return result.warning(too_small) if cleaned.is_too_small else result

    def _of_rank(self, data: Array) -> Array:
        assert self.rank
        window = self.window or min(_PAPER_WINDOW[self.dim], (data.shape[-2] + 1) // 2)
        if self._is_by_slices():
            return filter_slices(data, min(window, len(data)), self.rank)

        from eigenseis.methods.slssa.patches import Tiling, fit_lags, truncate

        lags = fit_lags(data.shape, window, self.tlag or 1)
        return truncate(data, Tiling(lags, _PAPER_TILE[self.dim]), self.rank)
