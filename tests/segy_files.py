"""SEG-Y for the tests, written and read back by segyio."""

import struct
from pathlib import Path

import numpy as np
import segyio


def save(name, traces, code=5, endian="big", interval=4000, binary=None, **fields):
    spec = segyio.spec()
    spec.samples, spec.tracecount = range(traces.shape[1]), len(traces)
    spec.format, spec.endian = code, endian
    fields = {key: np.resize(value, len(traces)) for key, value in fields.items()}
    with segyio.create(name, spec) as file:
        file.bin.update(hdt=interval, **binary or {})
        for place, trace in enumerate(traces):
            words = {"ns": len(trace), "dt": interval, "tracl": 7 * place}
            words |= {key: values[place] for key, values in fields.items()}
            file.header[place] = {getattr(segyio.su, key): int(word) for key, word in words.items()}
            file.trace[place] = trace.astype(file.dtype)


def load(name, endian="big"):
    with segyio.open(name, ignore_geometry=True, endian=endian) as file:
        return file.trace.raw[:]


def patch(name, start, replacement):
    raw = bytearray(Path(name).read_bytes())
    raw[start : start + len(replacement)] = replacement
    Path(name).write_bytes(raw)


def rows_of(name, count):
    """(trace, byte), after the file's headers."""
    return np.frombuffer(Path(name).read_bytes(), np.uint8)[3600:].reshape(count, -1).copy()


def _seg2_strings(keys):
    texts = [f"{key} {value}".encode() + b"\0" for key, value in keys.items() if value is not None]
    raw = b"".join(struct.pack("<H", len(text) + 2) + text for text in texts) + b"\0\0"
    return raw + bytes(-len(raw) % 4)


def save_seg2(name, traces, code=4, of_file=None, of_traces=None):
    """A hammer record: 1 ms, 20 ms before the blow, with receivers from 5 m on, 2 m apart."""
    notes = _seg2_strings(
        {"ACQUISITION_DATE": "3/MAY/2020", "ACQUISITION_TIME": "9:00:00"} | (of_file or {})
    )
    head = struct.pack("<4H6B", 0x3A55, 1, 4 * len(traces), len(traces), 1, 0, 0, 1, 10, 0)
    at, pointers, blocks = 32 + 4 * len(traces) + len(notes), [], []
    for number, trace in enumerate(traces):
        keys = {"SAMPLE_INTERVAL": 0.001, "DELAY": -0.02, "NOTE": "windy", "SOURCE_LOCATION": 10}
        text = _seg2_strings(
            keys | {"RECEIVER_LOCATION": 15 + 2 * number} | (of_traces[number] if of_traces else {})
        )
        data = trace.astype({1: "<i2", 2: "<i4", 4: "<f4", 5: "<f8"}[code]).tobytes()
        fixed = struct.pack("<HHIIB", 0x4422, 32 + len(text), len(data), len(trace), code)
        blocks.append(fixed.ljust(32, b"\0") + text + data)
        pointers.append(struct.pack("<I", at))
        at += len(blocks[-1])
    Path(name).write_bytes(b"".join([head.ljust(32, b"\0"), *pointers, notes, *blocks]))
