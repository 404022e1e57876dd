"""The level and spectrum of random noise.

The noise's power is level(trace, time) x spectrum(frequency). Reflections continue from trace to
trace, so their second difference along the local dip, with statics taken out, is nearly nil:

    r[x] = (d[x + 1] - 2 d[x] + d[x - 1]) / sqrt(6)

has the power of the noise alone, however curved or aliased the reflections are. Signal can only
add to it. So the model is fitted to the lower envelope of r, and mostly where the noise is a large
part of the data, such as before the first breaks and outside the signal's band.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import short_spectra
from eigenseis.dsp.statics import find_delays
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import (
    TINY,
    blurred,
    hann,
    interpolated,
    power_of,
    quantile_where,
    smooth,
)
from eigenseis.threads import parallel_map

#: Samples in a frame. Tuned.
FRAME = 50
#: Iterations of the fit. More change little.
_ROUNDS = 4
#: A frame is measured if this share of it is recorded.
_WHOLE = 0.9
#: A cell holds signal if r around it has more than this many times the noise's power. Tuned.
_SIGNAL_RATIO = 2.35
#: Choosing the dip and leaving those cells out make pure noise this many times too weak.
_BIAS = 1.12
#: Traces to each side that share a level. Tuned.
_LEVEL_RADIUS = 12
#: No part of the spread has more than this many times the noise of its quiet part. Tuned.
_LOUDEST = 3
#: A trace counts as noisier from this ratio, judged by this power of the noise's share. Tuned.
_OWN_MARGIN, _OWN_EMPHASIS = 1.4, 4
#: Whitening stops at this share of the noise's strongest frequency.
_SPECTRUM_FLOOR = 1e-3
#: A frame is noise alone where r has this share of its power. Tuned.
_INCOHERENT = 0.7
#: In a hole, r on some traces is under this share of what those frames hold at the same time.
_HOLE = 0.5
#: A cell is clearly signal where the data around it has this many times the noise's power.
_CLEAR = 3
#: The band ends where the clear signal above it is this share of the noise's energy. Tuned.
_DROPPED = 0.0006
#: Of a cube, about every so-many-th line is measured, and so many to each side share a level.
_LINE_STEP, _FEWEST_LINES, _LINES_POOLED = 8, 8, 3


class NoiseModel(NamedTuple):
    level: Array  # the RMS at each sample
    spectrum: Array  # power with mean 1, from 0 to Nyquist
    #: The power that stands clear of the noise, over the noise's, on the same frequencies.
    signal: Array
    statics: Array  # of each trace in 2-D, in samples

    def frequencies(self) -> Array:
        return np.linspace(0, 0.5, len(self.spectrum))

    def band_top(self) -> float:
        """Return the top of the signal's band in cycles a sample, a bin beyond the last that
        counts.
        """
        above = np.cumsum(self.signal[::-1])[::-1] / len(self.signal)
        bins = np.count_nonzero(above > _DROPPED)
        return min(0.5 * (bins + 1) / (len(self.signal) - 1), 0.5) if bins else 0.5

    def period(self) -> float:
        """Return the signal's period, in samples."""
        mean = float(self.frequencies() @ self.signal / (self.signal.sum() + TINY))
        return 1 / max(mean, float(self.frequencies()[1])) if mean else 8.0


def estimate_noise(data: Array, is_recorded: Array, scale: int = 1) -> NoiseModel:
    """Return the noise of a gather, stack or cube whose level is about the same at all times.

    Frames are `scale` times their usual length.
    """
    if data.ndim == 2:
        return _of_line(data, is_recorded, scale)
    if len(data) > data.shape[1] and data.shape[1] < 2 * _LEVEL_RADIUS:
        model = estimate_noise(data.swapaxes(0, 1), is_recorded.swapaxes(0, 1), scale)
        return model._replace(level=model.level.swapaxes(0, 1))
    counts = is_recorded.any(axis=-1).sum(axis=1)
    full = np.flatnonzero(counts >= counts.max() / 2)
    groups = np.array_split(full, min(len(full), max(len(full) // _LINE_STEP, _FEWEST_LINES)))
    lines = np.array([group[len(group) // 2] for group in groups])
    models = parallel_map(lambda line: _of_line(data[line], is_recorded[line], scale), lines)
    levels, spectra, signals, _ = (np.array(each) for each in zip(*models, strict=True))
    level = interpolated(smooth(levels, _LINES_POOLED, 0), lines, len(data), 0)
    return NoiseModel(level, spectra.mean(axis=0), signals.mean(axis=0), np.zeros(1))


def _of_line(data: Array, is_recorded: Array, scale: int) -> NoiseModel:
    (count, length), kept = data.shape, _neighbours(np.asarray(is_recorded.any(axis=1)))
    cells, shares, centres = _frames(data[kept], is_recorded[kept], scale * FRAME)
    delays = find_delays(cells)
    power, is_whole = power_of(cells), shares > _WHOLE * shares.max()
    rough = second_difference(cells, delays.shifts(cells))
    level, spectrum = fit_lower_envelope(rough, power[1:-1], _threes(is_whole))
    spectrum = without_holes(spectrum, level, rough, power[1:-1], _threes(is_whole))
    level, spectrum = level * (_BIAS * spectrum.mean()), spectrum / spectrum.mean()
    signal = _clear_signal(power[1:-1], level, spectrum)
    level = interpolated(level, kept[1:-1], count, 0)
    level[kept] *= _trace_factors(power, level[kept], spectrum, is_whole)
    statics = delays.statics() if np.array_equal(kept, np.arange(count)) else np.zeros(1)
    return NoiseModel(interpolated(np.sqrt(level), centres, length), spectrum, signal, statics)


def _neighbours(is_live: Array) -> Array:
    """Return the traces to measure, at least three: all of them, or the live ones if few of those
    are neighbours.
    """
    is_sparse = _threes(is_live).sum() < 0.2 * is_live.sum() and is_live.sum() >= 3
    kept = np.flatnonzero(is_live) if is_sparse else np.arange(len(is_live))
    return kept[np.minimum(np.arange(max(len(kept), 3)), len(kept) - 1)]


def second_difference(cells: Array, shifts: Array) -> Array:
    """Return the power of r, on all traces but the two at the ends."""
    return power_of(cells[2:] * shifts[1:].conj() - 2 * cells[1:-1] + cells[:-2] * shifts[:-1]) / 6


def _trace_factors(power: Array, level: Array, spectrum: Array, is_whole: Array) -> Array:
    """Return how much noisier each trace is than the quiet ones around it, where the noise
    dominates.
    """
    model = level[..., None] * spectrum + TINY
    around = smooth(smooth(smooth(power, _LEVEL_RADIUS, 0), 1, 1), 1, 2) + TINY
    weights = np.minimum(model / around, 1) ** _OWN_EMPHASIS
    ratios = (weights * np.minimum(power / model, 100)).sum(axis=-1) / (weights.sum(axis=-1) + TINY)
    return np.maximum(quantile_where(ratios, is_whole, 0.4, 1) / _OWN_MARGIN, 1)


def _threes(flags: Array) -> Array:
    return flags[2:] & flags[1:-1] & flags[:-2]


def _frames(data: Array, is_recorded: Array, size: int) -> tuple[Array, Array, Array]:
    """Return (trace, frame, bin) spectra, how much of each frame is recorded, and the frames'
    centres.
    """
    size = min(size, data.shape[1] // 2 * 2)
    starts = tile_starts(data.shape[1], size)
    cells = short_spectra(data, size)
    shares = sliding_window_view(is_recorded, size, 1)[:, starts] @ np.square(hann(size))
    return cells, shares, starts + (size - 1) / 2


def fit_lower_envelope(rough: Array, power: Array, is_whole: Array) -> tuple[Array, Array]:
    """Return level[trace, frame] and spectrum[bin], from the powers of r and of the data.

    With the model m = level spectrum, each iteration multiplies first the spectrum, and then the
    level, by the weighted mean of rough / m over the other's axes. The weights are

        w = min(m / power, 1) where rough < _SIGNAL_RATIO m nearby, and else 0

    so cells count as far as noise is all that they hold. `is_whole` marks the recorded frames.
    """
    if not is_whole.any():
        return np.zeros(is_whole.shape, "f"), np.ones(rough.shape[-1], "f")
    floor, counted = np.float32(1e-12 * power.mean() + TINY), is_whole[..., None]
    rough_near, power_near = _around(rough * counted), smooth(_around(power * counted), 4, 0)
    cover = smooth(smooth(counted.astype("f"), 3, 0), 1, 1) + np.float32(1e-6)
    rough_near, power_near = rough_near / cover + floor, power_near / smooth(cover, 4, 0) + floor
    shapes = rough_near[is_whole] / rough_near[is_whole].mean(axis=-1, keepdims=True)
    spectrum = _floored(np.quantile(shapes[:: max(1, len(shapes) // 512)], 0.3, axis=0))
    level = np.sort(rough_near / spectrum)[..., 2 * len(spectrum) // 5] + floor
    for _ in range(_ROUNDS):
        level = _from_whole_cells(level, is_whole)
        model = level[..., None] * spectrum + floor
        is_noise = (rough_near < _SIGNAL_RATIO * model) + np.float32(1e-6)
        weights = np.minimum(model / power_near, 1) * is_noise * counted + TINY
        ratios = weights * np.minimum(rough / model, 20) + TINY
        change = ratios.sum(axis=(0, 1)) / weights.sum(axis=(0, 1))
        spectrum = _floored(spectrum * change)
        level = level * _pooled(ratios @ (1 / change)) / _pooled(weights.sum(axis=-1))
        quiet = quantile_where(level, is_whole, 0.25)
        level = np.where(quiet > 0, np.minimum(level, _LOUDEST * quiet), level) + floor
    spectrum = _floored(spectrum, _SPECTRUM_FLOOR)
    return _from_whole_cells(level, is_whole) * spectrum.mean(), spectrum / spectrum.mean()


def without_holes(
    spectrum: Array, level: Array, rough: Array, power: Array, is_whole: Array
) -> Array:
    """Return the spectrum, raised to that of the frames which hold nothing but noise.

    A ground-roll filter smooths the low frequencies across the traces inside its cone. Their noise
    then leaves no second difference, though what lies along the reflections is as strong as ever.
    It shows outside the cone. Scattered ground roll is incoherent too, so only quiet frames count,
    and a hole is filled no higher than the spectrum above it.
    """
    rough = blurred(rough, 3)
    above, total = np.maximum.accumulate(spectrum[::-1])[::-1], blurred(power.sum(axis=-1), 3)
    is_noise = is_whole & (rough.sum(axis=-1) > _INCOHERENT * total)
    is_noise &= total < _SIGNAL_RATIO * level * above.sum()
    frames = np.flatnonzero(is_noise.sum(axis=0) > 3)
    if not len(frames):
        return spectrum
    inside, outside = (
        quantile_where(rough[:, frames], is_counted[:, frames, None], share)[0]
        for is_counted, share in ((is_whole, 0.1), (is_noise, 0.5))
    )
    is_hole = np.quantile(inside / (outside + TINY), 0.3, axis=0) < _HOLE
    shape = np.quantile(rough[is_noise] / level[is_noise, None], 0.3, axis=0)
    return np.maximum(spectrum, is_hole * np.minimum(shape, above)).astype("f")


def _around(cells: Array) -> Array:
    return smooth(smooth(smooth(cells, 3, 0), 1, 1), 1, 2)


def _pooled(values: Array) -> Array:
    return smooth(smooth(values, _LEVEL_RADIUS, 0), 1, 1)


def _from_whole_cells(level: Array, is_whole: Array) -> Array:
    """Return a geometric mean of the whole cells nearby, or else of all whole cells."""
    logs, weights = np.log(level), is_whole + np.float32(1e-6)
    logs = np.where(is_whole, logs, logs[is_whole].mean())
    return np.exp(_pooled(logs * weights) / _pooled(weights))


def _floored(spectrum: Array, share: float = 1e-10) -> Array:
    return np.maximum(spectrum, share * spectrum.max() + TINY).astype("f")


def _clear_signal(power: Array, level: Array, spectrum: Array) -> Array:
    least = 1e-6 * power.mean() + TINY
    near = _around(power) / (level[..., None] + least)
    return np.where(near > _CLEAR * spectrum, near - spectrum, 0).mean(axis=(0, 1), dtype=float)
