"""For each correction in a default, the physical case that needs it.

Each bound lies between the scores with the correction and without it.
"""

import pytest

from hard_cases import (
    absorbed,
    air,
    chain,
    ground,
    hum,
    loud_trace,
    quiet,
    roll,
    rumble,
    spared,
    sparse,
    spikes,
    taken,
    tied,
    untouched,
    with_bursts,
)

CASES = {
    "the end of the record cuts strong ground roll": (
        ground,
        ("fast rock under soil, 2 m", 1),
        20.3,
    ),
    "rough reflections are not quite alike from trace to trace": (
        spared,
        ("oz04", "as it is", False),
        95.7,
    ),
    "first breaks bend sharply near the source": (roll, ("15 m, weak", "as it is", True), 19.6),
    "a reflection that one slope explains is no ground roll": (
        ground,
        ("a thick cover, 25 m", 1),
        27.4,
    ),
    "reflections leave some power unexplained too": (ground, ("a thick cover, 25 m", 1), 29.3),
    "first breaks under ground roll are as strong as the far ones": (
        roll,
        ("5 m, in the band", "short record", True),
        14.0,
    ),
    "aliased ground roll looks flat at one frequency": (ground, ("a thick cover, 25 m", 1), 29.4),
    "side-scatter that its neighbours foretell stays": (spared, ("oz33", "AGC", True), 89.8),
    "flat noise lies far below the dominant frequency": (taken, ("humming", True), 7.4),
    "ground roll on fast rock takes five rounds to part": (
        ground,
        ("fast rock under soil, 2 m", 3),
        17.6,
    ),
    "a faint wave runs just ahead of the cone": (ground, ("a thick cover, 25 m", 1), 29.9),
    "reflections change in strength along the spread": (sparse, ("aliased",), 29.1),
    "ambient noise does not open the band": (spared, ("oz31", "as it is", True, 1000), 97.5),
    "aliased P waves look slow": (spared, ("oz13", "as it is", True, 1000), 96.6),
    "ground roll lies along one narrow ray": (ground, ("a thick cover, 25 m", 1), 27.4),
    "ground roll spills above its own band": (ground, ("a thick cover, 25 m", 1), 27.4),
    "scattered ground roll has no slope": (taken, ("humming", True), 6.1),
    "a wild trace in the cone is noisy up to Nyquist": (roll, ("hammer, 1 m", "AGC", True), 15.1),
    "a few loud reflections do not set the top of the band": (sparse, ("short",), 30.7),
    "ground roll does not steer the slopes of the reflections": (
        roll,
        ("5 m, in the band", "short record", True),
        12.1,
    ),
    "steep reflections need a scan of slopes": (spared, ("oz33", "AGC", True), 89.8),
    "a coarse spread needs hyperbolas": (roll, ("30 m, aliased", "as it is", True), 13.8),
    "reflections dip": (ground, ("a thick cover, 25 m", 1), 27.4),
    "statics shift whole traces": (roll, ("hammer, 1 m", "as it is", True), 15.1),
    "a trend in the statics does not follow the ground roll": (taken, ("hammer-split", True), 5.5),
    "a loud geophone is no ground roll": (roll, ("10 m, below the band", "as it is", True), 19.5),
    "loud cells do not set the slopes": (ground, ("shear waves, 1 m", 3), 13.2),
    "an air wave is short": (air, ("5 m, no ground roll",), 19.0),
    "wind delays the air wave from trace to trace": (air, ("5 m, no ground roll",), 18.1),
    "a diffraction is no slower than a P wave": (spared, ("oz31", "AGC", False), 95.9),
    "statics on a few traces are no wave": (spared, ("oz36", "AGC", False), 97.8),
    "a hammer shot has scatter and no clear mode": (taken, ("durham", True), 1.8),
    "faint first arrivals are confirmed by the moveout": (taken, ("durham", True), 1.2),
    "the start of a record is no arrival": (spared, ("oz21", "short record", False), 97.0),
    "ground unrest hides the first arrivals at low frequencies": (
        taken,
        ("hammer-end", False),
        5.0,
    ),
    "a noisy channel is no first arrival": (spared, ("oz03", "noisy channels", True), 97.0),
    "reflections are slower than the head wave": (spared, ("oz31", "AGC", False), 95.9),
    "crosstalk is flat": (spared, ("oz21", "part of the spread", False), 97.0),
    "receiver lines have no offsets": (roll, ("3-D, four lines", "as it is", False), 16.4),
    "receiver lines are of one length": (roll, ("3-D, four lines", "as it is", False), 18.3),
    "the source lies off the line": (roll, ("3-D, four lines", "as it is", False), 18.2),
    "loud hum hides weaker lines": (hum, ("hammer, 1 m", 100, 1), 10.8),
    "hum on a short record overlaps the reflections": (hum, ("hammer, 1 m", 100, 1), 10.8),
    "a harmonic aliases to an end of the spectrum": (hum, ("10 m, below the band", 100, 2), 32.0),
    "one trace hums": (hum, ("10 m, below the band", 5, 1, 1), 26.4),
    "the flanks of a loud line are no lines": (hum, ("hammer, 1 m", 100, 2), 2.4),
    "traces with little hum keep their reflections": (hum, ("10 m, below the band", 100, 1), 33.4),
    "reflections at the frequency of the hum continue across the traces": (
        hum,
        ("10 m, below the band", 100, 1),
        31.5,
    ),
    "sfftx has smoothed the noise in its cone": (chain, ("15 m, weak",), 8.2),
    "rough signal is no loud noise": (quiet, ("shot at 25 m", 200), 57.0),
    "statics break up a noisy shot": (quiet, ("shot at 60 m, statics", 15), 19.9),
    "a clean shot has no noise to find": (quiet, ("shot at 25 m", 200), 57.0),
    "weak field reflections need a second pass": (untouched, ("oz04", "slssa"), 18.3),
    "a channel is noisy only ahead of the ground roll": (chain, ("10 m, below the band",), 6.2),
    "a burst in a cube is no source": (with_bursts, ("folded cube, white noise", 15), 12.5),
    "a burst has flanks": (with_bursts, ("flat fault, chaotic noise", 17), 20),
    "a trace is all noise": (with_bursts, ("dip 1, chaotic noise", 1), 20.4),
    "a noisy channel has no dip of its own": (rumble, ("shot at 25 m", 5), 14.3),
    "steep first breaks are no bursts": (quiet, ("shot at 60 m, statics", 200), 52.4),
    "a wavelet is of mixed phase": (spikes, ("mixed", 0.3, 1), 93.0),
    "dense reflectivity keeps its phase": (tied, ("a line of cube.rsf",), 92.1),
    "a little absorption leaves a sparse stack": (absorbed, (200, 0.2, True), 94.3),
    "a causal wavelet keeps its sign": (loud_trace, (100,), 93.3),
    "a field stack has no low frequencies to whiten": (tied, ("Teapot Dome",), 84.9),
    "the delay of a wavelet depends on its band under the noise": (loud_trace, (100,), 95.6),
    "a stack was corrected for dispersion before": (tied, ("Teapot Dome",), 84.9),
    "absorption delays the low frequencies": (absorbed, (50, 0.2, True), 74.2),
    "one loud trace does not design the filter": (loud_trace, (100,), 93.3),
    "migration has smoothed the noise": (tied, ("a line of cube.rsf",), 92.8),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("case", CASES)
def test_where(case):
    score, arguments, bound = CASES[case]
    assert score(*arguments) > bound
