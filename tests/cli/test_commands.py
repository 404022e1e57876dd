"""The programs as commands: manuals, parameters, pictures, and how they fail."""

import contextlib
import os
import pty
import signal
import subprocess
import sys
import termios
import time
from pathlib import Path

import matplotlib.image
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import eigenseis
from eigenseis import programs
from eigenseis.cli import arguments
from eigenseis.declare.parameters import parameters_of
from eigenseis.errors import InputError

EACH = pytest.mark.parametrize("name", programs.NAMES)


@EACH
def test_manual_and_version(sh, name):
    manual = sh(f"sf{name}").stdout
    assert all(f" {key}=" in manual for key in parameters_of(programs.load(name)))
    assert sh(f"echo | sf{name} --help").stdout == manual
    assert eigenseis.__version__ in sh(f"sf{name} --version").stdout


@EACH
@pytest.mark.slow
def test_the_default_equals_the_function_is_silent_and_draws(sh, shots, name):
    eigenseis.write("in.rsf", shots, d1=0.004, label1=r"$\oops{$ <b> 時間", label2='x" n1=3')
    said = sh(f"< in.rsf sf{name} qc='my qc.png' > out.rsf").stderr
    # The paper's SVD takes reflections with the ground roll, and is rightly warned of.
    assert not said or (name == "svdfd" and "a planted reflection" in said)
    assert np.array_equal(eigenseis.read("out.rsf")[0], getattr(eigenseis, name)(shots, dt=0.004))
    assert matplotlib.image.imread("my qc.png")[..., :3].std() > 0.1


@pytest.mark.parametrize("name", ["slssa", "svdfd", "ftx", "eigfilt", "ssatx"])
def test_what_was_chosen_repeats_the_run(sh, shots, name):
    eigenseis.write("in.rsf", shots[0], d1=0.004)
    said = sh(f"< in.rsf sf{name} verb=y > first.rsf").stderr
    chosen = said.partition("chosen: ")[2].splitlines()[0]
    first, header = eigenseis.read("first.rsf")
    assert "=" in chosen
    assert chosen.replace("=", ":") in header["history"]
    sh(f"< in.rsf sf{name} {chosen} > second.rsf")
    assert np.linalg.norm(eigenseis.read("second.rsf")[0] - first) < 0.02 * np.linalg.norm(first)


def test_the_last_parameter_wins_and_a_typo_warns(sh, shots):
    Path("a.par").write_text("rank=3 window=9 other=1")
    done = sh("< in.rsf sfslssa rank=1 par=a.par window=8 windw=3 > out.rsf")
    assert np.array_equal(eigenseis.read("out.rsf")[0], eigenseis.slssa(shots, rank=3, window=8))
    assert done.stderr.count("\n") == 1
    assert "windw= is ignored; the nearest is window=" in done.stderr


@given(st.lists(st.tuples(st.sampled_from("abc"), st.text("xy =.,-", max_size=6))))
def test_a_par_file_equals_the_command_line(pairs):
    Path("a.par").write_text("\n".join(f'{key}="{value}" # a=0' for key, value in pairs))
    typed = arguments.parse(f"{key}={value}" for key, value in pairs)
    assert typed.values == arguments.parse(["par=a.par"]).values == dict(pairs)


@EACH
@given(st.data(), st.one_of(st.text(max_size=8), st.floats().map(str), st.integers().map(str)))
def test_any_value_is_taken_or_refused_by_name(name, draw, value):
    program = programs.load(name)
    key = draw.draw(st.sampled_from(sorted(parameters_of(program))))
    try:
        taken = getattr(program(**{key: value}), key)
    except FileNotFoundError:
        assert key == "settings"
    except InputError as error:
        assert str(error).startswith(f"{key}=")
        assert "it must be" in str(error) or f"{key}= needs" in str(error)
    else:
        assert not isinstance(taken, float) or taken == float(value)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("sfssatx window=200", "from 2 to 125"),
        ("sfssatx flo=60 fhi=20", "from 60 to 125"),
        ("sfslssa window=12 rank=13", "from 1 to 12"),
        ("sfslssa window=31", "from 2 to 30"),
        ("sfsvdfd spectrum=real", "one of complex, amplitude"),
        ("sfsvdfd niter=1.5", "a whole number from 1"),
        ("sflpdecon p=0", "from 0.1 to 10"),
        ("sfeigmag first=6", "from 1 to 5"),
        ("sfftx vmin=900 vmax=100", "from 0 to 100"),
        ("sfftx picks=absent.txt", "absent.txt: No such file"),
        ("sfftx mode=inverse", "needs the complex sections"),
        ("sfftx mode=forward fhi=9 | sfssatx", "the input is complex"),
        ("sfssatx noise=in.rsf", "would overwrite the input"),
        ("sfssatx out=in.rsf@", "would overwrite the input"),
        ("sfssatx noise=absent/noise.rsf", "No such file"),
        ("sfssatx out=/dev/full", "No space left"),
        ("sfssatx in.rsf", "is not key=value"),
    ],
)
def test_bad_parameters(sh, refused, shots, command, words):
    first, pipe, last = command.rpartition(" | ")
    if pipe:
        sh(f"< in.rsf {first} > in2.rsf")
    refused(f"< {'in2' if pipe else 'in'}.rsf {last} > out.rsf", words)
    assert not Path("out.rsf").read_bytes()
    assert np.array_equal(eigenseis.read("in.rsf")[0], shots)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("", "is empty"),
        ("n1=250 n2=99 data_format=native_float in=in.rsf@", "is truncated"),
        ("n1=250 data_format=native_float in=gone.rsf@", "gone.rsf@"),
        ("n1=250 data_format=native_float in=in.rsf@", "has no d1"),
        ("n1=-4 data_format=native_float in=in.rsf@", "n1=-4"),
        ("n1=99999999999 data_format=native_float in=stdin \x0c\x0c\x04", "over the limit"),
        ("n1=9999999 n2=9999 d1=.004 data_format=xdr_int in=stdin \x0c\x0c\x04", "over the limit"),
    ],
)
def test_bad_headers(refused, shots, header, words):
    Path("bad.rsf").write_text(header)
    refused("cat bad.rsf | sfsvdfd fhi=20 > out.rsf", words)


@EACH
def test_nan_is_placed_and_an_earlier_result_survives(refused, shots, name):
    shots[2, 4, 17] = np.nan
    eigenseis.write("in.rsf", shots, d1=0.004)
    side = "sigma" if name == "eigmag" else "noise"
    eigenseis.write("side.rsf", [1.0, 2.0])
    refused(f"< in.rsf sf{name} {side}=side.rsf > out.rsf", "NaN at trace 65, sample 18")
    assert not Path("out.rsf").read_bytes()
    assert eigenseis.read("side.rsf")[0].tolist() == [1, 2]


def test_a_closed_pipe_is_quiet(sh, shots):
    assert sh("< in.rsf sfftx mode=forward | head -c 9 > /dev/null", check=False).stderr == ""


@contextlib.contextmanager
def waiting_for_input(stderr):
    """A program that has had the first of its gathers."""
    header = b"n1=500 n2=200 n3=4 d1=.004 data_format=native_float in=stdin \x0c\x0c\x04"
    with (
        open("out.rsf", "wb") as out,
        subprocess.Popen(
            ["sfsvdfd", "fhi=5", "niter=1", "nthreads=1"],
            stdin=subprocess.PIPE,
            stdout=out,
            stderr=stderr,
            bufsize=0,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as process,
    ):
        process.stdin.write(header + bytes(600_000))
        yield process


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_killed_run_is_quiet_and_leaves_nothing_that_looks_whole(number):
    with waiting_for_input(subprocess.PIPE) as process:
        process.send_signal(number)
        assert process.wait(30) == -number
        assert process.stderr.read() == b""
    assert not Path("out.rsf").read_bytes()
    assert number == signal.SIGKILL or os.listdir() == ["out.rsf"]


@pytest.mark.skipif(sys.version_info < (3, 11), reason="needs termios.tcsetwinsize")
def test_a_long_run_on_a_terminal_shows_progress():
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    with waiting_for_input(theirs) as process:
        time.sleep(1.2)
        process.stdin.write(bytes(1_000_000))
    os.set_blocking(ours, False)
    assert b"/800" in os.read(ours, 4096)


def test_a_par_file_of_sfftx_leaves_the_papers_form_of_sfsvdfd_alone(sh, shots):
    Path("both.par").write_text("vmax=800 fmax=12 vroll=700 vsignal=1800 window=5 niter=2\n")
    steered = {"steer": True, "vroll": 700, "vsignal": 1800}
    for words, more in (
        ("", {}),
        ("fhi=30", {"fhi": 30}),
        ("steer=y", {**steered, "fmax": 12}),
        ("steer=y fhi=30", {**steered, "fhi": 30}),
    ):
        sh(f"< in.rsf sfsvdfd par=both.par {words} > out.rsf")
        expected = eigenseis.svdfd("in.rsf", window=5, niter=2, **more)
        assert np.array_equal(eigenseis.read("out.rsf")[0], expected)
