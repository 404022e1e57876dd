"""The first breaks of a shot against its geometry: their apex is at the source, and at time 0."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import moving_quantile
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import energy_period

#: The fewest traces that are picked, and the traces that share a median.
_FEWEST, _MEDIAN = 12, 5
#: The apex is elsewhere from this many stations on, if it is this many periods earlier and its
#: trace is this many times as strong. Tuned.
_STATIONS, _EARLIER, _STRONGER = 3, 0.25, 1.5
#: The picks follow the distance from their apex with at least this rank correlation.
_FITS = 0.8
#: No soil delays the nearest first break by this many seconds and this many periods. Tuned.
_LATE_SECONDS, _LATE_PERIODS = 0.06, 1.5
#: The near first breaks have at least this share of the mean slope.
_STEEP = 0.7
#: Ahead of a late first break, the nearest trace stays under this share of its peak.
_QUIET = 0.2
#: The times are checked if the nearest receiver lies within this share of the farthest.
_NEAR = 0.1


class Misfit(NamedTuple):
    #: The trace at which the source seems to be, if the geometry has it elsewhere.
    apex: int | None = None
    #: In seconds, the time at which the first breaks leave the source, if that is far from 0.
    lateness: float = 0.0


def misfit(traces: Array, places: Array, t0: float, dt: float, sound: float) -> Misfit:
    """Return what is wrong with the geometry or the trigger of one receiver line.

    `sound` is the speed of the air wave, in the unit of the `places`.
    """
    rows, steps = np.flatnonzero(traces.any(axis=1)), np.abs(np.diff(places))
    if len(rows) < _FEWEST or steps.max() > _FEWEST * np.median(steps):
        return Misfit()
    traces = without_bias(traces[rows])
    period, places = energy_period(traces), places[rows]
    picks, distances = first_breaks(traces, period), np.abs(places)
    if len(picked := np.flatnonzero(np.isfinite(picks))) < len(picks) / 2:
        return Misfit()
    # Beside the source, a trace may have no quiet start to pick against.
    picks = np.interp(np.arange(len(picks)), picked, picks[picked])
    picks = moving_quantile(picks, _MEDIAN, 0.5, 0)
    # Bad channels are loud too, but alone.
    sizes = moving_quantile(np.abs(traces).max(axis=1), _MEDIAN - 2, 0.5, 0)
    firsts = np.flatnonzero(picks <= picks.min() + _EARLIER * period)
    apex = int(firsts[(sizes[firsts] * np.abs(traces[firsts]).max(axis=1)).argmax()])
    nearest, stations = int(distances.argmin()), np.abs(np.arange(len(rows)) - apex)
    fits, of_headers = (_rank_correlation(picks, each) for each in (stations, distances))
    is_elsewhere = (
        stations[nearest] >= _STATIONS and picks[nearest] > picks[apex] + _EARLIER * period
    )
    is_louder = sizes[apex] > _STRONGER * sizes[nearest] or of_headers < 0.5
    if is_elsewhere and is_louder and fits > max(_FITS, of_headers):
        return Misfit(int(rows[apex]))
    if of_headers < _FITS or distances.min() > _NEAR * distances.max():
        return Misfit()
    # The near traces, but not those whose first breaks came before the record.
    used = np.argsort(distances)
    used = used[picks[used] > period / 2]
    used = used[: max(len(used) // 3, _MEDIAN)]
    if len(used) < _MEDIAN or not np.ptp(distances[used]):
        return Misfit()
    # Medians of the slopes between pairs, since single picks are far off.
    far, near = (used[each] for each in np.nonzero(distances[used, None] > distances[used]))
    slope = np.median((picks[far] - picks[near]) / (distances[far] - distances[near]))
    start = t0 + dt * float(np.median(picks[used] - slope * distances[used]))
    behind_sound = t0 + dt * picks[nearest] - distances[nearest] / sound
    is_late = min(start, behind_sound) > max(_LATE_SECONDS, _LATE_PERIODS * period * dt)
    # First breaks are steepest at the source. A reflection is flat there, and may well be late.
    is_late &= slope * np.ptp(distances) > _STEEP * np.ptp(picks)
    ahead = np.abs(traces[nearest, : max(int(picks[nearest] - period / 2), 1)]).max()
    is_late &= ahead < _QUIET * np.abs(traces[nearest]).max()
    # A head wave only ever adds to this time, so far less is wrong on the early side.
    return Misfit(None, start if is_late or start < -period * dt else 0.0)


def _rank_correlation(picks: Array, distances: Array) -> float:
    ranks = [np.searchsorted(np.sort(each), each) for each in (picks, distances)]
    return float(np.min(np.corrcoef(np.array(ranks)))) if all(map(np.ptp, ranks)) else 0.0
