"""For each correction in a default, the physical case that needs it.

The comments above a run name the corrections that it was chosen for. Its bound lies just below its
score.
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

RUNS = [
    # The end of the record cuts strong ground roll.
    (ground, ("fast rock under soil, 2 m", 1), 20.3),
    # Rough reflections are not quite alike from trace to trace.
    (spared, ("oz04", "as it is", False), 95.7),
    # First breaks bend sharply near the source.
    (roll, ("15 m, weak", "as it is", True), 19.6),
    # A reflection that one slope explains is no ground roll.
    # Reflections leave some power unexplained too.
    # Aliased ground roll looks flat at one frequency.
    # A faint wave runs just ahead of the cone.
    # Ground roll lies along one narrow ray.
    # Ground roll spills above its own band.
    # Reflections dip.
    (ground, ("a thick cover, 25 m", 1), 29.3),
    # First breaks under ground roll are as strong as the far ones.
    # Ground roll does not steer the slopes of the reflections.
    (roll, ("5 m, in the band", "short record", True), 14.0),
    # Side-scatter that its neighbours foretell stays.
    # Steep reflections need a scan of slopes.
    (spared, ("oz33", "AGC", True), 89.8),
    # Flat noise lies far below the dominant frequency.
    # Scattered ground roll has no slope.
    (taken, ("humming", True), 7.4),
    # Ground roll on fast rock takes five rounds to part.
    (ground, ("fast rock under soil, 2 m", 3), 17.1),
    # Reflections change in strength along the spread.
    (sparse, ("aliased",), 27.4),
    # Ambient noise does not open the band.
    (spared, ("oz31", "as it is", True, 1000), 97.5),
    # Aliased P waves look slow.
    (spared, ("oz13", "as it is", True, 1000), 96.6),
    # A wild trace in the cone is noisy up to Nyquist.
    (roll, ("hammer, 1 m", "AGC", True), 15.1),
    # A few loud reflections do not set the top of the band.
    (sparse, ("short",), 29.9),
    # A coarse spread needs hyperbolas.
    (roll, ("30 m, aliased", "as it is", True), 13.8),
    # Statics shift whole traces.
    (roll, ("hammer, 1 m", "as it is", True), 14.3),
    # A trend in the statics does not follow the ground roll.
    (taken, ("hammer-split", True), 5.5),
    # A loud geophone is no ground roll.
    (roll, ("10 m, below the band", "as it is", True), 19.5),
    # Loud cells do not set the slopes.
    (ground, ("shear waves, 1 m", 3), 13.2),
    # An air wave is short.
    # Wind delays the air wave from trace to trace.
    (air, ("5 m, no ground roll",), 19.0),
    # A diffraction is no slower than a P wave.
    # Reflections are slower than the head wave.
    (spared, ("oz31", "AGC", False), 95.9),
    # Statics on a few traces are no wave.
    (spared, ("oz36", "AGC", False), 97.8),
    # A hammer shot has scatter and no clear mode.
    (taken, ("durham", True), 1.8),
    # The start of a record is no arrival.
    (spared, ("oz21", "short record", False), 97.0),
    # Ground unrest hides the first arrivals at low frequencies.
    (taken, ("hammer-end", False), 5.0),
    # A noisy channel is no first arrival.
    (spared, ("oz03", "noisy channels", True), 97.0),
    # Crosstalk is flat.
    (spared, ("oz21", "part of the spread", False), 97.0),
    # Receiver lines have no offsets.
    # Receiver lines are of one length.
    # The source lies off the line.
    (roll, ("3-D, four lines", "as it is", False), 18.3),
    # Loud hum hides weaker lines.
    # Hum on a short record overlaps the reflections.
    (hum, ("hammer, 1 m", 100, 1), 10.8),
    # A harmonic aliases to an end of the spectrum.
    (hum, ("10 m, below the band", 100, 2), 32.0),
    # One trace hums.
    (hum, ("10 m, below the band", 5, 1, 1), 26.4),
    # The flanks of a loud line are no lines.
    (hum, ("hammer, 1 m", 100, 2), 2.4),
    # Traces with little hum keep their reflections.
    # Reflections at the frequency of the hum continue across the traces.
    (hum, ("10 m, below the band", 100, 1), 33.4),
    # sfftx has smoothed the noise in its cone.
    (chain, ("15 m, weak",), 8.2),
    # Rough signal is no loud noise.
    # A clean shot has no noise to find.
    (quiet, ("shot at 25 m", 200), 57.0),
    # Statics break up a noisy shot.
    (quiet, ("shot at 60 m, statics", 15), 19.9),
    # Weak field reflections need a second pass.
    (untouched, ("oz04", "slssa"), 18.3),
    # A channel is noisy only ahead of the ground roll.
    (chain, ("10 m, below the band",), 6.2),
    # A burst in a cube is no source.
    (with_bursts, ("folded cube, white noise", 15), 12.5),
    # A burst has flanks.
    (with_bursts, ("flat fault, chaotic noise", 17), 20),
    # A trace is all noise.
    (with_bursts, ("dip 1, chaotic noise", 1), 20.4),
    # A noisy channel has no dip of its own.
    (rumble, ("shot at 25 m", 5), 14.3),
    # Steep first breaks are no bursts.
    (quiet, ("shot at 60 m, statics", 200), 52.4),
    # A wavelet is of mixed phase.
    (spikes, ("mixed", 0.3, 1), 93.0),
    # Dense reflectivity keeps its phase.
    # Migration has smoothed the noise.
    (tied, ("a line of cube.rsf",), 92.8),
    # A little absorption leaves a sparse stack.
    (absorbed, (200, 0.2, True), 94.3),
    # A causal wavelet keeps its sign.
    # The delay of a wavelet depends on its band under the noise.
    # One loud trace does not design the filter.
    (loud_trace, (100,), 95.6),
    # A field stack has no low frequencies to whiten.
    # A stack was corrected for dispersion before.
    (tied, ("Teapot Dome",), 84.9),
    # Absorption delays the low frequencies.
    (absorbed, (50, 0.2, True), 74.2),
]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("score", "arguments", "bound"), RUNS, ids=[f"{run[0].__name__}{run[1]}" for run in RUNS]
)
def test_a_run_keeps_its_score(score, arguments, bound):
    assert score(*arguments) > bound
