"""What the defaults make of records that hold no signal, and how faint a reflection may be."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

import earth
import eigenseis
import noises
import stacks
from eigenseis.arrays import Array
from eigenseis.dsp.gabor import short_spectra
from eigenseis.dsp.windows import TINY, blurred, local_power, power_of
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures import panels
from layout import SEEDS, Row, means
from scores import correlation, decibels

#: The traces that are dead in a record with a gap. They do not hide the fault.
GAP = slice(20, 28)


def without_reflections(name: str, seeds: Iterable[int] = SEEDS) -> Row:
    """The look of a shot that has none, at the worst seed, and that of the same shot with them."""
    survey, rows = earth.SURVEYS[name], []
    for seed in seeds:
        shot, look = earth.faint(survey, seed), partial(earth.look, survey)
        out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)
        steered = eigenseis.svdfd(shot.noisy, dt=shot.dt, offset=shot.offsets, steer=True)
        row = {"input": look(shot.noisy), "sfftx": look(out), "sfsvdfd steer=y": look(steered)}
        row["sfftx, sfslssa"] = look(eigenseis.slssa(out))
        rows.append(row | {"true reflections": look(earth.faint(survey, seed, 1).clean)})
    return {key: max(row[key] for row in rows) for key in rows[0]}


def draw(path: Path, name: str = "10 m, below the band") -> None:
    """Draw a shot with no reflections and one with them, under AGC, at the middle look's seed."""
    survey = earth.SURVEYS[name]
    seed = sorted(SEEDS, key=lambda seed: without_reflections(name, [seed])["sfftx"])[1]
    parts = {}
    for title, strength in (("No reflections", 0), ("With reflections", 1)):
        shot = earth.faint(survey, seed, strength)
        parts[title] = shot.noisy
        for words, confirms in (("sfftx", True), ("sfftx confirm=n", False)):
            out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, confirm=confirms)
            parts[f"{title}, {words}"] = out
    time, traces = Axis(survey.length, 0, survey.dt, "Time", "s"), Axis(len(shot.noisy), 1, 1)
    with panels.sheet(10, 7.2) as figure:
        for panel, (title, data) in zip(figure.subplots(2, 3).flat, parts.items(), strict=True):
            panels.grey(panel, _under_agc(data), time, traces, 2.5)
            panel.set_title(title)
            panel.label_outer()
        figure.savefig(path, dpi=90)


def _under_agc(data: Array) -> Array:
    return data / np.sqrt(local_power(data, data.shape[1] / 12) + TINY)


def faint_reflections(name: str) -> Row:
    """How well the cone's output correlates with reflections at each SNR, in percent."""
    survey, rows = earth.SURVEYS[name], []
    for seed in SEEDS:
        row, weights = {}, earth.cone_of(survey) * earth.gain_of(earth.rolling(survey, seed).clean)
        for level in (-20, -30, -40, -50):
            shot = earth.faint(survey, seed, 10 ** ((level - survey.snr) / 20))
            out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)
            row[f"{level} dB"] = 100 * correlation(shot.clean * weights, out * weights)
        rows.append(row)
    return means(rows)


def _noise(kind: str, seed: int, has_gap: bool) -> Array:
    noise = noises.KINDS[kind]((100, 300), seed).astype("f")
    if has_gap:
        noise[GAP] = 0
    return noise


def event_look(data: Array) -> float:
    """Return how well each trace foretells the next under AGC, along any dip, in percent."""
    cells = short_spectra(_under_agc(data)[data.any(axis=1)], 32)
    lagged, power = blurred(cells[1:] * cells[:-1].conj(), 8), blurred(power_of(cells), 8)[1:]
    return float(100 * np.abs(lagged).sum() / power.sum())


def pure_noise(kind: str, has_gap: bool, seeds: Iterable[int] = SEEDS) -> Row:
    """What is left of noise alone, and its look. Of sfeigmag, the highest hundredth of its
    values.
    """
    rows = []
    for seed in seeds:
        noise = _noise(kind, seed, has_gap)
        row = {"look of the input": event_look(noise)}
        for name in ("slssa", "eigfilt"):
            out = getattr(eigenseis, name)(noise)
            row |= {f"sf{name}, dB": decibels(out, noise), f"sf{name}, look": event_look(out)}
        stack = stacks.faulted_stack(seed, 0)
        row["look of a stack"] = event_look(stack)
        for title, data in (("sfeigmag", noise), ("at a fault", noises.add_at(stack, noise, 6))):
            row[f"{title}, %"] = 100 * float(np.quantile(eigenseis.eigmag(data), 0.99))
        rows.append(row)
    return means(rows)
