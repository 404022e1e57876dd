"""Opening a file of any format, recognised by its content."""

from typing import Any

from eigenseis.errors import InputError, require
from eigenseis.formats.arrays.plain import ArraySource
from eigenseis.formats.rsf.header import END_OF_HEADER
from eigenseis.formats.rsf.source import RsfSource
from eigenseis.formats.stream import Stream, file_name
from eigenseis.formats.text import UTF16_MARKS, decode
from eigenseis.formats.trace_file import TraceFile


def open_file(stream: Stream, code: int | None) -> RsfSource | TraceFile:
    """Return the opened file. `code` is the samples' format, in place of a SEG-Y header's."""
    head = stream.peek(4096)
    require(head, f"{stream.name} is empty")
    if is_text(stream) and not is_segd(head):
        return RsfSource(stream)
    from eigenseis.formats.seg2 import Seg2File, order_of
    from eigenseis.formats.segy.file import SegyFile
    from eigenseis.formats.segy.layout import is_su

    if is_segd(head) and not is_su(stream):
        cure = "convert it first, with segdread of Seismic Unix for example"
        raise InputError(f"{stream.name} is SEG-D, which is not read: {cure}")
    order = order_of(head)
    return Seg2File(stream, order) if order else SegyFile(stream, code)


def open_grid(name: str, given: Any) -> RsfSource | ArraySource:
    """Return the RSF file or the array that a parameter names."""
    path = file_name(given)
    if path is None:
        from eigenseis.formats.arrays.labelled import time_last

        return ArraySource(time_last(given, f"{name}="))
    stream = Stream.open(path)
    try:
        require(is_text(stream), f"{name}={path} must be an RSF file")
        return RsfSource(stream)
    except BaseException:
        stream.close()
        raise


def is_text(stream: Stream) -> bool:
    """Return whether the stream opens with text, as RSF does. Binary headers have zero bytes."""
    head = stream.peek(4096)
    text = head.partition(END_OF_HEADER)[0]
    if text.startswith(UTF16_MARKS):
        return "\0" not in decode(text)
    is_ebcdic = text.count(b"\x40") > len(text) / 4
    is_whole = len(text) == len(head)
    return b"\0" not in text and not is_ebcdic and (is_whole or b"=" in text)


#: The demultiplexed sample formats, in binary-coded decimal.
_FORMAT_CODES = ("8015", "8022", "8024", "8036", "8038", "8042", "8044", "8048", "8058", "8080")


def is_segd(head: bytes) -> bool:
    """Return whether a storage unit label, or a general header's format and date, show SEG-D."""
    if head[4:6] == b"SD" and head[6:9:2].isdigit() and head[9:14] in (b"RECOR", b"FIXRE"):
        return True
    # From byte 11: the year, a digit for the header's length, the day, and the time of day.
    date = head[10:16].hex()
    is_date = len(date) == 12 and (date[:2] + date[3:]).isdigit() and "001" <= date[3:6] <= "366"
    # Byte 23 is the sample interval in sixteenths of a millisecond.
    return head[2:4].hex() in _FORMAT_CODES and is_date and date[6:8] < "24" and head[22:23] > b"\0"
