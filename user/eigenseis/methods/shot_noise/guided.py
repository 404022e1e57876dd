"""Guided waves: linear, dispersive waves that follow close behind the first breaks.

Their phase velocities run from about 0.6 of the first arrivals' up to that speed. The far flanks of
reflections have nearly those slopes, so the separation of the ground roll has no model to tell the
two apart. A velocity fan takes only the flanks that a stretch mute would take. What it leaves is
then doubted as in the cone.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, agc_level, ramp
from eigenseis.methods.shot_noise.gather import WIDE, WIDEST, ReceiverLine
from eigenseis.methods.shot_noise.groundroll.cells import Cells
from eigenseis.methods.shot_noise.groundroll.doubt import doubted, unpredicted
from eigenseis.methods.shot_noise.onsets import RINGING, after_onsets
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import dominant_period

#: As a share of the first arrivals' slope: a stretch mute of 30 % keeps slopes up to about this.
_KEPT_SLOPE = 0.55
#: The least group velocity, as a share of the first arrivals' speed.
_SLOWEST_GROUP = 0.4
#: The radius of the AGC in periods.
_AGC = 3
#: Guided waves are reported from this share on. The far flanks of marine shots stay below it.
SEEN = 0.5


def guided_waves(cells: Cells, rest: ReceiverLine, belief: Array | None) -> Array:
    """Return the guided waves in the `rest` that the ground roll has left of the cells' line."""
    line = rest._replace(period=dominant_period(rest.traces))
    # A faint head wave may run just ahead of the first break that is picked.
    late = first_breaks(line.traces, line.period) + line.start - line.onsets
    onsets = line.onsets + np.where(late < RINGING * line.period, late.clip(0), 0)
    zone = _zone(line._replace(onsets=onsets), _SLOWEST_GROUP, _AGC)
    waves = zone * _steep(line)
    if belief is None:
        return waves
    left, bins = cells.of(rest.traces - waves), len(cells.omega)
    doubt = left - doubted(cells, left, belief, unpredicted(cells, bins), line.velocity)
    ahead = ramp(-cells.line.behind(WIDEST * line.velocity, cells.times))[..., None]
    return waves + zone * cells.as_traces(doubt * ahead * cells.past_onsets)


def guided_share(line: ReceiverLine) -> float:
    """Return the share that the fan would take, between the first breaks and the cone."""
    end = line.distances.max() / (WIDEST * line.velocity) - line.start
    line = line._replace(traces=line.traces[:, : int(max(end, 0) + _AGC * line.period)])
    level = agc_level(line.traces, _AGC * line.period)
    evened = _zone(line, WIDEST, 1) * line.traces / np.square(level)
    steep, whole = ((evened * each).sum() for each in (_steep(line), line.traces))
    return float(steep / (whole + WIDE * line.period))


def _zone(line: ReceiverLine, share: float, periods: float) -> Array:
    """Return weights from the first breaks until some periods behind a slower ray."""
    behind = line.behind(share * line.velocity, line.times)
    return after_onsets(line, line.times, line.period) * ramp(periods - behind)


def _steep(line: ReceiverLine) -> Array:
    """Return what is about as slow as the first arrivals or slower, by a fan under AGC.

    The cosine transform mirrors the line at its ends, so that flat events do not end there.
    """
    steps, length = np.abs(np.diff(line.places)), len(line.times)
    step, level = np.median(steps) + TINY, agc_level(line.traces, _AGC * line.period)
    stations = np.cumsum(np.append(0, np.clip(np.rint(steps / step), 1, WIDE))).astype(int)
    nearest = np.rint(np.interp(np.arange(stations[-1] + 1), stations, np.arange(len(stations))))
    size = fourier.next_fast_len(length + int(_AGC * line.period), real=True)
    spectra = fourier.rfft(fourier.dct((line.traces / level)[nearest.astype(int)], axis=0), size)
    wavenumbers = np.arange(len(spectra))[:, None] / (2 * len(spectra) * step)
    slopes = wavenumbers * line.velocity / np.maximum(np.fft.rfftfreq(size), 1 / size)
    spectra *= ramp((np.minimum(slopes, 1).astype("f") - _KEPT_SLOPE) / (1 - _KEPT_SLOPE))
    return level * fourier.idct(fourier.irfft(spectra, size)[:, :length], axis=0)[stations]
