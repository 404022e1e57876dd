"""The report's charts and seismic panels, drawn by Matplotlib as SVG."""

import base64
import functools
import io
import re
import warnings
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from PIL import Image, ImageDraw

from eigenseis.arrays import Array
from eigenseis.qc.pictures.panels import COLOURS, STYLE, power_spectra
from eigenseis.qc.pictures.thumbnails import Thumbnails

#: A longer series is drawn as the range of each of this many bins, so that no spike is lost.
_MOST_POINTS = 600
#: In points: a panel's width, and its margins at the left, the top, the right and the bottom.
_WIDTH, _LEFT, _TOP, _RIGHT, _BOTTOM = 290, 42, 6, 8, 30
#: Text stays text, and two runs give the same page.
_STYLE: dict[Any, Any] = STYLE | {"svg.fonttype": "none", "svg.hashsalt": "eigenseis"}
Limits = tuple[float, float]
#: The limits across and down, and their labels.
Axes = tuple[Limits, Limits, tuple[str, str]]


def _svg(figure: Figure) -> str:
    with warnings.catch_warnings(), io.StringIO() as text:
        # A label in a script that the font lacks is no reason to speak up.
        warnings.simplefilter("ignore", UserWarning)
        figure.savefig(text, format="svg", transparent=True, metadata={"Date": None})
        return re.sub(r"(?s)^.*?(?=<svg)|<metadata>.*?</metadata>", "", text.getvalue())


@functools.lru_cache(16)
@matplotlib.rc_context(_STYLE)
def _frame(across: Limits, down: Limits, labels: tuple[str, str], height: int) -> str:
    """Return empty axes. Most panels share theirs, and Matplotlib takes long to draw each."""
    figure = Figure((_WIDTH / 72, height / 72))
    box = np.array([_LEFT, _BOTTOM, _WIDTH - _LEFT - _RIGHT, height - _TOP - _BOTTOM])
    panel = figure.add_axes(tuple(box / ([_WIDTH, height] * 2)), xlabel=labels[0], ylabel=labels[1])
    panel.set(xlim=(across[0], across[1] + 1e-9), ylim=(down[1] + 1e-9, down[0]))
    panel.ticklabel_format(useOffset=False)
    panel.locator_params(axis="x", nbins=5)
    return _svg(figure)


def image(grey: Array, axes: Axes, height: int, line: Array | None = None) -> str:
    """Return grey levels in their axes. A `line` has rows of x and y, in the axes' units."""
    picture, png, (across, down, labels) = Image.fromarray(grey), io.BytesIO(), axes
    if line is not None and np.isfinite(line).all(axis=1).sum() > 1:
        size = max(picture.width, _WIDTH), max(picture.height, height)
        picture = picture.resize(size).convert("RGB")
        shares = (line - (across[0], down[0])) / (across[1] - across[0], down[1] - down[0])
        points = (shares.clip(-9, 9) * picture.size)[np.isfinite(shares).all(axis=1)]
        ImageDraw.Draw(picture).line(points.ravel().tolist(), COLOURS[1], 2)
    picture.save(png, "png", compress_level=1)
    opening, _, rest = _frame(across, down, labels, height).partition(">")
    return (
        f'{opening}><image x="{_LEFT}" y="{_TOP}" width="{_WIDTH - _LEFT - _RIGHT}" '
        f'height="{height - _TOP - _BOTTOM}" preserveAspectRatio="none" '
        f'href="data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"/>{rest}'
    )


def seismic(pictures: Thumbnails, name: str, across: str) -> str:
    time, (first, last), mark = pictures.time, pictures.across, pictures.mark
    down = time.o or 0.0, (time.o or 0.0) + (time.d or 1.0) * time.n
    line = None if mark is None else np.column_stack([np.linspace(first, last, len(mark)), mark])
    labels = across, "Time (s)" if time.d else "Sample"
    return image(pictures.panels[name], ((first - 0.5, last + 0.5), down, labels), 390, line)


def velocities(spectrum: Array, tried: Array, times: Array, used: Array) -> str:
    """Return a (velocity, time) spectrum around the function that was used, and that function."""
    evenly, thin = np.linspace(0, 2 * used.max(), 120), slice(None, None, len(times) // 200 + 1)
    rows = np.array([np.interp(evenly, tried, row, 0, 0) for row in spectrum.T[thin]])
    peaks = rows.max(axis=1, keepdims=True).clip(0)
    grey = 255 * (1 - np.square(np.clip(rows / (peaks + 0.05 * peaks.max() + 1e-30), 0, 1)))
    limits, line = ((0, evenly[-1]), (times[0], times[-1])), np.column_stack([used, times])[thin]
    return image(grey.astype(np.uint8), (*limits, ("NMO velocity", "Time (s)")), 240, line)


@matplotlib.rc_context(_STYLE)
def along_survey(series: Sequence[tuple[str, Array]], noun: str, marked: Sequence[int]) -> str:
    """Return a chart of each series by block. The `marked` blocks link to their pictures."""
    rows = (len(series) + 1) // 2
    figure = Figure((12, 1.4 * rows))
    figure.subplots_adjust(0.05, 0.32 / rows, 0.99, 1 - 0.16 / rows, 0.14, 0.7)
    for at, (title, values) in enumerate(series, 1):
        panel = figure.add_subplot(rows, 2, at, xlim=(0.5, len(values) + 0.5))
        starts = np.unique(np.linspace(0, len(values), _MOST_POINTS, endpoint=False).astype(int))
        ranges = np.stack([each.reduceat(values, starts) for each in (np.fmin, np.fmax)], axis=1)
        panel.plot(starts.repeat(2) + 1, ranges.ravel(), ".-", color=COLOURS[2], markersize=2)
        known = [each for each in marked if np.isfinite(values[each])]
        dots = panel.scatter(np.add(known, 1), values[known], color=COLOURS[1], zorder=3)
        dots.set_urls([f"#block{each + 1}" for each in known] or [None])
        panel.set_xlabel(noun.capitalize() * (at >= len(series) - 1))
        panel.set_ylim(min(panel.get_ylim()[0], 0), 1.1 * abs(panel.get_ylim()[1]))
        panel.text(0, 1.06, title, transform=panel.transAxes, weight="bold")
        panel.locator_params(axis="x", nbins=5, integer=True, min_n_ticks=1)
        panel.locator_params(axis="y", nbins=3)
    return _svg(figure).replace(' target="_blank"', "")


@matplotlib.rc_context(_STYLE)
def spectra(curves: dict[str, Array], dt: float | None) -> str:
    """Return a chart of spectra, in dB from the peak of the first."""
    figure = Figure((12, 2.6))
    axis = {name: (np.linspace(0, 0.5 / (dt or 1), len(e)), e) for name, e in curves.items()}
    power_spectra(figure.add_axes((0.05, 0.18, 0.94, 0.79)), axis, dt)
    return _svg(figure)
