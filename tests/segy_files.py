"""SEG-Y for the tests, written and read back by segyio."""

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
