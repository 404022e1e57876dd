"""Each trace's own first break, which no filter of shot noise should take. Times are in samples."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, moving_quantile, ramp, smooth

#: Power is counted from this share of a trace's peak, -70 dB, since models have no ambient noise.
_FLOOR = 1e-7
#: A trace is picked where its power, in a window of this many periods, is this many dB above all
#: before it. It is first smoothed over this many periods, which hides the air wave. Tuned.
WINDOW, _RISE, SMOOTHING = 0.25, 13, 0.1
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
#: On this share of the traces, the nearest, ground roll overlaps the first breaks.
_OVERLAPPED = 0.2
#: A mean starts with this share of the traces as zeros, so that a few traces prove little.
PRIOR_TRACES = 0.15


class Power:
    """The mean power of each trace between any two times."""

    def __init__(self, traces: Array) -> None:
        power, self._energy = np.square(traces), np.zeros((len(traces), traces.shape[1] + 1))
        np.cumsum(power, axis=1, dtype=float, out=self._energy[:, 1:])
        self._floor = _FLOOR * power.max(axis=1, keepdims=True) + TINY

    def decibels(self, start: Array, stop: Array) -> Array:
        """Return the power from `start` to `stop`, which are (trace, any) or (1, any)."""
        count, length = self._energy.shape
        start, stop = (np.clip(np.rint(each), 0, length - 1).astype(int) for each in (start, stop))
        rows = length * np.arange(count)[:, None]
        energy = (self._energy.take(rows + stop) - self._energy.take(rows + start)).astype("f")
        return 10 * np.log10(energy / np.maximum(stop - start, 1).astype("f") + self._floor)


class Onsets(NamedTuple):
    #: By trace, since the shot; infinite where the power never rises.
    times: Array
    #: The time of the first sample, and the dominant period.
    start: float
    period: float

    @classmethod
    def of(cls, traces: Array, start: float, period: float) -> "Onsets":
        power, window = Power(smooth(traces, int(SMOOTHING * period))), WINDOW * period
        times = np.arange(window / 2, traces.shape[1], max(window / 6, 1))[None]
        rises = power.decibels(times, times + window) - power.decibels(0 * times, times) > _RISE
        # A wave is at the end of the first window to rise, unless it opens the record.
        picks = times[0, rises.argmax(axis=1)] + window * np.where(rises[:, 0], WINDOW, 1)
        return cls(start + np.where(rises.any(axis=1), picks, np.inf), start, period)

    def after(self, distances: Array, velocity: float, roll: Array, dt: float) -> Array:
        """Return (trace, time) weights: 0 until the first breaks are over, and then 1.

        They follow the signal's ray, until the main lobe of the ground `roll`. Near the source they
        may cross the soil as slowly as that does, and no filter can tell the two apart. That shows
        as a delay that grows from the nearest trace outwards, and the picks then count too.
        """
        rays, longest = distances / velocity, min(_PICKING_SECONDS / dt, self.period)
        slowness = np.median((self.start + np.abs(roll).argmax(axis=1)) / distances)
        by_ray = np.minimum(rays + longest, distances * slowness - _LOBE * self.period)

        picks = np.where(np.isfinite(self.times), self.times, rays)
        delays = (picks - rays)[np.argsort(distances)[:_NEAREST]]
        usual, edge = np.median(delays), WINDOW / 2 * self.period
        soil = usual - delays[:2].mean()
        # On a noisy trace, the first rise may be the ground roll's.
        picks = np.minimum(picks, rays + usual + edge)
        by_pick = np.clip(soil / edge - 1, 0, 1) * (picks + min(_SPARED_DELAYS * soil, longest))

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
        return float(np.sum(lost > _SPOILT * whole) / (len(rows) + PRIOR_TRACES * len(distances)))
