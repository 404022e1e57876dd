"""Where the receivers lie about the source, and which of them form a line.

What spreads from the source has an envelope that depends on time over distance. So where the
headers give no offsets, the source is where rays from it explain most of the low band's envelope.
"""

import itertools
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import frame_spectra
from eigenseis.dsp.windows import TINY, floored, moving_quantile, power_of, smooth
from eigenseis.methods.shot_noise.gather import (
    ENOUGH,
    FEWEST_TRACES,
    NEAR,
    PEAK_DELAY,
    WIDE,
    Gather,
)
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period

#: A step this many times the usual one, from a receiver to the next, starts a new line.
_LINE_JUMP = 6
#: With no places, a line ends where the first breaks rise and fall by this share of their range.
_LINE_RISE = 0.25
#: The envelope's window in periods. Its bins up to the dominant frequency and one more count.
_WINDOW = 4
#: The rays of the fit span this range of slowness, as a natural logarithm.
_SLOWNESS_RANGE = 5


class Spread(NamedTuple):
    #: Complex, with the source at 0 and the lines along the real axis; in traces if none are given.
    places: Array
    lines: list[slice]

    @property
    def distances(self) -> Array:
        return floored(np.abs(self.places))


class Envelope:
    """The log power of the low band by trace and frame, to which rays are fitted."""

    def __init__(self, gather: Gather, period: float) -> None:
        length, start = gather.samples.shape[1], gather.t0 / gather.dt
        size = int(min(_WINDOW * period, length / 2))
        padded = np.pad(gather.samples, ((0, 0), (size // 2, size // 2)), "reflect")
        first = np.clip(PEAK_DELAY * period - start, 0, length // 2)
        centres = np.unique(np.linspace(first, length - 1, ENOUGH).astype(int))
        power = power_of(frame_spectra(padded, size, centres, slice(1, _WINDOW + 2))).sum(axis=-1)
        floor = np.median(power, axis=0) + np.finfo("f").eps * power.max() + TINY
        self._values = np.log(power + floor)
        self._times = np.maximum(start + centres - PEAK_DELAY * period, 1)

    def misfits(self, distances: Array, rows: slice = slice(None)) -> Array:
        """Return, for each row of distances, the misfit of these traces' envelope to

            f(time / distance) + decay(time) + level(trace),

        found by backfitting. A noisy channel has a level of its own, and so does not pull.
        """
        thin = slice(None, None, max(1, distances.shape[1] // ENOUGH))
        envelope, distances = self._values[rows][thin], floored(distances[:, thin])
        reach = distances / distances.max(axis=1, keepdims=True)
        rays = np.log(self._times / self._times[-1] / reach[..., None]) / _SLOWNESS_RANGE + 0.5
        rays = np.clip(ENOUGH * rays, 0, ENOUGH - 1).astype(int)
        rays += ENOUGH * np.arange(len(distances))[:, None, None]
        counts = np.maximum(np.bincount(rays.ravel()), 1)
        rest = np.broadcast_to(envelope - envelope.mean(axis=0), rays.shape)
        for _ in range(4):
            rest = rest - (np.bincount(rays.ravel(), rest.ravel()) / counts).take(rays)
            rest -= rest.mean(axis=2, keepdims=True)
            rest -= rest.mean(axis=1, keepdims=True)
        return np.einsum("sxt,sxt->s", rest, rest) + TINY

    def places(self, line: slice) -> Array:
        """Return a line's places in traces, about the source that suits its envelope best."""
        stations = np.arange(len(self._values[line]))

        def best(along: Array, away: Array) -> complex:
            """Return the best of these sources, which are in lengths of the line."""
            sources = stations[-1] * (along[:, None] + 1j * away).ravel()
            misfits = self.misfits(np.abs(stations - sources[:, None]), line)
            return complex(sources[misfits.argmin()])

        along, step = np.linspace(-0.5, 1.5, ENOUGH + 1, retstep=True)
        away = np.square(np.linspace(0, 1, WIDE + 1)) / 2
        rough = best(along, away[:: WIDE // 2][:2]).real / stations[-1]
        return stations - best(rough + np.linspace(-step, step, WIDE + 1), away)


def locate(gather: Gather, period: float, closes_gap: bool = False) -> Spread:
    """Return the spread, from the places if there are any, and else from the waves."""
    count = len(gather.samples)
    if gather.places is not None:
        places = _along_lines(gather.places)
        steps = np.abs(np.diff(places))
        lines = _lines(np.flatnonzero(steps > _LINE_JUMP * np.median(steps)) + 1, count)
        return Spread(_without_gap(places) if closes_gap else places, lines)
    envelope = Envelope(gather, period)
    picks = first_breaks(gather.samples, dominant_period(gather.samples))
    lines = _lines(line_ends(np.minimum(picks, gather.samples.shape[1])), count)
    splits = [[slice(0, count)]] + [lines] * (len(lines) > 1)
    spreads = [Spread(np.concatenate([*map(envelope.places, each)]), each) for each in splits]
    return spreads[int(envelope.misfits(np.abs([each.places for each in spreads])).argmin())]


def gap_misfit(gather: Gather, period: float) -> float:
    """Return the log of how much worse an off-end spread fits the waves with its near gap."""
    if gather.places is None:
        return 0.0
    places = _along_lines(gather.places)
    if (closed := _without_gap(places)) is places:
        return 0.0
    return float(np.log(np.divide(*Envelope(gather, period).misfits(np.abs([places, closed])))))


def _without_gap(places: Array) -> Array:
    is_off_end = np.all(places.real > 0) or np.all(places.real < 0)
    return places - places[np.abs(places).argmin()] if is_off_end else places


def _lines(ends: Array | list[int], count: int) -> list[slice]:
    """Return the traces between these ends. Too short a piece stays with its neighbour."""
    kept = [0]
    for end in ends:
        kept += [int(end)] * bool(kept[-1] + FEWEST_TRACES <= end <= count - FEWEST_TRACES)
    return [slice(*pair) for pair in itertools.pairwise([*kept, count])]


def _along_lines(places: Array) -> Array:
    """Return the positions turned onto the real axis, with signs for a split spread's distances."""
    steps = np.diff(places)
    if np.iscomplexobj(places):
        # Doubling the angles makes a line and its reverse agree.
        return places * np.exp(-0.5j * np.angle(np.exp(2j * np.angle(steps)).sum()))
    nearest = int(np.abs(places).argmin())
    if places.min() >= 0 and (steps[:nearest] <= 0).all() and (steps[nearest:] >= 0).all():
        places = np.where(np.arange(len(places)) <= nearest - (nearest == 0), -places, places)
    return places + 0j


def line_ends(picks: Array) -> list[int]:
    """Return the first trace of each receiver line but the first, from the first breaks' times."""
    arrivals = smooth(moving_quantile(picks, WIDE + 1, 0.5, 0).astype(float), NEAR)
    rise, ends = _LINE_RISE * np.ptp(arrivals), []
    lowest, crest = arrivals[0], None
    for trace, arrival in enumerate(arrivals):
        if crest is None:
            lowest = min(lowest, arrival)
            crest = trace if arrival > lowest + rise else None
        elif arrival > arrivals[crest]:
            crest = trace
        elif arrival < arrivals[crest] - rise:
            ends.append(crest)
            lowest, crest = arrival, None
    # Lines of one length are the rule, and a crest is broad.
    length, rest = divmod(len(picks), len(ends) + 1)
    even = list(range(length, len(picks) - rest, length))
    is_even = not rest and np.allclose(even, ends, 0, length * _LINE_RISE / 2)
    return even if is_even else ends
