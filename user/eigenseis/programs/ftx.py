"""sfftx."""

from collections.abc import Mapping

from eigenseis.declare import Block, Plan, Result, Source
from eigenseis.declare import parameters as par
from eigenseis.errors import require
from eigenseis.methods.ftx.sections import drop_above
from eigenseis.methods.shot_noise.chain import Overrides
from eigenseis.programs.shared.ground_roll import separated
from eigenseis.programs.shared.mutes import PaperMute


class Ftx(PaperMute):
    """Ground roll and the air wave out of shots, with the reflections kept.

    With no mute given, neighbouring shots decide on the signal's velocity and on the ground roll,
    which is then separated from the reflections of each shot. An air wave goes too, and guided=y
    takes guided waves out. A line with no such noise comes back as it is. With vmax=, picks= or
    mask=, it is the filter of Radad (2018), which mutes single-frequency sections. mode=forward
    writes those (complex; time, trace, frequency), and mode=inverse turns them back into traces.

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

    The default is our own, and uses nothing of that paper. In each cell of a short-time
    Fourier transform (Gabor 1946), the data are reflections s plus ground roll g. Each continues
    from trace x to the next in its own way:

        s[x + 1] = r exp(-2 pi i f p) s[x] + new,    g[x + 1] = a g[x] + new

    The delay p is one that a reflection can have at that offset and time, plus a static. The
    coefficient a is free, so g may be aliased or scattered. The Wiener estimate of g is subtracted,
    but g may hold only two things:

    - Slow waves that are coherent along a ray from the source, as in a dispersion image (Park et
      al. 1998). They are removed inside the cone, in their own band.
    - Scatter, which no two plane waves explain. It is removed only from the inner part of the cone.

    The line makes every decision. Whether there is ground roll, its cone, its band, and how far
    flat events are believed at each time and frequency all come from the evidence of neighbouring
    shots. So they change smoothly along the line. neighbours=0 judges each shot alone.

    Ground roll has some power at a reflection's slope too. So a flat event is believed as far as
    the input has more power along its slope than at the slopes beside it. A doubted event is
    lowered to a quarter at most, and gets some of the input's incoherent noise around it. Nothing
    is muted, so a stack can still find it. Waves that are too long for the spread to tell from
    reflections are cut, as by a low-cut. confirm=n keeps all that the filter passes, false events
    included.

    The signal's velocity. It decides what is slow, and vsignal= gives it. Otherwise two kinds of
    evidence are averaged over the neighbouring shots: the rise in power along rays from the source,
    and the agreement of near, middle and far traces along hyperbolas. The velocity lies between the
    fastest clear arrival and the slowest clear reflection. If those are far apart, a warning names
    both, and a cautious value is used. Only shots with similar arrivals are averaged, so P-wave and
    shear-wave blows may be mixed.

    Guided waves. They are linear and dispersive, and follow close behind the first breaks. After
    the ground roll has gone, guided=y applies a velocity fan to that zone. The fan keeps slopes up
    to 0.55 of the first arrivals' slope, which is about what a stretch mute keeps. The first break
    stays, and what is left is doubted as in the cone. A run without guided=y names it in verb=y and
    in the report, if it sees such waves.

    The air wave. It is sought above 40 Hz, at 295 to 380 m/s. The offsets may be in metres or in
    feet. The traces are aligned on it, and their first eigenimage is subtracted. air=n leaves it.

    Shots that have ground roll also lose their hum. Nothing above a given fmax= is changed. Up to
    25 ms of a hammer record's first breaks are kept, so that they can be picked. Each receiver line
    of a 3-D shot is treated as a line.

    Limits
    ------
    - The default is for shot gathers, with time 0 at the shot. A gather of under 6 live traces or
      32 samples comes back as it is, with a warning.
    - Some recorded ground roll has a peak at a reflection's slope, and leaves flat events in the
      cone. Confirm them on the stack.
    - Inside the cone, a doubted reflection is weakened, so true amplitudes are not kept there. A
      part of a shallow reflection near the source, of a steep diffraction, or of a reflection that
      large statics have broken up can go with the ground roll.
    - Ground roll that is aliased until it looks flat stays at that frequency.
    - guided=y takes later refractions and the far flanks of reflections too. It leaves guided waves
      that are aliased. The hint misses weak guided waves.
    - A lone shot has little evidence for its velocity. A faint P wave on a shear-wave record can
      then be taken for the signal. If first arrivals go into the removed part, there is a warning.
    - Faint ground roll is left or only weakened. With vroll=, a third of the evidence is enough.
      Give it about twice the ground roll's speed.
    - Beside the source, ground roll that overlaps the first breaks stays with them. Where the end
      of the record cuts strong ground roll, some error stays in the last periods.
    - Without offsets, the source is placed from the data, and nothing is removed if that fails. An
      air wave is then not sought. It is also left if the signal is not clearly faster than sound.
    - The default needs about 20 times a gather's size in memory, and holds its neighbours too.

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

    @classmethod
    def idle_parameters(cls, values: Mapping[str, str]) -> tuple[str, ...]:
        is_paper = bool({"vmax", "picks", "mask"} & values.keys())
        is_paper |= values.get("mode", "filter") != "filter"
        return super().idle_parameters(values) + (("vroll", "vsignal") if is_paper else ())

    def plan(self, source: Source) -> Plan:
        mutes = self.given("vroll", "vmax", "picks", "mask")
        require(self.vmin is None or self.vmax, "vmin= needs vmax=")
        require(len(mutes) < 2, f"{'= and '.join(mutes)}= each give a mute: choose one")
        require(
            self.vsignal is None or self.separates(),
            "vsignal= is for the default separation, and does not go with vmax=, picks= or mask=",
        )
        for name in self.given("vroll", "vsignal", "vmax", "fmax", "picks", "mask", "noise"):
            require(self.mode == "filter", f"{name}= needs mode=filter")
        if self.mode == "inverse":
            return self.inverse_plan(source)
        dt = source.interval("a section in Hz")
        par.within("fmax", self.fmax, 0, 0.5 / dt, "Nyquist")
        if self.mode == "forward":
            return self.forward_plan(source.axis(1).n, dt)
        require(self.freqs is None, "freqs= needs mode=forward; to filter, give fmax= or fhi=")
        return self.separation_plan(source) if self.separates() else self.mute_plan(source, dt)

    def separates(self) -> bool:
        return self.vmax is None and self.picks is None and self.mask is None

    def overrides(self) -> Overrides:
        return super().overrides()._replace(top=self.fmax, width=self.fixed_width() or 1.0)

    def compute(self, block: Block) -> Result:
        if self.mode != "filter":
            return Result(self.transformed(block))
        if self.separates():
            result = self.with_checks(block, separated(block, self.separated(block)))
        else:
            result = self.muted(block)
        if self.fhi and self.fhi * block.dt < 0.5:
            return result._replace(out=drop_above(result.out, block.dt, self.fhi))
        return result
