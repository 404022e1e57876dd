"""Print the tables of docs/speed.md: `speed.py [table or case ...]`."""

import compileall
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import coal
import eigenseis
import noises
import shots
import stacks
import surveys
from eigenseis.arrays import Array
from eigenseis.programs import NAMES
from layout import Row, table
from timing import PYTHON, best_of, shares, watched

HERE = Path(__file__).resolve().parent
PAPER = "twin=0 steer=n"
CONE = "sfftx vmin=300 vmax=900 fmax=20"


def _noisy(model: Array, *shape: int, snr: float = 10) -> Array:
    """The model, mirrored out to this shape, under white noise."""
    model = model.reshape((1,) * (len(shape) - model.ndim) + model.shape)
    model = model[tuple(slice(size) for size in shape)]
    grown = np.pad(
        model, [(0, a - b) for a, b in zip(shape, model.shape, strict=True)], "symmetric"
    )
    return noises.add_at(grown, noises.white(shape, 1), snr)


def _coal(*shape: int) -> Array:
    return _noisy(coal.shot(1, roll=True)[1], *shape)


def _shots(*shape: int) -> Array:
    return _noisy(shots.dense_shot(1).noisy, *shape)


def _cube(*shape: int) -> Array:
    return _noisy(stacks.folded_cube(1).samples, *shape, snr=0)


def _stack(*shape: int) -> Array:
    return _noisy(stacks.folded_cube(1).samples[0], *shape)


class Case(NamedTuple):
    program: str
    model: Callable[..., Array]
    shape: tuple[int, ...]
    dt: float
    #: Each rival, and the part of the input that it is timed on: one in this many.
    rivals: Mapping[str, int] = {}

    def write(self, name: str, part: float = 1) -> None:
        data = self.model(round(self.shape[0] / part), *self.shape[1:])
        eigenseis.write(name, data, d1=self.dt, o2=10, d2=10)

    def title(self) -> str:
        return f"`{self.program}`, {' x '.join(map(str, self.shape))}"


CASES = {
    "ssatx": Case(
        "sfssatx window=280 flo=30 fhi=140",
        _coal,
        (480, 4000),
        0.00025,
        {"textbook": 10, "pyts": 40},
    ),
    "slssa": Case(
        "sfslssa window=21 rank=10", _coal, (20, 60, 4000), 0.00025, {"textbook": 1, "pyts": 1}
    ),
    "stack": Case("sfslssa", _stack, (300, 320), 0.004, {"pydrr": 1, "BM3D": 1}),
    "cube": Case("sfslssa dim=3", _cube, (48, 64, 200), 0.004, {"pydrr": 1, "BM4D": 1}),
    "faults": Case("sfeigmag", _cube, (48, 64, 200), 0.004),
    "svdfd": Case(
        "sfsvdfd window=25 niter=20 fhi=20", _shots, (40, 96, 2000), 0.002, {"textbook": 4}
    ),
    "ftx": Case(
        CONE, _shots, (40, 96, 1000), 0.002, {"sfst": 1, "stockwell": 1, "stockwell to 20 Hz": 1}
    ),
    "roll": Case("sfftx", _shots, (40, 96, 1000), 0.002),
    "lpdecon": Case("sflpdecon nf=10", _stack, (2000, 1000), 0.004, {"textbook": 1}),
    "eigfilt": Case(f"sfeigfilt {PAPER}", _cube, (200, 200, 1000), 0.004, {"textbook": 1}),
    "eigmag": Case(
        f"sfeigmag {PAPER} norm=n denoise=n", _cube, (200, 200, 1000), 0.004, {"textbook": 1}
    ),
}


def _rival_seconds(name: str, rival: str) -> float | None:
    if rival == "sfst":
        line = "(< in.rsf sfst fhi=20 | sfst inv=y > out.rsf) 2> /dev/null"
        return (
            best_of(line)[0] if Path(os.environ.get("RSFROOT", ""), "bin/sfst").exists() else None
        )
    part, is_textbook = CASES[name].rivals[rival], rival == "textbook"
    start = f"{PYTHON} {shlex.quote(str(HERE / 'contenders.py'))} '{name} {rival}'"
    if part == 1:
        return best_of(f"{start} in.rsf out.rsf", one_thread=is_textbook)[0]
    # From one part and from two, so that the start-up is counted once.
    for count in (1, 2):
        CASES[name].write(f"{count}.rsf", part / count)
    one, two = best_of(*(f"{start} {n}.rsf out.rsf" for n in (1, 2)), one_thread=is_textbook)
    return one + (part - 1) * (two - one)


def _on_two_cores(case: Case) -> tuple[float, Row]:
    """Its seconds; their gain on one thread's; and the gain from two separate runs at once."""
    case.write("in.rsf")
    alone = f"< in.rsf {case.program} nthreads=1"
    one, two, pair = best_of(
        f"{alone} > out.rsf",
        f"< in.rsf {case.program} nthreads=2 > out.rsf",
        f"{alone} > out.rsf & {alone} > out2.rsf; wait $!",
    )
    gains = {
        "gain from two threads": f"{one / two:.2f}",
        "gain from two runs": f"{2 * one / pair:.2f}",
    }
    return two, {"seconds": f"{two:.2f}", **gains}


def race(name: str) -> Row:
    case = CASES[name]
    two, row = _on_two_cores(case)
    times = {rival: _rival_seconds(name, rival) for rival in case.rivals}
    return {
        **row,
        "times faster than": ", ".join(f"{who} {t / two:.1f}" for who, t in times.items() if t),
        "% of the time in LAPACK / FFT / files": shares(case.program, "in.rsf"),
    }


def start_up() -> dict[str, Row]:
    eigenseis.write("in.rsf", _shots(8, 64), d1=0.004)
    rows: dict[str, Row] = {}
    for name in NAMES:
        lines = f"{PYTHON} -c 'import numpy'", f"< in.rsf sf{name} > out.rsf"
        floor, seconds = best_of(*lines, budget=3)
        rows[f"`sf{name}`"] = {
            "seconds": f"{seconds:.3f}",
            "times `import numpy`": f"{seconds / floor:.2f}",
        }
    return rows


def single_gather() -> dict[str, Row]:
    rows: dict[str, Row] = {}
    for name in ("slssa", "stack", "svdfd", "ftx", "roll"):
        case = CASES[name]._replace(shape=(2000, 4000 if name == "ftx" else 2000))
        rows[case.title()] = _on_two_cores(case)[1]
    return rows


def _watched(line: str) -> Row:
    seconds, megabytes = watched(line)
    return {"seconds": seconds, "peak MB": f"{megabytes:.0f}"}


def growth() -> dict[str, Row]:
    rows = {}
    for name, shape in (
        ("roll", (20, 96, 1000)),
        ("eigfilt", (60, 200, 1000)),
        ("stack", (1000, 1000)),
    ):
        for times in (1, 10):
            case = CASES[name]._replace(shape=(times * shape[0], *shape[1:]))
            case.write("in.rsf")
            rows[case.title()] = _watched(f"< in.rsf {case.program} > out.rsf")
    gathers = _shots(100, 100, 1000).astype(">f4")
    Path("rsf").write_bytes(gathers.tobytes())
    Path("rsf.head").write_bytes(
        b"n1=1000 d1=0.002 n2=100 d2=10 n3=2500 data_format=xdr_float in=stdin\n\x0c\x0c\x04"
    )
    headers = np.zeros((100, 100, 60), ">i4")
    headers[..., 2], headers[..., 9] = np.arange(1, 101)[:, None], 10 * np.arange(100)
    Path("sgy").write_bytes(np.concatenate([headers.view("u1"), gathers.view("u1")], 2).tobytes())
    binary = np.zeros(200, ">i2")
    binary[[8, 10, 12]] = 2000, 1000, 5
    Path("sgy.head").write_bytes(b" " * 3200 + binary.tobytes())
    for form, name in (("rsf", "RSF"), ("sgy", "SEG-Y")):
        line = f"cat {form}.head {f'{form} ' * 25} | {CONE} | cat > /dev/null"
        rows[f"`{CONE}`, 1 GB of {name} in a pipe"] = _watched(line)
    return rows


def _listed(rows: Callable[[], Iterator[tuple[str, Row]]]) -> dict[str, Row]:
    return dict(rows())


def main(wanted: list[str]) -> None:
    others: dict[str, Callable[[], dict[str, Row]]] = {
        "start-up": start_up,
        "one-gather": single_gather,
        "growth": growth,
    }
    whole = surveys.beside_a_release, surveys.compare, surveys.report
    for rows in (*whole, surveys.long_traces, surveys.large_cube):
        others[rows.__name__.replace("_", "-")] = partial(_listed, rows)
    if unknown := set(wanted) - {*CASES, *others}:
        sys.exit(f"no {', '.join(unknown)}: choose from {', '.join([*CASES, *others])}")
    os.environ["PYTHONPATH"] = os.pathsep.join(
        str(HERE.parent / each) for each in ("tests", "book/Recipes")
    )
    # As `pip install` leaves it.
    compileall.compile_dir(Path(eigenseis.__file__).parent, quiet=2)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["DATAPATH"] = "./"
        if races := {CASES[name].title(): race(name) for name in wanted or CASES if name in CASES}:
            print(table("races", races), flush=True)
        for title, make in others.items():
            if title in wanted or not wanted:
                print(table(title, make()), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
