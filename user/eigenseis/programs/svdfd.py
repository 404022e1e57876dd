"""sfsvdfd."""

from dataclasses import dataclass

from eigenseis.errors import require
from eigenseis.formats.traces import Source
from eigenseis.methods.svdfd.paper import Band, subtract_eigenimages
from eigenseis.run import parameters as par
from eigenseis.run.blocks import Block
from eigenseis.run.program import Plan, Result, ShotFilter

_PAPER_WINDOW = 25


@dataclass(kw_only=True, repr=False, eq=False)
class Svdfd(ShotFilter):
    """Ground roll out by moving-window SVD in the frequency domain (Lima and Porsani 2015).

    Within the band, niter times over, every trace loses the first eigenimage of its window of
    spectra. With steer=y the ground roll is first aligned along its dispersion curve, on each side
    of the shot, so that reflections inside the band survive.
    """

    window: int | None = par.integer(None, "traces in the moving window (default: 25)", 2)
    niter: int = par.integer(20, "subtractions; with steer=y, the most to make", 1, 10000)
    flo: float = par.real(0.0, "bottom of the band, in Hz", 0)
    fhi: float | None = par.positive(
        None, "top of the band, in Hz (default: the top of the ground roll, from the data)"
    )
    taper: float = par.real(2.0, "width in Hz of the taper inside each edge; 0 is a hard edge", 0)
    spectrum: str = par.choice(
        ("complex", "amplitude"), "decompose the complex spectrum, or its amplitude (phase kept)"
    )
    steer: bool = par.switch(False, "follow the ground roll's dispersion curve")

    def plan(self, source: Source) -> Plan:
        self.check_band(self.flo, self.fhi, self.interval(source, "a band in Hz"))
        par.within("window", self.window, 2, source.axis(2).n, "the traces of a gather")
        require(
            not (self.steer and self.spectrum == "amplitude"),
            "steer=y aligns phases, so it needs spectrum=complex",
        )
        return Plan(companions=self.offset_companion(source))

    def compute(self, block: Block) -> Result:
        gather, top = block.samples, self.fhi
        window = min(self.window or _PAPER_WINDOW, len(gather))
        if top is None or self.steer:
            from eigenseis.methods.groundroll.old import band_top, separate

            signal, searched = separate(gather, block.dt)
            roll = gather - signal
            # Steering spares the reflections, so its band can take in the ground roll's weak top.
            top = top or (searched if self.steer else band_top(roll, block.dt))
        chosen = {"window": window, "fhi": top}
        if top <= self.flo:
            return Result(gather.copy(), chosen)
        # Nyquist is no edge to ease.
        band = Band(self.flo, top if top * block.dt < 0.5 - 1e-9 else top + self.taper, self.taper)
        if self.steer:
            from eigenseis.methods.svdfd.steered import subtract_steered

            offsets = block.extras.get("offset")
            out = subtract_steered(gather, roll, block.dt, offsets, band, window, self.niter)
        else:
            of_amplitude = self.spectrum == "amplitude"
            out = subtract_eigenimages(gather, block.dt, band, window, self.niter, of_amplitude)
        return Result(out, chosen)
