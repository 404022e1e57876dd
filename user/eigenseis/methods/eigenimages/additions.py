"""The defaults' additions: weights against noise, and a normalised, centred magnitude."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, smooth, window_starts
from eigenseis.methods.traces.period import dominant_period

#: Noise alone makes a first eigenvalue of about this many times the mean of the others.
_NOISE_EDGE = 1.9


def shrinkage(values: Array, rank: int) -> Array:
    """Return weights for the kept eigenimages, with the noise judged from the dropped ones.

    The square spares strong events.
    """
    noise = values[..., rank:].mean(axis=-1, keepdims=True)
    return np.maximum(1 - np.square(_NOISE_EDGE * noise / (values[..., :rank] + TINY)), 0)


def normalised(energy: Array, data: Array) -> Array:
    """Return the energy as a share of the trace's own, both over about two periods."""
    radius = round(1.5 * dominant_period(data))
    power = np.square(data)
    # The floor keeps the quiet between reflections from reading as a fault.
    floor = 0.05 * smooth(power, 6 * radius) + 1e-6 * power.mean(axis=-1, keepdims=True) + TINY
    return smooth(energy, radius) / (smooth(power, radius) + floor)


def centred(attribute: Array, count: int, core: slice, size: int) -> Array:
    """Return the attribute of the `core`, in which each edge trace has the value of its window's
    centre.

    Off centre, a trace differs from its window by any gradual change, and would read as a fault.
    """

    def centres(count: int) -> Array:
        arm = min(size if attribute.ndim == 2 else 3, count)
        return window_starts(count, arm) + arm // 2

    rows = np.clip(centres(count)[core] - core.start, 0, len(attribute) - 1)
    return (
        attribute[rows] if attribute.ndim == 2 else attribute[rows][:, centres(attribute.shape[1])]
    )
