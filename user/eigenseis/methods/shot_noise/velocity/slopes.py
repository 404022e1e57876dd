"""A check of the velocity against the slopes between neighbouring traces.

A few shots seldom show a hyperbola from end to end, but their local slopes are plain. A reflection
has the slope r / (v^2 t). Ground roll fits a slow v too, so only those near the first arrivals'
velocity are tried.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import frame_spectra
from eigenseis.dsp.windows import TINY, blurred, phasor, power_of
from eigenseis.methods.shot_noise.gather import HIGHEST, SPECTRUM_WINDOW, WIDE, ReceiverLine

#: The velocities tried, as shares of the one that is checked.
TRIED = np.geomspace(0.4, 1.17, 2 * WIDE)
#: A slope is credited with its likeness less this share of a flat one's, since crosstalk is flat.
#: Too much errs towards a low velocity, which only removes less. Tuned.
_FLAT_SHARE = 0.75
#: What is under this share of the record's level from then on is ambient noise. Tuned.
_AMBIENT = 0.3


def slope_likeness(line: ReceiverLine) -> tuple[Array, Array]:
    """Return the likeness of neighbours at each velocity: in all, and just behind the ray."""
    size = int(min(SPECTRUM_WINDOW * line.period, len(line.times) / 2))
    starts = np.arange(0, len(line.times), max(size // 2, 1))
    # Ground roll rules below the dominant frequency.
    bins = slice(min(int(size / line.period), size // 2 - 1), int(HIGHEST * size / line.period) + 1)
    cells = frame_spectra(np.pad(line.traces, ((0, 0), (size // 2, size))), size, starts, bins)
    omega = (2 * np.pi / size * np.arange(size // 2 + 1)[bins]).astype("f")
    power = blurred(power_of(cells[1:]) + power_of(cells[:-1])) / 2
    level = np.maximum.accumulate(np.median(power, axis=0)[::-1])[::-1]
    ambient = _AMBIENT * (level + level.mean(axis=-1, keepdims=True) / 2)
    lagged = cells[1:] * cells[:-1].conj() / (power + ambient + TINY)

    distances = line.distances[:, None]
    middles, steps = (distances[1:] + distances[:-1]) / 2, np.diff(distances, axis=0)
    flat, of_all, behind_ray = _FLAT_SHARE * np.maximum(lagged.real.sum(axis=-1), 0), [], []
    for velocity in TRIED * line.velocity:
        sines = middles / (velocity * np.maximum(line.start + starts, 1))
        delays = np.minimum(sines, 1) * steps / velocity
        along = (lagged * phasor(delays[..., None] * omega)).real.sum(axis=-1) - flat
        # Far traces tell velocities apart best.
        weights = (sines <= 1) * middles / middles.max()
        grazing = weights * sines * np.sqrt(sines)
        of_all.append((weights * along).sum())
        behind_ray.append((grazing * along).sum() / (grazing.sum() + 1))
    return np.array(of_all), np.array(behind_ray)
