"""RSF with the trace headers that sfsegyread puts in a file of their own."""

from collections.abc import Iterator

import numpy as np

from eigenseis.errors import require
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers, standard_starts
from eigenseis.formats.trace_file import CHUNK_BYTES, Chunk, TraceFile
from eigenseis.formats.traces import GridSource

#: Older releases of Madagascar stop at the fields of SEG-Y's revision 0.
_FEWEST_FIELDS = 71


class RsfWithHeaders(TraceFile):
    format_name = "RSF with tfile="

    def __init__(self, data: GridSource, table: GridSource) -> None:
        self._data, self._table = data, table
        self.trace_count = data.trace_count()
        require(not data.is_complex, "tfile= needs real traces, and the input is complex")
        require(
            table.axis(1).n >= _FEWEST_FIELDS and not table.is_complex,
            f"tfile= has {table.axis(1).n} keys a trace: it must be the file that sfsegyread wrote",
        )
        require(
            table.trace_count() == self.trace_count,
            f"tfile= holds {table.trace_count()} headers, and the input {self.trace_count} traces",
        )
        self.time, self.files = data.axis(1), [*data.files, *table.files]
        self.history, self.stored_axes = data.history, data.axes

    def chunks(self) -> Iterator[Chunk]:
        total, step = self.trace_count or 0, max(1, CHUNK_BYTES // (4 * self.time.n + HEADER_BYTES))
        shift = None
        for start in range(0, total, step):
            count = min(step, total - start)
            headers = Headers(np.zeros((count, HEADER_BYTES), np.uint8))
            keys = np.nan_to_num(self._table.take(start, count)).astype(np.int64)
            for byte, values in zip(standard_starts(), keys.T, strict=False):
                headers.put(str(byte), values)
            delays = headers.delays()
            # The time axis may have been cut since, so o1 holds for the first trace.
            shift = (self.time.in_seconds().o or 0) - delays[0] if shift is None else shift
            yield Chunk(self._data.take(start, count), headers, delays + shift)

    def close(self) -> None:
        self._data.close()
        self._table.close()
