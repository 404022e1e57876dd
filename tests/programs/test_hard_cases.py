"""For each correction in a default, the physical case that needs it.

The comments above a run name the corrections that it was chosen for. Its bound lies just below its
score.
"""

import pytest

from hard_cases import (
    absorbed,
    hum,
    loud_trace,
    quiet,
    rumble,
    spikes,
    tied,
    untouched,
    with_bursts,
)

RUNS = [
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
    # Rough signal is no loud noise.
    # A clean shot has no noise to find.
    (quiet, ("shot at 25 m", 200), 57.0),
    # Statics break up a noisy shot.
    (quiet, ("shot at 60 m, statics", 15), 19.9),
    # Weak field reflections need a second pass.
    (untouched, ("oz04", "slssa"), 18.3),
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
