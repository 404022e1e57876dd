"""SEG-Y and SU as a stream of traces. segyio needs to seek, so the streaming is done here."""

from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.segy.fields import Headers, is_standard
from eigenseis.formats.segy.joined_text import count_of, recounted, with_command
from eigenseis.formats.segy.layout import Layout, read_layout
from eigenseis.formats.segy.samples import DOUBLE, IBM, IEEE, decode, encode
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
            fate = "that trace is scaled like its neighbours"
            warn(f"{self._name} has a `trwf` that is junk, and {fate}")
            sizes, good = np.log2(samples.std(axis=1) + 1), np.flatnonzero(~is_junk)
            usual = np.interp(np.arange(len(sizes)), good, (sizes - weights)[good])
            weights[is_junk] = np.round(sizes - usual)[is_junk]
        if self.shared is None:
            self.shared = 0 if np.ptp(weights) else int(weights[0])
        if (weights == self.shared).all():
            return samples
        headers.put(trwf=self.shared)
        return (samples * 2.0 ** (self.shared - weights[:, None])).astype("f")


class SegyFile(TraceFile):
    layout: Layout

    def __init__(self, stream: Stream, code: int | None = None) -> None:
        """`code` is the samples' format, in place of the binary header's."""
        self._stream, self._name = stream, stream.name
        self.files = [stream.path] if stream.path else []
        self.layout = layout = read_layout(stream, code)
        check_axes([Axis(layout.samples), Axis(layout.header_bytes)])
        self.format_name = "SEG-Y" if layout.preamble else "SU"
        self.take_layout(layout)
        self.time = Axis(layout.samples, 0.0, layout.interval, "Time", "s")
        self._size = stream.bytes_left()
        self._weights, self._promised = Weights(stream.name), count_of(layout)
        self._has_doubted_times = False
        self.trace_count = self._promised
        if self._size is not None:
            self.trace_count = self._size // layout.trace_bytes
            if self.trace_count < (self._promised or 0):
                self.layout = recounted(layout, self.trace_count)

    def chunks(self) -> Iterator[Chunk]:
        layout, done = self.layout, 0
        polarity = -1 if layout.field("polarity") == _UP_IS_POSITIVE else 1
        for rows in self._rows():
            headers = layout.headers(rows[:, : layout.header_bytes].copy())
            samples = decode(rows[:, layout.header_bytes :], layout.code, layout.sample_order)
            self._check_time_scalar(headers)
            done += len(rows)
            samples = self._weights.applied(samples, headers)
            self.gain = polarity * 2.0 ** -(self._weights.shared or 0)
            yield Chunk(samples, headers, headers.delays())
        if done < (count := self._promised or 0):
            short = f"{self._name} ends after {done} of the {count} traces that were joined"
            require(
                self._size is not None,
                f"{short}: a program before this one has failed; if the line was cut on purpose, "
                "give it as a file and not through a pipe",
            )
            warn(short)

    def _rows(self) -> Iterator[Array]:
        """Yield (trace, byte) pieces of the file, less any zeros after its last trace."""
        size, done, blank, length, is_padded = self.layout.trace_bytes, 0, 0, -1, False
        step = max(1, CHUNK_BYTES // size)
        while got := self._stream.read_into((buffer := np.empty(step * size, np.uint8)).data):
            rows = buffer[: got - got % size].reshape(-1, size)
            rest = buffer[rows.size : got]
            lengths = self.layout.headers(rows).word("ns")
            length = int(lengths[:1].sum()) if length < 0 else length
            for trace in np.flatnonzero((lengths != length) & (lengths * length > 0))[:1]:
                raise InputError(
                    f"trace {done + trace + 1} has {lengths[trace]} samples and trace 1 has "
                    f"{length} (`ns`): traces of varying length are not supported, nor a count "
                    "that has overflowed"
                )
            done, is_padded = done + len(rows), len(rest) > 0
            # A truncated file is refused at once, and not after all its whole traces.
            whole, left = (done, 0) if self._size is None else divmod(self._size, size)
            is_cut = rest.any() or (left and any(self._stream.last_bytes(left)))
            require(not is_cut, f"{self._name} is truncated: it ends in trace {whole + 1}")
            end = len(rows)
            if length and end and not rows[-1].any():
                end = np.flatnonzero(rows.any(axis=1)).max(initial=-1) + 1
            if end:
                for count in range(blank, 0, -step):
                    yield np.zeros((min(count, step), size), np.uint8)
                yield rows[:end]
            blank = len(rows) - end + blank * (not end)
        if blank or is_padded:
            warn(f"{self._name} is padded with zeros after its last trace")

    def _check_time_scalar(self, headers: Headers) -> None:
        """Warn, once, of start times that rest on bytes which revision 0 leaves unassigned."""
        scalars = headers.word("sctrh")[headers.word("delrt") != 0]
        scalars = scalars[is_standard(scalars) & (np.abs(scalars) > 1)]
        if headers.is_revision_0 and len(scalars) and not self._has_doubted_times:
            self._has_doubted_times = True
            warn(
                f"{self._name} is of revision 0, which has no scalar for times, and has "
                f"{scalars[0]} in bytes 215 and 216: the record is taken to start at "
                f"{headers.delays()[0]:g} s; t0= overrides that"
            )

    def sink(self, target: Target) -> Sink:
        return SegySink(target, self.layout)

    def close(self) -> None:
        self._stream.close()


class SegySink(Sink):
    """Writes the input's headers back around new samples."""

    def __init__(self, target: Target, layout: Layout, code: int = 0) -> None:
        self.targets = [target]
        code = code or (layout.code if layout.code in (IBM, DOUBLE) else IEEE)
        self._layout = layout.with_fields(code=code)._replace(code=code)
        target.will_hold("SEG-Y" if layout.preamble else "SU")

    def record(self, command: str, count: int | None) -> None:
        layout = with_command(self._layout, command)
        self._layout = layout if count is None else recounted(layout, count)

    def write(self, values: Array, headers: Array | None = None) -> None:
        assert headers is not None
        layout, target = self._layout, self.targets[0]
        target.write(b"" if target.has_draft else layout.preamble)
        encoded = encode(values, layout.code, layout.sample_order)
        target.write(np.concatenate([headers, encoded], axis=1).data)
