"""A method that looks across traces needs them of one component, in order, and on one time axis."""

from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import Block, Result
from eigenseis.dsp.prediction import continued
from eigenseis.formats.text import listed
from eigenseis.survey.order import place_order

Compute = Callable[[Block], Result]
#: Samples of prediction at each end of a trace that starts late or ends early.
_CONTINUED = 48
#: A shorter record keeps its zeros, since the methods need some length.
_SHORTEST = 64


def in_parts(compute: Compute, block: Block, parts: list[tuple[Array, Block]]) -> Result:
    """Return the result with each part computed alone, and any other trace as it is.

    What was chosen and found is that of the first part.
    """
    if parts[0][1] is block:
        return compute(block)
    out, like, sides = block.samples.copy(), block.samples.copy(), dict[str, Array]()
    results = [compute(part) for _, part in parts]
    for (rows, part), result in zip(parts, results, strict=True):
        out[rows[part.core]] = result.out
        like[rows] = part.samples if result.muted_like is None else result.muted_like
        for name, values in result.sides.items():
            blank = np.zeros((len(out), *values.shape[1:]), values.dtype)
            sides.setdefault(name, blank)[rows[part.core]] = values
    sides = {name: each[block.core] for name, each in sides.items()}
    warnings = tuple(warning for result in results for warning in result.warnings)
    return results[0]._replace(out=out[block.core], sides=sides, muted_like=like, warnings=warnings)


def in_place_order(compute: Compute, is_default: bool, block: Block) -> Result:
    """Return the result for the spread in the order of its places.

    A paper's form only warns, and so does a part of a gather that is too large to hold.
    """
    if block.samples.ndim > 2:
        return compute(block)
    is_default &= block.core == slice(0, len(block.samples))
    is_in_well = block.table.is_in_well & (not block.table.is_in_well.all())
    rows = np.flatnonzero(~is_in_well)
    order, warnings = place_order(block.table[rows] if is_in_well.any() else block.table), []
    if is_in_well.any():
        numbers = np.where(block.table.channel, block.table.channel, block.table.number + 1)
        fate = "are left as they are" if is_default else "are filtered with the spread"
        channels = listed([*map(str, numbers[is_in_well])])
        warnings.append(f"channels that hang in a well {fate}: {channels}")
    if order is not None and not is_default:
        fault = "the traces are not in their order along the line, as this form needs: sort them"
        warnings.append(fault)
    if not is_default or (order is None and not is_in_well.any()):
        return compute(block).warning(*warnings)
    rows = rows if order is None else rows[order]
    result, mark = in_parts(compute, block, [(rows, block.of_rows(rows))]), None
    if result.mark is not None:
        mark = np.full(len(block.samples), np.nan)
        mark[rows] = result.mark
    return result._replace(mark=mark).warning(*warnings)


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
    """Return the result with each trace moved to its start time by whole samples, and back."""
    length, is_live = block.samples.shape[-1], block.samples.any(axis=-1)
    starts = block.table.start[is_live]
    if not (block.dt and len(starts) and np.ptp(starts) >= block.dt / 2):
        return compute(block)
    usual = float(np.quantile(starts, 0.5, method="lower"))
    shifts = np.round((block.table.start - usual) / block.dt).astype(int) * is_live
    # A trace that would share no time with the rest has a wild delay.
    shifts *= np.abs(shifts) < length
    first = usual + block.dt * shifts.min()
    places = (shifts - shifts.min())[..., None] + np.arange(length)

    def moved(values: Array, before: Array, after: Array) -> Array:
        """Return the traces with these values next to each, and the outermost further on."""
        joined = np.concatenate([before, values, after], axis=-1)
        at = np.arange(places.max() + 1) - places[..., :1] + before.shape[-1]
        return np.take_along_axis(joined, at.clip(0, joined.shape[-1] - 1), -1)

    # A step to zero would ring, so the traces are continued by prediction, and fade.
    traces, fade = block.samples.reshape(-1, length), np.linspace(1, 0, _CONTINUED, dtype="f")
    ends = (continued(each, _CONTINUED, 1) * fade for each in (traces[:, ::-1], traces))
    before, after = (each.reshape(*shifts.shape, -1) for each in ends)
    samples, one = moved(block.samples, before[..., ::-1], after), np.ones_like(after[..., :1])
    mask, table = block.mask, block.table.but(start=np.full(shifts.shape, first))
    mask = moved(mask, one, one) if mask is not None and mask.shape == places.shape else mask
    result = compute(block._replace(samples=samples, table=table, mask=mask))
    like = None if result.muted_like is None else np.take_along_axis(result.muted_like, places, -1)
    out = np.take_along_axis(result.out, places[block.core], -1)
    return result._replace(out=out, muted_like=like).warning(
        "the traces start at different times (`delrt` or DELAY), and are aligned for the filter: "
        "t0= gives them all one start"
    )
