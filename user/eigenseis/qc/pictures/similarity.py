"""Local similarity, which shows where a filter took signal along with the noise."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import smooth
from eigenseis.methods.traces.period import dominant_period


def local_similarity(output: Array, removed: Array) -> Array:
    """Return the size of two panels' correlation under a moving triangle, from 0 to 1.

    The measure of Fomel (2007), with plain smoothing in place of shaping regularisation.
    """
    peak = max(np.abs(output).max(), np.abs(removed).max()) or 1.0
    output, removed = output / peak, removed / peak
    radius = round(3 * dominant_period((output + removed).astype(np.float32)))

    def blurred(values: Array) -> Array:
        return smooth(smooth(values, radius), 6, 0)

    first, second = blurred(np.square(output)), blurred(np.square(removed))
    # Where one of the two is next to nothing, their likeness does no harm.
    floor = 0.01 * smooth((first + second).mean(axis=0), 4 * radius) + 1e-200
    return np.abs(blurred(output * removed)) / np.sqrt((first + floor) * (second + floor) + 1e-300)
