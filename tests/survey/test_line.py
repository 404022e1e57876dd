"""From a folder and its log to one line with true geometry."""

import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import obspy
import pytest
import segyio

import eigenseis
import grounds
from eigenseis.errors import InputError
from eigenseis.formats.tables.observers_log import Layout, ObserversLog
from eigenseis.formats.tables.stations import Stations
from eigenseis.programs.ssatx import Ssatx
from eigenseis.run.reading import joined, reading_of
from eigenseis.survey.reading import Reading
from segy_files import save
from textbook import misfit

SHOT = eigenseis.example("shot")[0][:24, :200]
CONE, MUTE = {"vmin": 250, "vmax": 800, "fmax": 20, "width": 1}, "vmin=250 vmax=800 fmax=20 width=1"
HEADING, JOIN = "shot,source,receiver,spacing", "python -m eigenseis join files=raw"


def folder(count=3, shot=SHOT, **fields):
    Path("raw").mkdir()
    for number in range(1, count + 1):
        save(f"raw/{number}.sgy", number * shot, fldr=1, **fields)
    rows = [f"{number},{15 * number + 0.5},{15 * number + 30},15" for number in range(1, count + 1)]
    return table(HEADING, *rows)


def table(*lines, name="log.csv"):
    Path(name).write_text("\n".join(lines))
    return name


def words(path, *names):
    with segyio.open(path, ignore_geometry=True) as file:
        return [file.attributes(getattr(segyio.su, name))[:] for name in names]


def test_later_programs_of_a_pipe_need_no_log(sh):
    sh(f"{JOIN} geometry={folder()} | tee raw.sgy | sfftx {MUTE} > line.sgy")
    alone = eigenseis.ftx(SHOT, dt=0.004, dx=15, x0=29.5, **CONE)
    line, header = eigenseis.read("line.sgy")
    assert misfit(line.reshape(3, 24, -1), np.arange(1, 4)[:, None, None] * alone) < 1e-5
    assert np.array_equal(eigenseis.read("raw.sgy")[0][:24], SHOT)
    assert np.array_equal(header["fldr"], np.arange(1, 4).repeat(24))
    assert np.array_equal(header["cdp"], (np.arange(1, 25) + 2 * np.arange(3)[:, None]).ravel())
    assert np.array_equal(header["sx"][::24], [15.5, 30.5, 45.5]) and header["gx"][1] == 60
    text = Path("line.sgy").read_bytes()[:3200].decode("cp037")
    assert "raw/1.sgy raw/2.sgy raw/3.sgy" in text and "geometry=" in text
    assert len(obspy.read("line.sgy")) == 72


def test_stations_give_a_crooked_line_with_its_edits(sh):
    folder()
    angles = np.arange(40) / 60
    places = 412000.25 + 5630000j + 900 * np.exp(1j * angles)
    rows = [f"{101 + n} {at.real:.2f} {at.imag:.2f} {200 + n / 4}" for n, at in enumerate(places)]
    table(*rows, name="stations.txt")
    table(
        f"{HEADING},delay (ms),kill,reverse",
        "1,101,103,1,,,2",
        "2,102.5,104,1,-12.5",
        "3,103,105,1,0,5 9-10",
    )
    said = sh(f"{JOIN} geometry=log.csv receivers=stations.txt verb=y > line.sgy").stderr
    assert "offsets from geometry=log.csv and the stations" in said
    line, header = eigenseis.read("line.sgy")
    assert np.allclose((header["gx"] + 1j * header["gy"])[:24], places[2:26], 0, 0.01)
    assert np.array_equal(header["offset"][:24], np.abs(places[2:26] - places[0]).round())
    assert (header["selev"][24], header["gelev"][24]) == (pytest.approx(200.375), 200.75)
    trid, delay, scalar = words("line.sgy", "trid", "delrt", "sctrh")
    assert np.flatnonzero(trid == 2).tolist() == [52, 56, 57] and delay[24] / -scalar[24] == -12.5
    assert np.array_equal(line[1], -SHOT[1]) and np.array_equal(header["cdp"][:24], range(1, 25))


def test_a_file_of_its_own_keeps_the_polarity_that_its_headers_go_with():
    folder(1, SHOT * np.where(np.arange(24) == 4, -1, 1)[:, None])
    table(f"{HEADING},reverse", "1,0,30,15,5")
    eigenseis.slssa(files="raw", into="out", geometry="log.csv")
    expected = eigenseis.slssa(SHOT) * np.where(np.arange(24) == 4, -1, 1)[:, None]
    assert misfit(eigenseis.read("out/1.sgy")[0], expected) < 1e-5


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda: save("raw/3.sgy", SHOT[:, :100]), "raw/3.sgy: its length is 100"),
        (lambda: eigenseis.write("raw/3.sgy", SHOT, d1=0.002), "raw/3.sgy: its interval is 0.002"),
        (lambda: eigenseis.write("raw/4.su", SHOT, d1=0.004), "raw/4.su: its format is SU"),
        (lambda: save("raw/3.sgy", SHOT * np.nan), "raw/3.sgy: the input has NaN"),
        (
            lambda: Path("raw/3.sgy").write_bytes(Path("raw/3.sgy").read_bytes()[:-99]),
            "3.sgy is trunc",
        ),
        (lambda: save("raw/4.sgy", SHOT, fldr=1), "no row for 4.sgy"),
    ],
)
def test_a_bad_file_stops_the_run_before_any_is_written(spoil, cause):
    folder()
    spoil()
    with pytest.raises(InputError, match=cause):
        joined("raw", reading_of(Ssatx(geometry="log.csv")))


def test_su_and_rsf_stay_what_they_are(sh):
    for ending in ("su", "rsf"):
        for number in (1, 2):
            eigenseis.write(f"{number}.{ending}", SHOT, d1=0.004)
        sh(f"sfslssa rank=2 files='?.{ending}' > out")
        line, header = eigenseis.read("out")
        assert ("stored" in header) == (ending == "su") and line.size == 2 * SHOT.size


@pytest.mark.slow
def test_memory_does_not_grow_with_the_files(monkeypatch):
    monkeypatch.setattr("eigenseis.survey.line.members._ROOM", 5 * SHOT.size)
    folder(120)
    peaks = []
    for pattern in ("raw/1?.sgy", "raw/1?.sgy", "raw/*.sgy"):
        tracemalloc.start()
        assert sum(1 for _ in joined(pattern, Reading()).runs(None)) >= 10
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 20 * SHOT.nbytes


def test_void_shots_and_unused_rows_are_named():
    folder()
    table(HEADING, "1,0,30,15", "2,misfire,,", "3,0,30,15", "7,0,30,15")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        assert len(eigenseis.ftx(files="raw", geometry="log.csv", **CONE)) == 2
    said = " ".join(str(each.message) for each in caught)
    assert "void in log.csv: raw/2.sgy" in said and "no file uses, for these shots: 7" in said


def test_a_gap_in_the_channel_numbers_skips_stations():
    channels = np.delete(np.arange(26), [7, 8])
    folder(1, tracf=channels + 1)
    table(HEADING, "1,0,30,15")
    expected = eigenseis.ftx(SHOT, dt=0.004, offset=30 + 15 * channels, **CONE)
    assert misfit(eigenseis.ftx(files="raw", geometry="log.csv", **CONE)[0], expected) < 1e-6


@pytest.mark.parametrize(
    "lines",
    [
        [HEADING, "1,0.5,30,15", "Resumed on 12 May after rain,,,", HEADING, "2,4,5,6"],
        [
            "shot source receiver spacing",
            "---- ------ ---",
            "1 0.5 30 15",
            "12 May 2024",
            "2 4 5 6",
        ],
        ["Shot  Source  Stack count  Receiver  Spacing", "1  0.5  4  30  15", "2 4 4 5 6"],
        ["shot source receiver spacing notes", "1 0,5 30 15 very wet", "2 4 5 6"],
        [f"{HEADING}", "1,0.5,30,15,wet", "2,4,5,6,,", "3,void,,"],
    ],
)
def test_logs_as_people_keep_them(lines):
    assert ObserversLog(table(*lines)).layouts == {"1": Layout(0.5, 30, 15), "2": Layout(4, 5, 6)}


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([HEADING, "1,30,5,90,5,15"], "decimal commas"),
        (["shot source stack count receiver spacing gain", "1 30 4 90 15 24"], "6 words under 7"),
        (["shot source receiver spacing kill reverse", "1 0 30 15 5"], "commas or tabs"),
        ([f"{HEADING},kill", "1,0,30,15,9-5"], "no list of channels"),
        ([f"{HEADING},delay (min)", "1,0,30,15,9"], "in s or ms"),
    ],
)
def test_a_row_that_could_be_misread_is_refused(lines, cause):
    with pytest.raises(InputError, match=cause):
        ObserversLog(table(*lines))


@pytest.mark.parametrize(
    "lines",
    [
        ["1 10.5 20 3", "2 11 21 4"],
        ["No.\tE\tN\tH", "2\t11\t21\t4", "1\t10,50\t20\t3 # a peg"],
        ["Northing;Station;Easting;Elevation (m);Code", "20;1;10,5;3;peg", "21;2;11;4;"],
    ],
)
def test_stations_with_any_heading_or_none(lines):
    stations = Stations(table(*lines))
    assert stations.places.tolist() == [10.5 + 20j, 11 + 21j]
    assert stations.elevations.tolist() == [3, 4]


def test_a_late_trigger_is_named_with_the_delay_that_mends_it():
    shot = grounds.thin_soil(0)[0]
    Path("raw").mkdir()
    for number, late in enumerate([0, 4, -4, 260, 0, 2]):
        data = np.pad(shot.noisy, ((0, 0), (100 + late, 0)))[:, :1200]
        data += 1e-4 * np.random.default_rng(number).standard_normal(data.shape).astype("f")
        eigenseis.write(f"raw/{number}.sgy", data, d1=0.00025, fldr=1 + number)
    step, first = np.diff(shot.offsets)[0], shot.offsets[0]
    table(HEADING, *(f"{number},0,{first},{step}" for number in range(6)))
    with pytest.warns(UserWarning, match=r"3.sgy\) come 6[45] ms later.*add -0.06[45] s") as caught:
        eigenseis.ssatx(files="raw", geometry="log.csv", hum=True)
    assert len(caught) == 1


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_raw_judges_the_whole_pipe_and_the_stack_is_written():
    clean = eigenseis.example("shot", clean=True)[0][:24, :200]
    folder(14, clean)
    shot, channel = np.divmod(np.arange(14 * 24), 24)
    places = {"sx": 100 + 15 * shot, "gx": 130 + 15 * (shot + channel), "fldr": 1 + shot}
    save("cut.sgy", np.tile(clean, (14, 1)) * (np.arange(200) < 120), **places)
    given = {"mask": np.ones((24, 200)), "width": 1, "qc": "qc.html", "chosen": True}
    for raw, is_harmed in ((None, False), ("raw", True)):
        found = eigenseis.ftx("cut.sgy", raw=raw, stack="stack.sgy", **given)[1]
        assert (found[0]["stack"]["share_removed"] > 0.1) == is_harmed
    stack, header = eigenseis.read("stack.sgy")
    assert stack.any() and np.array_equal(header["sx"], 115 + 7.5 * np.arange(50))
    eigenseis.slssa("cut.sgy", rank=1, stack="stack.rsf")
    assert [eigenseis.read("stack.rsf")[1][key] for key in ("n2", "o2", "d2")] == [50, 115, 7.5]
    with pytest.raises(InputError, match="raw= has 24 traces"):
        eigenseis.ftx("cut.sgy", raw="raw/1.sgy", **given)
    with pytest.raises(InputError, match="no stack can be made"):
        eigenseis.slssa(SHOT, stack="none.rsf")


def test_coordinates_and_elevations_go_both_ways_in_their_true_units():
    given = {"sx": 412000.25, "gx": 412030.5 + np.arange(24), "gy": 5.63e6, "gelev": 210.125}
    with pytest.warns(UserWarning, match="no place for weather"):
        eigenseis.write("a.sgy", SHOT, given, d1=0.004, weather="wet")
    data, header = eigenseis.read("a.sgy")
    eigenseis.write("b.su", data, header, sy=7.5)
    for key, value in (given | {"sy": 7.5}).items():
        assert (eigenseis.read("b.su")[1][key] == value).all()
    with pytest.warns(UserWarning, match="holds no arrays, and leaves out.*gx"):
        eigenseis.write("c.rsf", data, header)


def test_a_recorders_folder_goes_through_the_pipe(sh, shared):
    raw = f"'{shared}/seg2/durham'"
    first = f"sfssatx hum=y files={raw} geometry='{shared}/seg2/durham.csv'"
    assert not sh(f"{first} | sfftx | sfslssa qc=qc.html raw={raw} > line.sgy").stderr
    shots, offsets, delays = words("line.sgy", "fldr", "offset", "delrt")
    assert shots[::24].tolist() == [1042, 1043, 1048, 1049] and (delays == -10).all()
    assert offsets[::24].tolist() == [0, -33, -204, 43]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_fine_interval_goes_into_revision_2(sh, shared):
    sh(f"python -m eigenseis join files='{shared}/odd/seg2-fine.dat' > line.sgy")
    assert eigenseis.read("line.sgy")[1]["d1"] == pytest.approx(31.25e-6, 1e-9)
    assert len(obspy.read("line.sgy", "SEGY")) == len(words("line.sgy", "tracf")[0])


def test_no_column_and_no_station_is_dropped_in_silence():
    log = ObserversLog(table(f"{HEADING},delay\uff08ms\uff09", "1,0,1,2,-12"))
    assert log.layouts["1"].delay == -0.012
    with pytest.warns(UserWarning, match="name it kill"):
        ObserversLog(table(f"{HEADING},killed channels", "1,0,1,2,5"))
    with pytest.raises(InputError, match="line 3: the x is"):
        Stations(table("station;x;y", "1;998;999", "2;1 002;1 003", "3;996;995"))
