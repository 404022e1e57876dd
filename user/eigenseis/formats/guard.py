"""The one guard of a run's files: no output replaces an input, or another output.

Each file that is opened for reading or for writing reports here, so no output can get round it.
An output that is not committed when the run ends is taken back.
"""

import contextlib
import os
import stat
from collections.abc import Iterator
from contextvars import ContextVar

from eigenseis.errors import require

STANDARD_OUTPUT = "standard output"


def identity(path: str) -> object:
    """Return a value that is equal for two names of one file."""
    with contextlib.suppress(OSError, ValueError):
        status = os.stat(path)
        # A device or a pipe loses nothing, however many use it.
        is_stored = stat.S_ISREG(status.st_mode) or stat.S_ISDIR(status.st_mode)
        return (status.st_dev, status.st_ino) if is_stored else object()
    return os.path.realpath(path)


class Guard:
    def __init__(self) -> None:
        #: By identity: each input's path, and what names each output.
        self._inputs: dict[object, str] = {}
        self._outputs: dict[object, str] = {}
        self._opened: set[object] = set()
        self.drafts = contextlib.ExitStack()

    def reads(self, *paths: str) -> None:
        for path in paths:
            name = self.output_at(path)
            require(not name, f"{name} would overwrite the input {path}")
            self._inputs.setdefault(identity(path), path)

    def will_write(self, name: str, path: str) -> None:
        """Announce an output, so that a clash ends the run before it has cost anything."""
        taken, other = self._inputs.get(identity(path)), self.output_at(path)
        require(not taken, f"{name} would overwrite the input {taken}")
        require(not other, f"{other} and {name} are the same file, {path}")
        self._outputs[identity(path)] = name

    def opens(self, path: str) -> None:
        """Pass an output as it is opened, whether it was announced or not."""
        if not self.output_at(path) or identity(path) in self._opened:
            self.will_write(path, path)
        self._opened.add(identity(path))

    def output_at(self, path: str) -> str:
        return self._outputs.get(identity(path), "")

    def is_taken(self, path: str) -> bool:
        return identity(path) in self._inputs or bool(self.output_at(path))


_CURRENT: ContextVar[Guard | None] = ContextVar("guard", default=None)


def guard() -> Guard:
    """Return the guard of the run that is under way; outside a run, one that knows no files."""
    return _CURRENT.get() or Guard()


@contextlib.contextmanager
def guarding() -> Iterator[None]:
    token = _CURRENT.set(Guard())
    try:
        with guard().drafts:
            yield
    finally:
        _CURRENT.reset(token)
