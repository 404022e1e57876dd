"""`eigenseis.plot`."""

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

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
    clip = 0.0
    with panels.sheet(1 + 3.4 * len(data), 5.5) as figure:
        row = figure.subplots(1, len(data), sharey=True, squeeze=False)[0]
        for at, (panel, each) in enumerate(zip(row, data, strict=True)):
            path = file_name(each)
            array, keys = read(path) if path else (each, header or {})
            source = source_of(array)
            require(
                not source.is_complex and np.isfinite(source.samples).all(),
                "plot needs real, finite samples",
            )
            traces, own = source.samples.reshape(-1, source.axis(1).n), source.axis(1)
            time = Axis(
                own.n, keys.get("o1", own.o), keys.get("d1", own.d), "Time", keys.get("unit1")
            ).in_seconds()
            time = time._replace(d=dt or time.d, unit="s") if dt or time.d else Axis(own.n)
            if agc:
                require(
                    agc is True or time.d, "a window in s needs the interval: give header= or dt="
                )
                traces, clip = shown_alone(traces, agc is True or agc / (time.d or 1)), 1
            clip = clip or clip_of(traces, 98)
            panels.grey(panel, traces, time, Axis(len(traces), 1, 1), clip)
            panel.set_title(titles[at] if titles else os.path.basename(path or ""))
            panel.label_outer()
    return figure
