"""A shot in Gabor cells, with its geometry and what its reflections explain."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import Gabor
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import TINY, onto_traces, phasor, power_of, quantile_where, ramp, smooth
from eigenseis.methods.groundroll.corridor import reflection_delays
from eigenseis.methods.groundroll.front import first_breaks, front_speed
from eigenseis.methods.groundroll.spread import locate

#: The Gabor window, in dominant periods. Fitted.
_WINDOW = 3.25
#: Cells go up to this many times the dominant frequency, or to the energy's end, within a limit.
_HIGHEST, _ENERGY_HELD, _MOST_BINS = 6, 0.997, 49
#: Ground roll that matters sets the dominant frequency, so its core is below this many times that.
_LOW_BAND = 1.5
#: First breaks ring for this many periods. Fitted.
_FRONT_PERIODS = 3
#: Ground roll's energy peaks this many periods after its ray. Fitted.
_LAG = 1.5
#: At any time, this share of the traces behind the front is taken to be free of ground roll.
_QUIET_SHARE = 0.2
#: The same for the cells of one trace, from which its gain is found.
_QUIET_CELLS = 0.3
#: A cell's say in the reflections' dip falls as this power of its excess over the usual. Fitted.
_DISTRUST = 3.5
#: A reflection may leave as much unexplained as the best bin does, up to this share. Fitted.
_ROUGHEST = 0.3
#: No reflection has more than this many times the quiet traces' power. Fitted.
_STRONGEST = 30


class Powers(NamedTuple):
    """Smoothed, and shaped like the cells."""

    total: Array
    #: Of what is left when each trace is predicted from its neighbour along the reflections.
    unexplained: Array


class Shot:
    """`traces` are all live, and the first sample is `start` samples after the shot."""

    def __init__(
        self,
        traces: Array,
        start: float,
        places: Array | None,
        width: float,
        marks: tuple[float, float],
    ) -> None:
        self.traces, self.start = traces, start
        length, is_live = traces.shape[1], ~muted(traces)
        dominant, highest = marks
        self.period = float(np.clip(1 / dominant, 3, length / 6))
        self.gabor = gabor = Gabor(length, min(_WINDOW * width * self.period, length))
        self.all_cells = gabor.forward(traces)
        bins = int(max(highest, _HIGHEST / self.period) * gabor.window) + 1
        cells = self.all_cells[..., : min(bins, _MOST_BINS)]
        self.omega = (2 * np.pi / gabor.window * np.arange(cells.shape[2])).astype("f")
        #: Each bin's frequency, over the dominant one.
        self.pitch = self.omega * self.period / (2 * np.pi)
        self.is_low = (self.omega > 0) & (self.pitch <= max(_LOW_BAND, self.pitch[1]))
        self.times = np.maximum(gabor.centres + start, gabor.hop / 2)
        self.is_inside = (gabor.centres >= 0) & (gabor.centres < length)
        self.is_live = is_live[:, np.clip(gabor.centres, 0, length - 1)]

        picks, since_ray = first_breaks(traces, is_live), self.times - _LAG * self.period
        used = self.is_inside & (since_ray >= min(1, since_ray[self.is_inside].max()))
        low_power = power_of(cells[:, used][..., self.is_low]).sum(axis=-1)
        self.spread = locate(low_power, np.maximum(since_ray[used], 1), picks, places)
        self.distances = self.spread.distances
        self.front = front_speed(traces, is_live, start, self.distances, picks, self.period)
        self.is_linked = self.spread.is_linked[:, None, None]
        self._explain()

    def hasten_front(self, factor: float) -> None:
        self.front *= factor
        self._explain()

    def _explain(self) -> None:
        """All that follows from the front."""
        cells = self.all_cells[..., : len(self.omega)]
        is_behind = (self.slowness() > 0) & self.is_live
        self.is_behind = (is_behind | (is_behind.sum(axis=0) < 4) & self.is_live)[..., None]
        self.floor = np.float32(1e-9 * power_of(cells).mean() + TINY)
        self.gains = self._trace_gains(power_of(cells))
        self.cells = cells / self.gains
        #: The reflections' turn of phase from each trace to the next.
        self.step = phasor(-self._delays()[..., None] * self.omega) * self.is_linked
        self.powers = self.powers_of(self.cells)
        #: The same on the quiet traces, by frame and bin.
        self.usual = Powers(*map(self._quiet, self.powers))
        misfit = (self.usual.unexplained / self.usual.total)[0, self.is_inside]
        #: By bin, the share of their power that the reflections leave unexplained.
        self.roughness = np.minimum(np.quantile(misfit, _QUIET_CELLS, axis=0), 1)

    def slowness(self, later: float = 0) -> Array:
        """(trace, frame): the log of the front's speed over that of the ray through each cell."""
        times = np.maximum(self.gabor.centres + self.start + later, self.gabor.hop / 2)
        return np.log(self.front * times / self.distances[:, None])

    def in_first_breaks(self) -> Array:
        """(trace, frame): 1 ahead of the front and on it, and falling to 0 as they die away."""
        since_front = self.times - self.distances[:, None] / self.front
        return ramp(_FRONT_PERIODS - since_front / self.period)

    def blurred(self, values: Array, traces: int = 1) -> Array:
        return smooth(smooth(values, traces, 0), 1, 1)

    def powers_of(self, cells: Array) -> Powers:
        misfit = power_of(cells[1:] - self.step * cells[:-1]) * self.is_linked / 2
        parts = power_of(cells), onto_traces(misfit)
        return Powers(*(self.blurred(part) + self.floor for part in parts))

    def foreign(self, powers: Powers) -> Array:
        """The unexplained power, less what a reflection of that strength would leave."""
        own = min(self.roughness[1:].min(), _ROUGHEST)
        strength = np.minimum(powers.total, _STRONGEST * self.usual.total)
        return np.maximum(powers.unexplained - own * strength, 0.01 * powers.unexplained)

    def contrast(self, speed: float) -> Array:
        """The least share of its power that a wave this slow leaves unexplained, unless aliased."""
        gaps = onto_traces(np.abs(np.diff(self.distances)) * self.spread.is_linked)
        turn = np.minimum(gaps[:, None, None] / speed * self.omega, np.pi / 2)
        return (1.001 - np.cos(turn)).astype("f")

    def _quiet(self, power: Array) -> Array:
        return quantile_where(power, self.is_behind, _QUIET_SHARE) + self.floor

    def _trace_gains(self, power: Array) -> Array:
        """A loud geophone must not pass for ground roll."""
        excess = smooth(power, 1, 1) / self._quiet(self.blurred(power))
        is_counted = np.broadcast_to(self.is_behind, power.shape).reshape(len(power), -1)
        gains = quantile_where(excess.reshape(len(power), -1), is_counted, _QUIET_CELLS, 1)
        usual = np.median(gains) + TINY
        return np.sqrt(np.clip(np.where(gains > 0, gains / usual, 1), 1e-2, 1e4))[..., None]

    def _delays(self) -> Array:
        power = self.blurred(power_of(self.cells))
        usual = self._quiet(power)
        trust = (usual / ((power[1:] + power[:-1]) / 2 + usual)) ** _DISTRUST
        # Bins that hold little of the frame's power have little say.
        weights = trust / (usual + 0.1 * usual.mean(axis=-1, keepdims=True))
        lagged = self.cells[1:] * self.cells[:-1].conj() * weights
        return reflection_delays(lagged, self.omega, self.times, self.spread, self.front)


def spectrum_marks(traces: Array, is_gained: bool) -> tuple[float, float]:
    """The spectrum's median and top, in cycles a sample. If gained, all times count alike."""
    length, power = traces.shape[1], np.square(traces)
    of_trace = power.mean(axis=1, keepdims=True)
    gain = np.minimum(1, 4 * np.quantile(of_trace, 0.9) / (of_trace + TINY))
    if is_gained:
        level = smooth((power * gain).mean(axis=0), length // 10)
        gain = gain / (level + 1e-4 * level.max() + TINY)
    spectrum = power_of(np.fft.rfft(traces * np.sqrt(gain))).sum(axis=0, dtype=float)
    spectrum[:3] = 0  # drift
    shares = np.cumsum(spectrum + TINY)
    median, top = np.searchsorted(shares / shares[-1], (0.5, _ENERGY_HELD)) / length
    return float(median), float(top)
