"""What the chapters' figure scripts share: `script.py name a.rsf b.rsf png=... pdf=...`."""

import json
import string
import sys
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from grid import Grid, load
from scores import band_change, snr

#: A journal's two columns, in inches.
WIDTH = 7.2


class Claim(NamedTuple):
    text: str
    holds: bool
    evidence: str


class Findings(NamedTuple):
    caption: str
    measures: Mapping[str, str] = {}
    claims: Sequence[Claim] = ()


def lettered(
    figure: Figure, titles: Sequence[str], rows: int, height: float, share: bool = True
) -> list[Axes]:
    """A panel for each title, row by row."""
    figure.set_size_inches(WIDTH, height)
    grid = figure.subplots(rows, -(-len(titles) // rows), sharex=share, sharey=share, squeeze=False)
    for letter, panel, title in zip(string.ascii_lowercase, grid.flat, titles, strict=False):
        panel.set_title(f"({letter}) {title}" if len(titles) > 1 else title)
    return list(grid.flat)


def seismic_panels(
    figure: Figure,
    grids: Mapping[str, Grid],
    rows: int = 1,
    height: float = 3.8,
    wiggle: bool = False,
    clip: float | None = None,
) -> list[Axes]:
    """All on one clip: by default that of the first."""
    drawn = lettered(figure, list(grids), rows, height)
    clip = clip or clip_of(next(iter(grids.values())).samples, 98.5)
    for panel, grid in zip(drawn, grids.values(), strict=True):
        (panels.wiggles if wiggle else panels.grey)(
            panel, grid.samples, grid.axes[0], grid.axes[1], clip
        )
        panel.label_outer()
    return drawn


def attribute(figure: Figure, panel: Axes, grid: Grid, label: str, colours: str = "gray_r") -> None:
    """Something never negative, with its colour bar."""
    limits = (0, clip_of(grid.samples, 99.5))
    shown = panels.image(panel, grid.samples, grid.axes[0], grid.axes[1], limits, colours)
    figure.colorbar(shown, label=label, aspect=30)


def amplitude_spectra(figure: Figure, grids: Mapping[str, Grid], top: float) -> None:
    """A panel each, in units of the highest peak."""
    curves = [panels.mean_spectrum(grid.samples, grid.dt) for grid in grids.values()]
    peak = max(power.max() for _, power in curves)
    for panel, (hertz, power) in zip(lettered(figure, list(grids), 1, 2.5), curves, strict=True):
        panel.plot(hertz, np.sqrt(power / peak))
        panel.set(xlim=(0, top), ylim=(0, 1.05), xlabel="Frequency (Hz)", ylabel="Mean amplitude")
        panel.grid(alpha=0.25)
        panel.label_outer()


def flow_chart(
    figure: Figure,
    boxes: Mapping[str, tuple[float, float]],
    arrows: Sequence[tuple[int, int]],
    labels: Mapping[tuple[int, int], str] = {},
    elbows: Sequence[tuple[int, int]] = (),
) -> None:
    """Boxes by column and row, and arrows by box number. An elbow runs upright, and then level."""
    places = list(boxes.values())
    columns, rows = np.array(places).T
    figure.set_size_inches(WIDTH, 0.62 * (rows.max() + 1))
    figure.supxlabel("")
    panel = figure.add_subplot(
        xlim=(columns.min() - 0.6, columns.max() + 0.6), ylim=(rows.max() + 0.5, -0.5)
    )
    panel.set_axis_off()
    texts = []
    for text, place in boxes.items():
        style = {
            "boxstyle": "round,pad=0.5",
            "fc": "#fdf0d5" if "?" in text else "#e6eef5",
            "lw": 0.7,
        }
        texts.append(panel.text(*place, text, ha="center", va="center", bbox=style))
    for start, end in [*arrows, *elbows]:
        path = "angle,angleA=90,angleB=0" if (start, end) in elbows else "arc3"
        line = {"arrowstyle": "-|>", "color": "k", "lw": 0.8, "connectionstyle": path}
        ends = {"patchA": texts[start].get_bbox_patch(), "patchB": texts[end].get_bbox_patch()}
        panel.annotate("", places[end], places[start], arrowprops=line | ends)
    for (start, end), label in labels.items():
        middle = tuple(np.add(places[start], places[end]) / 2)
        nudge = (0, 4) if rows[start] == rows[end] else (5, -2)
        panel.annotate(label, middle, nudge, textcoords="offset points", style="italic")


def snr_of(clean: Grid, grids: Mapping[str, Grid]) -> dict[str, str]:
    """With the settings of those that were tuned."""
    return {
        f"SNR, {name}": f"{snr(clean.samples, grid.samples):.1f} dB"
        + (f" ({grid.keys['tuned']})" if "tuned" in grid.keys else "")
        for name, grid in grids.items()
    }


def band_changes(
    before: Grid, after: Grid, bands: Sequence[tuple[float, float]]
) -> tuple[list[float], str]:
    """The change of power in each band, in dB, and the same in words."""
    changes = [band_change(before.samples, after.samples, before.dt, *band) for band in bands]
    words = (
        f"{change:.1f} dB from {low:g} to {high:g} Hz"
        for change, (low, high) in zip(changes, bands, strict=True)
    )
    return changes, ", ".join(words)


def beats(text: str, clean: Grid, ours: Grid, other: Grid, margin: float = 0) -> Claim:
    first, second = (snr(clean.samples, grid.samples) for grid in (ours, other))
    return Claim(text, first > second + margin, f"SNR {first:.1f} dB against {second:.1f} dB")


def draw(*figures: Callable[..., Findings]) -> None:
    """Draw the figure that the command line names, and print its findings."""
    make = {each.__name__: each for each in figures}[sys.argv[1]]
    grids = [load(word) for word in sys.argv[2:] if "=" not in word]
    with panels.sheet(WIDTH, 4) as figure:
        figure.supxlabel("Synthetic data", x=0.995, ha="right", fontsize=6, color="0.4")
        findings = make(figure, *grids)
        for word in sys.argv[2:]:
            if word.startswith(("png=", "pdf=")):
                figure.savefig(word[4:], dpi=200)
    claims = [claim._replace(holds=bool(claim.holds))._asdict() for claim in findings.claims]
    print(json.dumps({**findings._asdict(), "claims": claims}, indent=1))
