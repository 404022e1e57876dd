"""Dead traces, muted zones and quiet ones."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, local_power
from eigenseis.threads import parallel_map, spans

#: Inside a trace, a run of this many zeros is a mute; a shorter one is data that crosses zero.
SHORTEST_MUTE = 8
#: In power, against the input. Noise can exceed the input where it cancels the signal.
_MOST_REMOVED = 2


def muted(samples: Array) -> Array:
    """Return where the zeros open or close a trace, or form a long run within it."""
    is_zero = samples == 0
    if not is_zero.any():
        return is_zero
    widths = [(0, 0)] * (samples.ndim - 1) + [(SHORTEST_MUTE,) * 2]
    runs = np.pad(is_zero, widths, constant_values=1)
    steps = [1 << power for power in range(SHORTEST_MUTE.bit_length() - 1)]
    for step in steps:
        runs = runs[..., step:] & runs[..., :-step]
    for step in steps:
        runs = runs[..., step:] | runs[..., :-step]
    return runs[..., 1:-1]


def restore_mutes(output: Array, samples: Array) -> None:
    """Zero `output`, in place, wherever `samples` is muted."""

    def restore(span: slice) -> None:
        if (mute := muted(samples[span])).any():
            np.copyto(output[span], 0, where=mute)

    parallel_map(restore, spans(len(samples), (1 << 18) // samples[0].size))


def spare_quiet(samples: Array, output: Array, radius: float, known: Array | None = None) -> Array:
    """Return `output`, drawn back in place to any `known` samples that it takes too much from.

    Filters spread strong events onto weak traces, and into the quiet before the first breaks.
    """

    def spare(span: slice) -> None:
        removed = samples[span] - output[span]
        removed *= True if known is None else known[span]
        room, power = local_power(samples[span], radius), local_power(removed, radius)
        output[span] += removed * np.maximum(1 - _MOST_REMOVED * room / (power + TINY), 0)

    parallel_map(spare, spans(len(samples), (1 << 18) // samples[0].size))
    return output
