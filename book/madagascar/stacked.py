"""The figures of the chapter that runs on Madagascar."""

import numpy as np
from matplotlib.figure import Figure

import land
from drawing import Claim, Findings, attribute, beats, draw, lettered, seismic_panels, snr_of
from grid import Grid


def fig1(figure: Figure, raw: Grid, filtered: Grid) -> Findings:
    times, velocities = (axis.values() for axis in raw.axes[:2])
    true = np.abs(velocities[:, None] - land.velocity(times)).argmin(axis=0)
    drawn, peaks = lettered(figure, ["Raw", "After sfftx and sfslssa"], 1, 4.4), []
    for panel, scan in zip(drawn, (raw, filtered), strict=True):
        attribute(figure, panel, scan, "Semblance", "magma_r")
        panel.plot(land.velocity(times), times, "c", lw=0.7, scalex=False, scaley=False)
        panel.label_outer()
        peaks.append(np.quantile(scan.samples[true, np.arange(len(times))], 0.8))
    evidence = f"semblance on the reflections {peaks[1]:.2f} against {peaks[0]:.2f}"
    return Findings(
        "Velocity scans by sfvscan, each on its own scale, with the true velocity as a line.",
        claims=[Claim("The filters raise the semblance.", peaks[1] > peaks[0], evidence)],
    )


def fig2(figure: Figure, model: Grid, raw: Grid, filtered: Grid) -> Findings:
    stacks = {"No noise": model, "Raw": raw, "After sfftx and sfslssa": filtered}
    seismic_panels(figure, stacks, height=4.4)
    return Findings(
        "Stacks by sfnmo and sfstack, with one velocity and on one clip.",
        snr_of(model, {"raw": raw, "filtered": filtered}),
        [beats("The filters improve the stack.", model, filtered, raw, 3)],
    )


if __name__ == "__main__":
    draw(fig1, fig2)
