"""sflpdecon."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Axis, Block, Cutting, Filter, Plan, Result, Round, Source
from eigenseis.declare import parameters as par
from eigenseis.dsp.windows import rounded
from eigenseis.errors import require
from eigenseis.methods.lpdecon import paper
from eigenseis.methods.lpdecon.paper import ANTICAUSAL, CAUSAL, Design
from eigenseis.methods.lpdecon.wiener import WienerFilter, design_wiener, shared_dispersion, side_of
from eigenseis.methods.traces.period import dominant_period

_SIDES = {"both": (CAUSAL, ANTICAUSAL), "causal": (CAUSAL,), "anticausal": (ANTICAUSAL,)}
_USUAL_NF, _USUAL_PNOISE = 10, 0.001
#: Gathers of one line have dominant periods within this factor.
_LIKE_PERIODS = 1.5


class _Tried(NamedTuple):
    """A gather's own filter, and what tells the gathers of one line from others."""

    made: WienerFilter
    design: Design
    dt: float
    length: int
    period: float

    def is_like(self, other: "_Tried") -> bool:
        is_near = abs(np.log(self.period / other.period)) < np.log(_LIKE_PERIODS)
        return bool(is_near and (self.dt, self.length) == (other.dt, other.length))


def _with_dispersion(own: _Tried, neighbours: Sequence[_Tried]) -> tuple[_Tried, float]:
    alike = [each.made for each in neighbours if each.is_like(own)]
    return own, shared_dispersion([own.made, *alike])


class Lpdecon(Filter):
    """Lp deconvolution of mixed-phase wavelets (Lima and Porsani 2015).

    By default, one Wiener filter serves all traces of a gather or stack, and it changes with time
    if absorption changes the wavelet. It whitens as far as the signal outweighs the noise, changes
    the phase only if that makes the traces sparser, and keeps their RMS. tmin= or tmax= gives one
    filter for all times. With nf= or pnoise=, it is the paper's filter, trace by trace.

        < stack.sgy sflpdecon verb=y > sharp.sgy
        < stack.rsf sflpdecon p=1.3 nf=1 > paper.rsf

    Notes
    -----
    The paper's form. A causal prediction-error filter c and an anti-causal one a are found in
    turn, by reweighted least squares. They minimise

        sum over t of |e(t)|^p,    e = a * c * d

    In the weights, |e| has a floor of 1 % of its RMS. There is no time shift. p=2 side=causal
    pnoise=0 is Wiener-Levinson spiking deconvolution.

    The default. This is our own method, which takes the Lp norm from the paper. The paper's filter
    whitens the noise as well as the signal. But reflections continue from trace to trace and noise
    does not. So the coherence C of neighbouring traces along the dip is the signal's share of the
    power P, and the Wiener estimate of a white reflectivity is the filter

        H(f) = sqrt(C(f) / P(f)) exp(i phase(f))

    The phase is the one of least Lp norm among rotations, minimum phase, mixed phases near those,
    and the paper's filter. slack= raises C to the power 1 - slack. The gate from tmin to tmax
    limits the design, and the filter is applied to the whole trace. Noise that migration or mixing
    has smoothed is coherent too. The floor of the spectrum shows how much, and C is lowered by it.

    Absorption. With no gate, a constant quality factor Q (Kjartansson 1979) is fitted to the
    signal's power in short windows at the times t:

        C P(t, f) = level(t) wavelet(f) exp(-2 pi f t / Q)

    If the fit shows that the band narrows with time, H follows this model smoothly. The dispersion
    that goes with Q (Futterman 1962) is undone too, but only if that makes the traces sparser.
    Neighbouring shots or lines decide that together, and undo their mean Q, so that none is shifted
    against the next. verb=y gives Q, and the band at the start and at the end of the record.

    Limits
    ------
    - Widening the band raises the noise in it, so neighbouring traces become less alike.
    - One wavelet and one Q are assumed for all traces, and the reflectivity is taken as white. The
      Q describes the stack as it is, after all earlier filters. It is no measurement of the rock.
    - Undoing dispersion leaves the middle of the record in place. It moves early reflections later
      and late ones earlier, by about 10 ms over 2 s at a Q of 80.
    - The norm is blind to the sign, so a whole section can come out reversed. A minimum-phase
      wavelet's first lobe keeps its sign and its time, and any other wavelet's strongest lobe does.
      verb=y says when that is in doubt: at a mixed phase, or if two lobes are alike. Tie the
      section to a well or to the sea floor, and give flip=y if it is reversed.
    - On dense reflectivity, the norm says little about the phase, which is then mostly kept.
    - Where neighbours are not alike at all, the noise cannot be measured. The filter is then the
      paper's if that makes the traces clearly sparser, and else a mild whitening.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> sharp, found = eigenseis.lpdecon(stack, dt=header["d1"], chosen=True)
    >>> found[0]["band_bottom"] < 24 < found[0]["band_top"]
    True
    """

    side_outputs = ("noise", "filt")

    p: float = par.real(
        "the norm: 2 is least squares, and less favours spikes", 0.1, 10, default=1.3
    )
    nf: int | None = par.integer(
        "coefficients a side (default: 10; with the guard, from the data)", 1, 1000
    )
    side: str = par.choice(tuple(_SIDES), "which filters to design")
    niter: int = par.integer("reweightings of each filter", 1, 10000, default=10)
    pnoise: float | None = par.real("prewhitening, as a fraction (default: 0.001)", 0, 1)
    shared: bool | None = par.switch("one filter for a whole gather (default: as guard)")
    guard: bool | None = par.switch(
        "hold the filter to the signal's band, and keep the RMS (default: y, unless nf, pnoise, "
        "side or shared=n)"
    )
    slack: float = par.real(
        "more lets the guard whiten further into the noise; 1 ignores the noise", 0, 1, default=0.0
    )
    neighbours: int | None = par.neighbours("decide whether to undo dispersion")
    flip: bool = par.switch("reverse the output's polarity", default=False)
    tmin: float | None = par.real("start of the design gate, in s (default: the trace's)")
    tmax: float | None = par.real("end of the design gate, in s (default: the trace's)")
    filt: Any = par.output_file(
        "each trace's filter, with lag 0 in the middle; if it changes with time, the filter at the "
        "middle of the record"
    )

    def _is_guarded(self) -> bool:
        is_plain = self.nf is None and self.pnoise is None and self.side == "both"
        return is_plain and self.shared is not False if self.guard is None else self.guard

    def plan(self, source: Source) -> Plan:
        length, time = source.axis(1).n, source.time
        require(not (self.guard and self.shared is False), "guard=y needs shared=y")
        require(length >= 3, f"deconvolution needs 3 samples or more, and the traces have {length}")
        par.within("nf", self.nf, 1, (length - 1) // 2, "half the trace")
        self._is_gated = bool(self.given("tmin", "tmax"))
        if self._is_gated:
            dt, start = source.interval("a design gate"), time.o or 0
            end, shortest = start + (length - 1) * dt, 2 * self._plain_nf(length) * dt
            first, reason = max(self._gate()[0], start), "the gate needs 2 nf samples"
            par.within("tmin", self.tmin, min(start, 0), end - shortest, reason)
            par.within("tmax", self.tmax, first + shortest, np.inf, reason)
        self._side = side = side_of(length) if self._is_guarded() else self._plain_nf(length)
        step, pools = time.d or 1.0, self._is_guarded() and not self._is_gated
        lags = Axis(2 * side + 1, -side * step, step, "Lag", "s" if time.d else "")
        return Plan(
            Cutting() if self.shared or self._is_guarded() else Cutting(halo=0, samples=1 << 18),
            shapes={"filt": lambda axes: [lags, *axes[1:]]},
            removes_noise=False,
            needs_alignment=False,
            is_default=self._is_guarded(),
            rounds=(Round(Lpdecon._tried, _with_dispersion),) * pools,
        )

    def _plain_nf(self, length: int) -> int:
        return self.nf or min(_USUAL_NF, (length - 1) // 2)

    def _design(self, length: int) -> Design:
        pnoise = _USUAL_PNOISE if self.pnoise is None else self.pnoise
        return Design(self.p, self._plain_nf(length), self.niter, pnoise, _SIDES[self.side])

    def _designed(self, block: Block, dispersion: float = 0) -> tuple[WienerFilter, Design]:
        gated, is_whole = self._gated(block), not self._is_gated
        design = self._design(gated.shape[1])
        return design_wiener(gated, design, self.nf is None, self.slack, is_whole, dispersion)

    def _tried(self, block: Block) -> _Tried:
        period = dominant_period(block.samples)
        return _Tried(*self._designed(block), block.dt, block.samples.shape[1], period)

    def compute(self, block: Block) -> Result:
        if self._is_guarded():
            decided = block.decided(tuple) or _with_dispersion(self._tried(block), ())
            (made, design, *_), dispersion = decided
            if made.undoing and dispersion == made.inverse_q:
                made = made.undoing
            elif dispersion:
                made = self._designed(block, dispersion)[0]
            filters = made.taps[[len(made.taps) // 2]]
            result = _described(made, block.dt)._replace(out=made.applied(block.samples))
        else:
            design = self._design(block.samples.shape[1])
            filters = paper.design_filters(self._gated(block), design, bool(self.shared))
            # The gaps between the wavelets of a sparse synthetic are no mutes.
            tops = np.logical_or.accumulate(block.samples != 0, axis=1)
            result = Result(paper.apply_filters(block.samples, filters), muted_like=tops)
        if self.flip:
            result, filters = result._replace(out=-result.out), -filters
        sides = {}
        if self.filt:
            # The filter of a record that ends in zeros is shorter.
            margin = self._side - filters.shape[1] // 2
            filters = np.pad(filters, ((0, 0), (margin, margin))).astype("f4")
            sides["filt"] = np.broadcast_to(filters, (len(block.samples), filters.shape[1]))
        chosen = {"nf": design.nf, "pnoise": design.pnoise, "guard": self._is_guarded()}
        return result._replace(chosen=chosen, sides=sides)

    def _gate(self) -> tuple[float, float]:
        first = -np.inf if self.tmin is None else self.tmin
        return first, np.inf if self.tmax is None else self.tmax

    def _gated(self, block: Block) -> Array:
        if not self._is_gated:
            return block.samples
        places = np.arange(block.samples.shape[1])
        first, last = ((each - block.table.start[:, None]) / block.dt for each in self._gate())
        return block.samples * ((places >= first - 1e-3) & (places <= last + 1e-3))


def _described(made: WienerFilter, dt: float) -> Result:
    """Return a result that says what was found, and has no samples yet."""
    findings: dict[str, object] = {"phase": made.phase, "dispersion": made.undoes_dispersion}
    remarks = [f"phase {made.phase}"]
    if made.undoes_dispersion:
        remarks.insert(0, "dispersion undone")
    if made.inverse_q:
        findings["q"] = rounded(1 / made.inverse_q)
        remarks.insert(0, f"Q about {findings['q']:.0f}")
    if len(made.bands) and dt:
        bands = (made.bands[at] for at in (0, len(made.bands) // 2, -1))
        first, middle, last = ([rounded(edge / dt) for edge in band] for band in bands)
        findings["band_bottom"], findings["band_top"] = middle
        band = "signal from {:g} to {:g} Hz".format(*first)
        if made.inverse_q:
            findings["early_band_top"], findings["late_band_top"] = first[1], last[1]
            band += " at the start and from {:g} to {:g} Hz at the end".format(*last)
        remarks.insert(0, band if made.inverse_q else f"{band} at all times")
    if made.doubts_polarity:
        findings["polarity_in_doubt"] = True
        remarks.append("polarity in doubt (flip=y reverses it)")
    return Result(np.empty(0), findings=findings, remark=", ".join(remarks))
