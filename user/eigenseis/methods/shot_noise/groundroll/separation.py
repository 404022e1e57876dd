"""Separating the ground roll from the reflections, by expectation-maximisation."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import blurred, onto_traces, power_of
from eigenseis.linalg.markov import Posterior, Process, posterior_of_second
from eigenseis.methods.shot_noise.gather import NEAR, WIDE
from eigenseis.methods.shot_noise.groundroll.cells import Cells

#: Of expectation-maximisation. More change little.
_ROUNDS = 3
#: The size of the AR(1) coefficient: of reflections, of first breaks, which bend sharply near the
#: source, and at most of ground roll. Tuned.
_REFLECTIONS, _FIRST_BREAKS, _ROLL = 0.975, 0.75, 0.985
#: Neither process has under this share of the other's power, which keeps the solution finite.
_LEAST_SHARE = 1e-6
#: Traces to each side that share the reflections' power.
_SPREAD = 32


def separate(cells: Cells, data: Array, gate: Array, speed: float) -> Array:
    """Return the ground roll g in the `data`, which are the first bins of the cells.

    The `gate` says from 0 to 1 how much of a cell may be ground roll, whose phase velocity is
    at most `speed`. Each round estimates both processes from the last g, and then g from them:

        power of g = min(gate x E|g|^2, slow / the share of a wave at `speed` that counts as slow)
        a          = E g[x + 1] g[x]* / E|g|^2
        power of s = max(E|s|^2 of the traces far around, (1 - gate) x total)
        g          = (Js + Jg)^-1 Js d

    E is a mean over neighbouring cells, and J a process's inverse covariance across the traces.
    """
    bins = np.s_[..., : data.shape[2]]
    total, line = cells.total[bins], cells.line
    gaps = onto_traces(np.abs(np.diff(line.distances)))[:, None, None]
    # A larger phase shift may be aliased, and tells no more.
    phase = np.minimum(gaps / speed * cells.omega, 2)
    response = cells.slow_response(phase) + _LEAST_SHARE
    most_roll = (cells.slow * cells.slow_response() / response)[bins]
    steps = _FIRST_BREAKS + (_REFLECTIONS - _FIRST_BREAKS) * cells.past_onsets[1:]
    steps = np.broadcast_to(steps, data[1:].shape)

    roll = Posterior(data, np.zeros_like(total), np.zeros_like(data[1:]))
    signal_power = gate * np.minimum(cells.quiet[bins], total) + (1 - gate) * total
    for round_ in range(_ROUNDS):
        energy = power_of(roll.mean) + roll.variance + cells.floor
        if round_:
            fitted = _signal_power(cells, power_of(data - roll.mean) + roll.variance)
            signal_power = np.maximum(fitted, (1 - gate) * total)
        roll_power = np.minimum(gate * blurred(energy, NEAR), most_roll)
        ground = Process(roll_power + _LEAST_SHARE * signal_power, _roll_steps(roll, energy))
        roll = posterior_of_second(data, Process(signal_power, steps), ground)
    return roll.mean


def _roll_steps(roll: Posterior, energy: Array) -> Array:
    """Return the correlation of neighbouring traces, with strong and weak cells counted alike."""
    scale = 1 / np.sqrt(blurred(energy))
    lagged = (roll.mean[1:] * roll.mean[:-1].conj() + roll.covariance) * (scale[1:] * scale[:-1])
    energy = energy * np.square(scale)
    power = blurred(energy[1:] + energy[:-1], WIDE + NEAR) / 2
    return blurred(lagged, WIDE + NEAR) * (_ROLL / power)


def _signal_power(cells: Cells, energy: Array) -> Array:
    """Return the mean energy of the traces far around that lie behind the first breaks."""
    counted = cells.is_behind + np.float32(_LEAST_SHARE)
    return blurred(counted * energy, _SPREAD) / blurred(counted, _SPREAD) + cells.floor
