"""The defaults of sfeigmag, sfeigfilt and sflpdecon, against the papers' forms and their rivals."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

import eigenseis
import noises
import stacks
import tuning
from eigenseis.arrays import Array
from layout import SEEDS, Row, mean, means
from scores import (
    band_correlation,
    bandwidth,
    by_quarter,
    continuity,
    correlation,
    lag,
    roc_area,
    snr,
)

PAPER: dict[str, Any] = {"twin": 0, "steer": False}


def _areas(data: Array, distance: Array, far: float) -> list[float]:
    """Of the paper's form and of semblance, each at its best, and of the default."""
    area = partial(roc_area, fault_distance=distance, far=far)
    paper = partial(eigenseis.eigmag, data, norm=False, denoise=False, **PAPER)
    return [
        max(area(paper(first=first)) for first in (2, 3)),
        tuning.semblance(data, distance, far).score,
        area(eigenseis.eigmag(data)),
    ]


def _least(areas: list[list[float]]) -> dict[str, float | str]:
    heads = ("paper", "semblance", "default")
    return {head: f"{area:.3f}" for head, area in zip(heads, np.min(areas, 0), strict=True)}


def faults_in_folds(throw: float, fold: float) -> Row:
    """The least area under the ROC curve of all seeds."""
    areas, ghosts = [], []
    for seed in SEEDS:
        clean, distance = stacks.folded_cube(seed, throw=throw, fold=fold)
        areas.append(
            _areas(noises.add_at(clean, noises.white(clean.shape, seed), 6.02), distance, 3)
        )
        unbroken = eigenseis.eigmag(stacks.folded_cube(seed, throw=0, fold=fold).samples)
        ghosts.append(
            np.quantile(unbroken, 0.99) / np.median(eigenseis.eigmag(clean)[distance <= 0.5])
        )
    return _least(areas) | {"folds alone, over the fault": f"{max(ghosts):.3f}"}


def smeared_faults(model: Callable[[int], Array], smear: float) -> Row:
    return _least([_areas(*stacks.with_faults(model(seed), seed, smear), 5) for seed in SEEDS])


def smoothing(model: Callable[[int], Array]) -> Row:
    """The paper's form is tuned on the first seed."""
    row: dict[str, float] = {}
    for level in (20, 6, -3):
        cleans = [model(seed) for seed in SEEDS]
        pairs = [
            (c, noises.add_at(c, noises.white(c.shape, s), level))
            for c, s in zip(cleans, SEEDS, strict=True)
        ]
        choices: dict[str, Sequence[Any]] = {"rank": (1, 2, 3), "niter": (1, 2, 3)}
        choices |= {"window": (3, 5, 7, 11, 15)} if cleans[0].ndim == 2 else {}
        paper = partial(eigenseis.eigfilt, dim=cleans[0].ndim, **PAPER)
        best = tuning.search(cleans[0], partial(paper, pairs[0][1]), choices).settings
        for name, method in (("paper", partial(paper, **best)), ("default", eigenseis.eigfilt)):
            row[f"from {level} dB: {name}"] = mean(snr(c, method(n)) for c, n in pairs)
    return row


def _deconvolved(truth: Array, data: Array, score: Callable[[Array, Array], float]) -> list[float]:
    choices: dict[str, Sequence[Any]] = {
        "nf": (1, 3, 10, 20),
        "p": (1, 1.3, 2),
        "pnoise": (0.001, 0.01, 0.1),
        "side": ("causal", "both"),
        "shared": (False, True),
    }
    paper = partial(eigenseis.lpdecon, data)
    # Only the default must find the sign by itself.
    return [
        abs(score(truth, data)),
        tuning.wiener_levinson(data, truth, score).score,
        tuning.search(truth, paper, choices, lambda *pair: abs(score(*pair))).score,
        score(truth, eigenseis.lpdecon(data)),
    ]


def deconvolution(phase: str | None, density: float = 0.05) -> Row:
    """Of a noisy, band-limited stack; with no `phase`, of sparse traces with no noise."""
    scores = [
        _deconvolved(*stacks.band_limited(seed, phase, density), band_correlation)
        if phase
        else _deconvolved(*stacks.sparse_traces(seed), correlation)
        for seed in SEEDS
    ]
    heads = ("input", "Wiener-Levinson", "paper", "default")
    return means((dict(zip(heads, each, strict=True)) for each in scores), 3)


def absorption(quality: float, density: float, is_dispersed: bool) -> Row:
    """Return the mean correlation of the quarters of a stack whose wavelet changes with time."""
    rows, least = [], np.inf
    for seed in SEEDS:
        truth, data = stacks.absorbed(seed, quality, density, is_dispersed)
        results = {
            "input": data,
            "Wiener in gates": tuning.gated_wiener(data, truth).samples,
            "one filter (tmin=0)": eigenseis.lpdecon(data, dt=0.004, tmin=0),
            "default": eigenseis.lpdecon(data),
        }
        scores = {name: by_quarter(truth, each) for name, each in results.items()}
        scores["input"] = np.abs(scores["input"])
        rows.append({name: each.mean() for name, each in scores.items()})
        least = min(least, (scores["default"] - scores["input"]).min())
    return {**means(rows, 3), "least gain in a quarter": f"{least:.3f}"}


def field_deconvolution(stack: Array) -> Row:
    out = eigenseis.lpdecon(stack)
    shifts, signs = lag(stack, out)[:, stack.any(axis=1)]
    return {
        "band in Hz": f"{bandwidth(stack, 0.004):.1f} to {bandwidth(out, 0.004):.1f}",
        "continuity": f"{continuity(stack):.2f} to {continuity(out):.2f}",
        "traces shifted": str(np.count_nonzero(shifts)),
        "traces flipped": str(np.count_nonzero(signs < 0)),
    }
