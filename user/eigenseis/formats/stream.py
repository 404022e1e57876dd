"""Bytes from a file or a pipe, with look-ahead."""

import mmap
import os
import stat
import sys
from typing import IO, Any

from eigenseis.formats.guard import guard


class Stream:
    def __init__(self, file: IO[bytes], name: str, path: str | None = None) -> None:
        self.file: Any = file
        self.name, self.path, self._ahead = name, path, b""

    @classmethod
    def open(cls, path: str) -> "Stream":
        guard().reads(path)
        return cls(open(path, "rb"), path, path)

    def peek(self, count: int) -> bytes:
        """Return the next `count` bytes, left unread; fewer at the end."""
        if len(self._ahead) < count:
            self._ahead += self.file.read(count - len(self._ahead))
        return self._ahead[:count]

    def read(self, count: int) -> bytes:
        data = self.peek(count)
        self._ahead = self._ahead[count:]
        return data

    def read_into(self, buffer: memoryview) -> int:
        held = self.read(min(len(self._ahead), len(buffer)))
        buffer[: len(held)] = held
        done = len(held)
        # One read at a time: within a longer call, Ctrl-C can go unseen until more input comes.
        while done < len(buffer) and (got := self.file.readinto1(buffer[done:])):
            done += got
        return done

    def position(self) -> int:
        return int(self.file.tell()) - len(self._ahead)

    def bytes_left(self) -> int | None:
        """Return the bytes that are left in a file, or None for a pipe."""
        status = os.fstat(self.file.fileno())
        return status.st_size - self.position() if stat.S_ISREG(status.st_mode) else None

    def last_bytes(self, count: int) -> bytes:
        """Return the end of a regular file, and stay in place."""
        with mmap.mmap(self.file.fileno(), 0, access=mmap.ACCESS_READ) as whole:
            return whole[-count:]

    def close(self) -> None:
        self.file.close()


def file_name(value: object) -> str | None:
    """Return the path that a string, a path object or an m8r file stands for, or else None."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    is_m8r = any(kind.__module__ in ("m8r", "rsf.api") for kind in type(value).__mro__)
    return str(value) if is_m8r else None


def path_of(descriptor: int) -> str | None:
    """Return the regular file that the shell opened on a descriptor, if it has a name."""
    status = os.fstat(descriptor)
    if not stat.S_ISREG(status.st_mode):
        return None
    link = f"/proc/self/fd/{descriptor}"
    if sys.platform == "darwin":
        import fcntl

        paths = [os.fsdecode(fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024)).rstrip(b"\0"))]
    else:
        paths = [os.readlink(link)] if os.path.islink(link) else os.listdir()
    found = (e for e in paths if os.path.exists(e) and os.path.samestat(status, os.stat(e)))
    return next(map(os.path.abspath, found), None)
