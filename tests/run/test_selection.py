"""`shots=`, `channels=` and `settings=`, and arrays that come with their header."""

from pathlib import Path

import numpy as np
import obspy
import pytest
import xarray

import eigenseis
from eigenseis import programs
from eigenseis.errors import InputError
from segy_files import rows_of, save, save_seg2

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
RECORDS = np.repeat([4, 10, 11], 30)
CONE = {"vmax": 900, "width": 1}


@pytest.fixture
def line(shots):
    fields = {"offset": 20 * np.arange(1, 31), "tracf": np.arange(1, 31), "trid": [1] * 29 + [6]}
    save("in.sgy", shots.reshape(90, -1), fldr=RECORDS, delrt=np.repeat([0, -8, 4], 30), **fields)
    return shots


@pytest.mark.parametrize("name", programs.NAMES)
def test_a_part_and_an_array_get_the_samples_of_the_whole_file(line, name):
    function, (data, header) = getattr(eigenseis, name), eigenseis.read("in.sgy")
    whole = function("in.sgy")
    assert np.array_equal(function("in.sgy", shots="10").ravel(), whole[1].ravel())
    assert np.array_equal(function(data, header=header).ravel(), whole.ravel())


def test_selected_traces_keep_their_headers(sh, line):
    sh("sfeigfilt shots=4,11-12 channels=3-9,20 qc=shot.png < in.sgy > part.sgy")
    is_selected = (RECORDS != 10) & np.isin(np.arange(90) % 30 + 1, [*range(3, 10), 20])
    assert np.array_equal(
        rows_of("part.sgy", 16)[:, :240], rows_of("in.sgy", 90)[is_selected, :240]
    )
    part, header = eigenseis.read("in.sgy", shots=[4, 11], channels="3-9,20")
    assert np.array_equal(part, line.reshape(90, -1)[is_selected])
    assert np.array_equal(eigenseis.eigfilt(part, header=header), eigenseis.read("part.sgy")[0])
    with pytest.raises(InputError, match="numbered from 4 to 11"):
        eigenseis.eigfilt("in.sgy", shots=5)


def test_settings_are_linear_between_their_rows_and_constant_beyond(line):
    Path("table.csv").write_text("shot,fmax\n6,12\n11,22\n")
    out = eigenseis.ftx("in.sgy", settings="table.csv", **CONE)
    for shot, fmax in enumerate([12, 20, 22]):
        assert np.array_equal(out[shot], eigenseis.ftx("in.sgy", fmax=fmax, **CONE)[shot])
    Path("table.csv").write_text("shot,fmax\n6,-1\n11,22\n")
    with pytest.raises(InputError, match=r"table.csv, at shot 6: fmax="):
        eigenseis.ftx("in.sgy", settings="table.csv", **CONE)


def test_a_whole_line_without_its_header_gets_a_warning(line):
    data, header = eigenseis.read("in.sgy")
    with pytest.warns(UserWarning, match="offsets start again at trace 31"):
        eigenseis.ftx(data, dt=0.004, offset=header["offset"], fmax=20, **CONE)


def test_a_header_is_cut_and_sorted_with_its_traces(line):
    data, header = eigenseis.read("in.sgy")
    rows = np.argsort(header["offset"], kind="stable")[:50]
    eigenseis.write("sorted.sgy", data[rows], header[rows])
    assert np.array_equal(rows_of("sorted.sgy", 50), rows_of("in.sgy", 90)[rows])


def test_a_header_that_numpy_has_stored_still_serves(line):
    data, header = eigenseis.read("in.sgy")
    np.savez("header.npz", **header)
    with np.load("header.npz") as stored:
        assert np.array_equal(
            eigenseis.eigfilt(data, header=stored), eigenseis.eigfilt(data, header=header)
        )


def test_a_stream_gives_the_samples_of_its_files(line):
    assert np.array_equal(
        eigenseis.ftx(obspy.read("in.sgy")).ravel(), eigenseis.ftx("in.sgy").ravel()
    )
    for number in (1, 2):
        keys = [{"SHOT_SEQUENCE_NUMBER": number}] * 30
        save_seg2(f"{number}.dat", line[number], of_traces=keys)
    stream = obspy.read("1.dat") + obspy.read("2.dat")
    assert np.array_equal(eigenseis.ftx(stream).ravel(), eigenseis.ftx(files="*.dat").ravel())


def test_xarray_has_its_traces_where_its_offsets_are(shots):
    coordinates = {
        "offset": ("offset", 0.02 * np.arange(1, 31), {"units": "km"}),
        "shot": [1, 2, 3],
        "time": ("time", 4000 * np.arange(250), {"units": "microseconds"}),
    }
    array = xarray.DataArray(shots.swapaxes(0, 1), coordinates, list(coordinates))
    plain = eigenseis.ftx(shots, dt=0.004, dx=20, x0=20, fmax=20, **CONE)
    in_km = CONE | {"vmax": CONE["vmax"] / 1000}
    assert np.allclose(eigenseis.ftx(array, fmax=20, **in_km).swapaxes(0, 1), plain, atol=1e-5)
    array.time.attrs["units"] = "fortnights"
    with pytest.raises(InputError, match="fortnights"):
        eigenseis.ftx(array)


def test_plot_has_a_panel_for_each_array(line):
    data, header = eigenseis.read("in.sgy", shots=4)
    figure = eigenseis.plot(data, "in.sgy", header=header, agc=0.2)
    assert [panel.images[0].get_array().shape[1] for panel in figure.axes] == [30, 90]
    assert max(figure.axes[0].get_ylim()) == pytest.approx(1, abs=0.01)
