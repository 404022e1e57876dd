"""A shot as the filters of its noise get it, and the speeds that all of them rest on."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.methods.traces.health import TraceHealth

#: A smaller gather has too few cells to separate two processes.
FEWEST_TRACES, FEWEST_SAMPLES = 6, 32
#: The speed of sound from -40 to 50 degrees Celsius, with some wind, in m/s.
SOUND = 295, 380
#: As shares of the signal's velocity: Rayleigh waves in soil travel at up to about the first. The
#: cone of sure ground roll reaches the second. A wider one takes from the first breaks. Tuned.
RAYLEIGH, WIDEST = 0.45, 0.62
#: The slowest NMO velocity, as a share of the signal's velocity. Tuned.
SLOWEST_NMO = 0.75
#: A wavelet peaks this many periods after its ray.
PEAK_DELAY = 1.5
#: A short spectrum's window in dominant periods, and its top in dominant frequencies. Tuned.
SPECTRUM_WINDOW, HIGHEST = 3, 6
#: Traces to each side that share a power, and that share a slope or a coherence. Tuned.
NEAR, WIDE = 2, 6
#: A share of the power that does not count: -30 dB.
NEGLIGIBLE = 0.001
#: A search over a spread works on at least about this many traces, times and rays.
ENOUGH = 40


class Gather(NamedTuple):
    """In seconds and the units of the offsets."""

    samples: Array
    dt: float
    #: The time of the first sample after the shot.
    t0: float = 0.0
    #: Offsets, or complex positions about the source; None if they are not known.
    places: Array | None = None
    #: A metre in each unit that those may be in, the likeliest first; none if not to scale.
    metres: tuple[float, ...] = ()
    #: Of a live part, the numbers of its traces in the whole.
    rows: Array = np.empty(0, int)

    def live_part(self) -> "Gather | None":
        """Return the live traces less their bias, unless they are too few."""
        health = TraceHealth(self.samples)
        rows = np.flatnonzero(health.is_live)
        if len(rows) < FEWEST_TRACES or self.samples.shape[1] < FEWEST_SAMPLES:
            return None
        places = None if self.places is None else self.places[rows]
        return self._replace(samples=health.samples[rows], places=places, rows=rows)


class ReceiverLine(NamedTuple):
    """The live traces of one receiver line of a shot, in samples."""

    traces: Array
    #: Complex, with the source at 0 and the line along the real axis.
    places: Array
    #: From the source, and never 0, since rays divide by them.
    distances: Array
    #: The time of the first sample after the shot, and the dominant period.
    start: float
    period: float
    #: The signal's, in units of distance a sample.
    velocity: float
    #: The time of each trace's first break.
    onsets: Array = np.zeros(1)

    @property
    def times(self) -> Array:
        return np.arange(self.traces.shape[1], dtype="f") + np.float32(self.start)

    def behind(self, speed: float, times: Array) -> Array:
        """Return the (trace, time) periods since the ray of this speed passed."""
        return ((times - self.distances[:, None] / speed) / self.period).astype("f")
