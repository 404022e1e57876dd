"""Dispersion images by the phase-shift method (Park et al. 1998).

    image(f, c) = | mean over traces of D(x, f) / |D(x, f)| exp(2 pi i f r[x] / c) |

Here r is the distance from the source. A surface wave shows as a ridge at its phase velocity c.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, phasor, power_of
from eigenseis.qc.pictures.display import View

#: Pixels along frequency and along velocity, and the most traces that are used.
_FREQUENCIES, _VELOCITIES, _MOST_TRACES = 96, 120, 200


class DispersionImages(NamedTuple):
    #: (input or output, velocity, frequency), with the fastest first.
    images: Array
    top: float
    fastest: float
    unit: str
    place: str


def phase_shift_image(spectra: Array, omega: Array, distances: Array, slownesses: Array) -> Array:
    """Return the (..., slowness, bin) image, from 0 to 1, of (..., trace, bin) spectra.

    The frequencies are in radians a sample, and the slownesses in samples.
    """
    phases = (spectra / (np.abs(spectra) + TINY)).astype("F")
    delays = np.outer(slownesses, distances).astype("f")
    shifts = phasor(omega.astype("f")[:, None, None] * delays)
    images = np.abs(shifts @ phases.reshape(-1, *phases.shape[-2:]).T).T / len(distances)
    return images.reshape(*spectra.shape[:-2], *images.shape[1:])


def dispersion_images(view: View, offsets: Array, unit: str, place: str) -> DispersionImages | None:
    """Return the images of the input and the output, unless an axis says nothing."""
    distances, dt, length = np.abs(offsets), view.time.d, view.before.shape[1]
    rows = np.flatnonzero(view.before.any(axis=1))
    rows = rows[np.argsort(distances[rows], kind="stable")[:_MOST_TRACES]]
    if not dt or len(rows) < 2 or length < 16 or not np.ptp(distances[rows]):
        return None
    before, distances = view.before[rows].astype(float), distances[rows]
    evened = before / np.linalg.norm(before, axis=1, keepdims=True)
    energy = np.cumsum(power_of(np.fft.rfft(evened)).sum(axis=0))
    last = int(np.clip(3 * np.searchsorted(energy, energy[-1] / 2), 4, length // 2))
    bins = np.linspace(1, last, _FREQUENCIES).round().astype(int)
    # Three times the speed at which the peaks travel holds the ground roll's phase velocities.
    arrivals = np.maximum((view.time.o or 0) / dt + np.abs(before).argmax(axis=1), 1)
    fastest = 3 * float(np.quantile((distances / arrivals)[distances > 0], 0.3))
    velocities = fastest * np.linspace(1, 0.5 / _VELOCITIES, _VELOCITIES)
    spectra = np.fft.rfft([before, view.after[rows]])[..., bins]
    images = phase_shift_image(spectra, 2 * np.pi * bins / length, distances, 1 / velocities)
    return DispersionImages(images, last / length / dt, fastest / dt, unit or "offset units", place)
