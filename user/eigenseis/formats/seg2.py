"""SEG-2, which near-surface recorders write: one record to a file."""

import contextlib
import math
import re
import struct
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.positions import on_the_map
from eigenseis.formats.segy.fields import HEADER_BYTES, Headers
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import Target
from eigenseis.formats.trace_file import Chunk, TraceFile
from eigenseis.formats.traces import Axis, Sink, Traces, check_held

_FILE_ID, _TRACE_ID, _FIXED_BYTES = 0x3A55, 0x4422, 32
_INTEGER, _PACKED, _FLOAT = 2, 3, 4
_TYPES = {1: "i2", _INTEGER: "i4", _FLOAT: "f4", 5: "f8"}
#: SEG-Y's `trid` for each TRACE_TYPE that is not seismic data.
_TRACE_KINDS = {"DEAD": 2, "UPHOLE": 5, "TEST_DATA": 7}
_UNITS = {"FEET": "ft", "INCHES": "in", "CENTIMETERS": "cm"}
#: Positions are held as millimetres.
_SCALE = 1000


def order_of(head: bytes) -> str | None:
    """Return the byte order, if these bytes open a SEG-2 file."""
    for order in "<>":
        if len(head) >= _FIXED_BYTES:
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

    def unit(self) -> str:
        named = re.search(rb"UNITS\s+([A-Z]+)", self.of_file.upper())
        return _UNITS.get(named[1].decode() if named else "", "m")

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
        self._terminator = raw[9 : 9 + raw[8]] or b"\0"
        # A key that is given once for the file holds for each trace that lacks it.
        of_file = self._keys_in(raw[_FIXED_BYTES + room : min(pointers)])
        self._keys = [of_file | self._keys_in(block[_FIXED_BYTES:]) for block in blocks]
        self._samples, self.trace_count = np.stack(samples), count
        self.descriptors = Descriptors(order, raw[: min(pointers)], blocks, self._descaling())
        self.unit = self.descriptors.unit()
        if np.ptp(self.descriptors.descaling):
            self._samples = self._samples * self.descriptors.descaling
        intervals = self._numbers("SAMPLE_INTERVAL")[:, 0]
        intervals = np.unique(intervals[intervals > 0])
        require(len(intervals) < 2, f"the traces of {self._name} differ in SAMPLE_INTERVAL")
        self.time = Axis(len(samples[0]), 0.0, float(intervals.sum()) or None, "Time", "s")
        self.delay_fault = self._fault("DELAY")
        self.position_fault = self._fault("SOURCE_LOCATION") or self._fault("RECEIVER_LOCATION")
        places = (self._numbers(f"{end}_LOCATION") for end in ("SOURCE", "RECEIVER"))
        self.has_source = all(np.isfinite(each).any() for each in places)
        locations = self._locations()
        self._places, doubt = on_the_map(locations)
        self._elevations = locations[..., 2]
        # Map coordinates in millimetres would not fit in the headers, which count from here.
        is_far = np.abs(self._places).max() * _SCALE >= 2**31
        self.origin = complex(*self._places[0, 0]) if is_far else 0j
        factors = self._numbers("DESCALING_FACTOR")[:, 0]
        #: The factor to volts that all traces share, and that the samples lack.
        self.gain = float(factors[0]) if factors[0] > 0 and not np.ptp(factors) else 1.0
        self.position_fault = self.position_fault or doubt
        skews, gains = (
            np.ptp(np.nan_to_num(self._numbers(k)[:, 0])) for k in ("SKEW", "FIXED_GAIN")
        )
        is_descaled = np.ptp(np.nan_to_num(self._numbers("DESCALING_FACTOR")[:, 0])) > 0
        matter = {
            "SKEW": skews > (self.time.d or np.inf) / 2,
            "FIXED_GAIN": gains and not is_descaled,
        }
        self.unapplied = [key for key, matters in matter.items() if matters]

    def _descaling(self) -> Array:
        """Return each trace's factor to volts. One that all share changes no result, and is 1."""
        factors = np.ones((len(self._keys), 1))
        for key, power in (("DESCALING_FACTOR", 1), ("STACK", -1), ("POLARITY", 1)):
            values = self._numbers(key)[:, :1]
            is_known = np.isfinite(values) & (values != 0)
            if key == "DESCALING_FACTOR" and is_known.any() and not is_known.all():
                warn(f"some traces of {self._name} have no {key}, and get the usual one")
            if is_known.any() and np.ptp(values[is_known]):
                usual = np.quantile(values[is_known], 0.5, method="higher")
                factors *= np.where(is_known, values, usual) ** power
        return factors if np.ptp(factors) else np.ones_like(factors)

    def _piece(self, raw: bytes, start: int, size: int) -> bytes:
        require(start + size <= len(raw), f"{self._name} is truncated: it is SEG-2, and ends early")
        return raw[start : start + size]

    def _trace(self, raw: bytes, start: int, number: int) -> tuple[bytes, Array, int]:
        """Return a trace's descriptor, its samples, and where it ends."""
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

    def _keys_in(self, raw: bytes) -> dict[str, str]:
        keys = {}
        for string in _strings(raw, self._order):
            text = string.partition(self._terminator)[0].decode("latin-1")
            key, value = [*text.split(None, 1), "", ""][:2]
            keys[key.upper()] = value.strip()
        return keys

    def _numbers(self, key: str) -> Array:
        """Return a key's first three numbers on each trace: 0 if it has fewer, NaN if none."""
        return np.array([_three_numbers(keys.get(key, "")) for keys in self._keys])

    def _fault(self, key: str) -> str:
        for number, (keys, values) in enumerate(zip(self._keys, self._numbers(key), strict=True)):
            if keys.get(key) and np.isnan(values).any():
                return f"{self._name}: the {key} of trace {number + 1} is not a number"
        return ""

    def _locations(self) -> Array:
        """Return (source or receiver, trace, 3) positions. A missing one is interpolated."""
        places = np.stack([self._numbers(f"{end}_LOCATION") for end in ("SOURCE", "RECEIVER")])
        numbers = np.arange(len(self._samples))
        for values in (places[end, :, axis] for end in range(2) for axis in range(3)):
            is_known = np.isfinite(values)
            values[:] = (
                np.interp(numbers, numbers[is_known], values[is_known]) if is_known.any() else 0
            )
        return places

    def chunks(self) -> Iterator[Chunk]:
        headers = Headers(np.zeros((len(self._samples), HEADER_BYTES), np.uint8))
        places, numbers = (
            self._places - (self.origin.real, self.origin.imag),
            np.arange(len(self._samples)),
        )
        for name, values in zip(
            ("sx", "sy", "gx", "gy", "selev", "gelev"),
            [*places.transpose(0, 2, 1).reshape(4, -1), *self._elevations],
            strict=True,
        ):
            headers.put(name, np.clip(np.round(_SCALE * values), -(2**31), 2**31 - 1))
        headers.put("scalco", -_SCALE)
        headers.put("scalel", -_SCALE)
        shots = np.nan_to_num(self._numbers("SHOT_SEQUENCE_NUMBER")[:, 0])
        headers.put("fldr", np.clip(shots if shots.all() else shots.max(), 1, 2**31 - 1))
        headers.put("tracf", numbers + 1)
        kinds = [_TRACE_KINDS.get(keys.get("TRACE_TYPE", "").upper(), 1) for keys in self._keys]
        headers.put("trid", np.array(kinds))
        yield Chunk(self._samples, headers, np.nan_to_num(self._numbers("DELAY")[:, 0]))

    def sink(self, target: Target) -> Sink:
        return Seg2Sink(target, self.descriptors)


def _three_numbers(text: str) -> list[float]:
    """Return the first three numbers of a text.

    One comma within a number is a decimal comma, and any other parts two numbers.
    """
    words = [word.strip(",") for word in text.split()]
    words = [w.replace(",", "." if w.count(",") == 1 and "." not in w else " ") for w in words]
    try:
        numbers = [float(word) for word in " ".join(words).split()[:2]]
    except ValueError:
        numbers = []
    with contextlib.suppress(ValueError):
        numbers += map(float, " ".join(words).split()[2:3] if numbers else ())
    return [*numbers, 0, 0][:3] if numbers and np.isfinite(numbers).all() else [math.nan] * 3


def _unpacked(data: bytes, order: str) -> Array:
    """Return the samples of SEG-D's 20-bit form: a word of four exponents, then four fractions in
    ones' complement.
    """
    words = np.frombuffer(data, f"{order}i2").reshape(-1, 5).astype(np.int32)
    exponents = words[:, :1] >> np.array([0, 4, 8, 12], np.int32) & 0xF
    return ((words[:, 1:] + (words[:, 1:] < 0)) << exponents).ravel()


class Seg2Sink(Sink):
    """The input's descriptors around new samples: floats, unless they are given as integers."""

    def __init__(self, target: Target, descriptors: Descriptors) -> None:
        self._target, self._descriptors = target, descriptors
        self._traces: list[Array] = []

    def write(self, values: Array, runs: Sequence[Traces]) -> None:
        self._traces.extend(values)

    def finish(self) -> None:
        order, of_file, of_traces, descaling = self._descriptors
        traces = np.array(self._traces) / descaling if np.ptp(descaling) else self._traces
        head, blocks, at = bytearray(of_file), [], len(of_file)
        for number, (descriptor, trace) in enumerate(zip(of_traces, traces, strict=True)):
            code = _INTEGER if trace.dtype.kind == "i" else _FLOAT
            block = bytearray(descriptor + trace.astype(order + _TYPES[code]).tobytes())
            struct.pack_into(f"{order}IIB", block, 4, 4 * len(trace), len(trace), code)
            struct.pack_into(f"{order}I", head, _FIXED_BYTES + 4 * number, at)
            blocks.append(block)
            at += len(block)
        self._target.write(b"".join([head, *blocks]))

    def commit(self) -> None:
        self._target.commit()

    def discard(self) -> None:
        self._target.discard()
