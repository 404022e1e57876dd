"""Hum, noisy channels, and the whole chain for a raw land shot."""

from functools import partial

import numpy as np

import conditions
import earth
import eigenseis
import flow
import tuning
from layout import SEEDS, Row, means

_NOTCHES = {"width": (0.25, 0.5, 1, 2, 4, 8), "mains": np.arange(49.7, 50.31, 0.1).tolist()}


def steady_noise(name: str) -> Row:
    """Hum, and then noisy channels, on a shot with faint random noise, which counts as signal."""
    survey, rows = earth.QUIET_SURVEYS[name], []
    for seed in SEEDS:
        shot = earth.noisy(survey, seed, 25)
        data, dt, level = shot.noisy, shot.dt, conditions.late_level(shot.clean)
        score = partial(earth.gained_snr, data)
        humming = (data + 2 * level * conditions.hum(data.shape, dt, seed)).astype("f")
        notch = partial(flow.notch, humming, dt, harmonics=3)
        rumble = 5 * level * conditions.noisy_channels(data.shape, dt, seed, survey.peak)
        rows.append(
            {
                "with hum": score(humming),
                "notch": tuning.search(data, notch, _NOTCHES, earth.gained_snr).score,
                "sinusoids": flow.tuned_sinusoids(humming, data, dt, (0,)).score,
                "weighted sinusoids": flow.tuned_sinusoids(humming, data, dt, (8, 20, 50)).score,
                "sfssatx hum=y": score(eigenseis.ssatx(humming, dt=dt, hum=True)),
                "with noisy channels": score(data + rumble),
                "those zeroed": score(data * ~rumble.any(axis=1, keepdims=True)),
                "sfslssa": score(eigenseis.slssa(data + rumble, dt=dt)),
            }
        )
    return means(rows)


def swinging_hum(swings: int) -> Row:
    """Hum of 10 times the late reflections, whose phase swings by a radian so often in a record."""
    rows = []
    for seed in SEEDS:
        shot = earth.noisy(earth.QUIET_SURVEYS["shot at 25 m"], seed, 25)
        data, dt, places = shot.noisy, shot.dt, np.linspace(0, 1, shot.noisy.shape[1])
        phases = np.random.default_rng(seed).uniform(0, 2 * np.pi, (len(data), 1))
        phases = phases + 2 * np.pi * 50 * dt * np.arange(len(places))
        hum = np.sqrt(2) * np.cos(phases + np.sin(2 * np.pi * swings * places))
        humming = (data + 10 * conditions.late_level(shot.clean) * hum).astype("f")
        notch = partial(flow.notch, humming, dt, harmonics=1)
        row = {"with hum": earth.gained_snr(data, humming)}
        row["notch"] = tuning.search(data, notch, _NOTCHES, earth.gained_snr).score
        row["sfssatx hum=y"] = earth.gained_snr(data, eigenseis.ssatx(humming, dt=dt, hum=True))
        rows.append(row)
    return means(rows)


def chain(name: str) -> Row:
    """A line of one shot a seed. The conventional flow is tuned on each."""
    rows = []
    for seed in SEEDS:
        shot = conditions.raw_shot(earth.SURVEYS[name], seed)
        score, data = partial(earth.gained_snr, shot.clean), shot.noisy
        row = {"input": score(data), "conventional flow": flow.conventional(shot).score}
        row["sfssatx hum=y"] = score(data := eigenseis.ssatx(data, dt=shot.dt, hum=True))
        row["then sfftx"] = score(data := eigenseis.ftx(data, dt=shot.dt, offset=shot.offsets))
        row["then sfslssa"] = score(eigenseis.slssa(data, dt=shot.dt))
        rows.append(row)
    lead = min(row["then sfslssa"] - row["conventional flow"] for row in rows)
    return means(rows) | {"least lead": lead}
