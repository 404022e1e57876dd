"""`python -m eigenseis [folder]`: make an example survey, clean it, and write the report.

The command `join` joins a folder with no filter, and `compare` scores the outputs of several flows.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

import eigenseis
from eigenseis.arrays import Array
from eigenseis.cli.command import command, compare, reporting
from eigenseis.examples import OFFSETS, SPACING, TIMES
from eigenseis.programs import NAMES

_USAGE = (
    "usage: python -m eigenseis [folder], python -m eigenseis join files=..., or python -m "
    "eigenseis compare raw.sgy output.sgy ..."
)
_SHOTS, _MAINS = 16, 50.1
#: In metres. The spread rolls along with the source.
_SHOT_STEP = 30


def reflections() -> tuple[Array, Array]:
    """Return the (shot, trace, time) signal over a gentle fold, and the traces' midpoints."""
    signal = eigenseis.example("shot", clean=True)[0]
    midpoints = _SHOT_STEP * np.arange(_SHOTS)[:, None] + OFFSETS / 2
    stretched = (1 - 0.02 * np.sin(midpoints / 150))[..., None] * TIMES
    interpolated = np.vectorize(np.interp, signature="(t),(t),(t)->(t)")
    return interpolated(stretched, TIMES, signal), midpoints


def write_survey(path: Path) -> None:
    """Write a line of example shots, with hum and a noisy channel as well."""
    (data, midpoints), random = reflections(), np.random.default_rng(0)
    for seed, shot in enumerate(data):
        shot += eigenseis.example("shot", seed)[0] - eigenseis.example("shot", seed, True)[0]
    data += 0.5 * np.cos(2 * np.pi * (_MAINS * TIMES + random.random((*data.shape[:2], 1))))
    data[:, 40] += 4 * random.standard_normal(data[:, 40].shape)
    fields = {"fldr": np.arange(1, _SHOTS + 1).repeat(len(OFFSETS)), "d1": TIMES[1]}
    fields["cdp"] = 1 + np.rint(2 * (midpoints - midpoints.min()) / SPACING).ravel()
    eigenseis.write(path, data.reshape(-1, len(TIMES)), fields, offset=np.tile(OFFSETS, _SHOTS))


def main(folder: Path) -> None:
    folder.mkdir(parents=True)
    names = "shots.sgy", "no-hum.sgy", "clean.sgy", "report.html"
    raw, no_hum, clean, report = (folder / name for name in names)
    write_survey(raw)
    header = eigenseis.read(raw)[1]
    eigenseis.write(no_hum, eigenseis.ssatx(raw, hum=True), header)
    eigenseis.write(clean, eigenseis.ftx(no_hum, qc=report), header)
    eigenseis.write(clean, eigenseis.slssa(clean), header)
    print(f"Made {raw}, and cleaned it as this would:\n")
    print(f"    < {raw} sfssatx hum=y | sfftx qc={report} | sfslssa > {clean}\n")
    print(f"Open {report} in a browser.")


if __name__ == "__main__":
    word = "".join(sys.argv[1:2])
    if word == "join":
        del sys.argv[1]
        sys.exit(command("eigenseis join", "join"))
    if word == "compare":
        sys.exit(reporting("eigenseis compare", partial(compare, sys.argv[2:])))
    # The name of a program or a parameter is never taken for a folder.
    is_name = word.removeprefix("sf") in (*NAMES, "help")
    if is_name or len(sys.argv) > 2 or word.startswith("-") or "=" in word:
        sys.exit(_USAGE)
    try:
        main(Path(word or "eigenseis-example"))
    except OSError as error:
        sys.exit(f"eigenseis: {error.filename}: {error.strerror}; name a new folder")
