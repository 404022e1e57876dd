"""SEG-2, read back by ObsPy."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from segy_files import save_seg2 as save
from textbook import misfit


def by_obspy(name):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stream = pytest.importorskip("obspy").read(str(name), "SEG2")
    return np.array([trace.data for trace in stream]), [dict(each.stats.seg2) for each in stream]


@pytest.mark.parametrize("code", [1, 2, 4, 5])
def test_descriptors_are_kept_and_used(sh, shots, code):
    traces = np.round(100 * shots[0])
    save("in.dat", traces, code)
    sh("cat in.dat | sfftx vmin=200 vmax=500 fmax=80 > out.dat")
    out, descriptors = by_obspy("out.dat")
    expected = eigenseis.ftx(traces, dt=0.001, t0=-0.02, x0=5, dx=2, vmin=200, vmax=500, fmax=80)
    assert misfit(out, expected) < 1e-6 < 0.1 < misfit(out, traces)
    assert descriptors == by_obspy("in.dat")[1]


def test_read_and_write(shots):
    save("in.dat", shots[0])
    data, header = eigenseis.read("in.dat")
    assert (header["d1"], header["o1"], header["offset"][:2].tolist()) == (0.001, -0.02, [5, 7])
    for name in ("out.sg2", "out.sgy"):
        eigenseis.write(name, data, header)
    assert Path("out.sg2").read_bytes() == Path("in.dat").read_bytes()
    again, converted = eigenseis.read("out.sgy")
    assert np.array_equal(again, data)
    assert (converted["o1"], converted["offset"][1]) == (-0.02, 7)


def test_damage_is_named(refused, shots):
    save("in.dat", shots[0])
    refused("head -c 5000 in.dat | sfftx > out.dat", "is truncated: it is SEG-2")
    refused("cat in.dat in.dat | sfftx > out.dat", "several SEG-2 files")
    Path("in.dat").write_bytes(Path("in.dat").read_bytes().replace(b"-0.02", b"later"))
    refused("< in.dat sfftx > out.dat", "the DELAY of trace 1 is not a number")


@pytest.mark.parametrize("name", ["masw.dat", "refraction.dat"])
def test_recorders_files(sh, shared, name):
    theirs, descriptors = by_obspy(shared / "seg2" / name)
    assert np.array_equal(eigenseis.read(shared / "seg2" / name)[0], theirs)
    sh(f"< '{shared}/seg2/{name}' sfftx noise=noise.dat > out.dat")
    out, kept = by_obspy("out.dat")
    assert kept == descriptors
    assert misfit(out + by_obspy("noise.dat")[0], theirs) < 1e-5
