"""Where the receivers lie about the source.

What spreads from the source has an envelope that depends on time over distance. So where the
headers give no offsets, the source is where rays from it explain most of the low band's envelope.
"""

import itertools
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, moving_quantile, smooth
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period

#: A step this many times the usual one, from a receiver to the next, starts a new line.
_LINE_JUMP = 6
#: Offsets stand unless closing their near gap leaves this many times less unexplained. Tuned.
_BETTER_FIT = 1.15
#: With no places, a line ends where the first breaks rise and fall by this share of their range.
_LINE_RISE = 0.25
#: Fewer traces than this are no receiver line of their own.
_SHORTEST_LINE = 12
#: Sources tried, in lengths of the line: along it from its start, and away from it.
_ALONG = np.r_[-0.5, -0.25, np.linspace(-0.1, 1.1, 25), 1.25, 1.5]
_FINE = np.linspace(-0.04, 0.04, 7)
_AWAY = np.array([0, 0.03, 0.06, 0.1, 0.15, 0.22, 0.3, 0.45])
#: A source is misplaced if it is this share of the offsets' range away, and explains the signs
#: of distance better by as much, with at least this correlation. Tuned.
_FAR, _SURE_FIT = 0.15, 0.7
#: A trace fades if its first half has this share of its energy, which is twice the second half's.
_FADING = 2 / 3
#: Those signs take this share of a trace's peak, and of its energy. Tuned.
_EARLY = 0.2
#: The search works on about this many traces, frames and rays.
_ENOUGH = 40


class Spread(NamedTuple):
    #: Complex, with the source at 0 and the lines along the real axis; in traces if none are given.
    places: Array
    #: Between each trace and the next: whether they are neighbours on one line.
    is_linked: Array
    #: Whether the data placed the source, and not the headers.
    is_fitted: bool = True

    @property
    def distances(self) -> Array:
        """Never 0, since rays divide by them."""
        distances = np.abs(self.places)
        return np.maximum(distances, 0.01 * distances.max())

    def lines(self) -> list[slice]:
        ends = [0, *(np.flatnonzero(~self.is_linked) + 1).tolist(), len(self.places)]
        return [slice(*pair) for pair in itertools.pairwise(ends)]

    def sides(self) -> list[Array]:
        """Return the traces of each line on each side of the source, from near to far."""
        lines = [np.arange(line.start, line.stop) for line in self.lines()]
        nearest = [int(np.abs(self.places[line]).argmin()) for line in lines]
        return [
            s for line, at in zip(lines, nearest, strict=True) for s in (line[at::-1], line[at:])
        ]


def locate(traces: Array, power: Array, times: Array, places: Array | None) -> Spread:
    """Return the spread. `power` is (trace, frame) in the low band, and `places` are as given."""
    thin = slice(None, None, max(1, len(times) // _ENOUGH))
    power, times = power[:, thin], times[thin]
    envelope = np.log(power + np.median(power, axis=0) + 1e-7 * power.max() + TINY)
    if places is not None:
        places = _along_lines(places)
        steps = np.abs(np.diff(places))
        is_linked = steps <= _LINE_JUMP * np.median(steps)
        return Spread(_with_near_gap(envelope, times, places), is_linked, is_fitted=False)
    candidates = [Spread(_fit(envelope, times), np.ones(len(power) - 1, bool))]
    picks = np.minimum(first_breaks(traces, dominant_period(traces)), traces.shape[1])
    if ends := line_ends(picks):
        fitted = np.concatenate([_fit(line, times) for line in np.split(envelope, ends)])
        candidates.append(Spread(fitted, ~np.isin(np.arange(1, len(power)), ends)))
    distances = np.abs([candidate.places for candidate in candidates])
    return candidates[int(unexplained(envelope, times, distances).argmin())]


def _with_near_gap(envelope: Array, times: Array, places: Array) -> Array:
    """Return the places of an off-end spread, less its near gap if the waves show none."""
    if not (np.all(places.real > 0) or np.all(places.real < 0)):
        return places
    closed = places - places[np.abs(places).argmin()]
    thin = slice(None, None, max(1, len(envelope) // _ENOUGH))
    given, without = unexplained(envelope[thin], times, np.abs([places[thin], closed[thin]]))
    return closed if _BETTER_FIT * without < given else places


def misplaced_source(traces: Array, places: Array) -> int | None:
    """Return the trace that the data put the source at, if `places` put it far from there.

    Away from the source, a trace's first strong wave comes later, so does the first part of its
    energy, and the trace is weaker. Two of those three signs must follow the distance from that
    trace better than they follow the offsets, and none may follow the offsets better.
    """
    power = np.square(traces - traces.mean(axis=1, keepdims=True))
    energy = np.cumsum(power, axis=1)
    signs = [
        (power > _EARLY**2 * power.max(axis=1, keepdims=True)).argmax(axis=1),
        (energy < _EARLY * energy[:, -1:]).sum(axis=1),
        -np.log(energy[:, -1] + TINY),
    ]
    steady = _standardised(moving_quantile(np.array(signs, float), 5, 0.5, 1))
    tried = np.linspace(0, len(places) - 1, _ENOUGH).round().astype(int)
    fits = _standardised(np.abs(places - places[tried, None])) @ steady.T
    best, distances = fits.sum(axis=1).argmax(), np.abs(places)
    is_far = distances[tried[best]] - distances.min() > _FAR * np.ptp(distances)
    moved, given = fits[best], steady @ _standardised(distances)
    for_moved = np.count_nonzero(moved > np.maximum(given + _FAR, _SURE_FIT))
    for_given = np.count_nonzero(given > np.maximum(moved + _FAR, _SURE_FIT))
    # After AGC, the signs are those of the noise. A trace at a source fades.
    at = int(tried[best])
    fades = energy[at, energy.shape[1] // 2] > _FADING * energy[at, -1]
    return at if is_far and fades and for_moved >= 2 and not for_given else None


def _standardised(values: Array) -> Array:
    """Return rows of mean 0 and length 1, whose dot products are correlations."""
    centred = values - values.mean(axis=-1, keepdims=True)
    return centred / (np.linalg.norm(centred, axis=-1, keepdims=True) + TINY)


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


def unexplained(envelope: Array, times: Array, distances: Array) -> Array:
    """Return, for each row of distances, the misfit of the (trace, frame) log envelope to

        f(time / distance) + decay(time) + level(trace),

    which is fitted by backfitting. A noisy channel has a level of its own, and so does not pull.
    """
    distances = distances / distances.max(axis=1, keepdims=True)
    log_slowness = np.log(times / times[-1]) - np.log(distances + 1e-3)[..., None]
    rays = np.clip(_ENOUGH * (log_slowness / 5 + 0.5), 0, _ENOUGH - 1).astype(int)
    rays += _ENOUGH * np.arange(len(distances))[:, None, None]
    counts = np.maximum(np.bincount(rays.ravel()), 1)
    rest = np.broadcast_to(envelope - envelope.mean(axis=0), rays.shape)
    centring = np.eye(len(times)) - 1 / len(times)
    for _ in range(4):
        rest = rest - (np.bincount(rays.ravel(), rest.ravel()) / counts).take(rays)
        rest = rest @ centring
        rest -= np.einsum("sxt->st", rest)[:, None] / len(envelope)
    return np.einsum("sxt,sxt->s", rest, rest)


def _fit(envelope: Array, times: Array) -> Array:
    """Return the places of one line's receivers about the source that suits its envelope best."""
    stations, thin = np.arange(len(envelope)), slice(None, None, max(1, len(envelope) // _ENOUGH))

    def best(along: Array, away: Array) -> complex:
        """Return the best source. All is in lengths of the line."""
        sources = (along[:, None] + 1j * away).ravel()
        distances = np.abs(stations[thin] / stations[-1] - sources[:, None])
        return complex(sources[unexplained(envelope[thin], times, distances).argmin()])

    return stations - stations[-1] * best(best(_ALONG, _AWAY[::4]).real + _FINE, _AWAY)


def line_ends(picks: Array) -> list[int]:
    """Return the first trace of each receiver line but the first, from the first breaks' times."""
    arrivals = smooth(moving_quantile(picks, 7, 0.5, 0).astype(float), 2)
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
    count, lines = len(picks), len(ends) + 1
    if not ends or np.diff([0, *ends, count]).min() < _SHORTEST_LINE:
        return []
    even = [count * line // lines for line in range(1, lines)]
    is_even = count % lines == 0 and np.abs(np.subtract(even, ends)).max() < count / lines / 8
    return even if is_even else ends
