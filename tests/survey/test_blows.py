"""A hammer crew's files: repeated blows, a window in time, and geometry against first breaks."""

from pathlib import Path

import numpy as np
import pytest

import earth
import eigenseis
from scores import decibels

SURVEY = earth.SURVEYS["hammer, 1 m"]
SHOT, OFFSETS = earth.rolling(SURVEY, 21).noisy, SURVEY.places.real
JOIN = "python -m eigenseis join files=raw geometry=log.csv"


def blows(*records, reverse=()):
    Path("raw").mkdir(exist_ok=True)
    rows = ["shot,source,receiver,spacing,reverse"]
    for number, record in enumerate(records, 1):
        eigenseis.write(f"raw/{number}.sgy", record, d1=SURVEY.dt, fldr=number)
        channels = f"1-{len(record)}" * (number in reverse)
        rows.append(f"{number},0,{OFFSETS[0]},{OFFSETS[1] - OFFSETS[0]},{channels}")
    Path("log.csv").write_text("\n".join(rows))


def noise(seed, level):
    return level * SHOT.std() * np.random.default_rng(seed).standard_normal(SHOT.shape)


def test_blows_are_aligned_and_weighed_and_a_stranger_is_left_out(sh):
    late = np.pad(SHOT, ((0, 0), (12, 0)))[:, : SHOT.shape[1]]
    good = [SHOT + noise(1, 0.05), late + noise(2, 0.05), SHOT + noise(3, 0.05)]
    blows(*good, SHOT + noise(4, 0.3), noise(5, 1))
    said = sh(f"{JOIN} sum=y > out.sgy").stderr
    assert "5.sgy does not match" in said and "later than the other blows" in said
    out, header = eigenseis.read("out.sgy")
    assert set(header["fldr"]) == {1}
    assert decibels(SHOT, out - SHOT) > decibels(SHOT, good[0] - SHOT) + 3.5


def test_a_reversed_blow_is_named_and_the_log_mends_it(sh):
    records = [sign * SHOT + noise(seed, 0.01) for seed, sign in enumerate((1, -1, 1))]
    blows(*records)
    assert "may be reversed" in sh(f"{JOIN} sum=y > out.sgy").stderr
    blows(*records, reverse=[2])
    assert sh(f"{JOIN} sum=y > out.sgy").stderr == ""
    assert decibels(SHOT, eigenseis.read("out.sgy")[0] - SHOT) > 43


def test_a_record_is_cut_in_time(sh):
    blows(SHOT)
    sh(f"{JOIN} tmin={40 * SURVEY.dt} tmax={200 * SURVEY.dt} > out.sgy")
    out, header = eigenseis.read("out.sgy")
    assert np.array_equal(out, SHOT[:, 40:201].astype("f"))
    assert header["o1"] == pytest.approx(40 * SURVEY.dt)
    assert "leave nothing of the record" in sh(f"{JOIN} tmin=9 > out.sgy", check=False).stderr


def test_wrong_offsets_and_a_late_trigger_each_get_their_own_advice():
    both = np.concatenate([SHOT[15::-1], SHOT[:32]])
    with pytest.warns(UserWarning, match="the source seems to be at channel 1[67],") as caught:
        eigenseis.ftx(both, dt=SURVEY.dt, dx=1, x0=1)
    late = np.pad(SHOT, ((0, 0), (round(0.1 / SURVEY.dt), 0)))
    late += 1e-5 * SHOT.std() * np.random.default_rng(0).standard_normal(late.shape)
    with pytest.warns(UserWarning, match=r"trigger was off, give t0=-0.(09|10|11)") as more:
        eigenseis.ftx(late, dt=SURVEY.dt, offset=OFFSETS)
    assert not any("vsignal" in str(each.message) for each in (*caught, *more))


def test_five_recorded_blows_become_one_shot(sh, shared):
    said = sh(f"python -m eigenseis join files='{shared}/seg2/blows' sum=y > out.sgy").stderr
    assert "5.dat" in said and len(set(eigenseis.read("out.sgy")[1]["fldr"])) == 1
