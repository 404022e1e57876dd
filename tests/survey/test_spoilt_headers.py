"""Headers as field files have them. A file gives its clean twin's samples, or names the field."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
from eigenseis.errors import InputError
from eigenseis.formats.segy.fields import Headers, standard_starts
from eigenseis.survey import source
from segy_files import load, patch, rows_of, save, save_seg2
from textbook import misfit

GATHER, TRACE = np.divmod(np.arange(4 * 14), 14)
EVERY, OFFSETS = np.arange(len(TRACE)), 30 + 10 * TRACE
DATA = np.random.default_rng(3).standard_normal((len(TRACE), 40)).astype("f")
PLACES = {"scalco": -10, "sx": 9000 + 200 * GATHER, "sy": 700, "gy": 700}
PLACES |= {"gx": PLACES["sx"] + 10 * OFFSETS}
#: The fields that make each kind of survey, and those that mean nothing in it.
SURVEYS = {
    "shots": ({"fldr": GATHER + 7, "offset": OFFSETS}, "ep cdp tracf nhs xline"),
    "located shots": ({"fldr": GATHER + 7, "offset": OFFSETS, **PLACES}, "ep cdp tracf"),
    "one shot": ({"fldr": 7, "offset": 30 + 10 * EVERY}, "ep cdp tracf xline"),
    "CMPs": ({"cdp": GATHER + 7, "offset": OFFSETS}, "fldr ep tracf sx"),
    "stack": ({"cdp": EVERY + 7}, "fldr ep tracf sx gx"),
    "profile": ({"fldr": EVERY + 1, "tracf": 1}, "ep sx gx"),
    "cube": ({"iline": GATHER + 7, "xline": TRACE + 3}, "fldr ep cdp tracf sx"),
}
FILLINGS = {
    "zeros": lambda random: 0,
    "constant": lambda random: random.integers(1, 30),
    "junk": lambda random: random.integers(-30000, 30000, len(TRACE)),
    "junk, then zeros": lambda random: random.integers(1, 30000, len(TRACE)) * (EVERY < 25),
}


def filtered(kind, form, fields):
    """The output, or None if it was refused; and all that was said."""
    save("in.sgy", DATA, **fields)
    given = {"tfile": np.zeros((len(DATA), 91), np.int32)} if form == "RSF" else {}
    if form == "SU":
        Path("in.sgy").write_bytes(Path("in.sgy").read_bytes()[3600:])
    elif form == "RSF":
        headers, starts = Headers(rows_of("in.sgy", len(DATA))), standard_starts()
        given["tfile"][:, : len(starts)] = np.transpose([headers.word(str(at)) for at in starts])
    data = DATA if form == "RSF" else "in.sgy"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            out = eigenseis.slssa(
                data, rank=1, window=3, dim=3 if kind == "cube" else 2, dt=0.004, **given
            )
            if "offset" in SURVEYS[kind][0]:
                out = out + eigenseis.ftx(data, vmax=3000, fmax=60, width=1, dt=0.004, **given)
        except InputError as error:
            return None, str(error)
    return out.reshape(DATA.shape), " ".join(str(each.message) for each in caught)


@settings(max_examples=150)
@given(
    st.sampled_from(list(SURVEYS)), st.sampled_from(["SEG-Y", "SU", "RSF"]), st.integers(0, 9999)
)
@pytest.mark.slow
def test_unused_fields_change_nothing(kind, form, seed):
    (fields, unused), random = SURVEYS[kind], np.random.default_rng(seed)
    filled = {key: FILLINGS[random.choice(list(FILLINGS))](random) for key in unused.split()}
    out, said = filtered(kind, form, filled | fields)
    is_equal = out is not None and np.array_equal(out, filtered(kind, "SEG-Y", fields)[0])
    assert is_equal or any(f"`{key}`" in said for key in filled), (filled, said)


@settings(max_examples=150)
@given(st.sampled_from(list(SURVEYS)), st.sampled_from(["SEG-Y", "SU"]), st.integers(0, 9999))
@pytest.mark.slow
def test_a_spoilt_value_changes_nothing_or_is_named(kind, form, seed):
    fields, random = SURVEYS[kind][0], np.random.default_rng(seed)
    key = str(random.choice([*fields, "delrt"]))
    values = np.resize(fields.get(key, 0), len(TRACE))
    wild = [30000, -20000] if key in ("scalco", "delrt") else [2**31 - 1, -(10**6), 70000]
    values[random.integers(len(TRACE))] = random.choice(wild + [0] * (key != "offset"))
    out, said = filtered(kind, form, fields | {key: values})
    is_equal = out is not None and misfit(out, filtered(kind, "SEG-Y", fields)[0]) < 1e-6
    assert is_equal or f"`{key}`" in said, (key, values, said)


@pytest.mark.parametrize("order", "<>")
def test_su_of_whole_numbers_keeps_its_byte_order(order):
    counts = np.round(300 * DATA)
    save("in.sgy", counts, endian="little" if order == "<" else "big", fldr=1)
    Path("in.su").write_bytes(Path("in.sgy").read_bytes()[3600:])
    assert np.array_equal(eigenseis.read("in.su")[0], counts)


def test_a_first_shot_that_is_longer_than_the_look_ahead_still_ends(monkeypatch):
    monkeypatch.setattr("eigenseis.formats.segy.file.CHUNK_BYTES", 2000)
    monkeypatch.setattr(source, "SURVEY_BYTES", 2 * source.CHUNK_BYTES)
    save("in.sgy", DATA, **SURVEYS["shots"][0])
    expected = eigenseis.slssa(DATA.reshape(4, 14, -1), rank=1, window=3)
    assert np.array_equal(eigenseis.slssa("in.sgy", rank=1, window=3), expected)


def test_a_mask_rebuilds_killed_traces_and_an_attribute_is_blank_on_them():
    stack, is_live = eigenseis.example("stack")[0][:40], np.arange(40) % 13 != 5
    save("in.sgy", np.where(is_live[:, None], stack, 99), cdp=np.arange(40) + 1, trid=2 - is_live)
    expected = eigenseis.slssa(stack * is_live[:, None], mask=is_live)
    assert np.array_equal(eigenseis.slssa("in.sgy", mask=is_live)[0], expected)
    assert expected[~is_live].any(axis=1).all()
    assert not eigenseis.eigmag("in.sgy")[0, ~is_live].any()


@pytest.mark.parametrize("name", ["ftx", "slssa", "eigfilt"])
def test_components_are_filtered_apart(shots, name):
    stations, function = shots.swapaxes(0, 1).reshape(90, -1), getattr(eigenseis, name)
    save("in.sgy", stations, fldr=1, trid=[12, 14, 13], offset=20 * (np.arange(90) // 3 + 1))
    save(
        "twin.sgy",
        shots.reshape(90, -1),
        fldr=np.arange(90) // 30 + 1,
        offset=20 * np.arange(1, 31),
    )
    apart = function("in.sgy", qc="qc.html").reshape(30, 3, -1).swapaxes(0, 1)
    alone = {"neighbours": 0} if name == "ftx" else {}
    assert misfit(apart, function("twin.sgy", **alone)) < 1e-5


@pytest.mark.parametrize("name", ["ftx", "slssa"])
def test_traces_that_start_at_different_times_are_aligned(name):
    (shot, _), truth = eigenseis.example("shot"), eigenseis.example("shot", clean=True)[0]
    noisy = shot if name == "ftx" else truth + np.random.default_rng(0).normal(0, 0.5, shot.shape)
    late = 5 * (np.arange(64) % 3)

    def cut(traces):
        return np.array([trace[at : at + 385] for trace, at in zip(traces, late, strict=True)])

    fields = {"fldr": 1, "offset": 30 + 15 * np.arange(64)}
    save("in.sgy", cut(noisy), delrt=4 * late, **fields)
    save("twin.sgy", noisy, **fields)
    with pytest.warns(UserWarning, match="start at different times"):
        out = getattr(eigenseis, name)("in.sgy")[0]
    twin = cut(getattr(eigenseis, name)("twin.sgy")[0])
    assert misfit(out, cut(truth)) < 1.12 * misfit(twin, cut(truth))


def test_the_offsets_field_can_be_chosen(sh, shots):
    stations = {"sx": 100, "gx": 101 + np.arange(30)}
    save("in.sgy", shots[0], fldr=1, offset=20 * np.arange(1, 31), **stations)
    cone = {"vmax": 900, "fmax": 20, "width": 1}
    for word, step in (("offset", 20), ("37", 20), ("coordinates", 1)):
        expected = eigenseis.ftx(shots[0], dt=0.004, dx=step, x0=step, **cone)
        assert misfit(eigenseis.ftx("in.sgy", offset=word, **cone)[0], expected) < 1e-6
    with pytest.warns(UserWarning, match="at odds"):
        assert np.array_equal(
            eigenseis.ftx("in.sgy", **cone), eigenseis.ftx("in.sgy", offset="offset", **cone)
        )


def test_line_numbers_of_four_bytes_where_the_standard_has_two(shots):
    save("in.sgy", shots.reshape(90, -1))
    rows = rows_of("in.sgy", 90)
    rows[:, 204:212] = np.array(np.divmod(np.arange(90), 30)).T.astype(">i4", order="C").view("u1")
    patch("in.sgy", 3600, rows.tobytes())
    out = eigenseis.slssa("in.sgy", rank=2, dim=3, iline=205, xline=209)
    assert np.array_equal(out, eigenseis.slssa(shots, rank=2, dim=3))


@pytest.mark.parametrize(
    ("delay", "said"), [(-5000, "ends the record"), (-600, "before the shot"), (0, "")]
)
def test_a_delay_that_misplaces_the_first_breaks_is_warned_of(sh, delay, said):
    save(
        "in.sgy", eigenseis.example("shot")[0], fldr=1, offset=30 + 15 * np.arange(64), delrt=delay
    )
    stderr = sh("< in.sgy sfftx > out.sgy").stderr
    assert said in stderr and ("t0=" in stderr) == bool(said)


def test_seg2_descaling_and_keys_of_the_file(shots):
    gains, cone = 2.0 ** (np.arange(30) % 3), {"vmax": 400, "fmax": 80, "width": 1}
    save_seg2("twin.dat", shots[0])
    of_trace = [{"DESCALING_FACTOR": gain, "SOURCE_LOCATION": None} for gain in gains]
    save_seg2(
        "in.dat", shots[0] / gains[:, None], of_file={"SOURCE_LOCATION": "10,0"}, of_traces=of_trace
    )
    eigenseis.ftx(files="in.dat", into="out", **cone)
    assert misfit(eigenseis.read("out/in.dat")[0], eigenseis.ftx("twin.dat", **cone)[0]) < 1e-6
    save_seg2("in.dat", shots[0], of_traces=[{"SOURCE_LOCATION": "here", "DELAY": "no"}] * 30)
    assert np.array_equal(eigenseis.slssa("in.dat"), eigenseis.slssa("twin.dat"))
    with pytest.raises(InputError, match="SOURCE_LOCATION of trace 1"):
        eigenseis.ftx("in.dat", t0=0, **cone)


def test_segd_is_named(refused):
    Path("in.sgd").write_bytes(
        bytes.fromhex("000180580000000000001921231130051800000000002000") + bytes(9000)
    )
    refused("< in.sgd sfftx > out", "is SEG-D, which is not read: convert it first, with segdread")


CONE = "sfftx vmin=250 vmax=800 fmax=20 width=1"


@pytest.mark.parametrize(
    ("name", "command", "twin"),
    [
        ("counts.su", "sfslssa", "counts-twin.sgy"),
        ("fine.sgy", "sfsvdfd window=3 niter=1 fhi=300", "fine-twin.sgy"),
        ("junk-in-ep.sgy", "sfftx", "junk-twin.sgy"),
        ("profile-slow-gps.sgy", "sfslssa", "profile-twin.sgy"),
        ("stack-fldr8.sgy", "sfslssa", "stack-fldr8-twin.sgy"),
        ("junk-scalco.sgy", CONE, "junk-twin.sgy"),
        ("one-missing-coordinate.sgy", "sfftx", "shot-twin.sgy"),
        ("seg2-no-terminator.dat", "sfftx", "junk-twin.sgy"),
    ],
)
def test_outside_files_equal_their_twins(sh, shared, name, command, twin):
    sh(f"cd '{shared}/odd'; {command} < {name} > ~/out; {command} < {twin} > ~/twin")
    assert misfit(eigenseis.read("out")[0], load("twin")) < 1e-6


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("odd/cube-wild-xline.sgy sfslssa dim=3", "trace 64 has the `xline` 2147483647"),
        ("odd/cube-running-cdp.sgy sfslssa dim=3 iline=fldr xline=cdp", "share crossline numbers"),
        (f"odd/no-source.sgy {CONE}", "there are no offsets"),
        (f"odd/seg2-no-source.dat {CONE}", "there are no offsets"),
    ],
)
def test_outside_files_are_refused(refused, shared, line, words):
    refused(f"< '{shared}'/{line} > out", words)


def test_outside_files_are_warned_of(sh, shared):
    assert "t0=-0.2" in sh(f"< '{shared}/seg2/pre-trigger.dat' {CONE} > out").stderr
    with pytest.warns(UserWarning, match="overflowed"):
        assert eigenseis.read(shared / "odd/long-trace-wrapped.sgy")[0].shape == (2, 70000)
