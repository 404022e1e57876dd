"""SEG-2, which near-surface recorders write: one record to a file."""

import re
import struct
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.formats.seg2_record import Seg2Record
from eigenseis.formats.segy.fields import Headers
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_file import CHUNK_BYTES
from eigenseis.formats.traces import Sink, check_held
from eigenseis.units import unit_in

_FILE_ID, _TRACE_ID, _FIXED_BYTES = 0x3A55, 0x4422, 32
_INTEGER, _PACKED, _FLOAT = 2, 3, 4
_TYPES = {1: "i2", _INTEGER: "i4", _FLOAT: "f4", 5: "f8"}


def order_of(head: bytes) -> str | None:
    """Return the byte order, if these bytes open a SEG-2 file."""
    for order in "<>" if len(head) >= _FIXED_BYTES else ():
        mark, _, room, count, terminator = struct.unpack_from(f"{order}4HB", head)
        if mark == _FILE_ID and 0 < 4 * count <= room and terminator <= 2:
            return order
    return None


class Descriptors(NamedTuple):
    """All of a file but its samples."""

    order: str
    of_file: bytes
    of_traces: list[bytes]
    #: (trace, 1): what each trace was multiplied by on reading.
    descaling: Array = np.ones((1, 1))

    def headers(self, rows: Array) -> Headers:
        return Headers(rows)

    def unit(self) -> str:
        named = re.search(rb"UNITS\s+([A-Z]+)", self.of_file.upper())
        return unit_in(named[1].decode() if named else "")

    def part(self, rows: Array) -> "Descriptors":
        """Return the descriptors of these traces. The table of pointers keeps its size."""
        head = bytearray(self.of_file)
        room = struct.unpack_from(f"{self.order}H", head, 4)[0]
        require(0 < 4 * len(rows) <= room, "SEG-2 cannot hold more traces than its file had")
        fixed = bytes(head[8:_FIXED_BYTES])
        struct.pack_into(f"{self.order}H{len(fixed)}s{room}x", head, 6, len(rows), fixed)
        descaling = self.descaling[rows] if len(self.descaling) > 1 else self.descaling
        return Descriptors(self.order, bytes(head), [self.of_traces[at] for at in rows], descaling)

    def with_key(self, key: str, values: Array) -> "Descriptors":
        """Return the descriptors with this key set on each trace."""
        terminator, blocks = self.of_file[9 : 9 + self.of_file[8]] or b"\0", []
        for block, value in zip(self.of_traces, values, strict=True):
            old = _strings(block[_FIXED_BYTES:], self.order)
            texts = [text for text in old if text.upper().split()[:1] != [key.encode()]]
            texts = sorted([*texts, f"{key} {value:.12g}".encode() + terminator])
            body = b"".join(struct.pack(f"{self.order}H", len(text) + 2) + text for text in texts)
            changed = bytearray(block[:_FIXED_BYTES] + body + bytes(2 + (2 - len(body)) % 4))
            struct.pack_into(f"{self.order}H", changed, 2, len(changed))
            blocks.append(bytes(changed))
        return self._replace(of_traces=blocks)


def _strings(raw: bytes, order: str) -> Iterator[bytes]:
    """Yield the strings of a descriptor, each with its terminator."""
    at = 0
    while at + 2 <= len(raw) and (size := struct.unpack_from(f"{order}H", raw, at)[0]) > 2:
        yield raw[at + 2 : at + size]
        at += size


class Seg2File(Seg2Record):
    def __init__(self, stream: Stream, order: str) -> None:
        self._name, self._order = stream.name, order
        self.files = [stream.path] if stream.path else []
        raw = b"".join(iter(lambda: stream.read(CHUNK_BYTES), b""))
        stream.close()
        room, count = struct.unpack_from(f"{order}HH", raw, 4)
        pointers = np.frombuffer(self._piece(raw, _FIXED_BYTES, 4 * count), f"{order}u4").tolist()
        traces = [self._trace(raw, at, number) for number, at in enumerate(pointers, 1)]
        blocks, samples, ends = (list(each) for each in zip(*traces, strict=True))
        fault = f"{self._name} holds several SEG-2 files end to end: give them one at a time"
        require(not order_of(raw[max(ends) :]), fault)
        is_even = len(set(map(len, samples))) == 1 and len(samples[0])
        require(is_even, f"{self._name}: traces of varying length, or of none, are not supported")
        require(min(pointers) >= _FIXED_BYTES + room, f"{self._name} has a damaged trace pointer")
        self._terminator = raw[9 : 9 + raw[8]] or b"\0"
        # A key that is given once for the file holds for each trace that lacks it.
        of_file = self._keys_in(raw[_FIXED_BYTES + room : min(pointers)])
        keys = [of_file | self._keys_in(block[_FIXED_BYTES:]) for block in blocks]
        super().__init__(self._name, np.stack(samples), keys)
        self.descriptors = Descriptors(order, raw[: min(pointers)], blocks, self.descaling)

    def _piece(self, raw: bytes, start: int, size: int) -> bytes:
        require(start + size <= len(raw), f"{self._name} is truncated: it is SEG-2, and ends early")
        return raw[start : start + size]

    def _trace(self, raw: bytes, start: int, number: int) -> tuple[bytes, Array, int]:
        """Return a trace's descriptor, its samples, and where it ends."""
        fixed = self._piece(raw, start, _FIXED_BYTES)
        mark, size, _, count, code = struct.unpack_from(f"{self._order}HHIIB", fixed)
        fault = f"{self._name} is SEG-2, and the descriptor of its trace {number} is damaged"
        require(mark == _TRACE_ID and size >= _FIXED_BYTES, fault)
        require(code in (*_TYPES, _PACKED), f"{self._name}: {code} is no SEG-2 sample format")
        check_held(number, count)
        if code == _PACKED:
            data = self._piece(raw, start + size, 10 * -(-count // 4))
            samples = _unpacked(data, self._order)[:count]
        else:
            data = self._piece(raw, start + size, count * int(_TYPES[code][1]))
            samples = np.frombuffer(data, self._order + _TYPES[code]).astype(_TYPES[code])
        return raw[start : start + size], samples, start + size + len(data)

    def _keys_in(self, raw: bytes) -> dict[str, str]:
        keys = {}
        for string in _strings(raw, self._order):
            text = string.partition(self._terminator)[0].decode("latin-1")
            key, value = [*text.split(None, 1), "", ""][:2]
            keys[key.upper()] = value.strip()
        return keys

    def sink(self, target: Target) -> Sink:
        return Seg2Sink(target, self.descriptors)


def _unpacked(data: bytes, order: str) -> Array:
    """Return SEG-D's 20-bit samples: four exponents, then four fractions in ones' complement."""
    words = np.frombuffer(data, f"{order}i2").reshape(-1, 5).astype(np.int32)
    exponents = words[:, :1] >> np.array([0, 4, 8, 12], np.int32) & 0xF
    return ((words[:, 1:] + (words[:, 1:] < 0)) << exponents).ravel()


class Seg2Sink(Sink):
    """The input's descriptors around new samples: floats, unless they are given as integers."""

    def __init__(self, target: Target, descriptors: Descriptors) -> None:
        self.targets, self._descriptors = [target], descriptors
        self._traces, self._rows = list[Array](), list[Array]()
        target.will_hold("SEG-2")

    def write(self, values: Array, headers: Array | None = None) -> None:
        self._traces.extend(values)
        self._rows += [] if headers is None else [Headers(headers).word("tracl") - 1]

    def finish(self) -> None:
        if len(self._traces) < len(self._descriptors.of_traces):
            self._descriptors = self._descriptors.part(np.concatenate(self._rows))
        order, of_file, of_traces, descaling = self._descriptors
        traces = np.array(self._traces) / descaling if (descaling != 1).any() else self._traces
        head, blocks, at = bytearray(of_file), [], len(of_file)
        for number, (descriptor, trace) in enumerate(zip(of_traces, traces, strict=True)):
            code = _INTEGER if trace.dtype.kind == "i" else _FLOAT
            block = bytearray(descriptor + trace.astype(order + _TYPES[code]).tobytes())
            struct.pack_into(f"{order}IIB", block, 4, 4 * len(trace), len(trace), code)
            struct.pack_into(f"{order}I", head, _FIXED_BYTES + 4 * number, at)
            blocks.append(block)
            at += len(block)
        self.targets[0].write(b"".join([head, *blocks]))
