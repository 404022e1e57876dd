"""Recognising SEG-Y and SU by content, and finding how they are really laid out."""

import re
import struct
from functools import partial
from typing import Any, NamedTuple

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
#: The binary header's fields, by their type for `struct`, each with its place from 0.
_BINARY = {
    "B": {"major": 3500, "minor": 3501},
    "H": {"traces": 3212, "auxiliaries": 3214, "interval": 3216, "samples": 3220, "code": 3224}
    | {"fold": 3226, "sorting": 3228, "unit": 3254, "polarity": 3256, "revision": 3500}
    | {"is_fixed": 3502, "texts": 3504, "extensions": 3506},
    "I": {"long_samples": 3268, "byte_order": 3296, "long_extensions": 3506, "trailers": 3528},
    "Q": {"count": 3512, "first_trace": 3520},
    "d": {"exact_interval": 3272},
}
_PLACES = {name: (kind, at) for kind, fields in _BINARY.items() for name, at in fields.items()}
_OF_REVISION_2 = slice(3260, 3532)
#: Codes: of the unit, and of the sorting.
UNITS, AS_RECORDED, STACKED = {1: "m", 2: "ft"}, 1, 4
#: The places of `ns` and `dt` in a trace header.
_NS, _DT = slice(114, 116), slice(116, 118)
_ORDERS = (">", "<")
#: So much of the file is looked at to judge its samples.
_SAMPLED_BYTES = 1 << 20
#: Revision 2 allows this label ahead of the text header. It describes a tape, and is not copied.
_TAPE_LABEL, _LABEL_BYTES = re.compile(rb"[ 0-9]{4}SY[ 0-9.]{3}(RECORD|FIXREC)"), 128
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

    @classmethod
    def new(cls, unit: str) -> "Layout":
        """Return big-endian revision 1 headers for IEEE samples. `with_time` completes them."""
        layout = cls(">", ">", IEEE, 0, None, bytes(FILE_HEADER_BYTES)).with_fields(code=IEEE)
        return layout.as_revision_1().with_unit(unit).with_text(["WRITTEN BY EIGENSEIS"])

    def headers(self, rows: Array) -> Headers:
        is_revision_0 = bool(self.preamble) and not {1, 2} & self._revision()
        return Headers(rows, self.order, not self.preamble, is_revision_0)

    def field(self, name: str) -> Any:
        """Return a field of the binary header, or 0 for SU."""
        kind, at = _PLACES[name]
        return struct.unpack_from(self.order + kind, self.preamble, at)[0] if self.preamble else 0

    def with_fields(self, **values: float) -> "Layout":
        head = bytearray(self.preamble)
        for name, value in values.items() if head else ():
            struct.pack_into(self.order + _PLACES[name][0], head, _PLACES[name][1], value)
        return self._replace(preamble=bytes(head))

    def _revision(self) -> set[int]:
        """Return both bytes, since little-endian writers differ on which is the major one."""
        return {self.field("major"), self.field("minor")}

    def unit(self) -> str:
        return UNITS.get(self.field("unit"), "")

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
        revision = "SEG-Y_REV2.0" if 2 in self._revision() else "SEG Y REV1"
        lines = [*[*lines, *[""] * FREE_CARDS][:FREE_CARDS], revision, "END TEXTUAL HEADER"]
        cards = (f"C{at:2} {e}".ljust(CARD_WIDTH)[:CARD_WIDTH] for at, e in enumerate(lines, 1))
        text = "".join(cards).encode(_EBCDIC, "replace")
        return self._replace(preamble=text + self.preamble[TEXT_BYTES:])

    def with_ensembles(self, traces: int, auxiliaries: int, fold: int, sorting: int) -> "Layout":
        """Return the layout with the fields that revision 1 requires of its gathers."""
        given = {"traces": traces, "auxiliaries": auxiliaries, "fold": fold, "sorting": sorting}
        return self.with_fields(**{name: each * (each <= 0x7FFF) for name, each in given.items()})

    def with_unit(self, unit: str) -> "Layout":
        return self.with_fields(unit={name: code for code, name in UNITS.items()}.get(unit, 0))

    def with_count(self, traces: int) -> "Layout":
        """Return the layout with revision 2's count of all traces, in which 0 is unknown."""
        return self.with_fields(count=traces) if 2 in self._revision() else self

    def as_revision_1(self) -> "Layout":
        """Return a layout of revision 0 as one in which the scalar for times is assigned."""
        texts = (len(self.preamble) - FILE_HEADER_BYTES) // TEXT_BYTES
        return self.with_fields(revision=0x0100, is_fixed=1, texts=texts)

    def with_time(self, samples: int, microseconds: float) -> "Layout":
        """Return the layout with this sampling. One that two bytes cannot hold needs revision 2."""
        short = short_interval(microseconds)
        layout = self.with_fields(samples=samples, interval=short)
        if self.preamble and short != microseconds and 2 not in self._revision():
            head = bytearray(layout.preamble)
            head[_OF_REVISION_2] = bytes(len(head[_OF_REVISION_2]))
            layout = layout._replace(preamble=bytes(head)).as_revision_1()
            layout = layout.with_fields(major=2, minor=0, byte_order=0x01020304)
        if 2 in layout._revision():
            # Its longer count and its exact interval override the others, unless they are 0.
            exact = microseconds * (short != microseconds)
            layout = layout.with_fields(long_samples=0, exact_interval=exact)
        return layout._replace(samples=samples, interval=microseconds / 1e6)


def short_interval(microseconds: float) -> int:
    """Return the nearest interval that two bytes hold, or 0 if it is outside their range."""
    return round(microseconds) * (round(microseconds) <= 0xFFFF)


def read_layout(stream: Stream, code: int | None = None) -> Layout:
    """Consume the file headers, and leave the stream at its first trace."""
    if _TAPE_LABEL.match(stream.peek(_LABEL_BYTES)):
        stream.read(_LABEL_BYTES)
    head, code = stream.peek(FILE_HEADER_BYTES), code or 0
    is_text, is_whole = _is_text(head[:HEADER_BYTES]), len(head) == FILE_HEADER_BYTES
    readings = [Layout(order, order, code, 0, None, head) for order in _ORDERS if is_whole]
    segy = [each for each in readings if each.field("code") in FORMATS]
    segy = segy or readings * (is_text and code > 0)
    if segy and (is_text or not is_su(stream)):
        return _segy_layout(stream, segy[0])
    su_order = max(_ORDERS, key=partial(_su_evidence, stream))
    has_second_header, is_plausible, _ = _su_evidence(stream, su_order)
    if is_text and not has_second_header:
        require(is_whole, f"{stream.name} is truncated in its SEG-Y header")
        raise InputError(
            f"{stream.name} is not RSF or SU, and {readings[0].field('code')} is no "
            "SEG-Y format code: if it is SEG-Y, give format="
        )
    require(has_second_header or is_plausible, f"{stream.name} is not RSF, SEG-Y, SU or SEG-2")
    samples, interval = (_word(head[place], su_order) for place in (_NS, _DT))
    layout = _unwrapped(stream, Layout(su_order, su_order, IEEE, samples, interval / 1e6 or None))
    raw, other = _first_samples(stream, layout), "<" if su_order == ">" else ">"
    is_swapped = 4 * scatter(raw, other) < scatter(raw, su_order)
    return layout._replace(sample_order=other) if is_swapped else layout


def is_su(stream: Stream) -> bool:
    """Return whether the stream has a second SU header, or its end, where its first one says."""
    return any(_su_evidence(stream, order)[0] for order in _ORDERS)


def _word(raw: bytes, order: str) -> int:
    return int.from_bytes(raw, "big" if order == ">" else "little")


def _is_text(raw: bytes) -> bool:
    """Return whether these bytes could open a text header, in ASCII or EBCDIC."""
    letters = (re.sub("[^ -~]+", "", raw.decode(code)) for code in ("latin-1", "cp037"))
    return max(map(len, letters)) > 0.8 * len(raw)


def _first_samples(stream: Stream, layout: Layout) -> Array:
    """Return the first traces as (trace, byte) samples."""
    size = layout.trace_bytes
    raw = np.frombuffer(stream.peek(max(size, _SAMPLED_BYTES)), np.uint8)
    return raw[: len(raw) // size * size].reshape(-1, size)[:, layout.header_bytes :].copy()


def _is_followed(stream: Stream, trace_bytes: int) -> bool:
    """Return whether, this far on, the stream ends or has a header like its first."""
    raw = stream.peek(trace_bytes + HEADER_BYTES)
    return len(raw) == trace_bytes or raw[trace_bytes:][_NS] == raw[_NS]


def _su_evidence(stream: Stream, order: str) -> tuple[bool, bool, float]:
    """Return how well the stream reads as SU in a byte order; the greater tuple is better."""
    samples = _word(stream.peek(HEADER_BYTES)[_NS], order)
    length = HEADER_BYTES + 4 * samples
    raw = stream.peek(length)
    if not samples or len(raw) < HEADER_BYTES:
        return False, False, 0.0
    # Swapped bytes make small header numbers large, and scatter the samples' exponents.
    header_bits = np.log2(1 + np.abs(np.frombuffer(raw, f"{order}i4", 7).astype(float))).mean()
    first = np.frombuffer(raw, np.uint8, len(raw) // 4 * 4)[HEADER_BYTES:]
    least = min(scatter(first, each) + (each != order) for each in _ORDERS)
    is_round = _word(raw[_DT], order) % 25 == 0
    is_plausible = bool(header_bits < 16 and least < 20)
    return _is_followed(stream, length), is_plausible, is_round - header_bits - least


def _segy_layout(stream: Stream, head: Layout) -> Layout:
    """`head` has the text and binary headers, and any format code that was given."""
    stream.read(FILE_HEADER_BYTES)
    order, code = head.order, head.code or head.field("code")
    require(code != FIXED_POINT, "SEG-Y format 4 (fixed point with gain) is not supported")
    major, minor, samples, interval = map(head.field, ("major", "minor", "samples", "interval"))
    if order == "<" and minor in (1, 2) and major == 0:
        major, minor = minor, major
    extensions = first_trace = 0
    if major == 2:
        require(not head.field("trailers"), "SEG-Y data trailers are not supported")
        samples, exact = head.field("long_samples") or samples, head.field("exact_interval")
        interval, first_trace = exact if 0 < exact < np.inf else interval, head.field("first_trace")
        # Revision 2.1 keeps this count in two bytes, and revision 2.0 in four.
        extensions = head.field("extensions") or head.field("long_extensions") * (not minor)
    # In revision 0 the count's bytes are unassigned, though some writers use them all the same.
    count, following, is_assigned = head.field("texts"), stream.peek(HEADER_BYTES), major in (1, 2)
    is_junk = _word(following[_NS], order) == samples
    is_junk |= not is_assigned and count > _MOST_REVISION_0_TEXTS
    if count and is_junk and not _is_text(following):
        count = 0
        if is_assigned:
            warn(f"{stream.name} counts extended text headers that are not there; that is mended")
            head = head.with_fields(texts=0)
    preamble = head.preamble + _extended_text(stream, count, first_trace - FILE_HEADER_BYTES)
    of_trace = _word(stream.peek(HEADER_BYTES)[_DT], order)
    if interval and of_trace and abs(interval - of_trace) >= 1:
        warn(
            f"the binary header's sample interval ({interval:g} us) is used; the first trace "
            f"says {of_trace} us; dt= overrides both"
        )
    seconds = (interval or of_trace) / 1e6 or None
    layout = Layout(order, order, code, samples, seconds, preamble, HEADER_BYTES * (1 + extensions))
    layout = _with_fitting_count(stream, layout)
    if code != IBM or head.code or not is_ieee(raw := _first_samples(stream, layout), order):
        return layout
    # One trace is too little to overrule the header by.
    code, name = (IEEE, "IEEE") if len(raw) > 1 else (IBM, "IBM")
    warn(
        f"{stream.name} says that its samples are IBM floats, and they look like IEEE: they are "
        f"read as {name}; format=ibm or format=ieee settles it"
    )
    return layout._replace(code=code)


def _with_fitting_count(stream: Stream, layout: Layout) -> Layout:
    """Return the layout with the least count of samples that fits: the file's, or a trace's."""
    of_file, of_trace = layout.samples, _word(stream.peek(HEADER_BYTES)[_NS], layout.order)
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
            return layout._replace(samples=count).with_fields(samples=count)
    require(
        (stream.bytes_left() or 0) % layout.trace_bytes == 0,
        f"{stream.name} fits neither the {of_file} samples of its binary header nor the {of_trace} "
        "of its first trace: its format code may be wrong (give format=), or it is truncated",
    )
    return layout


def _unwrapped(stream: Stream, layout: Layout) -> Layout:
    """Return the layout with its true count of samples, which may have overflowed two bytes."""
    if _is_followed(stream, layout.trace_bytes):
        return layout
    for overflows in range(1, _MOST_OVERFLOWS + 1):
        longer = layout._replace(samples=layout.samples + (overflows << 16))
        following = stream.peek(longer.trace_bytes + HEADER_BYTES)[longer.trace_bytes :]
        # A file that merely ends there, or goes on with zeros, proves nothing.
        if _word(following[_NS], layout.order) == layout.samples:
            counts = f"it says {layout.samples}, and {longer.samples} are read"
            warn(f"the count of samples in {stream.name} has overflowed: {counts}")
            return longer
    return layout


def _extended_text(stream: Stream, count: int, size: int) -> bytes:
    """Return `size` bytes if that is not negative, and else `count` extended text headers.

    A count of -1 means up to the closing stanza.
    """
    is_open_ended, records = count == 0xFFFF and size < 0, list[bytes]()
    size = size if size >= 0 else TEXT_BYTES * (1 if is_open_ended else count)
    while True:
        fault = f"the extended text headers of {stream.name} are over the limit of 16 MiB"
        require(size * (len(records) + 1) < MAX_TEXT_BYTES, fault)
        records.append(stream.read(size))
        require(len(records[-1]) == size, f"{stream.name} is truncated in its text headers")
        readings = (records[-1].decode(code).lower() for code in ("latin-1", "cp037"))
        if not is_open_ended or any("((seg:endtext))" in e.replace(" ", "") for e in readings):
            return b"".join(records)
