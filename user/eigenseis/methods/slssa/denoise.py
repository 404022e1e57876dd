"""Space-lagged SSA with everything from the data.

The data are a signal that is of low rank in small patches, plus random noise with a level and a
spectrum of its own. The stages:

    time_gain        even out the record's decay
    estimate_noise   the noise's level and spectrum, the signal's band, and the statics
    Whitening        keep that band, take the statics out, and make the noise white
    shrink, refine   weigh each patch's eigen-components against the noise

and the whitening and the gain are then undone.
"""

import math
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import muted, spare_quiet
from eigenseis.dsp.resampling import Resampling, filtered
from eigenseis.dsp.windows import TINY, interpolated, local_power, phasor, quantile_where, smooth
from eigenseis.methods.slssa import gaps
from eigenseis.methods.slssa.noise_model import NoiseModel, estimate_noise
from eigenseis.methods.slssa.patches import Tiling, fit_lags, refine, shrink


class Shape(NamedTuple):
    """Of the patches. All is tuned."""

    #: Traces along each axis.
    window: int
    #: The length in periods of the signal, and its limits in samples after resampling.
    periods: float
    lag_range: tuple[int, int]
    #: The band kept, against that of the clear signal. Patches find weaker signal than cells do.
    band: float
    #: The tile and the stride in time: of the first estimate, and of the second if there is one.
    passes: tuple[tuple[tuple[int, ...], int], ...]


#: By the number of axes. Tiles are narrow, since dips and statics change across the traces.
SHAPES = {
    2: Shape(12, 1.3, (9, 12), 1.1, (((20, 128), 3), ((14, 96), 2))),
    3: Shape(6, 1.2, (7, 7), 1.45, (((8, 8, 256), 3), ((6, 6, 192), 3))),
}
#: For an attribute, which needs the noise down and not the last decibel.
_QUICK_CUBE = Shape(4, 0.9, (5, 6), 1.0, (((12, 12, 192), 3),))
#: Fewer traces or samples than this cannot tell signal from noise.
FEWEST_TRACES, FEWEST_SAMPLES = 4, 8
#: Each time the period holds this many samples, the tiles and the stride grow in time. Tuned.
_FINE_PERIOD = 9
#: The gain follows the power in steps of this many samples, over three steps to each side.
_GAIN_STEP = 12
#: Noise this far below the gained traces is left. Whitening it in single precision adds more.
_NO_NOISE = 1e-3
#: Of noise alone, up to this share of the power is left, in a mean over so many traces to each
#: side.
_CHANCE, _POOLED = 0.025, 12


class Choices(NamedTuple):
    """None leaves the choice to the data."""

    window: int | None = None
    tlag: int | None = None
    top: float | None = None  # of the band, in cycles a sample
    level: float | None = None  # the noise's RMS


def is_too_small(data: Array) -> bool:
    return int(data.any(axis=-1).sum()) < FEWEST_TRACES or data.shape[-1] < FEWEST_SAMPLES


def denoise(
    data: Array, missing: Array, given: Choices, scale: int, is_quick: bool = False
) -> tuple[Array, Choices]:
    """Return the signal in a gather, stack or cube, rebuilt where `missing`, and the choices made.

    Windows in time are `scale` times their usual length.
    """
    shape = _QUICK_CUBE if is_quick and data.ndim == 3 else SHAPES[data.ndim]
    data = np.where(missing, np.float32(0), data) if missing.any() else data
    if is_too_small(data):
        return data.copy(), Choices()
    # A dead trace would drag its neighbours down, so it is filled too.
    missing = np.broadcast_to(missing | ~data.any(axis=-1, keepdims=True), data.shape)
    is_recorded = ~muted(data) & ~missing
    gain = time_gain(data, is_recorded, scale)
    gained = data / gain
    noise = estimate_noise(gained, is_recorded, scale)
    power = np.square(noise.level * gain).mean(dtype=float, where=is_recorded)
    level = given.level or math.sqrt(power)
    noise.level[...] *= level / math.sqrt(power + TINY)
    is_clean = noise.level.mean() < _NO_NOISE * np.median(gained.std(axis=-1))
    if is_clean and not (given.top or missing.any()):
        return data.copy(), Choices()
    top, period = min(given.top or shape.band * noise.band_top(), 0.5), noise.period()
    grid = Resampling(data.shape[-1], top)
    lags = _lags(shape, (*data.shape[:-1], grid.size), given, period, grid.ratio)
    coarse = grid.down(gained)
    whitening = Whitening(noise, grid, coarse)
    del noise, gained
    tilings = _tilings(shape, lags, period * grid.ratio)
    signal = grid.up(_estimate(coarse, grid.nearest(missing), whitening, tilings))
    # Line by line, which bounds the memory of a cube.
    for line in np.ndindex(data.shape[:-2]):
        signal[line] = _above_chance(data[line] / gain, signal[line], period)
    signal = spare_quiet(data, signal * gain, 3 * period, is_recorded)
    tlag = min(given.tlag or round(lags[-1] / grid.ratio), (data.shape[-1] + 1) // 2)
    return signal, Choices(max(lags[:-1]), tlag, top, level)


def _above_chance(data: Array, signal: Array, period: float) -> Array:
    """Return the signal where it is more than noise alone would leave, and else the data, as weak.

    What the patches leave of noise is made of plane waves, and AGC would show those as events.
    """
    kept, total = (smooth(local_power(each, 4 * period), _POOLED, -2) for each in (signal, data))
    share = np.minimum(kept / (total + TINY), 1)
    is_signal = np.clip(share / _CHANCE - 1, 0, 1)
    return is_signal * signal + (1 - is_signal) * np.sqrt(share) * data


def time_gain(data: Array, is_recorded: Array, scale: int = 1) -> Array:
    """Return the RMS difference between neighbours on the quieter traces, at each time."""
    length = data.shape[-1]
    thin = slice(None, None, max(1, data[..., 0].size // 512))
    traces, known = data.reshape(-1, length), is_recorded.reshape(-1, length)
    is_pair = known[1:][thin] & known[:-1][thin]
    starts = np.arange(0, length, min(scale * _GAIN_STEP, length // 4))

    def local_mean(values: Array, is_counted: Array) -> Array:
        total, count = (
            smooth(np.add.reduceat(part, starts, axis=-1, dtype="f"), 3)
            for part in (values * is_counted, is_counted)
        )
        return quantile_where(total / (count + TINY), count > 0, 0.4)[0]

    power = local_mean(np.square(traces[thin]), known[thin])
    power = local_mean(np.square(traces[1:][thin] - traces[:-1][thin]), is_pair) + 1e-3 * power
    is_known = power > 0
    if not is_known.any():
        return np.ones(length, "f")
    logs = np.log(power[is_known] + 1e-10 * power.max())
    return np.exp(interpolated(logs, starts[is_known] + starts[1] / 2, length) / 2)


def _lags(
    usual: Shape, sizes: tuple[int, ...], given: Choices, period: float, ratio: float
) -> list[int]:
    tlag = int(np.clip(round(usual.periods * period * ratio), *usual.lag_range))
    tlag = max(round(given.tlag * ratio), 1) if given.tlag else tlag
    return fit_lags(sizes, given.window or usual.window, tlag)


def _tilings(shape: Shape, lags: list[int], period: float) -> list[Tiling]:
    """Return the tiling of each pass. Tiles and strides grow in time with a long period."""
    longer = int(np.clip(period // _FINE_PERIOD + 1, 1, 3))
    return [
        Tiling(lags, [*across, longer * along], min(longer * stride, max(lags[-1] // 2, 1)))
        for (*across, along), stride in shape.passes
    ]


class Whitening:
    """On the shorter time axis: to data with no statics, under white noise of unit variance."""

    def __init__(self, noise: NoiseModel, grid: Resampling, coarse: Array) -> None:
        power = np.square(coarse).reshape(-1, grid.size).mean(axis=0)
        # Single precision cannot hold a signal more than 80 dB above the noise.
        least = 1e-4 * np.sqrt(local_power(np.sqrt(power), 32)) + 1e-12
        self._size, self._level = grid.size, np.maximum(grid.nearest(noise.level), least)
        colour = np.interp(grid.frequencies, noise.frequencies(), noise.spectrum) * grid.ratio
        # Nyquist has no phase to shift.
        omega = np.where(grid.frequencies < grid.ratio / 2, 2 * np.pi * grid.frequencies, 0)
        self._response = phasor(noise.statics[:, None] * omega) / np.sqrt(colour)

    def apply(self, values: Array) -> Array:
        return filtered(values / self._level, self._response, self._size)

    def undo(self, values: Array) -> Array:
        return filtered(values, 1 / self._response, self._size) * self._level


def _estimate(coarse: Array, missing: Array, whitening: Whitening, tilings: list[Tiling]) -> Array:
    first, *later = tilings
    white = whitening.apply(gaps.fill(coarse, missing) if missing.any() else coarse)
    estimate = shrink(white, first)
    for tiling in later:
        estimate = refine(white, estimate, tiling)
    return whitening.undo(estimate)
