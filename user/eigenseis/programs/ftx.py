"""sfftx."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from eigenseis.blocks.block import Block
from eigenseis.blocks.gathers import gather_of
from eigenseis.blocks.jobs import Job
from eigenseis.declare import parameters as par
from eigenseis.declare.plan import Plan
from eigenseis.declare.result import Result
from eigenseis.dsp.windows import rounded
from eigenseis.errors import InputError, require
from eigenseis.formats.stream import file_name
from eigenseis.formats.tables.picks import read_picks
from eigenseis.formats.traces import Source
from eigenseis.methods.ftx.paper import MuteVelocities, apply_mask, mute_cone
from eigenseis.methods.ftx.sections import drop_above
from eigenseis.methods.traces.period import dominant_period
from eigenseis.programs.shared import sections as transform
from eigenseis.programs.shared.ground_roll import (
    ROUNDS,
    GroundRollFilter,
    delay_warnings,
    findings_of,
    found_in,
    separated,
)
from eigenseis.survey.side_inputs import SideInput, Table

if TYPE_CHECKING:
    from eigenseis.methods.shot_noise.chain import Overrides


@dataclass(kw_only=True, repr=False, eq=False)
class Ftx(GroundRollFilter):
    """Ground roll and the air wave out of shots, with the reflections kept.

    With no mute given, it finds the signal's velocity along the line. It then looks for ground roll
    and for an air wave on each shot, and separates them from the reflections. A shot with no such
    noise comes back as it is. guided=y takes guided waves out too. With vmax=, picks= or mask=, it
    is the filter of Radad (2018), which mutes single-frequency sections. mode=forward writes those
    (complex; time, trace, frequency), and mode=inverse turns them back into traces.

        < shots.sgy sfftx qc=report.html > clean.sgy
        < shots.sgy sfftx vsignal=1800 guided=y > shallow.sgy
        < shots.rsf sfftx vmin=100 vmax=900 fmax=22 noise=roll.rsf > paper.rsf
        < shot.rsf sfftx mode=forward freqs=6,9,12 > sections.rsf

    Notes
    -----
    The paper's form. The section at frequency f is the inverse transform of the spectrum D times a
    Gaussian that is 1 at f:

        S(t, f) = sum over v of D(v) exp(-2 pi^2 w^2 (v - f)^2 / f^2) exp(2 pi i v t)

    Its window lasts w periods. width=1 is the S-transform (Stockwell et al. 1996), and width=gini
    tries 0.5 to 4 and takes the sparsest for each frequency. A cone mutes from offset / vmax to
    one period past offset / vmin, with tapers outside those times, and ends between 0.95 and 1.15
    times fmax. The velocities are those of the ground roll's envelope. With vmax= alone, fmax is
    the frequency up to which the cone's ground roll outweighs the rest, and the cone is muted
    whatever it holds.

    The default is our own method, and uses nothing of that paper. In each cell of a short-time
    Fourier transform (Gabor 1946), the data are reflections s plus ground roll g. Each continues
    from trace x to the next in its own way:

        s[x + 1] = r exp(-2 pi i f p) s[x] + new,    g[x + 1] = a g[x] + new

    The delay p is one that a reflection can have at that offset and time, plus a static. The
    coefficient a is free, so g may be aliased or scattered. The Wiener estimate of g is subtracted,
    but g may hold only two things:

    - Slow waves that are coherent along a ray from the source, as in a dispersion image (Park et
      al. 1998). They are removed inside the cone, in their own band.
    - Scatter, which no two plane waves explain. It is removed only from the inner part of the cone.

    Ground roll has some power at a reflection's slope too. So an event is kept only where the input
    has more power along its slope than at the slopes beside it. From there it is followed through
    the cone, as far as the input agrees with it. The rest of the cone gets the part of the input
    that neighbouring traces do not predict, at a low level. Under AGC, that looks like random
    noise. confirm=n keeps all that the filter passes, false events included.

    The signal's velocity. It decides what is slow, and vsignal= gives it. Otherwise two kinds of
    evidence are averaged over the neighbouring shots: the rise in power along rays from the source,
    and the agreement of near, middle and far traces along hyperbolas. The velocity lies between the
    fastest clear arrival and the slowest clear reflection. If those are far apart, a warning names
    both, and a cautious value is used. Only shots with similar arrivals are averaged, so P-wave and
    shear-wave blows may be mixed. neighbours=0 judges each shot alone.

    Guided waves. They are linear and dispersive, and follow close behind the first breaks. After
    the ground roll has gone, guided=y applies a velocity fan to that zone. The fan keeps slopes up
    to 0.55 of the first arrivals' slope, which is about what a stretch mute keeps. The first break
    stays. A run without guided=y names it in verb=y and in the report, if it sees such waves.

    The air wave. It is sought above 40 Hz, at 295 to 380 m/s. The offsets may be in metres or in
    feet. The traces are aligned on it, and their first eigenimage is subtracted. air=n leaves it.

    Shots that have ground roll also lose their hum. Nothing above a given fmax= is changed. Up to
    30 ms of a hammer record's first breaks are kept, so that they can be picked. Each receiver line
    of a 3-D shot is treated as a line.

    Limits
    ------
    - The default is for shot gathers, with each line's traces in their order, and with time 0 at
      the shot. A gather of under 6 live traces or 32 samples comes back as it is, with a warning.
    - Some recorded ground roll has a peak at a reflection's slope, and leaves flat events in the
      cone. Confirm them on the stack.
    - A reflection that is too weak to be confirmed anywhere goes with the ground roll. So can a
      part of a shallow reflection near the source, of a steep diffraction, or of a reflection that
      large statics have broken up.
    - guided=y takes later refractions and the far flanks of reflections too. It leaves guided waves
      that are aliased. The hint misses weak guided waves.
    - A lone shot has little evidence for its velocity. A faint P wave on a shear-wave record can
      then be taken for the signal. If first arrivals go into the removed part, there is a warning.
    - Faint ground roll is left or only weakened. vroll= halves the evidence that is needed. Give it
      about twice the ground roll's speed.
    - Beside the source, ground roll that overlaps the first breaks stays with them. Where the end
      of the record cuts strong ground roll, some error stays in the last periods.
    - Without offsets, the source is placed from the data, and nothing is removed if that fails. An
      air wave is then not sought. It is also left if the signal is not clearly faster than sound.
    - The default needs about 50 times a gather's size in memory, and holds its neighbours too.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> clean, found = eigenseis.ftx(shot, dt=0.004, dx=15, x0=30, chosen=True)
    >>> found[0]["ground_roll"]
    True
    >>> truth, _ = eigenseis.example("shot", clean=True)
    >>> print(np.std(clean - truth) < np.std(shot - truth) / 5)
    True
    """

    mode: str = par.choice(("filter", "forward", "inverse"), "what to do")
    vmin: float | None = par.real(None, "slowest velocity of the cone (default: 0)", 0)
    vmax: float | None = par.positive(None, "fastest velocity of the cone")
    fmax: float | None = par.positive(
        None, "highest frequency to change, in Hz (default: from the picks, the mask or the data)"
    )
    picks: Any = par.input_file(
        "text table with rows of frequency, slowest and fastest velocity, linear between them"
    )
    mask: Any = par.input_file(
        "1 keeps and 0 mutes: shaped like a gather, or like its sections from mode=forward"
    )
    fhi: float | None = par.positive(None, "drop the sections above this frequency, in Hz")
    freqs: tuple[float, ...] | None = par.reals("the sections that mode=forward writes, in Hz")
    width: float | str | None = par.real_or_word(
        "gini",
        "a section's window in periods: 1 is the S-transform, and gini picks the sparsest for "
        "each frequency (default: gini); with no mute given, a factor on the usual window",
        0.1,
        20,
    )

    @classmethod
    def idle_parameters(cls, values: Mapping[str, str]) -> tuple[str, ...]:
        is_paper = bool({"vmax", "picks", "mask"} & values.keys())
        is_paper |= values.get("mode", "filter") != "filter"
        return super().idle_parameters(values) + (("vroll", "vsignal") if is_paper else ())

    def plan(self, source: Source) -> Plan:
        mutes = [
            name for name in ("vroll", "vmax", "picks", "mask") if getattr(self, name) is not None
        ]
        require(self.vmin is None or self.vmax, "vmin= needs vmax=")
        require(len(mutes) < 2, f"{'= and '.join(mutes)}= each give a mute: choose one")
        require(
            self.vsignal is None or self.separates(),
            "vsignal= is for the default separation, and does not go with vmax=, picks= or mask=",
        )
        if self.mode != "filter":
            for name in ("vroll", "vsignal", "vmax", "fmax", "picks", "mask", "noise"):
                require(getattr(self, name) is None, f"{name}= needs mode=filter")
        if self.mode == "inverse":
            return transform.inverse_plan(self._sections(), source, self.time_axis(source))
        dt = self.interval(source, "a section in Hz")
        par.within("fmax", self.fmax, 0, 0.5 / dt, "Nyquist")
        if self.mode == "forward":
            return transform.forward_plan(self._sections(), source, dt)
        require(self.freqs is None, "freqs= needs mode=forward; to filter, give fmax= or fhi=")
        if self.mask is not None:
            return Plan(side_inputs={"mask": self._load_mask(source, dt)}, needs_alignment=False)
        self.check_delays(source)
        side_inputs = self.offset_input(source, is_needed=not self.separates())
        if self.vmax:
            par.within("vmin", self.vmin, 0, self.vmax, "up to vmax")
        elif self.picks is not None:
            self._cone = self._load_picks(source.unit)
        is_own = self.separates()
        return Plan(
            side_inputs=side_inputs,
            needs_alignment=is_own,
            trims_zeros=is_own,
            rounds=ROUNDS if is_own else (),
        )

    def _load_picks(self, unit: str) -> MuteVelocities:
        path = file_name(self.picks)
        rows = (
            read_picks(path, unit.lower()) if path else np.atleast_2d(np.asarray(self.picks, float))
        )
        require(
            rows.shape[1:] == (3,) and np.isfinite(rows).all(), "picks= needs rows of 3 numbers"
        )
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

    def _load_mask(self, source: Source, dt: float) -> SideInput:
        table = Table.load("mask", self.mask)
        length, traces = source.axis(1).n, source.axis(2).n
        sizes = [axis.n for axis in table.axes]
        require(
            [*sizes, 1][:2] == [length, traces] and len(sizes) <= 3,
            f"mask= has sizes {' x '.join(map(str, sizes))}, and needs {length} x {traces}, "
            "with or without a third axis of frequency",
        )
        mask = table.finite(table.values.reshape(-1, traces, length))
        require(mask.min() >= 0 and mask.max() <= 1, "mask= must hold values from 0 to 1")
        if len(mask) == 1:
            mask, self._bands = np.broadcast_to(mask, (2, traces, length)), np.array([0, 0.5 / dt])
        else:
            self._bands = transform.section_frequencies(table.axes[2], table.history, length * dt)
        return SideInput(lambda run: mask.swapaxes(0, 1)[: len(run.samples)])

    def jobs(self, source: Source, plan: Plan) -> Iterator[Job]:
        if self.mode == "inverse":
            return transform.inverse_jobs(self._sections(), source, self.time_axis(source))
        whole = super().jobs(source, plan)
        return transform.forward_jobs(self._sections(), whole) if self.mode == "forward" else whole

    def _sections(self) -> transform.SectionChoice:
        return transform.SectionChoice(
            self.freqs, self.fhi, self.fixed_width(), self.mode == "inverse"
        )

    def separates(self) -> bool:
        return self.vmax is None and self.picks is None and self.mask is None

    def fixed_width(self) -> float | None:
        return self.width if isinstance(self.width, float) else None

    def overrides(self) -> "Overrides":
        return super().overrides()._replace(top=self.fmax, width=self.fixed_width() or 1.0)

    def compute(self, block: Block) -> Result:
        if self.mode != "filter":
            return Result(transform.compute(self._sections(), block))
        result = separated(block, self.separated(block)) if self.separates() else self._muted(block)
        if self.mask is None:
            speeds = self.speed_warnings(block, vsignal=self.vsignal)
            result = result._replace(warnings=(*delay_warnings(block), *speeds, *result.warnings))
        if self.fhi and self.fhi * block.dt < 0.5:
            return result._replace(out=drop_above(result.out, block.dt, self.fhi))
        return result

    def _muted(self, block: Block) -> Result:
        gather, dt, width = block.samples, block.dt, self.fixed_width()
        if self.mask is not None:
            mask = block.extras["mask"].swapaxes(0, 1)
            require(mask.shape[1] == len(gather), "mask= has fewer traces than a gather")
            return Result(apply_mask(gather, dt, mask, self._bands, self.fmax, width))
        if "offset" not in block.extras:
            raise InputError(
                "a mute by velocity needs offsets, and the input has none: give tfile= (after "
                "sfsegyread), offset=, or dx= and x0=, or leave the mute to the data"
            )
        if self.vmax is None:
            return self._cone_muted(block, self._cone)
        if self.fmax:
            return self._cone_muted(
                block, MuteVelocities.fixed(self.fmax, self.vmin or 0, self.vmax)
            )
        return self._cone_muted_in_its_band(block, self.vmax)

    def _cone_muted_in_its_band(self, block: Block, speed: float) -> Result:
        """Return the muted gather. A given cone is muted, even if it shows no ground roll."""
        from eigenseis.methods.shot_noise.chain import Overrides

        found = None if gather_of(block).places is None else found_in(block, Overrides(speed))
        roll = found and found.noise.roll
        top = (
            roll.dominant_top if roll else rounded(1 / (dominant_period(block.samples) * block.dt))
        )
        muted = self._cone_muted(block, MuteVelocities.fixed(top, self.vmin or 0, speed))
        cone = {"slowest": self.vmin or 0.0, "fastest": speed, "band_top": top}
        return muted._replace(chosen={"fmax": top}, findings=cone | findings_of(roll))

    def _cone_muted(self, block: Block, cone: MuteVelocities) -> Result:
        offsets = block.extras["offset"]
        out = mute_cone(block.samples, block.dt, block.t0, offsets, cone, self.fixed_width())
        starts = np.abs(offsets) / cone.fastest.max()
        end = block.t0 + block.dt * block.samples.shape[1]
        missed = (
            f"the mute misses the record: it starts at {starts.min():.3g} s, from a nearest "
            f"offset of {np.abs(offsets).min():g}; are offsets and speeds in one unit?"
        )
        is_missed = (starts >= end)[offsets != 0].all()
        warnings = (missed,) if is_missed else self.speed_warnings(block, vmax=cone.fastest.max())
        return Result(out, mark=starts, warnings=warnings)
