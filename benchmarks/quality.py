"""Print the tables of docs/quality.md: `quality.py [table ...]`."""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from threadpoolctl import threadpool_limits

import field
import random_noise
import roll_removal
import shots
import stacks
import structure
from layout import Row, table


def tables() -> dict[str, dict[str, Callable[[], Row]]]:
    problems = random_noise.problems()
    gapped = [name for name in problems if "chaotic" in name or name.startswith("a line")]
    sections = {f"fault, dip {dip}": partial(stacks.fault_section, dip=dip) for dip in (0, 1, 2, 3)}
    others = {
        name.split(",")[0]: each.model for name, each in problems.items() if each.is_near is None
    }
    return {
        "noise": {name: partial(random_noise.denoising, each) for name, each in problems.items()},
        "gaps": {name: partial(random_noise.rebuilding, problems[name]) for name in gapped},
        "erratic": {name: partial(random_noise.erratic, each) for name, each in problems.items()},
        "roll": {kind: partial(roll_removal.synthetic, kind) for kind in shots.KINDS}
        | {
            f"{kind}, white noise at 6 dB": partial(roll_removal.synthetic, kind, 6)
            for kind in ("dense", "aliased")
        },
        "shots": {shot.name: partial(roll_removal.recorded, shot) for shot in field.shots()},
        "faults": {
            f"throw {throw}, folds x{fold}": partial(structure.fault_finding, throw, fold)
            for throw, fold in ((4, 1), (2, 1), (8, 1), (4, 1.8))
        },
        "dips": {
            name: partial(structure.smoothing, each) for name, each in (sections | others).items()
        },
        "spikes": {
            f"seed {seed}": partial(structure.sparse_spikes, seed) for seed in structure.SEEDS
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


if __name__ == "__main__":
    main(sys.argv[1:])
