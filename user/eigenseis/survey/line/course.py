"""The course of a line on the map, and how far along it a place lies."""

import numpy as np

from eigenseis.arrays import Array

#: A step between receivers of this many times the usual one may lead to another line.
_JUMP = 4
#: In radians. Two stretches of one line that a jump parts differ by less than this.
_TURN = np.pi / 6


def direction_of(places: Array) -> complex:
    """Return the unit vector along these places, whatever their order.

    It points east, or north if the line runs more that way.
    """
    centred = places - places.mean()
    # Doubling the angles makes a line and its reverse agree.
    direction = complex(np.exp(0.5j * np.angle(np.square(centred).sum())))
    return -direction if max(direction.real, direction.imag, key=abs) < 0 else direction


def is_one_line(places: Array, marks: Array) -> bool:
    """Return whether these receivers follow one line, and do not jump to another."""
    is_new = np.append(True, np.diff(places) != 0)
    steps = np.diff(places[is_new])
    paces = np.abs(steps) / np.minimum(np.abs(np.diff(marks[is_new])), 1).clip(1e-9)
    if len(steps) < 3:
        return True
    jumps = np.flatnonzero(paces[1:-1] > _JUMP * np.median(paces)) + 1
    turns = np.abs(np.angle(steps[jumps] / steps[[jumps - 1, jumps + 1]]))
    # A gap in a crooked line turns too, but its length fits the stations that are missing.
    is_gap = np.abs(np.diff(marks[is_new]))[jumps] * _JUMP * np.median(paces) > paces[jumps]
    is_gap &= turns.max(axis=0, initial=0) < 2 * _TURN
    return bool((is_gap | (turns.max(axis=0, initial=0) < _TURN)).all())


class Course:
    """A line through `corners`, which have these `marks`. It runs on past its ends."""

    def __init__(self, corners: Array, marks: Array) -> None:
        is_new = np.append(True, np.diff(corners) != 0)
        self._corners, self._marks = corners[is_new], marks[is_new]
        self._tree = None
        if len(self._corners) > 2:
            from scipy.spatial import KDTree

            self._tree = KDTree(np.column_stack([self._corners.real, self._corners.imag]))

    @classmethod
    def straight(cls, places: Array) -> "Course":
        return cls(places[0] + direction_of(places) * np.arange(2), np.arange(2.0))

    def along(self, places: Array) -> Array:
        """Return the mark at which each place lies."""
        last = len(self._corners) - 2
        if last < 0:
            return np.zeros(len(places))
        nearest = np.zeros(len(places), int)
        if self._tree:
            nearest = np.asarray(self._tree.query(np.column_stack([places.real, places.imag]))[1])
        # The foot lies on one of the two stretches that meet at the nearest corner.
        at = np.clip([nearest - 1, nearest], 0, last)
        stretches = self._corners[at + 1] - self._corners[at]
        shares = (places - self._corners[at]) / stretches
        feet = np.clip(shares.real, np.where(at == 0, -np.inf, 0), np.where(at == last, np.inf, 1))
        marks = self._marks[at] + feet * (self._marks[at + 1] - self._marks[at])
        return np.take_along_axis(marks, np.abs((shares - feet) * stretches).argmin(0)[None], 0)[0]
