"""SEG-Y and SU as a stream of gathers. segyio needs to seek, so the streaming is done here."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats import segy_samples
from eigenseis.formats.segy_layout import FORMAT_CODE_AT, ORDERS, Layout, read_layout
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.traces import Axis, Sink, Source, Traces, check_axes, check_held

CHUNK_BYTES = 1 << 21
#: How much of the file decides whether it holds shots, a stack or a cube.
SURVEY_BYTES = 1 << 25


class SegySource(Source):
    sized = False

    def __init__(self, stream: Stream, key: str | None = None) -> None:
        self._stream = stream
        self.files = [stream.path] if stream.path else []
        self.layout = layout = read_layout(stream)
        check_axes([Axis(layout.samples), Axis(layout.header_bytes)])
        left = stream.bytes_left()
        self._total = None if left is None else left // layout.trace_bytes
        self._chunks = self._read_chunks()
        self._ahead = list(itertools.islice(self._chunks, SURVEY_BYTES // CHUNK_BYTES))
        require(self._ahead, f"{stream.name} holds no traces")
        if left is not None:
            self._check_whole(left)
        headers = np.concatenate([chunk[:, : layout.header_bytes] for chunk in self._ahead])
        self._keys, self._crossline = ([key], None) if key else _sorting(layout, headers)
        sizes = np.diff([0, *self._gather_starts(headers), len(headers)])
        time = Axis(layout.samples, float(layout.delays(headers)[0]), layout.interval, "Time", "s")
        self.axes = [time, Axis(int(sizes.max()), label="Trace"), Axis(len(sizes))]

    def _check_whole(self, size: int, traces_before: int = 0) -> None:
        whole, rest = divmod(size, self.layout.trace_bytes)
        require(
            not rest,
            f"{self._stream.name} is truncated: it ends in trace {traces_before + whole + 1}",
        )

    def _read_chunks(self) -> Iterator[Array]:
        """(trace, byte) arrays of headers and samples."""
        size, done, length = self.layout.trace_bytes, 0, None
        while True:
            buffer = np.empty(max(1, CHUNK_BYTES // size) * size, np.uint8)
            got = self._stream.read_into(buffer.data)
            chunk = buffer[: got - got % size].reshape(-1, size)
            if len(chunk):
                lengths = self.layout.word(chunk, "ns")
                length = lengths[0] if length is None else length
                for trace in np.flatnonzero((lengths != length) & (lengths * length > 0))[:1]:
                    raise InputError(
                        f"trace {done + trace + 1} has {lengths[trace]} samples and trace 1 has "
                        f"{length}: traces of varying length are not supported"
                    )
            self._check_whole(got, done)
            if not got:
                return
            done += len(chunk)
            yield chunk

    def _gather_starts(self, headers: Array) -> Array:
        changes = np.zeros(len(headers) - 1, bool)
        for key in self._keys:
            changes |= np.diff(self.layout.word(headers, key)) != 0
        return np.flatnonzero(changes) + 1

    def _pieces(self) -> Iterator[tuple[int, Array]]:
        """The number of a gather, and rows of it, without regard to how many."""
        gather, last = 0, None
        ahead = (self._ahead.pop(0) for _ in range(len(self._ahead)))
        for chunk in itertools.chain(ahead, self._chunks):
            if last is not None:
                gather += len(self._gather_starts(np.stack([last, chunk[0]])))
            pieces = np.split(chunk, self._gather_starts(chunk))
            yield from enumerate(pieces, gather)
            gather, last = gather + len(pieces) - 1, chunk[-1]

    def runs(self, most: int | None) -> Iterator[Traces]:
        start, sizes = 0, set()
        for gather, pieces in itertools.groupby(self._pieces(), lambda piece: piece[0]):
            first = 0
            for rows in _regrouped((rows for _, rows in pieces), most, self.layout.samples):
                yield self._traces(rows, gather, first, start + first)
                first += len(rows)
            start += first
            sizes.add(first)
        size = sizes.pop() if len(sizes) == 1 else start
        self.axes = [self.axes[0], Axis(size, label="Trace"), Axis(start // size)]

    def _traces(self, rows: Array, gather: int, first: int, start: int) -> Traces:
        layout = self.layout
        headers = rows[:, : layout.header_bytes].copy()
        return Traces(
            segy_samples.decode(rows[:, layout.header_bytes :], layout.code, layout.order),
            gather,
            first,
            start,
            offsets=layout.word(headers, "offset").astype(float),
            delays=layout.delays(headers),
            crosslines=layout.word(headers, self._crossline) if self._crossline else None,
            headers=headers,
        )

    def is_cube(self) -> bool:
        return self._crossline is not None and super().is_cube()

    def trace_count(self) -> int | None:
        return self._total

    def close(self) -> None:
        self._stream.close()


def _regrouped(pieces: Iterator[Array], most: int | None, samples: int) -> Iterator[Array]:
    held: list[Array] = []
    for piece in pieces:
        held.append(piece)
        count = sum(map(len, held))
        check_held(count, samples)
        if most and count >= most:
            rows, whole = np.concatenate(held), count - count % most
            yield from np.split(rows[:whole], whole // most)
            held = [rows[whole:]]
    if sum(map(len, held)):
        yield np.concatenate(held)


def _sorting(layout: Layout, headers: Array) -> tuple[list[str], str | None]:
    """The fields whose change starts a gather, and for a cube the field that runs along a line."""
    new_record = np.diff(layout.word(headers, "fldr")) != 0
    # A stack numbers its traces in fldr; then the field marks no gathers.
    is_stack = new_record.size > 0 and new_record.mean() > 0.75
    keys = [] if is_stack else ["fldr"]
    # Bytes 189 to 196 hold line numbers in SEG-Y, but usually nothing in SU.
    for line, crossline in (("iline", "xline"), ("xline", "iline")):
        new_line = np.diff(layout.word(headers, line)) != 0
        steps = np.diff(layout.word(headers, crossline))[~new_line]
        is_ordered = len(steps) >= new_line.sum() and ((steps > 0).all() or (steps < 0).all())
        follows_records = is_stack or not new_record.any() or (new_record == new_line).all()
        if steps.size and is_ordered and follows_records:
            return [*keys, line], crossline
    return keys, None


class SegySink(Sink):
    """Writes the input's headers back, byte for byte, around new samples."""

    def __init__(self, target: Target, layout: Layout) -> None:
        self._target, self._order = target, layout.order
        self._code = segy_samples.output_format(layout.code)
        self._preamble = bytearray(layout.preamble)
        if layout.preamble:
            code = self._code.to_bytes(2, ORDERS[layout.order])
            self._preamble[FORMAT_CODE_AT : FORMAT_CODE_AT + 2] = code

    def write(self, values: Array, runs: Sequence[Traces]) -> None:
        self._target.write(bytes(self._preamble))
        self._preamble.clear()
        done = 0
        for run in runs:
            assert run.headers is not None
            samples = values[done : done + len(run.headers)]
            encoded = segy_samples.encode(samples, self._code, self._order)
            self._target.write(np.concatenate([run.headers, encoded], axis=1).data)
            done += len(samples)

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()
