"""A file of traces that each have a header: SEG-Y, SU, SEG-2, or RSF with a header file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.segy.joined_text import is_joined
from eigenseis.formats.segy.layout import Layout
from eigenseis.formats.traces import Axis, Opened, check_held

CHUNK_BYTES = 1 << 21


class Chunk(NamedTuple):
    samples: Array  # (trace, time)
    headers: Headers
    delays: Array  # each trace's start time, in seconds

    def part(self, which: slice) -> "Chunk":
        return Chunk(self.samples[which], self.headers.part(which), self.delays[which])


class TraceFile(Opened, ABC):
    format_name: str
    time: Axis
    #: None in a pipe.
    trace_count: int | None = None
    #: SEG-Y's code for the order of the traces; 0 if it is not known.
    sorting_code = 0
    #: Of SEG-Y and SU alone.
    layout: Layout | None = None
    #: Whether the sources' positions were given; None if only their values can tell.
    has_source: bool | None = None
    #: Whether `offset` is known to be the coordinates' distance, rounded.
    rounds_offsets = False
    #: Why the positions cannot be read, for a run that needs them.
    position_fault = ""
    #: Fields of its own that differ between the traces, and are not applied to their samples.
    unapplied: Sequence[str] = ()
    #: Where the coordinates in the headers count from.
    origin = 0j
    #: The factor to true amplitudes that all traces share, and that the samples lack.
    gain = 1.0

    def take_layout(self, layout: Layout) -> None:
        """Take what SEG-Y's text and binary headers say of the traces."""
        self.sorting_code, self.unit = layout.field("sorting"), layout.unit()
        self.rounds_offsets = is_joined(layout)

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]:
        """Yield all traces in order, about `CHUNK_BYTES` at a time."""


class HeldFile(TraceFile):
    """Traces in memory, with the headers that their file gave them."""

    def __init__(self, name: str, chunk: Chunk, time: Axis) -> None:
        self.format_name, self.chunk, self.time = name, chunk, time
        self.trace_count = len(chunk.samples)

    def chunks(self) -> Iterator[Chunk]:
        step = max(1, CHUNK_BYTES // (4 * self.time.n + self.chunk.headers.rows.shape[1]))
        return (self.chunk.part(slice(at, at + step)) for at in range(0, len(self.chunk[0]), step))


def joined_chunks(chunks: list[Chunk]) -> Chunk:
    if len(chunks) == 1:
        return chunks[0]
    samples, headers, delays = zip(*chunks, strict=True)
    rows = np.concatenate([each.rows for each in headers])
    return Chunk(np.concatenate(samples), headers[0]._replace(rows=rows), np.concatenate(delays))


def regrouped(pieces: Iterator[Chunk], most: int | None) -> Iterator[Chunk]:
    """Yield the traces in chunks of `most`, or in one."""
    held, count = list[Chunk](), 0
    for piece in pieces:
        held.append(piece)
        count += len(piece.samples)
        check_held(count, piece.samples.shape[1])
        if most and count >= most:
            whole, ready = joined_chunks(held), count - count % most
            yield from (whole.part(slice(at, at + most)) for at in range(0, ready, most))
            held, count = [whole.part(slice(ready, None))], count - ready
    if count:
        yield joined_chunks(held)
