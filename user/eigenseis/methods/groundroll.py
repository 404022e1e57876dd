"""Finding and removing ground roll with no mute and no offsets given.

Reflections are broad-band, so the upper part of their band shows where they are. Ground roll is
what stands, in a low-frequency section, above both that pattern and the other traces at that time.
It is parted from the reflections beneath it by the way each continues from trace to trace.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.linalg.mutes import muted
from eigenseis.linalg.parallel import parallel_map
from eigenseis.linalg.windows import TINY, hann, moving_quantile, ramp, smooth
from eigenseis.methods.sections import Frame

WIDTH = 1.0
FEWEST_TRACES, FEWEST_SAMPLES = 6, 32
#: The shares of the coherent spectrum that lie below and within the reference band.
_REFERENCE_SHARES = (0.7, 0.95)
#: Power counts as ground roll from the first of these times the background, fully from the second.
_EXCESS = (3.0, 8.0)
#: A section holds ground roll if that is this share of its evened-out energy.
_LEAST_SHARE = 0.15
_SIGNAL_MEMORY, _MOST_ROLL_MEMORY = 0.9, 0.98
_LATERAL_QUANTILE = 0.4
_RX = 1
_RT = 1.0
_SIG = 1.0


class Separation(NamedTuple):
    signal: Array
    top: float  # of the ground roll's band in Hz; 0 if there is none


def reference_band(gather: Array, dt: float) -> tuple[float, float]:
    """The upper part of the coherent band, with each place in the gather counted alike."""
    length = gather.shape[1]
    power = np.square(np.abs(np.fft.rfft(gather, norm="ortho"))).sum(axis=0, dtype=float)
    median = np.fft.rfftfreq(length)[np.searchsorted(np.cumsum(power), power.sum() / 2)]
    size = int(np.clip(2 / max(median, 1e-9), 16, max(length // 8, 16)))
    spectra = np.fft.rfft(
        sliding_window_view(gather, size, axis=1)[:, :: size // 2] * hann(size), norm="ortho"
    )
    cells = np.square(np.abs(spectra))
    around = smooth(smooth(cells[1:] + cells[:-1], 4, 0), 1, 2) / 2
    coherent = smooth(np.abs(smooth(spectra[1:] * spectra[:-1].conj(), 4, 0)), 1, 2)
    total = around.sum(axis=2, keepdims=True)
    # An empty place in a synthetic is coherent too, but must not count.
    floor = 1e-4 * smooth(total.mean(axis=0, keepdims=True), 4, 1) + TINY
    weights = coherent * ramp((coherent / (around + TINY) - 0.6) / 0.3) / (total + floor)
    shares = np.cumsum(weights.sum(axis=(0, 1), dtype=float) + TINY)
    edges = (np.arange(len(shares)) + 0.5) / (size * dt)
    low, high = np.interp(_REFERENCE_SHARES, shares / shares[-1], edges)
    return float(low), float(max(high, 1.3 * low))


K=dict(k=2.3,rx=1,rt=1.0,cap=4.0,e0=2.0,e1=6.0,q=0.35,sig=1.0,ref=2.0,rq=0.5,g0=0.05,lat=1.0,mem=0.9,rm=0.98,rs=0.0)
DEBUG={}
def search_top(traces: Array, dt: float) -> float:
    length = traces.shape[1]
    power = np.square(np.abs(np.fft.rfft(traces, norm="ortho"))).sum(axis=0, dtype=float)[1:]
    bins = np.arange(1, len(power) + 1)
    weights = power * bins / (bins**2 + 64) + TINY
    centre = np.exp(weights @ np.log(bins) / weights.sum()) / (length * dt)
    low = reference_band(traces, dt)[0]
    DEBUG.update(low=low,c=centre)
    return float(f"{np.clip(K['k'] * centre, 0.4 * low, low):.4g}")


def separate(gather: Array, dt: float, top: float | None = None, width: float = WIDTH) -> Separation:
    """Remove the ground roll below `top` Hz, or as far up as it is found."""
    is_live = gather.any(axis=1)
    if is_live.sum() < FEWEST_TRACES or gather.shape[1] < FEWEST_SAMPLES:
        return Separation(gather.copy(), 0.0)
    traces = gather[is_live]
    top = top or search_top(traces, dt)
    survey = _Survey(Frame(traces, dt, K['ref'] * top, width), traces, dt, top)
    places = range(survey.first_reference)
    found = parallel_map(survey.examine, places)
    shares=[f.share for f in found]
    DEBUG.update(top=top, share=max(smooth(np.array(shares),2)))
    if DEBUG['share']<K['g0']:
        return Separation(gather.copy(), 0.0)
    weights = ramp((top / survey.frame.centres[1:] - 1) / 0.2 )
    parts = parallel_map(lambda place: survey.ground_roll(place, found[place]) * np.float32(weights[max(place-1,0)]), places)
    signal = gather.copy()
    signal[is_live] = survey.frame.subtract(
        lambda place, span: parts[place][span] if place < len(parts) else None
    )
    return Separation(signal, top)


class _Powers(NamedTuple):
    signal: Array
    roll: Array
    share: float


class _Survey:
    """The sections of one gather, with time turned so that the padding lies at both ends."""

    def __init__(self, frame: Frame, traces: Array, dt: float, low: float) -> None:
        self.frame = frame
        times = frame.times()
        self._turn = (len(times) - frame.inside) // 2
        self._live = np.roll(~muted(traces)[:, np.round(times / dt).astype(int)], self._turn, 1)
        self._inside = np.roll(np.arange(len(times)) < frame.inside, self._turn) & self._live
        self.first_reference = min(int(np.searchsorted(frame.centres, low)), frame.count - 1)
        places = range(self.first_reference, frame.count)
        sections = [self._section(place) for place in places]
        self._reference = sum(np.square(np.abs(section)) for section in sections)
        self._lagged = sum(section[1:] * section[:-1].conj() for section in sections)
        self._frequency = float(np.mean(frame.centres[places]))

    def _section(self, place: int) -> Array:
        return np.roll(self.frame.section(place), self._turn, 1)

    def _blurred(self, values: Array, place: int, spread: float, across: int) -> Array:
        radius = round(2.45 * spread * self.frame.seconds_of(place) / self.frame.step)
        return smooth(smooth(values, radius), across, 0)

    def examine(self, place: int) -> _Powers:
        power = self._blurred(np.square(np.abs(self._section(place))), place, K['rt'], K['rx'])
        pattern = self._blurred(self._reference, place, 1.5 * K['rt'], K['rx']) + TINY
        lateral = K['lat']*_lateral_level(power, self._live) + 1e-10 * power.max() + TINY
        # Judged where the reference band is strongest, for its time and against this section.
        weights = self._inside * pattern / (pattern + power + pattern.mean(axis=0))
        ratio = _weighted_median(power[:, ::4] / pattern[:, ::4], weights[:, ::4])
        expected = ratio * pattern
        ceiling = K['cap'] * np.maximum.accumulate(lateral[::-1])[::-1]
        onset, full = np.log([K['e0'],K['e1']])

        def excess(background):
            return ramp((np.log(power / background + TINY) - onset) / (full - onset))
        everything = (power + pattern).mean(axis=0) + 1e-4 * smooth((power + pattern).mean(axis=0), 99)
        share = float((power*excess(2*np.maximum(lateral, expected)) / everything)[self._inside].sum() / ((power + pattern) / everything)[self._inside].sum())
        is_smooth = self._flat
        expected = np.minimum(expected, ceiling*(1+K['rs']*self._flat))
        certainty = excess(np.maximum(lateral, expected))
        roll = (power * certainty).astype(np.float32)
        usual = moving_quantile(expected, 15, 0.4, 0)
        signal = np.minimum(np.maximum(usual, lateral) * K['sig'],power) * certainty + (1 - certainty) * power
        return _Powers(signal + 1e-9 * power + TINY, roll, share)
    _flat=0

    def ground_roll(self, place: int, powers: _Powers) -> Array:
        section = self._section(place)
        unit = section / np.sqrt(powers.signal + powers.roll)
        lagged = self._blurred(unit[1:] * unit[:-1].conj(), place, 1, 3)
        energy = np.square(np.abs(unit))
        roll_step = K['rm'] * lagged / (self._blurred(energy[1:] + energy[:-1], place, 1, 3) / 2 + TINY)
        dip = np.angle(self._blurred(self._lagged / (self._reference[1:] + self._reference[:-1] + TINY), place, 1, 4))
        signal_step = K['mem'] * np.exp(1j * dip * self.frame.centres[place] / self._frequency)
        roll = _second_of_two(section, powers.signal, signal_step, powers.roll + 1e-6 * powers.signal, roll_step)
        return np.roll(roll, -self._turn, 1).astype(np.complex64)


def _lateral_level(power: Array, live: Array) -> Array:
    """At each time, the power of a quieter than usual live trace."""
    ordered = np.sort(np.where(live, power, np.inf), axis=0)
    rank = (K['q'] * live.sum(axis=0)).astype(int)
    return np.nan_to_num(ordered[rank, np.arange(power.shape[1])], posinf=0)


def _weighted_median(values: Array, weights: Array) -> float:
    order = np.argsort(values, axis=None)
    shares = np.cumsum(weights.ravel()[order], dtype=float)
    return float(values.ravel()[order[np.searchsorted(shares, shares[-1] *K['rq'])]])


def _precision(power: Array, step: Array) -> tuple[Array, Array]:
    """The diagonal and subdiagonal of the inverse covariance of a process along the traces.

    Each trace is `step` times the one before, plus something new, and scaled to its `power`.
    """
    inverse = 1 / np.sqrt(power, dtype=float)
    gain = 1 / (1 - np.square(np.abs(step), dtype=float))
    diagonal = np.ones(power.shape)
    diagonal[1:] = gain
    diagonal[:-1] += gain - 1
    return diagonal * inverse**2, -step * (gain * inverse[1:] * inverse[:-1])


def _second_of_two(total: Array, power: Array, step: Array, other_power: Array, other_step: Array) -> Array:
    """The most probable second term of a sum of two such processes: one tridiagonal solve."""
    diagonal, lower = _precision(power, step)
    right = diagonal * total
    right[1:] += lower * total[:-1]
    right[:-1] += lower.conj() * total[1:]
    other_diagonal, other_lower = _precision(other_power, other_step)
    diagonal, lower = diagonal + other_diagonal, lower + other_lower
    upper, size = lower.conj(), np.square(np.abs(lower))
    for trace in range(1, len(total)):
        diagonal[trace] -= size[trace - 1] / diagonal[trace - 1]
        right[trace] -= lower[trace - 1] / diagonal[trace - 1] * right[trace - 1]
    right /= diagonal
    upper /= diagonal[:-1]
    for trace in range(len(total) - 2, -1, -1):
        right[trace] -= upper[trace] * right[trace + 1]
    return right
