"""SEG-Y and SU as a stream of traces. segyio needs to seek, so the streaming is done here."""

from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.segy import samples as sample_formats
from eigenseis.formats.segy.fields import Headers, is_standard
from eigenseis.formats.segy.joined_text import count_of, is_joined, recounted, with_command
from eigenseis.formats.segy.layout import POLARITY_AT, SORTING_AT, Layout, read_layout
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_file import CHUNK_BYTES, Chunk, TraceFile
from eigenseis.formats.traces import Axis, Sink, check_axes

#: A larger `trwf` is junk: it would take the samples out of single precision.
_MOST_WEIGHT = 64
#: Of the two codes for an impulse's polarity, the one that is not the standard's.
_UP_IS_POSITIVE = 2


class Weights:
    """The trace weights of one file, `trwf`."""

    def __init__(self, name: str) -> None:
        self._name = name
        self.shared: int | None = None

    def applied(self, samples: Array, headers: Headers) -> Array:
        """Return integer samples times 2^-`trwf`, and clear that field.

        A weight that the first traces share changes no result, so it stays in the headers.
        """
        weights = headers.word("trwf")
        is_junk = np.abs(weights) > _MOST_WEIGHT
        if samples.dtype.kind == "f" or is_junk.mean() >= 0.5:
            return samples
        if is_junk.any():
            warn(
                f"{self._name} has a `trwf` that is junk, and that trace is scaled like "
                "its neighbours"
            )
            sizes, good = np.log2(samples.std(axis=1) + 1), np.flatnonzero(~is_junk)
            usual = np.interp(np.arange(len(sizes)), good, (sizes - weights)[good])
            weights[is_junk] = np.round(sizes - usual)[is_junk]
        if self.shared is None:
            self.shared = 0 if np.ptp(weights) else int(weights[0])
        if (weights == self.shared).all():
            return samples
        headers.put("trwf", self.shared)
        return (samples * 2.0 ** (self.shared - weights[:, None])).astype("f")


class SegyFile(TraceFile):
    def __init__(self, stream: Stream, code: int | None = None) -> None:
        """`code` is the samples' format, in place of the binary header's."""
        self._stream = stream
        self.files = [stream.path] if stream.path else []
        self.layout = layout = read_layout(stream, code)
        check_axes([Axis(layout.samples), Axis(layout.header_bytes)])
        self.format_name = "SEG-Y" if layout.preamble else "SU"
        self.sorting_code = layout.binary_field(SORTING_AT)
        self.unit = layout.unit()
        self.rounds_offsets = is_joined(layout)
        self.time = Axis(layout.samples, 0.0, layout.interval, "Time", "s")
        self._size = stream.bytes_left()
        self._weights, self._promised = Weights(stream.name), count_of(layout)
        self._has_doubted_times = self._is_padded = False
        self.trace_count = self._promised
        if self._size is not None:
            self.trace_count = self._size // layout.trace_bytes
            if self.trace_count < (self._promised or 0):
                self.layout = recounted(layout, self.trace_count)

    @property
    def gain(self) -> float:
        polarity = -1 if self.layout.binary_field(POLARITY_AT) == _UP_IS_POSITIVE else 1
        return polarity * 2.0 ** -(self._weights.shared or 0)

    def chunks(self) -> Iterator[Chunk]:
        layout, done = self.layout, 0
        for rows in self._without_padding(self._rows()):
            headers = layout.headers(rows[:, : layout.header_bytes].copy())
            samples = sample_formats.decode(
                rows[:, layout.header_bytes :], layout.code, layout.sample_order
            )
            self._check_time_scalar(headers)
            done += len(rows)
            yield Chunk(self._weights.applied(samples, headers), headers, headers.delays())
        if done < (self._promised or 0):
            short = (
                f"{self._stream.name} ends after {done} of the {self._promised} traces that were "
                "joined"
            )
            require(
                self._size is not None,
                f"{short}: a program before this one has failed; if the line was cut on purpose, "
                "give it as a file and not through a pipe",
            )
            warn(short)

    def _without_padding(self, pieces: Iterator[Array]) -> Iterator[Array]:
        """Yield the traces, less those at the end that are zeros with their headers."""
        blank, has_lengths = 0, None
        for rows in pieces:
            if has_lengths is None:
                has_lengths = bool(self.layout.headers(rows[:1]).word("ns")[0])
            end = len(rows)
            if has_lengths and not rows[-1].any():
                end = np.flatnonzero(rows.any(axis=1)).max(initial=-1) + 1
            if end:
                step = max(1, CHUNK_BYTES // rows.shape[1])
                for left in range(blank, 0, -step):
                    yield np.zeros((min(left, step), rows.shape[1]), np.uint8)
                yield rows[:end]
            blank = len(rows) - end + blank * (not end)
        if blank or self._is_padded:
            warn(f"{self._stream.name} is padded with zeros after its last trace")

    def _rows(self) -> Iterator[Array]:
        """Yield (trace, byte) pieces of the file."""
        layout, done, length = self.layout, 0, None
        size = layout.trace_bytes
        while True:
            buffer = np.empty(max(1, CHUNK_BYTES // size) * size, np.uint8)
            got = self._stream.read_into(buffer.data)
            rows = buffer[: got - got % size].reshape(-1, size)
            headers = layout.headers(rows)
            if len(rows):
                lengths = headers.word("ns")
                length = lengths[0] if length is None else length
                for trace in np.flatnonzero((lengths != length) & (lengths * length > 0))[:1]:
                    raise InputError(
                        f"trace {done + trace + 1} has {lengths[trace]} samples and trace 1 has "
                        f"{length} (`ns`): traces of varying length are not supported, nor a count "
                        "that has overflowed"
                    )
            rest = got % size
            if rest and not buffer[got - rest : got].any():
                self._is_padded, rest = True, 0
            require(
                not rest,
                f"{self._stream.name} is truncated: it ends in trace {done + len(rows) + 1}",
            )
            self._check_size()
            if not len(rows):
                return
            done += len(rows)
            yield rows

    def _check_size(self) -> None:
        """Refuse a truncated file at once, and not after all its whole traces."""
        whole, rest = divmod(self._size or 0, self.layout.trace_bytes)
        require(
            not any(self._stream.last_bytes(rest)),
            f"{self._stream.name} is truncated: it ends in trace {whole + 1}",
        )

    def _check_time_scalar(self, headers: Headers) -> None:
        """Warn, once, of start times that rest on bytes which revision 0 leaves unassigned."""
        scalars = headers.word("sctrh")[headers.word("delrt") != 0]
        scalars = scalars[is_standard(scalars) & (np.abs(scalars) > 1)]
        if headers.is_revision_0 and len(scalars) and not self._has_doubted_times:
            self._has_doubted_times = True
            warn(
                f"{self._stream.name} is of revision 0, which has no scalar for times, and has "
                f"{scalars[0]} in bytes 215 and 216: the record is taken to start at "
                f"{headers.delays()[0]:g} s; t0= overrides that"
            )

    def sink(self, target: Target) -> Sink:
        return SegySink(target, self.layout)

    def close(self) -> None:
        self._stream.close()


class SegySink(Sink):
    """Writes the input's headers back around new samples."""

    def __init__(self, target: Target, layout: Layout, code: int | None = None) -> None:
        self._target = target
        self._layout = layout.with_format(code or sample_formats.output_format(layout.code))
        self._preamble = self._layout.preamble
        held, endings = ("SEG-Y", (".su",)) if layout.preamble else ("SU", (".sgy", ".segy"))
        if target.name.lower().endswith(endings):
            warn(
                f"{target.name} gets {held}, whatever its name says; `eigenseis.write` converts it"
            )

    def record(self, command: str, count: int | None) -> None:
        layout = with_command(self._layout, command)
        self._preamble = (layout if count is None else recounted(layout, count)).preamble

    def write(self, values: Array, headers: Array | None = None) -> None:
        assert headers is not None
        self._target.write(self._preamble)
        self._preamble, layout = b"", self._layout
        encoded = sample_formats.encode(values, layout.code, layout.sample_order)
        self._target.write(np.concatenate([headers, encoded], axis=1).data)

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()
