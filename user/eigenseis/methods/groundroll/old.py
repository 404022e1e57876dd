"""Finding and removing ground roll with no mute and no offsets given.

Reflections are broad-band, so the upper part of their band shows where they are. Ground roll is
what stands, in a low-frequency section, above both that pattern and the other traces at that time.
It is parted from the reflections beneath it by the way each continues from trace to trace.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import muted, spare_quiet
from eigenseis.dsp.windows import TINY, moving_quantile, ramp, rounded, smooth
from eigenseis.linalg.markov import Process, second_term
from eigenseis.methods.ftx.sections import Frame
from eigenseis.methods.groundroll.shot_bands import power_spectrum, reference_band, search_limit
from eigenseis.threads import parallel_map

WIDTH = 1.0
FEWEST_TRACES, FEWEST_SAMPLES = 6, 32
#: Power counts as ground roll from the background up, and fully from this many times it.
_FULL_EXCESS = 6.0
#: A gather holds ground roll if that is clearly this share of some low section's energy.
_LEAST_SHARE = 0.001
#: How much of a trace carries over to the next, in reflections and at most in ground roll.
_SIGNAL_MEMORY, _ROLL_MEMORY = 0.94, 0.98
#: The background is this many times higher where the section dips as the reflections do.
_DIP_BENEFIT = 3.0
#: The ground roll's band ends where this share of its energy lies below.
_BAND_SHARE = 0.99
#: Below this share of the searched band, reflections are weaker than in their reference band.
_KNEE = 0.27


class Separation(NamedTuple):
    signal: Array
    top: float  # the highest section that was searched, in Hz; 0 if there is no ground roll


def separate(
    gather: Array, dt: float, top: float | None = None, width: float | None = WIDTH
) -> Separation:
    """Remove the ground roll below `top` Hz, or as far up as it is likely."""
    is_live = gather.any(axis=1)
    if is_live.sum() < FEWEST_TRACES or gather.shape[1] < FEWEST_SAMPLES:
        return Separation(gather.copy(), 0.0)
    traces = gather[is_live]
    low, high = reference_band(traces, dt)
    top = top or search_limit(traces, dt, low)
    low, high = min(max(low, top), 0.35 / dt), max(high, 1.5 * top)
    frame = Frame(traces, dt, max(1.1 * high, top), width)
    centres = np.maximum(frame.centres[: frame.count], 1e-9)
    # Every edge is eased, so that a small change in the data makes a small one in the result.
    reference = ramp(5 * (centres / low - 0.9)) * ramp(5 * (1.1 - centres / high))
    weights = ramp(5 * (top / centres - 1)).astype(np.float32)
    if not reference.any():
        return Separation(gather.copy(), 0.0)
    survey, places = _Survey(frame, traces, dt, reference, top), range(np.count_nonzero(weights))
    found = parallel_map(survey.examine, places)
    if not found or smooth(np.array([part.share for part in found]), 2).max() < _LEAST_SHARE:
        return Separation(gather.copy(), 0.0)
    parts = parallel_map(lambda at: survey.ground_roll(at, found[at]) * weights[at], places)
    signal = gather.copy()
    signal[is_live] = frame.subtract(
        lambda place, span: parts[place][span] if place < len(parts) else None
    )
    return Separation(spare_quiet(gather, signal, 3 / (top * dt)), top)


def band_top(roll: Array, dt: float) -> float:
    """In Hz, of the ground roll that `separate` took out; 0 if it took none."""
    energy = np.cumsum(power_spectrum(roll))
    return rounded(np.searchsorted(energy, _BAND_SHARE * energy[-1]) / (roll.shape[1] * dt))


def find_top(gather: Array, dt: float) -> float:
    return band_top(gather - separate(gather, dt).signal, dt)


class _Powers(NamedTuple):
    signal: Array
    roll: Array
    share: float
    signal_step: Array


class _Survey:
    """The sections of one gather, with time turned so that the padding lies at both ends."""

    def __init__(
        self, frame: Frame, traces: Array, dt: float, reference: Array, top: float
    ) -> None:
        self._frame, self._top = frame, top
        times = frame.times()
        self._turn = (len(times) - frame.inside) // 2
        self._live = np.roll(~muted(traces)[:, np.round(times / dt).astype(int)], self._turn, 1)
        self._inside = np.roll(np.arange(len(times)) < frame.inside, self._turn) & self._live
        shares, places = reference / reference.sum(), np.flatnonzero(reference).tolist()
        self._frequency = float(shares @ frame.centres[: frame.count])
        self._reference = np.zeros(self._live.shape, np.float32)
        lagged = np.zeros(self._reference[1:].shape, np.complex64)
        for place in places:
            section = self._section(place) * np.float32(np.sqrt(shares[place]))
            self._reference += np.square(np.abs(section))
            lagged += section[1:] * section[:-1].conj()
        self._lagged = lagged / (self._reference[1:] + self._reference[:-1] + TINY)
        envelope = self._blurred(self._reference, places[0], 2, 1)
        picks = (envelope > 0.03 * envelope.max(axis=1, keepdims=True)).argmax(axis=1)
        onsets = moving_quantile(picks, 5, 0.5, 0) - self._turn
        #: Indices that line the first breaks up at time zero.
        self._by_onset = (
            np.arange(len(traces))[:, None],
            (np.arange(len(times)) + onsets[:, None]) % len(times),
        )

    def _section(self, place: int) -> Array:
        return np.roll(self._frame.section(place), self._turn, 1)

    def _blurred(self, values: Array, place: int, spread: float, across: int) -> Array:
        """Over `spread` times the section's own window, and `across` traces to each side."""
        radius = round(2.45 * spread * self._frame.seconds_of(place) / self._frame.step)
        return smooth(smooth(values, radius), across, 0)

    def examine(self, place: int) -> _Powers:
        section = self._section(place)
        power = self._blurred(np.square(np.abs(section)), place, 1, 1)
        pattern = self._blurred(self._reference, place, 1.5, 1) + TINY
        lateral = self._lateral_background(place, power, pattern)
        # Judged where the reference band is strongest, for its time and against this section.
        weights = self._inside * pattern / (pattern + power / 3 + pattern.mean(axis=0))
        expected = pattern * _weighted_quantile((power / pattern)[:, ::4], weights[:, ::4], 0.3)
        step = self._reflection_step(place)
        likeness = self._likeness(place, section, step)
        # Near the source all bands are strong. There the pattern is of reflections only if the
        # section continues as it does.
        ceiling = 4 * np.maximum.accumulate(lateral[::-1])[::-1]
        expected *= np.minimum(ceiling / (expected + TINY), 1) ** (1 - likeness**4)
        background = np.maximum(lateral, expected) * (1 + _DIP_BENEFIT * likeness)
        clear_roll = power * _excess(power, 5 * background) * (1 - likeness)
        is_low = self._frame.centres[place] < 0.5 * self._frequency
        share = self._share(clear_roll, power + 3 * pattern) if is_low else 0.0
        first_breaks = self._first_breaks(place, power, pattern)
        most = self._most_signal(place, pattern)
        certainty = _excess(power, np.minimum(np.maximum(background, first_breaks), most))
        beneath = np.maximum(moving_quantile(expected, 15, 0.4, 0), lateral)
        beneath = np.minimum(np.minimum(beneath, most), power)
        signal = certainty * beneath + (1 - certainty + 1e-9) * power + TINY
        return _Powers(signal, power * certainty, share, _SIGNAL_MEMORY * step)

    def _most_signal(self, place: int, pattern: Array) -> Array:
        """Reflections fade towards 0 Hz, where ground roll is too long to stand out in any way."""
        frequency = np.hypot(self._frame.centres[place], 0.25 / self._frame.seconds_of(place))
        rise = np.float32((frequency / (_KNEE * self._top)) ** 4)
        return rise * (pattern + pattern.mean(axis=0)) + TINY

    def _lateral_background(self, place: int, power: Array, pattern: Array) -> Array:
        """The quieter traces' power, held down at times when ground roll covers them all."""
        level = _across_traces(power, self._live, 0.35) + TINY
        usual = _across_traces(self._blurred(pattern, place, 2, 0), self._live, 0.35) + TINY
        ratio = float(np.quantile((level / usual)[self._inside.any(axis=0)], 0.3))
        return np.minimum(level, min(100 * ratio, 1e30) * usual) + 1e-10 * power.max() + TINY

    def _share(self, part: Array, total: Array) -> float:
        """By energy, or with every time counted alike if that gives more."""
        level = total.mean(axis=0)
        evened = self._inside / (level + 1e-4 * smooth(level, 99))
        return max(float((part * by).sum() / (total * by).sum()) for by in (evened, self._inside))

    def _reflection_step(self, place: int) -> Array:
        """The change of phase from trace to trace that the reference band's dip would give."""
        ratio = np.float32(self._frame.centres[place] / self._frequency)
        angle = ratio * np.angle(self._blurred(self._lagged, place, 1, 4))
        return np.cos(angle) + 1j * np.sin(angle)

    def _likeness(self, place: int, section: Array, step: Array) -> Array:
        """1 where the section continues from trace to trace by this step."""
        products = section[1:] * section[:-1].conj()
        agreement = (self._blurred(products, place, 1, 3) * step.conj()).real
        likeness = ramp(
            (agreement / (self._blurred(np.abs(products), place, 1, 3) + TINY) - 0.6) / 0.35
        )
        return np.concatenate([likeness[:1], likeness])

    def _first_breaks(self, place: int, power: Array, pattern: Array) -> Array:
        """Their usual power. They stand above the other traces too, and must be kept."""
        aligned = _across_traces(power[self._by_onset], self._live[self._by_onset], 0.6)
        since = (np.arange(len(aligned)) - self._turn) * self._frame.step
        level = np.empty_like(power)
        level[self._by_onset] = 2 * aligned * ramp(2 - since / (4 * self._frame.seconds_of(place)))
        return np.minimum(level, 3 * self._blurred(pattern, place, 1, 0))

    def ground_roll(self, place: int, powers: _Powers) -> Array:
        section = self._section(place)
        unit = section / np.sqrt(powers.signal + powers.roll)
        energy = np.square(np.abs(unit))
        lagged = self._blurred(unit[1:] * unit[:-1].conj(), place, 1, 3)
        step = lagged / (self._blurred(energy[1:] + energy[:-1], place, 1, 3) / 2 + TINY)
        roll = second_term(
            section,
            Process(powers.signal, powers.signal_step),
            Process(powers.roll + 1e-6 * powers.signal, _ROLL_MEMORY * step),
        )
        return np.roll(roll, -self._turn, 1).astype(np.complex64)


def _excess(power: Array, background: Array) -> Array:
    return ramp(np.log(power / background + TINY) / np.float32(np.log(_FULL_EXCESS)))


def _across_traces(power: Array, live: Array, fraction: float) -> Array:
    """At each time, a quantile of the live traces."""
    ordered = np.sort(np.where(live, power, np.inf), axis=0)
    rank = (fraction * live.sum(axis=0)).astype(int)
    return np.nan_to_num(ordered[rank, np.arange(power.shape[1])], posinf=0)


def _weighted_quantile(values: Array, weights: Array, fraction: float) -> float:
    order = np.argsort(values, axis=None)
    shares = np.cumsum(weights.ravel()[order], dtype=float)
    return float(values.ravel()[order[np.searchsorted(shares, fraction * shares[-1])]])
