"""The default of sfslssa against its rivals: random noise, missing traces and erratic noise."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import earth
import eigenseis
import field
import noises
import peers
import rivals
import stacks
import tuning
from eigenseis.arrays import Array
from layout import SEEDS, Row, means
from scores import WHOLE, snr

#: Of the tables with pydrr. The constants of sfslssa were set with these in view.
_DEVELOPMENT_SEEDS = (11, 12, 13)
#: BM3D and BM4D are told the true noise, times the best of these.
_STRENGTHS = (0.85, 1, 1.2)


class Problem(NamedTuple):
    model: Callable[[int], Array]
    dt: float
    noise: str
    snr: float
    #: Whether a sample lies within three traces of the fault, if there is one.
    is_near: Array | None = None

    def make(self, seed: int) -> tuple[Array, Array]:
        clean = self.model(seed)
        return clean, noises.add_at(clean, noises.KINDS[self.noise](clean.shape, seed), self.snr)


def _fault(dip: float, noise: str, snr: float) -> Problem:
    distance = stacks.fault_distance(np.arange(300), np.arange(100)[:, None] - 50, 300)
    return Problem(partial(stacks.faulted_stack, dip=dip), 0.002, noise, snr, np.abs(distance) <= 3)


def _cube(seed: int) -> Array:
    return stacks.folded_cube(seed, (32, 32, 128)).samples


def _recorded(stack: Array, seed: int) -> Array:
    return stack


def problems() -> dict[str, Problem]:
    return {
        "folded cube, white noise": Problem(_cube, 0.004, "white", 0),
        "flat fault, chaotic noise": _fault(0, "mixed", 1.7),
        "dip 1, chaotic noise": _fault(1, "mixed", 1.7),
        "dip 0.5, red noise": _fault(0.5, "red", 0),
        "flat fault, in-band noise": _fault(0, "banded", 8),
        "dip 1, white noise": _fault(1, "white", -6),
        **{
            f"{name}, white noise": Problem(partial(_recorded, stack), 0.004, "white", 0)
            for name, stack in field.stacks()
        },
    }


def default(data: Array, **more: Any) -> Array:
    return eigenseis.slssa(data, dim=data.ndim, **more)


def _tuned_drr(clean: Array, data: Array, dt: float, known: Array | None = None) -> tuning.Tuned:
    is_cube = data.ndim == 3
    choices: dict[str, Sequence[Any]] = {
        "fhi": tuning.band_tops(clean, dt),
        "rank": (1, 2, 3, 4, 6, 8, 11, 15) if is_cube else (1, 2, 3, 4, 6, 8, 11),
        "damping": (1, 2, 3, 4, 6) if is_cube else (1, 2, 3, 5),
        "samples": (8, 16, 32, 64, 128, 256),
        "traces": (8, 12, 16, 24) if is_cube else (12, 20, 32, 50, 64),
    }
    return tuning.search(clean, partial(peers.drr, data, dt, known=known), choices)


def denoising(problem: Problem) -> Row:
    """The rivals are tuned on the first seed, against its clean model."""
    pairs, dt = [problem.make(seed) for seed in _DEVELOPMENT_SEEDS], problem.dt
    clean, noisy = pairs[0]
    drr = _tuned_drr(clean, noisy, dt)
    choices: dict[str, Sequence[Any]] = {"window": (3, 5, 8, 12, 20, 30), "rank": (1, 2, 3)}
    paper = tuning.search(clean, partial(eigenseis.slssa, noisy), choices).settings
    middle = (len(clean) // 2,) * (clean.ndim - 2)
    decon = tuning.fx_decon(noisy[middle], clean[middle], dt).settings

    def line_by_line(data: Array) -> Array:
        lines = data.reshape(-1, *data.shape[-2:])
        return np.reshape([rivals.fx_decon(line, dt, **decon) for line in lines], data.shape)

    methods: dict[str, Callable[[Array], Array]] = {
        "input": np.asarray,
        "paper": partial(eigenseis.slssa, **paper),
        "f-x decon": line_by_line,
        "pydrr": partial(peers.drr, dt=dt, **drr.settings),
        "default": default,
    }
    truth = np.array([clean for clean, _ in pairs])
    results = {name: np.array([run(data) for _, data in pairs]) for name, run in methods.items()}
    told = partial(peers.block_matching, noisy, noisy - clean)
    strength = max(_STRENGTHS, key=lambda each: snr(clean, told(each)))
    matched = np.array([peers.block_matching(data, data - true, strength) for true, data in pairs])
    results |= {"BM3D or BM4D": matched, "default": results.pop("default")}
    scores = {name: np.array(list(map(snr, truth, outs))) for name, outs in results.items()}
    row: dict[str, float | str] = {name: float(each.mean()) for name, each in scores.items()}
    best = np.maximum(scores["pydrr"], scores["BM3D or BM4D"])
    row["least lead"] = float((scores["default"] - best).min())
    row["no noise added"] = min(WHOLE, *(snr(clean, default(clean)) for clean in truth))
    if (near := problem.is_near) is not None:
        at_fault = (snr(truth[:, near], results[name][:, near]) for name in ("pydrr", "default"))
        row["at the fault: pydrr, default"] = ", ".join(f"{score:.1f}" for score in at_fault)
    return row | {"pydrr's settings": ", ".join(f"{value:g}" for value in drr.settings.values())}


def on_shots(name: str, level: float) -> Row:
    """BM3D gets the gained shot, in which the noise is even."""
    rows = []
    for seed in SEEDS:
        shot = earth.noisy(earth.QUIET_SURVEYS[name], seed, level)
        score, gain = partial(earth.gained_snr, shot.clean), earth.gain_of(shot.clean)
        told = partial(peers.block_matching, shot.noisy * gain, (shot.noisy - shot.clean) * gain)
        peer = max(score(told(strength) / gain) for strength in _STRENGTHS)
        rows.append(
            [score(shot.noisy), peer, score(default(shot.noisy)), score(default(shot.clean))]
        )
    usual = dict(zip(("input", "BM3D", "default", "no noise added"), np.mean(rows, 0), strict=True))
    return usual | {"least lead": min(row[2] - row[1] for row in rows)}


def with_gaps(problem: Problem, seed: int) -> tuple[Array, Array, Array]:
    """Clean, then noisy with 30 % of the traces zero, and which traces are left."""
    clean, noisy = problem.make(seed)
    order = np.random.default_rng([seed, 13]).permutation(clean[..., 0].size)
    known = (order >= 0.3 * len(order)).reshape(clean.shape[:-1])
    return clean, noisy * known[..., None], known


def rebuilding(problem: Problem) -> Row:
    cases = [with_gaps(problem, seed) for seed in _DEVELOPMENT_SEEDS]
    drr = _tuned_drr(cases[0][0], cases[0][1], problem.dt, cases[0][2]).settings
    ours = np.array([snr(clean, default(data, mask=known)) for clean, data, known in cases])
    theirs = [snr(c, peers.drr(data, problem.dt, known=known, **drr)) for c, data, known in cases]
    return {
        "pydrr": float(np.mean(theirs)),
        "sfslssa": ours.mean(),
        "least lead": min(ours - theirs),
    }


def erratic(problem: Problem) -> Row:
    ways = {"robust=n": False, "default": None, "robust=y": True}
    scores = []
    for seed in SEEDS:
        clean, noisy = problem.make(seed)
        spoilt = noises.add_erratic(noisy, seed)
        outs = [default(noisy), *(default(spoilt, robust=robust) for robust in ways.values())]
        scores.append([snr(clean, out) for out in outs])
    return means(dict(zip(("without them", *ways), each, strict=True)) for each in scores)
