"""sfftx and sfsvdfd steer=y, against their rivals."""

import itertools
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

import earth
import eigenseis
import field
import grounds
import noises
import shots
import tuning
from conditions import everyday
from eigenseis.arrays import Array
from layout import SEEDS, Row, means
from scores import share_lost, snr


def field_like(name: str) -> Row:
    """The rivals are tuned on each seed, and may act inside a cone alone."""
    rows = []
    for seed in SEEDS:
        shot = earth.rolling(earth.SURVEYS[name], seed)
        score = partial(earth.gained_snr, shot.clean)
        given: dict[str, Any] = {"dt": shot.dt, "offset": shot.offsets}
        row = {"input": score(shot.noisy)}
        row |= {rival: best.score for rival, best in tuning.on_field_like(shot).items()}
        row["sfsvdfd steer=y"] = score(eigenseis.svdfd(shot.noisy, steer=True, **given))
        row["sfftx"] = score(eigenseis.ftx(shot.noisy, **given))
        row["sfftx, no offsets"] = score(eigenseis.ftx(shot.noisy, dt=shot.dt))
        row["sfftx, no ground roll"] = score(eigenseis.ftx(shot.clean, **given))
        rows.append(row)
    lead = min(row["sfftx"] - max(row["low-cut"], row["f-k fan"]) for row in rows)
    return means(rows) | {"least lead of sfftx": lead}


def on_ground(name: str) -> Row:
    """Return the scores on a ground that misleads a guess of the signal's velocity."""
    rows = []
    for seed in SEEDS:
        shot, slowest = grounds.GROUNDS[name](seed)
        score = partial(earth.gained_snr, shot.clean)
        run = partial(eigenseis.ftx, shot.noisy, dt=shot.dt, offset=shot.offsets)
        out, found = run(chosen=True)
        rival = max(best.score for best in tuning.on_field_like(shot).values())
        row = {"input": score(shot.noisy), "best rival": rival, "sfftx": score(out)}
        row["with the true vsignal="] = score(run(vsignal=slowest))
        rows.append(row | {"vsignal, found over true": found[0]["vsignal"] / slowest})
    return means(rows) | {"least lead": min(row["sfftx"] - row["best rival"] for row in rows)}


def guided(name: str) -> Row:
    """A field shot under guided waves, which follow close behind its first breaks."""
    shot, rows = field.record(name), []
    speed = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, chosen=True)[1][0]["vsignal"]
    modes = [shots.Mode(5, 22, speed, 0.8 * speed), shots.Mode(14, 30, speed, 0.85 * speed, 0.5)]
    for seed in SEEDS:
        waves = shots.ground_roll(shot.offsets, shot.clean.shape[1], shot.dt, modes, seed, 0.5)
        made = shot._replace(noisy=noises.add_at(shot.clean, waves, -6))
        row = {"input": earth.gained_snr(made.clean, made.noisy)}
        row |= {rival: best.score for rival, best in tuning.on_field_like(made).items()}
        for title, is_taken in (("sfftx", False), ("sfftx guided=y", True)):
            out = eigenseis.ftx(made.noisy, dt=made.dt, offset=made.offsets, guided=is_taken)
            row[title] = earth.gained_snr(made.clean, out)
        rows.append(row)
    return means(rows)


def air_wave_scores(name: str, seed: int) -> dict[str, float]:
    """Return the SNR of the whole shot and along its air wave, with air=n and by default."""
    shot, is_along = grounds.with_air_wave(name, seed)
    # Beside the source, ground roll that overlaps the first breaks stays with them.
    distances = np.abs(shot.offsets)[:, None]
    is_along = is_along & (distances > np.quantile(distances, 0.2))
    row, gain = {}, earth.gain_of(shot.clean)
    for title, air in (("air=n", False), ("sfftx", True)):
        out = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, air=air)
        row[title] = earth.gained_snr(shot.clean, out)
        row[f"{title}, along the wave"] = snr((shot.clean * gain)[is_along], (out * gain)[is_along])
    return row


def air_wave(name: str) -> Row:
    return means(air_wave_scores(name, seed) for seed in SEEDS)


def _sparse_scores(shot: shots.Shot, seed: int, noise: float) -> dict[str, float]:
    """Random noise is no ground roll, so it counts as signal to keep."""
    clean = noises.add_at(shot.clean, noises.white(shot.clean.shape, seed), noise)
    noisy, dt, step = shot.noisy - shot.clean + clean, shot.dt, float(np.diff(shot.offsets).mean())
    bands: dict[str, Sequence[Any]] = {
        "fhi": range(10, 28),
        "window": (9, 15, 25, 41),
        "niter": (1, 3, 8, 20),
    }
    return {
        "input": snr(clean, noisy),
        "low-cut": tuning.low_cut(noisy, clean, dt).score,
        "f-k fan": tuning.fk_fan(noisy, clean, dt, step).score,
        "sfsvdfd, paper": tuning.search(clean, partial(eigenseis.svdfd, noisy, dt=dt), bands).score,
        "sfsvdfd steer=y": snr(
            clean, eigenseis.svdfd(noisy, dt=dt, steer=True, offset=shot.offsets)
        ),
        "sfftx": snr(clean, eigenseis.ftx(noisy, dt=dt, offset=shot.offsets)),
        "sfftx, no ground roll": min(snr(clean, eigenseis.ftx(clean, dt=dt)), 60),
    }


def sparse(kind: str, noise: float = np.inf) -> Row:
    """The rivals are tuned on each seed. `noise` is the SNR of added white noise."""
    return means(_sparse_scores(shots.KINDS[kind](seed), seed, noise) for seed in SEEDS)


def recorded(shot: field.FieldShot, strengths: Sequence[float] = (0.3, 1, 3)) -> Row:
    def ours(data: Array) -> Array:
        return eigenseis.ftx(data, dt=shot.dt)

    taken = field.taken_from_cone(shot, ours(shot.samples))
    low_cut, row = field.matching_low_cut(shot, taken), {"taken out of the cone": taken}
    for strength in strengths:
        known = [field.known_reflections(shot, seed, strength) for seed in SEEDS]
        own, theirs = (
            float(np.mean([field.kept(shot, method, each) for each in known]))
            for method in (ours, low_cut)
        )
        row |= {"kept by sfftx": own, "kept by the low-cut": theirs} if strength == 1 else {}
        row[f"lead at {strength:g} times the RMS"] = own - theirs
    return dict(sorted(row.items(), key=lambda item: item[0].startswith("lead")))


def under_conditions(name: str, seed: int = SEEDS[0]) -> Row:
    """The gain in SNR under each everyday condition. Hum counts as noise to remove."""
    survey, row = earth.SURVEYS[name], {}
    for title, (shot, other, judged) in everyday(earth.rolling(survey, seed), seed, survey.peak):
        out = eigenseis.ftx(shot.noisy + other, dt=shot.dt, offset=shot.offsets)
        before, after = (
            earth.gained_snr(shot.clean[judged], each[judged]) for each in (shot.noisy, out)
        )
        row[title] = after - before
    return row


def losses(name: str, seed: int = SEEDS[0]) -> list[float]:
    """In percent, from a field shot with no ground roll: in each condition, and with no offsets."""
    lost = []
    for _, (shot, other, judged) in everyday(field.record(name), seed, 25):
        for offsets in (shot.offsets, None) if shot.offsets.any() else (None,):
            data = shot.noisy + other
            out = eigenseis.ftx(data, dt=shot.dt, offset=offsets)
            # What is left of the hum is no reflection.
            out = min(out, out - other, key=lambda each: noises.rms((each - shot.clean)[judged]))
            lost.append(100 * abs(share_lost(shot.clean[judged], out[judged])))
    return lost


def spared(name: str) -> Row:
    lost, shot = losses(name), field.record(name)
    raw = field.record(name, np.inf, 0)
    whole = share_lost(raw.clean, eigenseis.ftx(raw.noisy, dt=raw.dt, offset=raw.offsets))
    row = {
        "the raw file": 100 * whole,
        "low-cut, first 3 s": lost[0],
        "mean": float(np.mean(lost)),
        "worst": max(lost),
    }
    if not shot.offsets.any():
        return row
    forced = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets, vroll=1000)
    return row | {"with vroll=1000": 100 * share_lost(shot.clean, forced)}


def stacked(steps: Sequence[str]) -> Row:
    """The SNR by band of the east-texas stack, after these programs."""
    shots, header = field.east_texas()
    for step in steps:
        more = {"offset": header["offset"]} if step == "ftx" else {}
        shots = getattr(eigenseis, step)(shots, dt=header["d1"], **more)
    bands = itertools.pairwise((6, 12, 18, 26, 40, 60))
    row = {f"{low} to {high} Hz": field.stack_snr(shots, header, low, high) for low, high in bands}
    return row | {"mean": float(np.mean(list(row.values())))}
