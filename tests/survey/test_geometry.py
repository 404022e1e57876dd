"""A survey's geometry, written down in the ways that people do, reaches the headers."""

import shutil
import warnings
from pathlib import Path

import numpy as np
import pytest
import segyio
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
import sps_files
from eigenseis.errors import InputError
from eigenseis.formats.tables.observers_log import ObserversLog
from eigenseis.formats.tables.stations import Stations
from eigenseis.formats.tables.table import MOST_ROWS
from segy_files import save, save_seg2

TRACES = np.random.default_rng(0).standard_normal((12, 50)).astype("f")
SPS = {"geometry": "x.sps", "sources": "s.sps", "receivers": "r.sps"}


def lines(name, *rows, end="\n"):
    Path(name).write_bytes((end.join(rows) + end).encode())
    return name


def write_table(name, random, titles, rows):
    """Write the columns in any order, with any marks between them and in their numbers."""
    mark, comma = [(",", 0), (";", 0), (";", 1), ("\t", 0), ("\t", 1), (" ", 0), ("   ", 0)][
        random.integers(7)
    ]
    order, case = random.permutation(len(titles)), random.choice([str.lower, str.upper, str.title])
    heading = [case(str(random.choice(each.split("|")))) for each in titles]
    cells = [[f"{value:.10g}".replace(".", ".,"[comma]) for value in row] for row in rows]
    text = [mark.join(np.array(row)[order]) for row in (heading, *cells)]
    return lines(name, *["Line 7, north field"] * random.integers(2), *text, end="\r\n")


class Survey:
    def __init__(self, seed, is_crooked):
        self.random = random = np.random.default_rng(seed)
        self.count, self.step = random.integers(4, 12), random.choice([-2, -1, 1, 2])
        self.records = np.sort(random.choice(np.arange(2, 900), random.integers(2, 5), False))
        self.numbers = random.integers(1, 3000) + np.arange(80)
        turns = np.cumsum(random.uniform(-0.1, 0.1, 80)) + random.uniform(0, 7)
        steps = random.choice([1, 2.5, 30]) * np.exp(1j * turns * is_crooked)
        self.places = np.round(np.cumsum(steps) + (412000 + 5630000j) * is_crooked, 1)
        self.heights = np.round(random.uniform(-20, 900) + random.standard_normal(80), 1)
        self.sources, firsts = random.integers(25, 55, (2, len(self.records)))
        self.receivers = firsts[:, None] + self.step * np.arange(self.count)
        self.is_there = np.ones((len(self.records), self.count), bool)
        self.is_there[-1, random.integers(self.count)] = random.integers(2)
        self._write_records()

    def _write_records(self):
        shutil.rmtree("raw", ignore_errors=True)
        Path("raw").mkdir()
        is_seg2, auxiliaries = self.random.integers(2), self.random.integers(3)
        for record, is_there in zip(self.records, self.is_there, strict=True):
            channels = 1 + np.flatnonzero(is_there)
            if is_seg2:
                keys = [{"CHANNEL_NUMBER": e, "SHOT_SEQUENCE_NUMBER": record} for e in channels]
                save_seg2(f"raw/{record}.dat", TRACES[channels], of_traces=keys)
            else:
                channels = np.append([-1] * auxiliaries, channels).astype(int)
                save(f"raw/f{record}.sgy", TRACES[channels], fldr=record, tracf=channels)

    def log(self, positions):
        step = positions[self.step + 5] - positions[5]
        rows = zip(self.records, self.sources, self.receivers[:, 0], strict=True)
        rows = [(shot, positions[at], positions[first], step) for shot, at, first in rows]
        titles = ["shot|ffid|record", "source|src", "receiver|rcv", "spacing|dx"]
        return write_table("log.txt", self.random, titles, rows)

    def stations(self):
        rows = np.column_stack([self.numbers, self.places.real, self.places.imag, self.heights])
        titles = ["station|stn|point", "x|easting|east(m)", "y|northing", "z|elevation|elev_m"]
        return write_table("stations.txt", self.random, titles, rows)

    def sps(self):
        is_new, has_header = self.random.integers(2, size=2).tolist()
        header = [f"H00 SPS format version num.     {'SPS 2.1' if is_new else 'SPS001'};"]
        points = list(zip(self.numbers, self.places, self.heights, strict=True))
        for letter, line in (("S", 3), ("R", 7)):
            rows = (sps_files.point(letter, line, *each, is_new) for each in points)
            lines(f"{letter.lower()}.sps", *header * has_header, *rows)
        rows = [
            sps_files.relation(
                record, (3, self.numbers[at]), (a + 1, b + 1), 7, self.numbers[own[[a, b]]], is_new
            )
            for record, at, own in zip(self.records, self.sources, self.receivers, strict=True)
            for a, b in ((0, 1), (2, self.count - 1))
        ]
        lines("x.sps", *header * has_header, *rows)
        return SPS


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from(["log", "tables", "SPS", "log and SPS"]))
def test_a_survey_gets_its_true_geometry(seed, form):
    survey = Survey(seed, is_crooked=form != "log")
    if form == "log":
        files = {"geometry": survey.log(survey.places.real)}
    elif form == "SPS":
        files = survey.sps()
    else:
        stations = survey.stations() if form == "tables" else survey.sps()["receivers"]
        files = {"geometry": survey.log(survey.numbers), "receivers": stations}
    header = eigenseis.read("raw", **files)[1]
    header = header[header["tracf"] > 0]
    shots, receivers = np.nonzero(survey.is_there)[0], survey.receivers[survey.is_there]
    sources = survey.sources[shots]
    assert np.array_equal(header["fldr"], survey.records[shots])
    for end, stations in (("s", sources), ("g", receivers)):
        places = header[f"{end}x"] + 1j * header[f"{end}y"]
        assert np.abs(places - survey.places[stations]).max() < 0.02
        assert form == "log" or np.allclose(header[f"{end}elev"], survey.heights[stations])
    offsets = np.abs(survey.places[receivers] - survey.places[sources])
    assert np.abs(header["offset"] - offsets * np.sign(receivers - sources)).max() <= 0.52
    assert np.ptp(header["cdp"] - (receivers + sources) / abs(survey.step)) <= 2


def sps_line(unsurveyed, sources):
    """Two shots into stations 1 to 12, which lie 10 m apart."""
    save("1.sgy", np.tile(TRACES, (2, 1)), fldr=np.repeat([1, 2], 12), tracf=[*range(1, 13)] * 2)
    for name, letter, numbers in (("r.sps", "R", range(1, 13)), ("s.sps", "S", sources)):
        places = [(5e5 + 10 * at + 6e6j) * (at not in unsurveyed) for at in numbers]
        rows = zip(numbers, places, strict=True)
        lines(name, *(sps_files.point(letter, 7, *each, 80, True) for each in rows))
    shots = enumerate(sources[:2], 1)
    lines("x.sps", *(sps_files.relation(n, (7, at), (1, 12), 7, (1, 12), True) for n, at in shots))
    return eigenseis.read("1.sgy", **SPS)[1]


@pytest.mark.parametrize("unsurveyed", [(6,), (1,), (5, 6, 7), (11, 12)])
def test_sps_receivers_at_zero_are_named_and_placed_from_their_neighbours(unsurveyed):
    with pytest.warns(UserWarning, match=rf"r.sps: .* \(line 7, point {unsurveyed[0]}\)"):
        header = sps_line(unsurveyed, [2.5, 3.5])
    assert header["offset"][:12].tolist() == list(range(-15, 100, 10))
    assert header["cdp"].max() == 13


def test_a_wild_sps_source_is_named():
    with pytest.warns(UserWarning, match=r"s.sps: .* as they are written: \(line 7, point 3.5\)"):
        sps_line((3.5,), 2.5 + np.arange(6))


def test_a_warning_that_every_shot_raises_is_printed_once(sh):
    sps_line((), [3.5, 4.5])
    save("1.sgy", np.ones((26, 50)), fldr=np.repeat([1, 2], 13), tracf=[*range(1, 14)] * 2)
    files = " ".join(f"{name}={path}" for name, path in SPS.items())
    assert sh(f"python -m eigenseis join files=1.sgy {files} > o.sgy").stderr.count("auxil") == 1


def test_sources_between_stations_keep_numbers_of_their_own():
    eigenseis.write("out.sgy", np.zeros((24, 50), "f"), sps_line((), [3.5, 4.5]))
    with segyio.open("out.sgy", ignore_geometry=True) as file:
        assert file.attributes(segyio.su.ep)[::12].tolist() == [3, 4]


def test_records_of_few_channels_and_no_offsets_get_their_own_rows():
    save("1.sgy", TRACES, fldr=np.repeat([11, 12], 6), tracf=[*range(1, 7)] * 2)
    log = lines("log.csv", "shot,source,receiver,spacing", "11,0,2,2", "12,4,6,2")
    assert eigenseis.read("1.sgy", geometry=log)[1]["gx"][::6].tolist() == [2, 6]


@pytest.mark.parametrize("word", ["NaN", "about 25"])
def test_a_station_with_a_word_for_its_easting_is_no_note(word):
    with pytest.raises(InputError, match=f"line 3: the x is '{word}'"):
        Stations(lines("st.csv", "station,x,y", "1,10,5", f"2,{word},9", "3,30,5"))


def test_a_joined_line_of_revision_0_becomes_revision_1(sh):
    save("1.sgy", TRACES, fldr=1, tracf=range(1, 13))
    with segyio.open("1.sgy", "r+", ignore_geometry=True) as file:
        file.bin.update(rev=0, trflag=0)
    sh("python -m eigenseis join < 1.sgy > line.sgy")
    assert Path("line.sgy").read_bytes()[3500:3504] == b"\1\0\0\1"


def swath(is_new=True):
    """One shot into two receiver lines, whose record opens with an auxiliary trace."""
    save("1.sgy", TRACES[:7], fldr=21, tracf=[-1, 1, 2, 3, 4, 5, 6])
    source = sps_files.point("S", 5, 10.5, 1000 + 2050j, 80, is_new, "E1", static=-7, depth=9)
    lines("s.sps", source)
    receivers = (
        sps_files.point("R", line, at, 900 + 25 * at + 100j * line, 70 + at, is_new, static=at)
        for line in (20, 21)
        for at in (1, 2, 3)
    )
    lines("r.sps", *receivers)
    runs = ((1, 3), 20, (1, 3)), ((4, 6), 21, (3, 1))
    lines("x.sps", *(sps_files.relation(21, (5, 10.5), *each, is_new) for each in runs))
    return "python -m eigenseis join files=1.sgy geometry=x.sps sources=s.sps receivers=r.sps"


@pytest.mark.parametrize("is_new", [False, True])
def test_sps_with_several_receiver_lines(sh, is_new):
    assert "`cdp` is left empty" in sh(f"{swath(is_new)} > line.sgy").stderr
    data, header = eigenseis.read("line.sgy")
    assert np.array_equal(data, TRACES[:7])
    assert header["gx"][1:].tolist() == [925, 950, 975, 975, 950, 925]
    assert header["gy"][1:].tolist() == [2000] * 3 + [2100] * 3
    with segyio.open("line.sgy", ignore_geometry=True) as file:
        last = {
            name: file.header[6][getattr(segyio.su, name)] for name in ("sut", "sstat", "gstat")
        }
        assert last == {"sut": 18, "sstat": -7, "gstat": 1}
        assert file.header[6][segyio.su.sdepth] == -9 * file.header[6][segyio.su.scalel]


@pytest.mark.parametrize(
    ("name", "spoil", "words"),
    [
        ("r.sps", lambda text: text[: text.rindex("R")], "line 21, point 3"),
        ("r.sps", lambda text: text.replace("    ", " "), "columns of SPS"),
        ("x.sps", lambda text: text.replace("      21", "      22", 2), "no relation"),
    ],
)
def test_bad_sps_is_refused_with_its_cause(name, spoil, words):
    swath()
    Path(name).write_text(spoil(Path(name).read_text()))
    with pytest.raises(InputError, match=words):
        eigenseis.read("1.sgy", **SPS)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (["station\tx\ty", "1\t412,000\t7", "2\t412,010\t7"], "line 2.*thousands"),
        (["station,x,y", "1,5,7", "2,1O,7"], "line 3.*1O"),
        (["station,x,easting,x", "1,5,7,8"], "two columns are x"),
        (["station,x (rods),y", "1,5,7", "2,6,7"], "rods"),
        (["1 10.00001 50", "2 10.00003 50"], "degrees"),
        (["1 5 7", "1 6 7"], "twice"),
        (["1 2 3"] * (MOST_ROWS + 2), "limit"),
    ],
)
def test_a_doubtful_table_is_refused(rows, words):
    with pytest.raises(InputError, match=words):
        Stations(lines("stations.txt", *rows))


def test_units_and_degrees_become_one_unit():
    stations = Stations(lines("a.txt", "Stn,z,East", ",ft,km", "1,100,0.5", "2,200,0.51"))
    assert np.allclose(stations.places, [500, 510]) and np.allclose(stations.elevations[0], 30.48)
    with pytest.warns(UserWarning, match="degrees"):
        stations = Stations(lines("b.txt", "id,lat,lon", "1,60,10", "2,60,10.001"))
    assert abs(np.diff(stations.places)[0]) == pytest.approx(55.8, abs=0.1)


def test_a_wild_station_is_named_and_mended():
    rows = [f"{at} {5000 + 10 * at if at != 6 else 0} {7000 * (at != 6)}" for at in range(1, 12)]
    with pytest.warns(UserWarning, match="station 6"):
        stations = Stations(lines("a.txt", *rows))
    assert stations.at(np.array([6.0]), "a shot")[0] == 5060 + 7000j
    assert stations.at(np.array([-2.0]), "a shot", is_source=True)[0] == 4980 + 7000j


def test_joined_records_share_one_scale_and_polarity():
    Path("raw").mkdir()
    for number, (factor, keys) in enumerate([(1, {}), (8, {"STACK": 8}), (-1, {"POLARITY": -1})]):
        save_seg2(f"raw/{number}.dat", factor * TRACES, of_traces=[keys] * len(TRACES))
    assert np.allclose(eigenseis.read("raw")[0], np.tile(TRACES, (3, 1)))


def test_a_pipe_that_ends_early_fails(sh):
    save("in.sgy", np.tile(TRACES, (2, 1)), fldr=np.repeat([1, 2], 12))
    size = 3600 + 12 * (240 + 4 * 50)
    sh("python -m eigenseis join < in.sgy > line.sgy")
    done = sh(f"head -c {size} line.sgy | sfeigfilt > out.sgy", check=False)
    assert done.returncode == 1 and "ends after 12 of the 24 traces" in done.stderr
    assert not Path("join").exists()


@pytest.mark.parametrize("name", ["space_time", "date_first", "unheaded_extra"])
def test_logs_of_earlier_releases_are_read(shared, name):
    folder = shared / "cases/old-logs"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        own, plain = (
            eigenseis.read(folder / "line.sgy", geometry=folder / f"{each}.csv")[1]
            for each in (name, "plain")
        )
    assert np.array_equal(own["gx"], plain["gx"]) and np.array_equal(own["sx"], plain["sx"])


@pytest.mark.parametrize(
    "rows",
    [
        ("", "1,30,5,90,5,15", "2,61.0,151.0,15"),
        ("", "1,30,2,90,7,15", "2,60,3,120,1,15"),
        (",notes", "1,30,5,90,15,", "2,60,120,15,windy"),
    ],
)
def test_decimal_commas_between_commas_are_refused(rows):
    with pytest.raises(InputError, match=r"line 2.*6 cells under"):
        ObserversLog(lines("log.csv", f"shot,source,receiver,spacing{rows[0]}", *rows[1:]))
