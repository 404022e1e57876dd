"""How a run fails: the one exception that bad input raises, warnings, and signals."""

import contextlib
import os
import signal
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

Item = TypeVar("Item")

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


@contextlib.contextmanager
def naming(path: str, tell: Callable[[str], object] = warn) -> Iterator[None]:
    """Name the file in a fault of some work, and in its warnings, which `tell` gets at its end."""

    def named(text: str) -> str:
        return text if os.path.basename(path) in text else f"{path}: {text}"

    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            yield
    except FAULTS as fault:
        raise InputError(named(described(fault))) from fault
    finally:
        for each in caught:
            tell(named(str(each.message)))


def each_within(context: Callable[[], Any], items: Iterator[Item]) -> Iterator[Item]:
    """Yield items that are each made in a context, which the caller's own work stays out of."""
    while True:
        item = None
        with context():
            item = next(items, None)
        if item is None:
            return
        yield item
