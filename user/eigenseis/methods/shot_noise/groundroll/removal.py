"""One receiver line, solved as the line has decided."""

from collections.abc import Callable

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import (
    TINY,
    blurred,
    interpolated,
    local_power,
    moving_quantile,
    power_of,
    ramp,
    smooth,
)
from eigenseis.methods.shot_noise.gather import NEAR, RAYLEIGH, WIDE, WIDEST
from eigenseis.methods.shot_noise.groundroll.cells import Cells
from eigenseis.methods.shot_noise.groundroll.doubt import doubted, unpredicted
from eigenseis.methods.shot_noise.groundroll.evidence import ABOVE_NOISE, INNERMOST, Decision
from eigenseis.methods.shot_noise.groundroll.separation import separate

#: From the cells and the cone's speed, the part of the ground roll that another model finds.
Modes = Callable[[Cells, float], Array]
#: Scatter may hold this many times a cell's unpredicted share, which is an underestimate. Tuned.
_SCATTER = 3
#: This share of the power damps the fit of what is predicted. Tuned.
_DAMPING = 0.02
#: The end of the record leaks this share of the ground roll's power above the band. Tuned.
_END_LEAK = 0.004


def ground_roll(
    cells: Cells, decision: Decision, bins: int, confirms: bool, modes: Modes | None = None
) -> Array:
    """Return the ground roll in the first `bins`, as traces."""
    line, data = cells.line, np.ascontiguousarray(cells.data[..., :bins])
    speed = decision.cone * line.velocity

    def inside(speed: float) -> Array:
        """Return how far each cell's window reaches behind this ray."""
        return ramp(line.behind(speed, cells.times + cells.gabor.hop) + 1)[..., None]

    noise = unpredicted(cells, bins)
    waves = np.float32(decision.coherent) * inside(speed) * decision.band[:bins]
    scatter = np.float32(decision.scattered) * inside(min(speed, INNERMOST * line.velocity))
    gate = np.maximum(waves, scatter * np.minimum(_SCATTER * blurred(power_of(noise), NEAR), 1))
    roll = waves * modes(cells, speed)[..., :bins] if modes else 0
    roll += separate(cells, data - roll, gate, speed * RAYLEIGH / WIDEST)
    level = np.sqrt(cells.total[..., :bins])
    roll -= (1 - waves) * level * _fitted(data / level - noise, roll / level)
    if confirms and decision.coherent:
        kept = doubted(cells, data - roll, decision.belief, noise, speed)
        roll += waves * cells.past_onsets * (data - roll - kept)
    traces = cells.as_traces(roll) + decision.coherent * _above_band(cells, roll)
    # Nothing goes from more than a period ahead of the cone.
    return traces * ramp(line.behind(speed, line.times) + 1)


def _above_band(cells: Cells, roll: Array) -> Array:
    """Return the noise above the cells' band: of bad traces, and where the end cuts ground roll."""
    line, gabor = cells.line, cells.gabor
    high = line.traces - cells.as_traces(cells.data)
    power = local_power(high, line.period)[:, :: gabor.hop] + TINY
    excess = np.maximum(1 - ABOVE_NOISE * moving_quantile(power, WIDE + 1, 0.5, 0) / power, 0)
    excess = interpolated(excess, gabor.hop * np.arange(power.shape[1]), len(line.times))
    last = power_of((roll * cells.alignment.gains)[:, np.argmax(gabor.centres >= high.shape[1])])
    leaked = _END_LEAK * last.sum(axis=-1, keepdims=True) / gabor.window
    at_end = ramp((line.times - line.times[-1]) / line.period + 2)
    return high * np.maximum(excess, at_end * leaked / (leaked + np.median(power[:, -NEAR:])))


def _fitted(predicted: Array, scatter: Array) -> Array:
    """Return the part of the scatter that neighbouring traces predict, which may be signal."""
    products = ((each * predicted.conj()).real for each in (scatter, predicted))
    cross, power = (smooth(blurred(each, WIDE + NEAR, NEAR), 1) for each in products)
    return predicted * np.maximum(cross / (power + _DAMPING), 0)
