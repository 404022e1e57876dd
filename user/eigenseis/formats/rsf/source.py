"""Reading the samples of an RSF file."""

import math
import re
from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.rsf.datapath import find_binary
from eigenseis.formats.rsf.header import Header
from eigenseis.formats.stream import Stream, same_file
from eigenseis.formats.text import UTF16_MARKS, decode, pairs
from eigenseis.formats.traces import GridSource, check_axes


class RsfSource(GridSource):
    def __init__(self, stream: Stream) -> None:
        self.name = stream.name
        self.header = Header.read(stream)
        self.history = self.header.text
        self.axes = self.header.axes()
        check_axes(self.axes)
        self.form, self.dtype = self.header.sample_format()
        self.is_complex = self.dtype.kind == "c"
        self._streams = [stream]
        self.data = self._open_samples(stream)
        # In a pipe, the binary of the file that feeds it is known only from the history.
        named = {value for key, value in pairs(self.history) if key == "in" and not stream.path}
        earlier = (find_binary(name, None) for name in named - {"stdin", "stdout"})
        paths = [stream.path, self.data.path, *earlier]
        self.files = [path for path in paths if path]
        if self.form == "ascii":
            self._numbers = _AsciiNumbers(self.data)
            return
        left, needed = self.data.bytes_left(), self._sample_count() * self.dtype.itemsize
        if left is not None and left < needed:
            self.close()
            raise InputError(
                f"{self.data.name} is truncated: {left} bytes of samples where the header "
                f"promises {needed}"
            )

    def _sample_count(self) -> int:
        return math.prod(axis.n for axis in self.axes)

    def _open_samples(self, stream: Stream) -> Stream:
        name = self.header.keys.get("in")
        if name in (None, "stdin", "stdout") and self.header.packed:
            return stream
        require(name, f"the header of {stream.name} has no in= to name its samples")
        require(
            name not in ("stdin", "stdout"),
            f"{stream.name} is truncated: no samples follow the header",
        )
        path = find_binary(str(name), stream.path)
        if path is None:
            raise InputError(f"the binary {name} that the header of {stream.name} names is missing")
        require(
            self.form == "ascii" or not (stream.path and same_file(path, stream.path)),
            f"the header {stream.name} names itself as its binary",
        )
        self._streams.append(Stream.open(path))
        return self._streams[-1]

    def take(self, start: int, count: int) -> Array:
        shape = (count, self.axes[0].n)
        if self.form == "ascii":
            numbers = self._numbers.take(math.prod(shape) * (1 + self.is_complex))
            if self.is_complex:
                numbers = numbers[: len(numbers) // 2 * 2].view(np.complex128)
            with np.errstate(all="ignore"):
                samples = numbers.astype(self.dtype)
            got = samples.size
        else:
            samples = np.empty(shape, self.dtype)
            got = self.data.read_into(samples.reshape(-1).view(np.uint8).data) // samples.itemsize
        require(
            got == math.prod(shape),
            f"{self.data.name} is truncated: it ends in trace {start + got // shape[1] + 1} "
            f"of {self.trace_count()}",
        )
        return samples.reshape(shape).astype(self.dtype.newbyteorder("="), copy=False)

    def mapped(self) -> Array:
        """Return all samples, slowest axis first. They stay on disk where the form allows it."""
        shape = tuple(axis.n for axis in reversed(self.axes))
        if self.form == "ascii" or self.data.bytes_left() is None:
            return self.take(0, math.prod(shape[:-1])).reshape(shape)
        return np.memmap(self.data.file, self.dtype, "r", self.data.position(), shape)

    def close(self) -> None:
        for stream in self._streams:
            stream.close()


class _AsciiNumbers:
    """The numbers of a text stream, parsed only as far as asked: a header may follow them."""

    def __init__(self, stream: Stream) -> None:
        self._name = stream.name
        self._chunks = self._read_words(stream)
        self._held: list[str] = []

    @staticmethod
    def _read_words(stream: Stream) -> Iterator[list[str]]:
        if stream.peek(2) in UTF16_MARKS:
            yield decode(stream.read(stream.bytes_left() or 1 << 26)).split()
        partial = b""
        while chunk := stream.read(1 << 18):
            text = partial + chunk
            partial = b"" if text[-1:].isspace() else text.rsplit(None, 1)[-1]
            require(len(partial) < 1024, f"{stream.name} does not hold ASCII numbers")
            yield decode(text[: len(text) - len(partial)]).split()
        yield decode(partial).split()

    def take(self, count: int) -> Array:
        while len(self._held) < count and (chunk := next(self._chunks, None)) is not None:
            self._held += chunk
        wanted = self._held[:count]
        del self._held[:count]
        numbers = np.empty(len(wanted))
        for place, word in enumerate(wanted):
            try:
                # Madagascar writes a complex sample as "1 2i".
                numbers[place] = float(re.sub(r"(?<=\d)i$", "", word) if word[-1] == "i" else word)
            except ValueError:
                raise InputError(f"{self._name}: sample {word[:40]!r} is not a number") from None
        return numbers
