"""Noisy channels: noise that belongs to a receiver, and is as loud at all times.

In each cell of the Gabor transform, d = s + n. The noise n is white across the traces, with a power
N(trace, frequency) that is 0 on a good channel. The signal s is an AR(1) process across the traces
along the local dip, plus a rough part that is white, with the power of the good channels nearby.
The mean of n given d is then subtracted. So a noisy trace keeps the times and bands in which the
signal outweighs its noise, and gets the rest from its neighbours.

On the `suspects`, N is a lower quantile over time, or the power before the first breaks. It counts
only as far as neither neighbour predicts it, so that a loud geophone is not noisy.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import Gabor
from eigenseis.dsp.statics import Delays, find_delays
from eigenseis.dsp.windows import (
    TINY,
    blurred,
    interpolated,
    moving_quantile,
    power_of,
    quantile_where,
    smooth,
)
from eigenseis.linalg.markov import Process, posterior_of_second
from eigenseis.methods.slssa.erratic import find_glaring
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.methods.traces.suspects import OPENING, Suspects

#: Fewer traces have too few good ones to judge by.
_FEWEST_TRACES = 8
#: The quantile over time, and the mean of smoothed noise over that quantile of it.
_QUIET, _MEAN_OVER_QUIET = 0.25, 1.8
#: On a noisy channel, at least this share of the power is its own. It is the mean over so
#: many traces to each side. Tuned.
_OWN_SHARE, _POOLED = 0.75, 4
#: A trace is drowned from this many times the energy of those around it.
_DROWNED = 12
#: The signal's AR(1) coefficient, and the share of it that is each trace's own. Tuned.
_COEFFICIENT, _ROUGH = 0.96, 0.15


def without_channel_noise(health: TraceHealth) -> tuple[Array, Array]:
    """Return a gather or a cube less that noise, and whether each trace had any."""
    if health.samples.ndim == 2:
        return _of_line(health, slice(None))
    lines, is_noisy = zip(*(_of_line(health, at) for at in range(len(health.samples))), strict=True)
    return np.stack(lines) if np.any(is_noisy) else health.samples, np.array(is_noisy)


def _of_line(health: TraceHealth, line: int | slice) -> tuple[Array, Array]:
    data, is_recorded, scale = health.samples[line], health.is_recorded[line], health.time_scale
    is_noisy = np.zeros(len(data), bool)
    rows = np.flatnonzero(health.is_live[line] & is_recorded.any(axis=1))
    suspects = Suspects(*(each[rows] for each in health.suspects(line)))
    if len(rows) < _FEWEST_TRACES or not np.any(suspects):
        return data, is_noisy
    gabor = Gabor(data.shape[1], health.frame)
    cells = gabor.forward(data[rows])
    is_inside = (gabor.centres >= 0) & (gabor.centres < data.shape[1])
    is_whole = is_recorded[rows][:, gabor.centres.clip(0, data.shape[1] - 1)] & is_inside
    own, delays = own_power(cells, is_whole[..., None])
    noise = channel_noise(power_of(cells), own, is_whole[..., None], suspects)
    is_noisy[rows] = noise.any(axis=(1, 2))
    if not 0 < is_noisy.sum() <= len(rows) // 2:
        return data, np.zeros_like(is_noisy)
    out = data.copy()
    out[is_noisy] -= gabor.inverse(_posterior_noise(cells, noise, delays)[is_noisy[rows]])
    # A trace that is drowned at all times, between good ones, is better rebuilt as a wild one.
    before, after = (np.square(each).sum(axis=1) for each in (data, out))
    is_drowned = is_noisy & (before > _DROWNED * moving_quantile(after, 5, 0.5, 0))
    if is_drowned.any():
        restored = np.where(is_drowned[:, None], data, out)
        is_lone = np.convolve(is_noisy, np.ones(5), "same") <= 2
        is_wild = is_drowned & is_lone & find_glaring(restored, is_recorded, scale).all(axis=1)
        out[is_wild], is_noisy[is_wild] = data[is_wild], False
    return out * is_recorded, is_noisy


def channel_noise(power: Array, own: Array, is_whole: Array, suspects: Suspects) -> Array:
    """Return the noise N, shaped like the (trace, frame, bin) cells.

    `is_whole` marks the recorded frames.
    """

    def steady(power: Array) -> Array:
        smoothed = smooth(smooth(power, 1, 1), 1)
        return _MEAN_OVER_QUIET * quantile_where(smoothed, is_whole, _QUIET, 1)

    always = _if_its_own(steady(power), steady(own), suspects.always)
    return np.maximum(always, _opening_noise(power, own, is_whole, suspects.at_first))


def _if_its_own(power: Array, own: Array, is_suspect: Array) -> Array:
    """Return the (trace, 1, bin) noise of those suspects whose power is mostly their own.

    A loud geophone's is not.
    """
    noise = np.minimum(power, own)
    shares = noise.sum(axis=(1, 2)) / (power.sum(axis=(1, 2)) + TINY)
    # Shares scatter, and a stretch must be mended whole, so nearby suspects are judged as one.
    is_noisy = is_suspect & (smooth((shares - _OWN_SHARE) * is_suspect, _POOLED) > 0)
    return noise * is_noisy[:, None, None]


def own_power(cells: Array, is_whole: Array) -> tuple[Array, Delays]:
    """Return 2 |d[x] - d[x +- 1]|^2 along the dip, for the closer neighbour, and the delays."""
    total = power_of(cells).sum(axis=-1, keepdims=True)
    level = quantile_where(total, is_whole, _QUIET, 1) + 1e-9 * total.mean() + TINY
    evened = cells / np.sqrt(level)
    delays = find_delays(evened)
    misfit = power_of(evened[1:] - delays.shifts(cells) * evened[:-1])
    before, after = np.concatenate([misfit[:1], misfit]), np.concatenate([misfit, misfit[-1:]])
    return 2 * level * np.minimum(before, after), delays


def _opening_noise(power: Array, own: Array, is_whole: Array, is_suspect: Array) -> Array:
    """Return N from the time before the first breaks, for as long as the trace bears it out."""
    first = int(is_whole.any(axis=(0, 2)).argmax()) + 1
    opening = np.s_[:, first : first + max(int(OPENING * (own.shape[1] - first)), 4)]
    total, part = (smooth(each[opening].mean(axis=1, keepdims=True), 1) for each in (power, own))
    noise = _if_its_own(total, part, is_suspect)
    # So few frames scatter, and the channels of a stretch are alike.
    noise = np.maximum(noise, smooth(noise, 2, 0) * noise.any(axis=-1, keepdims=True))
    present = smooth(np.minimum(power, own).sum(axis=-1, keepdims=True), 2, 1)
    return noise * np.minimum(2 * present / (noise.sum(axis=-1, keepdims=True) + TINY), 1)


def _posterior_noise(cells: Array, noise: Array, delays: Delays) -> Array:
    """Return the mean of n given d.

    Both n and the signal's rough part are white, and share their sum.
    """
    is_good = ~np.asarray(noise.any(axis=(1, 2)))
    good, power = np.flatnonzero(is_good), power_of(cells)
    nearby = interpolated(blurred(power[good], 2), good, len(cells), 0) + 1e-9 * power.mean() + TINY
    signal = np.where(is_good[:, None, None], blurred(power, 1) + 1e-3 * nearby, nearby)
    shifts = _bridged(delays, is_good).shifts(cells)
    smooth_part = Process((1 - _ROUGH) * signal, _COEFFICIENT * shifts)
    white = Process(noise + _ROUGH * signal, np.zeros_like(shifts))
    return posterior_of_second(cells, smooth_part, white).mean * (noise / white.power)


def _bridged(delays: Delays, is_good: Array) -> Delays:
    """Return the delays with the noisy traces bridged.

    Noisy traces would give dips and statics at random, so they get the dips of both sides.
    """
    is_pair = is_good[1:] & is_good[:-1]
    pairs = np.flatnonzero(is_pair)
    if not len(pairs):
        return delays
    return Delays(
        interpolated(delays.dips[pairs], pairs, len(is_pair), 0), delays.steps * is_pair[:, None]
    )
