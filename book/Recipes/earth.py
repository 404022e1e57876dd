"""Shots with what field shots have: first breaks, dense reflectivity that fades, statics, uneven
geophones, and ground roll of two modes with its scatter, which may share the reflections' band.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, local_power, ramp, smooth
from noises import rms, white
from scores import WHOLE, snr
from shots import Mode, Shot, ground_roll
from wavelets import events

FIRST_BREAK_SPEED = 2000.0


class Survey(NamedTuple):
    #: Complex: each receiver's position about the source.
    places: Array
    length: int
    dt: float
    #: The reflections' peak frequency.
    peak: float
    #: The ground roll's fundamental mode, and the SNR that it leaves.
    mode: Mode
    snr: float = -12
    #: The statics' RMS, in periods of the reflections.
    statics: float = 0.03
    #: The strength of each scatterer's echo. Many strong ones fill a record with ground roll.
    scatter: float = 0.08


def _line(count: int, step: float, first: float) -> Array:
    return first + step * np.arange(count) + 0j


SURVEYS = {
    "10 m, below the band": Survey(_line(110, 10, 30), 900, 0.002, 30, Mode(4, 22, 720, 380)),
    "30 m, aliased": Survey(_line(90, 30, -1335), 700, 0.004, 28, Mode(5, 26, 750, 400)),
    "5 m, in the band": Survey(_line(110, 5, 15), 900, 0.001, 45, Mode(12, 65, 560, 320)),
    "hammer, 1 m": Survey(_line(64, 1, 3), 900, 0.00025, 130, Mode(22, 120, 340, 190), -15),
    "3-D, four lines": Survey(
        np.concatenate([_line(70, 25, -860) + 1j * y for y in (-290, -90, 110, 310)]),
        560,
        0.004,
        28,
        Mode(5, 24, 760, 420),
    ),
    "hammer, filled": Survey(
        _line(56, 1, -27.5), 900, 0.0005, 90, Mode(14, 60, 190, 80), scatter=0.3
    ),
    "15 m, weak": Survey(_line(90, 15, -668), 700, 0.002, 38, Mode(7, 32, 800, 460), 3),
}
#: For random noise: where the receivers are close, and where they are far apart with large statics.
QUIET_SURVEYS = {
    "shot at 25 m": Survey(_line(90, 25, 60), 700, 0.004, 28, Mode(5, 26, 750, 400)),
    "shot at 60 m, statics": Survey(
        _line(48, 60, -1410), 700, 0.004, 28, Mode(5, 26, 750, 400), statics=0.09
    ),
}


def _reflections(survey: Survey, random: np.random.Generator, strength: float = 1) -> Array:
    places, length, dt, peak = survey[:4]
    distance, end = np.abs(places), length * dt
    first = distance / FIRST_BREAK_SPEED + 0.5 / peak
    apex = random.uniform(0.05, 1.05, (110, 1)) * end
    times = np.hypot(apex, distance / (1850 + 1400 * apex / end))
    times += random.uniform(-6e-5, 6e-5) * places.real * apex / end
    sizes = random.laplace(size=apex.shape) * apex / times**2 * ramp((times - first) * peak / 2)
    # The first break rings for a few periods.
    lobes = np.arange(5)[:, None]
    ringing = events(
        first + 0.62 * lobes / peak,
        (-0.6) ** lobes * 3 / (first + 0.1 * end),
        length,
        dt,
        0.8 * peak,
        "minimum",
    )
    return events(times, strength * sizes, length, dt, peak, "minimum") + ringing


def _surface_waves(survey: Survey, seed: int, random: np.random.Generator) -> Array:
    places, length, dt, _, mode = survey[:5]
    higher = Mode(1.6 * mode.low, 1.3 * mode.high, 1.5 * mode.fast, 1.7 * mode.slow, 0.45)

    def along(paths: Array) -> Array:
        return ground_roll(
            paths,
            length,
            dt,
            [mode, higher],
            seed,
            delay=1 / mode.high,
            spreading=mode.slow / mode.low,
        )

    # The ground's speed varies by a few percent along the line.
    distance, span = np.abs(places), np.abs(places).max()
    uneven = 1 + 0.03 * np.sin(places.real / span * random.uniform(4, 9) + random.uniform(0, 6))
    roll = along(distance * uneven)
    for spot in 0.4 * min(span, mode.slow * length * dt) * random.uniform(-1, 1, 3):
        roll = roll + survey.scatter * along(abs(spot) + np.abs(places - spot))
    return roll


def _weathered(survey: Survey, parts: list[Array], random: np.random.Generator) -> list[Array]:
    count, length = parts[0].shape
    statics = random.standard_normal(count)
    statics = statics / 2 + 2 * smooth(statics, 6)
    delays = survey.statics / survey.peak * statics[:, None] / statics.std()
    phase_shifts = np.exp(-2j * np.pi * np.fft.rfftfreq(2 * length, survey.dt) * delays)
    geophones = phase_shifts * random.lognormal(0, 0.08, (count, 1))
    return [np.fft.irfft(np.fft.rfft(part, 2 * length) * geophones)[:, :length] for part in parts]


def gain_of(clean: Array) -> Array:
    """By time: what makes late reflections count as much as early ones."""
    level = np.sqrt(smooth(np.square(clean).mean(axis=0), clean.shape[1] // 16))
    return 1 / np.maximum(np.maximum.accumulate(level[::-1])[::-1], 1e-6 * level.max())


def gained_snr(clean: Array, output: Array) -> float:
    return min(snr(clean * gain_of(clean), output * gain_of(clean)), WHOLE)


def _mixed(survey: Survey, clean: Array, noise: Array, level: float) -> Shot:
    noise = noise * rms(clean * gain_of(clean)) / rms(noise * gain_of(clean)) / 10 ** (level / 20)
    offsets = np.copysign(np.abs(survey.places), survey.places.real)
    return Shot(clean.astype("f"), (clean + noise).astype("f"), offsets, survey.dt)


def rolling(survey: Survey, seed: int) -> Shot:
    random = np.random.default_rng([seed, 14])
    parts = [_reflections(survey, random), _surface_waves(survey, seed, random)]
    clean, roll = _weathered(survey, parts, random)
    return _mixed(survey, clean, roll, survey.snr)


def faint(survey: Survey, seed: int, strength: float = 0) -> Shot:
    """Return the shot of `rolling` with its reflections times `strength`, and ambient noise."""
    full, random = rolling(survey, seed), np.random.default_rng([seed, 14])
    parts = [_reflections(survey, random, strength), _surface_waves(survey, seed, random)]
    clean = _weathered(survey, parts, random)[0]
    ambient = 0.01 * smooth(white(clean.shape, seed), 2) / gain_of(full.clean)
    noisy = clean + full.noisy - full.clean + ambient
    return full._replace(clean=clean.astype("f"), noisy=noisy.astype("f"))


def guided_waves(survey: Survey, seed: int) -> Array:
    """Return two modes that follow the first breaks, at 0.6 to 1 times their speed."""
    speed, peak = FIRST_BREAK_SPEED, survey.peak
    modes = [Mode(0.3 * peak, 1.3 * peak, speed, 0.62 * speed)]
    modes.append(Mode(0.7 * peak, 1.9 * peak, speed, 0.75 * speed, 0.6))
    distances = np.abs(survey.places)
    return ground_roll(
        distances, *survey[1:3], modes, seed, delay=2.5 / peak, spreading=speed / peak
    )


def shot_of_line(
    survey: Survey, seed: int, number: int, guided: float | None = None
) -> tuple[Shot, Array]:
    """Return one shot of a line over level beds, and its reflections alone.

    Each shot has its own statics, scatter and ambient noise. `guided` is the SNR of guided waves.
    """
    own = 1000 * seed + number
    random = np.random.default_rng([own, 16])
    layers = [_reflections(survey, np.random.default_rng([seed, 14]), each) for each in (1, 0)]
    parts = [*layers, _surface_waves(survey, own, random), guided_waves(survey, own)]
    clean, first_breaks, roll, waves = _weathered(survey, parts, random)
    shot, beds = _mixed(survey, clean, roll, survey.snr), clean - first_breaks
    noisy = shot.noisy + 0.5 * smooth(white(clean.shape, own), 1) / gain_of(beds)
    if guided is not None:
        noisy += _mixed(survey, clean, waves, guided).noisy - clean
    return shot._replace(noisy=noisy.astype("f")), beds


def cone_of(survey: Survey) -> Array:
    """Return where the ground roll lies, once the first breaks are over."""
    times = survey.dt * np.arange(survey.length)
    return times > np.abs(survey.places)[:, None] / survey.mode.fast + 6 / survey.peak


def look(survey: Survey, data: Array) -> float:
    """Return how like reflections the cone looks under AGC, in percent.

    It is the semblance of the nearest traces along the model's moveout. White noise gives 14.
    """
    times, distances = survey.dt * np.arange(survey.length), np.abs(survey.places)[:, None]
    arrivals = np.hypot(times, distances / (1850 + 1400 * times / times[-1]))
    gained = data / np.sqrt(local_power(data, survey.length / 12) + TINY) * cone_of(survey)
    flat = np.array(
        [np.interp(at, times, each, right=0) for at, each in zip(arrivals, gained, strict=True)]
    )
    return float(100 * np.square(smooth(flat, 4, 0)).sum() / np.square(flat).sum())


def noisy(survey: Survey, seed: int, level: float) -> Shot:
    """Under white noise that fades with time as the shot does, at this SNR."""
    random = np.random.default_rng([seed, 15])
    clean = _weathered(survey, [_reflections(survey, random)], random)[0]
    return _mixed(survey, clean, white(clean.shape, seed) / gain_of(clean), level)


def in_cone(shot: Shot, method: Callable[..., Array]) -> Callable[..., Array]:
    """`method` of the shot, applied only behind the speed `cone`, as a processor would."""
    speeds = np.abs(shot.offsets)[:, None] / (shot.dt * np.arange(1, shot.noisy.shape[1] + 1))

    def limited(cone: float, **settings: float) -> Array:
        return shot.noisy - (shot.noisy - method(**settings)) * ramp((1.15 - speeds / cone) / 0.3)

    return limited
