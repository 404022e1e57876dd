"""RSF with the trace headers that sfsegyread puts in a file of their own."""

from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers, standard_starts
from eigenseis.formats.trace_file import CHUNK_BYTES, Chunk, TraceFile
from eigenseis.formats.traces import GridSource

#: Older releases of Madagascar stop at the fields of SEG-Y's revision 0.
_FEWEST_FIELDS = 71
#: `trid` of a killed trace.
_DEAD = 2


class RsfWithHeaders(TraceFile):
    format_name = "RSF with tfile="

    def __init__(self, data: GridSource, table: GridSource) -> None:
        self._data, self._table = data, table
        self.trace_count = data.trace_count()
        require(not data.is_complex, "tfile= needs real traces, and the input is complex")
        keys, rows = table.axis(1).n, table.trace_count()
        fault = f"tfile= has {keys} keys a trace: it must be the file that sfsegyread wrote"
        require(keys >= _FEWEST_FIELDS and not table.is_complex, fault)
        fault = f"tfile= holds {rows} headers, and the input {self.trace_count} traces"
        require(rows == self.trace_count, fault)
        self.time, self.files = data.axis(1), [*data.files, *table.files]
        self.history, self.stored_axes = data.history, data.axes

    def chunks(self) -> Iterator[Chunk]:
        total, step = self.trace_count or 0, max(1, CHUNK_BYTES // (4 * self.time.n + HEADER_BYTES))
        size, shift = self._data.axis(2).n, None
        step = max(step // size, 1) * size if self._data.is_cube() else step
        for start in range(0, total, step):
            count = min(step, total - start)
            headers = Headers.blank(count)
            keys = np.nan_to_num(self._table.take(start, count)).astype(np.int64)
            headers.put(**dict(zip(map(str, standard_starts()), keys.T, strict=False)))
            samples = self._data.take(start, count)
            for first in range(0, count, size):
                _fill_empty(headers.part(slice(first, first + size)), samples[first : first + size])
            shift = self._shift(headers) if shift is None else shift
            yield Chunk(samples, headers, headers.delays() + shift)

    def _shift(self, headers: Headers) -> float:
        """Return by how much the time axis has been cut since it was read."""
        start, unscaled = self.time.in_seconds().o or 0, headers.word("delrt")[0] / 1000
        # sfsegyread makes o1 from `delrt` without its scalar, and sfput may have mended that.
        is_as_read = "sfsegyread" in self.history and "sfput" not in self.history
        is_unscaled = is_as_read or np.isclose(start, unscaled)
        return start - (unscaled if is_unscaled else headers.delays()[0])

    def close(self) -> None:
        self._data.close()
        self._table.close()


def _fill_empty(headers: Headers, samples: Array) -> None:
    """Mark the traces that sfintbin has filled with zeros as killed traces of their own gather."""
    is_empty = ~headers.rows.any(axis=1) & ~samples.any(axis=1)
    if is_empty.any() and len(known := np.flatnonzero(~is_empty)):
        nearest = np.searchsorted(known, np.flatnonzero(is_empty)).clip(0, len(known) - 1)
        headers.rows[is_empty] = headers.rows[known[nearest]]
        headers.put(trid=np.where(is_empty, _DEAD, headers.word("trid")))
