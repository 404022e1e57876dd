"""sfsvdfd."""

from collections.abc import Mapping

from eigenseis.declare import Block, Plan, Result, Source
from eigenseis.declare import parameters as par
from eigenseis.errors import require
from eigenseis.methods.shot_noise.chain import Overrides
from eigenseis.methods.svdfd.paper import TaperedBand, band_passed, subtract_eigenimages
from eigenseis.methods.svdfd.steered import ModeSubtraction
from eigenseis.programs.shared.ground_roll import GroundRollFilter, reported, separated

_PAPER_WINDOW = 25


class Svdfd(GroundRollFilter):
    """Ground roll out by moving-window SVD in the frequency domain (Lima and Porsani 2015).

    Within the band, every trace loses the first eigenimage of its window of spectra, niter times.
    That takes the band's reflections too. With steer=y, each mode of the ground roll is first
    aligned along its dispersion curve, so that reflections inside the band survive.

        < shots.sgy sfsvdfd steer=y verb=y > clean.sgy
        < shots.rsf sfsvdfd window=25 niter=20 fhi=20 taper=0 > paper.rsf

    Notes
    -----
    The paper's form. The spectra from flo to fhi of a window of traces are the rows of

        D = sum over k of s[k] u[k] v[k]'

    Each trace's row of the first term is subtracted, from the whole gather at once. At an edge,
    the window stops and keeps its size. The paper does not say which spectrum it decomposes, so
    spectrum= offers both. It cuts the band hard, which is taper=0 and rings. Its printed band, 7
    to 125 Hz, erases the reflections. So without fhi=, the band ends where the ground roll ceases
    to outweigh the rest, and a shot with no ground roll comes back as it is.

    Steered, after Le Meur et al. (2008). This form is our own. In a window of traces at distances r
    from the source, a mode with the phase slowness p(f) is

        g(r, f) = a(r) b(f) exp(-2 pi i f p(f) r)

    The curve p is the ridge of the window's phase-shift image. With that phase taken out, the mode
    is the first eigenimage. True distances enter, so this holds on irregular and 3-D spreads and
    through aliasing. Modes are subtracted, strongest first, where they stand well above the
    reflections. What they miss, such as scatter, goes through a Wiener filter. That filter and the
    search for the cone are those of sfftx, and so are vsignal=, vroll=, fmax=, air=, guided=,
    confirm= and neighbours=. verb=y gives the dispersion curve of the strongest mode.

    Limits
    ------
    - Without steer=y, the whole gather loses most of the band, outside the cone as well.
    - steer=y has the limits of the default of sfftx. It is slower, and scores about the same.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> clean, found = eigenseis.svdfd(shot, dt=0.004, dx=15, x0=30, steer=True, chosen=True)
    >>> hertz, speed = found[0]["dispersion"][2]
    >>> 450 < speed < 600
    True
    """

    window: int | None = par.integer("traces in the moving window (default: 25)", 2)
    niter: int = par.integer("subtractions; with steer=y, the most modes", 1, 10000, default=20)
    flo: float = par.real("bottom of the band, in Hz", 0, default=0.0)
    fhi: float | None = par.positive(
        "top of the band, in Hz (default: the top of the ground roll, from the data)"
    )
    fmax: float | None = par.positive(
        "stands for fhi= if that is not given; from a par file, only with steer=y"
    )
    taper: float = par.real(
        "width in Hz of the taper inside each edge; 0 is a hard edge", 0, default=2.0
    )
    spectrum: str = par.choice(
        ("complex", "amplitude"), "decompose the complex spectrum, or its amplitude (phase kept)"
    )
    steer: bool = par.switch("follow the ground roll's dispersion curve", default=False)

    @classmethod
    def idle_parameters(cls, values: Mapping[str, str]) -> tuple[str, ...]:
        is_steered = par.parameters_of(cls)["steer"].checked("steer", values.get("steer"))
        return super().idle_parameters(values) + ("fmax", "vroll", "vsignal") * (not is_steered)

    def plan(self, source: Source) -> Plan:
        for name in self.given("vroll", "vsignal"):
            require(self.steer, f"{name}= needs steer=y")
        par.check_band(self.flo, self.fhi or self.fmax, source.interval("a band in Hz"))
        par.within("window", self.window, 2, source.axis(2).n, "the traces of a gather")
        if self.steer:
            has_phases = self.spectrum == "complex"
            require(has_phases, "steer=y aligns phases, so it needs spectrum=complex")
            return self.separation_plan(source)
        self.check_geometry(source, needs_t0=not (self.fhi or self.fmax))
        return Plan()

    def separates(self) -> bool:
        return self.steer

    def overrides(self) -> Overrides:
        return super().overrides()._replace(top=self.fhi or self.fmax)

    def compute(self, block: Block) -> Result:
        window, top = min(self.window or _PAPER_WINDOW, len(block.samples)), self.fhi or self.fmax
        if self.steer:
            return self.with_checks(block, self._steered(block, window, top))
        if top:
            return self._paper(block, window, top)
        found = self.separated(block)
        top = found.noise.roll.dominant_top if found and found.noise.roll else 0
        result = self._paper(block, window, top) if top > self.flo else Result(block.samples.copy())
        return reported(result, block, found)

    def _band(self, top: float, dt: float) -> TaperedBand:
        # Nyquist is no edge to ease.
        return TaperedBand(self.flo, top if top * dt < 0.5 - 1e-9 else top + self.taper, self.taper)

    def _paper(self, block: Block, window: int, top: float) -> Result:
        out, band = block.samples.copy(), self._band(top, block.dt)
        if top > self.flo:
            of_amplitude = self.spectrum == "amplitude"
            out = subtract_eigenimages(out, block.dt, band, window, self.niter, of_amplitude)
        return Result(out, {"window": window, "fhi": top})

    def _steered(self, block: Block, window: int, top: float | None) -> Result:
        found = self.separated(block, modes := ModeSubtraction(window, self.niter))
        if found and (self.flo or top):
            band = self._band(top or 0.5 / block.dt, block.dt)
            waves = band_passed(found.noise.waves, block.dt, band)
            found = found._replace(noise=found.noise._replace(waves=waves))
        result = separated(block, found, modes.curve / block.dt)
        if found and found.noise.roll:
            return result._replace(chosen={"window": window, **result.chosen})
        return result
