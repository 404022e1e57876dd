"""The figures of Rekapalli et al. (2014)."""

import numpy as np
from matplotlib.figure import Figure

from drawing import Claim, Findings, beats, draw, lettered, seismic_panels, snr_of
from eigenseis.qc import panels
from eigenseis.qc.display import clip_of
from grid import Grid
from scores import band_change, between_events, continuity


def _quieter(text: str, clean: Grid, ours: Grid, other: Grid) -> Claim:
    first, second = (between_events(clean.samples, grid.samples) for grid in (ours, other))
    return Claim(
        text, first < second, f"{first:.1f} dB against {second:.1f} dB between reflections"
    )


def fig1(
    figure: Figure, clean: Grid, noisy: Grid, ssa: Grid, boxcar: Grid, tuned: Grid, *ringing: Grid
) -> Findings:
    shown = {"Pure": clean, "Noisy": noisy, "SSA, 30-140 Hz": ssa, "Fourier, 30-140 Hz": boxcar}
    for panel, grid in zip(lettered(figure, list(shown), 1, 4.2), shown.values(), strict=True):
        times, trace = grid.axes[0].values(), grid.samples.ravel()
        panel.plot(trace, times, lw=0.6)
        panel.fill_betweenx(times, np.maximum(trace, 0), color="k", lw=0)
        panel.set(xlim=(-1.2, 1.2), ylim=(times[-1], 0), xlabel="Amplitude", ylabel="Time (s)")
        panel.label_outer()
    return Findings(
        "Five Ricker wavelets, the same with 30 % correlated noise, and that trace after SSA with "
        "a window of 280 samples and after a boxcar Fourier filter of the same band.",
        snr_of(clean, {"noisy": noisy, "SSA": ssa, "boxcar": boxcar, "best Fourier filter": tuned}),
        [
            beats("SSA recovers a trace better than Fourier filtering does.", clean, ssa, tuned),
            _quieter("SSA leaves fewer false events than a boxcar filter.", clean, ssa, boxcar),
            _quieter(
                "On a trace with no noise, SSA rings less than a boxcar filter.", clean, *ringing
            ),
        ],
    )


def fig2(
    figure: Figure, clean: Grid, raw: Grid, fourier: Grid, mssa: Grid, ssa: Grid, by_index: Grid
) -> Findings:
    shown = {"Raw": raw, "Fourier": fourier, "f-x MSSA": mssa, "SSA": ssa}
    seismic_panels(figure, shown, 2, 7, wiggle=True, clip=clip_of(clean.samples))
    return Findings(
        "A 60-channel shot over faulted coal seams, at 0.25 ms and after moveout, with ground roll "
        "and correlated noise. SSA keeps the triplets from 30 to 140 Hz of a 280-sample window.",
        snr_of(clean, {**shown, "SSA, triplets 5 to 17": by_index}),
        [
            beats("Triplets 5 to 17 are the band from 30 to 140 Hz.", clean, by_index, ssa, -1),
            beats("SSA cleans a shot better than Fourier filtering does.", clean, ssa, fourier),
            _quieter("SSA leaves fewer artefacts than f-x MSSA.", clean, ssa, mssa),
        ],
    )


def fig3(figure: Figure, clean: Grid, raw: Grid, fourier: Grid, ssa: Grid) -> Findings:
    figure.set_figheight(3.2)
    panel = figure.add_subplot()
    curves = {"Raw": raw, "SSA": ssa, "Fourier": fourier, "Clean": clean}
    panels.spectra(panel, {name: grid.samples for name, grid in curves.items()}, raw.dt)
    panel.axvspan(30, 140, color="0.93", zorder=0)
    panel.set_xlim(0, 400)
    below, inside, above = (
        band_change(raw.samples, ssa.samples, raw.dt, *band)
        for band in ((0, 20), (50, 120), (200, 2000))
    )
    changes = (
        f"{below:.1f} dB below 20 Hz, {inside:.1f} dB from 50 to 120, {above:.1f} dB above 200"
    )
    return Findings(
        "Mean power spectra of the shot in figure 2. The band asked of SSA is shaded.",
        {"Change in power by SSA": changes},
        [
            Claim(
                "Grouping eigentriplets acts as a band-pass filter.",
                max(below, above) < inside - 10,
                changes,
            )
        ],
    )


def fig4(figure: Figure, clean: Grid, raw: Grid, ssa: Grid, fourier: Grid) -> Findings:
    seismic_panels(figure, {"Raw stack": raw, "SSA": ssa, "Removed": raw.minus(ssa)}, 3, 7.5)
    before, after = continuity(raw.samples), continuity(ssa.samples)
    return Findings(
        "The stack that the paper's abstract describes: seven coal seams and two normal faults, "
        "before and after SSA from 30 to 140 Hz.",
        snr_of(clean, {"raw": raw, "SSA": ssa, "best Fourier filter": fourier}),
        [
            Claim(
                "The seams and their faults are easier to trace after SSA.",
                after > before,
                f"correlation of neighbouring traces {after:.2f}, from {before:.2f}",
            )
        ],
    )


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4)
