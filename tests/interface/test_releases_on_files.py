"""What each release did for its users, this version does too.

Run as a script, this pickles what whichever version Python finds gives for each of the calls.
"""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import eigenseis

ROOT = Path(__file__).parents[2]
DATA = Path(os.environ.get("EIGENSEIS_DATA") or ROOT.parent / "shared" / "data")
FIRST = ["shots/*.su", "field/*", "headers/twin-*", "odd/*-twin.sgy", "rsf/teapot/seis.rsf"]
SECOND = [*FIRST, "headers/*", "seg2/*.dat"]
READ_RIGHTLY = {
    "605caa3": FIRST,
    "15d43ae": SECOND,
    "ffbae8c": ["headers/*", "odd/*", "seg2/*.dat"],
    "5ac5613": ["odd/*", "seg2/*.dat", "seg2/durham/*"],
}
#: Broken on purpose, or no seismic data.
LEFT_OUT = ("oz10-truncated.su", "sfsegyread-tfile.rsf", "mask.rsf")
FORMS = {
    "svdfd": {"window": 3, "niter": 1, "fhi": 20},
    "eigfilt": {"twin": 0, "steer": False, "dim": 2},
    "ftx": {"vmin": 200, "vmax": 600, "fmax": 12, "width": 1},
}
PAR = "vmin=200 vmax=600 fmax=12 width=1 vroll=700 window=3 niter=1 fhi=30 vnmo=velocity.rsf"
CHOICES = [("ftx", {}), ("ftx", {"vmax": 800}), ("svdfd", {}), ("svdfd", {"steer": True})]
CHOICES += [(name, {}) for name in ("slssa", "ssatx", "lpdecon", "eigfilt", "eigmag")]
WRITES = [{}, {"d1": 0.04}, {"d1": 1 / 3000}, {"o1": 0.0104}, {"offset": 10.4 * np.arange(32)}]
pytestmark = pytest.mark.slow


def samples(release):
    paths = sorted({path for pattern in READ_RIGHTLY[release] for path in DATA.glob(pattern)})
    for path in (each for each in paths if each.name not in LEFT_OUT):
        for program, parameters in FORMS.items():
            try:
                out = getattr(eigenseis, program)(path, nthreads=1, **parameters)
            except ValueError:
                continue
            yield f"{program} {path.parent.name} {path.name}", out.ravel()[::7]


def with_a_par_file():
    Path("shared.par").write_text(PAR)
    for program in ("sfftx", "sfsvdfd"):
        with open(DATA / "more/shot-twin.sgy") as shot:
            line = [Path(sys.executable).with_name(program), "par=shared.par"]
            done = subprocess.run(line, stdin=shot, capture_output=True)
        if not done.returncode:
            yield f"{program} par", np.frombuffer(done.stdout[3600:], ">f4").reshape(32, -1)[:, 60:]


def read_and_written():
    if not hasattr(eigenseis, "example"):
        return
    for source in ("shot-twin.sgy", "shot-twin.dat"):
        data, header = eigenseis.read(DATA / "more" / source)
        yield from (
            (f"{source} {key}", np.array(v)) for key, v in header.items() if key != "stored"
        )
        for name in ("out.sgy", "out.su"):
            for number, keys in enumerate(WRITES):
                try:
                    eigenseis.write(name, data, header, **keys)
                except ValueError:
                    continue
                yield f"{source} as {name}, {number}", eigenseis.read(name)[0]


def keys_of_chosen():
    for shot in ("quiet.sgy", "shot-twin.sgy") if hasattr(eigenseis, "example") else ():
        for program, parameters in CHOICES:
            found = getattr(eigenseis, program)(DATA / "more" / shot, chosen=True, **parameters)[1]
            yield f"{shot} {program} {parameters}", set(found[0])


def results(release):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return dict([*samples(release), *with_a_par_file(), *read_and_written(), *keys_of_chosen()])


def is_kept(then, now):
    if isinstance(then, set):
        return then <= now
    if then.dtype.kind == "U":
        return then == now
    return np.abs(now - then).max() <= 1e-4 * np.abs(then).max()


@pytest.mark.skipif(not DATA.is_dir(), reason="no field data")
@pytest.mark.parametrize("release", READ_RIGHTLY)
def test_this_version_keeps_the_results_of(release):
    code = subprocess.run(["git", "-C", ROOT, "archive", release, "user"], capture_output=True)
    if code.returncode:
        pytest.skip("the history is absent")
    subprocess.run(["tar", "x"], input=code.stdout, check=True)
    old = {**os.environ, "PYTHONPATH": str(Path("user").resolve())}
    subprocess.run([sys.executable, __file__, release], env=old, check=True)
    (then, stored), now = pickle.loads(Path("results.pickle").read_bytes()), results(release)
    assert len(then) > 50
    assert not [
        name for name, old in then.items() if name not in now or not is_kept(old, now[name])
    ]
    for name, (data, header) in stored.items():
        eigenseis.write(copy := name.replace(".dat", ".sg2"), data, header)
        assert Path(copy).read_bytes() == (DATA / "more" / name).read_bytes()


if __name__ == "__main__":
    assert Path(eigenseis.__file__).is_relative_to(Path.cwd())
    names = ("shot-twin.sgy", "shot-twin.dat") * hasattr(eigenseis, "example")
    files = {name: eigenseis.read(DATA / "more" / name) for name in names}
    Path("results.pickle").write_bytes(pickle.dumps((results(sys.argv[1]), files)))
