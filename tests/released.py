"""Runs whose samples no release may change. Run as a script, this records them."""

import subprocess
import sys
from pathlib import Path

import numpy as np

import eigenseis

RECORD = Path(__file__).with_name("released_605caa3.npz")
PAPER = {"twin": 0, "steer": False}
EQUATION_6 = {**PAPER, "norm": False, "denoise": False}
_random = np.random.RandomState(5)
GATHER, CUBE = (_random.randn(*shape).astype("f") for shape in ((14, 60), (9, 8, 24)))
PICKS = "# Hz slowest fastest\n8 400 900\n25, 300, 600\n"
CASES = {
    "ssatx band": (GATHER, {"flo": 20, "fhi": 60}),
    "ssatx triplets": (GATHER, {"window": 12, "first": 2, "last": 5}),
    "slssa slices": (GATHER, {"window": 6, "rank": 2}),
    "slssa patches": (GATHER, {"rank": 3, "tlag": 4}),
    "slssa cube": (CUBE, {"rank": 2, "dim": 3}),
    "slssa gaps": (GATHER, {"rank": 2, "mask": np.arange(14) % 5 != 2}),
    "svdfd complex": (GATHER, {"window": 7, "niter": 3, "fhi": 40, "taper": 0}),
    "svdfd amplitude": (GATHER, {"window": 7, "niter": 2, "fhi": 40, "spectrum": "amplitude"}),
    "lpdecon both": (GATHER, {"nf": 3}),
    "lpdecon Wiener": (GATHER, {"p": 2, "side": "causal", "pnoise": 0}),
    "lpdecon shared": (GATHER, {"nf": 2, "shared": True, "tmin": 0.04}),
    "ftx cone": (GATHER, {"vmin": 400, "vmax": 900, "fmax": 30, "dx": 10, "x0": 5}),
    "ftx picks": (GATHER, {"picks": "picks.txt", "dx": 10, "width": 1}),
    "ftx mask": (GATHER, {"mask": np.tri(14, 60, 20), "fmax": 40, "fhi": 90}),
    "ftx forward": (GATHER[:4], {"mode": "forward", "freqs": [10, 25]}),
    "eigfilt line": (GATHER, {**PAPER, "rank": 2}),
    "eigfilt cube": (CUBE, PAPER),
    "eigmag line": (GATHER, EQUATION_6),
    "eigmag cube": (CUBE, EQUATION_6),
}


def run(name):
    data, parameters = CASES[name]
    Path("picks.txt").write_text(PICKS)
    return getattr(eigenseis, name.split()[0])(data, dt=0.004, **parameters)


def _stored_sections():
    """The bytes of a file from mode=forward, less the line that says where it was made."""
    eigenseis.write("in.rsf", GATHER[:2, :30], d1=0.004)
    line = f"< in.rsf {Path(sys.executable).parent}/sfftx mode=forward"
    head, mark, data = subprocess.check_output(line, shell=True).partition(b"\x0c\x0c\x04")
    keys = [each for each in head.splitlines() if each.startswith(b"\t") and b"@" not in each]
    return np.frombuffer(b"\n".join(keys) + b"\n" + mark + data, np.uint8)


if __name__ == "__main__":
    np.savez_compressed(RECORD, sections=_stored_sections(), **{n: run(n) for n in CASES})
