"""Arrays with labels, in and out."""

import numpy as np
import obspy
import pytest

import eigenseis
from eigenseis.errors import InputError
from segy_files import save

xarray = pytest.importorskip("xarray")
TIMES, OFFSETS = 0.004 * np.arange(250), 20.0 * np.arange(1, 31)


@pytest.fixture
def expected(shots):
    return eigenseis.ftx(shots[0], dt=0.004, offset=OFFSETS)


@pytest.mark.parametrize(
    "time",
    [
        TIMES,
        ("time", 1000 * TIMES, {"units": "ms"}),
        (4 * np.arange(250)).astype("m8[ms]"),
        np.datetime64("2020-01-01") + (4 * np.arange(250)).astype("m8[ms]"),
    ],
)
def test_a_data_array_with_time_first(shots, expected, time):
    coordinates = {"time": time, "cdp": 100 + np.arange(30), "offset": ("cdp", OFFSETS)}
    data = xarray.DataArray(shots[0].T, coordinates, ("time", "cdp"), attrs={"line": 7})
    out, noise = eigenseis.ftx(data, noise=True)
    assert np.array_equal(out, expected.T) and noise.shape == data.shape
    assert eigenseis.like(data, out).identical(data.copy(data=out))
    assert np.array_equal(data, shots[0].T)


def test_offsets_that_differ_from_shot_to_shot(shots):
    offsets = OFFSETS**1.01 + np.arange(3)[:, None]
    coordinates = {"time": TIMES, "offset": (("channel", "shot"), offsets.T)}
    data = xarray.DataArray(shots.transpose(0, 2, 1), coordinates, ("shot", "time", "channel"))
    expected = eigenseis.ftx(shots, dt=0.004, offset=offsets)
    assert np.array_equal(eigenseis.ftx(data), expected.transpose(0, 2, 1))


def test_a_labelled_mask_and_a_labelled_array_to_write(shots):
    data = xarray.DataArray(shots[0].T, {"time": TIMES, "offset": OFFSETS})
    mask = (data.time < 0.5) | (data.offset != 200)
    expected = eigenseis.slssa(shots[0], rank=2, mask=mask.values.T)
    assert np.array_equal(eigenseis.slssa(data, rank=2, mask=mask), expected.T)
    for name in ("a.rsf", "a.sgy"):
        eigenseis.write(name, data)
        samples, header = eigenseis.read(name)
        assert np.array_equal(samples, shots[0]) and header["d1"] == 0.004
    assert np.array_equal(header["offset"], OFFSETS)


@pytest.mark.parametrize(
    ("coordinates", "words"),
    [
        ({"a": TIMES, "b": OFFSETS}, "is time"),
        ({"time": TIMES, "twt": OFFSETS}, "is time"),
        ({"time": TIMES**2, "cdp": OFFSETS}, "even steps"),
    ],
)
def test_an_unclear_time_axis_is_refused(shots, coordinates, words):
    with pytest.raises(InputError, match=words):
        eigenseis.slssa(xarray.DataArray(shots[0].T, coordinates))


def test_milliseconds_with_no_unit_are_not_taken_as_seconds(shots):
    data = xarray.DataArray(shots[0].T, {"twt": 1000 * TIMES, "cdp": OFFSETS})
    with pytest.warns(UserWarning, match="no unit"), pytest.raises(InputError, match="dt="):
        eigenseis.ssatx(data, flo=20)


def test_a_stream_of_shots(shots):
    shot, channel = np.divmod(np.arange(90), 30)
    save("in.sgy", shots.reshape(90, -1), fldr=shot + 1, offset=20 * channel + 20)
    stream = obspy.read("in.sgy", "SEGY")
    out = eigenseis.like(stream, eigenseis.ftx(stream))
    assert np.allclose(out, eigenseis.ftx("in.sgy").reshape(90, -1), atol=1e-4)
    assert [trace.stats.starttime for trace in out] == [trace.stats.starttime for trace in stream]
    one = eigenseis.like(stream[0], eigenseis.ssatx(stream[0], flo=20))
    assert np.array_equal(one.data, eigenseis.ssatx(stream[0].data, dt=0.004, flo=20))
    stream[3].stats.delta = 0.002
    with pytest.raises(InputError, match="one interval"):
        eigenseis.ftx(stream)


def test_a_patch(shots, expected):
    dascore = pytest.importorskip("dascore")
    time = np.datetime64("2020-01-01") + (4 * np.arange(250)).astype("m8[ms]")
    patch = dascore.Patch(
        data=shots[0].T,
        coords={"time": time, "distance": OFFSETS},
        dims=("time", "distance"),
        attrs={"tag": "well"},
    ).set_units(distance="m")
    out = eigenseis.like(patch, eigenseis.ftx(patch))
    assert np.array_equal(out.data, expected.T)
    assert out.attrs.tag == "well" and out.coords == patch.coords


def test_a_result_of_another_shape_is_refused(shots):
    data = xarray.DataArray(shots[0].T, {"time": TIMES, "offset": OFFSETS})
    with pytest.raises(InputError, match="shape"):
        eigenseis.like(data, shots[0])
