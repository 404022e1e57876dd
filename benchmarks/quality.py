"""Print the tables of docs/quality.md: `quality.py [table ...]`."""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

import earth
import field
import grounds
import invention
import noises
import random_noise
import raw_shots
import recorded_lines
import roll_removal
import shots
import stacks
import structure
import whole_lines
from eigenseis.arrays import Array
from layout import Row, table


def tables() -> dict[str, dict[str, Callable[[], Row]]]:
    problems = random_noise.problems()
    gapped = [name for name in problems if "chaotic" in name or name.startswith("a line")]
    faulted = {f"fault, dip {dip}": partial(stacks.faulted_stack, dip=dip) for dip in (0, 1, 2, 3)}
    others = {
        name.split(",")[0]: each.model for name, each in problems.items() if each.is_near is None
    }
    unfaulted: dict[str, Callable[[int], Array]] = {
        "layers": partial(stacks.uneven_layers, shape=(240, 250)),
        "a cube of layers": partial(stacks.uneven_layers, shape=(40, 110, 80)),
        **{name: model for name, model in others.items() if name == "F3"},
    }
    lines = [name for name in earth.SURVEYS if "3-D" not in name]
    return {
        "recorded": {
            f"{name}: {strength}": partial(recorded_lines.against_a_flow, name, strength)
            for name in recorded_lines.LINES
            for strength in recorded_lines.STRENGTHS
            if field.DATA.is_dir()
        },
        "lines": {
            f"{name}: {noise}": partial(whole_lines.against_a_flow, name, noise)
            for name in whole_lines.LINES
            for noise in whole_lines.NOISES
        },
        "noise": {name: partial(random_noise.denoising, each) for name, each in problems.items()},
        "gaps": {name: partial(random_noise.rebuilding, problems[name]) for name in gapped},
        "erratic": {name: partial(random_noise.erratic, each) for name, each in problems.items()},
        "shots": {
            f"{name}, from {level} dB": partial(random_noise.on_shots, name, level)
            for name in earth.QUIET_SURVEYS
            for level in (3, 15)
        },
        "roll": {name: partial(roll_removal.field_like, name) for name in earth.SURVEYS},
        "null": {name: partial(invention.without_reflections, name) for name in lines},
        "faint": {name: partial(invention.faint_reflections, name) for name in lines},
        "pure": {
            f"{kind}{gap}": partial(invention.pure_noise, kind, bool(gap))
            for kind in noises.KINDS
            for gap in ("", ", with a gap")
        },
        "guided": {
            name: partial(roll_removal.guided, name)
            for name in field.without_roll()
            if name == "oz30"
        },
        "swing": {f"{count} swings": partial(raw_shots.swinging_hum, count) for count in (1, 2, 3)},
        "ground": {name: partial(roll_removal.on_ground, name) for name in grounds.GROUNDS},
        "air": {name: partial(roll_removal.air_wave, name) for name in grounds.AIR_SURVEYS},
        "sparse": {kind: partial(roll_removal.sparse, kind) for kind in shots.KINDS}
        | {
            f"{kind}, white noise at 6 dB": partial(roll_removal.sparse, kind, 6)
            for kind in ("dense", "aliased")
        },
        "records": {shot.name: partial(roll_removal.recorded, shot) for shot in field.shots()},
        "steady": {name: partial(roll_removal.under_conditions, name) for name in earth.SURVEYS},
        "spared": {name: partial(roll_removal.spared, name) for name in field.without_roll()},
        "line": {
            ", ".join(f"sf{step}" for step in steps) or "raw": partial(roll_removal.stacked, steps)
            for steps in ((), ("ftx",), ("slssa",), ("ftx", "slssa"))
            if field.DATA.is_dir()
        },
        "hum": {name: partial(raw_shots.steady_noise, name) for name in earth.QUIET_SURVEYS},
        "chain": {name: partial(raw_shots.chain, name) for name in earth.SURVEYS},
        "faults": {
            f"throw {throw}, folds times {fold}": partial(structure.faults_in_folds, throw, fold)
            for throw, fold in ((4, 1), (2, 1), (8, 1), (4, 1.8))
        },
        "smear": {
            f"{name}, over {smear} traces": partial(structure.smeared_faults, model, smear)
            for name, model in unfaulted.items()
            for smear in (0.5, 2, 3)
        },
        "dips": {
            name: partial(structure.smoothing, each) for name, each in (faulted | others).items()
        },
        "spikes": {"sparse, no noise": partial(structure.deconvolution, None)}
        | {
            f"{phase} phase, density {density}": partial(structure.deconvolution, phase, density)
            for density in (0.05, 0.3)
            for phase in stacks.PHASES
        },
        "absorption": {
            f"Q {q}, density {density}{'' if is_dispersed else ', zero phase'}": partial(
                structure.absorption, q, density, is_dispersed
            )
            for q, density, is_dispersed in (
                *((50, 0.2, True), (100, 0.2, True), (100, 0.05, True), (200, 0.2, True)),
                *((100, 1.0, True), (100, 0.2, False)),
            )
        },
        "stacks": {name: partial(structure.field_deconvolution, s) for name, s in field.stacks()},
    }


def main(wanted: list[str]) -> None:
    every = tables()
    if unknown := set(wanted) - set(every):
        sys.exit(f"no table {', '.join(unknown)}: choose from {', '.join(every)}")
    with ProcessPoolExecutor(initializer=threadpool_limits, initargs=(1,)) as pool:
        running = {
            title: {name: pool.submit(row) for name, row in every[title].items()}
            for title in wanted or every
        }
        for title, rows in running.items():
            results = {name: row.result() for name, row in rows.items()}
            print(table(title, results) if rows else f"{title}: no field data\n", flush=True)
    if "null" in running:
        invention.draw(picture := Path(__file__).parents[1] / "docs/pictures/null.png")
        print(f"The picture of `null` under AGC is {picture}")


if __name__ == "__main__":
    main(sys.argv[1:])
