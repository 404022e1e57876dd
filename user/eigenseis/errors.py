"""How a run fails: the one exception that bad input raises, warnings, and signals."""

import signal
import sys
import traceback
import warnings

#: The signals that end a run. Windows has no SIGHUP.
STOP_SIGNALS = [each for each in signal.Signals if each.name in ("SIGINT", "SIGTERM", "SIGHUP")]


class InputError(ValueError):
    """A fault in the data, a file or a parameter. Its text is one line that names the cause."""


#: What bad input raises.
FAULTS = (InputError, OSError)


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def warn(message: str) -> None:
    """A command prints this as one line. In Python, it points at the caller's own line."""
    frames = traceback.walk_stack(sys._getframe())
    names = [str(frame.f_globals.get("__name__")) for frame, _ in frames]
    ours = [at for at, name in enumerate(names) if name.partition(".")[0] == __package__]
    warnings.warn(message, stacklevel=ours[-1] + 2)


def described(error: BaseException | None) -> str:
    """Return an error's one line, less Python's error number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
