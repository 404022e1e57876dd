"""A shot as the filters of its noise get it, in seconds and the units of the offsets."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.methods.traces.health import TraceHealth

#: A smaller gather has too few cells to part two processes.
FEWEST_TRACES, FEWEST_SAMPLES = 6, 32


class Gather(NamedTuple):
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
