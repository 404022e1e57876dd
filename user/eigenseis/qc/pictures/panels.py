"""Seismic panels: time downward, axes with units, and labels that are only ever text."""

import contextlib
from collections.abc import Iterator
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage

from eigenseis.arrays import Array
from eigenseis.dsp.windows import smooth
from eigenseis.formats.text import one_line
from eigenseis.formats.traces import Axis

#: The Okabe-Ito palette, which the colour-blind can tell apart too.
COLOURS = ("#000000", "#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00")
STYLE: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 9,
    "axes.titlelocation": "left",
    "axes.prop_cycle": f"cycler(color={list(COLOURS)})",
    "lines.linewidth": 1.0,
    "legend.frameon": False,
    "text.parse_math": False,
    "text.usetex": False,
    "pdf.fonttype": 42,
}


@contextlib.contextmanager
def sheet(width: float, height: float) -> Iterator[Figure]:
    """Yield a figure of this size in inches, to draw and save within the `with`."""
    with matplotlib.rc_context(STYLE):
        yield Figure((width, height), layout="constrained")


def caption_of(axis: Axis, fallback: str) -> str:
    label = axis.label or fallback
    return one_line(f"{label} ({axis.unit})" if axis.unit else label)[:60]


def _edges(axis: Axis) -> tuple[float, float]:
    values, half = axis.values(), (axis.d or 1.0) / 2
    return float(values[0] - half), float(values[-1] + half)


def _label(panel: Axes, down: Axis, across: Axis) -> None:
    panel.set_xlabel(caption_of(across, "Trace"))
    panel.set_ylabel(caption_of(down, "Time" if down.d else "Sample"))


def image(
    panel: Axes, data: Array, down: Axis, across: Axis, limits: tuple[float, float], colours: str
) -> AxesImage:
    """Draw (trace, time) samples, with colours that end at the `limits`, and return the image."""
    _label(panel, down, across)
    return panel.imshow(
        data.T,
        colours,
        aspect="auto",
        vmin=limits[0],
        vmax=limits[1],
        extent=(*_edges(across), *_edges(down)[::-1]),
        interpolation="antialiased",
    )


def grey(panel: Axes, data: Array, down: Axis, across: Axis, clip: float) -> AxesImage:
    return image(panel, data, down, across, (-clip, clip), "gray_r")


def wiggles(panel: Axes, data: Array, down: Axis, across: Axis, clip: float) -> None:
    """Variable area; a sample of size `clip` reaches the next trace."""
    times, places, step = down.values(), across.values(), across.d or 1.0
    fine = np.linspace(times[0], times[-1], max(len(times), 1200))
    lines, lobes = [], []
    for place, trace in zip(places, data, strict=True):
        swing = np.clip(np.interp(fine, times, trace) / clip, -1.5, 1.5)
        lines.append(np.column_stack([place + step * swing, fine]))
        outline = np.column_stack([place + step * np.maximum(swing, 0), fine])
        lobes.append(np.vstack([[place, fine[0]], outline, [place, fine[-1]]]))
    panel.add_collection(PolyCollection(lobes, facecolors="k", linewidths=0, rasterized=True))
    panel.add_collection(LineCollection(lines, colors="k", linewidths=0.25, rasterized=True))
    panel.set(xlim=(places[0] - step, places[-1] + step), ylim=(times[-1], times[0]))
    _label(panel, down, across)


def mean_spectrum(data: Array, dt: float | None) -> tuple[Array, Array]:
    """Return frequencies, and the traces' mean power at each."""
    traces = data.reshape(-1, data.shape[-1]).astype(float)
    power = np.square(np.abs(np.fft.rfft(traces))).mean(axis=0)
    return np.fft.rfftfreq(traces.shape[1], dt or 1.0), smooth(power, len(power) // 400)


def spectra(panel: Axes, curves: dict[str, Array], dt: float | None, span: float = 60) -> None:
    power_spectra(panel, {name: mean_spectrum(data, dt) for name, data in curves.items()}, dt, span)


def power_spectra(
    panel: Axes, curves: dict[str, tuple[Array, Array]], dt: float | None, span: float = 60
) -> None:
    """Draw each power by its frequencies, in dB from the peak of the first."""
    peak = 0.0
    for name, (frequencies, power) in curves.items():
        peak = peak or float(power.max()) or 1.0
        panel.plot(frequencies, 10 * np.log10(power / peak + 1e-30), label=name)
    top = max(0.0, *(float(np.max(line.get_ydata())) for line in panel.lines))
    panel.set(xlim=(0, 0.5 / (dt or 1.0)), ylim=(-span, top + 4), ylabel="Power (dB)")
    panel.set_xlabel("Frequency (Hz)" if dt else "Frequency (cycles a sample)")
    panel.grid(alpha=0.25)
    panel.legend()
