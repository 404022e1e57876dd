"""Picking first breaks."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import TINY


def first_breaks(traces: Array) -> Array:
    """Return the sample at which each trace's variance rises before its peak, by Akaike's
    criterion.
    """
    is_live = ~muted(traces)
    power = np.square(np.diff(traces, prepend=traces[:, :1]), dtype=float) * is_live
    length = power.shape[1]
    energy, count = np.cumsum(power, axis=1), np.cumsum(is_live, axis=1)
    end = np.minimum(power.argmax(axis=1) + length // 50 + 2, length - 1)[:, None]
    total, whole = np.take_along_axis(energy, end, 1), np.take_along_axis(count, end, 1)
    floor = 1e-4 * total / np.maximum(whole, 1) + TINY
    before = energy / np.maximum(count, 1) + floor
    after = np.maximum(total - energy, 0) / np.maximum(whole - count, 1) + floor
    cost = count * np.log(before) + (whole - count) * np.log(after)
    return np.where((count < whole) & (before < after), cost, np.inf).argmin(axis=1)
