"""Guided waves: linear, dispersive waves that follow close behind the first breaks.

Their phase velocities run from about 0.6 of the first arrivals' up to that speed. The far flanks of
reflections have nearly those slopes, so the separation of the ground roll has no model to part the
two: held to gentler slopes, it draws false reflections from the guided waves. A velocity fan draws
nothing, and takes only the flanks that a stretch mute would take. Times are in samples.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.dips import scaled_lag_correlations
from eigenseis.dsp.windows import (
    TINY,
    blurred,
    local_power,
    moving_quantile,
    phasor,
    power_of,
    ramp,
)
from eigenseis.methods.shot_noise.groundroll.shot import FIRST_BREAK_PERIODS, WIDE, Shot
from eigenseis.methods.shot_noise.velocity.choice import NEXT_SLOWER
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period

#: As shares of the first arrivals' slope. A stretch mute of 30 % keeps slopes up to about the
#: first, and guided waves begin at the second.
_KEPT_SLOPE, _GUIDED_SLOPE = 0.55, 1.0
#: As shares of the first arrivals' speed: the least phase velocity, and the least group velocity.
_SLOWEST_PHASE, _SLOWEST_GROUP = 0.6, 0.4
#: In periods: a first break, what follows its pick of its first lobe, and the radius of the AGC.
_FIRST_BREAK, _FIRST_LOBE, _AGC = 1.5, 0.4, 3
#: A longer gap in a receiver line counts as this many stations.
_WIDEST_GAP = 4
#: The search tries this many slopes to each side of the first arrivals'.
_STEPS = 8
#: Guided waves are reported from this share on. The far flanks of marine shots gave up to 0.32.
SEEN = 0.34


def guided_waves(traces: Array, shot: Shot, velocity: float, share: float) -> Array:
    """Return the guided waves in these traces of a shot, from which the ground roll has gone.

    The `share` is the shot's `guided_share`.
    """
    rays = shot.distances / velocity - shot.start
    # A noisy tail may ring far higher than the first breaks, and the longer period spares more.
    early = max(shot.distances.max() / (_SLOWEST_PHASE * velocity) - shot.start, 0)
    period = max(map(dominant_period, (traces, traces[:, : int(early + _AGC * shot.period)])))
    power = local_power(traces, _AGC * period)
    level = np.sqrt(power + 1e-8 * power.mean() + TINY)
    waves = level * np.concatenate(
        [
            _steep((traces / level)[at], shot.spread.places[at], velocity)
            for at in shot.spread.lines()
        ]
    )
    # A first break may come after its ray. A pick far from it is of noise or of some other wave.
    delays = first_breaks(traces, period) - rays
    known = np.flatnonzero(np.abs(delays) < period + (rays + shot.start) * (1 - NEXT_SLOWER))
    delays = np.interp(np.arange(len(rays)), known, delays[known]) if len(known) else 0 * rays
    picks = rays + np.maximum(moving_quantile(delays, WIDE + 1, 0.5, 0), 0)
    # Guided waves ride on the first break, so then only its first lobe can stay.
    spared = np.interp(share, (NEXT_SLOWER * SEEN, SEEN), (FIRST_BREAK_PERIODS, _FIRST_LOBE))
    starts = np.maximum(rays + period, picks + spared * period)
    ends = shot.distances / (_SLOWEST_GROUP * velocity) - shot.start + _AGC * period
    times = np.arange(traces.shape[1], dtype="f")
    after, before = times - starts[:, None], ends[:, None] - times
    return (waves * ramp(2 * after / period + 0.5) * ramp(before / period)).astype("f")


def _steep(traces: Array, places: Array, velocity: float) -> Array:
    """Return what is about as slow as this velocity or slower, on one receiver line.

    The cosine transform mirrors the line at its ends, so that flat events do not end there.
    """
    steps = np.abs(np.diff(places))
    step, length = np.median(steps) if len(steps) else 0, traces.shape[1]
    if not step:
        return np.zeros_like(traces)
    stations = np.cumsum(np.append(0, np.clip(np.rint(steps / step), 1, _WIDEST_GAP))).astype(int)
    nearest = np.rint(np.interp(np.arange(stations[-1] + 1), stations, np.arange(len(traces))))
    size = fourier.next_fast_len(length + length // 4, real=True)
    spectra = fourier.rfft(fourier.dct(traces[nearest.astype(int)], axis=0), size)
    wavenumbers = np.arange(len(spectra), dtype="f")[:, None] / np.float32(2 * len(spectra) * step)
    slopes = wavenumbers * (velocity / np.maximum(np.fft.rfftfreq(size), 1 / size)).astype("f")
    spectra *= ramp((slopes - _KEPT_SLOPE) / (_GUIDED_SLOPE - _KEPT_SLOPE))
    return fourier.idct(fourier.irfft(spectra, size)[:, :length], axis=0)[stations]


def guided_share(shot: Shot, velocity: float) -> float:
    """Return how much of the zone behind the first breaks is ruled by guided waves, from 0 to 1."""
    zone = ramp(shot.behind(velocity) / shot.period - _FIRST_BREAK) * shot.is_recorded
    zone *= ramp(_FIRST_BREAK - shot.behind(_SLOWEST_PHASE * velocity) / shot.period)
    frames = zone.any(axis=0)
    cells, zone = shot.cells[:, frames], zone[1:, frames]
    lags = np.diff(shot.distances)[:, None] / velocity * np.ones(cells.shape[1])
    power = power_of(cells).sum(axis=2, keepdims=True)
    lagged = cells[1:] * cells[:-1].conj() * (2 / (power[1:] + power[:-1] + TINY))
    lagged *= phasor(lags[..., None] * shot.omega) * shot.spread.is_linked[:, None, None]
    likeness = scaled_lag_correlations(lagged, shot.omega, (lags / _STEPS).astype("f"), _STEPS)
    likeness = blurred(likeness.transpose(1, 2, 0), WIDE, 0)
    slopes = likeness.argmax(axis=2) / _STEPS
    is_guided = np.clip((slopes - _GUIDED_SLOPE) * _STEPS / 2 + 1, 0, 1) * (
        slopes < 1 / _SLOWEST_PHASE + 1 / _STEPS
    )
    return float((zone * is_guided * likeness.max(axis=2)).sum() / (zone.sum() + WIDE))
