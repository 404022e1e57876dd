"""Bursts and bad traces: what one trace holds far more of than its neighbours.

With P[x, t] the local power, and arrays of (..., trace, time), a sample is erratic where

    P[x, t] > ratio * max(median P[x - 3 : x, t], median P[x + 1 : x + 4, t])

Each test pairs a length in time, over which P is averaged, with its ratio: the shorter the stretch,
the more its power scatters, and the higher the ratio must be.
"""

from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import muted, spare_quiet
from eigenseis.dsp.windows import TINY, moving_quantile, smooth
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period

#: Traces whose median a residual is judged by.
_NEIGHBOURS = 11
#: A radius in time, and the ratio of local power to the neighbours' that marks a trace there.
_TESTS = ((3, 12.0), (12, 5.0), (80, 2.5))
#: Raw data are judged in steps of this many samples, by these ratios of power. All are tuned.
_STEP = 4
#: A burst stands out from its own trace too: a radius in steps, and the ratio.
_BURSTS = ((1, 20.0), (4, 12.0))
#: A trace is wild if its power, over this radius in steps, is mostly above this ratio.
_STRETCH, _WILD_TRACE = 24, 6.0
#: What is 20 dB below the gather at its time harms nothing, however it stands out.
_HARMLESS = 0.01
#: A burst is judged against this many times this quantile of its own trace nearby.
_OWN_TIMES, _OWN_QUANTILE = 2, 0.3
#: A burst's flanks go with it as far as they have this ratio.
_FLANK = 3
#: An event moves by at most this many steps from one trace to the next but two.
_SLACK = 6
#: First breaks and their flanks last this many periods.
_RINGING = 5
#: A trace and three on each side.
_FEWEST_TRACES = 7
#: Beside the source: this loud among the traces, and fading by this ratio of power a third.
_LOUDEST_SHARE, _FADING = 0.1, 6


def _is_beside_source(data: Array) -> Array:
    """Return which traces lie beside the source, where the shot is far louder than on the
    neighbours and rings for long.
    """
    third = max(data.shape[-1] // 3, 1)
    parts = data[..., :third], data[..., third:-third], data[..., -third:]
    early, middle, late = (np.square(part).sum(axis=-1) for part in parts)
    around = moving_quantile(early, 3, 0.5, -1)
    loudest = np.quantile(around, 1 - _LOUDEST_SHARE, axis=-1, keepdims=True)
    # A burst on a stack fades too, but its neighbours do not.
    fades = around > _FADING**2 * moving_quantile(late, 3, 0.5, -1)
    # On a long record it has died away by the middle, and is still far louder than its neighbours.
    rings = middle > _FADING * np.minimum(late, moving_quantile(middle, 3, 0.5, -1))
    return (around >= loudest) & fades & (early > _FADING**2 * late) & rings


def find_glaring(data: Array, live: Array, scale: int = 1) -> Array:
    """Return where a trace is far stronger than those on both its sides, at about that time.

    It needs no estimate of the signal. A steep first break passes, since it lies on one side too.
    """
    length, is_dead = data.shape[-1], ~live.any(axis=-1, keepdims=True)
    if data.shape[-2] < _FEWEST_TRACES:
        return np.zeros(data.shape, bool)
    step = _STEP * scale
    power = np.add.reduceat(np.square(data), np.arange(0, length, step), axis=-1)

    def beside(local: Array) -> Array:
        if is_dead.any():
            local = np.where(is_dead, moving_quantile(local, 5, 1.0, -2), local)
        return _louder_side(local)

    stretches = smooth(power, _STRETCH)
    usual = beside(stretches)
    floor = _HARMLESS * np.median(usual, axis=-2, keepdims=True) + TINY
    is_wild = np.median(stretches / (usual + floor), axis=-1, keepdims=True) > _WILD_TRACE
    glaring, own = is_wild, _own_level(power)
    for radius, ratio in _BURSTS:
        local = smooth(power, radius)
        around = np.maximum(beside(_widened(local, _SLACK)), own)
        glaring = glaring | (local > ratio * (around + floor))
    # On the trace at the source, the shot is a burst.
    glaring = glaring & ~_is_beside_source(data)[..., None]
    if glaring.any():
        is_loud = smooth(power, 2) > _FLANK * beside(smooth(power, _STEP))
        glaring |= _widened(glaring, _STRETCH // 2) & is_loud
    glaring = glaring.repeat(step, axis=-1)[..., :length] & live
    if data.ndim == 2 and glaring.any():
        glaring &= is_wild | ~_in_first_breaks(data)
    return glaring


def _in_first_breaks(gather: Array) -> Array:
    """Return where a first break rings that is on time, which may be far louder than the next."""
    period, times = dominant_period(gather), np.arange(gather.shape[1])
    picks = first_breaks(gather, period)
    # On time is between the neighbours' picks, or in line with them at an end of the spread.
    known = np.pad(np.minimum(picks, len(times)), 1)
    known[[0, -1]] = 3 * known[[2, -3]] - 2 * known[[3, -4]]
    is_on_time = np.abs(picks - (known[2:] + known[:-2]) / 2) < period
    since = times - np.where(is_on_time, picks, np.inf)[:, None]
    return (since > -_RINGING * period) & (since < _RINGING * period)


def _own_level(power: Array) -> Array:
    """Return the power that each trace has around each time, whatever bursts lie there."""
    quiet = moving_quantile(smooth(power, 2)[..., ::_STEP], _STRETCH // 2 + 1, _OWN_QUANTILE, -1)
    return _OWN_TIMES * quiet.repeat(_STEP, axis=-1)[..., : power.shape[-1]]


def _widened(values: Array, radius: int) -> Array:
    """Return the greatest value within `radius` along time."""
    out = values.copy()
    for shift in range(1, radius + 1):
        np.maximum(out[..., shift:], values[..., :-shift], out=out[..., shift:])
        np.maximum(out[..., :-shift], values[..., shift:], out=out[..., :-shift])
    return out


def _louder_side(power: Array) -> Array:
    """Return the greater of the medians of the three traces before, and of the three after."""
    padded = np.pad(power, [(0, 0)] * (power.ndim - 2) + [(3, 3), (0, 0)], "reflect")
    first, second, third = padded[..., :-2, :], padded[..., 1:-1, :], padded[..., 2:, :]
    low, high = np.minimum(first, second), np.maximum(first, second)
    medians = np.maximum(low, np.minimum(high, third))
    return np.maximum(medians[..., :-4, :], medians[..., 4:, :])


def find_erratic(residual: Array, live: Array, scale: int = 1) -> Array:
    """Return where a trace holds far more than the median of its neighbours at that time."""
    power = np.square(residual)
    erratic = np.zeros(power.shape, bool)
    floor = 1e-3 * float(np.mean(power))
    for usual_radius, ratio in _TESTS:
        radius = scale * usual_radius
        local = smooth(power * ~erratic, radius)
        # Dead neighbours must not pull the median down, so they echo the loudest trace near them.
        usual = smooth(power, max(radius, 12)) / (smooth(live.astype("f"), max(radius, 12)) + 1e-3)
        usual = np.where(live, usual, moving_quantile(usual, 5, 1.0, -2))
        erratic |= local > ratio * moving_quantile(usual, _NEIGHBOURS, 0.5, -2) + floor
    return (smooth(erratic.astype(np.float32), 2) > 0) & live


def around_erratic(
    data: Array,
    missing: Array,
    estimate: Callable[[Array], Array],
    is_thorough: bool,
    scale: int = 1,
) -> tuple[Array, Array]:
    """Return `estimate(missing)` with bursts and bad traces counted as missing, and where those
    are.

    To be thorough, they are sought in what a first estimate leaves, which finds weaker ones.
    """
    live = ~muted(data) & ~missing
    if is_thorough:
        result = np.zeros_like(data)
        for _ in range(2):
            erratic = find_erratic((data - result) * live, live, scale)
            result = estimate(missing | erratic)
    else:
        erratic = find_glaring(data * live if missing.any() else data, live, scale)
        result = estimate(missing | erratic)
    # Ahead of the first breaks, what is rebuilt from a loud shot can be far louder than the burst.
    if erratic.any():
        result = spare_quiet(data, result, _STEP * scale * _SLACK, erratic)
    return result, erratic
