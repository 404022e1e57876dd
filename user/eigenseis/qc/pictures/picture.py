"""The `qc=` picture."""

import io
import textwrap
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY
from eigenseis.formats.text import printable
from eigenseis.formats.traces import Axis
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import View, clip_of, gained_panels
from eigenseis.qc.pictures.similarity import local_similarity


def quality_picture(view: View, across: Axis, title: list[str], form: str) -> bytes:
    """Return the picture as a file in this `form`."""
    picture = io.BytesIO()
    with panels.sheet(13, 8.5) as figure, warnings.catch_warnings():
        # A label in a script that the font lacks is no reason to speak up.
        warnings.simplefilter("ignore", UserWarning)
        _draw(figure, view, across)
        lines = [textwrap.fill(printable(line), 170) for line in title if line]
        figure.suptitle("\n".join(lines), x=0.01, ha="left", fontsize=10, parse_math=False)
        figure.savefig(picture, format=form, dpi=110)
    return picture.getvalue()


def _draw(figure: Figure, view: View, across: Axis) -> None:
    parts, note = gained_panels(view)
    columns = 4 if view.is_seismic else 3
    grid = figure.add_gridspec(2, columns, height_ratios=(3.2, 1))
    row = [figure.add_subplot(grid[0, column]) for column in range(columns)]
    for panel, (name, data) in zip(row, parts.items(), strict=False):
        if view.is_seismic or name == "Input":
            panels.grey(panel, data, view.time, across, 1)
        panel.set_title(f"{name} ({note})" if note and name == "Input" else name)
        if view.mark is not None:
            panel.plot(across.values(), view.mark, panels.COLOURS[1], scalex=False, scaley=False)
    if view.is_seismic:
        similarity = local_similarity(parts["Output"], parts["Removed"])
        image = panels.image(row[3], similarity, view.time, across, (0, 1), "magma_r")
        figure.colorbar(image, aspect=50)
        row[3].set_title("Likeness of output and removed")
    else:
        _draw_attribute(figure, row[1:], view, across, parts["Input"])
    for panel in row[1:]:
        panel.set_ylabel("")
    # Traces count alike, or the spectra would be those of the few next to the source.
    levels = np.linalg.norm(parts["Input"], axis=1, keepdims=True) + TINY
    curves = {name: parts[name] / levels for name in (parts if view.is_seismic else ["Input"])}
    panels.spectra(figure.add_subplot(grid[1, :]), curves, view.time.d)


def _draw_attribute(
    figure: Figure, row: list[Axes], view: View, across: Axis, section: Array
) -> None:
    """Draw the attribute alone, and over the section, where its low values are clear."""
    alone, overlaid = row
    limits = (0, clip_of(view.after, 99.5))
    image = panels.image(alone, view.after, view.time, across, limits, "Reds")
    panels.grey(overlaid, section, view.time, across, 1)
    overlay = panels.image(overlaid, view.after, view.time, across, limits, "Reds")
    overlay.set_alpha(np.square(np.clip(view.after.T / limits[1], 0, 1)))
    overlaid.set_title("Output over the input")
    figure.colorbar(image, ax=overlaid, aspect=50, label="Attribute")
