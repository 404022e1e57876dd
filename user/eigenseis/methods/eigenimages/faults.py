"""The fault attribute with everything from the data.

In a short window of traces, read along the regional dip, unbroken reflections are all one
eigenimage. The others' share is the break, which is one less the eigenstructure coherence:

    b = (l[first] + ... + l[last]) / (l[1] + ... + l[n]),   for the window's eigenvalues l.

The dip is regional, so that a fault smeared over a few traces is not followed as a local dip. A
fault is a plane, and noise and footprint are not. So the root of b is averaged along each of a fan
of planes, less its level on both sides of the plane, and the best plane counts.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, interpolated, smooth
from eigenseis.methods.eigenimages.frames import Windows, gram, map_frames
from eigenseis.threads import parallel_map, spans

#: The arms of a cube's cross, in traces: as long as the usual window in 2-D. Tuned.
_ARM = 2
#: The quiet between reflections must not read as a fault: this share of the energy around is added.
_QUIET = 0.05
#: A plane runs this many frames up and down, in 2-D and in a cube. Tuned.
_FRAMES = {2: 4, 3: 2}
#: It runs this many traces each way along its strike, and this many strikes are tried. Tuned.
_LENGTH, _STRIKES = 5, 8
#: Its dip from the vertical is up to this many traces a sample, and this many dips are tried.
_FAULT_DIP, _FAULT_DIPS = 0.3, {2: 11, 3: 5}
#: This share of the level this many traces to the sides is taken off. Tuned.
_SIDE_SHARE, _SIDE = 0.85, 4
#: The traces to each side on which the attribute depends, but for faint tails.
HALO = _ARM + _LENGTH + _SIDE + 3
#: Of the power iteration. More change little.
_POWER_STEPS = 4


def fault_attribute(data: Array, windows: Windows, images: slice) -> Array:
    """Return the fault attribute, from 0 to 1, in the shape of the data."""
    hop = max(min(windows.samples, 2 * data.shape[-1]) // 2, 1)
    planes = along_planes(np.sqrt(breaks(data, windows, images)), hop)
    return interpolated(np.square(planes), hop * np.arange(planes.shape[-1]) - 0.5, data.shape[-1])


def breaks(data: Array, windows: Windows, images: slice) -> Array:
    """Return the share of each window's energy in these eigenimages, by trace and frame."""

    def share(frames: Array) -> Array:
        grams = gram(frames)
        total = np.einsum("...ii", grams)
        if images == slice(1, None):
            part = total - _first_eigenvalue(grams)
        else:
            part = np.linalg.eigvalsh(grams)[..., ::-1][..., images].sum(axis=-1)
        return np.maximum(part, 0) / (total + _QUIET * smooth(total, 6) + TINY)

    members = _centred_members(data.shape[:-1], windows.traces)
    shares = map_frames(data, members, windows, share, is_regional=True)
    # A dead trace breaks nothing, so the edges of a gap would stand above it as faults.
    is_whole = data.any(axis=-1).ravel()[members].all(axis=1)
    if is_whole.any() and not is_whole.all():
        shares[~is_whole] = np.median(shares[is_whole], axis=0)
    return shares.reshape(*data.shape[:-1], -1)


def _first_eigenvalue(grams: Array) -> Array:
    """Return the first eigenvalue, by power iteration from the stack. LAPACK is far slower."""
    grams = np.ascontiguousarray(np.moveaxis(grams, (-2, -1), (0, 1)))
    scale = np.einsum("ii...", grams) + TINY
    grams /= scale
    # The strongest trace joins the start, in case the stack cancels.
    strength = np.einsum("ii...->i...", grams)
    vector = 1 + (strength == strength.max(axis=0)).astype(grams.dtype)
    for _ in range(_POWER_STEPS):
        before, vector = vector, np.einsum("ij...,j...->i...", grams, vector)
    return scale * np.square(vector).sum(axis=0) / ((vector * before).sum(axis=0) + TINY)


def _centred_members(shape: tuple[int, ...], size: int) -> Array:
    """Return each trace's window, itself first.

    At an edge it is cut short, so that it stays centred.
    """
    own = np.arange(np.prod(shape)).reshape(shape)
    steps = [-_ARM, _ARM] if len(shape) == 2 else [n - size // 2 for n in range(size)]
    others = [_moved(own, step, axis) for axis in range(own.ndim) for step in steps if step]
    return np.stack([own, *others], axis=-1).reshape(own.size, -1)


def _moved(values: Array, step: int, axis: int) -> Array:
    return values.take(np.arange(values.shape[axis]) + step, axis, mode="clip") if step else values


def along_planes(evidence: Array, hop: int) -> Array:
    """Return the greatest mean of (..., trace, frame) values on a plane through each, less its
    sides.
    """
    if evidence.ndim == 2:
        return _best_dip(evidence, 0, 1, hop)

    def of_strike(angle: float) -> Array:
        total = np.zeros_like(evidence)
        for step in range(-_LENGTH, _LENGTH + 1):
            moved = _moved(evidence, round(step * np.cos(angle)), 0)
            total += (_LENGTH + 1 - abs(step)) * _moved(moved, round(step * np.sin(angle)), 1)
        # The plane dips along whichever axis is nearer to square with its strike.
        across = np.abs([np.sin(angle), np.cos(angle)])
        return _best_dip(total / (_LENGTH + 1) ** 2, int(across.argmax()), 1 / across.max(), hop)

    best, angles = np.zeros_like(evidence), np.pi / _STRIKES * np.arange(_STRIKES)
    for pair in spans(_STRIKES, 2):
        for each in parallel_map(of_strike, angles[pair]):
            np.maximum(best, each, out=best)
    return best


def _best_dip(evidence: Array, axis: int, obliquity: float, hop: int) -> Array:
    side, frames = round(_SIDE * obliquity), _FRAMES[evidence.ndim]
    sides = _moved(evidence, side, axis) + _moved(evidence, -side, axis)
    ridges = evidence - _SIDE_SHARE / 2 * sides
    shifts = range(-frames, frames + 1)
    layers = [(frames + 1 - abs(shift)) * _moved(ridges, shift, -1) for shift in shifts]
    best = np.zeros_like(evidence)
    for dip in obliquity * hop * np.linspace(-_FAULT_DIP, _FAULT_DIP, _FAULT_DIPS[evidence.ndim]):
        moved = (
            _moved(each, round(dip * at), axis) for at, each in zip(shifts, layers, strict=True)
        )
        np.maximum(best, sum(moved), out=best)
    return best / (frames + 1) ** 2
