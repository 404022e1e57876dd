"""Sparing the first breaks, so that they can be picked. Times are in samples."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import moving_quantile, ramp
from eigenseis.methods.traces.first_breaks import WINDOW, first_breaks, rises_between

#: The soil's delay is the median of so many traces' delays, the nearest to the source. Tuned.
_NEAREST = 12
#: First breaks are spared for this many times that delay, and for at most this long, which is what
#: a picker looks at. Tuned.
_SPARED_DELAYS, _PICKING_SECONDS = 1.5, 0.03
#: The ground roll's main lobe starts this many periods before its peak.
_LOBE = 0.7
#: In s. Up to the first period, first breaks look like ground roll. From the second, they stand
#: out.
_HAMMER_PERIODS = 0.04, 0.06
#: A first break is spoilt if it loses this share of its amplitude.
_SPOILT = 0.3
#: A pick is no first break if its ray has under this share of the speed of nearer ones.
_LEAST_SPEED = 0.8
#: In dB. A wave that triples the power is an arrival, though it is too faint to pick.
_FAINT = 5
#: On this share of the traces, the nearest, ground roll overlaps the first breaks.
_OVERLAPPED = 0.2
#: A mean starts with this share of the traces as zeros, so that a few traces prove little.
_PRIOR_TRACES = 0.15


class Onsets(NamedTuple):
    traces: Array
    #: By trace, since the shot; infinite where the power never rises.
    times: Array
    #: The time of the first sample, and the dominant period.
    start: float
    period: float

    @classmethod
    def of(cls, traces: Array, start: float, period: float) -> "Onsets":
        return cls(traces, start + first_breaks(traces, period), start, period)

    def after(
        self, distances: Array, velocity: float, roll: Array, dt: float, heeds_picks: bool
    ) -> Array:
        """Return (trace, time) weights: 0 until the first breaks are over, and then 1.

        They follow the signal's ray, until the main lobe of the ground `roll`. Near the source they
        may cross the soil as slowly as that does, and no filter can tell the two apart. That shows
        as a delay that grows from the nearest trace outwards, and the picks then count too.
        """
        rays, longest = distances / velocity, min(_PICKING_SECONDS / dt, self.period)
        slowness = np.median((self.start + np.abs(roll).argmax(axis=1)) / distances)
        by_ray = np.minimum(rays + longest, distances * slowness - _LOBE * self.period)

        order, edge = np.argsort(distances), WINDOW / 2 * self.period

        def steadied(by_distance: Array) -> Array:
            return moving_quantile(by_distance, _NEAREST // 2 + 1, 0.5, 0)[np.argsort(order)]

        # No first break is later than the farthest one. On a noisy trace, a pick may be.
        delays = np.where(self.times < rays.max() + longest, self.times - rays, 0)[order]
        picks, soil = rays + steadied(delays), np.median(delays[:_NEAREST]) - delays[:2].mean()
        # Where a faint wave comes between the ray and the picks, those are the ground roll's.
        between = rises_between(self.traces, rays - self.start, picks - edge - self.start)
        is_first = steadied(between[order] * (delays > 2 * edge)) < _FAINT
        by_pick = np.clip(soil / edge - 1, 0, 1) * (picks + min(_SPARED_DELAYS * soil, longest))
        # No soil delays a first break by much more than is spared of it.
        by_pick *= heeds_picks & is_first & (picks - rays < _SPARED_DELAYS * longest)

        ends = np.interp(self.period * dt, _HAMMER_PERIODS, (1, 0)) * np.maximum(by_ray, by_pick)
        since = np.arange(roll.shape[1], dtype="f") - (ends - self.start).astype("f")[:, None]
        return ramp(since / np.float32(edge))

    def spoilt_share(self, distances: Array, traces: Array, removed: Array) -> float:
        """Return the share of the far first breaks that lost much of their amplitude to
        `removed`.
        """
        order = np.argsort(distances)[int(_OVERLAPPED * len(distances)) :]
        order = order[np.isfinite(self.times[order])]
        if not len(order):
            return 0.0
        # First arrivals gain speed with offset. Where they fade, a slower wave is picked instead.
        speeds = distances[order] / np.maximum(self.times[order], 1)
        usual = np.maximum.accumulate(moving_quantile(speeds, _NEAREST // 2 + 1, 0.5, 0))
        rows = order[speeds > _LEAST_SPEED * usual, None]
        samples = self.times[rows] - self.start + np.arange(3 * WINDOW * self.period)
        at = rows, np.minimum(samples, traces.shape[1] - 1).astype(int)
        lost, whole = ((each[at] * traces[at]).sum(axis=1) for each in (removed, traces))
        return float(np.sum(lost > _SPOILT * whole) / (len(rows) + _PRIOR_TRACES * len(distances)))
