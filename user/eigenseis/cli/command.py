"""A program as a command in a pipe."""

import contextlib
import ctypes
import functools
import gc
import inspect
import os
import signal
import stat
import sys
import warnings
from collections.abc import Callable

from eigenseis.cli import arguments
from eigenseis.cli.arguments import OF_THE_LINE
from eigenseis.errors import STOP_SIGNALS, InputError, described, require
from eigenseis.formats.guard import STANDARD_OUTPUT, guard, guarding
from eigenseis.formats.text import one_line
from eigenseis.programs import load
from eigenseis.run.executors.processors import WANTED_THREADS
from eigenseis.version import VERSION

_BLAS_SETTINGS = [f"{e}_NUM_THREADS" for e in ("OMP", "OPENBLAS", "MKL")]
_BLAS_SETTINGS += ["VECLIB_MAXIMUM_THREADS"]
#: glibc's `mallopt` settings: the trim threshold, the top pad, the mmap threshold, and one arena,
#: since the further arenas of threads would ignore those limits.
_MALLOC = {-1: 64 << 20, -2: 4 << 20, -3: 32 << 20, -8: 1}


class _Signalled(BaseException):
    """Unwinds the loop, so that it removes its drafts."""


def command(name: str, module: str) -> int:
    """Run the program of a module, and return its exit status."""
    return reporting(name, lambda: _run(module, sys.argv[1:]))


def reporting(name: str, work: Callable[[], None]) -> int:
    """Do the work under the files' guard, and turn every expected failure into one line."""

    def tell_user(message: object) -> None:
        with contextlib.suppress(OSError):
            print(f"{name}: {one_line(str(message))}", file=sys.stderr, flush=True)

    def interrupt(number: int, frame: object) -> None:
        raise _Signalled(number)

    if sys.stderr is None:
        # Else `print` falls back on stdout, and the next file opened takes descriptor 2.
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, 2)
        sys.stderr = open(2, "w", closefd=False)  # noqa: SIM115
    if "--version" in sys.argv[1:]:
        print(f"{name} (eigenseis) {VERSION}")
        return 0
    # The threads are ours. Set before NumPy loads, this also spares starting BLAS's own.
    os.environ[WANTED_THREADS] = os.environ.get("OMP_NUM_THREADS", "")
    os.environ.update(dict.fromkeys(_BLAS_SETTINGS, "1"))
    # Every shot of a file may raise the same warning.
    tell_once = functools.cache(tell_user)
    warnings.showwarning = lambda message, *where, **more: tell_once(f"warning: {message}")
    try:
        for number in STOP_SIGNALS:
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, interrupt)
        with guarding():
            work()
        return 0
    except _Signalled as stop:
        return _die_by(stop.args[0])
    except BrokenPipeError:
        return _die_by(signal.SIGPIPE) if hasattr(signal, "SIGPIPE") else 1
    except (InputError, OSError) as error:
        tell_user(described(error))
    except ImportError as error:
        package = (error.name or "").partition(".")[0]
        tell_user(f"the Python package {package} is missing or broken: {error}")
    except MemoryError:
        tell_user("out of memory: try fewer threads, a smaller window, or smaller gathers")
    return 1


def _keep_freed_memory() -> None:
    """By default glibc hands each large array back, and the next one pays a fault for each page."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        for setting in _MALLOC.items():
            mallopt(*setting)


def _die_by(number: int) -> int:
    """End as any tool in a pipe would, so that the shell sees why."""
    signal.signal(number, signal.SIG_DFL)
    os.kill(os.getpid(), number)
    return 128 + number


def _run(module: str, words: list[str]) -> None:
    # Searching the modules for garbage, on import and at exit, is a tenth of a short run.
    gc.disable()
    kind = load(module)
    gc.freeze()
    gc.enable()
    from eigenseis.declare.parameters import parameters_of
    from eigenseis.formats.stream import Stream, path_of
    from eigenseis.formats.targets import StandardOutput
    from eigenseis.run.outputs import Destination
    from eigenseis.run.start import run
    from eigenseis.survey.opening import open_source

    require(sys.stdin and sys.stdout, "stdin or stdout is closed")
    stream = Stream(sys.stdin.buffer, path_of(0) or "the input", path_of(0))
    # A terminal or /dev/null is no input; an empty pipe or file is a fault upstream.
    has_no_input = stat.S_ISCHR(os.fstat(0).st_mode)
    if {"-h", "--help"} & set(words) or (not words and has_no_input):
        from eigenseis.declare.manual import terminal_page

        print(terminal_page(kind), end="", flush=True)
        return
    values, typed, _ = arguments.parse(words, parameters_of(kind))
    # A par file often serves several programs, so a key in it that is idle here is no fault.
    idle = set(kind.idle_parameters(values)) - set(typed)
    is_piece = values.get("ncpu", "1") != "1"
    for name in (each for each in OF_THE_LINE if is_piece and each in values.keys() - idle):
        raise InputError(f"{name}= needs the whole line, and sfomp gives each run a piece of it")
    program = kind(**{name: each for name, each in values.items() if name not in idle})
    _keep_freed_memory()
    out = values.get("out") or values.get("--out")
    guard().reads(*filter(None, [stream.path]))
    named = {STANDARD_OUTPUT: path_of(1), "out=": None if out == "stdout" else out}
    for name, path in named.items():
        if path:
            guard().will_write(name, path)
    if kind.joins_input:
        program.files = program.files or stream.path
    if program.into is None:
        has_input, is_shown = program.files or not sys.stdin.isatty(), sys.stdout.isatty()
        require(has_input, "there is no input: give it on stdin, with <")
        fault = "the output would go to the terminal: redirect it, with >, or give into="
        require(not is_shown, fault)
    is_dry = values.get("--dryrun", "n")[:1] in ("y", "Y", "1")
    destination = Destination(StandardOutput(), out, values.get("datapath"), is_dry)
    run(program, functools.partial(open_source, stream), destination)


def compare(words: list[str]) -> None:
    """Run `python -m eigenseis compare`, which takes paths beside its `key=value` words."""
    from eigenseis.declare.parameters import parameters_of
    from eigenseis.programs.compare import Compare

    known = parameters_of(Compare)
    if not words or {"-h", "--help"} & set(words):
        entries = (f"{name}=\n    {each.help}" for name, each in known.items())
        print(inspect.cleandoc(Compare.__doc__ or ""), "", *entries, sep="\n")
        return
    names = [word for word in words if "=" not in word or os.path.exists(word)]
    given = arguments.parse((word for word in words if word not in names), known)
    print(*Compare(**given.values).run(names), sep="\n")
