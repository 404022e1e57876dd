"""What each shot shows of ground roll, and what the line decides from that.

The evidence is a mean along each ray from the source. It is a share of all the power at its place
and time, so that no gain changes it and no trace has to be free of ground roll:

    C         = mean of d[x + 1] d[x]*
    coherent  = (|C| - Re C) / (1 - cos k), for waves that are slower than a P wave
    scattered = mean of (slow - the channel's own noise), where P waves are not aliased

A slow wave from the source has one phase shift all along its ray, as in a dispersion image (Park
et al. 1998), so it adds up in C. Reflections leave C real, and noise leaves it 0. Only the inner
rays count, where guided waves and wide-angle reflections cannot be. Higher modes are too like the
signal to leave evidence, so the surer the ground roll is, the wider its cone.

The band is open at the frequencies at which much of the power on some ray is slow. On a record with
no ground roll little is open, whatever the cone, so the separation is safe by itself.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, onto_traces, phasor, ramp, regridded, smooth
from eigenseis.methods.shot_noise.gather import (
    ENOUGH,
    NEAR,
    NEGLIGIBLE,
    RAYLEIGH,
    SLOWEST_NMO,
    WIDE,
    WIDEST,
)
from eigenseis.methods.shot_noise.groundroll.cells import Cells
from eigenseis.methods.shot_noise.groundroll.doubt import belief, peak_among_slopes

#: The rays' speeds as shares of the signal's velocity, a tenth apart and down to 1 in 50.
RAYS = np.exp(-0.1 * (np.arange(ENOUGH) + 0.5))
#: Scatter lies behind the ray of this share of that velocity. Tuned.
INNERMOST = 0.3
#: Slow power counts from this many times the channel's noise, which is a lower quantile. Tuned.
ABOVE_NOISE = 4
#: Waves and scatter begin to count from these shares, and count fully from twice that. Tuned.
_WAVES, _SCATTER = 0.085, 0.06
#: A frequency begins to open at this share of slow power, and is open at three times that. Tuned.
_OPENS = 0.08
#: The band also opens by this many times its own mean over the bins nearby. Tuned.
_SPILL = 3


class Evidence(NamedTuple):
    """Of one receiver line. All but the axes are sums, to be divided by the weights."""

    times: Array
    omega: Array
    #: By ray.
    ray_weights: Array
    coherent: Array
    scattered: Array
    #: (ray, bin).
    slow: Array
    total: Array
    #: (frame, bin).
    peak_weights: Array
    peak: Array

    def on_axes_of(self, other: "Evidence") -> "Evidence":
        slow, total, *peaks = (regridded(each, self.omega, other.omega, 1) for each in self[-4:])
        weights, peak = (regridded(each, self.times, other.times, 0) for each in peaks)
        return Evidence(other.times, other.omega, *self[2:-4], slow, total, weights, peak)


def weigh(cells: Cells) -> Evidence:
    """Return the evidence in one receiver line."""
    line, total, p_phase = cells.line, cells.total, cells.p_phase
    speeds = line.distances[:, None] / (line.velocity * cells.times)
    is_used = (speeds < 1) & cells.is_recorded[..., 0]
    ray = np.interp(-np.log(speeds[is_used]), -np.log(RAYS), np.arange(len(RAYS))).round()
    members = np.maximum(1 - np.abs(ray - np.arange(len(RAYS))[:, None]) / 2, 0).astype("f") / 2
    # Each ray starts with a few empty cells, so that a short one proves little.
    weights = members.sum(axis=1) + WIDE
    members /= total.sum(axis=-1)[is_used]

    lagged = cells.data[1:] * cells.data[:-1].conj()
    lagged.imag *= np.sign(np.diff(line.distances)).astype("f")[:, None, None]
    c = members @ onto_traces(lagged)[is_used]
    # A wave at half the signal's velocity counts in full.
    misfit = 1 + NEGLIGIBLE - np.cos(np.minimum(2 * p_phase, np.pi / 2))
    coherent = np.minimum((np.abs(c) - c.real) / misfit, np.abs(c))
    # A diffraction may cross the reflections, but it is no slower than a P wave.
    phase = np.abs(np.angle(c * phasor(-SLOWEST_NMO * RAYS[:, None] * p_phase)))
    coherent *= ramp(2 * (phase / (p_phase + TINY) - 1))
    # On a few traces, statics look like waves.
    crossed = (speeds[:, -1] < RAYS[:, None]).sum(axis=1)
    coherent = coherent.sum(axis=1) / (1 + np.square(2 * WIDE / (crossed + 1)))

    def slow_above(noise: Array) -> Array:
        return members @ np.clip(cells.slow - noise, 0, total)[is_used]

    is_unaliased = (p_phase > 0) / (1 + np.square(np.square(p_phase / np.pi)))
    scattered = slow_above(ABOVE_NOISE * cells.channel_noise) @ is_unaliased
    # Where a P wave's phase shift is large, reflections look slow too.
    slow = slow_above(np.median(cells.channel_noise, axis=0)) / (1 + np.square(p_phase / 2))
    sums = coherent, scattered, slow, members @ total[is_used]
    return Evidence(cells.times, cells.omega, weights, *sums, *peak_among_slopes(cells))


class Decision(NamedTuple):
    """What the line decides for a shot."""

    #: The cone's edge, as a share of the signal's velocity.
    cone: float
    #: From 0 to 1: how freely slow waves may be removed, and incoherent scatter.
    coherent: float
    scattered: float
    #: From 0 to 1: by bin, how far the band is open; by frame and bin, how far signal is believed.
    band: Array
    belief: Array


def decide(pooled: Sequence[Evidence], cone: float | None = None) -> Decision:
    """Return the decision on the axes of the first evidence.

    In a given `cone` all rays count, and a third of the evidence is enough.
    """
    sums = Evidence._make(map(sum, zip(*(e.on_axes_of(pooled[0]) for e in pooled), strict=True)))
    is_inner, trust = (cone or RAYLEIGH) > RAYS, 3 if cone else 1
    waves = (sums.coherent / sums.ray_weights)[is_inner].max(initial=0)
    scatter = (sums.scattered / sums.ray_weights)[is_inner & (RAYS < INNERMOST)].max(initial=0)
    coherent = float(ramp(trust * waves / _WAVES - 1))
    scattered = max(coherent, float(ramp(scatter / _SCATTER - 1)))
    cone = cone or RAYLEIGH + coherent * (WIDEST - RAYLEIGH)

    # A frequency opens those below it, since long waves look flat on a short spread.
    slow = np.maximum.accumulate(sums.slow[:, ::-1], axis=1)[:, ::-1]
    shares = slow / (sums.total + NEGLIGIBLE * sums.ray_weights[:, None])
    band = ramp((shares[max(cone, RAYS[-1]) >= RAYS].max(axis=0) / _OPENS - 1) / 2)
    # The top of its band may be aliased until it looks flat, so the band opens a little further.
    band = np.maximum(band, np.minimum(_SPILL * coherent * smooth(band, NEAR), 1))
    believed = belief(sums.peak, sums.peak_weights)
    return Decision(cone, coherent, scattered, band.astype("f"), believed)
