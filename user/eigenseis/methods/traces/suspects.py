"""Which channels may be noisy, from their power against time alone.

A shot fades, and a receiver's noise does not. So a trace that is merely loud, as it is near the
source, is no suspect. The tests are quick, and clear most records.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, quantile_where

#: A suspect has this many times the power of the spread, late in the record or in its opening.
#: Tuned, as are the next five.
_LOUD = 4
#: It has this many times the quiet traces' power in its very first samples.
_EARLY = 2
#: Noise keeps its power within this ratio; arrivals do not.
_STEADY = 4
#: At least this share of the channels is good.
_MOST_GOOD = 0.7
#: The record is judged in this many parts.
_PARTS = 16
#: A record of fewer frames, or with fewer samples in each part, is too short to judge.
_FEWEST_FRAMES = 4
#: A sure suspect implicates so many traces to each side.
_REACH = 3
#: This share of a record opens it.
OPENING = 0.1
#: Its very first samples are this share of a frame.
_FIRST_SAMPLES = 0.125
#: The quantiles that stand for a trace's floor, for its usual power, and for the quiet traces.
_FLOOR, _USUAL, _QUIET = 0.15, 0.45, 0.25


class Suspects(NamedTuple):
    """By trace."""

    #: Noise rules half of the record, and never lets up.
    always: Array
    #: It is there before the first breaks. A ground-roll filter may have taken out the rest.
    at_first: Array


def find_suspects(traces: Array, is_recorded: Array, frame: int) -> Suspects:
    """Return the suspects among these traces. A `frame` is a few periods, in samples."""
    squares = np.square(traces[:, is_recorded.any(axis=0).argmax() :])
    if squares.shape[1] < _FEWEST_FRAMES * frame:
        return Suspects(*np.zeros((2, len(traces)), bool))
    return Suspects(always_noisy(traces, is_recorded), _at_first(squares, frame))


def always_noisy(traces: Array, is_recorded: Array) -> Array:
    """Return which traces are loud and steady, or belong to a stretch of those:

    loud    usual power > _LOUD x the good traces' power late in the record
    steady  usual power < _STEADY x least power
    """
    begun = np.s_[:, is_recorded.any(axis=0).argmax() :]
    squares, is_recorded = np.square(traces[begun]), is_recorded[begun]
    if squares.shape[1] < _FEWEST_FRAMES * _PARTS:
        return np.zeros(len(traces), bool)
    starts = np.linspace(0, squares.shape[1], _PARTS, endpoint=False).astype(int)
    energy, count = (np.add.reduceat(each, starts, 1, "f") for each in (squares, is_recorded))
    power, is_whole = energy / (count + TINY), count > count.max() / 2
    least, floor, usual = (quantile_where(power, is_whole, q, 1)[:, 0] for q in (0, _FLOOR, _USUAL))
    last = np.s_[:, np.flatnonzero(is_whole.any(axis=0))[-_PARTS // 3 :]]
    late = np.quantile(quantile_where(power[last], is_whole[last], 0.5, 1), _MOST_GOOD)
    is_loud = usual > _LOUD * late
    return is_loud & _whole_stretches(is_loud & (usual < _STEADY * least), floor)


def _at_first(squares: Array, frame: int) -> Array:
    """Return which traces are noisy in the record's opening, by four tests:

    loud     power > _LOUD x that of the quiet traces, and of the record's end
    steady   its two halves and its first half frame agree within _STEADY
    bounded  the stretch ends in quiet traces; the shot's own noise fades with offset
    early    most of the stretch is loud from the first samples; first breaks are not
    """
    length = max(int(OPENING * squares.shape[1]), 2 * frame)
    first, second = (half.mean(axis=1) for half in np.array_split(squares[:, :length], 2, axis=1))
    power, start = (first + second) / 2, squares[:, : frame // 2].mean(axis=1)
    quiet, late = np.quantile(power, _QUIET), np.median(squares[:, -length:].mean(axis=1))
    is_loud = power > _LOUD * max(quiet, late)
    is_steady = np.maximum(first, second) < _STEADY * np.minimum.reduce([first, second, start])
    floor = np.minimum(power, _STEADY**2 * start)
    is_suspect = is_loud & _whole_stretches(is_loud & is_steady, floor)

    others = np.flatnonzero(~is_suspect)
    stretch_of = np.searchsorted(others, np.arange(len(power)))
    sides = others[np.clip([stretch_of - 1, stretch_of], 0, len(others) - 1)]
    # Inside the spread, the good traces' first breaks may come within the opening's second half.
    beside = np.where(sides[0] != sides[1], np.minimum(power, first)[sides], power[sides]).min(0)
    is_suspect &= (beside < _STEADY * quiet) & (power > _STEADY * beside)

    is_early = squares[:, : int(_FIRST_SAMPLES * frame)].mean(axis=1) > _EARLY * quiet
    return is_suspect & (np.bincount(stretch_of, is_suspect * (is_early - 0.5))[stretch_of] > 0)


def _whole_stretches(is_sure: Array, floor: Array) -> Array:
    """Return the sure suspects, and the traces nearby that have about the same `floor` of power.

    Powers scatter, and one channel that is missed spoils the mending of its whole stretch.
    """
    theirs = sliding_window_view(np.pad(floor * is_sure, _REACH), 2 * _REACH + 1)
    own = floor[:, None]
    return np.asarray(((_STEADY * own > theirs) & (own < _STEADY * theirs)).any(axis=1))
