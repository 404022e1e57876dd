"""A method that looks across traces needs them of one component, and on one time axis."""

from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.components import component_rows, components_of
from eigenseis.declare.result import Result
from eigenseis.dsp.prediction import continued

Compute = Callable[[Block], Result]
#: Samples of prediction at each end of a trace that starts late or ends early.
_CONTINUED = 48
#: A shorter record keeps its zeros, since the methods need some length.
_SHORTEST = 64


def by_component(compute: Compute, block: Block) -> Result:
    """Return the result with each component computed alone.

    What was chosen and found is that of the first.
    """
    groups, parts = component_rows(block), components_of(block)
    if len(parts) == 1:
        return compute(parts[0])
    results = [compute(part) for part in parts]

    def joined(arrays: list[Array], of_core: bool) -> Array:
        rows = [
            each[part.core] if of_core else each for each, part in zip(groups, parts, strict=True)
        ]
        return np.concatenate(arrays)[np.argsort(np.concatenate(rows))]

    likes = [
        p.samples if r.muted_like is None else r.muted_like
        for p, r in zip(parts, results, strict=True)
    ]
    return results[0]._replace(
        out=joined([result.out for result in results], True),
        sides={
            name: joined([each.sides[name] for each in results], True) for name in results[0].sides
        },
        muted_like=joined(likes, False),
        warnings=tuple(warning for result in results for warning in result.warnings),
    )


def trimmed(compute: Compute, block: Block) -> Result:
    """Return the result for the record without the zeros that all its traces end in."""
    length = block.samples.shape[-1]
    if block.samples[..., -1].any():
        return compute(block)
    end = np.flatnonzero(block.samples.reshape(-1, length).any(axis=0)).max(initial=0) + 1
    if end < _SHORTEST:
        return compute(block)
    result = compute(block._replace(samples=np.ascontiguousarray(block.samples[..., :end])))
    zeros = [(0, 0)] * (block.samples.ndim - 1) + [(0, length - end)]
    like = None if result.muted_like is None else np.pad(result.muted_like, zeros)
    return result._replace(out=np.pad(result.out, zeros), muted_like=like)


def aligned(compute: Compute, block: Block) -> Result:
    """Return the result with each trace moved to its own start time by whole samples, and moved
    back.
    """
    length, is_live = block.samples.shape[-1], block.samples.any(axis=-1)
    starts = block.t0[is_live]
    if not (block.dt and len(starts) and np.ptp(starts) >= block.dt / 2):
        return compute(block)
    usual = float(np.quantile(starts, 0.5, method="lower"))
    shifts = np.round((block.t0 - usual) / block.dt).astype(int) * is_live
    # A trace that would share no time with the rest has a wild delay.
    shifts *= np.abs(shifts) < length
    first = usual + block.dt * shifts.min()
    places = (shifts - shifts.min())[..., None] + np.arange(length)

    size = places.max() + 1

    def moved(values: Array, before: Array, after: Array) -> Array:
        """Return the traces with these values next to each, and the outermost further on."""
        joined = np.concatenate([before, values, after], axis=-1)
        at = np.arange(size) - places[..., :1] + before.shape[-1]
        return np.take_along_axis(joined, at.clip(0, joined.shape[-1] - 1), -1)

    # A step to zero would ring, so the traces are continued by prediction, and fade.
    traces, fade = block.samples.reshape(-1, length), np.linspace(1, 0, _CONTINUED, dtype="f")
    before, after = (
        (continued(each, _CONTINUED, 1) * fade).reshape(*shifts.shape, -1)
        for each in (traces[:, ::-1], traces)
    )
    samples, one = moved(block.samples, before[..., ::-1], after), np.ones_like(after[..., :1])
    extras = {
        n: moved(e, one, one) if e.shape == places.shape else e for n, e in block.extras.items()
    }
    result = compute(
        block._replace(samples=samples, t0=np.full_like(block.t0, first), extras=extras)
    )
    like = None if result.muted_like is None else np.take_along_axis(result.muted_like, places, -1)
    warning = (
        "the traces start at different times (`delrt` or DELAY), and are aligned for the filter: "
        "t0= gives them all one start"
    )
    out = np.take_along_axis(result.out, places[block.core], -1)
    return result._replace(out=out, muted_like=like, warnings=(*result.warnings, warning))
