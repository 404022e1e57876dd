"""Writing an RSF file."""

import tempfile
from collections.abc import Callable, Mapping

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.guard import guard
from eigenseis.formats.rsf.header import (
    END_OF_HEADER,
    TYPES,
    Header,
    append_history,
    axis_keys,
    format_keys,
)
from eigenseis.formats.targets import NamedFile, Target
from eigenseis.formats.text import one_line, quoted
from eigenseis.formats.traces import Axis, Sink


class RsfSink(Sink):
    """Packed if `binary` is None. Otherwise the header is written last, once the binary is whole.

    `axes` is asked as late as possible; with `sized` false its answer holds only after the last
    write, so packed samples wait in a temporary file.
    """

    def __init__(
        self,
        target: Target,
        binary: str | None,
        axes: Callable[[], list[Axis]],
        program: str,
        history: str = "",
        keys: Mapping[str, object] | None = None,
        sized: bool = True,
    ) -> None:
        self._target, self._axes = target, axes
        self._program, self._history, self._keys = program, history, keys or {}
        self._notes: list[str] = []
        self._dtype: np.dtype[np.generic] | None = None
        fault = f"an RSF header cannot name {binary!r}: it holds a quote or a line break"
        require(binary is None or quoted(binary) == f'"{binary}"', fault)
        target.will_hold("RSF")
        self._binary = NamedFile(binary) if binary else None
        self.targets = [*filter(None, [self._binary]), target]
        self._spool = None if binary or sized else tempfile.TemporaryFile()  # noqa: SIM115
        if self._spool:
            guard().drafts.enter_context(self._spool)

    def note(self, line: str) -> None:
        # Any word with = in it would be a key to the next program.
        self._notes.append(one_line(line).replace("=", ":").replace('"', "'"))

    def write(self, values: Array, headers: Array | None = None) -> None:
        is_first, self._dtype = self._dtype is None, values.dtype
        if is_first and not self._binary and not self._spool:
            self._target.write(self._header() + END_OF_HEADER)
        data = np.ascontiguousarray(values).reshape(-1).view(np.uint8).data
        (self._binary or self._spool or self._target).write(data)

    def _header(self) -> bytes:
        assert self._dtype is not None
        kind = next(name for name, code in TYPES.items() if self._dtype == code)
        keys = {**self._keys, **axis_keys(self._axes(), Header(self._history).keys)}
        keys |= {"data_format": f"native_{kind}", "esize": self._dtype.itemsize}
        keys["in"] = self._binary.name if self._binary else "stdin"
        return append_history(self._history, self._program, self._notes + format_keys(keys))

    def finish(self) -> None:
        if self._spool:
            self._target.write(self._header() + END_OF_HEADER)
            self._spool.seek(0)
            while chunk := self._spool.read(1 << 22):
                self._target.write(chunk)
            self._spool.close()
        elif self._binary and isinstance(self._target, NamedFile):
            self._target.write(self._header())

    def commit(self) -> None:
        if self._binary:
            self._binary.commit()
            if not isinstance(self._target, NamedFile):
                self._target.write(self._header())
        self._target.commit()
