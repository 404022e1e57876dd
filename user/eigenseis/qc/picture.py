"""The `qc=` picture."""

import io
import warnings

import numpy as np
from matplotlib.figure import Figure

from eigenseis.arrays import Array
from eigenseis.dsp.windows import smooth
from eigenseis.formats.traces import Axis
from eigenseis.qc import panels
from eigenseis.qc.similarity import local_similarity

#: A record whose level changes by more than this factor down the trace is shown with a gain.
_MOST_DECAY = 8


def quality_picture(
    before: Array, after: Array, time: Axis, across: Axis, title: str, is_filter: bool, form: str
) -> bytes:
    """(trace, time) input and output, as a file in this `form`."""
    picture = io.BytesIO()
    with panels.sheet(13, 8.5) as figure, warnings.catch_warnings():
        # A label in a script that the font lacks is no reason to speak up.
        warnings.simplefilter("ignore", UserWarning)
        (_draw_filter if is_filter else _draw_attribute)(figure, before, after, time, across)
        figure.suptitle(title, x=0.01, ha="left", fontsize=10)
        figure.savefig(picture, format=form, dpi=110)
    return picture.getvalue()


def _display_gain(data: Array) -> tuple[Array, str]:
    """One function of time for all panels, and a note if it is not 1."""
    level = np.sqrt(smooth(np.median(np.square(data), axis=0), data.shape[1] // 10))
    live = level[level > 0]
    if not live.size or np.quantile(live, 0.95) < _MOST_DECAY * np.quantile(live, 0.2):
        return np.ones_like(level), ""
    level[: level.argmax()] = level.max()
    return 1 / np.maximum(level, np.quantile(live, 0.2)), " (all shown with one gain in time)"


def _draw_filter(figure: Figure, before: Array, after: Array, time: Axis, across: Axis) -> None:
    parts = {"Input": before, "Output": after, "Removed": before - after}
    grid = figure.add_gridspec(2, 4, height_ratios=(3.2, 1))
    row = [figure.add_subplot(grid[0, column]) for column in range(4)]
    gain, note = _display_gain(before)
    clip = panels.clip_of(before * gain, 96)
    for panel, (name, data) in zip(row, parts.items(), strict=False):
        panels.grey(panel, data * gain, time, across, clip)
        panel.set_title(name + note * (name == "Input"))
    similarity = local_similarity(after * gain, parts["Removed"] * gain)
    figure.colorbar(panels.image(row[3], similarity, time, across, (0, 1), "magma_r"), aspect=50)
    row[3].set_title(f"Leakage: local similarity, mean {similarity.mean():.2f}")
    for panel in row[1:]:
        panel.set_ylabel("")
    panels.spectra(figure.add_subplot(grid[1, :]), parts, time.d)


def _draw_attribute(figure: Figure, before: Array, after: Array, time: Axis, across: Axis) -> None:
    grid = figure.add_gridspec(2, 2, height_ratios=(3.2, 1))
    left, right = (figure.add_subplot(grid[0, column]) for column in range(2))
    gain, note = _display_gain(before)
    panels.grey(left, before * gain, time, across, panels.clip_of(before * gain))
    limits = (0, panels.clip_of(after, 99.5))
    figure.colorbar(panels.image(right, after, time, across, limits, "gray_r"), aspect=50)
    left.set_title("Input" + note)
    right.set_title("Output")
    panels.spectra(figure.add_subplot(grid[1, :]), {"Input": before}, time.d)
