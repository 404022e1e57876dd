"""From a gather to its ground roll, in seconds, Hz and the units of the offsets."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, local_power, power_of, rounded
from eigenseis.methods.groundroll.cone import Cone, find_cone
from eigenseis.methods.groundroll.separation import ground_roll
from eigenseis.methods.groundroll.shot import Shot, spectrum_marks

FEWEST_TRACES, FEWEST_SAMPLES = 6, 32
#: Ground roll outweighs the rest where it has this many times its power.
_OUTWEIGHS = 2
#: A dominant frequency an octave higher is another band.
_OTHER_BAND = 2


class Gather(NamedTuple):
    samples: Array
    dt: float
    #: The time of the first sample after the shot.
    t0: float = 0.0
    #: Offsets, or complex positions about the source; None if they are not known.
    places: Array | None = None

    def is_too_small(self) -> bool:
        is_narrow = int(self.samples.any(axis=1).sum()) < FEWEST_TRACES
        return is_narrow or self.samples.shape[1] < FEWEST_SAMPLES


class Removal(NamedTuple):
    roll: Array
    #: The top of the band that was let in; 0 if there is no ground roll.
    top: float = 0.0
    #: The slowest and fastest speed, in traces a second if there are no places.
    speeds: tuple[float, ...] = ()
    #: When the cone's edge reaches each trace; NaN on a dead one.
    edge: Array | None = None
    #: The frequency up to which it outweighs the rest, so that a mute would pay.
    dominant_top: float = 0.0


def find_ground_roll(
    gather: Gather,
    top: float | None = None,
    width: float = 1.0,
    estimate: Callable[[Shot, Cone], Array] = ground_roll,
) -> Removal:
    """Below `top` Hz, with Gabor windows `width` times the usual."""
    samples, dt, t0, places = gather
    roll, is_live = np.zeros_like(samples), samples.any(axis=1)
    if gather.is_too_small():
        return Removal(roll)
    traces, places = samples[is_live], None if places is None else places[is_live]
    for marks in _spectra_to_try(traces):
        shot = Shot(traces, t0 / dt, places, width, marks)
        if cone := find_cone(shot, top and 2 * np.pi * top * dt):
            break
    else:
        return Removal(roll)
    roll[is_live] = estimate(shot, cone)
    edge = np.full(len(samples), np.nan)
    edge[is_live] = shot.distances / cone.fastest * dt
    last_bin = (cone.gate.shape[1] - 1) / (shot.gabor.window * dt)
    # Rounded up, so that giving it repeats the run.
    top = min(top or np.inf, math.ceil(10 * last_bin) / 10, 0.5 / dt)
    taken, kept = evened(traces, roll[is_live], shot.period)
    speeds = rounded(_slowest(shot, taken) / dt), rounded(cone.fastest / dt)
    return Removal(roll, top, speeds, edge, min(rounded(dominant_top(taken, kept) / dt), top))


def evened(traces: Array, roll: Array, period: float) -> tuple[Array, Array]:
    """The ground roll and the rest, weighted so that all that ground roll covers counts alike."""
    of_roll, of_all = (local_power(each, 4 * period) for each in (roll, traces))
    weights = np.sqrt(of_roll) / (of_all + 1e-6 * of_all.mean() + TINY)
    return roll * weights, (traces - roll) * weights


def dominant_top(roll: Array, rest: Array) -> float:
    """In cycles a sample."""
    taken, kept = (
        np.cumsum(power_of(np.fft.rfft(each)).sum(axis=0), dtype=float) for each in (roll, rest)
    )
    # Weak ground roll outweighs nothing, and its band is then the lower half of its energy.
    top = max(np.argmax(taken - _OUTWEIGHS * kept), np.searchsorted(taken, taken[-1] / 2))
    return float(top / roll.shape[1])


def _spectra_to_try(traces: Array) -> Iterator[tuple[float, float]]:
    """In a hammer record that is mostly ambient noise, a gain brings out that noise's band."""
    yield (gained := spectrum_marks(traces, is_gained=True))
    if (plain := spectrum_marks(traces, is_gained=False))[0] > _OTHER_BAND * gained[0]:
        yield plain


def _slowest(shot: Shot, roll: Array) -> float:
    """The speed of the ray that nine tenths of the ground roll lie ahead of, on a usual trace."""
    energy = np.cumsum(np.square(roll), axis=1)
    ends = shot.start + (energy < 0.9 * energy[:, -1:]).sum(axis=1)
    # On far traces, the record ends before the ground roll does.
    is_near = shot.distances <= np.median(shot.distances)
    return float(np.median((shot.distances / np.maximum(ends, 1))[is_near]))
