"""sfssatx."""

from typing import Any

import numpy as np

from eigenseis.declare import Axis, Block, Cutting, Filter, Plan, Result, Source
from eigenseis.declare import parameters as par
from eigenseis.errors import InputError, require
from eigenseis.methods.ssatx.hum import find_hum
from eigenseis.methods.ssatx.paper import TripletChoice, filter_traces
from eigenseis.methods.ssatx.weights import wiener_weights

#: The window when no frequency sets it.
_USUAL_WINDOW = 64
#: One eigenproblem of this size takes half a minute and a gigabyte.
_LONGEST_WINDOW = 4096


class Ssatx(Filter):
    """Frequency filter by singular spectrum analysis, trace by trace (Rekapalli et al. 2014).

    Each trace is rebuilt from some of its eigentriplets: those whose eigenvectors peak from flo to
    fhi, or those numbered first to last. With neither, each is weighted by how far it stands above
    white noise. hum=y subtracts power-line hum and other steady lines instead.

        < shots.sgy sfssatx hum=y verb=y > quiet.sgy
        < in.rsf sfssatx flo=30 fhi=140 > out.rsf
        < in.rsf sfssatx window=280 first=5 last=17 eig=triplets.rsf > out.rsf

    Notes
    -----
    The paper's form. The runs of window samples of a trace are the columns of a trajectory matrix
    (Golyandina et al. 2001):

        X = sum over k of s[k] u[k] v[k]'

    Each term is an eigentriplet. Its frequency is the peak of the periodogram of u[k], padded to 8
    times the window. The kept terms are summed, and each sample becomes the plain mean of its
    anti-diagonal; the weights printed in the paper are off by one. No mean is removed.

    The default. This weighting is our own. Term k has the weight 1 - n / s[k]^2, or 0. Here n is
    the most that white noise would give. It is judged by the trace's quietest times and
    frequencies, so that a clean trace stays as it is.

    Hum. This method is our own too. A sinusoid is a pair of eigentriplets whose vectors are its
    cosine and sine, so it is fitted directly, by weighted least squares:

        d[x, t] = Re sum over lines of a[x, t] exp(2 pi i f t) + rest

    The fit weighs each time by the inverse of its power, so first breaks and reflections hardly
    enter it, and no notch is cut. Each trace has its own level and phase a, which may drift. If
    they do not, the fit also leaves out what runs on from trace to trace in the line's own band,
    such as ground roll. A line is a narrow peak that stands 12 times above the spectrum around it.
    Six times will do within 1 % of 50 Hz, 60 Hz or a named line, and at a harmonic of a stronger
    line, aliased or not.

    Limits
    ------
    - The frequencies of numbered triplets depend on the data, so look at eig= before giving
      first=.
    - A line needs eight periods in the record, and must lie as far from Nyquist, unless it is a
      harmonic. Weak hum that is in phase on all traces looks like evenly spaced reflectors, and has
      to be named.
    - Drift is followed if it swings about once along the record. Loud hum that swings two or
      three times can stay louder than the reflections, and a tuned notch then does better.
    - A gain such as AGC makes hum unsteady, so take hum out first.
    - Time grows as the cube of the window.
    - Noise inside the band stays. In SNR, this does not beat a well-tuned Butterworth filter.

    Examples
    --------
    >>> stack, header = eigenseis.example("stack")
    >>> out, triplets = eigenseis.ssatx(stack, dt=0.004, flo=10, fhi=50, eig=True)
    >>> out.shape, triplets.shape
    ((120, 400), (120, 2, 50))
    """

    side_outputs = ("noise", "eig")

    flo: float | None = par.real("lowest frequency to keep, in Hz (default: 0)", 0)
    fhi: float | None = par.positive("highest frequency to keep, in Hz (default: Nyquist)")
    first: int | None = par.integer("first eigentriplet to keep (default: 1)", 1)
    last: int | None = par.integer("last eigentriplet to keep (default: window)", 1)
    window: int | None = par.integer(
        "samples in a column of the trajectory matrix (default: two periods of flo, else four of "
        "fhi, else 64; at most half the trace)",
        2,
        _LONGEST_WINDOW,
    )
    hum: Any = par.switch_or_reals(
        "y finds steady lines, such as the mains and its harmonics, and subtracts them and nothing "
        "else; a list such as 16.7,50 names them, in Hz"
    )
    eig: Any = par.output_file(
        "for each trace, its singular values and their frequencies in Hz (n1=window, n2=2)"
    )

    def plan(self, source: Source) -> Plan:
        length = source.axis(1).n
        if self.hum:
            for name in self.given("flo", "fhi", "first", "last", "window", "eig"):
                raise InputError(f"hum= does not go with {name}=: use two runs")
            source.interval("hum=")
            # The traces share the lines, so a block is large.
            return Plan(Cutting(halo=0, samples=1 << 20), is_default=True)
        require(length >= 3, f"SSA needs traces of 3 samples or more, and these have {length}")
        by_band, dt = self.given("flo", "fhi"), 0.0
        is_both = by_band and self.given("first", "last")
        require(not is_both, "give flo= and fhi=, or first= and last=, and not both")
        if by_band or self.eig:
            dt = source.interval("a band in Hz" if by_band else "eig=")
            par.check_band(self.flo, self.fhi, dt)
        par.within("window", self.window, 2, (length + 1) // 2, "half the trace")
        window = self._window(length, dt)
        par.within("first", self.first, 1, window, "the window")
        par.within("last", self.last, self.first or 1, window, "first to the window")
        spectrum = [Axis(window, 1, 1, "Eigentriplet"), Axis(2, 0, 1, "Singular value, frequency")]
        return Plan(
            Cutting(halo=0, samples=min(max(1, (1 << 21) // window**2) * length, 1 << 20)),
            shapes={"eig": lambda axes: [*spectrum, *axes[1:]]},
            is_default=not self.given("flo", "fhi", "first", "last", "window", "eig"),
        )

    def _window(self, length: int, dt: float) -> int:
        lowest = self.flo or (self.fhi or 0) / 2
        wanted = 2 / max(lowest * dt, 1e-9) if lowest else _USUAL_WINDOW
        return self.window or max(2, min(round(wanted), length // 2, _LONGEST_WINDOW))

    def _dehummed(self, block: Block) -> Result:
        hum = find_hum(block.samples, block.dt, None if self.hum is True else self.hum)
        lines = [round(line / block.dt, 2) for line in hum.frequencies]
        findings = {"hum": sorted(lines), "hum_lines": len(lines)}
        findings |= {"strongest_line": lines[0]} if lines else {}
        listed = ", ".join(f"{line:g}" for line in sorted(lines))
        remark = f"hum at {listed} Hz" if lines else "no hum"
        return Result(block.samples - hum.waves, findings=findings, remark=remark)

    def compute(self, block: Block) -> Result:
        if self.hum:
            return self._dehummed(block)
        window = self._window(block.samples.shape[1], block.dt)
        grouping = TripletChoice(weighting=wiener_weights)
        if self.given("flo", "fhi"):
            high = self.fhi * block.dt if self.fhi else 0.5
            grouping = TripletChoice(band=((self.flo or 0) * block.dt, high))
        elif self.first or self.last:
            grouping = TripletChoice(indices=(self.first or 1, self.last or window))
        out, spectrum = filter_traces(block.samples, window, grouping, bool(self.eig))
        sides = {}
        if self.eig:
            sides["eig"] = (spectrum * [[block.scale], [1 / block.dt]]).astype(np.float32)
        return Result(out, {"window": window}, sides)
