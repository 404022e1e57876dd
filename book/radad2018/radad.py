"""The figures of Radad (2018)."""

import itertools

import numpy as np
from matplotlib.figure import Figure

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
from eigenseis.dsp.windows import smooth
from eigenseis.methods.ftx.sections import gini
from eigenseis.qc.pictures import panels
from eigenseis.qc.pictures.display import clip_of
from grid import Grid
from noises import rms
from scores import snr


def _three(before: Grid, after: Grid) -> dict[str, Grid]:
    return {"Input": before, "Filtered": after, "Difference": before.minus(after)}


def _changes(before: Grid, after: Grid, top: float) -> dict[str, str]:
    return {"Change in power": band_changes(before, after, ((0, top), (round(1.3 * top), 60)))[1]}


def fig1(figure: Figure, clean: Grid, record: Grid) -> Findings:
    shot, spectrum = lettered(figure, ["Shot", "Mean spectrum"], 1, 4.2, share=False)
    panels.wiggles(shot, record.samples, record.axes[0], record.axes[1], 5 * rms(clean.samples))
    offsets = record.axes[1].values()
    shot.plot(offsets, np.outer(offsets, (1 / 900, 1 / 430)), color=panels.COLOURS[1])
    hertz, power = panels.mean_spectrum(record.samples, record.dt)
    spectrum.plot(hertz, np.sqrt(power / power.max()))
    spectrum.axvspan(4, 18, color=panels.COLOURS[1], alpha=0.15, lw=0)
    spectrum.set(xlim=(0, 100), ylim=(0, 1.05), xlabel="Frequency (Hz)", ylabel="Mean amplitude")
    return Findings(
        f"A shot of {record.sampling}. The ground roll's cone and its band are marked in orange.",
        snr_of(clean, {"shot": record}),
    )


def fig2(
    figure: Figure, clean: Grid, trace: Grid, before: Grid, after: Grid, out: Grid
) -> Findings:
    drawn = lettered(figure, ["Trace", "Its map", "Map after the mute", "Result"], 1, 3.8, False)
    times, reach = trace.axes[0].values(), 1.05 * np.abs(trace.samples).max()
    for panel, grid in ((drawn[0], trace), (drawn[3], out)):
        panel.plot(grid.samples, times, lw=0.6)
        panel.set(xlim=(-reach, reach), ylim=(times[-1], 0), xlabel="Amplitude", ylabel="Time (s)")
    limits = (0, 0.5 * float(np.abs(before.samples).max()))
    for panel, grid in ((drawn[1], before), (drawn[2], after)):
        panels.image(
            panel, np.abs(grid.samples[:, 0]), grid.axes[0], grid.axes[2], limits, "magma_r"
        )
    for panel in drawn[1:]:
        panel.set(ylabel="", yticklabels=[])
    return Findings(
        "One trace in time and frequency, before and after the mute, on one colour scale.",
        snr_of(clean, {"trace": trace, "result": out}),
    )


def fig3(figure: Figure, record: Grid, back: Grid) -> Findings:
    steps = [
        "Shot gather: time and offset",
        "Fourier transform of each trace",
        "For each frequency: a Gaussian window,\nof the width that makes the section sparsest",
        "Single-frequency sections",
        "Mute the ground roll in the low sections",
        "Inverse transform",
        "Filtered gather",
    ]
    boxes = {text: (0.0, row + 0.2 * ((row > 1) + (row > 2))) for row, text in enumerate(steps)}
    flow_chart(figure, boxes, list(itertools.pairwise(range(len(steps)))))
    quality = snr(record.samples, back.samples)
    return Findings(
        "The f-t-x filter.",
        {"SNR of the shot of figure 1, transformed and back": f"{quality:.0f} dB"},
        [
            Claim(
                "The transform inverts exactly.",
                quality > 100,
                f"SNR {quality:.0f} dB, in single precision",
            )
        ],
    )


def fig4(figure: Figure, clean: Grid, shot: Grid) -> Findings:
    seismic_panels(figure, {"Reflections": clean, "With ground roll and noise": shot}, height=4.6)
    return Findings(
        f"Reflections of a minimum-phase wavelet on {shot.sampling}, then with dispersive ground "
        "roll and random noise.",
        snr_of(clean, {"shot": shot}),
    )


def fig5(figure: Figure, clean: Grid, shot: Grid) -> Findings:
    amplitude_spectra(figure, {"Reflections": clean, "With ground roll and noise": shot}, 125)
    return Findings(
        "Spectra of figure 4: the ground roll overlaps the reflections' band.",
        _changes(clean, shot, 18),
    )


def fig6(figure: Figure, stack: Grid, plain: Grid, sparsest: Grid) -> Findings:
    frequencies, sizes = stack.keys["ftx_freqs"].split(","), np.abs(stack.samples)
    drawn = lettered(figure, [f"{hertz} Hz" for hertz in frequencies], 2, 6.4)
    time, offset = stack.axes[:2]
    for panel, size in zip(drawn, sizes, strict=True):
        shown = panels.image(panel, size, time, offset, (0, clip_of(size, 99.5)), "magma_r")
        figure.colorbar(shown, aspect=35)
        panel.label_outer()
    arrivals = time.values()[sizes[:4, :50].argmax(axis=2)]
    speeds = 1 / np.polyfit(offset.values()[:50], arrivals.T, 1)[0]
    listed = (
        ", ".join(f"{speed:.0f}" for speed in speeds) + f" m/s at {', '.join(frequencies[:4])} Hz"
    )
    before, after = (
        gini(np.abs(grid.samples).reshape(len(grid.samples), -1)).mean()
        for grid in (plain, sparsest)
    )
    return Findings(
        "Single-frequency sections of figure 4(b), each on its own scale. The low ones hold the "
        f"ground roll, {frequencies[-2]} Hz the reflections, and {frequencies[-1]} Hz only random "
        "noise. The windows are wider than those that the Gini index picks, which let neighbouring "
        "frequencies into the picture. The transform is periodic, so the top and bottom "
        "echo each other.",
        {"Group velocity of the ridge": listed},
        [
            Claim(
                "The sections show the ground roll slowing as frequency rises.",
                speeds[0] > speeds[1] > speeds[2],
                listed,
            ),
            Claim(
                "Choosing each width gives sparser sections than the S-transform's.",
                after > before,
                f"mean Gini index {after:.2f} against {before:.2f}",
            ),
        ],
    )


def fig7(figure: Figure, clean: Grid, shot: Grid, out: Grid, muted: Grid) -> Findings:
    seismic_panels(figure, _three(shot, out), height=4.4, clip=clip_of(clean.samples, 98.5))
    return Findings(
        f"Figure 4(b) with a mute picked on the low sections, keeping those from {out.band}.",
        snr_of(clean, {"input": shot, "muted": muted, "muted, high sections dropped": out}),
        [
            beats("Muting the sections removes dispersive ground roll.", clean, muted, shot, 10),
            beats("Dropping the high sections also cuts random noise.", clean, out, muted),
        ],
    )


def fig8(figure: Figure, clean: Grid, shot: Grid, out: Grid, muted: Grid) -> Findings:
    amplitude_spectra(figure, _three(shot, out), 125)
    (high,), words = band_changes(shot, shot.minus(muted), [(24, 250)])
    return Findings(
        "Spectra of figure 7.",
        _changes(shot, out, 18),
        [
            Claim(
                "Only the low sections need to be touched.",
                high < -30,
                f"the mute's change lies at {words}",
            )
        ],
    )


def fig9(figure: Figure, clean: Grid, record: Grid, out: Grid, low_cut: Grid) -> Findings:
    seismic_panels(
        figure, _three(record, out), height=4.6, wiggle=True, clip=5 * rms(clean.samples)
    )
    return Findings(
        f"The shot of figure 1, with its cone muted up to {float(out.keys['fmax']):g} Hz.",
        snr_of(clean, {"input": record, "f-t-x": out, "best low-cut": low_cut}),
        [beats("The filter keeps reflections that a low-cut would take.", clean, out, low_cut)],
    )


def fig10(figure: Figure, record: Grid, out: Grid) -> Findings:
    amplitude_spectra(figure, _three(record, out), 100)
    return Findings("Spectra of figure 9.", _changes(record, out, 18))


def fig11(figure: Figure, clean: Grid, shot: Grid, out: Grid) -> Findings:
    gain = (smooth(np.square(shot.samples), 125) + np.square(rms(clean.samples))) ** -0.5
    shown = {name: grid.holding(grid.samples * gain) for name, grid in _three(shot, out).items()}
    seismic_panels(figure, shown, height=4.6, clip=1.5)
    return Findings(
        "A shot with two strongly dispersive modes and a picked mute. All three panels carry the "
        "automatic gain of the input.",
        snr_of(clean, {"input": shot, "filtered": out}),
        [beats("The filter copes with strong dispersion.", clean, out, shot, 10)],
    )


def fig12(figure: Figure, shot: Grid, out: Grid) -> Findings:
    amplitude_spectra(figure, _three(shot, out), 100)
    return Findings("Spectra of figure 11.", _changes(shot, out, 21))


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig4, fig5, fig6, fig7, fig8, fig9, fig10, fig11, fig12)
