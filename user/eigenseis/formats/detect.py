"""Opening an input of any format, recognised by its content."""

from eigenseis.errors import require
from eigenseis.formats.rsf_header import END_OF_HEADER
from eigenseis.formats.rsf_source import RsfSource
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import UTF16_MARKS, decode
from eigenseis.formats.traces import Source


def open_source(stream: Stream, key: str | None = None) -> Source:
    """`key` names the SEG-Y field whose runs are gathers."""
    try:
        head = stream.peek(4096)
        require(head, f"{stream.name} is empty")
        if _is_rsf(head):
            return RsfSource(stream)
        from eigenseis.formats.segy import SegySource

        return SegySource(stream, key)
    except BaseException:
        stream.close()
        raise


def _is_rsf(head: bytes) -> bool:
    """The binary headers of SEG-Y and SU are full of zero bytes, and text has none."""
    text = head.partition(END_OF_HEADER)[0]
    if text.startswith(UTF16_MARKS):
        return "\0" not in decode(text) and "=" in decode(text)
    is_ebcdic = text.count(b"\x40") > len(text) / 4
    is_whole = len(text) == len(head)
    return b"\0" not in text and not is_ebcdic and (is_whole or b"=" in text)
