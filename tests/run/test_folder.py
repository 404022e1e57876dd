"""files= and into=: a folder as one survey."""

import os
from pathlib import Path

import numpy as np
import pytest

import eigenseis
from eigenseis import programs
from eigenseis.errors import InputError
from segy_files import save, save_seg2

NAMES = ["2.sgy", "9.dat", "10.rsf", "11.su"]


@pytest.fixture
def raw(shots):
    """One file in each format, of different sizes."""
    Path("raw").mkdir()
    save("raw/2.sgy", shots.reshape(90, -1), fldr=np.arange(90) // 30 + 1)
    save_seg2("raw/9.dat", shots[1, :24])
    eigenseis.write("raw/10.rsf", shots[2], d1=0.004)
    eigenseis.write("raw/11.su", shots[0, :, :200], d1=0.002)
    return {path: path.read_bytes() for path in Path("raw").iterdir()}


@pytest.mark.parametrize("name", programs.NAMES)
@pytest.mark.slow
def test_each_output_is_that_of_its_own_run(sh, raw, name):
    apart = {"neighbours": 0} if name in ("ftx", "lpdecon") else {}
    sh(f"sf{name} files=raw into=clean qc=qc.html nthreads=2 {'neighbours=0' * len(apart)}")
    for each in NAMES:
        out = eigenseis.read(f"clean/{each}")[0]
        alone = getattr(eigenseis, name)(f"raw/{each}", **apart)
        assert np.array_equal(out.ravel(), alone.ravel())
        assert each.endswith("rsf") or Path("clean", each).stat().st_size == len(
            raw[Path("raw", each)]
        )
    page = Path("qc.html").read_text()
    assert "4 files, raw/2.sgy to raw/11.su" in page
    assert any(f"<h3>{each}" in page for each in NAMES)


def test_from_python_in_natural_order_with_other_outputs(raw):
    written, found = eigenseis.ssatx(
        files="raw/*", into=Path("a"), noise="b", eig="c", flo=9, chosen=True
    )
    assert written == [f"a/{each}" for each in NAMES]
    assert [each["place"] for each in found][2:5] == ["2.sgy, gather 3 (fldr 3)", "9.dat", "10.rsf"]
    before, after, noise = (eigenseis.read(f"{folder}/9.dat")[0] for folder in ("raw", "a", "b"))
    assert np.allclose(before, after + noise, atol=1e-5)
    assert eigenseis.read("c/9.dat.rsf")[0].shape[-3:-1] == (24, 2)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.slow
def test_a_bad_file_is_named_and_the_others_are_done(sh, raw, shots, threads):
    Path("raw/1.sgy").write_bytes(raw[Path("raw/2.sgy")][:-7])
    shots[1, 3, 4] = np.nan
    eigenseis.write("raw/3.rsf", shots, d1=0.004)
    Path("raw/99.su").write_bytes(b"")
    done = sh(f"sfslssa files='raw/*' into=clean qc=qc.html nthreads={threads}", check=False)
    lines = done.stderr.splitlines()
    assert done.returncode == 1 and len(lines) == 4
    assert "1.sgy is truncated" in lines[0] and "3.rsf: the input has NaN" in lines[1]
    assert lines[3].endswith("3 of 7 files failed, and have no output: 1.sgy, 3.rsf, 99.su")
    assert {path.name for path in Path("clean").iterdir()} == {*NAMES, "10.rsf@"}
    assert "1.sgy is truncated" in Path("qc.html").read_text()
    with pytest.raises(InputError, match="3 of 7"), pytest.warns(UserWarning):
        eigenseis.ssatx(files="raw", into="again")


def test_no_input_is_overwritten(refused, raw):
    Path("link").symlink_to("raw")
    Path("other").mkdir()
    Path("other/2.sgy").write_bytes(raw[Path("raw/2.sgy")])
    refused("sfftx files=raw into=link", "into= would overwrite the input raw/2.sgy")
    refused("sfftx files=raw into=a noise=raw/.", "noise= would overwrite")
    refused("sfftx files=raw into=a noise=a", "a folder of its own")
    refused("sfftx files='[or]*/2.sgy' into=a", "would have the same output")
    refused("sfftx files='raw/*.segy' into=a", "matches no file")
    refused("sfftx files=raw", "cannot be joined")
    assert raw == {path: path.read_bytes() for path in Path("raw").iterdir()}
    assert not Path("a").exists()


def test_no_output_replaces_the_binary_of_another_input(refused, shots):
    Path("raw").mkdir()
    Path("clean").mkdir()
    eigenseis.write("raw/a.rsf", shots[0], d1=0.004)
    eigenseis.write("clean/a.rsf", shots[1], d1=0.004)
    Path("clean/a.rsf").rename("raw/b.rsf")
    for outputs in ("into=clean", "into=other noise=clean"):
        refused(f"sfftx files=raw {outputs}", "would overwrite the input")
    assert np.array_equal(eigenseis.read("raw/b.rsf")[0], shots[1])


@pytest.mark.parametrize(
    "again",
    ["sfslssa files=first into=clean", "mkdir clean; sfslssa < first/in.rsf > clean/in.rsf"],
)
@pytest.mark.slow
def test_a_header_and_its_binary_that_were_moved_together_stay_together(sh, shots, again):
    sh(f"sfftx files=in.rsf into=clean; mv clean first; {again}")
    assert np.array_equal(eigenseis.read("first/in.rsf")[0], eigenseis.ftx("in.rsf"))
    # A copy of a header alone still means the binary that it names.
    sh("cp clean/in.rsf first")
    assert np.array_equal(eigenseis.read("first/in.rsf")[0], eigenseis.read("clean/in.rsf")[0])


@pytest.mark.parametrize("pattern", ["line[1]", "line[1]/*"])
@pytest.mark.slow
def test_a_folder_as_people_have_it(sh, shots, pattern):
    sh("mkdir 'line[1]' line1; cp in.rsf line1/other.rsf; mkfifo 'line[1]/pipe'")
    folder, odd = Path("line[1]"), os.fsdecode(b"m\xfcde.sgy")
    shots[0].tofile(folder / "a.bin")
    (folder / "a.rsf").write_text("n1=250 n2=30 d1=0.004 data_format=native_float in=a.bin\n")
    (folder / "notes").write_text("wet ground, gain=24\n")
    eigenseis.write(folder / odd, shots[1], d1=0.004)
    for form in ("html", "png", "html"):
        said = sh(f"sfssatx files='{pattern}' into=clean qc='line[1]/qc.{form}' verb=y").stderr
    assert {path.name for path in Path("clean").iterdir()} == {"a.rsf", "a.rsf@", odd}
    assert all(f"line[1]/{name}" in said for name in ("notes", "pipe", "qc.html", "qc.png"))
    assert "müde.sgy" in Path("line[1]/qc.html").read_text("utf-8")
    sh("rm 'line[1]/a.rsf'; sfftx files='line[1]/m*' into=clean qc=qc.png")


def test_a_bad_parameter_is_said_once_and_an_earlier_output_is_named(sh, refused, raw):
    refused("sfftx files=raw into=clean vmin=100", "vmin= needs vmax=")
    sh("sfssatx files=raw into=clean; truncate -s -7 raw/2.sgy")
    said = sh("sfssatx files=raw into=clean", check=False).stderr
    assert said.endswith("the output of an earlier run remains for 2.sgy\n")


def test_the_report_has_the_interval_and_the_doubts_of_every_file(sh, raw, shots):
    save(
        "raw/1.sgy",
        shots[0],
        fldr=1,
        offset=20000 * np.arange(1, 31),
        sx=5,
        gx=25 + 20 * np.arange(30),
    )
    sh("sfftx files=raw into=clean qc=qc.html")
    page = Path("qc.html").read_text()
    assert "raw/1.sgy: `offset` is at odds" in page
    assert all(f"Sampled at {each} ms" in page for each in (1, 2, 4))
