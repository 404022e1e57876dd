"""The figures of Martins, Porsani and Silva."""

from collections.abc import Callable

import numpy as np
from matplotlib.figure import Figure

from drawing import Claim, Findings, attribute, beats, draw, lettered, seismic_panels, snr_of
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from grid import Grid
from scores import roc_area

View = Callable[[Grid], Grid]
#: Where the cube is cut, in metres and in seconds.
_LINE, _CROSSLINE, _SHALLOW, _DEEP = 500, 1250, 1.5, 2.5


def fig1(figure: Figure) -> Findings:
    figure.supxlabel("")
    plan, matrix = lettered(figure, ["The cross, from above", "Its data matrix"], 1, 3.4, False)
    cross = np.array([(3, 4), (4, 4), (5, 4), (4, 3), (4, 5)])
    colours = [panels.COLOURS[1 if number == 1 else 2] for number in range(5)]
    plan.scatter(np.tile(range(1, 8), 7), np.repeat(range(1, 8), 7), s=12, color="0.7")
    plan.plot((3, 5, np.nan, 4, 4), (4, 4, np.nan, 3, 5), zorder=1)
    plan.scatter(cross[:, 0], cross[:, 1], s=170, color=colours)
    plan.set(aspect=1, xlabel="Trace", ylabel="Line")
    times = np.linspace(0, 0.4, 300)
    for number, (place, colour) in enumerate(zip(cross, colours, strict=True), 1):
        plan.text(place[0], place[1], str(number), color="w", ha="center", va="center")
        phase = (np.pi * 20 * (times[:, None] - [0.1, 0.27] - 0.004 * place[0])) ** 2
        matrix.plot(
            number + ((1 - 2 * phase) * np.exp(-phase)) @ [0.45, -0.35], times, color=colour
        )
    matrix.set(ylim=(0.4, 0), xlabel="Trace of the cross", ylabel="Time (s)")
    return Findings(
        "The operator. A trace (orange) and its four neighbours form a matrix, and the trace is "
        "rebuilt from that matrix's first eigenimages. Then the cross moves on."
    )


def _compare(figure: Figure, view: View, cubes: tuple[Grid, ...], caption: str) -> Findings:
    clean, noisy, svd, fx = map(view, cubes)
    shown = {"Noisy": noisy, "SVD, first eigenimage": svd, "f-x deconvolution": fx}
    removed = {
        "Clean": clean,
        "Removed by SVD": noisy.minus(svd),
        "Removed by f-x": noisy.minus(fx),
    }
    seismic_panels(figure, shown | removed, 2, 7.5 if clean.axes[0].unit == "s" else 5.2)
    return Findings(caption, snr_of(clean, shown))


def fig2(figure: Figure, *cubes: Grid) -> Findings:
    caption = f"The line at y = {_LINE} m, through a salt dome and both faults."
    clean, noisy, svd, fx = cubes
    here = _compare(figure, lambda cube: cube.at(3, _LINE), cubes, caption)
    return here._replace(
        measures={
            **here.measures,
            **snr_of(clean, {"whole cube, SVD": svd, "whole cube, f-x": fx}),
        },
        claims=[
            beats(
                "The first eigenimage of the cross attenuates random noise.", clean, svd, noisy, 3
            ),
            beats("It does so at least as well as f-x deconvolution.", clean, svd, fx, -0.5),
        ],
    )


def fig3(figure: Figure, *cubes: Grid) -> Findings:
    caption = (
        f"The crossline at x = {_CROSSLINE} m, through the mini-basin and the flank of a dome."
    )
    return _compare(figure, lambda cube: cube.at(2, _CROSSLINE), cubes, caption)


def fig4(figure: Figure, *cubes: Grid) -> Findings:
    caption = f"The time slice at {_SHALLOW} s. The central rings are the mini-basin."
    return _compare(figure, lambda cube: cube.at(1, _SHALLOW), cubes, caption)


def fig5(figure: Figure, *cubes: Grid) -> Findings:
    caption = f"The time slice at {_DEEP} s, which cuts both salt domes."
    return _compare(figure, lambda cube: cube.at(1, _DEEP), cubes, caption)


def fig6(figure: Figure, sigma: Grid, faults: Grid) -> Findings:
    drawn = lettered(figure, [f"Singular value {number}" for number in range(1, 6)], 2, 4.2)
    for number, panel in enumerate(drawn[:5], 1):
        attribute(figure, panel, sigma.at(1, number), "", "viridis")
        panel.label_outer()
    drawn[5].remove()
    nearest = faults.samples[..., ::25].min(axis=-1)
    areas = [roc_area(sigma.samples[..., number], nearest, 1, 1.99) for number in range(5)]
    listed = ", ".join(f"{area:.2f}" for area in areas)
    return Findings(
        "Maps of the cross's singular values in the clean cube. Each is of whole traces, so a "
        "leaning fault shows as a band.",
        {"Area under the ROC curve for faults, value by value": listed},
        [
            Claim(
                "The singular-value maps show the structure.",
                max(areas) > 0.8,
                f"ROC area up to {max(areas):.2f}",
            )
        ],
    )


def _magnitudes(figure: Figure, view: View, cubes: tuple[Grid, ...], height: float) -> None:
    data, *magnitudes = map(view, cubes)
    drawn = lettered(figure, ["Amplitude", "Eigenimages 1 to 5", "Eigenimages 2 to 5"], 1, height)
    panels.grey(drawn[0], data.samples, data.axes[0], data.axes[1], clip_of(data.samples))
    for panel, magnitude in zip(drawn[1:], magnitudes, strict=True):
        attribute(figure, panel, magnitude, "")
        panel.label_outer()


def fig7(figure: Figure, clean: Grid, first: Grid, second: Grid, faults: Grid) -> Findings:
    _magnitudes(figure, lambda cube: cube.at(1, _SHALLOW), (clean, first, second), 2.7)
    areas = [roc_area(grid.samples, faults.samples) for grid in (first, second)]
    texts = (
        "The magnitude, summed from the first eigenimage, shows faults.",
        "Summed from the second eigenimage, it shows faults.",
    )
    return Findings(
        f"The clean time slice at {_SHALLOW} s, and the magnitude of its eigenimages. Summed "
        "from the "
        "first it is only energy; from the second it marks the faults and the salt's edge.",
        {"Area under the ROC curve for faults, whole cube": f"{areas[0]:.2f} and {areas[1]:.2f}"},
        [
            Claim(text, area > 0.8, f"area under the ROC curve {area:.2f}; chance is 0.5")
            for text, area in zip(texts, areas, strict=True)
        ],
    )


def fig8(figure: Figure, clean: Grid, first: Grid, second: Grid, faults: Grid) -> Findings:
    _magnitudes(figure, lambda cube: cube.at(3, _LINE), (clean, first, second), 4.6)
    areas = [
        roc_area(grid.at(3, _LINE).samples, faults.at(3, _LINE).samples) for grid in (first, second)
    ]
    return Findings(
        f"The same for the line at y = {_LINE} m.",
        {"Area under the ROC curve for faults, this line": f"{areas[0]:.2f} and {areas[1]:.2f}"},
    )


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4, fig5, fig6, fig7, fig8)
