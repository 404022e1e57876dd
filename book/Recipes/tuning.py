"""Each rival at its best: the settings that come closest to the known clean data."""

import itertools
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import earth
import rivals
from eigenseis.arrays import Array
from eigenseis.dsp.windows import local_power
from scores import band_correlation, by_quarter, correlation, roc_area, snr
from shots import Shot


class Tuned(NamedTuple):
    samples: Array
    settings: dict[str, Any]
    score: float

    def __str__(self) -> str:
        return ", ".join(f"{name} {value:.4g}" for name, value in self.settings.items())


def search(
    clean: Array,
    method: Callable[..., Array],
    choices: dict[str, Sequence[Any]],
    score: Callable[[Array, Array], float] = snr,
) -> Tuned:
    """Start from the middle choices, and vary one or two settings at a time until none gains."""
    tried: dict[tuple[int, ...], float] = {}

    def settings(places: tuple[int, ...]) -> dict[str, Any]:
        return {
            name: row[place] for (name, row), place in zip(choices.items(), places, strict=True)
        }

    def merit(places: tuple[int, ...]) -> float:
        if places not in tried:
            tried[places] = score(clean, method(**settings(places)))
        return tried[places]

    sizes = [len(row) for row in choices.values()]
    steps = list(itertools.product((0, -1, 1), repeat=len(sizes)))
    best, changes = tuple(size // 2 for size in sizes), 1
    while changes <= 2:
        moves = (np.add(best, step) for step in steps if np.count_nonzero(step) <= changes)
        near = (tuple(move.tolist()) for move in moves if ((move >= 0) & (move < sizes)).all())
        step = max(near, key=merit)
        best, changes = step, changes + 1 if step == best else 1
    return Tuned(method(**settings(best)), settings(best), tried[best])


def band_tops(clean: Array, dt: float) -> list[float]:
    """Around the top of the clean band."""
    power = np.square(np.abs(np.fft.rfft(clean.reshape(-1, clean.shape[-1])))).sum(axis=0)
    top = np.searchsorted(np.cumsum(power), 0.99 * power.sum()) / (clean.shape[-1] * dt)
    return [min(round(top * factor), 0.5 / dt) for factor in (0.7, 0.8, 0.9, 1, 1.15, 1.3, 1.6)]


def _lengths(data: Array) -> list[int]:
    return [
        data.shape[-1] // parts for parts in (32, 16, 8, 4, 2, 1) if data.shape[-1] >= 16 * parts
    ]


def fourier(data: Array, clean: Array, dt: float) -> Tuned:
    tops = band_tops(clean, dt)
    bottoms = [round(tops[3] * share) for share in np.arange(0, 0.45, 0.03)]
    choices = {"flo": bottoms, "fhi": tops, "order": (0, 8, 4, 3, 2)}
    return search(clean, partial(rivals.bandpass, data, dt), choices)


def low_cut(data: Array, clean: Array, dt: float) -> Tuned:
    choices: dict[str, Sequence[Any]] = {"flo": range(4, 36), "order": (2, 4, 8, 16, 32, 0)}
    return search(clean, partial(rivals.bandpass, data, dt), choices)


def fk_fan(data: Array, clean: Array, dt: float, dx: float) -> Tuned:
    choices: dict[str, Sequence[Any]] = {
        "velocity": (300, 450, 600, 800, 1000, 1300, 1700, 2400, 4000, 10000),
        "ease": (0.1, 0.25, 0.5, 1, 2, 4, 8),
        "fmax": range(10, 36, 2),
    }
    return search(clean, partial(rivals.fk_fan, data, dt, dx), choices)


def fx_mssa(data: Array, clean: Array, dt: float) -> Tuned:
    tops = band_tops(clean, dt)
    choices: dict[str, Sequence[Any]] = {
        "fhi": tops,
        "flo": [round(tops[3] * share) for share in (0, 0.08, 0.16, 0.24)],
        "rank": (1, 2, 3, 5),
        "traces": (12, 20, 32, 48),
        "samples": _lengths(data),
    }
    return search(clean, partial(rivals.fx_mssa, data, dt), choices)


def fx_decon(data: Array, clean: Array, dt: float) -> Tuned:
    choices: dict[str, Sequence[Any]] = {
        "fhi": band_tops(clean, dt),
        "terms": (1, 2, 3, 4, 6, 8, 12),
        "traces": (16, 24, 32, 48, 64, 96),
        "samples": _lengths(data),
        "pnoise": (0.001, 0.01, 0.1, 0.3, 1),
    }
    return search(clean, partial(rivals.fx_decon, data, dt), choices)


def wiener_levinson(
    data: Array, reflectivity: Array, score: Callable[[Array, Array], float] = correlation
) -> Tuned:
    """With a filter for each trace or one for all, whichever is better, and with the right sign."""
    choices: dict[str, Sequence[Any]] = {
        "terms": (1, 2, 3, 5, 10, 20, 40),
        "pnoise": (1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.3, 1, 3),
        "shared": (0, 1),
    }
    method = partial(rivals.wiener_levinson, data)
    best = search(reflectivity, method, choices, lambda truth, out: abs(score(truth, out)))
    return best._replace(samples=best.samples * np.sign(score(reflectivity, best.samples)))


def gated_wiener(data: Array, reflectivity: Array) -> Tuned:
    """Return Wiener deconvolution in the best number of gates, each tuned apart from the others."""
    length = data.shape[-1]

    def in_gates(count: int) -> Tuned:
        out, places = np.zeros_like(data), (np.arange(length) + 0.5) * count / length - 0.5
        for gate in range(count):
            # Neighbouring gates blend over a quarter of their length.
            weights = np.clip(2.5 - 4 * np.abs(places.clip(0, count - 1) - gate), 0, 1)
            first, last = np.flatnonzero(weights)[[0, -1]]
            span = np.s_[:, max(first - 40, 0) : last + 1]
            best = wiener_levinson(data[span], reflectivity[span], band_correlation).samples
            out[span] += weights[span[1]] * best / best.std()
        return Tuned(out, {"gates": count}, float(by_quarter(reflectivity, out).mean()))

    return max(map(in_gates, (1, 2, 4, 8)), key=lambda each: each.score)


def semblance(data: Array, fault_distance: Array, far: float = 3.0) -> Tuned:
    def tried(radius: int) -> Tuned:
        out = rivals.semblance(data, radius)
        return Tuned(out, {"radius": radius}, roc_area(out, fault_distance, far=far))

    return max(map(tried, (3, 6, 12, 24)), key=lambda each: each.score)


def on_field_like(shot: Shot) -> dict[str, Tuned]:
    """The ground-roll rivals, line by line, with or without a gain and a cone."""
    gain, dt = earth.gain_of(shot.clean), shot.dt
    lines = np.flatnonzero(np.diff(shot.offsets) < 0) + 1
    step = float(np.median(np.abs(np.diff(shot.offsets))))
    power = np.square(np.abs(np.fft.rfft((shot.noisy - shot.clean) * gain))).sum(axis=0)
    centre = np.fft.rfftfreq(shot.clean.shape[1], dt) @ power / power.sum()
    tops = (centre * np.geomspace(0.6, 4, 15)).tolist()
    agc = 1 / np.sqrt(
        local_power(shot.noisy, shot.noisy.shape[1] / 12) + 1e-9 * np.mean(shot.noisy**2)
    )

    def fan(is_agc: int, **settings: float) -> Array:
        scale = agc if is_agc else gain
        parts = np.split(shot.noisy * scale, lines)
        return np.concatenate([rivals.fk_fan(part, dt, step, **settings) for part in parts]) / scale

    cones: dict[str, Sequence[Any]] = {"cone": (400, 600, 850, 1200, 1600, 1e9)}
    speeds = (600, 800, 1000, 1300, 1700, 2400, 4000)
    methods: dict[str, tuple[Callable[..., Array], dict[str, Sequence[Any]]]] = {
        "low-cut": (
            partial(rivals.bandpass, shot.noisy, dt),
            {"flo": tops, "order": (2, 4, 8, 16)},
        ),
        "f-k fan": (
            fan,
            {"velocity": speeds, "ease": (0.25, 0.5, 1, 2, 4), "fmax": tops, "is_agc": (0, 1)},
        ),
    }
    return {
        name: search(shot.clean, earth.in_cone(shot, method), choices | cones, earth.gained_snr)
        for name, (method, choices) in methods.items()
    }
