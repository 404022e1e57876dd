"""The default of sfslssa, stage by stage: bias, noisy channels, bursts, and random noise."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.methods.slssa.channels import without_channel_noise
from eigenseis.methods.slssa.denoise import Choices, denoise, is_too_small
from eigenseis.methods.slssa.erratic import around_erratic
from eigenseis.methods.slssa.gaps import reinsert
from eigenseis.methods.traces.health import TraceHealth


class Cleaned(NamedTuple):
    signal: Array
    choices: Choices
    #: By trace: whether it was a noisy channel, and whether it had a burst.
    is_noisy: Array
    is_erratic: Array
    is_too_small: bool = False


def clean(data: Array, missing: Array, given: Choices, robust: bool | None) -> Cleaned:
    """Return the signal in a gather or a cube, rebuilt where it is `missing`.

    If `robust` is None, only glaring bursts are rebuilt. If it is False, so are none, and noisy
    channels are left too.
    """
    health = TraceHealth(data, missing)
    data, scale, made = health.samples, health.time_scale, [Choices()]
    is_noisy = is_erratic = np.zeros(data.shape[:-1], bool)
    is_dead = ~health.is_live[..., None]
    if robust is not False:
        data, is_noisy = without_channel_noise(health)

    def estimate(missing: Array) -> Array:
        signal, made[0] = denoise(data, missing | is_dead, given, scale)
        return signal

    if robust is False:
        signal = estimate(missing)
    else:
        signal, erratic = around_erratic(data, missing, estimate, bool(robust), scale)
        is_erratic = np.asarray(erratic.any(axis=-1))
    is_small = is_too_small(data) and bool(data.any())
    np.copyto(signal, data, where=is_dead & ~missing)
    return Cleaned(signal + health.biases, made[0], is_noisy, is_erratic, is_small)


def with_filter(
    data: Array, missing: Array, of_rank: Callable[[Array], Array], robust: bool
) -> Cleaned:
    """Return the result of the paper's filter, with gaps and, if `robust`, bursts rebuilt by it."""
    estimate, none = partial(reinsert, data, estimate=of_rank), np.zeros(data.shape[:-1], bool)
    if not robust:
        return Cleaned(estimate(missing), Choices(), none, none)
    signal, erratic = around_erratic(data, missing, estimate, True, TraceHealth(data).time_scale)
    return Cleaned(signal, Choices(), none, np.asarray(erratic.any(axis=-1)))
