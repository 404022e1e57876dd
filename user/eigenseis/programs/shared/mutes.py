"""The filter of Radad (2018) as sfftx runs it: a cone, picked cones or a mask."""

from collections.abc import Callable
from typing import Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Plan, Result
from eigenseis.declare import parameters as par
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require, warn
from eigenseis.formats.stream import file_name
from eigenseis.formats.tables.settings import read_picks
from eigenseis.formats.traces import Source, Traces
from eigenseis.methods.ftx.paper import MuteVelocities, apply_mask, mute_cone
from eigenseis.methods.shot_noise.chain import Overrides
from eigenseis.methods.traces.period import dominant_period
from eigenseis.programs.shared.ground_roll import findings_of, found_in
from eigenseis.programs.shared.sections import Sections, section_frequencies
from eigenseis.survey.side_inputs import finite, side_input


class PaperMute(Sections):
    vmin: float | None = par.real("slowest velocity of the cone (default: 0)", 0)
    vmax: float | None = par.positive("fastest velocity of the cone")
    fmax: float | None = par.positive(
        "highest frequency to change, in Hz (default: from the picks, the mask or the data)"
    )
    picks: Any = par.input_file(
        "text table with rows of frequency, slowest and fastest velocity, linear between them"
    )
    mask: Any = par.input_file(
        "1 keeps and 0 mutes: shaped like a gather, or like its sections from mode=forward"
    )

    def mute_plan(self, source: Source, dt: float) -> Plan:
        if self.mask is not None:
            return Plan(mask=self._load_mask(source, dt), needs_alignment=False)
        self.check_geometry(source, needs_offsets=True)
        if source.axis(2).holds_half_offsets() and self.offset is None and not self.dx:
            warn("axis 2 holds half-offsets, and the mute goes by those: give half the velocities")
        if self.vmax:
            par.within("vmin", self.vmin, 0, self.vmax, "up to vmax")
        else:
            self._cone = self._load_picks(source.unit)
        return Plan(needs_alignment=False)

    def _load_picks(self, unit: str) -> MuteVelocities:
        path = file_name(self.picks)
        rows = read_picks(path, unit) if path else np.atleast_2d(np.asarray(self.picks, float))
        are_picks = rows.shape[1:] == (3,) and np.isfinite(rows).all()
        require(are_picks, "picks= needs rows of 3 numbers")
        rows = rows[np.argsort(rows[:, 0])]
        for (frequency, slowest, fastest), before in zip(rows, [-1, *rows[:-1, 0]], strict=True):
            require(
                frequency >= 0 and 0 <= slowest <= fastest and fastest > 0,
                f"the pick {frequency:g} {slowest:g} {fastest:g} must be a frequency, then the "
                "slowest velocity, then the fastest",
            )
            require(frequency > before, f"picks= has {frequency:g} Hz twice")
        cone = MuteVelocities(*rows.T)
        return cone.up_to(self.fmax) if self.fmax else cone

    def _load_mask(self, source: Source, dt: float) -> Callable[[Traces], Array]:
        values, table = side_input("mask", self.mask)
        length, traces = source.axis(1).n, source.axis(2).n
        sizes = [axis.n for axis in table.axes]
        require(
            [*sizes, 1][:2] == [length, traces] and len(sizes) <= 3,
            f"mask= has sizes {' x '.join(map(str, sizes))}, and needs {length} x {traces}, "
            "with or without a third axis of frequency",
        )
        mask = finite("mask", values.reshape(-1, traces, length))
        require(mask.min() >= 0 and mask.max() <= 1, "mask= must hold values from 0 to 1")
        if len(mask) == 1:
            mask, self._bands = np.broadcast_to(mask, (2, traces, length)), np.array([0, 0.5 / dt])
        else:
            self._bands = section_frequencies(table.axes[2], table.history, length * dt)
        return lambda run: mask.swapaxes(0, 1)[: len(run.samples)]

    def muted(self, block: Block) -> Result:
        gather, dt, width = block.samples, block.dt, self.fixed_width()
        if block.mask is not None:
            mask = block.mask.swapaxes(0, 1)
            require(mask.shape[1] == len(gather), "mask= has fewer traces than a gather")
            return Result(apply_mask(gather, dt, mask, self._bands, self.fmax, width))
        require(
            block.table.has_offsets,
            "a mute by velocity needs offsets, and the input has none: give tfile= (after "
            "sfsegyread), offset=, or dx= and x0=, or leave the mute to the data",
        )
        if self.vmax is None:
            return self._cone_muted(block, self._cone)
        slowest = self.vmin or 0.0
        if self.fmax:
            return self._cone_muted(block, MuteVelocities.fixed(self.fmax, slowest, self.vmax))
        # A given cone is muted, even if it shows no ground roll.
        found = None if block.table.places is None else found_in(block, Overrides(self.vmax))
        roll = found and found.noise.roll
        top = roll.dominant_top if roll else rounded(1 / (dominant_period(gather) * dt))
        muted = self._cone_muted(block, MuteVelocities.fixed(top, slowest, self.vmax))
        cone = {"slowest": slowest, "fastest": self.vmax, "band_top": top}
        return muted._replace(chosen={"fmax": top}, findings=cone | findings_of(roll))

    def _cone_muted(self, block: Block, cone: MuteVelocities) -> Result:
        offsets, width = block.table.offset, self.fixed_width()
        out = mute_cone(block.samples, block.dt, block.table.start, offsets, cone, width)
        starts = np.abs(offsets) / cone.fastest.max()
        end = block.table.start + block.dt * block.samples.shape[1]
        missed = (
            f"the mute misses the record: it starts at {starts.min():.3g} s, from a nearest "
            f"offset of {np.abs(offsets).min():g}; are offsets and speeds in one unit?"
        )
        is_missed = (starts >= end)[offsets != 0].all()
        warnings = (missed,) if is_missed else self.speed_warnings(block, vmax=cone.fastest.max())
        return self.with_checks(block, Result(out, mark=starts, warnings=warnings))
