"""The figures of Tiwari et al. (2014)."""

import itertools

import numpy as np
from matplotlib.figure import Figure

import coal
from drawing import Claim, Findings, beats, draw, flow_chart, seismic_panels, snr_of
from grid import Grid
from scores import band_change, snr
from stacks import fault_distance

#: What counts as near a fault, and as a low frequency.
_NEAR_TRACES, _NEAR_METRES, _LOW_HERTZ = 3, 8, 30


def fig1(figure: Figure, clean: Grid, noisy: Grid, out: Grid) -> Findings:
    seismic_panels(
        figure, {"Clean": clean, "Noisy": noisy, "SLSSA": out, "Removed": noisy.minus(out)}
    )
    traces, length = clean.samples.shape
    across = np.arange(traces)[:, None] - traces / 2
    is_near = np.abs(fault_distance(np.arange(length), across, length)) <= _NEAR_TRACES
    before, after = (snr(clean.samples[is_near], grid.samples[is_near]) for grid in (noisy, out))
    return Findings(
        "A normal fault under a Ricker wavelet, with noise that is mostly chaotic and partly "
        f"random, filtered with a window of {out.keys['window']} traces.",
        snr_of(clean, {"noisy": noisy, "SLSSA": out}),
        [
            beats("SLSSA suppresses a mix of chaotic and random noise.", clean, out, noisy, 3),
            Claim(
                "The fault comes through.",
                after > before,
                f"SNR within {_NEAR_TRACES} traces of it {after:.1f} dB, from {before:.1f} dB",
            ),
        ],
    )


def fig2(figure: Figure, clean: Grid, raw: Grid, out: Grid, gap: Grid, mended: Grid) -> Findings:
    shown = {"Raw": raw, "SLSSA": out, "Removed": raw.minus(out)}
    seismic_panels(figure, shown, height=4.6, wiggle=True)
    is_lost = gap.samples != clean.samples
    lost = clean.samples[is_lost]
    restored = float(mended.samples[is_lost] @ lost / (lost @ lost))
    setting = f"first {out.keys['rank']} triplets of a window of {out.keys['window']} traces"
    return Findings(
        f"A shot of {raw.sampling} over coal seams, after moveout, rebuilt from the {setting}.",
        snr_of(clean, {"raw": raw, "SLSSA": out}),
        [
            beats(f"The {setting} raise the SNR of a shot.", clean, out, raw, 1),
            Claim(
                "The same filter restores amplitudes that interference has cancelled.",
                restored > 0.5,
                f"{restored:.0%} of the amplitude returns to a gap of "
                f"{is_lost.any(axis=1).sum()} traces",
            ),
        ],
    )


def fig3(figure: Figure, clean: Grid, raw: Grid, long: Grid, short: Grid) -> Findings:
    longer, shorter = long.keys["window"], short.keys["window"]
    shown = {"Raw stack": raw, f"Window {longer}": long, f"Window {shorter}": short}
    for panel in seismic_panels(figure, shown, 3, 7.5):
        scale = (lambda time: time * coal.VELOCITY / 2, lambda depth: 2 * depth / coal.VELOCITY)
        panel.secondary_yaxis("right", functions=scale).set_ylabel("Depth (m)")
    noise = raw.samples - clean.samples
    by_long, by_short = (
        band_change(noise, grid.samples - clean.samples, raw.dt, 0, _LOW_HERTZ)
        for grid in (long, short)
    )
    is_near = coal.fault_distance() < _NEAR_METRES
    before, after = (snr(clean.samples[is_near], grid.samples[is_near]) for grid in (raw, short))
    return Findings(
        f"A stack of {raw.sampling} with coal seams, faults at {coal.FAULTS[0][0]:g} and "
        f"{coal.FAULTS[1][0]:g} m, and noise of low frequency. It is rebuilt from the same share "
        f"of the triplets of windows of {longer} and {shorter} traces.",
        snr_of(clean, {"raw": raw, f"window {longer}": long, f"window {shorter}": short}),
        [
            Claim(
                f"Window {shorter} suppresses more low-frequency noise than window {longer}.",
                by_short < by_long,
                f"noise below {_LOW_HERTZ} Hz changes by {by_short:.1f} dB against {by_long:.1f} "
                "dB",
            ),
            Claim(
                "Both faults show more clearly.",
                after > before,
                f"SNR within {_NEAR_METRES} m of them {after:.1f} dB, from {before:.1f} dB",
            ),
        ],
    )


def fig_a1(figure: Figure) -> Findings:
    steps = [
        "Read the header and the parameters",
        "Do window and rank fit the gathers?",
        "Read a gather",
        "Take one time slice across its traces",
        "Embed it in a trajectory matrix, and decompose that",
        "Keep the first triplets, and average the anti-diagonals",
        "Was that the last slice?",
        "Write the gather",
        "Was that the last gather?",
        "End",
    ]
    boxes = {text: (0.0, float(row)) for row, text in enumerate(steps)}
    boxes |= {
        "Stop, and give\nthe valid range": (1.1, 1),
        "Next slice": (1.1, 6),
        "Next gather": (-1.1, 8),
    }
    down = list(itertools.pairwise(range(len(steps))))
    answers = {
        (1, 2): "yes",
        (6, 7): "yes",
        (8, 9): "yes",
        (1, 10): "no",
        (6, 11): "no",
        (8, 12): "no",
    }
    flow_chart(figure, boxes, list(dict.fromkeys([*down, *answers])), answers, [(11, 3), (12, 2)])
    return Findings("The steps of sfslssa with rank=. The program takes the slices in batches.")


if __name__ == "__main__":
    draw(fig1, fig2, fig3, fig_a1)
