"""sfeigmag, sfeigfilt and sflpdecon run bare, against the papers' forms."""

from collections.abc import Callable
from typing import Any

import numpy as np

import eigenseis
import noises
import stacks
import tuning
from eigenseis.arrays import Array
from layout import Row
from scores import bandwidth, continuity, correlation, lag, roc_area, snr

SEEDS = (11, 12, 13)
PAPER: dict[str, Any] = {"twin": 0, "steer": False}


def fault_finding(throw: float, fold: float) -> Row:
    """The least area under the ROC curve of all seeds."""
    areas = []
    for seed in SEEDS:
        clean, distance = stacks.folded_cube(seed, throw=throw, fold=fold)
        noisy = noises.add_at(clean, noises.white(clean.shape, seed), 6.02)
        forms: tuple[dict[str, Any], ...] = ({**PAPER, "norm": False, "denoise": False}, {})
        results = [eigenseis.eigmag(data, **form) for data in (clean, noisy) for form in forms]
        unbroken = eigenseis.eigmag(stacks.folded_cube(seed, throw=0, fold=fold).samples)
        dip_alone = np.quantile(unbroken, 0.99) / np.median(results[1][distance <= 0.5])
        areas.append([*(roc_area(result, distance) for result in results), -dip_alone])
    heads = ["clean: paper", "clean: bare", "noisy: paper", "noisy: bare", "dip alone / fault"]
    return {head: f"{abs(area):.3f}" for head, area in zip(heads, np.min(areas, 0), strict=True)}


def smoothing(model: Callable[[int], Array]) -> Row:
    row: dict[str, float] = {}
    for level in (20, 6, -3):
        scores = []
        for seed in SEEDS:
            clean = model(seed)
            noisy = noises.add_at(clean, noises.white(clean.shape, seed), level)
            scores.append([snr(clean, eigenseis.eigfilt(noisy, **form)) for form in (PAPER, {})])
        paper, bare = np.mean(scores, axis=0)
        row |= {f"from {level} dB: paper": paper, f"from {level} dB: bare": bare}
    return row


def sparse_spikes(seed: int) -> Row:
    truth, data = stacks.sparse_traces(seed)
    results = {
        "input": data,
        "Wiener-Levinson": tuning.wiener_levinson(data, truth).samples,
        "paper, nf=1": eigenseis.lpdecon(data, nf=1),
        "bare": eigenseis.lpdecon(data),
    }
    return {name: f"{correlation(truth, result):.3f}" for name, result in results.items()}


def field_deconvolution(stack: Array) -> Row:
    out = eigenseis.lpdecon(stack)
    shifts, signs = lag(stack, out)[:, stack.any(axis=1)]
    return {
        "band in Hz": f"{bandwidth(stack, 0.004):.1f} to {bandwidth(out, 0.004):.1f}",
        "continuity": f"{continuity(stack):.4f} to {continuity(out):.4f}",
        "traces shifted": str(np.count_nonzero(shifts)),
        "traces flipped": str(np.count_nonzero(signs < 0)),
    }
