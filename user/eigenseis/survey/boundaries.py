"""Where one gather ends and the next begins, by a vote among the header fields.

A field that numbers the gathers decides by itself where it plainly changes. Where its value is odd,
or where it fails to change, the other fields decide.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.segy.fields import Headers

#: A vote looks at this many traces to each side.
REACH = 3
#: A value is odd unless this many traces within that reach have it.
_QUORUM = 3
#: This many votes start a gather where the numbering does not.
_MAJORITY = 2


class Witness(NamedTuple):
    """Fields that change, or a field that starts again, from one gather to the next."""

    keys: tuple[str, ...]
    #: If not 0, the field rises or falls along a gather, and a step back starts a new one.
    direction: int = 0
    #: Its votes for a new gather where it shows one, and against that where it holds.
    votes: int = 1
    objections: int = 0

    def values(self, headers: Headers) -> Array:
        """Return the (trace, key) values."""
        return np.array([headers.word(key) for key in self.keys]).reshape(-1, len(headers.rows)).T

    def shows(self, values: Array) -> Array:
        """Return whether each trace but the first plainly starts a gather."""
        if not self.direction:
            if not (is_new := changes(values)).any():
                return is_new
            is_firm = _is_firm(values)
            return is_new & is_firm[1:] & is_firm[:-1]
        # One wild value makes a step back too, but the traces around it stay in order.
        counts = self.direction * values[:, 0]
        before, after = np.append(counts[0], counts[:-2]), np.append(counts[2:], counts[-1])
        return (counts[1:] < np.minimum(counts[:-1], before + 1)) & (after <= counts[:-1])

    def vote(self, values: Array) -> Array:
        holds = ~changes(values) & values[1:].any(axis=1)
        return self.votes * self.shows(values) - self.objections * holds


def changes(values: Array) -> Array:
    """Return whether each row of (trace, key) values but the first differs from the one before."""
    return (values[1:] != values[:-1]).any(axis=1)


def _is_firm(values: Array) -> Array:
    count = np.ones(len(values), int)
    for lag in range(1, REACH + 1):
        is_same = (values[lag:] == values[:-lag]).all(axis=1)
        count[lag:] += is_same
        count[:-lag] += is_same
    return count >= _QUORUM


def gather_starts(headers: Headers, numbering: Witness, others: tuple[Witness, ...]) -> Array:
    """Return whether each trace but the first starts a gather, with odd values outvoted."""
    if len(headers.rows) < 2:
        return np.zeros(0, bool)
    values, votes = numbering.values(headers), np.zeros(len(headers.rows) - 1, int)
    votes += sum(each.vote(each.values(headers)) for each in others)
    if numbering.direction:
        return numbering.shows(values) | (votes >= _MAJORITY)
    if not (changes(values).any() or (votes > 0).any()):
        return votes > 0
    is_firm, is_change = _is_firm(values), changes(values)
    is_doubtful = ~(is_firm[1:] & is_firm[:-1])
    # A short gather is plain from a field that starts again, or else from its number's order.
    if not any(each.direction for each in others):
        is_doubtful &= _is_out_of_order(values)
    starts = (is_change & ~is_doubtful) | (votes + is_change >= _MAJORITY)
    # A wild value on a gather's first trace looks like a restart on its second.
    starts[1:] &= is_change[1:] | ~(is_change & ~is_doubtful)[:-1]
    # Odd traces between two gathers go with the first, unless the vote has parted them.
    firm, so_far = np.flatnonzero(is_firm), np.append(0, np.cumsum(starts))
    starts[firm[1:][changes(values[firm]) & (np.diff(so_far[firm]) == 0)] - 1] = True
    return starts


def _is_out_of_order(values: Array) -> Array:
    """Return whether each step is to or from 0, or lies among steps that go both ways."""
    steps, window = np.diff(values.sum(axis=1)), np.ones(2 * REACH + 1)
    rises, falls = (np.convolve(each, window)[REACH:-REACH] > 0 for each in (steps > 0, steps < 0))
    is_missing = np.count_nonzero(values, axis=1) == 0
    return (rises & falls) | is_missing[1:] | is_missing[:-1]
