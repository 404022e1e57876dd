"""How much each fitted constant matters: `constants.py [method ...]`.

A constant whose comment says "fitted" is made smaller and larger by a third, one at a time, and
the change in the mean score on the project's models is printed. Near a plateau, neither gains much.
"""

import ast
import importlib
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import earth
import eigenseis
import noises
import shots
import stacks
from layout import table
from scores import band_correlation, roc_area, snr

SEED = 31
FACTORS = (0.67, 1.5)
_rolling = cache(lambda name: earth.rolling(earth.SURVEYS[name], SEED))


def _roll(method: Callable[..., Any] = eigenseis.ftx, **more: Any) -> list[float]:
    made = [*map(_rolling, earth.SURVEYS), shots.aliased_shot(SEED), shots.split_shot(SEED)]
    outs = (
        method(each.noisy, dt=each.dt, offset=each.offsets, nthreads=1, **more) for each in made
    )
    scores = [earth.gained_snr] * len(earth.SURVEYS) + [snr] * 2
    return [score(each.clean, out) for score, each, out in zip(scores, made, outs, strict=True)]


def _noise() -> list[float]:
    made = [earth.noisy(survey, SEED, 9) for survey in earth.QUIET_SURVEYS.values()]
    clean = stacks.faulted_stack(SEED, 1)
    spoilt = noises.add_erratic(noises.add_at(clean, noises.mixed(clean.shape, SEED), 2), SEED)
    scores = [
        earth.gained_snr(each.clean, eigenseis.slssa(each.noisy, nthreads=1)) for each in made
    ]
    return [*scores, snr(clean, eigenseis.slssa(spoilt, nthreads=1))]


def _faults() -> list[float]:
    cuts = (
        stacks.with_faults(stacks.uneven_layers(SEED, shape), SEED, 3)
        for shape in ((240, 200), (30, 90, 80))
    )
    return [100 * roc_area(eigenseis.eigmag(cut, nthreads=1), away, far=5) for cut, away in cuts]


def _spikes() -> list[float]:
    made = (stacks.band_limited(SEED, phase, 0.1) for phase in stacks.PHASES)
    return [
        100 * band_correlation(truth, eigenseis.lpdecon(data, nthreads=1)) for truth, data in made
    ]


#: By folder: the scores, in dB or in hundredths.
METHODS: dict[str, Callable[[], list[float]]] = {
    "groundroll": _roll,
    "svdfd": lambda: _roll(eigenseis.svdfd, steer=True),
    "slssa": _noise,
    "eigenimages": _faults,
    "lpdecon": _spikes,
}


def fitted(method: str) -> Iterator[tuple[str, str]]:
    """The module and the name of each plain number that is marked as fitted."""
    for path in sorted((Path(eigenseis.__file__).parent / "methods" / method).glob("*.py")):
        module, lines = f"eigenseis.methods.{method}.{path.stem}", path.read_text().splitlines()
        for node in ast.parse("\n".join(lines)).body:
            if isinstance(node, ast.Assign) and "fitted" in lines[node.lineno - 2].lower():
                names = (
                    each.id for each in ast.walk(node.targets[0]) if isinstance(each, ast.Name)
                )
                values = vars(importlib.import_module(module))
                yield from (
                    (module, name) for name in names if isinstance(values[name], int | float)
                )


def _mean_with(method: str, module: str, name: str, factor: float) -> float:
    values = vars(importlib.import_module(module))
    usual = values[name]
    # A memory near 1 is scaled by what it forgets.
    values[name] = (
        1 - (1 - usual) * factor
        if "MEMORY" in name
        else type(usual)(usual * factor + 0.5 * isinstance(usual, int))
    )
    try:
        return float(np.mean(METHODS[method]()))
    finally:
        values[name] = usual


if __name__ == "__main__":
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        for method in sys.argv[1:] or METHODS:
            usual = float(np.mean(METHODS[method]()))
            runs = {
                f"{module.rpartition('.')[2]}.{name}": [
                    pool.submit(_mean_with, method, module, name, f) for f in FACTORS
                ]
                for module, name in fitted(method)
            }
            rows = {
                name: {
                    f"times {f}": f"{run.result() - usual:+.2f}"
                    for f, run in zip(FACTORS, each, strict=True)
                }
                for name, each in runs.items()
            }
            print(table(method, rows), flush=True)
