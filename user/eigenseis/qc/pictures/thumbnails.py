"""A gather's panels, small enough for a page."""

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
    #: The numbers of the first trace and of the last.
    across: tuple[float, float]
    note: str
    mark: Array | None


def thumbnails_of(view: View) -> Thumbnails:
    thin = slice(None, None, -(-len(view.before) // MOST_TRACES))
    parts, note = gained_panels(View(_shrunk(view.before), _shrunk(view.after), *view[2:]))
    if not view.is_seismic:
        parts["Output"] = 2 * parts["Output"] - 1
    mark = None if view.mark is None else view.mark[thin]
    pictures = thumbnails_at(parts, view.time)
    return pictures._replace(across=(1, len(view.before)), note=note, mark=mark)


def thumbnails_alone(versions: dict[str, Array], time: Axis, agc: bool) -> Thumbnails:
    """Return (trace, time) panels that each have their own gain, since their scales may differ."""
    return thumbnails_at({name: shown_alone(each, agc) for name, each in versions.items()}, time)


def thumbnails_at(versions: dict[str, Array], time: Axis) -> Thumbnails:
    """Return (trace, time) panels whose clip is at 1."""
    greys = {name: 127.9 * (1 - _shrunk(each).T.clip(-1, 1)) for name, each in versions.items()}
    panels = {name: each.astype(np.uint8) for name, each in greys.items()}
    return Thumbnails(panels, time, (1, len(next(iter(versions.values())))), "", None)


def _shrunk(traces: Array) -> Array:
    """Return means over time, so that what is too fine to show fades and does not alias."""
    (count, length), step = traces.shape, -(-traces.shape[1] // MOST_SAMPLES)
    thin, starts = traces[:: -(-count // MOST_TRACES)], np.arange(0, length, step)
    return np.add.reduceat(thin, starts, axis=1, dtype=float) / np.diff(starts, append=length)
