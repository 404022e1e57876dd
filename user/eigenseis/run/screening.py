"""Bad samples: those so far above a block's others that they would switch any filter off."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block

#: No trace of a record peaks this many times higher than the next highest, unless it is broken.
_WILD = 1e3
#: From this ratio on, a trace is wild whatever it looks like: a recording's range is less.
_BEYOND_ANY_RANGE = 1e8
#: Below that, it is wild in this share of its samples at most, or holds one value throughout.
_FEW = 0.01
#: The cubic through the two samples to each side of a lone one.
_CUBIC = np.array([-1, 4, 0, 4, -1]) / 6


def screened(block: Block, peaks: Array) -> tuple[Block, tuple[str, ...]]:
    """Return the block without its bad samples, and a warning of them. `peaks` is by trace.

    A lone one is bridged, and a run of them counts as zeros.
    """
    levels = np.sort(peaks[peaks > 0]).astype(float)
    for at in np.flatnonzero(levels[1:] > _WILD * levels[:-1]):
        is_loud = peaks > levels[at]
        loud = block.samples[is_loud]
        is_wild = np.abs(loud) > _WILD * levels[at]
        is_null = is_wild.all(axis=1) & (loud == loud[:, :1]).all(axis=1)
        is_broken = is_wild.mean(axis=1) <= _FEW
        is_broken |= levels[at + 1] > _BEYOND_ANY_RANGE * levels[at]
        if (is_null | is_broken & (2 * len(loud) < len(levels))).all():
            break
    else:
        return block, ()
    row, sample = np.argwhere(is_wild)[0]
    warning = (
        f"bad samples are left out: sample {sample + 1} of trace "
        f"{block.table.number[is_loud][row] + 1} is {loud[row, sample]:.3g}, and the other traces "
        f"reach {levels[at]:.3g}"
    )
    samples, tame = block.samples.copy(), np.where(is_wild, 0, loud)
    samples[is_loud] = tame + is_wild * _bridged(tame, is_wild)
    return block._replace(samples=samples), (warning,)


def _bridged(traces: Array, is_wild: Array) -> Array:
    """Return each sample as its neighbours give it, or 0 where one of those is bad too."""
    values = [np.convolve(trace, _CUBIC)[2:-2] for trace in traces]
    beside = [np.convolve(flags, _CUBIC != 0)[2:-2] for flags in is_wild]
    return np.where(beside, 0, values)
