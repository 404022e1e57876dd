"""The report's charts and seismic panels, as SVG."""

import base64
import math
from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from eigenseis.arrays import Array
from eigenseis.qc.pictures.dispersion import DispersionImages
from eigenseis.qc.pictures.thumbnails import Thumbnails, png_of

#: A longer series is drawn as the range of each of this many bins, so that no spike is lost.
_MOST_POINTS = 600
_LEFT, _TOP, _RIGHT, _BOTTOM = 52, 8, 12, 34


def _ticks(low: float, high: float, most: int, is_whole: bool = False) -> Array:
    rough = (high - low) / most
    power = 10.0 ** math.floor(math.log10(rough))
    step = max(next(each * power for each in (1, 2, 5, 10) if each * power >= rough), is_whole)
    return step * np.arange(math.ceil(low / step), math.floor(high / step + 1e-9) + 1)


class _Plot:
    """`down` runs from the top of the plot to its bottom."""

    def __init__(
        self, size: tuple[int, int], across: Sequence[float], down: Sequence[float]
    ) -> None:
        self._size, self._across, self._down = size, across, down
        self.width, self.height = size[0] - _LEFT - _RIGHT, size[1] - _TOP - _BOTTOM
        self.parts: list[str] = []

    def x(self, values: Array) -> Array:
        return _LEFT + self.width * (values - self._across[0]) / (self._across[1] - self._across[0])

    def y(self, values: Array) -> Array:
        return _TOP + self.height * (values - self._down[0]) / (self._down[1] - self._down[0])

    def line(self, across: Array, down: Array, style: str) -> None:
        """Broken where a value is missing or off the plot. A lone point shows as a dot."""
        path, is_open = [], False
        for x, y in zip(self.x(across), self.y(down), strict=True):
            is_inside = _TOP - 1 <= y <= _TOP + self.height + 1
            if is_inside:
                path.append(f"L{x:.1f} {y:.1f}" if is_open else f"M{x:.1f} {y:.1f}h.1")
            is_open = is_inside
        self.parts.append(f'<path class="{style}" d="{"".join(path)}"/>')

    def image(self, grey: Array) -> None:
        encoded = base64.b64encode(png_of(grey)).decode()
        self.parts.append(
            f'<image x="{_LEFT}" y="{_TOP}" width="{self.width}" height="{self.height}" '
            f'preserveAspectRatio="none" href="data:image/png;base64,{encoded}"/>'
        )

    def svg(self, across: str, down: str, is_whole: bool = True) -> str:
        bottom, labels = _TOP + self.height, []
        for tick in _ticks(self._across[0], self._across[1], self.width // 60, is_whole):
            labels.append(f'<text x="{self.x(tick):.0f}" y="{bottom + 14}">{tick:.10g}</text>')
        for tick in _ticks(min(self._down), max(self._down), max(self.height // 40, 3)):
            labels.append(
                f'<text class="end" x="{_LEFT - 5}" y="{self.y(tick) + 4:.0f}">'
                f"{tick + 0:.4g}</text>"
            )
        return (
            f'<svg viewBox="0 0 {self._size[0]} {self._size[1]}" role="img">'
            f"{''.join(self.parts + labels)}"
            f'<rect x="{_LEFT}" y="{_TOP}" width="{self.width}" height="{self.height}"/>'
            f'<text x="{_LEFT + self.width // 2}" y="{bottom + 29}">{escape(across)}</text>'
            f'<text transform="translate(11 {_TOP + self.height // 2}) rotate(-90)">'
            f"{escape(down)}</text></svg>"
        )


def along_survey(
    values: Array, unit: str, noun: str, marked: Sequence[int], limit: float = 0
) -> str:
    """Return a chart of one value for each block.

    The `marked` blocks link to their pictures, and `limit` is drawn as a line.
    """
    known = values[np.isfinite(values)]
    low, high = min(known.min(initial=0), 0), 1.08 * max(known.max(initial=0), limit) or 1
    plot = _Plot((560, 150), (0.5, len(values) + 0.5), (high, low))
    numbers = np.arange(1.0, len(values) + 1)
    if limit:
        plot.line(np.array([0.5, len(values) + 0.5]), np.full(2, limit), "limit")
    if len(values) > _MOST_POINTS:
        starts = np.linspace(0, len(values), _MOST_POINTS, endpoint=False).astype(int)
        ranges = np.stack([each.reduceat(values, starts) for each in (np.fmin, np.fmax)], axis=1)
        plot.line(numbers[starts].repeat(2), ranges.ravel(), "first")
    else:
        plot.line(numbers, values, "first")
    for number in (each for each in marked if np.isfinite(values[each])):
        place = f'cx="{plot.x(numbers[number]):.1f}" cy="{plot.y(values[number]):.1f}"'
        plot.parts.append(f'<a href="#block{number + 1}"><circle {place} r="4"/></a>')
    return plot.svg(noun.capitalize(), unit)


def spectra(curves: Mapping[str, Array], dt: float | None) -> str:
    """Return a chart of spectra, in dB from the peak of the first."""
    peak = next(iter(curves.values())).max() or 1
    levels = {name: 10 * np.log10(each / peak + 1e-12) for name, each in curves.items()}
    nyquist = 0.5 / (dt or 1)
    plot = _Plot((1120, 260), (0, nyquist), (max(0, *map(np.max, levels.values())) + 3, -60))
    for place, ((name, level), style) in enumerate(
        zip(levels.items(), ("first", "second"), strict=False)
    ):
        plot.line(np.linspace(0, nyquist, len(level)), level, style)
        plot.parts.append(f'<text class="end {style}" x="1095" y="{26 + 15 * place}">{name}</text>')
    return plot.svg("Frequency (Hz)" if dt else "Frequency (cycles a sample)", "Power (dB)", False)


def seismic(pictures: Thumbnails, name: str, across: str) -> str:
    time = pictures.time
    first, step = time.o or 0.0, time.d or 1.0
    plot = _Plot((380, 520), (0.5, pictures.traces + 0.5), (first, first + step * time.n))
    plot.image(pictures.panels[name])
    if pictures.mark is not None:
        plot.line(np.linspace(1, pictures.traces, len(pictures.mark)), pictures.mark, "second")
    return plot.svg(across, "Time (s)" if time.d else "Sample")


def velocities(spectrum: Array, tried: Array, times: Array, used: Array) -> str:
    """Draw a (velocity, time) spectrum around the function that was used, and that function."""
    evenly = np.linspace(0, 2 * used.max(), 120)
    image = np.array(
        [np.interp(evenly, tried, row, 0, 0) for row in spectrum.T[:: len(times) // 200 + 1]]
    )
    peaks = image.max(axis=1, keepdims=True).clip(0)
    image = np.clip(image / (peaks + 0.05 * peaks.max() + 1e-30), 0, 1)
    plot = _Plot((380, 320), (0, evenly[-1]), (times[0], times[-1]))
    plot.image((255 * (1 - image**2)).astype(np.uint8))
    every = len(times) // 100 + 1
    plot.line(used[::every], times[::every], "second")
    return plot.svg("NMO velocity", "Time (s)", False)


def dispersion(images: DispersionImages, name: str) -> str:
    plot = _Plot((380, 240), (0, images.top), (images.fastest, 0))
    plot.image(images.panels[name])
    return plot.svg("Frequency (Hz)", f"Phase velocity ({images.unit[:20]}/s)", False)
