"""What `write` writes reads back the same in segyio and ObsPy, or is the nearest that fits."""

import warnings

import numpy as np
import pytest
import segyio

import eigenseis
from eigenseis.errors import InputError
from segy_files import save, save_seg2


def read_back(name):
    """The samples, and the interval, delay and offset of the last trace, which both must give."""
    is_su = name.endswith("su")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        stream = pytest.importorskip("obspy").read(
            name, "SU" if is_su else "SEGY", unpack_trace_headers=True
        )
    theirs = stream[-1].stats["su" if is_su else "segy"]
    order = "little" if is_su and theirs.endian == "<" else "big"
    with (segyio.su.open if is_su else segyio.open)(
        name, ignore_geometry=True, endian=order
    ) as file:
        data, last = file.trace.raw[:], file.header[-1]
        assert is_su or segyio.tools.dt(file) == last[segyio.su.dt]
        facts = [last[key] for key in (segyio.su.dt, segyio.su.delrt, segyio.su.offset)]
    assert np.array_equal(data, [trace.data for trace in stream])
    assert [round(1e6 * stream[-1].stats.delta), theirs.trace_header.delay_recording_time] == facts[
        :2
    ]
    return data, facts


@pytest.mark.parametrize("source", ["in.sgy", "in.su", "in.dat"])
@pytest.mark.parametrize("target", ["out.sgy", "out.su"])
def test_a_new_time_axis_is_written(shots, source, target):
    if source == "in.dat":
        save_seg2(source, shots[0])
    else:
        eigenseis.write(source, shots[0], d1=0.004, o1=0.1, offset=5 + 2 * np.arange(30))
    data, header = eigenseis.read(source)
    eigenseis.write(target, data[:, 10::2], header, n1=120, d1=np.float32(0.008), o1=0.14)
    written, facts = read_back(target)
    assert np.array_equal(written, shots[0, :, 10::2])
    assert facts == [8000, 140, 63]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"d1": 0}, "needs d1="),
        ({"d1": np.nan}, "d1=nan is not a number"),
        ({"o1": 1e6}, "too large"),
        ({"offset": np.full(30, np.nan)}, "offset needs one number"),
        ({"cdp": 2**31}, "cdp needs one number"),
    ],
)
def test_what_cannot_be_held_is_refused(tmp_path, shots, keys, words):
    with pytest.raises(InputError, match=words):
        eigenseis.write("out.sgy", shots[0], {"d1": 0.004}, **keys)
    assert not list(tmp_path.glob("out*"))


@pytest.mark.parametrize(
    ("name", "key", "value", "held", "said"),
    [
        ("out.sgy", "d1", 0.04, 0.04, ""),
        ("out.su", "d1", 0.04, 0.04, ""),
        ("out.sgy", "d1", 1 / 3000, 1 / 3000, "exactly in a field of revision 2"),
        ("out.su", "d1", 1 / 3000, 333e-6, "is written as 333"),
        ("out.sgy", "o1", 0.0005, 0.0005, ""),
        ("out.su", "o1", 0.0026, 0.003, "rounded to 1 ms"),
        ("out.sgy", "offset", 10.4 * np.arange(30), np.round(10.4 * np.arange(30)), "the nearest"),
        ("out.sg2", "d1", 1 / 3000, 1 / 3000, ""),
        ("out.sg2", "o1", 0.0026, 0.0026, ""),
        ("out.sg2", "fldr", 5, 1, "SEG-2 keeps the fldr"),
    ],
)
def test_a_value_is_exact_or_the_nearest_with_a_warning(shots, name, key, value, held, said):
    save("in.sgy", shots[0], sx=70, gx=70 + 10 * np.arange(30), offset=10 * np.arange(30))
    save_seg2("in.sg2", shots[0])
    data, header = eigenseis.read("in.sg2" if name.endswith("2") else "in.sgy")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eigenseis.write(name, data, header, **{key: value})
        again, header = eigenseis.read(name)
    assert [said in str(each.message) for each in caught] == [True] * bool(said)
    assert np.array_equal(again, data) and np.allclose(header[key], held, 1e-10, 0)


def test_offsets_that_are_not_whole_are_kept_in_the_coordinates(shots):
    with pytest.warns(UserWarning, match="the coordinates hold them"):
        eigenseis.write("out.sgy", shots[0], d1=0.001, label2="Offset", o2=-2, d2=0.25)
    assert np.array_equal(eigenseis.read("out.sgy")[1]["offset"], -2 + 0.25 * np.arange(30))
    eigenseis.write("out.sgy", shots[0], d1=0.001, label2="Offset", unit2="km", o2=0.1, d2=0.025)
    assert read_back("out.sgy")[1][2] == 825


def test_samples_are_never_changed_in_silence(shots):
    counts = np.arange(7500).reshape(30, 250) + 2**30
    eigenseis.write("out.sgy", counts, d1=0.004)
    assert np.array_equal(read_back("out.sgy")[0], counts)
    save("ibm.sgy", shots[0], code=1)
    with pytest.raises(InputError, match="NaN or Inf"):
        eigenseis.write("out.sgy", shots[0] * np.nan, eigenseis.read("ibm.sgy")[1])
    masked = np.ma.masked_greater(shots[0], 1)
    for call in (lambda: eigenseis.write("out.rsf", masked), lambda: eigenseis.slssa(masked)):
        with pytest.raises(InputError, match="masked array"):
            call()


@pytest.mark.parametrize("name", ["in.sgy", "in.sg2", "in.rsf"])
def test_a_header_goes_through_npz(tmp_path, shots, name):
    save("in.sgy", shots[0], fldr=3, sx=77)
    save_seg2("in.sg2", shots[0])
    data, header = eigenseis.read(name)
    np.savez("header.npz", **header)
    loaded = np.load("header.npz")
    eigenseis.write(f"out{name[2:]}", data, loaded)
    again = eigenseis.read(f"out{name[2:]}")[1]
    assert again["d1"] == header["d1"]
    assert (
        name == "in.rsf"
        or (tmp_path / f"out{name[2:]}").read_bytes() == (tmp_path / name).read_bytes()
    )
    assert np.array_equal(
        *(eigenseis.ssatx(data, dt=each["d1"], flo=20) for each in (loaded, header))
    )
