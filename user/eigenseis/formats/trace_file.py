"""A file of traces that each have a header: SEG-Y, SU, SEG-2, or RSF with a header file."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from eigenseis.arrays import Array
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.targets import Target
from eigenseis.formats.traces import Axis, Sink

CHUNK_BYTES = 1 << 21


class Chunk(NamedTuple):
    samples: Array  # (trace, time)
    headers: Headers
    delays: Array  # each trace's start time, in seconds


class TraceFile(ABC):
    format_name: str
    time: Axis
    #: None in a pipe.
    trace_count: int | None = None
    #: SEG-Y's code for the order of the traces; 0 if it is not known.
    sorting_code = 0
    unit = "m"
    files: Sequence[str] = ()
    #: Of RSF alone: the header to carry through, and the axes as stored.
    history = ""
    stored_axes: list[Axis] | None = None

    @abstractmethod
    def chunks(self) -> Iterator[Chunk]:
        """All traces in order, about `CHUNK_BYTES` at a time."""

    def sink(self, target: Target) -> Sink | None:
        """An output in this format, with these headers; None for RSF."""
        return None

    def close(self) -> None:  # noqa: B027 (a file that was read whole holds nothing open)
        """Release the files."""
