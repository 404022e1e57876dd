"""Reading the samples of an RSF file."""

import itertools
import math
import re
from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.guard import identity
from eigenseis.formats.rsf.datapath import find_binary
from eigenseis.formats.rsf.header import Header
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import UTF16_MARKS, decode, pairs
from eigenseis.formats.traces import GridSource, check_axes

#: Only the start of UTF-16 has its mark, so up to this many bytes are decoded in one piece.
_WHOLE = 1 << 27


class RsfSource(GridSource):
    def __init__(self, stream: Stream) -> None:
        self.name, self.header = stream.name, Header.read(stream)
        self.history, self.axes = self.header.text, self.header.axes()
        check_axes(self.axes)
        self.form, self.dtype = self.header.sample_format()
        self.is_complex = self.dtype.kind == "c"
        self._streams = [stream]
        self.data = self._open_samples(stream)
        # In a pipe, the binary of the file that feeds it is known only from the history.
        named = {value for key, value in pairs(self.history) if key == "in" and not stream.path}
        earlier = (find_binary(name, None) for name in named - {"stdin", "stdout"})
        self.files = [path for path in (stream.path, self.data.path, *earlier) if path]
        self._numbers, left = _ascii_numbers(self.data), self.data.bytes_left()
        needed = math.prod(axis.n for axis in self.axes) * self.dtype.itemsize
        if self.form != "ascii" and left is not None and left < needed:
            self.close()
            sizes = f"{left} bytes of samples where the header promises {needed}"
            raise InputError(f"{self.data.name} is truncated: {sizes}")

    def _open_samples(self, stream: Stream) -> Stream:
        name = self.header.keys.get("in")
        if name in (None, "stdin", "stdout") and self.header.packed:
            return stream
        require(name, f"the header of {stream.name} has no in= to name its samples")
        is_apart = name not in ("stdin", "stdout")
        require(is_apart, f"{stream.name} is truncated: no samples follow the header")
        if (path := find_binary(str(name), stream.path)) is None:
            raise InputError(f"the binary {name} that the header of {stream.name} names is missing")
        is_itself = self.form != "ascii" and stream.path and identity(path) == identity(stream.path)
        require(not is_itself, f"the header {stream.name} names itself as its binary")
        self._streams.append(Stream.open(path))
        return self._streams[-1]

    def take(self, start: int, count: int) -> Array:
        shape = (count, self.axes[0].n)
        if self.form == "ascii":
            wanted = math.prod(shape) * (1 + self.is_complex)
            numbers = np.fromiter(itertools.islice(self._numbers, wanted), float)
            if self.is_complex:
                numbers = numbers[: len(numbers) // 2 * 2].view(np.complex128)
            with np.errstate(all="ignore"):
                samples = numbers.astype(self.dtype)
            got = samples.size
        else:
            samples = np.empty(shape, self.dtype)
            got = self.data.read_into(samples.reshape(-1).view(np.uint8).data) // samples.itemsize
        trace = f"trace {start + got // shape[1] + 1} of {self.trace_count()}"
        require(got == math.prod(shape), f"{self.data.name} is truncated: it ends in {trace}")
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


def _ascii_numbers(stream: Stream) -> Iterator[float]:
    """Yield the numbers of a text, parsed only as far as asked: a header may follow them."""
    size, rest = _WHOLE if stream.peek(2) in UTF16_MARKS else 1 << 18, b""
    while text := rest + (chunk := stream.read(size)):
        rest = b"" if len(chunk) < size or text[-1:].isspace() else text.rsplit(None, 1)[-1]
        require(len(rest) < 1024, f"{stream.name} does not hold ASCII numbers")
        for word in decode(text[: len(text) - len(rest)]).split():
            try:
                # Madagascar writes a complex sample as "1 2i".
                yield float(re.sub(r"(?<=\d)i$", "", word) if word[-1] == "i" else word)
            except ValueError:
                raise InputError(f"{stream.name}: sample {word[:40]!r} is not a number") from None
