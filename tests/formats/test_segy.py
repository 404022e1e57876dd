"""SEG-Y and SU, written and read back by segyio."""

from pathlib import Path

import numpy as np
import pytest
import segyio

import eigenseis
from eigenseis.errors import InputError
from segy_files import load, save
from textbook import misfit


def headers_of(name, traces):
    raw = np.frombuffer(Path(name).read_bytes(), np.uint8)
    return np.append(raw[:3600], raw[3600:].reshape(traces, -1)[:, :240])


@pytest.mark.parametrize("endian", ["big", "little"])
@pytest.mark.parametrize("code", [1, 2, 3, 5, 8])
def test_headers_stay_and_integers_become_floats(sh, shots, code, endian):
    traces = np.round(20 * shots.reshape(90, -1))
    save("in.sgy", traces, code, endian, fldr=np.arange(90) // 30)
    sh("cat in.sgy | sfslssa rank=2 noise=noise.sgy | cat > out.sgy")
    expected = eigenseis.slssa(traces.reshape(shots.shape), rank=2).reshape(90, -1)
    assert misfit(load("out.sgy", endian), expected) < 1e-6
    assert misfit(load("noise.sgy", endian), traces - expected) < 1e-6
    before, after = headers_of("in.sgy", 90), headers_of("out.sgy", 90)
    place = 3224 + (endian == "big")
    assert after[place] == (1 if code == 1 else 5)
    assert set(np.flatnonzero(before != after)) <= {place}


@pytest.mark.parametrize("endian", ["big", "little"])
def test_su_streams_through_pipes(sh, shots, endian):
    save("in.sgy", shots[0], endian=endian)
    sh("tail -c +3601 in.sgy | sfssatx flo=20 | sfslssa rank=2 > out.su")
    with segyio.su.open("out.su", ignore_geometry=True, endian=endian) as file:
        found = file.trace.raw[:]
    assert np.array_equal(
        found, eigenseis.slssa(eigenseis.ssatx(shots[0], dt=0.004, flo=20), rank=2)
    )


@pytest.mark.parametrize("key", ["fldr", "ep"])
def test_ragged_gathers_are_never_mixed(sh, shots, key):
    gathers = [shots[0], shots[1, :1], shots[2, :17], shots[1, 5:]]
    numbers = np.repeat([5, 6, 5, 9], [len(gather) for gather in gathers])
    save("in.sgy", np.concatenate(gathers), **{key: numbers})
    sh(f"< in.sgy sfsvdfd fhi=20 niter=2 {'key=ep' * (key == 'ep')} > out.sgy")
    expected = [eigenseis.svdfd(gather, dt=0.004, fhi=20, niter=2) for gather in gathers]
    assert np.array_equal(load("out.sgy"), np.concatenate(expected))


def test_a_stack_is_one_gather(sh, shots):
    save("in.sgy", shots[0], fldr=np.arange(30))
    sh("< in.sgy sfeigfilt > out.sgy")
    assert np.array_equal(load("out.sgy"), eigenseis.eigfilt(shots[0], dt=0.004))


@pytest.mark.parametrize("gaps", [[], [0, 1, 47, 89]], ids=["full", "ragged"])
def test_a_cube_comes_from_its_line_numbers(sh, shots, gaps):
    traces, places = shots.reshape(90, -1), np.delete(np.arange(90), gaps)
    traces[gaps] = 0
    save("in.sgy", traces[places], iline=100 + places // 30, xline=2 * (places % 30) + 7)
    sh("< in.sgy sfeigfilt twin=0 steer=n qc=qc.png > out.sgy")
    expected = eigenseis.eigfilt(shots, twin=0, steer=False).reshape(90, -1)[places]
    assert misfit(load("out.sgy"), expected) < 1e-6


def test_offsets_and_times_come_from_the_headers(sh, shots):
    offsets = np.arange(30) ** 2 - 100
    save("in.sgy", shots[0], offset=offsets, delrt=200, interval=2000)
    cone = {"vmin": 300, "vmax": 900, "fmax": 30, "offset": offsets, "t0": 0.2}
    for words, dt in (("", 0.002), ("dt=0.004", 0.004)):
        sh(f"< in.sgy sfftx vmin=300 vmax=900 fmax=30 {words} > out.sgy")
        assert misfit(load("out.sgy"), eigenseis.ftx(shots[0], dt=dt, **cone)) < 1e-6


def test_faults_are_named(refused, shots):
    save("in.sgy", shots[0], interval=0)
    refused("< in.sgy sfssatx flo=9 > out.sgy", "give dt=")
    refused("< in.sgy sfssatx key=shot > out.sgy", "key=shot is no trace-header field")
    refused("head -c 9000 in.sgy | sfssatx > out.sgy", "truncated: it ends in trace 5")
    refused("< in.sgy sfftx dt=0.004 vmax=900 > out.sgy", "needs offsets")
    assert not Path("out.sgy").read_bytes()


def test_outside_files_give_their_samples(shared):
    refused, f3 = [], load(shared / "segy/segyio/f3.sgy").astype(int)
    for path in sorted((shared / "segy").rglob("*")):
        if not path.is_file() or path.suffix in (".npy", ".json"):
            continue
        try:
            data = eigenseis.read(path)[0]
        except InputError:
            refused.append(path.name)
            continue
        if (answer := path.with_name(path.name + ".npy")).exists():
            assert np.allclose(data.ravel(), np.load(answer).ravel(), rtol=1e-6, atol=0), path
        elif path.name.startswith("Format"):
            # The same numbers in every format, wrapped round in the narrow and unsigned ones.
            assert np.array_equal(data.astype(int) % 256, f3 % 256), path
        elif "extension" in path.name or "rev2" in path.name:
            # Beyond segyio 1. A misplaced trace would hold header bytes, and be far from smooth.
            assert 0 < np.abs(np.diff(data)).max() < 1, path
        elif path.parent.name == "segyio" and path.suffix == ".sgy":
            endian = "little" if "lsb" in path.name else "big"
            twin = path.with_name(path.name.replace("unknown", "known"))
            with segyio.open(twin, ignore_geometry=True, endian=endian) as file:
                assert np.allclose(data, file.trace.raw[:], rtol=1e-6, atol=0), path
    assert refused == ["Format4lsb.sgy", "Format4msb.sgy"]


def test_field_su_equals_its_rsf(shared, refused):
    su, rsf = (eigenseis.read(shared / f"field/oz25.{kind}")[0] for kind in ("su", "rsf"))
    assert np.array_equal(su, rsf)
    refused(f"< '{shared}/field/oz10-truncated.su' sfftx > out.su", "truncated")
