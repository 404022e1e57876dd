"""What neighbouring shots decide together, and guided waves."""

import re
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import earth
import eigenseis
import whole_lines
from eigenseis.blocks.block import Block
from eigenseis.declare.plan import Round
from eigenseis.dsp.windows import window_starts
from eigenseis.formats.trace_table import TraceTable
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.run.pooling import with_neighbours
from invention import event_look
from scores import decibels

HAMMER, LAND = whole_lines.LINES["hammer, 2 m"], whole_lines.LINES["land, 10 m"]


@cache
def line(name, noise, shots=8):
    return whole_lines.line(whole_lines.LINES[name], 21, noise, shots)


def filtered(survey, data, method=eigenseis.ftx, **more):
    out, found = method(data, dt=survey.dt, offset=survey.places.real, chosen=True, **more)
    return out, np.array([each["vsignal"] for each in found])


def score(survey, beds, out):
    return whole_lines.stack_snr(*(whole_lines.stack(survey, each) for each in (beds, out)))


@given(st.integers(1, 14), st.integers(0, 5))
def test_each_gather_gets_a_window_that_stops_at_the_ends_and_keeps_its_size(count, reach):
    class Listing:
        neighbours = reach

    jobs = [SimpleNamespace() for _ in range(count)]
    for job in jobs:
        job.program = Listing()
        job.block = Block(np.zeros((2, 2)), TraceTable.of(np.arange(2)), slice(None), 1)
    measured = ((job, [number]) for number, job in enumerate(jobs, 1))
    size = min(2 * reach + 1, count)
    windows = [list(range(1 + first, 1 + first + size)) for first in window_starts(count, size)]
    step = Round(None, lambda own, others: sorted([own, *others]))
    assert [job.block.decisions[0] for job in with_neighbours(measured, step)] == windows


@pytest.mark.parametrize("name", ["hammer, 2 m", "land, 10 m"])
def test_strong_ground_roll_does_not_take_the_place_of_the_first_arrivals(name):
    survey, (data, beds) = whole_lines.LINES[name], line(name, "very strong")
    out, speeds = filtered(survey, data)
    assert (np.abs(np.log(speeds / 1850)) < 0.3).all()
    assert (
        score(survey, beds, out)
        > score(survey, beds, filtered(survey, data, vsignal=1850)[0]) - 0.5
    )


@pytest.mark.slow
def test_a_file_a_pipe_a_folder_and_any_threads_give_the_same_samples(sh):
    data, offsets = line("land, 10 m", "usual")[0][:5], LAND.places.real
    fields = {"d1": LAND.dt, "offset": np.tile(offsets, 5), "fldr": np.arange(1, 6).repeat(60)}
    eigenseis.write("in.sgy", data, fields)
    sh("mkdir raw")
    for number, shot in enumerate(data, 1):
        eigenseis.write(f"raw/{number}.sgy", shot, d1=LAND.dt, offset=offsets, fldr=number)
    sh("cat in.sgy | sfftx neighbours=1 nthreads=3 > piped.sgy")
    sh("sfftx neighbours=1 nthreads=1 files=raw into=clean")
    whole = eigenseis.ftx("in.sgy", neighbours=1)
    assert np.array_equal(eigenseis.ftx(files="raw", neighbours=1), whole)
    assert np.array_equal(eigenseis.read("piped.sgy")[0].reshape(whole.shape), whole)
    assert np.array_equal([eigenseis.read(f"clean/{n}.sgy")[0] for n in range(1, 6)], whole)


def test_shear_wave_blows_among_others_keep_their_own_velocity():
    data = line("hammer, 2 m", "usual")[0].copy()
    slow = HAMMER._replace(places=4 * HAMMER.places, peak=60)
    data[1::4] = whole_lines.line(slow, 21, "usual", 2)[0]
    speeds = filtered(HAMMER, data)[1]
    assert (speeds[1::4] < 650).all() and (np.delete(speeds, np.s_[1::4]) > 1400).all()


def test_slow_reflections_under_fast_first_arrivals_are_kept_with_a_warning():
    slow = LAND._replace(places=4 * LAND.places, length=1000)
    made = [earth.shot_of_line(slow, 21, number)[0].clean for number in range(6)]
    fast = earth.faint(LAND._replace(length=1000), 21).clean
    with pytest.warns(UserWarning, match=r"disagree.*they give \d{4} and \d{3},"):
        out, speeds = filtered(LAND, (data := np.array(made) + fast))
    assert speeds.max() < 650 and decibels(data, data - out) > 15


@pytest.mark.parametrize("name", ["hammer-line.su", "shear-line.su", "east-texas.sgy"])
def test_on_real_lines_the_velocity_is_steady_and_the_advice_repeats_the_run(sh, shared, name):
    path = shared / "field" / name
    said = sh(f"< '{path}' sfftx verb=y > out").stderr
    speeds = np.array(re.findall(r"chosen: vsignal=(\S+)", said), float)
    assert len(speeds) > 1 and np.abs(np.diff(np.log(speeds))).max() < np.log(1.3)
    if np.ptp(np.log(speeds)) > np.log(1.2):
        # No one velocity repeats this run, so the range is given instead.
        assert f"{speeds.min():g} to {speeds.max():g}" in said.splitlines()[-1]
        return
    [advised] = re.findall(r"vsignal=([\d.]+)", said.splitlines()[-1])
    out = eigenseis.read("out")[0]
    again = eigenseis.ftx(path, vsignal=float(advised)).reshape(out.shape)
    assert decibels(out, again - out) > 15


def test_the_band_that_is_named_is_the_ground_rolls_though_all_of_the_cone_goes(sh, shared):
    said = sh(f"< '{shared}/shots/hammer-split.su' sfftx verb=y > out").stderr
    slowest, top = map(float, re.search(r"from (\S+) to .* below (\S+) Hz", said).groups())
    assert slowest > 40 and 30 < top < 70


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_given_cone_spares_the_reflector_of_a_shear_wave_line(shared):
    found = eigenseis.ftx(shared / "field/shear-line.su", vroll=142, stack="s.sgy", chosen=True)[1]
    assert found[0]["stack"]["share_removed"] < 0.1


def test_noise_in_a_given_cone_goes_though_it_is_nearly_as_fast_as_the_signal(shared):
    folder = shared / "cases/fast-linear"
    clean, noisy = (eigenseis.read(folder / name)[0] for name in ("clean.sgy", "b.sgy"))
    out = eigenseis.ftx(folder / "b.sgy", vsignal=2000, vroll=1600)[0]
    assert decibels(noisy - clean, out - clean) > 7


def test_what_is_left_in_an_empty_cone_is_incoherent_unless_nothing_is_confirmed():
    survey = earth.SURVEYS["5 m, in the band"]
    shot = earth.faint(survey, 21)
    left, drawn = (filtered(survey, shot.noisy, confirm=each)[0] for each in (True, False))
    inside = np.s_[:40, 520:]
    assert event_look(left[inside]) < event_look(shot.noisy[inside]) / 2
    assert earth.look(survey, left) < 20 < earth.look(survey, drawn)


def test_a_real_reflection_runs_on_into_the_cone(shared):
    header = eigenseis.read(shared / "shots/alder.su")[1]
    out, found = eigenseis.ftx(shared / "shots/alder.su", chosen=True)
    times = np.hypot(np.arange(570, 670), np.abs(header["offset"])[:, None] / 2.45).round()
    flat = np.take_along_axis(out[0], times.astype(int), 1)
    inside, outside = flat[44:70].mean(axis=0), flat[80:115].mean(axis=0)
    assert inside @ outside > 0.5 * outside @ outside and "air_wave" in found[0]


@pytest.mark.parametrize(
    "method", [eigenseis.ftx, lambda d, **k: eigenseis.svdfd(d, steer=True, **k)]
)
def test_guided_waves_go_on_request_and_the_first_break_stays(method):
    data, beds = (each[:4] for each in line("land, 10 m", "guided waves"))
    bare, out = (filtered(LAND, data, method, guided=each)[0] for each in (False, True))
    assert score(LAND, beds, out) > score(LAND, beds, bare) + 2
    before, after = (first_breaks(each[0, 15:], 13) for each in (data, out))
    assert np.median(np.abs(before - after)) < 1


@pytest.mark.parametrize("name", ["alder", "humming"])
def test_the_first_break_stays_where_the_record_rings_at_another_pitch(shared, name):
    outs = (eigenseis.ftx(shared / f"shots/{name}.su", guided=each)[0] for each in (False, True))
    bare, guided = (first_breaks(each, 24) for each in outs)
    assert np.isclose(bare, guided, atol=2).mean() > 0.9


@pytest.mark.slow
def test_a_bare_run_names_guided_waves_once_and_only_where_there_are_any(sh):
    for noise, count in (("guided waves", 1), ("usual", 0)):
        eigenseis.write("in.rsf", line("land, 10 m", noise)[0][:3], d1=LAND.dt, o2=20, d2=10)
        assert sh("< in.rsf sfftx verb=y qc=r.html > o.rsf").stderr.count("guided=y") == count
        assert sh("grep -c guided=y r.html", check=False).stdout == f"{count}\n"


def test_a_loud_first_break_that_is_on_time_is_no_burst(shared):
    path = shared / "field/east-texas.sgy"
    shot = eigenseis.read(path)[0][15 * 33 : 16 * 33]
    before, after = (each[10, 405:435] for each in (shot, eigenseis.slssa(shot)))
    assert after @ before > 0.9 * before @ before


def test_all_shots_of_a_line_undo_dispersion_or_none_does(sh, shared):
    sh(f"< '{shared}/field/east-texas.sgy' sfftx | sfslssa > clean.sgy")
    found = eigenseis.lpdecon("clean.sgy", chosen=True)[1]
    assert len(found) == 18 and len({each["dispersion"] for each in found}) == 1
