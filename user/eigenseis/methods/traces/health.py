"""The first stage of the defaults: which traces are good, and their bias.

Arrays are (..., trace, time), and times are in samples.
"""

from functools import cached_property

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.bias import trace_biases
from eigenseis.dsp.mutes import muted
from eigenseis.methods.traces.period import dominant_period
from eigenseis.methods.traces.suspects import Suspects, always_noisy, find_suspects

#: A record's power is judged in this many parts.
_PARTS = 8
#: A dead trace has under these shares of the usual trace's power: at its loudest, which is -40 dB,
#: and at its quietest. A far trace is weak too, but it has the ambient noise.
_DEAD = 1e-4, 1e-2
#: The usual lengths of windows suit a period of up to twice this many samples. Tuned.
_USUAL_PERIOD = 24
#: The search for dips grows as the square of a frame's length.
_LARGEST_SCALE = 16
#: Samples in a frame, before the time scale: two to four periods of a usual record.
_FRAME = 48


class TraceHealth:
    """What the traces show of themselves. Each part is found when it is first asked for."""

    def __init__(self, data: Array, missing: Array | None = None) -> None:
        #: False in a mute, and where the samples are `missing`.
        self.is_recorded = ~muted(data) if missing is None else ~(muted(data) | missing)
        self.biases = trace_biases(data)
        #: The data less each trace's bias.
        self.samples = data - self.biases * self.is_recorded if self.biases.any() else data

    @cached_property
    def is_live(self) -> Array:
        """By trace: False if it is all zeros, or as quiet as a channel with no geophone."""
        starts = np.unique(np.linspace(0, self.samples.shape[-1], _PARTS, False).astype(int))
        energy = np.add.reduceat(np.square(self.samples), starts, axis=-1)
        is_live = np.asarray(energy.any(axis=-1))
        extremes = np.stack([energy.max(axis=-1), energy.min(axis=-1)], axis=-1)
        usual = np.median(extremes[is_live], axis=0) if is_live.any() else 0
        return is_live & (extremes > np.multiply(_DEAD, usual)).any(axis=-1)

    @cached_property
    def period(self) -> float:
        return dominant_period(self.samples)

    @property
    def time_scale(self) -> int:
        """How many times their usual length the windows must be, as on a hammer record."""
        return int(np.clip(self.period // _USUAL_PERIOD, 1, _LARGEST_SCALE))

    @property
    def frame(self) -> int:
        return self.time_scale * _FRAME

    @cached_property
    def is_noisy(self) -> Array:
        """By trace of a gather that is all live: True if noise rules it at all times."""
        return always_noisy(self.samples, self.is_recorded)

    def suspects(self, line: int | slice = slice(None)) -> Suspects:
        """Return which traces of the gather, or of one line of a cube, may be noisy channels."""
        rows = self.is_live[line] & self.is_recorded[line].any(axis=-1)
        found = np.zeros((2, self.samples.shape[-2]), bool)
        if rows.any():
            traces, is_recorded = self.samples[line][rows], self.is_recorded[line][rows]
            found[:, rows] = find_suspects(traces, is_recorded, self.frame)
        return Suspects(*found)
