"""Where bytes go: a named file that appears only when whole, or standard output."""

import contextlib
import os
import stat
from collections.abc import Iterator
from typing import IO

from eigenseis.errors import require, warn
from eigenseis.formats.guard import STANDARD_OUTPUT, guard
from eigenseis.formats.stream import path_of

_ENDINGS = {".rsf": "RSF", ".h": "RSF", ".sgy": "SEG-Y", ".segy": "SEG-Y", ".su": "SU"}
_ENDINGS |= {".sg2": "SEG-2", ".seg2": "SEG-2"}


def format_named(path: str) -> str:
    """Return the format that a name's ending stands for, or nothing."""
    return _ENDINGS.get(os.path.splitext(path)[1].lower(), "")


class Target:
    file: IO[bytes]
    name: str
    #: Where the bytes end up, if that is a regular file with a name.
    path: str | None
    is_regular: bool
    has_draft = False

    def will_hold(self, form: str) -> None:
        if (named := format_named(self.name)) not in (form, ""):
            cure = "rename it" + ", or convert it with `eigenseis.write`" * (named != "SEG-2")
            warn(f"{self.name} gets {form}, whatever its name says: {cure}")

    def write(self, data: bytes | memoryview) -> None:
        self.has_draft, view = True, memoryview(data).cast("B")
        with self.naming_errors():
            while view:
                view = view[self.file.write(view) :]

    @contextlib.contextmanager
    def naming_errors(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise OSError(error.errno, error.strerror, self.name) from None

    def commit(self) -> None:
        """Put the bytes in place."""
        self.has_draft = False

    def discard(self) -> None:
        """Take the bytes back, if that is possible and they are not in place."""


class NamedFile(Target):
    """Written under a temporary name, so that a failed run spares an earlier result."""

    def __init__(self, name: str) -> None:
        require(not os.path.isdir(name), f"{name} is a folder")
        guard().opens(name)
        self.name = name
        self.is_regular = os.path.isfile(name) or not os.path.exists(name)
        self.path = os.path.abspath(name) if self.is_regular else None
        self._final = os.path.realpath(name)
        self._draft = f"{self._final}.{os.urandom(4).hex()}.part" if self.is_regular else name
        with self.naming_errors():
            self.file = open(self._draft, "wb", buffering=0)  # noqa: SIM115
        guard().drafts.callback(self.discard)

    def commit(self) -> None:
        with self.naming_errors():
            self.file.close()
            if self.is_regular:
                os.replace(self._draft, self._final)

    def discard(self) -> None:
        with contextlib.suppress(OSError):
            self.file.close()
            if self.is_regular:
                os.unlink(self._draft)


class StandardOutput(Target):
    def __init__(self) -> None:
        self.file = open(1, "wb", buffering=0, closefd=False)  # noqa: SIM115
        self._before = os.fstat(1)
        self.is_regular = stat.S_ISREG(self._before.st_mode)
        self.path = path_of(1)
        self.name = self.path or STANDARD_OUTPUT
        guard().drafts.callback(self.discard)

    def discard(self) -> None:
        if self.is_regular and self.has_draft:
            with contextlib.suppress(OSError):
                os.ftruncate(1, self._before.st_size)
