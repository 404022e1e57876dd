"""Whole surveys: the report's cost, long traces, and a cube of a gigabyte."""

import shlex
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import earth
import eigenseis
import field
import noises
import stacks
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.segy.layout import Layout
from layout import Row
from timing import PYTHON, best_of, largest_process, shell


def _write_shots(count: int) -> None:
    survey = earth.SURVEYS["10 m, below the band"]
    made = [earth.rolling(survey, seed).noisy for seed in range(4)]
    data = np.array([made[shot % 4] for shot in range(count)])
    data = noises.add_at(data, noises.white(data.shape, 1), 40)
    eigenseis.write("in.rsf", data, d1=survey.dt, o2=30, d2=10, label2="Offset")


def beside_a_release(release: str = "650576d") -> Iterator[tuple[str, Row]]:
    """Time sfftx and join beside a release. It guards against a slowdown."""
    repository = Path(__file__).parents[1]
    shell(f"git -C {shlex.quote(str(repository))} archive {release} user | tar x")
    ours, theirs = "sfftx nthreads=2", "PYTHONPATH=user sfftx nthreads=2"
    files = {"100 modelled shots": "in.rsf"}
    names = ("hammer-line.su", "shear-line.su", "east-texas.sgy") if field.DATA.is_dir() else ()
    files |= {name: shlex.quote(str(field.DATA / "field" / name)) for name in names}
    _write_shots(100)
    for name, path in files.items():
        lines = [f"< {path} {e} > out 2> /dev/null" for e in (ours, theirs, f"{ours} guided=y")]
        now, then, guided = best_of(*lines)
        ratios = {f"over {release}": now / then, "guided=y over a bare run": guided / now}
        yield name, {"seconds": now} | {key: f"{each:.2f}" for key, each in ratios.items()}
    Path("raw").mkdir()
    for number in range(1, 201):
        fields = {"d1": 0.001, "fldr": number, "offset": 2.0 * np.arange(1, 25)}
        eigenseis.write(f"raw/{number}.sgy", noises.white((24, 250), number), fields)
    line = f"{PYTHON} -m eigenseis join files=raw > out 2> /dev/null"
    now, then = best_of(line, f"PYTHONPATH=user {line}")
    yield "join, 200 files of 33 kB", {"seconds": now, f"over {release}": f"{now / then:.2f}"}


def compare() -> Iterator[tuple[str, Row]]:
    survey = earth.SURVEYS["10 m, below the band"]
    shot = earth.rolling(survey, 1).noisy.astype("f")
    for count in (100, 1000):
        shots, channels = np.divmod(np.arange(count * len(shot)), len(shot))
        fields = {"fldr": shots + 1, "offset": 30 + 10 * channels, "cdp": 1 + 4 * shots + channels}
        for name in ("a.su", "b.su"):
            eigenseis.write(name, np.tile(shot, (count, 1)), fields, d1=survey.dt)
        line = f"{PYTHON} -m eigenseis compare a.su b.su qc=qc.html > /dev/null"
        seconds, megabytes = largest_process(line)
        yield f"two files of {count} shots", {"seconds": seconds, "peak MB": f"{megabytes:.0f}"}


def report() -> Iterator[tuple[str, Row]]:
    _write_shots(100)
    for program in ("sfftx", "sfsvdfd fhi=20", "sfssatx", "sfftx vmax=900 fmax=20"):
        start = f"< in.rsf {program} nthreads=2"
        plain, reported = best_of(
            f"{start} > out.rsf", f"{start} qc=qc.html > out.rsf 2> /dev/null", budget=9
        )
        row: Row = {
            "seconds": plain,
            "with the report": reported,
            "added, %": f"{100 * (reported / plain - 1):.0f}",
        }
        yield f"`{program}`, 100 shots", {**row, "page in MB": Path("qc.html").stat().st_size / 1e6}


def long_traces() -> Iterator[tuple[str, Row]]:
    survey = earth.SURVEYS["hammer, 1 m"]
    rows: dict[str, dict[str, str]] = {}
    programs = ("sfssatx", "sfslssa", "sfsvdfd", "sfftx", "sflpdecon", "sfeigfilt", "sfeigmag")
    for length in (2000, 20000):
        longer = survey._replace(places=survey.places[:48:2], length=length, dt=0.25 / length)
        data = earth.rolling(longer, 1).noisy
        eigenseis.write(
            "in.rsf", noises.add_at(data, noises.white(data.shape, 1), 40), d1=longer.dt
        )
        for program in (*programs, "sfftx qc=qc.png", "sfftx qc=qc.html"):
            seconds, megabytes = largest_process(f"< in.rsf {program} > out.rsf 2> /dev/null")
            rows.setdefault(f"`{program}`", {})[f"24 traces of {length} samples"] = (
                f"{seconds:.1f} s, {megabytes:.0f} MB"
            )
    yield from rows.items()


def large_cube(lines: int = 48, width: int = 1000, length: int = 1000) -> Iterator[tuple[str, Row]]:
    """A folded cube, mirrored along its lines, as SEG-Y."""
    tile = stacks.folded_cube(1, (lines, 125, length)).samples
    with open("in.sgy", "wb") as file:
        file.write(Layout.new("m").with_time(length, 4000).preamble)
        for number, part in enumerate(tile):
            line = np.pad(part, ((0, width - len(part)), (0, 0)), "symmetric")
            samples = noises.add_at(line, noises.white(line.shape, number), 3).astype(">f4")
            headers = Headers(np.zeros((width, HEADER_BYTES), np.uint8))
            headers.put(iline=number + 1)
            headers.put(xline=np.arange(1, width + 1))
            file.write(np.hstack([headers.rows, samples.view(np.uint8)]).tobytes())
    size = Path("in.sgy").stat().st_size / 1e6
    for program in ("sfslssa dim=3", "sfeigmag"):
        seconds, megabytes = largest_process(f"cat in.sgy | {program} nthreads=2 > out.sgy")
        row: Row = {
            "seconds": f"{seconds:.0f}",
            "MB a second": size / seconds,
            "largest process in MB": f"{megabytes:.0f}",
        }
        yield f"`{program}`, {lines} x {width} x {length}, {size:.0f} MB", row
