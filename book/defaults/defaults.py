"""The figures of the last chapter."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from drawing import Claim, Findings, attribute, beats, draw, lettered, seismic_panels, snr_of
from eigenseis.qc import panels
from eigenseis.qc.display import clip_of
from grid import Grid
from noises import rms
from scores import correlation, roc_area, snr


def _side_by_side(
    figure: Figure, names: Sequence[str], grids: Sequence[Grid], caption: str
) -> Findings:
    """`grids` are the clean data, the input, and the results that `names` lists, ours last."""
    clean, noisy, *others, ours = grids
    results = dict(zip(names, grids[2:], strict=True))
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
    caption = "Faulted beds that dip one sample a trace, under chaotic and random noise."
    return _side_by_side(figure, ["Paper", "f-x decon", "f-x MSSA", "sfslssa"], grids, caption)


def fig2(figure: Figure, *grids: Grid) -> Findings:
    caption = "Aliased ground roll: 96 traces at 25 m."
    return _side_by_side(figure, ["Fixed cone", "Low-cut", "f-k fan", "sfftx"], grids, caption)


def fig3(figure: Figure, *grids: Grid) -> Findings:
    caption = "Well-sampled ground roll, 96 traces at 10 m, and sfsvdfd with steer=y."
    return _side_by_side(figure, ["Paper", "Low-cut", "f-k fan", "Steered SVD"], grids, caption)


def fig4(figure: Figure, *grids: Grid) -> Findings:
    caption = "Beds that dip two samples a trace."
    return _side_by_side(figure, ["Paper", "sfeigfilt"], grids, caption)


def fig5(figure: Figure, faults: Grid, cube: Grid, paper: Grid, ours: Grid) -> Findings:
    drawn = lettered(figure, ["Input", "Paper, from eigenimage 2", "sfeigmag"] * 2, 2, 5.6, False)
    for row, (axis, value) in enumerate(((3, 24), (1, 0.4))):
        data, *results = (grid.at(axis, value) for grid in (cube, paper, ours))
        panels.grey(drawn[3 * row], data.samples, data.axes[0], data.axes[1], clip_of(data.samples))
        for panel, result in zip(drawn[3 * row + 1 :], results, strict=False):
            attribute(figure, panel, result, "")
            panel.set(ylabel="", yticklabels=[])
    before, after = (roc_area(grid.samples, faults.samples) for grid in (paper, ours))
    areas = f"{after:.3f} against {before:.3f}"
    return Findings(
        "A fault in a folded cube with noise at half the signal's RMS: a line, and a time slice.",
        {"Area under the ROC curve, sfeigmag and the paper": areas},
        [
            Claim(
                "sfeigmag finds the fault better than the paper's form.",
                after > before,
                f"ROC area {areas}",
            )
        ],
    )


def fig6(figure: Figure, truth: Grid, *grids: Grid) -> Findings:
    results = dict(zip(["Input", "Paper, nf=1", "Best Wiener", "sflpdecon"], grids, strict=True))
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


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4, fig5, fig6)
