"""The figures of the chapter on the defaults."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from drawing import Claim, Findings, beats, draw, lettered, seismic_panels, snr_of
from earth import gain_of
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from grid import Grid
from noises import rms
from scores import by_quarter, correlation, roc_area, snr


def _side_by_side(
    figure: Figure, names: Sequence[str], grids: Sequence[Grid], caption: str
) -> Findings:
    """`grids` are the clean data, the input, and the results that `names` lists, ours last."""
    clean, noisy, *others, ours = grids
    results = dict(zip(names, grids[2:], strict=True))
    # Trailing spaces keep two equal titles apart.
    errors = {
        f"Error, {snr(clean.samples, grid.samples):.1f} dB" + " " * place: grid.minus(clean)
        for place, grid in enumerate(grids[2:])
    }
    shown = {"Input": noisy, **results, "Clean": clean, **errors}
    seismic_panels(figure, shown, 2, 6, clip=0.8 * clip_of(clean.samples))
    best = max(others, key=lambda grid: snr(clean.samples, grid.samples))
    return Findings(
        f"{caption} Below each result is its difference from the clean model, on the same clip.",
        snr_of(clean, {"input": noisy, **results}),
        [beats(f"{names[-1]} beats the best of the others.", clean, ours, best)],
    )


def fig1(figure: Figure, *grids: Grid) -> Findings:
    caption = "Faulted beds that dip, under chaotic and random noise."
    return _side_by_side(figure, ["Paper", "f-x decon", "f-x MSSA", "sfslssa"], grids, caption)


def fig2(figure: Figure, *grids: Grid) -> Findings:
    caption = f"Aliased ground roll on {grids[0].sampling}."
    return _side_by_side(figure, ["Fixed cone", "Low-cut", "f-k fan", "sfftx"], grids, caption)


def fig3(figure: Figure, *grids: Grid) -> Findings:
    caption = f"Well-sampled ground roll on {grids[0].sampling}, and sfsvdfd with steer=y."
    return _side_by_side(figure, ["Paper", "Low-cut", "f-k fan", "Steered SVD"], grids, caption)


def fig4(figure: Figure, *grids: Grid) -> Findings:
    caption = "Beds that dip steeply."
    return _side_by_side(figure, ["Paper", "sfeigfilt"], grids, caption)


def _fault_panels(figure: Figure, caption: str, faults: Grid, cube: Grid, *found: Grid) -> Findings:
    names = ["Paper", "Semblance", "sfeigmag"]
    drawn = lettered(figure, ["Input", *names] * 2, 2, 5.4, False)
    for row, (axis, value) in enumerate(((3, 24), (1, 0.4))):
        data, *results = (grid.at(axis, value) for grid in (cube, *found))
        panels.grey(drawn[4 * row], data.samples, data.axes[0], data.axes[1], clip_of(data.samples))
        for panel, result in zip(drawn[4 * row + 1 :], results, strict=False):
            limits = (float(result.samples.min()), clip_of(result.samples, 99.5))
            panels.image(panel, result.samples, result.axes[0], result.axes[1], limits, "gray_r")
            panel.set(ylabel="", yticklabels=[])
    *others, ours = areas = [roc_area(grid.samples, faults.samples) for grid in found]
    evidence = f"ROC area {ours:.3f} against {max(others):.3f}"
    return Findings(
        f"{caption} Above is a line, and below a time slice. Each panel has its own scale.",
        {f"Area under the ROC curve, {n}": f"{a:.3f}" for n, a in zip(names, areas, strict=True)},
        [Claim("sfeigmag finds faults better than the others.", ours > max(others), evidence)],
    )


def fig5(figure: Figure, *grids: Grid) -> Findings:
    caption = "A fault in a folded cube, under random noise."
    return _fault_panels(figure, caption, *grids)


def fig6(figure: Figure, truth: Grid, *grids: Grid) -> Findings:
    results = dict(zip(["Input", "Paper", "Best Wiener", "sflpdecon"], grids, strict=True))
    shown = {
        name: grid.holding(grid.samples / rms(grid.samples)).between(1, 0.2, 1).between(2, 1, 8)
        for name, grid in {**results, "Reflectivity": truth}.items()
    }
    seismic_panels(figure, shown, height=4.2, wiggle=True, clip=8)
    scores = {name: correlation(truth.samples, grid.samples) for name, grid in results.items()}
    *others, ours = scores.values()
    return Findings(
        "Sparse reflectivity under a mixed-phase wavelet, each panel at unit RMS.",
        {
            f"Correlation with the reflectivity, {name}": f"{score:.3f}"
            for name, score in scores.items()
        },
        [
            Claim(
                "sflpdecon beats the best of the others.",
                ours > max(others),
                f"correlation {ours:.3f} against {max(others):.3f}",
            )
        ],
    )


def fig7(figure: Figure, *grids: Grid) -> Findings:
    caption = (
        f"Ground roll inside the reflections' band, on {grids[0].sampling}, with first "
        "breaks and statics. The low-cut and the fan act only inside their best cone."
    )
    return _side_by_side(figure, ["Fixed cone", "Low-cut", "f-k fan", "sfftx"], grids, caption)


def fig8(figure: Figure, *grids: Grid) -> Findings:
    return _fault_panels(figure, "Faults that migration has smeared over several traces.", *grids)


def fig9(figure: Figure, *grids: Grid) -> Findings:
    caption = (
        "A raw land shot under ground roll, hum, noisy channels and random noise, with a gain. "
        "The conventional flow is a notch, trace editing, an f-k fan and f-x deconvolution."
    )
    gained = [grid.holding(grid.samples * gain_of(grids[0].samples)) for grid in grids]
    return _side_by_side(figure, ["Papers", "Conventional", "The default chain"], gained, caption)


def fig10(figure: Figure, truth: Grid, *grids: Grid) -> Findings:
    names = ["Input", "Paper", "Wiener in gates", "sflpdecon"]
    results = dict(zip(names, grids, strict=True))
    shown = {name: grid.holding(grid.samples / rms(grid.samples)) for name, grid in results.items()}
    seismic_panels(figure, shown, height=6, clip=3)
    scores = {name: by_quarter(truth.samples, grid.samples) for name, grid in results.items()}
    *others, ours = (each.mean() for each in scores.values())
    return Findings(
        "A stack under absorption, whose wavelet grows longer with time. The Wiener filters are "
        "tuned "
        "gate by gate on the true reflectivity.",
        {
            f"Correlation in each quarter, {name}": ", ".join(f"{value:.2f}" for value in each)
            for name, each in scores.items()
        },
        [
            Claim(
                "sflpdecon beats the best of the others.",
                ours > max(others),
                f"mean correlation {ours:.3f} against {max(others):.3f}",
            )
        ],
    )


def fig11(figure: Figure, *grids: Grid) -> Findings:
    caption = (
        f"Guided waves and ground roll on {grids[0].sampling}, under ambient noise. With no "
        "parameters, sfftx leaves the guided waves."
    )
    names = ["sfftx", "Low-cut", "f-k fan", "sfftx guided=y"]
    return _side_by_side(figure, names, grids, caption)


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4, fig5, fig6, fig7, fig8, fig9, fig10, fig11)
