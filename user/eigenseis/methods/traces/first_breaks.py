"""The one detector of first breaks: a rise in a trace's power. Times are in samples.

    rise(t) = power in a window after t / power before t, in dB

`first_breaks` picks each trace where the rise first passes a threshold. `rises_by_octave` gives the
rise itself, for arrivals that are too faint to pick on one trace.
"""

from collections.abc import Iterator

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import TINY, power_of, ramp, smooth

#: Power is counted from this share of a trace's peak, -70 dB, since models have no ambient noise.
_FLOOR = 1e-7
#: A trace is picked where its power, in a window of this many periods, is this many dB above all
#: before it. It is first smoothed over this many periods, which hides the air wave. Tuned.
WINDOW, _RISE, SMOOTHING = 0.25, 13, 0.1
#: The octaves' periods double from this many samples, until so many of them fill the record.
_SHORTEST_PERIOD, _FEWEST_PERIODS = 4, 8
#: An octave's window lasts one period plus this share of the time since the shot, because first
#: breaks stray from a straight line by about that much.
_BEND = 0.1
#: The record has opened when this share of its traces has. A rise needs this many periods
#: of it to compare with.
_FIRST_TRACES, _RUN_IN = 0.1, 1.5


class _Power:
    """The mean power of each trace between any two times."""

    def __init__(self, power: Array) -> None:
        self._energy = np.zeros((len(power), power.shape[1] + 1))
        np.cumsum(power, axis=1, dtype=float, out=self._energy[:, 1:])
        self._floor = _FLOOR * power.max(axis=1, keepdims=True) + TINY

    def rise(self, since: Array, times: Array, until: Array) -> Array:
        """Return the (trace, time) power from `times` on, over that before them, in dB."""
        return 10 * np.log10(self._mean(times, until) / self._mean(since, times))

    def _mean(self, start: Array, stop: Array) -> Array:
        last = self._energy.shape[1] - 1
        start, stop = (np.clip(np.rint(each), 0, last).astype(int) for each in (start, stop))
        energy = (self._energy[:, stop] - self._energy[:, start]).astype("f")
        return energy / np.maximum(stop - start, 1).astype("f") + self._floor


def first_breaks(traces: Array, period: float) -> Array:
    """Return the sample of each trace's first break, or infinity if its power never rises."""
    power, window = _Power(np.square(smooth(traces, int(SMOOTHING * period)))), WINDOW * period
    times = np.arange(window / 2, traces.shape[1], max(window / 6, 1))
    rises = power.rise(0 * times, times, times + window) > _RISE
    # A wave is at the end of the first window to rise, unless it opens the record.
    picks = times[rises.argmax(axis=1)] + window * np.where(rises[:, 0], WINDOW, 1)
    return np.where(rises.any(axis=1), picks, np.inf)


def rises_between(traces: Array, times: Array, until: Array) -> Array:
    """Return each trace's rise from its own time `until` another, over all before."""
    samples, power = np.arange(traces.shape[1]), np.square(traces)
    before, after = (
        np.average(power, 1, ((samples >= start[:, None]) & (samples < stop[:, None])) + TINY)
        + TINY
        for start, stop in ((0 * times, times), (times, until))
    )
    return 10 * np.log10(after / before)


def rises_by_octave(traces: Array, start: float) -> Iterator[tuple[Array, Array]]:
    """Yield evenly spaced times since the shot, and the (trace, time) rise there, for each octave.

    Ground roll hides the first breaks at low frequencies, and wind at high ones. The octaves are
    cut by causal filters, so that no strong wave shows before its time. The rise is NaN
    until the record has opened.
    """
    length = traces.shape[1]
    size = fourier.next_fast_len(length + 2 * length // _FEWEST_PERIODS)
    # The filters run in on a mirror image of the start, or their own start would be a rise.
    mirror = traces[:, size - length : 0 : -1] * ramp(np.linspace(0, 2, size - length, dtype="f"))
    spectra = fourier.rfft(np.concatenate([traces, mirror], axis=1))
    opening = _opening(traces)
    for number in range((length // (_SHORTEST_PERIOD * _FEWEST_PERIODS)).bit_length()):
        period = _SHORTEST_PERIOD << number
        count = size * _SHORTEST_PERIOD // period
        bins = min(count, spectra.shape[1])
        octave = spectra[:, :bins] * _octave(np.arange(bins) * period / size)
        power, step = _Power(power_of(fourier.ifft(octave, count))), size / count
        times = np.arange(period, length - period, period / 2)
        window = period + _BEND * np.maximum(start + times, 0)
        spans = (
            np.clip(opening, times - 2 * window, times),
            times,
            np.minimum(times + window, length),
        )
        rises = power.rise(*(each / step for each in spans))
        yield start + times, np.where(times >= opening + _RUN_IN * period, rises, np.nan)


def _opening(traces: Array) -> float:
    """Return the sample at which the first traces reach half of their usual power.

    All traces rise where a taper or a mute of the record's top ends, and that is no arrival.
    """
    power = np.square(traces)
    is_open = power > np.median(power, axis=1, keepdims=True) / 2
    return float(np.quantile(is_open.argmax(axis=1), _FIRST_TRACES))


def _octave(frequencies: Array) -> Array:
    """Return the response of a fourth-order Butterworth band-pass from 0.71 to 1.41."""
    poles = np.exp(1j * np.pi * np.arange(5, 12, 2) / 8)[:, None]
    low, high = 1j * frequencies * np.sqrt(2), 1j * frequencies / np.sqrt(2)
    return np.prod(low / (low - poles) / (high - poles), axis=0).astype("F")
