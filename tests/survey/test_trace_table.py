"""One survey gives one table of traces, whatever the way in."""

import os
import shutil
import threading
from pathlib import Path

import numpy as np
import obspy
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
from eigenseis import units
from eigenseis.declare.result import Result
from eigenseis.programs.ftx import Ftx
from segy_files import save
from textbook import misfit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
CHANNELS, MUTE = 8, {"vmax": 900, "fmax": 20, "width": 1, "nthreads": 1}
#: The columns of `sfsegyread`'s header file.
TFILE = {"fldr": 2, "tracf": 3, "trid": 7, "offset": 11, "sx": 21, "gx": 23, "delrt": 35}


def seen(data=None, **given):
    """Return the columns that the method gets, for the traces that it filters, and the unit."""
    tables = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Ftx, "compute", lambda _, e: tables.append(e.table) or Result(e.samples))
        eigenseis.ftx(data, **MUTE, **given)
    names = ("shot", "channel", "start", "offset", "source", "receiver", "kind", "component")
    columns = {name: np.concatenate([getattr(each, name) for each in tables]) for name in names}
    rows = columns["kind"] == 0
    return {e: column[rows].round(6).tolist() for e, column in columns.items()}, tables[0].unit


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from(["m", "ft"]))
def test_every_way_in_gives_the_same_table(seed, unit):
    random = np.random.default_rng(seed)
    # A step of 0 repeats a shot's number, and one of 3 leaves a gap.
    records = 100 + np.cumsum(random.choice([0, 1, 1, 3], random.integers(3, 6)))
    # Files that all have one number are taken to have none.
    records[-1] += records[-1] == records[0]
    shots, void = np.arange(len(records)).repeat(CHANNELS), random.integers(1, len(records) + 2)
    channels = np.tile(np.sort(random.choice(np.arange(1, 11), CHANNELS, False)), len(records))
    fields = {"fldr": records[shots], "tracf": channels, "trid": 1 + (shots == void)}
    fields |= {"offset": 20 * channels, "sx": 500 + 40 * shots}
    fields |= {"gx": fields["sx"] + fields["offset"], "delrt": 0 * shots + random.choice([0, 8])}
    traces = random.standard_normal((len(shots), 64)).astype("f")
    binary, is_live = {"mfeet": 1 + (unit == "ft")}, shots != void

    shutil.rmtree("raw", ignore_errors=True)
    Path("raw").mkdir()
    save("line.sgy", traces, binary=binary, **fields)
    for shot in range(len(records)):
        own = {key: values[shots == shot] for key, values in fields.items()}
        save(f"raw/{shot}.sgy", traces[shots == shot], binary=binary, **own)
    expected = seen("line.sgy")
    assert expected[1] == unit and expected[0]["shot"] == fields["fldr"][is_live].tolist()
    assert expected[0]["receiver"] == fields["gx"][is_live].tolist()
    assert expected[0]["start"] == (fields["delrt"][is_live] / 1000).tolist()

    os.mkfifo(pipe := Path(f"pipe{len(os.listdir())}"))
    line = Path("line.sgy").read_bytes()
    threading.Thread(target=pipe.write_bytes, args=[line], daemon=True).start()
    assert seen(pipe) == expected
    assert seen(files="raw") == seen(files="raw", into=f"{pipe}-out") == expected
    assert seen(obspy.read("line.sgy", "SEGY", unpack_trace_headers=True)) == expected

    headers = np.zeros((len(shots), 91), np.int32)
    headers[:, list(TFILE.values())] = np.transpose([fields[key] for key in TFILE])
    eigenseis.write("in.rsf", traces, d1=0.004, o1=fields["delrt"][0] / 1000, label2="Trace")
    eigenseis.write("tfile.rsf", headers)
    # A header file states no unit, and a labelled array has only its axes.
    assert seen("in.rsf", tfile="tfile.rsf") == (expected[0], "")
    axes = {"offset": ("offset", fields["offset"][:CHANNELS], {"units": unit})}
    axes["time"] = fields["delrt"][0] / 1000 + 0.004 * np.arange(64)
    cube = traces[is_live].reshape(-1, CHANNELS, 64)
    columns, its_unit = seen(xarray.DataArray(cube, axes, ("shot", *axes)))
    assert its_unit == unit and all(columns[e] == expected[0][e] for e in ("start", "offset"))


@pytest.mark.parametrize(("text", "unit"), [("Meters", "m"), ("(feet)", "ft"), ("kft", "kft")])
def test_a_unit_may_be_spelt_in_the_usual_ways(text, unit):
    assert units.length_unit(text, "unit2") == unit


def test_an_unknown_unit_is_named_and_not_taken_for_metres(shots):
    eigenseis.write("in.rsf", shots, d1=0.004, o2=20, d2=20, unit2="furlong")
    with pytest.warns(UserWarning, match="furlong") as caught:
        assert seen("in.rsf")[1] == ""
    assert caught[0].filename == __file__


def test_half_offsets_are_doubled_for_the_default_and_not_for_a_given_mute(shots):
    for name, step, label in (("full", 20, "Offset"), ("half", 10, "Half-Offset"), ("x", 10, "x")):
        eigenseis.write(
            f"{name}.rsf", shots[0], d1=0.004, o2=step, d2=step, label2=label, unit2="m"
        )
    assert np.array_equal(eigenseis.ftx("half.rsf"), eigenseis.ftx("full.rsf"))
    with pytest.warns(UserWarning, match="half"):
        assert np.array_equal(eigenseis.ftx("half.rsf", **MUTE), eigenseis.ftx("x.rsf", **MUTE))


@pytest.mark.parametrize("method", [eigenseis.ftx, eigenseis.slssa])
def test_a_default_does_not_depend_on_the_order_of_the_traces(method):
    shot, order = eigenseis.example("shot")[0], np.random.default_rng(0).permutation(64)
    offsets = 30 + 15 * np.arange(64)
    for name, rows in (("a.sgy", np.arange(64)), ("b.sgy", order)):
        save(name, shot[rows], fldr=1, offset=offsets[rows], sx=100, gx=100 + offsets[rows])
    assert misfit(method("b.sgy")[0], method("a.sgy")[0, order]) < 1e-5


def test_channels_in_a_well_are_no_part_of_the_spread(shared):
    shot = shared / "reported/well-channels-in-shot/shot.su"
    before, after = eigenseis.read(shot)[0], eigenseis.ftx(shot)[0]
    assert np.array_equal(after[48:], before[48:]) and after[:48].std() < before[:48].std() / 2


@pytest.mark.parametrize(
    ("case", "printed"),
    [
        ("cut-line-in-a-pipe", "status 0"),
        ("selection-loses-count", "status 1"),
        ("earlier-line-joined-again", "[101 102 103]"),
        ("killed-shot-in-folder", "[1 2 1"),
        ("repeated-fldr-renumbers-line", "[101 102 102 103]"),
        ("rsf-channels-lose-offsets", "offsets"),
        ("seg2-joined-fields", "'year': [1988], 'day': [92]"),
        ("settings-miss-every-shot", "s.csv"),
        ("sps-blank-statics", "'sstat': [-12, -12, -12]"),
        ("sps-components", "[12, 14, 13,"),
        ("sps-name-overrules-record-1", "status 0"),
        ("sps-named-marker", "joined"),
        ("stack-folder-checked-last", "TMPDIR"),
    ],
)
def test_files_as_crews_hand_them_over(sh, shared, case, printed):
    done = sh(f"cp -r '{shared}/reported/{case}/.' . && chmod -R u+w . && bash cmd 2>&1", False)
    assert printed in done.stdout and "Traceback" not in done.stdout
