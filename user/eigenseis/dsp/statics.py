"""The delay from each trace to the next, as a local dip plus a static that holds at all times."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.dips import lag_correlations
from eigenseis.dsp.windows import TINY, blurred, phasor, power_of, smooth

#: Traces to each side that share a dip.
_DIP_RADIUS = 4
#: Dips are tried by half samples, up to this share of a frame's length.
_STEEPEST = 0.375
#: Frames are dealt into two halves in runs this long, so that the halves share few samples.
_RUN = 4
#: Statics that vary more slowly than over this many traces are left in, as structure.
_STRUCTURE_RADIUS = 8


class Delays(NamedTuple):
    """In samples."""

    dips: Array  # (trace - 1, frame)
    steps: Array  # (trace - 1, 1)

    def shifts(self, cells: Array) -> Array:
        """Return the phase shifts that take each of these cells to the next trace's."""
        return phasor(-(self.dips + self.steps)[..., None] * _omega_of(cells))

    def statics(self) -> Array:
        """Return each trace's static."""
        total = np.concatenate([[0], np.cumsum(self.steps)])
        return total - smooth(total, _STRUCTURE_RADIUS)


def _omega_of(cells: Array) -> Array:
    return np.linspace(0, np.pi, cells.shape[-1], dtype="f")


def cross_and_power(cells: Array, delays: Delays) -> tuple[Array, Array]:
    """Return the (frame, bin) product of neighbours along the dip, and their power."""
    cross = (cells[1:] * (delays.shifts(cells) * cells[:-1]).conj()).real.sum(axis=0)
    return cross, (power_of(cells[1:]) + power_of(cells[:-1])).sum(axis=0) / 2


def find_delays(cells: Array) -> Delays:
    """Return the dips and the statics of these short-time spectra, which are found in turn."""
    power, omega = power_of(cells), _omega_of(cells)
    strength = smooth(power[1:] + power[:-1], 2, 0).sum(axis=-1, keepdims=True)
    lagged = cells[1:] * cells[:-1].conj() / (strength + TINY)
    most = round(_STEEPEST * 4 * np.pi / omega[1])
    lags = np.arange(-most, most + 1, dtype="f") / 2
    steps = np.zeros((len(lagged), 1), "f")
    for _ in range(2):
        aligned = lagged * phasor(steps[..., None] * omega)
        dips = lags[lag_correlations(blurred(aligned, _DIP_RADIUS), omega, lags).argmax(axis=-1)]
        aligned *= phasor(dips[..., None] * omega)
        # Gauss-Newton: a cell's remaining delay is pull / weight.
        pull = -aligned.imag @ omega
        weight = np.maximum(blurred(aligned.real, 2), 0) @ np.square(omega) + 1e-9
        nudge = np.clip(blurred(pull, _DIP_RADIUS) / blurred(weight, _DIP_RADIUS), -0.5, 0.5)
        dips += nudge
        steps = _significant(steps[:, 0], pull - nudge * weight, weight)[:, None]
    return Delays(dips, steps)


def _significant(before: Array, pull: Array, weight: Array) -> Array:
    """Return the new steps, shrunk as far as the record's halves disagree (James and Stein)."""
    frame_weight = smooth(weight, _DIP_RADIUS, 0)
    is_odd = np.arange(pull.shape[1]) // _RUN % 2 == 1
    if not is_odd.any():
        return before
    pull, weight, halves = pull * frame_weight, weight * frame_weight, (is_odd, ~is_odd)
    first, second = (pull[:, half].sum(axis=1) / weight[:, half].sum(axis=1) for half in halves)
    steps = before + np.clip((first + second) / 2, -2, 2)
    return steps * max(1 - float(np.var(first - second) / 4 / (np.var(steps) + TINY)), 0)
