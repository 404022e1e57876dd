"""Shots on grounds that mislead a guess of the signal's velocity, and shots with an air wave."""

from collections.abc import Callable
from functools import partial

import numpy as np

from earth import SURVEYS, Survey, gain_of, rolling
from eigenseis.arrays import Array
from eigenseis.dsp.windows import smooth
from noises import rms, white
from shots import Mode, Shot, ground_roll
from wavelets import events

#: A shot, and the velocity of its slowest reflection.
Ground = tuple[Shot, float]
_SLOWEST_REFLECTION = 1850


def _line(count: int, step: float, first: float) -> Array:
    return first + step * np.arange(count) + 0j


def _scaled(clean: Array, noise: Array, snr: float) -> Array:
    """Return the noise at the level that leaves this gained SNR."""
    gain = gain_of(clean)
    return (noise * rms(clean * gain) / rms(noise * gain) / 10 ** (snr / 20)).astype("f")


def _slowed(survey: Survey, factor: float, seed: int) -> Ground:
    """Return the survey's shot on ground that is `factor` times slower, on a shorter spread."""
    shot = rolling(survey, seed)
    return shot._replace(offsets=shot.offsets / factor), _SLOWEST_REFLECTION / factor


def _thick_cover(seed: int) -> Ground:
    """Return a shot with a faint direct wave, nothing for a second, and coherent ambient noise."""
    random, offsets, speed = np.random.default_rng([seed, 19]), 150.0 + 25 * np.arange(90), 1600
    apex = np.append(1, 1 + random.uniform(0, 0.6, 24))[:, None]
    sizes = np.append(1, 0.3 * random.laplace(size=24))[:, None] * np.ones(90)
    clean = events(np.hypot(apex, offsets / speed), sizes, 430, 0.004, 30, "minimum")
    clean += events(offsets[None] / speed, 25 / offsets[None], 430, 0.004, 26, "minimum")
    ambient = np.diff(smooth(smooth(white((90, 431), seed), 6, 0), 2))
    clean = (clean + 0.004 * ambient / rms(ambient)).astype("f")
    roll = ground_roll(offsets, 430, 0.004, [Mode(5, 24, 740, 410)], seed, delay=0.04)
    return Shot(clean, clean + _scaled(clean, roll, -6), offsets, 0.004), speed


def _fast_rock(seed: int) -> Ground:
    """Return a shot at 2 m whose strong, deep reflections are far faster than its first breaks."""
    shot = rolling(Survey(_line(180, 2, 3), 1100, 0.001, 45, Mode(7, 34, 340, 190), -10), seed)
    random = np.random.default_rng([seed, 20])
    apex = random.uniform(0.3, 1.05, (25, 1))
    sizes = random.laplace(size=apex.shape) * np.ones(180)
    deep = events(
        np.hypot(apex, shot.offsets / (2600 + 2600 * apex)), sizes, 1100, 0.001, 50, "minimum"
    )
    deep = _scaled(shot.clean, deep / gain_of(shot.clean), -3)
    return shot._replace(clean=shot.clean + deep, noisy=shot.noisy + deep), _SLOWEST_REFLECTION


GROUNDS: dict[str, Callable[[int], Ground]] = {
    "shear waves, 1 m": partial(
        _slowed, Survey(_line(60, 8, 16), 650, 0.001, 55, Mode(12, 60, 1000, 600), -4), 8
    ),
    "dry soil, 1 m": partial(
        _slowed, Survey(_line(72, 4, -142), 800, 0.00025, 150, Mode(28, 140, 760, 440), -10), 4
    ),
    "a thick cover, 25 m": _thick_cover,
    "fast rock under soil, 2 m": _fast_rock,
}
AIR_SURVEYS = {
    "1 m": SURVEYS["hammer, 1 m"]._replace(mode=Mode(18, 90, 220, 130), snr=-8),
    "4 m, split": Survey(_line(90, 4, -178), 800, 0.001, 60, Mode(8, 40, 280, 160), -8),
    "5 m, no ground roll": Survey(_line(56, 5, 10), 950, 0.001, 55, Mode(8, 40, 280, 160), 200),
}


def with_air_wave(name: str, seed: int, sound: float | None = None) -> tuple[Shot, Array]:
    """Return a shot with an air wave that the wind bends, and where in the shot that wave lies."""
    survey, random = AIR_SURVEYS[name], np.random.default_rng([seed, 21])
    shot, (count, length) = rolling(survey, seed), (len(survey.places), survey.length)
    usual = random.uniform(326, 350)
    speeds = (sound or usual) + random.uniform(-3, 3) * np.sign(shot.offsets)
    pitch = survey.peak * random.uniform(1.4, 2)
    times = np.abs(shot.offsets) / speeds + 0.05 / pitch * random.standard_normal(count)
    # Each geophone has its own gain, and rings in its own way.
    lobes = np.arange(3)[:, None]
    sizes = (-random.uniform(0.3, 0.6, count)) ** lobes * random.lognormal(0, 0.4, count)
    sizes /= np.sqrt(np.abs(shot.offsets) + 15)
    wave = events(times + 0.55 * lobes / pitch, sizes, length, shot.dt, pitch, "minimum")
    after = shot.dt * np.arange(length) - times[:, None]
    is_along = np.abs(after * survey.peak - 1.5) < 2.5
    return shot._replace(noisy=shot.noisy + _scaled(shot.clean, wave, -3)), is_along


def thin_soil(seed: int) -> tuple[Shot, Array]:
    """Return a hammer shot over fast rock under a few metres of soil, and its first breaks'
    times.
    """
    random = np.random.default_rng([seed, 23])
    offsets = random.choice([2.0, 3.0]) * (np.arange(48) - random.integers(6, 24) + 0.5)
    soil, rock, depth = random.uniform(300, 450), random.uniform(2500, 4000), random.uniform(2, 4)
    distances, lobes = np.abs(offsets), np.arange(3)[:, None]
    direct, head = distances / soil, distances / rock + 2 * depth / soil
    times = np.vstack([direct + 0.006 * lobes, head + 0.006 * lobes]) + 0.001
    sizes = np.vstack([(-0.6) ** lobes * 5 / distances**1.7, (-0.6) ** lobes / (distances + 10)])
    clean = events(times, sizes, 1200, 0.00025, 90, "minimum")
    roll = ground_roll(offsets, 1200, 0.00025, [Mode(18, 70, 240, 140)], seed, delay=0.025)
    noisy = clean + 12 * roll * rms(clean[distances > 15]) / rms(roll[distances > 15])
    noisy += 1e-4 * rms(clean) * white(clean.shape, seed)
    return Shot(clean, noisy.astype("f"), offsets, 0.00025), np.minimum(direct, head) + 0.001


def shallow_water(seed: int) -> Shot:
    """Return a shot with no ground roll, whose first arrivals are far faster than its flanks.

    A hard sea floor refracts, and its reflection and the multiples of that run out at 1480 m/s.
    """
    random = np.random.default_rng([seed, 22])
    offsets, water = random.uniform(40, 250) + 25.0 * np.arange(48), 1480
    rock, floor = random.uniform(2800, 4500), random.uniform(0.06, 0.2)
    orders = np.arange(1, 16)[:, None]
    bounces = np.hypot(orders * floor, offsets / water)
    # Beyond the critical angle, the floor reflects most.
    strength = np.interp(offsets / water / bounces, (0, water / rock), (0.3, 0.6))
    heads = offsets / rock + orders[:3] * floor * np.sqrt(1 - (water / rock) ** 2)
    apex = floor + random.uniform(0.05, 1.3, (40, 1))
    deep = np.hypot(apex, offsets / (0.85 * rock + 500 * apex))
    sizes = [
        -((-strength) ** orders) / bounces,
        0.3 * (-0.5) ** orders[:3] / heads,
        0.1 * random.laplace(size=apex.shape) / deep,
    ]
    clean = events(np.vstack([bounces, heads, deep]), np.vstack(sizes), 700, 0.002, 35, "minimum")
    clean = (clean + 2e-3 * rms(clean) * white(clean.shape, seed)).astype("f")
    return Shot(clean, clean, offsets, 0.002)
