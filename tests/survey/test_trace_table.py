"""One survey gives one table of traces, whatever the way in."""

import os
import shutil
import threading
import warnings
from pathlib import Path

import numpy as np
import obspy
import pytest
import xarray
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
from eigenseis import units
from eigenseis.declare.plan import Result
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
    # Files that all have one number are numbered anew, which the next test covers.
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


@pytest.mark.parametrize(
    ("records", "numbers", "warning"),
    [
        ((101, 102, 103, 102, 104), (101, 102, 103, 102, 104), ""),
        ((104, 103, 103, 102), (104, 103, 103, 102), ""),
        ((101, 102, 0, 104), (101, 102, 103, 104), "get a free one"),
        ((0, 101, 102, 0, 103), (104, 101, 102, 105, 103), "get a free one"),
        ((7, 7, 7), (1, 2, 3), "numbered anew"),
        ((5, 6, 7, 5, 6), (1, 2, 3, 4, 5), "numbered anew"),
        ((1, 1, 1), (1, 2, 3), ""),
    ],
)
def test_the_shots_of_a_folder_keep_their_numbers_or_a_warning_says(records, numbers, warning):
    Path("raw").mkdir()
    for at, record in enumerate(records, 1):
        save(f"raw/{at}.sgy", np.ones((CHANNELS, 64)), fldr=record, tracf=1 + np.arange(CHANNELS))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        assert tuple(eigenseis.read("raw")[1]["fldr"][::CHANNELS]) == numbers
    assert [warning in str(each.message) for each in caught] == [True] * bool(warning)


def test_a_label_may_state_the_unit_and_an_unknown_unit_of_time_is_named(shots):
    eigenseis.write("in.rsf", shots, d1=4, unit1="millisec", o2=20, d2=20, label2="Offset (ft)")
    assert seen("in.rsf")[1] == "ft"
    eigenseis.write("in.rsf", shots, d1=0.004, unit1="ticks", o2=20, d2=20)
    with pytest.warns(UserWarning, match="unit of time is 'ticks'"):
        seen("in.rsf")


@pytest.mark.parametrize(
    ("text", "unit"), [("Meters", "m"), ("(feet)", "ft"), ("ft.", "ft"), ("kft", "kft")]
)
def test_a_unit_may_be_spelt_in_the_usual_ways(text, unit):
    assert units.known_unit(text, "unit2") == unit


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


ORDERS = {
    "shuffled": np.random.default_rng(0).permutation(64),
    "two swapped": np.r_[:20, 40, 21:40, 20, 41:64],
    "cables swapped": np.r_[32:64, :32],
    "odd and even": np.r_[0:64:2, 1:64:2],
}


@pytest.mark.parametrize("name", ["ftx", "slssa", "lpdecon"])
@pytest.mark.parametrize("has_positions", [False, True])
def test_a_default_does_not_depend_on_the_order_of_the_traces(name, has_positions):
    shot, offsets, method = (
        eigenseis.example("shot")[0],
        30 + 15 * np.arange(64),
        getattr(eigenseis, name),
    )

    def filtered(rows):
        places = {"sx": 100, "gx": 100 + offsets[rows]} if has_positions else {}
        save("in.sgy", shot[rows], fldr=1, tracf=1 + np.arange(64), offset=offsets[rows], **places)
        return method("in.sgy")[0]

    expected = filtered(np.arange(64))
    for kind, order in ORDERS.items():
        assert misfit(filtered(order), expected[order]) < 1e-5, kind


@pytest.mark.slow
def test_a_shot_that_would_be_cut_into_blocks_is_put_in_order_too():
    shot = np.tile(eigenseis.example("shot", clean=True)[0], 15).repeat(9, 0)
    order = np.random.default_rng(0).permutation(len(shot))
    save("a.sgy", shot, fldr=1, offset=30 + 2 * np.arange(len(shot)))
    save("b.sgy", shot[order], fldr=1, offset=30 + 2 * order)
    expected, blocks = eigenseis.eigfilt("a.sgy", restrain=False, chosen=True)
    assert len(blocks) > 1
    assert misfit(eigenseis.eigfilt("b.sgy", restrain=False)[0], expected[0, order]) < 0.01


@pytest.mark.parametrize("method", [eigenseis.slssa, eigenseis.eigmag])
def test_offsets_that_are_left_over_in_a_stack_do_not_sort_it(method):
    stack, cdps = eigenseis.example("stack")[0], 1 + np.arange(120)
    save("plain.sgy", stack, cdp=cdps)
    for offsets in (50 + 25 * (cdps % 4), np.random.default_rng(0).integers(50, 4000, 120)):
        save("in.sgy", stack, cdp=cdps, offset=offsets)
        assert np.array_equal(method("in.sgy"), method("plain.sgy"))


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


@pytest.mark.parametrize("held", ["sgy", "su", "rsf"])
def test_an_output_whose_name_says_another_format_gets_a_warning(sh, held):
    eigenseis.write(f"in.{held}", *eigenseis.example("shot"))
    for named in ("sgy", "su", "rsf", "sg2", "out"):
        said = sh(f"sfsvdfd fhi=20 < in.{held} > out.{named}").stderr
        assert ("whatever its name says" in said) == (named not in (held, "out"))


def test_a_message_about_a_file_that_is_grouped_by_key_names_the_file():
    save("in.sgy", np.ones((CHANNELS, 64)), fldr=1)
    Path("in.sgy").write_bytes(Path("in.sgy").read_bytes()[:3600])
    with pytest.raises(ValueError, match=r"in\.sgy holds no traces"):
        eigenseis.slssa("in.sgy", key="fldr")


@pytest.mark.parametrize("record", [1, 101])
def test_shots_count_from_1_where_the_source_moves_and_their_number_does_not(sh, record):
    shots, channels = np.arange(3).repeat(CHANNELS), np.tile(1 + np.arange(CHANNELS), 3)
    fields = {"tracf": channels, "offset": 5 * channels, "sx": 10 + 10 * shots}
    save("in.sgy", np.ones((len(shots), 64)), fldr=record, gx=fields["sx"] + 5 * channels, **fields)
    assert seen("in.sgy")[0]["shot"] == (1 + shots).tolist()
    said = sh("python -m eigenseis join shots=2 < in.sgy > one.sgy").stderr
    assert ("numbered anew" in said) == (record > 1)
    header = eigenseis.read("one.sgy")[1]
    assert set(header["fldr"]) == {2} and set(header["sx"]) == {20}
