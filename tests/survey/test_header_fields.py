"""Fields that change what the samples mean, gathers that need a vote, and false refusals."""

import struct
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import eigenseis
from eigenseis.errors import InputError
from segy_files import load, patch, rows_of, save, save_seg2
from textbook import misfit

CONE = {"vmin": 250, "vmax": 800, "fmax": 20, "width": 1}
SHOT, CHANNEL = np.divmod(np.arange(4 * 16), 16)
DATA = np.random.default_rng(3).standard_normal((len(SHOT), 40)).astype("f")
FIELDS = {"fldr": SHOT + 7, "ep": SHOT + 1, "sx": 500 + 20 * SHOT, "tracf": CHANNEL + 1}
FIELDS |= {"offset": 30 + 10 * CHANNEL}


def flat(data):
    return data.reshape(-1, data.shape[-1])


def by_gather(data):
    return flat(eigenseis.slssa(data, rank=1, window=3, dim=2))


@settings(max_examples=120)
@given(
    st.sampled_from([SHOT + 7, 0 * SHOT + 7, np.minimum(SHOT, 1) + 7, SHOT // 2 + 7]),
    st.sampled_from([(), ("ep",), ("sx",), ("ep", "sx")]),
    st.sampled_from(list(FIELDS)),
    st.lists(st.integers(0, 7), max_size=2, unique=True),
    st.integers(0, 7),
    st.sampled_from([0, 3, 70000]),
    st.sampled_from([1 << 21, 1300]),
)
def test_fields_are_weighed_together_and_odd_values_are_outvoted(
    monkeypatch, fldr, absent, spoilt, eighths, within, value, chunk
):
    monkeypatch.setattr("eigenseis.formats.segy.file.CHUNK_BYTES", chunk)
    monkeypatch.setattr("eigenseis.survey.source.CHUNK_BYTES", chunk)
    fields = {key: each.copy() for key, each in (FIELDS | {"fldr": fldr}).items()}
    # Where only two fields show a new shot, neither can be spared beside it.
    is_needed = absent and spoilt in ("tracf", "offset")
    fields[spoilt][[8 * each + (4 if is_needed else within) for each in eighths]] = value
    save("in.sgy", DATA, **{key: each for key, each in fields.items() if key not in absent})
    assert np.array_equal(by_gather("in.sgy"), by_gather(DATA.reshape(4, 16, -1)))


def test_a_short_shot_and_the_receiver_lines_of_one_shot_stay_as_they_are():
    sizes = [30, 2, 32]
    save("in.sgy", DATA, fldr=np.repeat([4, 5, 6], sizes))
    with pytest.warns(UserWarning):
        assert len(eigenseis.ftx("in.sgy", chosen=True)[1]) == 3
    lines = {"sx": 900, "gx": 900 + 10 * CHANNEL, "gy": 50 * SHOT, "tracf": CHANNEL + 1}
    save("in.sgy", DATA, fldr=1, offset=np.hypot(10 * CHANNEL, 50 * SHOT), **lines)
    assert np.array_equal(by_gather("in.sgy"), by_gather(DATA))


def test_trace_weights_are_applied_and_the_output_has_none():
    weights = 8 + CHANNEL % 4
    save("in.sgy", np.round(DATA * 2.0 ** weights[:, None]), code=3, trwf=weights)
    eigenseis.slssa(files="in.sgy", into="out", rank=1, window=3)
    assert misfit(load("out/in.sgy"), by_gather(DATA)) < 0.01
    assert not rows_of("out/in.sgy", len(DATA))[:, 168:170].any()
    eigenseis.write("again.sgy", *eigenseis.read("in.sgy"))
    assert misfit(eigenseis.read("again.sgy")[0], DATA) < 0.01


@pytest.mark.parametrize("key", ["trwf", "igc", "nvs"])
def test_gains_that_are_not_applied_are_named(key):
    save("in.sgy", DATA, **{key: CHANNEL % 3})
    with pytest.warns(UserWarning, match=f"not applied to the samples: `{key}`"):
        by_gather("in.sgy")


def test_each_gather_is_filtered_at_its_own_interval(shots):
    fields = {"fldr": np.arange(60) // 30 + 1, "offset": 20 * np.arange(1, 31)}
    save("in.sgy", flat(shots[:2]), dt=np.repeat([4000, 2000], 30), **fields)
    with pytest.warns(UserWarning, match="2000 us at trace 31"):
        own, given = (eigenseis.ftx("in.sgy", dt=dt, **CONE)[1] for dt in (None, 0.004))
    for out, dt in ((own, 0.002), (given, 0.004)):
        assert misfit(out, eigenseis.ftx(shots[1], dt=dt, dx=20, x0=20, **CONE)) < 1e-6


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"counit": 2, "sx": 9, "gx": 10 + CHANNEL}, "angles"),
        ({"sx": 9, "gx": 11, "gelev": -10 * CHANNEL}, "only in depth"),
    ],
)
def test_positions_that_give_no_offsets_are_named(fields, words):
    save("in.sgy", DATA[:16], fldr=1, **fields)
    with pytest.raises(InputError, match=words):
        eigenseis.ftx("in.sgy", **CONE)


@pytest.mark.parametrize(
    ("source", "receiver", "said"),
    [
        ("0 0 0", lambda x: f"0 0 {-x}", "depth"),
        ("11.5 60 9", lambda x: f"{11.5 + x / 55597.5:.10f} 60 9", "degrees"),
    ],
)
def test_seg2_positions_in_depth_and_in_degrees(shots, source, receiver, said):
    keys = [
        {"SOURCE_LOCATION": source, "RECEIVER_LOCATION": receiver(5 + 2 * n)} for n in range(30)
    ]
    save_seg2("in.dat", shots[0], of_traces=keys)
    save_seg2("twin.dat", shots[0])
    with pytest.warns(UserWarning, match=said):
        assert misfit(*(eigenseis.ftx(name, **CONE) for name in ("in.dat", "twin.dat"))) < 1e-3


@pytest.mark.parametrize(("key", "values"), [("STACK", [1, 4, 2]), ("POLARITY", [1, -1, 1])])
def test_seg2_channels_come_to_one_scale(shots, key, values):
    factors = np.resize(values, 30)
    save_seg2("in.dat", shots[0] * factors[:, None], of_traces=[{key: each} for each in factors])
    eigenseis.slssa(files="in.dat", into="out", rank=1, window=3)
    assert misfit(eigenseis.read("out/in.dat")[0], by_gather(shots[0])) < 1e-6


def _with_label():
    Path("in.sgy").write_bytes(b"   1SY2.0RECORD".ljust(128) + Path("in.sgy").read_bytes())


def _padded(count):
    Path("in.sgy").write_bytes(Path("in.sgy").read_bytes() + bytes(count))


def _su_like_segd():
    rows = rows_of("in.sgy", len(DATA))
    rows[0, :24] = list(bytes.fromhex("000080150000000000000401000000010000000000000701"))
    Path("in.sgy").write_bytes(rows.tobytes())


@pytest.mark.parametrize("start", ["< in.sgy", "cat in.sgy |"])
@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (_with_label, ""),
        (_su_like_segd, ""),
        (lambda: _padded(336), "padded with zeros"),
        (lambda: _padded(1000), "padded with zeros"),
        (lambda: patch("in.sgy", 3500, b"\1\0\0\0\0\1"), "headers that are not there"),
    ],
)
def test_files_that_only_look_broken_are_read(sh, start, spoil, said):
    save("in.sgy", DATA)
    spoil()
    stderr = sh(f"{start} sfslssa rank=1 window=3 key=ep > out").stderr
    assert said in stderr and stderr.count("\n") == bool(said)
    assert np.array_equal(eigenseis.read("out")[0], by_gather(DATA))


@pytest.mark.parametrize("cell", ["#DIV/0!", "#N/A", "#WERT!", "#####"])
def test_a_spreadsheets_error_is_no_comment(shots, cell):
    Path("picks.csv").write_text(f"#### picks\n#Hz,slow,fast\n{cell},400,900\n25,300,600 # ok!\n")
    with pytest.raises(InputError, match="line 3"):
        eigenseis.ftx("in.rsf", picks="picks.csv")


def test_write_keeps_statics_extensions_and_feet(shared):
    data, header = eigenseis.read(shared / "more/time-scalar.sgy")
    eigenseis.write("out.sgy", data, header, o1=0.02)
    first = rows_of("out.sgy", len(data))[0].tobytes()
    assert [struct.unpack_from(">h", first, at)[0] for at in (102, 108, 214)] == [125, 200, -10]
    data, header = eigenseis.read(shared / "more/rev2-extension.sgy")
    eigenseis.write("out.sgy", data[:, ::2], header, n1=125, d1=0.008)
    assert struct.unpack_from(">IId", rows_of("out.sgy", len(data))[0], 376) == (125, 0, 8000)
    with pytest.warns(UserWarning, match="coordinates hold them"):
        eigenseis.write("out.sgy", *eigenseis.read(shared / "more/feet.dat"))
    assert Path("out.sgy").read_bytes()[3254:3256] == b"\0\2"


@pytest.mark.parametrize(
    ("name", "function", "parameters", "twin"),
    [
        ("trwf.sgy", "slssa", {}, "stack-twin.sgy"),
        ("dup-cdp.sgy", "slssa", {}, "stack-twin.sgy"),
        ("dup-fldr.sgy", "ftx", {}, "dup-fldr-twin.sgy"),
        ("const-fldr.sgy", "ftx", {}, "dup-fldr-twin.sgy"),
        ("one-lost-source.sgy", "ftx", {}, "one-lost-source-twin.sgy"),
        ("null-traces.sgy", "slssa", {"dim": 3}, "null-traces-twin.sgy"),
        ("mixed-dt.su", "ftx", CONE, "mixed-dt-twin-shot2.su"),
        ("lonlat.dat", "ftx", CONE, "shot-twin.dat"),
        ("stack-count.dat", "ftx", {}, "shot-twin.dat"),
        ("tape-label.sgy", "ftx", CONE, "shot-twin.sgy"),
        ("padded.sgy", "ftx", CONE, "shot-twin.sgy"),
        ("junk-text-count.sgy", "ftx", CONE, "shot-twin.sgy"),
        ("called-segd.su", "ftx", CONE, "shot-twin.sgy"),
    ],
)
def test_outside_files_equal_their_twins(shared, name, function, parameters, twin):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        out, expected = (
            flat(getattr(eigenseis, function)(shared / "more" / each, **parameters))
            for each in (name, twin)
        )
    assert misfit(out[-len(expected) :], expected) < (2e-3 if name[:3] in "lon trw" else 1e-5)
