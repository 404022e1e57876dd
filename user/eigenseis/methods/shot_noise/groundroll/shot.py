"""A shot in Gabor cells, with its geometry. Cells are (trace, frame, bin)."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import Gabor
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import power_of, ramp
from eigenseis.methods.shot_noise.gather import Gather
from eigenseis.methods.shot_noise.groundroll.spread import Spread, locate
from eigenseis.methods.traces.period import energy_period

#: The Gabor window, in dominant periods: as a rule, and at its shortest. Tuned.
_WINDOW, _SHORTEST_WINDOW = 3.75, 2.6
#: The cells that are analysed go up to this many times the dominant frequency. Tuned.
_HIGHEST = 7
#: The source is placed from the band below this many times the dominant frequency. Tuned.
_LOW_BAND = 1.4
#: A wavelet peaks this many periods after its ray.
_PEAK_DELAY = 1.5
#: First breaks ring for this many periods. Tuned.
FIRST_BREAK_PERIODS = 2.4
#: Traces to each side that share a power, and that share a slope or a coherence. Tuned.
NEAR, WIDE = 2, 6


class Shot(NamedTuple):
    #: (trace, time), all live. The first sample is `start` samples after the shot.
    traces: Array
    start: float
    dt: float
    #: The period of the median frequency, which is that of any ground roll that matters.
    period: float
    gabor: Gabor
    cells: Array
    #: The bins above those of `cells`.
    high_cells: Array
    omega: Array
    #: Of the frames, since the shot.
    times: Array
    #: (trace, frame): false in a mute and outside the record.
    is_recorded: Array
    spread: Spread

    @property
    def distances(self) -> Array:
        return self.spread.distances

    @property
    def ray_times(self) -> Array:
        return _since_ray(self.times, self.period)

    def behind(self, speed: float) -> Array:
        """Return, by trace and frame, how long before each cell the ray of this speed passed."""
        return self.times - self.distances[:, None] / speed

    def in_first_breaks(self, speed: float) -> Array:
        """Return (trace, frame, 1) weights: 1 up to the first breaks, and 0 once they are over."""
        return ramp(FIRST_BREAK_PERIODS - self.behind(speed) / self.period).astype("f")[..., None]


def _since_ray(times: Array, period: float) -> Array:
    """Return when the ray passed whose wavelet peaks at these times."""
    return times - _PEAK_DELAY * period


def make_shot(gather: Gather, velocity: float = 0, width: float = 1) -> Shot:
    """Return live traces as a shot. The windows are `width` times the usual.

    With the signal's `velocity`, they are shorter where the signal is of a higher pitch.
    """
    traces, start = gather.samples, gather.t0 / gather.dt
    length, period = traces.shape[1], energy_period(traces)
    if velocity and gather.places is not None:
        rays, times = np.abs(gather.places)[:, None] / velocity, start + np.arange(length)
        ahead_of_roll = ramp(2 * np.minimum(times - rays, 2 * rays - times).astype("f") / period)
        pitch = energy_period(traces * ahead_of_roll) / period
        width *= np.clip(np.cbrt(pitch), _SHORTEST_WINDOW / _WINDOW, 1)
    gabor = Gabor(length, min(_WINDOW * width * period, length))
    bins = max(int(_HIGHEST * gabor.window / period) + 1, 4)
    cells, high_cells = np.split(gabor.forward(traces), [bins], axis=2)
    cells = np.ascontiguousarray(cells)
    omega = (2 * np.pi / gabor.window * np.arange(cells.shape[2])).astype("f")
    times = np.maximum(gabor.centres + start, gabor.hop / 2)
    is_inside = (gabor.centres >= 0) & (gabor.centres < length)
    is_recorded = ~muted(traces)[:, np.clip(gabor.centres, 0, length - 1)] & is_inside
    since_ray, low = _since_ray(times, period), slice(1, 2 + int(_LOW_BAND * gabor.window / period))
    is_used = is_inside & (since_ray >= min(1, since_ray[is_inside].max()))
    power = power_of(cells[:, is_used, low]).sum(axis=-1)
    spread = locate(traces, power, np.maximum(since_ray[is_used], 1), gather.places)
    return Shot(
        traces,
        start,
        gather.dt,
        period,
        gabor,
        cells,
        high_cells,
        omega,
        times,
        is_recorded,
        spread,
    )
