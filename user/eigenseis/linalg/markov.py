"""Parting a sum of two processes that each continue from trace to trace in their own way."""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array


class Process(NamedTuple):
    """Each trace is `step` times the one before, plus something new, and scaled to its `power`."""

    power: Array  # (trace, time)
    step: Array  # (trace - 1, time), complex, of magnitude below 1

    def precision(self) -> tuple[Array, Array]:
        """The diagonal and subdiagonal of the inverse covariance along the traces."""
        inverse = 1 / np.sqrt(self.power, dtype=float)
        gain = 1 / (1 - np.square(np.abs(self.step), dtype=float))
        diagonal = np.ones(self.power.shape)
        diagonal[1:] = gain
        diagonal[:-1] += gain - 1
        return diagonal * inverse**2, -self.step * (gain * inverse[1:] * inverse[:-1])


def second_term(total: Array, first: Process, second: Process) -> Array:
    """The most probable share of `second` in the total: one tridiagonal solve for each time."""
    diagonal, lower = first.precision()
    right = diagonal * total
    right[1:] += lower * total[:-1]
    right[:-1] += lower.conj() * total[1:]
    other_diagonal, other_lower = second.precision()
    diagonal, lower = diagonal + other_diagonal, lower + other_lower
    size = np.square(np.abs(lower))
    for trace in range(1, len(total)):
        diagonal[trace] -= size[trace - 1] / diagonal[trace - 1]
    lower /= diagonal[:-1]
    for trace in range(1, len(total)):
        right[trace] -= lower[trace - 1] * right[trace - 1]
    right /= diagonal
    upper = lower.conj()
    for trace in range(len(total) - 2, -1, -1):
        right[trace] -= upper[trace] * right[trace + 1]
    return right
