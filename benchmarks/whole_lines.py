"""Whole modelled lines, judged by their stacks beside the best conventional flow."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import earth
import eigenseis
import rivals
from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, local_power, ramp, smooth
from layout import SEEDS, Row, means
from shots import Mode

LINES = {
    "hammer, 2 m": earth.Survey(
        4 + 2 * np.arange(60) + 0j, 500, 0.0005, 110, Mode(18, 85, 330, 190)
    ),
    "land, 10 m": earth.Survey(20 + 10 * np.arange(60) + 0j, 500, 0.002, 38, Mode(7, 34, 650, 380)),
    "land, 25 m": earth.Survey(
        25 * np.arange(-35.5, 36) + 0j, 500, 0.004, 28, Mode(5, 26, 750, 430)
    ),
}
#: The SNRs in dB of the ground roll, and of the guided waves.
NOISES = {"usual": (-12, None), "very strong": (-35, None), "guided waves": (-15, -10)}
#: The source moves this many stations, so that every fourth trace falls in one midpoint.
_STEP = 2


def line(survey: earth.Survey, seed: int, noise: str, shots: int = 24) -> tuple[Array, Array]:
    """Return the (shot, trace, time) record, and its reflections alone."""
    roll, guided = NOISES[noise]
    made = [earth.shot_of_line(survey._replace(snr=roll), seed, n, guided) for n in range(shots)]
    return np.array([shot.noisy for shot, _ in made]), np.array([beds for _, beds in made])


def _under_agc(data: Array) -> Array:
    return data / np.sqrt(local_power(data, data.shape[-1] / 12) + TINY)


class Geometry(NamedTuple):
    dt: float
    #: (shot, trace).
    offsets: Array
    bins: Array
    #: The true velocities by time, and the reflections' peak in Hz.
    velocities: Array
    peak: float

    def stack(self, data: Array) -> Array:
        """Return the midpoints of high fold, after AGC, NMO and a stretch mute of 30 %."""
        length = data.shape[-1]
        times, gained = self.dt * np.arange(length), _under_agc(data)
        arrivals = np.hypot(times, self.offsets[..., None] / self.velocities)
        at = np.minimum(arrivals / self.dt, length - 1.001)
        early, late = (np.take_along_axis(gained, at.astype(int) + k, 2) for k in (0, 1))
        is_live = (arrivals < 1.3 * times) & (arrivals < times[-1])
        sums, folds = np.zeros((2, self.bins.max() + 1, length))
        np.add.at(sums, self.bins, (early + (late - early) * (at % 1)) * is_live)
        np.add.at(folds, self.bins, is_live)
        counts = np.bincount(self.bins.ravel())
        return (sums / np.sqrt(np.maximum(folds, 1)))[counts >= counts.max() / 2]


def geometry_of(survey: earth.Survey, shots: int) -> Geometry:
    bins = 2 * _STEP * np.arange(shots)[:, None] + np.arange(len(survey.places))
    offsets = np.broadcast_to(survey.places.real, bins.shape)
    return Geometry(survey.dt, offsets, bins, np.linspace(1850, 3250, survey.length), survey.peak)


def stack(survey: earth.Survey, data: Array) -> Array:
    return geometry_of(survey, len(data)).stack(data)


def stack_snr(clean: Array, stacked: Array) -> float:
    """Return the SNR after the best zero-phase filter for each quarter, so no band-pass gains."""
    error = energy = 0.0
    for part in np.array_split(np.arange(clean.shape[1] // 8, clean.shape[1]), 4):
        right, ours = (
            np.fft.rfft(e[:, part] * np.hanning(len(part)) ** 0.5) for e in (clean, stacked)
        )
        cross, power = (smooth((ours * e.conj()).real.sum(axis=0), 3) for e in (right, ours))
        error += np.square(np.abs(ours * np.maximum(cross, 0) / power - right)).sum()
        energy += np.square(np.abs(right)).sum()
    return float(10 * np.log10(energy / error))


def flows(line: Geometry, data: Array) -> Iterator[Array]:
    """Yield the results of a low-cut, alone and with AGC and an f-k fan."""
    length, step = data.shape[-1], float(np.median(np.abs(np.diff(line.offsets))))
    hertz = np.fft.rfftfreq(2 * length, line.dt)
    for cut in line.peak * np.array([0.1, 0.35, 0.55, 0.8, 1.1]):
        spectra = np.fft.rfft(data, 2 * length) * ramp(2 * hertz / cut - 1.5)
        yield (high := np.fft.irfft(spectra)[..., :length])
        gained = _under_agc(high)
        for speed in line.velocities[0] * np.array([0.4, 0.65, 1, 1.6, 2.5]):
            yield np.array([rivals.fk_fan(e, line.dt, step, speed, 1, np.inf) for e in gained])


def against_a_flow(name: str, noise: str) -> Row:
    survey, rows = LINES[name], []
    for seed in SEEDS:
        data, beds = line(survey, seed, noise)
        clean, offsets = stack(survey, beds), survey.places.real
        results = itertools.chain([data], flows(geometry_of(survey, len(data)), data))
        raw, *others = (stack_snr(clean, stack(survey, each)) for each in results)
        row = {"raw": raw, "tuned flow": max(others)}
        for title, is_taken in (("sfftx", False), ("sfftx guided=y", True)):
            out = eigenseis.ftx(data, dt=survey.dt, offset=offsets, guided=is_taken)
            row[title] = stack_snr(clean, stack(survey, out))
        rows.append(row)
    ours = "sfftx guided=y" if NOISES[noise][1] else "sfftx"
    return means(rows) | {"least lead": min(row[ours] - row["tuned flow"] for row in rows)}
