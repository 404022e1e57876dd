"""What the headers mean. Each case must give the samples of the plain array that it stands for."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eigenseis
from segy_files import load, patch, rows_of, save
from textbook import misfit

SHOT, CHANNEL = np.divmod(np.arange(90), 30)
OFFSETS = 20 * (CHANNEL + 1)
SHOTS = {"fldr": SHOT + 1, "offset": OFFSETS}
SLICES, CONE = "sfslssa rank=2", "sfftx vmin=300 vmax=900 fmax=20 width=1"
COORDINATES = {"scalco": -10, "sx": 900 + 500 * SHOT, "sy": 7000}
COORDINATES |= {"gx": COORDINATES["sx"] + 6 * OFFSETS, "gy": 7000 + 8 * OFFSETS}


def flat(data):
    return data.reshape(-1, data.shape[-1])


def coned(shots):
    return flat(eigenseis.ftx(shots, dt=0.004, vmin=300, vmax=900, fmax=20, width=1, dx=20, x0=20))


@pytest.mark.parametrize(
    ("fields", "words", "said"),
    [
        (SHOTS, "", "shots by `fldr`, of 30 traces"),
        ({"ep": SHOT + 4, "offset": OFFSETS}, "", "shots by `ep`"),
        ({"ep": SHOT + 4, "fldr": 1, "offset": OFFSETS}, "", "shots by `ep`"),
        ({"cdp": SHOT + 9, "fldr": CHANNEL, "offset": OFFSETS}, "", "CMP gathers by `cdp`"),
        ({"cdp": SHOT + 9, "offset": OFFSETS, "binary": {"tsort": 2}}, "", "CMP gathers"),
        (SHOTS | {"cdp": 2 * SHOT + CHANNEL + 1}, "", "shots by `fldr`"),
        (COORDINATES, "", "shots by `sx` and `sy`"),
        ({"offset": OFFSETS}, "", "restarts of `offset`"),
        ({"swdep": SHOT, "fldr": 1}, "key=61", "gathers by byte 61"),
        ({"swdep": SHOT, "fldr": 1}, "key=63:2", "gathers by byte 63:2"),
    ],
)
def test_gathers_are_found_and_named(sh, shots, fields, words, said):
    save("in.sgy", flat(shots), **fields)
    lines = sh(f"< in.sgy {SLICES} {words} verb=y > out.sgy").stderr.splitlines()
    assert len(lines) == 1 and said in lines[0]
    assert np.array_equal(load("out.sgy"), flat(eigenseis.slssa(shots, rank=2)))


@pytest.mark.parametrize(
    "more", [{}, {"nhs": 12, "offset": 40 * (CHANNEL % 2)}, {"binary": {"tsort": 4}}]
)
def test_a_stack_with_a_leftover_fldr_is_one_stack(shots, more):
    save("in.sgy", flat(shots), fldr=np.arange(90) // 2 + 1, cdp=np.arange(90) + 50, **more)
    assert np.array_equal(
        eigenseis.slssa("in.sgy", rank=2)[0], eigenseis.slssa(flat(shots), rank=2)
    )


@pytest.mark.parametrize(
    ("fields", "given"),
    [
        ({"iline": SHOT + 1, "xline": CHANNEL + 5, "fldr": np.arange(90) // 2}, {}),
        ({"xline": SHOT + 1, "iline": 99 - CHANNEL}, {}),
        ({"cdpx": SHOT + 1, "cdpy": CHANNEL}, {"iline": 181, "xline": "cdpy"}),
    ],
)
def test_a_grid_wins_and_may_lie_at_any_bytes(shots, fields, given):
    save("in.sgy", flat(shots), **fields)
    expected = eigenseis.slssa(shots, rank=2, dim=3)
    assert np.array_equal(eigenseis.slssa("in.sgy", rank=2, dim=3, **given), expected)


@given(st.lists(st.integers(8, 20), min_size=2, max_size=5), st.sampled_from(["fldr", "ep", "cdp"]))
def test_any_run_lengths_come_apart(sizes, key):
    gathers = [np.random.default_rng(size).standard_normal((size, 9)).astype("f") for size in sizes]
    offsets = np.concatenate([10 * np.arange(size) for size in sizes])
    numbers = {key: np.repeat(np.arange(len(sizes)) + 1, sizes)}
    save("in.sgy", np.concatenate(gathers), offset=offsets, **numbers)
    expected = np.concatenate([eigenseis.slssa(each, rank=1, window=3) for each in gathers])
    assert np.array_equal(flat(eigenseis.slssa("in.sgy", rank=1, window=3)), expected)


def test_doubts_and_untouched_gathers_are_warned_of(sh, refused, shots):
    save("in.sgy", flat(shots), fldr=np.arange(90) // 3, offset=OFFSETS)
    for program in ("sfslssa", "sfftx"):
        said = sh(f"< in.sgy {program} key=fldr > out.sgy").stderr
        assert said.count("\n") == 2
        assert "of about 3 traces each" in said and "returned as it is" in said
        assert np.array_equal(load("out.sgy"), flat(shots))
    refused("< in.sgy sfslssa iline=9 xline=21 > out.sgy", "give no grid")
    refused("< in.sgy sfslssa iline=300 > out.sgy", "iline=300 is no trace-header field")


@pytest.mark.parametrize("name", ["ftx", "slssa", "lpdecon", "eigfilt"])
def test_auxiliary_and_killed_traces_are_left_out_and_copied(shots, name):
    function, loud = getattr(eigenseis, name), 50 * shots[1, :3]
    traces = np.concatenate([loud[:2], shots[0, :9], loud[2:], shots[0, 10:]])
    kinds = [6, 4, *[1] * 9, 2, *[1] * 20]
    save("in.sgy", traces, fldr=1, trid=kinds, offset=[0, 0, *OFFSETS[:30]])
    shots[0, 9] = 0
    save("twin.sgy", shots[0], fldr=1, offset=OFFSETS)
    ((out,), (noise,)), is_seismic = function("in.sgy", noise=True), np.equal(kinds, 1)
    assert np.array_equal(out[is_seismic], np.delete(function("twin.sgy")[0], 9, 0))
    assert np.array_equal(out[~is_seismic], loud)
    assert not noise[~is_seismic].any()


@pytest.mark.parametrize(("offsets", "said"), [(0, ""), (OFFSETS, ""), (1000 * OFFSETS, "at odds")])
def test_offsets_come_from_the_coordinates(sh, shots, offsets, said):
    save("in.sgy", flat(shots), fldr=SHOT + 1, offset=offsets, **COORDINATES)
    stderr = sh(f"< in.sgy {CONE} > out.sgy").stderr
    assert said in stderr and stderr.count("\n") == bool(said)
    assert misfit(load("out.sgy"), coned(shots)) < 1e-6


def test_a_mute_that_misses_the_record_warns_once(sh, shots):
    save("in.sgy", flat(shots), fldr=SHOT + 1, offset=1000 * OFFSETS)
    assert sh(f"< in.sgy {CONE} > out.sgy").stderr.count("the mute misses the record") == 1


def test_a_header_file_gives_rsf_its_gathers_and_offsets(sh, refused, shots):
    eigenseis.write("in.rsf", flat(shots), d1=0.004, o2=0, d2=1, label2="Trace")
    table = np.zeros((90, 91), np.int32)
    table[:, 2], table[:, 11] = SHOT + 1, OFFSETS
    eigenseis.write("tfile.rsf", table)
    sh(f"< in.rsf {CONE} tfile=tfile.rsf > out.rsf")
    out, header = eigenseis.read("out.rsf")
    assert out.shape == (90, 250) and header["label2"] == "Trace"
    assert misfit(out, coned(shots)) < 1e-6
    refused(f"< in.rsf {CONE} > out.rsf", "tfile=")
    refused(f"< in.rsf {SLICES} key=fldr > out.rsf", "tfile=")
    eigenseis.write("tfile.rsf", table[:80])
    refused(f"< in.rsf {CONE} tfile=tfile.rsf > out.rsf", "holds 80 headers")


def test_su_with_mixed_byte_orders_and_floats_of_its_own(shots):
    save("in.sgy", flat(shots), **SHOTS)
    rows = rows_of("in.sgy", 90)
    rows[:, 240:] = flat(shots).astype("<f4").view(np.uint8)
    rows[:, 180:196] = np.array([0.004, 0.1, 25, 3], ">f4").view(np.uint8)
    Path("in.su").write_bytes(rows.tobytes())
    data, header = eigenseis.read("in.su")
    assert np.array_equal(data, flat(shots))
    assert not header["iline"].any() and not header["xline"].any()


def _first_trace_further_on():
    raw = Path("in.sgy").read_bytes()
    Path("in.sgy").write_bytes(raw[:3600] + b"\xff" * 777 + raw[3600:])
    patch("in.sgy", 3500, b"\2\0")
    patch("in.sgy", 3520, (3600 + 777).to_bytes(8, "big"))


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda: patch("in.sgy", 3220, (500).to_bytes(2, "big")), "says 500 samples"),
        (lambda: patch("in.sgy", 3220, (95).to_bytes(2, "big")), "says 95 samples"),
        (lambda: patch("in.sgy", 3224, b"\0\1"), "they are read as IEEE"),
        (lambda: patch("in.sgy", 3260, b"\x40" * 340), ""),
        (lambda: patch("in.sgy", 3260, b" " * 340), ""),
        (_first_trace_further_on, ""),
    ],
)
def test_wrong_headers_are_read_rightly(sh, shots, spoil, said):
    save("in.sgy", flat(shots), **SHOTS)
    spoil()
    stderr = sh(f"cat in.sgy | {CONE} > out.sgy").stderr
    assert said in stderr and stderr.count("\n") == bool(said)
    assert misfit(eigenseis.read("out.sgy")[0], coned(shots)) < 1e-6


def test_the_format_can_be_given(sh, refused, shots):
    save("in.sgy", flat(shots), **SHOTS)
    for code in (b"\0\1", b"\0\0"):
        patch("in.sgy", 3224, code)
        assert sh(f"< in.sgy {CONE} format=ieee > out.sgy").stderr == ""
        assert misfit(load("out.sgy"), coned(shots)) < 1e-6
    refused(f"< in.sgy {CONE} > out.sgy", "give format=")


OUTSIDE_CONE = "sfftx vmin=250 vmax=800 fmax=20 width=1"


@pytest.mark.parametrize(
    ("name", "command", "twin"),
    [
        ("cmp-sorted.sgy", "sfslssa", "shots"),
        ("shots-in-ep.sgy", "sfslssa", "shots"),
        ("stack-with-old-fldr.sgy", "sfslssa", "stack"),
        ("cube-with-old-fldr.sgy", "sfslssa dim=3", "cube"),
        ("cube-at-other-bytes.sgy iline=221 xline=225", "sfslssa dim=3", "cube"),
        ("sfsegyread.rsf tfile=sfsegyread-tfile.rsf", OUTSIDE_CONE, "shots"),
        *(
            (name, OUTSIDE_CONE, "shots")
            for name in (
                "coordinates-only.sgy",
                "offset-in-mm.sgy",
                "ieee-called-ibm.sgy",
                "stale-sample-count.sgy",
                "rev0-blanks.sgy",
                "sfsuwrite.su",
            )
        ),
    ],
)
def test_outside_files_equal_their_twins(sh, shared, name, command, twin):
    start = f"cd '{shared}/headers'; {command}"
    sh(f"{start} < {name} > ~/out; {start} < twin-{twin}.sgy > ~/twin")
    assert misfit(flat(eigenseis.read("out")[0]), load("twin")) < 1e-5
