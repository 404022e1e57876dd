"""A gather's panels, small enough for a page."""

import struct
import zlib
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures.display import View, gained_panels, shown_alone

MOST_TRACES, MOST_SAMPLES = 320, 640


class Thumbnails(NamedTuple):
    #: (time, trace) grey levels, by the panel's name.
    panels: dict[str, Array]
    time: Axis
    traces: int
    note: str
    mark: Array | None


def thumbnails_of(view: View) -> Thumbnails:
    count, length = view.before.shape
    thin, step = slice(None, None, -(-count // MOST_TRACES)), -(-length // MOST_SAMPLES)
    starts = np.arange(0, length, step)
    # Sums, so that what is too fine to show fades and does not alias.
    before, after = (np.add.reduceat(each[thin], starts, axis=1, dtype=float) for each in view[:2])
    parts, note = gained_panels(view._replace(before=before, after=after))
    if not view.is_seismic:
        parts["Output"] = 2 * parts["Output"] - 1
    panels = {
        name: (127.9 * (1 - np.clip(each.T, -1, 1))).astype(np.uint8)
        for name, each in parts.items()
    }
    return Thumbnails(
        panels, view.time, count, note, None if view.mark is None else view.mark[thin]
    )


def thumbnails_alone(versions: dict[str, Array], time: Axis, agc: bool) -> Thumbnails:
    """Return (trace, time) panels that each have their own gain, since their scales may differ."""
    panels = {}
    for name, traces in versions.items():
        shown = shown_alone(traces[:: -(-len(traces) // MOST_TRACES)], agc)
        starts = np.arange(0, time.n, -(-time.n // MOST_SAMPLES))
        means = np.add.reduceat(shown, starts, axis=1) / np.diff(starts, append=time.n)
        panels[name] = (127.9 * (1 - np.clip(means.T, -1, 1))).astype(np.uint8)
    return Thumbnails(panels, time, len(traces), "", None)


def png_of(grey: Array) -> bytes:
    """Return a grey PNG file. It is written here, so that a report needs no plotting library."""

    def chunk(body: bytes) -> bytes:
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    head = struct.pack(">IIBBBBB", grey.shape[1], grey.shape[0], 8, 0, 0, 0, 0)
    rows = zlib.compress(np.pad(grey, ((0, 0), (1, 0))).tobytes(), 1)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, (b"IHDR" + head, b"IDAT" + rows, b"IEND")))
