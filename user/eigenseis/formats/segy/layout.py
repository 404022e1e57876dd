"""Recognising SEG-Y and SU by content, and finding how they are really laid out."""

import re
import struct
from typing import Literal, NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.segy.samples import FIXED_POINT, FORMATS, IBM, IEEE, is_ieee, scatter
from eigenseis.formats.stream import Stream
from eigenseis.formats.text import MAX_TEXT_BYTES

TEXT_BYTES, FILE_HEADER_BYTES = 3200, 3600
#: The text header's lines, less the two that close it.
FREE_CARDS, CARD_WIDTH = 38, 80
_CLOSING = re.compile(r"SEG[ -]?Y[ _]REV ?[\d.]+|END (TEXTUAL HEADER|EBCDIC)", re.IGNORECASE)
#: The code page in which segyio and ObsPy read brackets.
_EBCDIC = "cp500"
#: Places from 0: in the file's headers, and in a trace's.
INTERVAL_AT, SAMPLES_AT, FORMAT_CODE_AT, REVISION_AT = 3216, 3220, 3224, 3500
SORTING_AT, UNIT_AT, POLARITY_AT, _TRACE_COUNT_AT = 3228, 3254, 3256, 3512
#: The data traces and the auxiliary traces of a gather, the fold, and the sorting code.
_ENSEMBLE_FIELDS = (3212, 3214, 3226, SORTING_AT)
#: Codes: of the unit, and of the sorting.
UNITS, AS_RECORDED, STACKED = {1: "m", 2: "ft"}, 1, 4
_LONG_SAMPLES_AT, _EXACT_INTERVAL_AT, _TEXT_COUNT_AT = 3268, 3272, 3504
_EXTENSIONS_AT, _FIRST_TRACE_AT, _TRAILERS_AT = 3506, 3520, 3528
_TRACE_SAMPLES_AT, _TRACE_INTERVAL_AT = 114, 116
ORDERS: dict[str, Literal["big", "little"]] = {">": "big", "<": "little"}
#: So much of the file is looked at to judge its samples.
_SAMPLED_BYTES = 1 << 20
#: Revision 2 allows this label ahead of the text header. It describes a tape, and is not copied.
_TAPE_LABEL, _LABEL_BYTES = re.compile(rb"[ 0-9]{4}SY[ 0-9.]{3}(RECORD|FIXREC)"), 128
_REVISION_2_AT, _BYTE_ORDER_AT, _REVISION_2_END = 3260, 3296, 3532
_MOST_REVISION_0_TEXTS, _MOST_OVERFLOWS = 100, 7


class Layout(NamedTuple):
    order: str
    #: sfsuwrite gives its samples another byte order than its headers.
    sample_order: str
    code: int
    samples: int
    interval: float | None  # in seconds
    preamble: bytes = b""  # the text and binary headers; SU has none
    header_bytes: int = HEADER_BYTES

    @property
    def trace_bytes(self) -> int:
        return self.header_bytes + self.samples * FORMATS[self.code][1]

    def headers(self, rows: Array) -> Headers:
        is_revised = bool({1, 2} & set(self.preamble[REVISION_AT : REVISION_AT + 2]))
        return Headers(rows, self.order, not self.preamble, bool(self.preamble) and not is_revised)

    def binary_field(self, start: int) -> int:
        return _unsigned(self.preamble, start, 2, self.order)

    def unit(self) -> str:
        return UNITS.get(self.binary_field(UNIT_AT), "")

    def with_field(self, start: int, value: int) -> "Layout":
        if not self.preamble:
            return self
        word = value.to_bytes(2, ORDERS[self.order])
        return self._replace(preamble=self.preamble[:start] + word + self.preamble[start + 2 :])

    def text(self) -> list[str]:
        """Return the lines of the text header that say something, without their numbers."""
        raw = self.preamble[:TEXT_BYTES]
        text = max((raw.decode(code) for code in (_EBCDIC, "latin-1")), key=lambda t: t.count(" "))
        cards = (text[at : at + CARD_WIDTH] for at in range(0, len(text), CARD_WIDTH))
        lines = (re.sub(r"^C ?\d* ?", "", card).strip("\0 ") for card in cards)
        return [line for line in lines if line and not _CLOSING.fullmatch(line)]

    def with_text(self, lines: list[str]) -> "Layout":
        """Return the layout with as many of these lines as fit before the standard's last two."""
        if not self.preamble:
            return self
        revision = "SEG-Y_REV2.0" if self.is_revision_2 else "SEG Y REV1"
        lines = [*[*lines, *[""] * FREE_CARDS][:FREE_CARDS], revision, "END TEXTUAL HEADER"]
        cards = (
            f"C{at:2} {line}"[:CARD_WIDTH].ljust(CARD_WIDTH) for at, line in enumerate(lines, 1)
        )
        text = "".join(cards).encode(_EBCDIC, "replace")
        return self._replace(preamble=text + self.preamble[TEXT_BYTES:])

    @property
    def is_revision_2(self) -> bool:
        return 2 in self.preamble[REVISION_AT : REVISION_AT + 2]

    def with_ensembles(self, traces: int, auxiliaries: int, fold: int, sorting: int) -> "Layout":
        """Return the layout with the fields that revision 1 requires of its gathers."""
        layout = self
        for at, value in zip(_ENSEMBLE_FIELDS, (traces, auxiliaries, fold, sorting), strict=True):
            layout = layout.with_field(at, value * (value <= 0x7FFF))
        return layout

    def with_unit(self, unit: str) -> "Layout":
        return self.with_field(UNIT_AT, {name: code for code, name in UNITS.items()}.get(unit, 0))

    def with_count(self, traces: int) -> "Layout":
        """Return the layout with revision 2's count of all traces, in which 0 is unknown."""
        if not self.is_revision_2:
            return self
        head = bytearray(self.preamble)
        struct.pack_into(f"{self.order}Q", head, _TRACE_COUNT_AT, traces)
        return self._replace(preamble=bytes(head))

    def with_format(self, code: int) -> "Layout":
        return self.with_field(FORMAT_CODE_AT, code)._replace(code=code)

    def as_revision_1(self) -> "Layout":
        """Return a layout of revision 0 as one in which the scalar for times is assigned."""
        head = bytearray(self.preamble)
        texts = (len(head) - FILE_HEADER_BYTES) // TEXT_BYTES
        struct.pack_into(f"{self.order}HHH", head, REVISION_AT, 0x0100, 1, texts)
        return self._replace(preamble=bytes(head))

    def with_time(self, samples: int, microseconds: float) -> "Layout":
        """Return the layout with this sampling. One that two bytes cannot hold needs revision 2."""
        short = short_interval(microseconds)
        layout = self.with_field(SAMPLES_AT, samples).with_field(INTERVAL_AT, short)
        head = bytearray(layout.preamble)
        is_revision_2 = layout.is_revision_2
        if head and short != microseconds and not is_revision_2:
            texts = (len(head) - FILE_HEADER_BYTES) // TEXT_BYTES
            head[_REVISION_2_AT:_REVISION_2_END] = bytes(_REVISION_2_END - _REVISION_2_AT)
            struct.pack_into(f"{self.order}I", head, _BYTE_ORDER_AT, 0x01020304)
            struct.pack_into(f"{self.order}BBHH", head, REVISION_AT, 2, 0, 1, texts)
            is_revision_2 = True
        if is_revision_2:
            # Its longer count and its exact interval override the others, unless they are 0.
            exact = microseconds * (short != microseconds)
            struct.pack_into(f"{self.order}Id", head, _LONG_SAMPLES_AT, 0, exact)
        return layout._replace(preamble=bytes(head), samples=samples, interval=microseconds / 1e6)


def short_interval(microseconds: float) -> int:
    """Return the nearest interval that two bytes hold, or 0 if it is outside their range."""
    return round(microseconds) * (round(microseconds) <= 0xFFFF)


def read_layout(stream: Stream, code: int | None = None) -> Layout:
    """Consume the file headers, and leave the stream at its first trace."""
    if _TAPE_LABEL.match(stream.peek(_LABEL_BYTES)):
        stream.read(_LABEL_BYTES)
    head = stream.peek(FILE_HEADER_BYTES)
    segy = [order for order in ORDERS if _unsigned(head, FORMAT_CODE_AT, 2, order) in FORMATS]
    su = max((_su_evidence(stream, order), order) for order in ORDERS)
    (has_second_header, is_plausible, _), su_order = su
    is_text = _is_text(head[:HEADER_BYTES])
    if len(head) == FILE_HEADER_BYTES and (is_text or not has_second_header):
        if segy:
            return _segy_layout(stream, segy[0], code)
        if code and is_text:
            return _segy_layout(stream, ">", code)
    if is_text and not has_second_header:
        require(len(head) == FILE_HEADER_BYTES, f"{stream.name} is truncated in its SEG-Y header")
        raise InputError(
            f"{stream.name} is not RSF or SU, and {_unsigned(head, FORMAT_CODE_AT, 2, '>')} is no "
            "SEG-Y format code: if it is SEG-Y, give format="
        )
    require(has_second_header or is_plausible, f"{stream.name} is not RSF, SEG-Y, SU or SEG-2")
    interval = _unsigned(head, _TRACE_INTERVAL_AT, 2, su_order) / 1e6
    samples = _unsigned(head, _TRACE_SAMPLES_AT, 2, su_order)
    layout = _unwrapped(stream, Layout(su_order, su_order, IEEE, samples, interval or None))
    raw, other = _first_samples(stream, layout), "<" if su_order == ">" else ">"
    is_swapped = 4 * scatter(raw, other) < scatter(raw, su_order)
    return layout._replace(sample_order=other) if is_swapped else layout


def is_su(stream: Stream) -> bool:
    """Return whether the stream has a second SU header, or its end, where its first one says."""
    return any(_su_evidence(stream, order)[0] for order in ORDERS)


def _unsigned(raw: bytes, start: int, size: int, order: str) -> int:
    return int.from_bytes(raw[start : start + size], ORDERS[order])


def _is_text(raw: bytes) -> bool:
    """Return whether these bytes could open a text header, in ASCII or EBCDIC."""
    return any(
        sum(" " <= letter <= "~" for letter in raw.decode(code)) > 0.8 * len(raw)
        for code in ("latin-1", "cp037")
    )


def _first_samples(stream: Stream, layout: Layout) -> Array:
    """Return the first traces as (trace, byte) samples."""
    size = layout.trace_bytes
    raw = np.frombuffer(stream.peek(max(size, _SAMPLED_BYTES)), np.uint8)
    return raw[: len(raw) // size * size].reshape(-1, size)[:, layout.header_bytes :].copy()


def _is_followed(stream: Stream, trace_bytes: int) -> bool:
    """Return whether, this far on, the stream ends or has a header like its first."""
    raw = stream.peek(trace_bytes + HEADER_BYTES)
    count = slice(_TRACE_SAMPLES_AT, _TRACE_INTERVAL_AT)
    return len(raw) == trace_bytes or raw[trace_bytes:][count] == raw[count]


def _su_evidence(stream: Stream, order: str) -> tuple[bool, bool, float]:
    """Return how well the stream reads as SU in a byte order; the greater tuple is the better
    reading.
    """
    samples = _unsigned(stream.peek(HEADER_BYTES), _TRACE_SAMPLES_AT, 2, order)
    length = HEADER_BYTES + 4 * samples
    raw = stream.peek(length)
    if not samples or len(raw) < HEADER_BYTES:
        return False, False, 0.0
    # Swapped bytes make small header numbers large, and scatter the samples' exponents.
    header_bits = np.log2(1 + np.abs(np.frombuffer(raw, f"{order}i4", 7).astype(float))).mean()
    first = np.frombuffer(raw, np.uint8, len(raw) // 4 * 4)[HEADER_BYTES:]
    least = min(scatter(first, each) + (each != order) for each in ORDERS)
    is_round = _unsigned(raw, _TRACE_INTERVAL_AT, 2, order) % 25 == 0
    is_plausible = bool(header_bits < 16 and least < 20)
    return _is_followed(stream, length), is_plausible, is_round - header_bits - least


def _segy_layout(stream: Stream, order: str, given_code: int | None) -> Layout:
    head = stream.read(FILE_HEADER_BYTES)
    code = given_code or _unsigned(head, FORMAT_CODE_AT, 2, order)
    require(code != FIXED_POINT, "SEG-Y format 4 (fixed point with gain) is not supported")
    major, minor = head[REVISION_AT : REVISION_AT + 2]
    if order == "<" and minor in (1, 2) and major == 0:
        major, minor = minor, major
    samples = _unsigned(head, SAMPLES_AT, 2, order)
    interval = float(_unsigned(head, INTERVAL_AT, 2, order))
    extensions = first_trace = 0
    if major == 2:
        require(
            not _unsigned(head, _TRAILERS_AT, 4, order), "SEG-Y data trailers are not supported"
        )
        samples = _unsigned(head, _LONG_SAMPLES_AT, 4, order) or samples
        exact = float(np.frombuffer(head, f"{order}f8", 1, _EXACT_INTERVAL_AT)[0])
        interval = exact if 0 < exact < np.inf else interval
        # Revision 2.1 keeps this count in two bytes, and revision 2.0 in four.
        extensions = _unsigned(head, _EXTENSIONS_AT, 2, order) or (
            0 if minor else _unsigned(head, _EXTENSIONS_AT, 4, order)
        )
        first_trace = _unsigned(head, _FIRST_TRACE_AT, 8, order)
    # In revision 0 the count's bytes are unassigned, though some writers use them all the same.
    count, following = _unsigned(head, _TEXT_COUNT_AT, 2, order), stream.peek(HEADER_BYTES)
    is_trace = _unsigned(following, _TRACE_SAMPLES_AT, 2, order) == samples
    is_assigned = major in (1, 2)
    is_junk = is_trace or (not is_assigned and count > _MOST_REVISION_0_TEXTS)
    if count and is_junk and not _is_text(following):
        count = 0
        if is_assigned:
            warn(f"{stream.name} counts extended text headers that are not there; that is mended")
            head = head[:_TEXT_COUNT_AT] + bytes(2) + head[_TEXT_COUNT_AT + 2 :]
    if first_trace >= FILE_HEADER_BYTES:
        preamble = head + _before_first_trace(stream, first_trace - FILE_HEADER_BYTES)
    else:
        preamble = head + _extended_text(stream, count)
    seconds = _interval(stream, interval, order) / 1e6 or None
    layout = Layout(order, order, code, samples, seconds, preamble, HEADER_BYTES * (1 + extensions))
    layout = _with_fitting_count(stream, layout)
    if code != IBM or given_code or not is_ieee(raw := _first_samples(stream, layout), order):
        return layout
    # One trace is too little to overrule the header by.
    code, name = (IEEE, "IEEE") if len(raw) > 1 else (IBM, "IBM")
    warn(
        f"{stream.name} says that its samples are IBM floats, and they look like IEEE: they are "
        f"read as {name}; format=ibm or format=ieee settles it"
    )
    return layout._replace(code=code)


def _interval(stream: Stream, of_file: float, order: str) -> float:
    of_trace = _unsigned(stream.peek(HEADER_BYTES), _TRACE_INTERVAL_AT, 2, order)
    if of_file and of_trace and abs(of_file - of_trace) >= 1:
        warn(
            f"the binary header's sample interval ({of_file:g} us) is used; the first trace "
            f"says {of_trace} us; dt= overrides both"
        )
    return of_file or of_trace


def _with_fitting_count(stream: Stream, layout: Layout) -> Layout:
    """Return the layout with the binary header's count of samples or the first trace's, whichever
    is the least that fits.
    """
    of_file = layout.samples
    of_trace = _unsigned(stream.peek(HEADER_BYTES), _TRACE_SAMPLES_AT, 2, layout.order)
    require(of_file or of_trace, f"the SEG-Y headers of {stream.name} give no number of samples")
    if not (of_file and of_trace) or of_file == of_trace or of_file > 0xFFFF:
        return _unwrapped(stream, layout._replace(samples=of_file or of_trace))
    for count in sorted((of_file, of_trace)):
        if _is_followed(stream, layout._replace(samples=count).trace_bytes):
            if count == of_file:
                return layout
            warn(
                f"the binary header of {stream.name} says {of_file} samples, and its traces have "
                f"{count}: that count is used, and written to the output's header"
            )
            return layout._replace(samples=count).with_field(SAMPLES_AT, count)
    size = stream.bytes_left()
    require(
        size is None or size % layout.trace_bytes == 0,
        f"{stream.name} fits neither the {of_file} samples of its binary header nor the {of_trace} "
        "of its first trace: its format code may be wrong (give format=), or it is truncated",
    )
    return layout


def _unwrapped(stream: Stream, layout: Layout) -> Layout:
    """Return the layout with its true count of samples.

    The count of samples has two bytes, and a longer trace overflows them.
    """
    if _is_followed(stream, layout.trace_bytes):
        return layout
    for overflows in range(1, _MOST_OVERFLOWS + 1):
        longer = layout._replace(samples=layout.samples + (overflows << 16))
        following = stream.peek(longer.trace_bytes + HEADER_BYTES)[longer.trace_bytes :]
        # A file that merely ends there, or goes on with zeros, proves nothing.
        if _unsigned(following, _TRACE_SAMPLES_AT, 2, layout.order) == layout.samples:
            warn(
                f"the count of samples in {stream.name} has overflowed: it says {layout.samples}, "
                f"and {longer.samples} are read"
            )
            return longer
    return layout


def _before_first_trace(stream: Stream, count: int) -> bytes:
    require(
        count < MAX_TEXT_BYTES, f"the first trace of {stream.name} is over 16 MiB into the file"
    )
    raw = stream.read(count)
    require(len(raw) == count, f"{stream.name} is truncated before its first trace")
    return raw


def _extended_text(stream: Stream, count: int) -> bytes:
    """Return the extended text headers; a count of -1 means up to the closing stanza."""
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


def new_preamble(unit: str) -> bytes:
    """Return big-endian revision 1 headers for IEEE samples. `with_time` completes them."""
    layout = Layout(">", ">", IEEE, 0, None, bytes(FILE_HEADER_BYTES)).with_format(IEEE)
    return layout.as_revision_1().with_unit(unit).with_text(["WRITTEN BY EIGENSEIS"]).preamble
