"""Synthetic shot gathers: reflections and ground roll."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import ramp
from noises import add_at
from wavelets import events


class Mode(NamedTuple):
    """A surface-wave mode whose phase velocity falls from `fast` to `slow` across its band."""

    low: float
    high: float
    fast: float
    slow: float
    strength: float = 1.0

    def velocity(self, frequencies: Array) -> Array:
        position = np.maximum(frequencies - self.low, 0) / (self.high - self.low)
        return self.slow + (self.fast - self.slow) * np.exp(-3 * position)

    def amplitude(self, frequencies: Array) -> Array:
        edge = 0.3 * (self.high - self.low)
        return ramp((frequencies - self.low) / edge) * ramp((self.high - frequencies) / edge)


def ground_roll(
    offsets: Array,
    length: int,
    dt: float,
    modes: list[Mode],
    seed: int = 0,
    roughness: float = 0.0,
    delay: float = 0.08,
    spreading: float = 100,
) -> Array:
    """Dispersive waves that spread and fade. `roughness` varies the ground and the geophones.

    They leave the source after `delay`, and fade as the root of the distance plus `spreading`.
    """
    random = np.random.default_rng([seed, 5])
    distance = np.abs(offsets)[:, None]
    # Long enough for the slowest group to pass the last trace without wrapping round.
    size = 2 * (length + int(1.5 * distance.max() / min(mode.slow for mode in modes) / dt))
    frequencies = np.fft.rfftfreq(size, dt)
    phases = random.uniform(0, 2 * np.pi, (3, 1, 1))
    bends = np.sin(offsets[:, None] / np.array([70, 130, 290])[:, None, None] + phases).sum(axis=0)
    path = distance + roughness * (8 * bends + random.standard_normal(distance.shape))
    spectra = np.zeros((len(offsets), len(frequencies)), complex)
    for mode in modes:
        cycles = frequencies * path / mode.velocity(frequencies)
        source = (
            mode.strength * mode.amplitude(frequencies) * np.exp(-2j * np.pi * frequencies * delay)
        )
        spectra += source * np.exp(-2j * np.pi * cycles - np.pi * cycles / 150)
    coupling = 1 + 0.15 * roughness * random.standard_normal(distance.shape)
    roll = np.fft.irfft(spectra * coupling / np.sqrt(distance + spreading), size)[:, :length]
    return (roll / np.abs(roll).max()).astype(np.float32)


def hyperbolas(
    offsets: Array,
    length: int,
    dt: float,
    seed: int = 0,
    peak: float = 25.0,
    name: str = "minimum",
    count: int = 7,
) -> Array:
    """Reflections spread over the record, at 1800 to 3400 m/s."""
    random = np.random.default_rng([seed, 6])
    depth = (np.arange(count) + random.uniform(0.2, 0.8, count)) / count
    apex, velocity = (0.1 + 0.75 * depth) * length * dt, 1800 + 1600 * depth
    strength = random.uniform(0.6, 1, count) * random.choice([-1, 1], count)
    times = np.hypot(apex[:, None], offsets / velocity[:, None])
    return events(times, strength[:, None], length, dt, peak, name)


class Shot(NamedTuple):
    clean: Array
    noisy: Array
    offsets: Array
    dt: float


def rolling_shot(
    offsets: Array, modes: list[Mode], seed: int, snr: float = -9.5, roughness: float = 0.0
) -> Shot:
    """Seven hyperbolas of a 25 Hz minimum-phase wavelet, 2 s at 2 ms, under ground roll."""
    clean = hyperbolas(offsets, 1000, 0.002, seed)
    roll = ground_roll(offsets, 1000, 0.002, modes, seed, roughness)
    return Shot(clean, add_at(clean, roll, snr), offsets, 0.002)


def dense_shot(seed: int) -> Shot:
    """96 traces at 10 m; ground roll of 4 to 18 Hz at 700 to 350 m/s."""
    return rolling_shot(10.0 * np.arange(1, 97), [Mode(4, 18, 700, 350)], seed)


def aliased_shot(seed: int) -> Shot:
    """96 traces at 25 m; ground roll of 5 to 26 Hz at 700 to 350 m/s."""
    return rolling_shot(25.0 * np.arange(1, 97), [Mode(5, 26, 700, 350)], seed)


def split_shot(seed: int) -> Shot:
    """96 traces at 12.5 m about the shot, on rough ground."""
    offsets = 12.5 * (np.arange(96) - 47.5)
    return rolling_shot(offsets, [Mode(5, 20, 650, 330)], seed, roughness=1.0)


def irregular_shot(seed: int) -> Shot:
    """As the dense shot, with each geophone up to 4 m off its peg."""
    offsets = 10.0 * np.arange(1, 97) + np.random.default_rng([seed, 11]).uniform(-4, 4, 96)
    return rolling_shot(offsets, [Mode(4, 18, 700, 350)], seed)


def short_shot(seed: int) -> Shot:
    """57 traces at 30 m and 4 ms, as the first field record of Radad (2018)."""
    offsets = 30.0 * np.arange(2, 59)
    clean = hyperbolas(offsets, 625, 0.004, seed, 30, count=12)
    roll = ground_roll(offsets, 625, 0.004, [Mode(4, 19, 950, 600)], seed, 0.5)
    return Shot(clean, add_at(clean, roll, -9), offsets, 0.004)


def dispersive_shot(seed: int) -> Shot:
    """80 traces at 15 m and 4 ms; two modes, of which one slows to a quarter across its band."""
    offsets = 15.0 * np.arange(2, 82)
    clean = hyperbolas(offsets, 750, 0.004, seed, 32, count=14)
    modes = [Mode(3, 20, 1300, 320), Mode(11, 22, 1300, 800, 0.4)]
    return Shot(
        clean,
        add_at(clean, ground_roll(offsets, 750, 0.004, modes, seed, 0.5), -11),
        offsets,
        0.004,
    )


def low_shot(seed: int) -> Shot:
    """48 traces at 10 m; ground roll from 1 Hz, whose longest waves cover the spread."""
    return rolling_shot(10.0 * np.arange(1, 49), [Mode(1, 16, 780, 380)], seed)


KINDS = {
    "dense": dense_shot,
    "aliased": aliased_shot,
    "split": split_shot,
    "irregular": irregular_shot,
    "short": short_shot,
    "dispersive": dispersive_shot,
    "low": low_shot,
}
