"""The figures of Rekapalli et al. (2014)."""

import numpy as np
from matplotlib.figure import Figure

from drawing import Claim, Findings, band_changes, beats, draw, lettered, seismic_panels, snr_of
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from grid import Grid
from scores import between_events, continuity


def _quieter(text: str, clean: Grid, ours: Grid, other: Grid) -> Claim:
    first, second = (between_events(clean.samples, grid.samples) for grid in (ours, other))
    return Claim(
        text, first < second, f"{first:.1f} dB against {second:.1f} dB between reflections"
    )


def fig1(
    figure: Figure, clean: Grid, noisy: Grid, ssa: Grid, boxcar: Grid, tuned: Grid, *ringing: Grid
) -> Findings:
    shown = {"Pure": clean, "Noisy": noisy, "SSA": ssa, "Boxcar": boxcar}
    for panel, grid in zip(lettered(figure, list(shown), 1, 4.2), shown.values(), strict=True):
        times, trace = grid.axes[0].values(), grid.samples.ravel()
        panel.plot(trace, times, lw=0.6)
        panel.fill_betweenx(times, np.maximum(trace, 0), color="k", lw=0)
        panel.set(xlim=(-1.2, 1.2), ylim=(times[-1], 0), xlabel="Amplitude", ylabel="Time (s)")
        panel.label_outer()
    return Findings(
        "Ricker wavelets, the same with correlated noise, and that trace after SSA with a window "
        f"of {ssa.keys['window']} samples and after a boxcar Fourier filter. Both keep {ssa.band}.",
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
    group = f"{by_index.keys['first']} to {by_index.keys['last']}"
    return Findings(
        f"A shot of {raw.sampling} over faulted coal seams, after moveout, with ground roll and "
        f"correlated noise. SSA keeps the triplets from {ssa.band}.",
        snr_of(clean, {**shown, f"SSA, triplets {group}": by_index}),
        [
            beats(f"Triplets {group} are the band from {ssa.band}.", clean, by_index, ssa, -1),
            beats("SSA cleans a shot better than Fourier filtering does.", clean, ssa, fourier),
            _quieter("SSA leaves fewer artefacts than f-x MSSA.", clean, ssa, mssa),
        ],
    )


def fig3(figure: Figure, clean: Grid, raw: Grid, fourier: Grid, ssa: Grid) -> Findings:
    figure.set_figheight(3.2)
    panel = figure.add_subplot()
    curves = {"Raw": raw, "SSA": ssa, "Fourier": fourier, "Clean": clean}
    panels.spectra(panel, {name: grid.samples for name, grid in curves.items()}, raw.dt)
    panel.axvspan(float(ssa.keys["flo"]), float(ssa.keys["fhi"]), color="0.93", zorder=0)
    panel.set_xlim(0, 400)
    bands = (0, 20), (50, 120), (200, 2000)
    (below, inside, above), changes = band_changes(raw, ssa, bands)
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
        "The stack that the paper's abstract describes: coal seams cut by normal faults, "
        f"before and after SSA from {ssa.band}.",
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
