"""Recognising SEG-Y and SU by content, and reading their headers."""

import warnings
from typing import Literal, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.segy_samples import FIXED_POINT, FORMATS, IEEE
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import MAX_TEXT_BYTES

TEXT_BYTES, FILE_HEADER_BYTES, TRACE_HEADER_BYTES = 3200, 3600, 240
FORMAT_CODE_AT = 3224
ORDERS: dict[str, Literal["big", "little"]] = {">": "big", "<": "little"}


class Layout(NamedTuple):
    order: str
    code: int
    samples: int
    interval: float | None  # in seconds
    preamble: bytes = b""  # the text and binary headers; SU has none
    header_bytes: int = TRACE_HEADER_BYTES

    @property
    def trace_bytes(self) -> int:
        return self.header_bytes + self.samples * FORMATS[self.code][1]

    def word(self, headers: Array, name: str) -> Array:
        """One field of (trace, byte) headers, by its SU name."""
        start, size = word_place(name)
        kind = "u" if name in ("ns", "dt") else "i"
        field = np.ascontiguousarray(headers[:, start : start + size])
        return field.view(f"{self.order}{kind}{size}")[:, 0].astype(np.int64)

    def delays(self, headers: Array) -> Array:
        """Each trace's start time, in seconds."""
        seconds = self.word(headers, "delrt") / 1000
        if not self.preamble:
            return seconds
        # Before revision 1 these bytes were free, so only the standard's values count.
        scalar = self.word(headers, "sctrh")
        scalar[~np.isin(np.abs(scalar), (10, 100, 1000, 10000))] = 1
        return np.where(scalar > 0, seconds * scalar, seconds / -scalar)


def word_place(name: str) -> tuple[int, int]:
    """The start (from 0) and size of a trace-header field, given by SU name or first byte."""
    import segyio

    starts = sorted(set(segyio.tracefield.keys.values()))
    start = int(name) if name.isdecimal() else getattr(segyio.su, name, None)
    require(
        start in starts,
        f"key={name} is no trace-header field: give an SU name (fldr, ep, cdp, offset, iline, "
        "xline, ...) or the field's first byte",
    )
    place = starts.index(start)
    following = [*starts, TRACE_HEADER_BYTES + 1][place + 1]
    return starts[place] - 1, 2 if following - starts[place] == 2 else 4


def read_layout(stream: Stream) -> Layout:
    """Consume the file headers, and leave the stream at its first trace."""
    head = stream.peek(FILE_HEADER_BYTES)
    segy = [order for order in ORDERS if _unsigned(head, FORMAT_CODE_AT, 2, order) in FORMATS]
    su = max((_su_evidence(stream, order), order) for order in ORDERS)
    (has_second_header, is_plausible, _), su_order = su
    is_text = _is_text(head[:TRACE_HEADER_BYTES])
    if segy and len(head) == FILE_HEADER_BYTES and (is_text or not has_second_header):
        return _segy_layout(stream, segy[0])
    if is_text and not has_second_header:
        require(len(head) == FILE_HEADER_BYTES, f"{stream.name} is truncated in its SEG-Y header")
        code = _unsigned(head, FORMAT_CODE_AT, 2, ">")
        raise InputError(f"{stream.name} is not RSF or SU, and {code} is no SEG-Y format code")
    require(has_second_header or is_plausible, f"{stream.name} is not RSF, SEG-Y or SU")
    interval = _unsigned(head, 116, 2, su_order) / 1e6
    return Layout(su_order, IEEE, _unsigned(head, 114, 2, su_order), interval or None)


def _unsigned(raw: bytes, start: int, size: int, order: str) -> int:
    return int.from_bytes(raw[start : start + size], ORDERS[order])


def _is_text(raw: bytes) -> bool:
    """Whether these bytes could open a text header, in ASCII or EBCDIC."""
    return any(
        sum(" " <= letter <= "~" for letter in raw.decode(code)) > 0.8 * len(raw)
        for code in ("latin-1", "cp037")
    )


def _su_evidence(stream: Stream, order: str) -> tuple[bool, bool, float]:
    """How well the stream reads as SU in a byte order; the greater tuple is the better reading."""
    samples = _unsigned(stream.peek(TRACE_HEADER_BYTES), 114, 2, order)
    length = TRACE_HEADER_BYTES + 4 * samples
    raw = stream.peek(length + TRACE_HEADER_BYTES)
    if not samples or len(raw) < TRACE_HEADER_BYTES:
        return False, False, 0.0
    repeats = len(raw) == length or raw[length + 114 : length + 116] == raw[114:116]
    # Swapped bytes make small header numbers large, and scatter the samples' exponents.
    header_bits = np.log2(1 + np.abs(np.frombuffer(raw, f"{order}i4", 7).astype(float))).mean()
    words = np.frombuffer(raw, f"{order}u4", min(len(raw), length) // 4)[TRACE_HEADER_BYTES // 4 :]
    exponents = (words[words != 0] >> 23 & 0xFF).astype(float)
    scatter = np.abs(np.diff(exponents)).mean() if len(exponents) > 1 else 0.0
    is_round = _unsigned(raw, 116, 2, order) % 25 == 0
    return repeats, bool(header_bits < 16 and scatter < 20), is_round - header_bits - scatter


def _segy_layout(stream: Stream, order: str) -> Layout:
    head = stream.read(FILE_HEADER_BYTES)
    code = _unsigned(head, FORMAT_CODE_AT, 2, order)
    require(code != FIXED_POINT, "SEG-Y format 4 (fixed point with gain) is not supported")
    preamble = head + _extended_text(stream, _unsigned(head, 3504, 2, order))
    samples, interval = _unsigned(head, 3220, 2, order), float(_unsigned(head, 3216, 2, order))
    extensions = 0
    if head[3500] == 2 or (order == "<" and head[3501] == 2):
        require(not _unsigned(head, 3528, 4, order), "SEG-Y data trailers are not supported")
        samples = _unsigned(head, 3268, 4, order) or samples
        exact = float(np.frombuffer(head, f"{order}f8", 1, 3272)[0])
        interval = exact if 0 < exact < np.inf else interval
        # Revision 2.1 keeps this count in two bytes, and revision 2.0 in four.
        extensions = _unsigned(head, 3506, 2, order) or (
            _unsigned(head, 3506, 4, order) if head[3501] == 0 else 0
        )
    first = stream.peek(TRACE_HEADER_BYTES)
    samples = samples or _unsigned(first, 114, 2, order)
    require(samples, f"the SEG-Y headers of {stream.name} give no number of samples")
    of_trace = _unsigned(first, 116, 2, order)
    if interval and of_trace and abs(interval - of_trace) >= 1:
        warnings.warn(
            f"the binary header's sample interval ({interval:g} us) is used; the first trace "
            f"says {of_trace} us; dt= overrides both",
            stacklevel=1,
        )
    seconds = (interval or of_trace) / 1e6
    header_bytes = TRACE_HEADER_BYTES * (1 + extensions)
    return Layout(order, code, samples, seconds or None, preamble, header_bytes)


def _extended_text(stream: Stream, count: int) -> bytes:
    """The extended text headers; a count of -1 means up to the closing stanza."""
    is_open_ended = count == 0xFFFF
    records: list[bytes] = []
    while is_open_ended or len(records) < count:
        require(
            (len(records) if is_open_ended else count) * TEXT_BYTES < MAX_TEXT_BYTES,
            f"the extended text headers of {stream.name} are over the limit of 16 MiB",
        )
        records.append(stream.read(TEXT_BYTES))
        require(len(records[-1]) == TEXT_BYTES, f"{stream.name} is truncated in its text headers")
        readings = (records[-1].decode(code).lower() for code in ("latin-1", "cp037"))
        if is_open_ended and any("((seg:endtext))" in text.replace(" ", "") for text in readings):
            break
    return b"".join(records)
