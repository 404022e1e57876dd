"""`eigenseis.plot`."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eigenseis.arrays import Array
from eigenseis.errors import require
from eigenseis.files import read
from eigenseis.formats.arrays.labelled import source_of
from eigenseis.formats.stream import file_name
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures.display import clip_of, shown_alone

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot(
    *data: Any,
    header: Mapping[str, Any] | None = None,
    dt: float | None = None,
    agc: bool | float = False,
    titles: Sequence[str] | None = None,
) -> "Figure":
    """Draw shots or stacks side by side, and return the Matplotlib figure.

    Parameters
    ----------
    data
        Arrays shaped ``(..., trace, time)``, labelled arrays or paths, one for each panel.
    header, dt
        The header from `read`, or the sample interval in s, for arrays that have no time axis.
    agc
        True, or the AGC's window in s. Without it, all panels have the clip of the first.
    titles
        One for each panel. A file has its name.

    Examples
    --------
    >>> shot, header = eigenseis.example("shot")
    >>> figure = eigenseis.plot(shot, eigenseis.ftx(shot, header=header), header=header, agc=True)
    >>> figure.savefig("shots.png")
    """
    from eigenseis.qc.pictures import panels

    require(data, "plot needs an array or a path")
    require(titles is None or len(titles) == len(data), "plot needs one title for each panel")
    require(agc >= 0, "agc= must be True, or a window in s")
    sections = [_section(each, header or {}, dt) for each in data]
    # An array with no interval shares the time axis of the first that has one.
    shared, clip = next((time for _, time in sections if time.d), None), 0.0
    times = [shared._replace(n=time.n) if shared and not time.d else time for _, time in sections]
    with panels.sheet(1 + 3.4 * len(data), 5.5) as figure:
        row, ends = figure.subplots(1, len(data), sharey=True, squeeze=False)[0], list[float]()
        for at, (panel, (traces, _), time) in enumerate(zip(row, sections, times, strict=True)):
            if agc:
                fault = "a window in s needs the interval: give header= or dt="
                require(agc is True or time.d, fault)
                traces, clip = shown_alone(traces, agc is True or agc / (time.d or 1)), 1
            clip = clip or clip_of(traces, 98)
            ends += panels.grey(panel, traces, time, Axis(len(traces), 1, 1), clip).get_extent()[2:]
            panel.set_title(titles[at] if titles else os.path.basename(file_name(data[at]) or ""))
            panel.set_ylim(max(ends), min(ends))
            panel.label_outer()
    return figure


def _section(data: Any, header: Mapping[str, Any], dt: float | None) -> tuple[Array, Axis]:
    array, keys = read(path) if (path := file_name(data)) else (data, header)
    source = source_of(array)
    is_real = not source.is_complex and np.isfinite(source.samples).all()
    require(is_real, "plot needs real, finite samples")
    time = source.axis(1).described(keys, 1).in_seconds()
    time = time._replace(d=dt or time.d, label="Time", unit="s")
    return source.samples.reshape(-1, time.n), time if time.d else Axis(time.n)
