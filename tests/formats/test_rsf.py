"""RSF in every form, and Madagascar's rules for where it goes."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eigenseis
from eigenseis.errors import InputError
from eigenseis.formats.rsf.header import TYPES, Header, format_keys

#: Keeps every eigentriplet, and so copies its input.
COPY = "sfssatx first=1"
VALUES = np.arange(1, 49).reshape(2, 3, 8)


@pytest.mark.parametrize("kind", [kind for kind in TYPES if kind != "complex"])
@pytest.mark.parametrize("form", ["native", "xdr", "ascii"])
def test_every_real_type_packed_and_split(form, kind):
    samples = VALUES.astype((">" if form == "xdr" else "=") + TYPES[kind]).tobytes()
    samples = " ".join(map(str, VALUES.flat)).encode() if form == "ascii" else samples
    header = f"n1=8 n2=3 n3=2 data_format={form}_{kind} esize=99 ".encode()
    Path("packed.rsf").write_bytes(header + b'in="stdin"\n\x0c\x0c\x04' + samples)
    Path("split.rsf").write_bytes(header + b"in=samples")
    Path("samples").write_bytes(samples)
    assert np.array_equal(eigenseis.read("split.rsf")[0], VALUES)
    assert np.allclose(eigenseis.ssatx("packed.rsf", first=1), VALUES)


def test_history_axes_and_keys_are_carried_through(sh):
    eigenseis.write("in.rsf", VALUES, o3=7, d3=0.5, label3="Shot point", unit2="µm", crew="a b")
    sh(f"< in.rsf {COPY} | sfslssa rank=2 window=2 > out.rsf")
    header = eigenseis.read("out.rsf")[1]
    assert [header[key] for key in ("o3", "d3", "label3", "unit2", "crew")] == [
        *(7, 0.5, "Shot point", "µm", "a b")
    ]
    assert header["history"].index("sfssatx") < header["history"].index("sfslssa")


def test_a_stale_axis_is_overridden():
    eigenseis.write("cube.rsf", VALUES)
    data, header = eigenseis.read("cube.rsf")
    eigenseis.write("line.rsf", data[1], header)
    assert np.array_equal(eigenseis.read("line.rsf")[0], VALUES[1])


def test_data_path_rules_in_order(sh, shots):
    def binary(prefix="", words=""):
        sh(f"< in.rsf {prefix} {COPY} {words} > out.rsf")
        return eigenseis.read("out.rsf")[1]["in"]

    os.mkdir("home")
    assert binary("HOME=home") == "./out.rsf@"
    Path("home/.datapath").write_text("datapath=home_\n")
    assert binary("HOME=home") == "home_out.rsf@"
    assert binary("HOME=home DATAPATH=env_") == "env_out.rsf@"
    Path(".datapath").write_text(f"datapath=a_\nfar datapath=b_\n{os.uname().nodename} datapath=c_")
    assert binary("DATAPATH=env_") == "c_out.rsf@"
    assert binary(words="datapath=word_") == "word_out.rsf@"
    assert binary(words="--out=named") == "named"
    assert binary(words="out=stdout") == "stdin"


def test_header_and_binary_moved_together(sh, shots):
    sh(f"< in.rsf {COPY} datapath=$PWD/ > out.rsf; mkdir 'new place'; mv out.rsf* 'new place'")
    sh(f"< 'new place/out.rsf' {COPY} > 'new place/and back.rsf'")
    assert np.allclose(eigenseis.read("new place/and back.rsf")[0], shots, atol=1e-5)


def test_the_same_name_under_one_data_path_spares_the_input(sh, shots):
    sh(f"mkdir a b; cd a; < ../in.rsf DATAPATH=$HOME/ {COPY} > x.rsf")
    sh("cd b; < ../a/x.rsf DATAPATH=$HOME/ sfssatx last=1 > x.rsf")
    sh("cd b; cat ../a/x.rsf | DATAPATH=$HOME/ sfssatx last=2 | DATAPATH=$HOME/ sfssatx > x.rsf")
    assert np.allclose(eigenseis.read("a/x.rsf")[0], shots, atol=1e-5)


def test_milliseconds(sh, shots):
    eigenseis.write("ms.rsf", shots, d1=4, unit1="ms")
    sh("< ms.rsf sfssatx flo=20 > out.rsf")
    out, header = eigenseis.read("out.rsf")
    assert np.array_equal(out, eigenseis.ssatx(shots, dt=0.004, flo=20))
    assert (header["d1"], header["unit1"]) == (4, "ms")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "latin-1", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_text_as_people_save_it(sh, encoding, newline):
    def save(name, text):
        Path(name).write_bytes(text.replace("\n", newline).encode(encoding))

    save("in.rsf", 'n1=4\nlabel1="Durée"\nesize=0\nin="the samples"\n')
    save("the samples", "1 2\n3 5\n")
    save("my par", "first=1\n# café window=9\nwindow = 2\n")
    sh("< in.rsf sfssatx par='my par' > out.rsf")
    data, header = eigenseis.read("out.rsf")
    assert np.allclose(data, [1, 2, 3, 5])
    assert header["label1"] == "Durée"


@given(st.text())
def test_a_label_cannot_become_a_key(label):
    keys = Header("n1=5 " + " ".join(format_keys({"label1": label + '" n1=9', "n2": 3}))).keys
    assert (keys["n1"], keys["n2"], len(keys)) == ("5", "3", 3)


@given(st.dictionaries(st.from_regex(r"[a-z]\w{0,5}", fullmatch=True), st.text("ab =/.-")))
def test_the_last_value_wins(keys):
    stale = " ".join(f"{key}=old" for key in keys)
    assert Header(f"free text {stale}\n" + "\n".join(format_keys(keys))).keys == keys


_WORDS = [
    "n1=",
    "n2=",
    "d1=",
    "esize=0",
    "data_format=",
    "xdr_int",
    "in=",
    "stdin",
    '"',
    "\x0c\x0c\x04",
]


@given(st.lists(st.sampled_from([*_WORDS, " ", "2", "-1", "nan", "9" * 30, "\0", "é"])))
def test_any_header_opens_or_is_refused(words):
    Path("odd.rsf").write_bytes("".join(words).encode())
    try:
        data, header = eigenseis.read("odd.rsf")
    except InputError as error:
        assert "\n" not in str(error)
    else:
        assert data.shape[-1] == header["n1"]


def test_madagascars_own_forms(shared):
    expected = np.arange(16) + 20 * np.arange(3)[:, None] + 100 * np.arange(2)[:, None, None]
    paths = list((shared / "rsf/formats").glob("*.rsf"))
    assert len(paths) > 5
    for path in paths:
        data = eigenseis.read(path)[0]
        assert np.array_equal(data.real, expected.astype(data.real.dtype)), path


def test_every_outside_header_opens_or_names_its_missing_binary(shared):
    paths = [path for path in (shared / "rsf").rglob("*") if path.suffix in (".rsf", ".H", ".HH")]
    assert len(paths) > 15
    for path in paths:
        try:
            data, header = eigenseis.read(path)
        except InputError as error:
            assert "is missing" in str(error), path
        else:
            assert data.shape[-1] == header["n1"]


def test_a_field_file_copied_elsewhere(sh, shared):
    shutil.copytree(shared / "rsf/teapot", "tea pot")
    sh("< 'tea pot/seis.rsf' sfeigfilt > out.rsf")
    assert eigenseis.read("out.rsf")[0].shape == eigenseis.read("tea pot/seis.rsf")[0].shape
