"""The level and spectrum of random noise, from local frequency-wavenumber spectra.

Reflections fill few wavenumbers of a small tile and random noise fills all, so the floor over
wavenumber is the noise. It is modelled as a level that varies in space and time, times a spectrum.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.tiles import taper, tile_starts
from eigenseis.dsp.windows import TINY, local_power, moving_quantile, smooth, stretch
from eigenseis.threads import parallel_map

#: A cell holds signal if its neighbourhood's power is this many times the noise's.
_SIGNAL_RATIO = 2.0
#: What leaving those cells out does to the mean of pure noise.
_CLIPPING_BIAS = 0.88
#: Whitening stops at this share of the noise's strongest frequency.
_SPECTRUM_FLOOR = 1e-3
#: A trace counts with at most this many times its neighbours' median power. Less would leave
#: noise whose level differs from trace to trace.
_STRONGEST_TRACE = 4


class LocalSpectra(NamedTuple):
    power: Array  # (*tiles, *wavenumbers, frequency), per live sample
    live: Array  # (*tiles): the share of each tile that is not muted
    centres: list[Array]
    length: int


class NoiseModel(NamedTuple):
    level: Array  # the RMS at each sample
    frequencies: Array  # cycles a sample
    spectrum: Array  # power, with mean 1


def local_spectra(data: Array, live: Array, length: int) -> LocalSpectra:
    across = (32,) if data.ndim == 2 else (16, 16)
    sizes = tuple(min(size, most) for size, most in zip((*across, length), data.shape, strict=True))
    starts = [tile_starts(most, size) for most, size in zip(data.shape, sizes, strict=True)]
    if data.ndim == 3:
        # A cube has cells to spare, so its tiles need not overlap across.
        starts[:2] = [np.unique(np.append(axis[::2], axis[-1])) for axis in starts[:2]]
    window = taper(sizes)
    axes = tuple(range(-data.ndim, 0))

    def row(start: int) -> tuple[Array, Array]:
        pick: Any = (start, *np.ix_(*starts[1:]))
        share = (sliding_window_view(live, sizes)[pick] * window**2).mean(axes, keepdims=True)
        tiles = sliding_window_view(data, sizes)[pick] * window
        power = np.abs(np.fft.rfftn(tiles, axes=axes, norm="ortho")).astype(np.float32) ** 2
        return power / (share + TINY), share.reshape(share.shape[: -data.ndim]) / (window**2).mean()

    power, share = (np.stack(part) for part in zip(*parallel_map(row, starts[0]), strict=True))
    centres = [axis + (size - 1) / 2 for axis, size in zip(starts, sizes, strict=True)]
    return LocalSpectra(power, share, centres, sizes[-1])


def signal_spectrum(data: Array, live: Array) -> tuple[Array, Array]:
    """Frequencies in cycles a sample, and the power at each that stands clear of the noise."""
    spectra = local_spectra(data, live, 512)
    power = spectra.power.reshape(spectra.live.size, -1, spectra.power.shape[-1])
    floor = smooth(np.quantile(power, 0.3, axis=1, keepdims=True) / -math.log(0.7), 4)
    # Each tile counts alike, so that the weak, late part of an ungained record has its say.
    weights = spectra.live.reshape(-1) / (power.mean(axis=(1, 2)) + TINY)
    clear = (power * (power > 15 * floor)).sum(axis=1)
    return np.fft.rfftfreq(spectra.length), weights @ clear


def rough_level(data: Array, live: Array, period: float) -> Array:
    """A smooth gain that evens out an ungained record, from the differences between traces."""
    step = max(1, min(round(period), data.shape[-1] // 4))
    starts = np.arange(0, data.shape[-1], step)

    def local_mean(values: Array, weights: Array) -> Array:
        total, count = (
            smooth(np.add.reduceat(part, starts, axis=-1, dtype=np.float32), 3)
            for part in (values * weights, weights)
        )
        return np.where(count > 0, total / (count + TINY), np.nan)

    around = tuple(range(data.ndim - 1))
    power = np.nan_to_num(local_mean(np.square(data), live)).mean(around)
    floor = 1e-3 * smooth(power, 8) + 1e-14 * power.max()
    rough = local_mean(np.square(np.diff(data, axis=-2)), live[..., 1:, :] & live[..., :-1, :])
    is_known = ~np.isnan(rough)
    if not is_known.any():
        return np.ones_like(data)
    field = moving_quantile(_filled(np.log(rough + floor)[is_known], is_known), 9, 0.5, -2)
    for axis in around:
        field = smooth(field, 8, axis)
    field = stretch(field, np.arange(field.shape[-2]) + 0.5, data.shape[-2], -2)
    return np.exp(stretch(field, starts + step / 2, data.shape[-1]) / 2)


def estimate_noise(data: Array, live: Array) -> NoiseModel:
    spectra = local_spectra(_calmed(data, live), live, 32)
    tiles, cells = spectra.live.shape, spectra.power.shape[data.ndim :]
    power = spectra.power.reshape(-1, *cells)
    usable = spectra.live.reshape(-1) >= 0.5 * spectra.live.max()
    power = power[usable]
    flat = power.reshape(len(power), -1, cells[-1])
    floor = np.quantile(flat, 0.3, axis=1) / -math.log(0.7) + TINY
    spectrum = _floored(np.median(floor / floor.mean(axis=1, keepdims=True), axis=0))
    level = np.median(floor / spectrum, axis=1)
    around = power
    for axis in range(1, power.ndim):
        around = smooth(around, 1, axis)
    around = around.reshape(flat.shape)
    for _ in range(3):
        model = level[:, None, None] * spectrum + TINY
        is_noise = around < _SIGNAL_RATIO * model
        ratio, count = (flat / model * is_noise).sum(axis=1) / _CLIPPING_BIAS, is_noise.sum(axis=1)
        change = (ratio.sum(axis=0) + 1) / (count.sum(axis=0) + 1)
        level = level * ((ratio / change).sum(axis=1) + 1) / (count.sum(axis=1) + 1)
        spectrum = _floored(spectrum * change)
    field = _blurred(_filled(np.log(level * spectrum.mean() + TINY), usable.reshape(tiles)), 1)
    for axis, centres in enumerate(spectra.centres):
        field = stretch(field, centres, data.shape[axis], axis)
    return NoiseModel(
        np.exp(field / 2), np.fft.rfftfreq(spectra.length), spectrum / spectrum.mean()
    )


def _calmed(data: Array, live: Array) -> Array:
    """One strong trace fills all wavenumbers too, and would pass for noise in its whole tile."""
    power = local_power(data, 16) + np.float32(TINY)
    usual = moving_quantile(np.where(live, power, np.inf)[..., ::8], 21, 0.5, -2)
    most = _STRONGEST_TRACE * usual.repeat(8, axis=-1)[..., : data.shape[-1]]
    return data * np.sqrt(np.minimum(most, power) / power)


def _floored(spectrum: Array) -> Array:
    return np.maximum(spectrum, _SPECTRUM_FLOOR * spectrum.max() + TINY).astype(np.float32)


def _filled(values: Array, usable: Array) -> Array:
    """A field with these values where it is `usable`, and a mean of the nearest elsewhere."""
    field = np.full(usable.shape, np.median(values), np.float32)
    field[usable] = values
    for radius in (64, 8, 2) if not usable.all() else ():
        weights = usable + np.float32(1e-4)
        field = np.where(
            usable, field, _blurred(field * weights, radius) / _blurred(weights, radius)
        )
    return field


def _blurred(field: Array, radius: int) -> Array:
    for axis in range(field.ndim):
        field = smooth(field, radius, axis)
    return field
