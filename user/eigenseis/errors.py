"""How a run fails: the one exception that bad input raises, warnings, and signals."""

import signal
import warnings

#: The signals that end a run. Windows has no SIGHUP.
STOP_SIGNALS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)
]


class InputError(ValueError):
    """A fault in the data, a file or a parameter. Its text is one line that names the cause."""


#: What bad input raises.
FAULTS = (InputError, OSError)


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def warn(message: str) -> None:
    """A command prints this as one line."""
    warnings.warn(message, stacklevel=1)


def described(error: BaseException | None) -> str:
    """Return an error's one line, less Python's error number."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)
