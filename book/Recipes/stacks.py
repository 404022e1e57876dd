"""Synthetic stacked sections and cubes."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from wavelets import events, wavelet


def _layers(count: int, first: float, last: float, seed: int) -> tuple[Array, Array]:
    """Times and reflection coefficients."""
    random = np.random.default_rng([seed, 7])
    places = (np.arange(count) + random.uniform(0, 0.8, count)) / count
    return first + (last - first) * places, random.uniform(0.3, 1, count) * random.choice(
        [-1, 1], count
    )


def fault_section(seed: int, dip: float = 0.0, traces: int = 100, length: int = 300) -> Array:
    """Parallel reflectors of a 30 Hz Ricker wavelet at 2 ms, cut by a normal fault of small throw.

    `dip` is in samples a trace.
    """
    dt = 0.002
    times, strength = _layers(7, 0.1 * length * dt, 0.9 * length * dt, seed)
    across = np.arange(traces) - traces / 2
    is_down = fault_distance(times[:, None] / dt, across, length) > 0
    return events(
        times[:, None] + dt * (dip * across + 7 * is_down), strength[:, None], length, dt, 30
    )


def fault_distance(sample: Array, across: Array, length: int) -> Array:
    """In traces, from the plane of `fault_section`; `across` counts from the middle trace."""
    return across - 0.04 * (sample - length / 2)


class Cube(NamedTuple):
    samples: Array
    #: Each sample's distance from the nearest fault, in traces.
    fault_distance: Array


def folded_cube(
    seed: int, shape: tuple[int, int, int] = (48, 64, 200), throw: float = 4.0, fold: float = 1.0
) -> Cube:
    """Folded layers (30 Hz, 4 ms) cut by an oblique, leaning fault whose `throw` is in samples."""
    random = np.random.default_rng([seed, 8])
    lines, traces, length = shape
    y, x = np.meshgrid(np.arange(lines) - lines / 2, np.arange(traces) - traces / 2, indexing="ij")
    phase, strike = random.uniform(0, 2 * np.pi, 2), random.uniform(-0.5, 0.5)
    relief = fold * (7 * np.sin(x / 9 + phase[0]) + 5 * np.sin(y / 8 + phase[1]))

    def distance(sample: Array) -> Array:
        return (x + strike * y - 0.25 - 0.03 * (sample - length / 2)) / np.hypot(1, strike)

    levels, strength = _layers(length // 5, -20, length + 20, seed)
    samples = levels[:, None, None] + relief
    samples = samples + throw * (distance(samples) > 0)
    cube = events(0.004 * samples, strength[:, None, None], length, 0.004, 30)
    return Cube(cube, np.abs(distance(np.arange(length)[:, None, None])).transpose(1, 2, 0))


def sparse_traces(seed: int, count: int = 24) -> tuple[Array, Array]:
    """Sparse reflectivity, 2 s at 4 ms, and the same under a mixed-phase wavelet."""
    random = np.random.default_rng([seed, 12])
    spikes = random.standard_normal((count, 500)) * (random.random((count, 500)) < 0.05)
    spectrum = wavelet("mixed", np.fft.rfftfreq(1000, 0.004), 30, 0.004)
    return spikes, np.fft.irfft(np.fft.rfft(spikes, 1000) * spectrum)[:, :500].astype(np.float32)
