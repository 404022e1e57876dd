"""sfftx and sfsvdfd steer=y, against their rivals."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import eigenseis
import field
import noises
import shots
import tuning
from eigenseis.arrays import Array
from layout import Row
from scores import snr

SEEDS = (11, 12, 13)


def _scores(shot: shots.Shot, seed: int, noise: float) -> dict[str, float]:
    """Random noise is no ground roll, so it counts as signal to keep."""
    clean = noises.add_at(shot.clean, noises.white(shot.clean.shape, seed), noise)
    noisy, dt, step = shot.noisy - shot.clean + clean, shot.dt, float(np.diff(shot.offsets).mean())
    bands: dict[str, Sequence[Any]] = {"fhi": range(10, 28)}
    steered = eigenseis.svdfd(noisy, dt=dt, steer=True, offset=shot.offsets)
    return {
        "input": snr(clean, noisy),
        "low-cut": tuning.low_cut(noisy, clean, dt).score,
        "f-k fan": tuning.fk_fan(noisy, clean, dt, step).score,
        "sfsvdfd, paper": tuning.search(clean, partial(eigenseis.svdfd, noisy, dt=dt), bands).score,
        "sfsvdfd steer=y": snr(clean, steered),
        "sfftx": snr(clean, eigenseis.ftx(noisy, dt=dt)),
        # A gather that is returned bit for bit would score without limit.
        "sfftx, no ground roll": min(snr(clean, eigenseis.ftx(clean, dt=dt)), 99),
    }


def synthetic(kind: str, noise: float = np.inf) -> Row:
    """The rivals are tuned on each seed. `noise` is the SNR of added white noise."""
    seeds = [_scores(shots.KINDS[kind](seed), seed, noise) for seed in SEEDS]
    row = {name: float(np.mean([scores[name] for scores in seeds])) for name in seeds[0]}
    return row | {"sfftx, no ground roll": min(scores["sfftx, no ground roll"] for scores in seeds)}


def recorded(shot: field.FieldShot, strengths: Sequence[float] = (0.3, 1, 3)) -> Row:
    def bare(data: Array) -> Array:
        return eigenseis.ftx(data, dt=shot.dt)

    taken = field.taken_from_cone(shot, bare(shot.samples))
    low_cut, row = field.matching_low_cut(shot, taken), {"out of the cone": taken}
    for strength in strengths:
        known = [field.known_reflections(shot, seed, strength) for seed in SEEDS]
        ours, theirs = (
            float(np.mean([field.kept(shot, method, each) for each in known]))
            for method in (bare, low_cut)
        )
        row |= {"kept": ours, "kept by the low-cut": theirs} if strength == 1 else {}
        row[f"lead at {strength:g}x"] = ours - theirs
    return dict(sorted(row.items(), key=lambda item: item[0].startswith("lead")))
