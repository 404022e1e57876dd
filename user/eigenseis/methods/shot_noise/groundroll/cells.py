"""A receiver line in Gabor cells (trace, frame, bin), flattened along the reflections' slopes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.gabor import Gabor
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import TINY, blurred, phasor, power_of, quantile_where, smooth
from eigenseis.methods.shot_noise.gather import HIGHEST, NEAR, SPECTRUM_WINDOW, WIDE, ReceiverLine
from eigenseis.methods.shot_noise.groundroll.moveout import reflection_moveout
from eigenseis.methods.shot_noise.onsets import RINGING, after_onsets

#: The lower quantile that stands for a time's quiet traces, or a trace's quiet times. Tuned.
_QUIET = 0.15
#: No power counts as under this share of the mean, since models have no ambient noise.
_FLOOR = 1e-9
#: No trace's gain counts as further than this factor from the usual one.
_MOST_GAIN = 30


class Alignment(NamedTuple):
    """What makes the reflections alike on all traces. It is small, and costly to find."""

    #: (trace, 1, 1), and (trace, frame).
    gains: Array
    moveout: Array


class Cells:
    """Powers are smoothed over neighbouring cells."""

    def __init__(
        self, line: ReceiverLine, width: float = 1, known: Alignment | None = None
    ) -> None:
        """The windows are `width` times the usual."""
        length = line.traces.shape[1]
        self.gabor = gabor = Gabor(length, min(SPECTRUM_WINDOW * width * line.period, length))
        self.line, centres = line, gabor.centres
        cells = gabor.forward(line.traces, max(int(HIGHEST * gabor.window / line.period), NEAR) + 1)
        self.omega = (2 * np.pi / gabor.window * np.arange(cells.shape[2])).astype("f")
        #: Of the frames, since the shot.
        self.times = np.maximum(centres + line.start, gabor.hop / 2)
        #: By bin, the phase shift of a horizontal P wave from trace to trace; aliased from pi.
        self.p_phase = self.omega * float(np.median(np.abs(np.diff(line.places))) / line.velocity)
        is_inside = ((centres >= 0) & (centres < length))[:, None]
        #: (trace, frame, 1): false in a mute and outside the record.
        self.is_recorded = ~muted(line.traces)[:, centres.clip(0, length - 1), None] & is_inside
        is_behind = (line.behind(line.velocity, self.times) > 0)[..., None]
        is_behind &= self.is_recorded | ~is_inside
        #: Where there can be reflections, or else the whole frame.
        self.is_behind = is_behind | (is_behind.sum(axis=0) <= NEAR)
        #: From 0 in the first breaks to 1 behind them.
        self.past_onsets = after_onsets(line, self.times, RINGING * line.period)[..., None]

        power = power_of(cells)
        self.floor = np.float32(_FLOOR * power.mean() + TINY)
        gains = known.gains if known else self._trace_gains(power + self.floor)
        cells /= gains
        self.total = blurred(power / np.square(gains)) + self.floor
        #: (1, frame, bin): the total on the quiet traces.
        self.quiet = quantile_where(self.total, self.is_behind, _QUIET) + self.floor
        self.alignment = known or Alignment(
            gains, reflection_moveout(line, cells, self.times, self.omega, self._trust())
        )
        self.data = cells * self._flattening(len(self.omega))

    def of(self, traces: Array) -> Array:
        """Return other traces as cells like the data's."""
        bins = len(self.omega)
        return self.gabor.forward(traces, bins) * self._flattening(bins) / self.alignment.gains

    def as_traces(self, cells: Array) -> Array:
        restored = cells * self._flattening(cells.shape[2]).conj()
        return self.gabor.inverse(restored * self.alignment.gains)

    def _flattening(self, bins: int) -> Array:
        return phasor(self.alignment.moveout[..., None] * self.omega[:bins])

    def _trace_gains(self, power: Array) -> Array:
        """Return each trace's gain from its quiet cells: a loud geophone is no ground roll."""
        quiet = quantile_where(blurred(power), self.is_behind, _QUIET) + TINY
        is_counted = np.broadcast_to(self.is_behind, power.shape).reshape(len(power), -1)
        excess = (smooth(power, 1, 1) / quiet).reshape(len(power), -1)
        excess = quantile_where(excess, is_counted, _QUIET, 1)
        gains = np.sqrt(np.where(excess > 0, excess / (np.median(excess) + TINY), 1))
        return np.clip(gains, 1 / _MOST_GAIN, _MOST_GAIN)[..., None]

    def _trust(self) -> Array:
        """Return each pair of cells' weight in the reflections' slopes. Loud ones are ground roll.

        That counts more where phase shifts are too small to tell the two apart.
        """
        calm = self.quiet / ((self.total[1:] + self.total[:-1]) / 2 + self.quiet)
        # Bins that hold little of a frame's power count for little.
        level = self.quiet + self.quiet.mean(axis=-1, keepdims=True) / len(self.omega)
        return calm ** (1 + 2 / (1 + np.square(2 * self.p_phase))) / level

    @cached_property
    def _radii(self) -> Array:
        return np.clip(np.round(2 / (self.p_phase + TINY)), 1, WIDE + NEAR).astype(int)

    @cached_property
    def slow(self) -> Array:
        """The power outside the reflections' fan: |d - mean of d nearby|^2, with white noise whole.

        The mean is over a triangle that spans about the length of a horizontal P wave, so the fan
        has one width in slowness at all frequencies.
        """
        slow = np.empty(self.data.shape, "f")
        for radius in np.unique(self._radii).tolist():
            first, last = np.flatnonzero(self._radii == radius)[[0, -1]]
            bins = np.s_[..., first : last + 1]
            slow[bins] = power_of(self.data[bins] - smooth(self.data[bins], radius, 0))
        return blurred(slow) / self.slow_response()

    def slow_response(self, phase: Array | None = None) -> Array:
        """Return by bin the high-pass's gain in power: at a phase shift, or for white noise."""
        size = self._radii + 1
        if phase is None:
            return (1 - 2 / size + (2 + size**-2.0) / (3 * size)).astype("f")
        cycles = phase / (2 * np.pi)
        return np.square(1 - np.square(np.sinc(size * cycles) / np.sinc(cycles))).astype("f")

    @cached_property
    def channel_noise(self) -> Array:
        """(trace, 1, bin): the noise that a channel or its neighbours have at all times."""
        power = smooth(smooth(power_of(self.data), NEAR, 1), 1)
        noise = quantile_where(power, self.is_recorded, _QUIET, 1)
        return np.maximum(noise, smooth(noise, NEAR, 0))
