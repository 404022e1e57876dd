"""SEG-2, which near-surface recorders write: one record to a file."""

import math
import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import InputError, require
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_file import Chunk, TraceFile
from eigenseis.formats.traces import Axis, Sink, Traces, check_held

_FILE_ID, _TRACE_ID, _FIXED_BYTES = 0x3A55, 0x4422, 32
_PACKED, _FLOAT = 3, 4
_TYPES = {1: "i2", 2: "i4", _FLOAT: "f4", 5: "f8"}
#: SEG-Y's `trid` for each TRACE_TYPE that is not seismic data.
_TRACE_KINDS = {"DEAD": 2, "UPHOLE": 5, "TEST_DATA": 7}
#: Positions are held as millimetres.
_SCALE = 1000


def order_of(head: bytes) -> str | None:
    """The byte order, if these bytes open a SEG-2 file."""
    for order in "<>":
        if len(head) >= _FIXED_BYTES:
            mark, _, room, count, terminator = struct.unpack_from(f"{order}4HB", head)
            if mark == _FILE_ID and 0 < 4 * count <= room and terminator in (1, 2):
                return order
    return None


class Descriptors(NamedTuple):
    """All of a file but its samples."""

    order: str
    of_file: bytes
    of_traces: list[bytes]


class Seg2File(TraceFile):
    format_name = "SEG-2"

    def __init__(self, stream: Stream, order: str) -> None:
        self._name, self._order = stream.name, order
        self.files = [stream.path] if stream.path else []
        raw = stream.file_rest()
        stream.close()
        room, count = struct.unpack_from(f"{order}HH", raw, 4)
        pointers = np.frombuffer(self._piece(raw, _FIXED_BYTES, 4 * count), f"{order}u4").tolist()
        traces = [self._trace(raw, at, number) for number, at in enumerate(pointers, 1)]
        blocks, samples, ends = (list(each) for each in zip(*traces, strict=True))
        require(
            not order_of(raw[max(ends) : max(ends) + _FIXED_BYTES]),
            f"{self._name} holds several SEG-2 files end to end: give them one at a time",
        )
        require(
            len(set(map(len, samples))) == 1 and len(samples[0]),
            f"{self._name}: traces of varying length, or of none, are not supported",
        )
        require(min(pointers) >= _FIXED_BYTES + room, f"{self._name} has a damaged trace pointer")
        self.descriptors = Descriptors(order, raw[: min(pointers)], blocks)
        self._samples, self.trace_count = np.stack(samples), count
        self._terminator = raw[9 : 9 + raw[8]]
        self._keys = [self._strings(block[_FIXED_BYTES:]) for block in blocks]
        units = self._strings(raw[_FIXED_BYTES + room : min(pointers)]).get("UNITS", "")
        self.unit = {"FEET": "ft", "INCHES": "in", "CENTIMETERS": "cm"}.get(units.upper(), "m")
        intervals = set(self._numbers("SAMPLE_INTERVAL")[:, 0].tolist())
        require(len(intervals) == 1, f"the traces of {self._name} differ in SAMPLE_INTERVAL")
        self.time = Axis(len(samples[0]), 0.0, intervals.pop() or None, "Time", "s")

    def _piece(self, raw: bytes, start: int, size: int) -> bytes:
        require(start + size <= len(raw), f"{self._name} is truncated: it is SEG-2, and ends early")
        return raw[start : start + size]

    def _trace(self, raw: bytes, start: int, number: int) -> tuple[bytes, Array, int]:
        """Its descriptor, its samples, and where it ends."""
        fixed = self._piece(raw, start, _FIXED_BYTES)
        mark, size, _, count, code = struct.unpack_from(f"{self._order}HHIIB", fixed)
        require(
            mark == _TRACE_ID and size >= _FIXED_BYTES,
            f"{self._name} is SEG-2, and the descriptor of its trace {number} is damaged",
        )
        require(
            code in _TYPES or code == _PACKED, f"{self._name}: {code} is no SEG-2 sample format"
        )
        check_held(number, count)
        if code == _PACKED:
            data = self._piece(raw, start + size, 10 * -(-count // 4))
            samples = _unpacked(data, self._order)[:count]
        else:
            data = self._piece(raw, start + size, count * int(_TYPES[code][1]))
            samples = np.frombuffer(data, self._order + _TYPES[code]).astype(_TYPES[code])
        return raw[start : start + size], samples, start + size + len(data)

    def _strings(self, raw: bytes) -> dict[str, str]:
        keys, at = {}, 0
        while (
            at + 2 <= len(raw) and (size := struct.unpack_from(f"{self._order}H", raw, at)[0]) > 2
        ):
            text = raw[at + 2 : at + size].partition(self._terminator)[0].decode("latin-1")
            key, value = [*text.split(None, 1), "", ""][:2]
            keys[key.upper()], at = value.strip(), at + size
        return keys

    def _numbers(self, key: str) -> Array:
        """(trace, 2): the first two numbers of a descriptor, and zeros for those that it lacks."""
        rows = []
        for number, keys in enumerate(self._keys, 1):
            try:
                rows.append([*map(float, keys.get(key, "").split()[:2]), 0.0, 0.0][:2])
            except ValueError:
                rows.append([math.nan] * 2)
            if not np.isfinite(rows[-1]).all():
                raise InputError(f"{self._name}: the {key} of trace {number} is not a number")
        return np.array(rows)

    def chunks(self) -> Iterator[Chunk]:
        headers = Headers(np.zeros((len(self._samples), HEADER_BYTES), np.uint8))
        sources, receivers = self._numbers("SOURCE_LOCATION"), self._numbers("RECEIVER_LOCATION")
        # About the first source, since map coordinates in millimetres would not fit.
        for names, places in ((("sx", "sy"), sources), (("gx", "gy"), receivers)):
            for name, values in zip(names, (places - sources[0]).T, strict=True):
                headers.put(name, np.clip(np.round(_SCALE * values), -(2**31), 2**31 - 1))
        headers.put("scalco", -_SCALE)
        headers.put("fldr", np.clip(self._numbers("SHOT_SEQUENCE_NUMBER")[:, 0], 1, 2**31 - 1))
        headers.put("tracf", np.arange(1, len(self._samples) + 1))
        kinds = [_TRACE_KINDS.get(keys.get("TRACE_TYPE", "").upper(), 1) for keys in self._keys]
        headers.put("trid", np.array(kinds))
        yield Chunk(self._samples, headers, self._numbers("DELAY")[:, 0])

    def sink(self, target: Target) -> Sink:
        return Seg2Sink(target, self.descriptors)


def _unpacked(data: bytes, order: str) -> Array:
    """SEG-D's 20-bit form: a word of four exponents, then four fractions in ones' complement."""
    words = np.frombuffer(data, f"{order}i2").reshape(-1, 5).astype(np.int32)
    exponents = words[:, :1] >> np.array([0, 4, 8, 12], np.int32) & 0xF
    return ((words[:, 1:] + (words[:, 1:] < 0)) << exponents).ravel()


class Seg2Sink(Sink):
    """The input's descriptors around new samples, which are floats."""

    def __init__(self, target: Target, descriptors: Descriptors) -> None:
        self._target, self._descriptors = target, descriptors
        self._traces: list[Array] = []

    def write(self, values: Array, runs: Sequence[Traces]) -> None:
        self._traces.extend(values)

    def finish(self) -> None:
        order, of_file, of_traces = self._descriptors
        head, blocks, at = bytearray(of_file), [], len(of_file)
        for number, (descriptor, trace) in enumerate(zip(of_traces, self._traces, strict=True)):
            block = bytearray(descriptor + trace.astype(f"{order}f4").tobytes())
            struct.pack_into(f"{order}IIB", block, 4, 4 * len(trace), len(trace), _FLOAT)
            struct.pack_into(f"{order}I", head, _FIXED_BYTES + 4 * number, at)
            blocks.append(block)
            at += len(block)
        self._target.write(b"".join([head, *blocks]))

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()
