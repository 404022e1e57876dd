"""The figures of Lima and Porsani (2015)."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

import land
from drawing import (
    Claim,
    Findings,
    amplitude_spectra,
    band_changes,
    beats,
    draw,
    flow_chart,
    lettered,
    seismic_panels,
    snr_of,
)
from eigenseis.qc.pictures import panels
from grid import Grid
from noises import rms
from scores import bandwidth, continuity, correlation

#: The detail of figure 8, in metres and seconds.
_ACROSS, _DOWN = (1850, 2350), (0.75, 1.5)


def fig1(figure: Figure) -> Findings:
    boxes = {
        "Shot gathers": (0.5, 0),
        "SVD filter in frequency": (1, 1),
        "Sort to midpoints": (0, 2),
        "Sort the filtered shots": (1, 2),
        "Velocity analysis": (0, 3),
        "New velocity analysis": (1, 3),
        "Moveout and stack:\nfigure 5": (0, 4.1),
        "Moveout and stack:\nfigure 6": (1, 4.1),
        "Lp deconvolution:\nfigure 7": (1, 5.4),
    }
    flow_chart(figure, boxes, [(0, 1), (0, 2), (1, 3), (2, 4), (3, 5), (4, 6), (5, 7), (7, 8)])
    return Findings("The line is processed twice: as recorded, and after the SVD filter.")


def _both_bands(raw: Grid, out: Grid, printed: Grid) -> dict[str, Grid]:
    return {
        "Raw": raw,
        f"Filtered, {out.band}": out,
        f"Residue, {out.band}": raw.minus(out),
        f"Filtered, {printed.band}": printed,
        f"Residue, {printed.band}": raw.minus(printed),
    }


def fig2(figure: Figure, clean: Grid, raw: Grid, out: Grid, printed: Grid) -> Findings:
    shown = list(_both_bands(raw, out, printed).items())
    seismic_panels(
        figure, dict([*shown[:3], ("Clean", clean), *shown[3:]]), 2, 7, clip=4 * rms(clean.samples)
    )
    kept = float(np.vdot(printed.samples, clean.samples) / np.vdot(clean.samples, clean.samples))
    return Findings(
        f"One shot of {raw.sampling}, filtered above in the band of the ground roll, and below in "
        "the band that the paper prints.",
        snr_of(clean, {"raw": raw, out.band: out, printed.band: printed}),
        [
            Claim(
                f"In the band from {printed.band}, the residue is essentially the ground roll.",
                kept > 0.9,
                f"{kept:.0%} of the reflections' amplitude is left",
            ),
            beats("In the band of the ground roll, the filter removes it.", clean, out, raw, 10),
        ],
    )


def fig3(figure: Figure, clean: Grid, raw: Grid, out: Grid, printed: Grid) -> Findings:
    amplitude_spectra(figure, dict(list(_both_bands(raw, out, printed).items())[:3]), 90)
    hertz, power = panels.mean_spectrum(printed.samples, raw.dt)
    peak = panels.mean_spectrum(raw.samples, raw.dt)[1].max()
    figure.axes[1].plot(hertz, np.sqrt(power / peak), "--", label=printed.band)
    figure.axes[1].legend()
    (low, high), changes = band_changes(raw, out, ((0, 18), (22, 125)))
    return Findings(
        "Amplitude spectra of the shot in figure 2.",
        {"Change in power": changes},
        [
            Claim(
                "The filter acts on the ground roll's band and spares the rest.",
                low < -10 < -1 < high,
                changes,
            )
        ],
    )


def _scored(scan: Grid, picks: Grid) -> tuple[float, float]:
    """The mean semblance on the true reflections, and the picks' RMS error there."""
    times = land.horizons(picks.axes[1].values())
    places, samples = np.arange(times.shape[1]), np.round(times / scan.dt).astype(int)
    true = land.velocity(times)
    nearest = np.abs(true[..., None] - scan.axes[1].values()).argmin(axis=-1)
    return float(scan.samples[places, nearest, samples].mean()), rms(
        picks.samples[places, samples] - true
    )


def fig4(figure: Figure, raw: Grid, raw_picks: Grid, out: Grid, out_picks: Grid) -> Findings:
    drawn = lettered(figure, ["Raw", "Filtered"], 1, 4.6)
    for panel, scans, picks in zip(drawn, (raw, out), (raw_picks, out_picks), strict=True):
        scan, times = scans.at(3, 1250), scans.axes[0].values()
        shown = panels.image(panel, scan.samples, scan.axes[0], scan.axes[1], (0, 1), "magma_r")
        panel.plot(land.velocity(times), times, "--", lw=0.7, label="True")
        panel.plot(picks.at(2, 1250).samples, times, color=panels.COLOURS[2], label="Picked")
        panel.label_outer()
    drawn[0].legend()
    figure.colorbar(shown, label="Semblance", aspect=30)
    before, after = _scored(raw, raw_picks), _scored(out, out_picks)
    coherence = f"{after[0]:.2f}, from {before[0]:.2f}"
    return Findings(
        "Velocity spectra at mid-line, with the automatic picks that the stacks use.",
        {"RMS error of the picks": f"{after[1]:.0f} m/s, from {before[1]:.0f} m/s"},
        [
            Claim(
                "Velocity analysis is easier after the filter.",
                after[0] > before[0],
                f"semblance of the reflections {coherence}",
            )
        ],
    )


def _stack(figure: Figure, title: str, stack: Grid, clip: float) -> None:
    panel = seismic_panels(figure, {title: stack}, height=4.2, clip=clip)[0]
    size = np.diff(_ACROSS)[0], np.diff(_DOWN)[0]
    panel.add_patch(Rectangle((_ACROSS[0], _DOWN[0]), *size, fill=False, color=panels.COLOURS[1]))


def fig5(figure: Figure, clean: Grid, raw: Grid) -> Findings:
    _stack(figure, "Raw stack", raw, 4 * rms(clean.samples))
    return Findings(
        f"{len(land.SHOTS)} shots of {len(land.OFFSETS)} channels, sorted, analysed, moved out and "
        "stacked as recorded. The box is the detail of figure 8.",
        snr_of(clean, {"raw stack": raw}),
    )


def fig6(figure: Figure, clean: Grid, raw: Grid, out: Grid) -> Findings:
    _stack(figure, "Stack after the SVD filter", out, 4 * rms(clean.samples))
    before, after = continuity(raw.samples), continuity(out.samples)
    return Findings(
        "The stack of the filtered shots, on the clip of figure 5.",
        snr_of(clean, {"raw stack": raw, "filtered stack": out}),
        [
            beats("The filter raises the SNR of the stack.", clean, out, raw),
            Claim(
                "Its reflections are more continuous.",
                after > before,
                f"correlation of neighbouring traces {after:.2f}, from {before:.2f}",
            ),
        ],
    )


def _likeness(reflectivity: Grid, grids: dict[str, Grid]) -> dict[str, str]:
    scores = {name: correlation(reflectivity.samples, grid.samples) for name, grid in grids.items()}
    return {
        f"Correlation with the reflectivity, {name}": f"{score:.2f}"
        for name, score in scores.items()
    }


def fig7(
    figure: Figure, reflectivity: Grid, stack: Grid, lp: Grid, longer: Grid, wiener: Grid
) -> Findings:
    _stack(figure, "Stack after the SVD filter and Lp deconvolution", lp, 4 * rms(lp.samples))
    before, after = (bandwidth(grid.samples, grid.dt) for grid in (stack, lp))
    ours, theirs = (correlation(reflectivity.samples, grid.samples) for grid in (lp, wiener))
    rival = f"best Wiener-Levinson ({wiener.keys['tuned']})"
    return Findings(
        "Figure 6 deconvolved with the paper's settings, and clipped for its own RMS.",
        _likeness(
            reflectivity,
            {"input": stack, "Lp": lp, f"Lp with nf={longer.keys['nf']}": longer, rival: wiener},
        ),
        [
            Claim(
                "Lp deconvolution compresses the wavelet.",
                after > before,
                f"bandwidth {after:.0f} Hz, from {before:.0f} Hz",
            ),
            Claim(
                "It suits a mixed-phase wavelet better than Wiener-Levinson does.",
                ours > theirs,
                f"correlation with the reflectivity {ours:.2f} against {theirs:.2f}",
            ),
        ],
    )


def fig8(figure: Figure, reflectivity: Grid, raw: Grid, out: Grid, lp: Grid) -> Findings:
    matched = lp.holding(lp.samples * rms(out.samples) / rms(lp.samples))
    shown = {"Raw": raw, "SVD filter": out, "SVD filter and Lp": matched}
    detail = {name: grid.between(1, *_DOWN).between(2, *_ACROSS) for name, grid in shown.items()}
    seismic_panels(figure, detail, height=4.4, wiggle=True, clip=3.5 * rms(out.samples))
    return Findings(
        "The fault in the three stacks, on one clip; (c) is scaled to the RMS of (b).",
        _likeness(reflectivity, shown),
    )


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4, fig5, fig6, fig7, fig8)
