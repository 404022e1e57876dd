"""Space-lagged SSA with everything from the data.

Resample to the signal's band, divide by the noise's level, whiten by its spectrum, shrink the
eigen-components of space-and-time patches against the noise, refine once, and undo it all.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import muted, spare_quiet
from eigenseis.dsp.windows import TINY, fast_length, ramp, smooth
from eigenseis.methods.slssa import gaps, patches
from eigenseis.methods.slssa.noise_model import estimate_noise, rough_level, signal_spectrum
from eigenseis.threads import parallel_map, spans

#: Traces in a patch, along each axis of a section and of a cube.
_WINDOW = {2: 16, 3: 6}
#: The length of a patch, in periods of the signal's mean frequency.
_PERIODS = {2: 1.3, 3: 0.9}
#: Its limits, in samples after resampling.
_LAG_RANGE = {2: (9, 12), 3: (5, 7)}
#: The band kept, against the frequency below which nearly all that is clearly signal lies.
_BAND_MARGIN = 1.5
#: Fewer traces than this cannot tell signal from noise.
FEWEST_TRACES = 4
_GAP_ROUNDS = 2


class Choices(NamedTuple):
    """None leaves the choice to the data."""

    window: int | None = None
    tlag: int | None = None
    top: float | None = None  # of the band, in cycles a sample
    level: float | None = None  # the noise's RMS


def around_erratic(
    data: Array, missing: Array, estimate: Callable[[Array], Array]
) -> tuple[Array, Array]:
    """`estimate(missing)` with bursts and wild traces counted as missing; and where those are."""
    live = ~muted(data) & ~missing
    result = np.zeros_like(data)
    for _ in range(2):
        erratic = gaps.find_erratic((data - result) * live, live)
        result = estimate(missing | erratic)
    return result, erratic


def denoise(data: Array, missing: Array, given: Choices) -> tuple[Array, Choices]:
    """The signal in a section or cube, rebuilt where `missing`, and the choices made."""
    data = np.where(missing, np.float32(0), data)
    live = ~muted(data)
    if live.any(axis=-1).sum() < FEWEST_TRACES or data.shape[-1] < 8:
        return data, Choices()
    # A dead trace would drag its neighbours down, so it is filled too.
    missing = missing | ~live.any(axis=-1, keepdims=True)
    is_recorded = live & ~missing
    top, period = _band(data, live)
    gain = rough_level(data, live, period)
    # With no gain, the strongest traces hide the top of the band.
    top = min(given.top or max(top, _band(data / gain, live)[0]), 0.5)
    tlag = given.tlag or round(_PERIODS[data.ndim] * period)
    grid = _Resampling(data.shape[-1], top)
    coarse, live, missing = grid.down(data / gain), grid.nearest(live), grid.nearest(missing)
    dropped = _energy(data - grid.up(coarse) * gain)
    if missing.any():
        coarse = gaps.fill(coarse, missing)
    noise = estimate_noise(coarse, live)
    kept = _energy((noise.level * live * grid.nearest(gain))[..., grid.inside]) / grid.ratio
    level = math.sqrt((kept + dropped) / max(live[..., grid.inside].sum() / grid.ratio, 1))
    scale = noise.level * np.float32(given.level / level if given.level and level else 1)
    scale = np.maximum(scale, 1e-4 * _envelope(coarse) + 1e-12)
    colour = np.sqrt(np.interp(np.fft.rfftfreq(grid.size), noise.frequencies, noise.spectrum))
    window = given.window or _WINDOW[data.ndim]
    coarse_lag = max(round(tlag * grid.ratio), 1)
    if given.tlag is None:
        coarse_lag = int(np.clip(coarse_lag, *_LAG_RANGE[data.ndim]))
        tlag = round(coarse_lag / grid.ratio)
    lags = patches.fit_lags(coarse.shape, window, coarse_lag)

    def whitened(values: Array) -> Array:
        return _filtered(values / scale, 1 / colour, grid.size)

    white = whitened(coarse)
    estimate = patches.refine(white, patches.shrink(white, lags), lags)
    for _ in range(round(_GAP_ROUNDS * min(1, 4 * missing.mean()))):
        white = whitened(np.where(missing, _filtered(estimate, colour, grid.size) * scale, coarse))
        estimate = patches.refine(white, patches.shrink(white, lags), lags)
    signal = grid.up(_filtered(estimate, colour, grid.size) * scale) * gain
    signal = np.where(is_recorded, spare_quiet(data, signal * is_recorded, 3 * period), signal)
    most = (data.shape[-1] + 1) // 2
    return signal, Choices(max(lags[:-1]), min(tlag, most), top, given.level or level)


def _band(data: Array, live: Array) -> tuple[float, float]:
    """The top of the band in cycles a sample, and the signal's mean period in samples."""
    frequencies, power = signal_spectrum(data, live)
    if not power[1:].any():
        return 0.5, 8.0
    edge = frequencies[np.searchsorted(np.cumsum(power), 0.9999 * power.sum())]
    mean = float(frequencies @ power / power.sum())
    return float(_BAND_MARGIN * (edge + frequencies[1])), 1 / max(mean, float(frequencies[1]))


def _energy(values: Array) -> float:
    return float(np.square(values).sum(dtype=float))


def _envelope(values: Array) -> Array:
    return np.sqrt(smooth(np.square(values).mean(tuple(range(values.ndim - 1))), 32) + TINY)


def _filtered(values: Array, gain: Array, size: int, new_size: int | None = None) -> Array:
    """Circular filtering along time, and resampling if `new_size` differs."""
    new_size = new_size or size
    traces = values.reshape(-1, values.shape[-1])
    out = np.empty((len(traces), new_size), np.float32)
    factor = (gain * math.sqrt(new_size / size)).astype(np.float32)

    def work(span: slice) -> None:
        spectra = np.fft.rfft(traces[span], size, norm="ortho")[:, : len(factor)]
        out[span] = np.fft.irfft(spectra * factor, new_size, norm="ortho")

    parallel_map(work, spans(len(traces), 256))
    return out.reshape(*values.shape[:-1], new_size)


class _Resampling:
    """To a time axis that just holds the band, mirrored at both ends so that they do not ring."""

    def __init__(self, length: int, top: float) -> None:
        top = max(top, min(16 / length, 0.5))
        self._length, self._before = length, min(math.ceil(3 / top), length - 1)
        self._fine = fast_length(length + 2 * self._before)
        self.size = min(fast_length(math.ceil(2 * top * self._fine)), self._fine)
        self.ratio = self.size / self._fine
        start = round(self._before * self.ratio)
        self.inside = slice(start, start + round(length * self.ratio))
        bins = np.arange(self.size // 2 + 1)
        self._gain = ramp(10 * (1 - bins / bins[-1])) if self.ratio < 1 else np.ones(len(bins))

    def _padded(self, values: Array) -> Array:
        after = self._fine - self._length - self._before
        return np.pad(values, [(0, 0)] * (values.ndim - 1) + [(self._before, after)], "reflect")

    def down(self, values: Array) -> Array:
        return _filtered(self._padded(values), self._gain, self._fine, self.size)

    def nearest(self, flags: Array) -> Array:
        return self._padded(flags)[..., (np.arange(self.size) / self.ratio).round().astype(int)]

    def up(self, values: Array) -> Array:
        fine = _filtered(values, np.ones(self.size // 2 + 1), self.size, self._fine)
        return fine[..., self._before : self._before + self._length]
