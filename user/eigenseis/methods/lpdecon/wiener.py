"""Deconvolution held to what the data can bear.

The traces are a white reflectivity under a wavelet W, plus noise. If c is the signal's share of the
power P at each frequency, then |W|^2 = c P, and the Wiener estimate of the reflectivity is

    H = c / |W| exp(i phase) = sqrt(c / P) exp(i phase),

which whitens as far as the signal outweighs the noise. `absorption` gives c and P at each time, and
`phase` finds the rest.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.windows import (
    TINY,
    hann,
    power_of,
    ramp,
    smooth,
)
from eigenseis.methods.lpdecon import absorption
from eigenseis.methods.lpdecon.paper import Design, apply_filters, design_filters
from eigenseis.methods.lpdecon.phase import advance, norm_changes, sparsest_phase
from eigenseis.methods.traces.period import dominant_period

#: Below this coherence at the strongest frequencies, neighbours say nothing of the noise.
_LEAST_COHERENCE = 0.4
#: Below and above the peak, whitening fades where the power falls to this share of it. The lowest
#: frequencies are held back, since the frames are too short to judge them. Tuned.
_WATER_LEVELS = (0.1, 1e-3)
#: Steep or aliased signal passes for noise, so nothing is turned down by more than 6 dB.
_LEAST_GAIN = 0.5
#: The water levels where the noise cannot be measured.
_BLIND_WATER_LEVELS = (0.15, 0.01)
#: In samples, the taper at a trace's ends. Tuned.
_END_TAPER = 12
#: Of a long gather, this many runs of this many traces design the filter.
_RUNS, _RUN = 8, 32
#: The paper's filter is this many periods long on each side.
_PERIODS = 1.5
#: The polarity is in doubt if a lobe of the other sign has this share of the one that is kept.
_LIKE_LOBES = 0.8


class WienerFilter(NamedTuple):
    #: (time, lag), with lag 0 in the middle. They hold at even steps from the first sample to the
    #: last, and the filter changes linearly between them.
    taps: Array
    phase: str = "kept"
    #: (time, 2): where the signal outweighs the noise, in cycles a sample; empty if unknown.
    bands: Array = np.empty((0, 2))
    inverse_q: float = 0.0
    undoes_dispersion: bool = False
    doubts_polarity: bool = False
    #: The dispersion of `inverse_q`, if it was tried: the filter that undoes it, and by how much
    #: that changes each trace's norm.
    undoing: "WienerFilter | None" = None
    norm_changes: Array = np.empty(0)

    def applied(self, traces: Array) -> Array:
        if len(self.taps) == 1:
            return apply_filters(traces, self.taps)
        out = np.zeros_like(traces)
        side = self.taps.shape[1] // 2
        times = np.arange(traces.shape[1])
        places = times * (len(self.taps) - 1) / times[-1]
        for number, taps in enumerate(self.taps):
            weights = np.maximum(1 - np.abs(places - number), 0).astype("f")
            first, last = np.flatnonzero(weights)[[0, -1]]
            span = slice(max(first - side, 0), last + side + 1)
            out[:, span] += weights[span] * apply_filters(traces[:, span], taps[None])
        return out


def side_of(length: int) -> int:
    """Return the number of the Wiener filter's coefficients on each side."""
    return max(1, min(length // 6, 2 * absorption.FRAME))


def design_wiener(
    gather: Array,
    design: Design,
    may_lengthen: bool,
    slack: float,
    may_vary: bool,
    dispersion: float = 0,
) -> tuple[WienerFilter, Design]:
    """Return the filter for a gather, and the design of the paper's filter that it started from.

    It undoes the dispersion of 1 / Q = `dispersion`. If that is 0, it tries the gather's own.
    """
    length, live = gather.shape[1], np.flatnonzero(gather.any(axis=1))
    if not len(live):
        return WienerFilter(np.eye(1, 2 * side_of(length) + 1, side_of(length))), design
    count, size = (_RUNS, _RUN) if len(live) > _RUNS * _RUN else (1, len(live))
    runs = [gather[group[:size]] for group in np.array_split(live, count)]
    # So that one loud trace does not design the filter for all.
    runs = [run / np.sqrt(np.square(run).mean(axis=1, keepdims=True) + TINY) for run in runs]
    traces = np.concatenate(runs)
    if may_lengthen:
        nf = int(
            np.clip(round(_PERIODS * dominant_period(traces)), design.nf, absorption.FRAME // 2)
        )
        design = design._replace(nf=min(nf, (length - 1) // 2))
    paper = design_filters(traces, design, shared=True)[0]
    return wiener_filter(runs, paper, design.p, slack, may_vary, dispersion), design


class _Spectra(NamedTuple):
    """The spectra that a filter is designed from. Each is (time, bin)."""

    power: Array
    #: The smooth part of the power, and the signal's share of it.
    envelope: Array
    share: Array

    def bands(self) -> Array:
        """Return the (time, 2) frequencies between which the signal outweighs the noise."""
        clear = [np.flatnonzero(each >= min(0.5, each.max()))[[0, -1]] for each in self.share]
        return np.array(clear) / (2 * self.share.shape[1] - 2)

    def taps(self, responses: Array, side: int) -> Array:
        return np.array([taps_of(h, side, p) for h, p in zip(responses, self.power, strict=True)])


def wiener_filter(
    runs: list[Array],
    error_filter: Array,
    p: float,
    slack: float,
    may_vary: bool,
    dispersion: float = 0,
) -> WienerFilter:
    """Return the filter for `runs` of neighbouring traces. It keeps their RMS at each time.

    `error_filter` is the paper's, with lag 0 in the middle. A `slack` of 1 ignores the noise.
    """
    traces = np.concatenate(runs)
    length, side = traces.shape[1], side_of(traces.shape[1])
    size = 2 * fourier.next_fast_len(length // 2 + max(side, len(error_filter)) + 1, real=True)
    # The cut at a trace's end is alike on all traces, and would pass for signal at every frequency.
    from_end = np.minimum(np.arange(1, length + 1), np.arange(length, 0, -1))
    traces = traces * ramp(from_end / _END_TAPER).astype("f")
    transforms, paper = fourier.rfft(traces, size), response_of(error_filter, size)
    power = power_of(transforms).mean(axis=0) + TINY
    envelope, share = wavelet_power(power, side), np.zeros((1, len(power)))
    times = np.linspace(-length, length, 2 * (length // absorption.FRAME // 2) + 3) / 2
    if frames := absorption.frames_of(runs):
        share = _shares(frames.signal.sum(axis=0)[None], frames.power.sum(axis=0)[None], size)
    if not frames or np.average(share[0], weights=envelope**2) < _LEAST_COHERENCE:
        response = _unmeasured(transforms, envelope, paper, p)
        phase = "mixed" if response is paper else "kept"
        if not dispersion:
            return WienerFilter(taps_of(response, side, power)[None], phase)
        # The band is taken to end an octave above its middle.
        top = 2 * np.average(np.fft.rfftfreq(size), weights=envelope)
        shifts = np.exp(1j * dispersion * _delays(times, size, top))
        shifts *= np.exp(
            1j * advance(shifts[len(times) // 2] * np.abs(response) * np.sqrt(envelope))
        )
        taps = np.array([taps_of(response * shift, side, power) for shift in shifts])
        return WienerFilter(taps, phase, undoes_dispersion=True)

    spectra = _Spectra(power[None], envelope[None], share)
    inverse_q = absorption.inverse_quality(frames) if may_vary else 0.0
    if varies := bool(inverse_q or dispersion):
        spectra = _absorbed(spectra, frames, inverse_q, times)
    responses = np.array(
        list(map(wiener_amplitude, spectra.envelope, spectra.share ** (1 - slack)))
    )

    def phased(responses: Array, at: int) -> tuple[Array, WienerFilter]:
        """Return the results' spectra, and the filter with the best phase for the wavelet `at`."""
        whitened = transforms * responses[0]
        if varies:
            whitened = fourier.rfft(
                WienerFilter(spectra.taps(responses, side)).applied(traces), size
            )
        wavelet = _continued(spectra.envelope[at], spectra.share[at])
        shift, phase = sparsest_phase(whitened, wavelet, paper, p)
        responses = responses * np.exp(1j * shift)
        with_input = responses[middle] * np.sqrt(spectra.envelope[middle])
        lobes = fourier.irfft(with_input)
        if varies:
            # The middle of the record keeps its time and its polarity.
            sign = 1 if phase == "minimum" else np.sign(max(lobes, key=abs))
            responses *= sign * np.exp(1j * advance(sign * with_input))
            lobes = sign * lobes
        is_doubtful = phase == "mixed" or -lobes.min() > _LIKE_LOBES * lobes.max()
        made = WienerFilter(spectra.taps(responses, side), phase, spectra.bands(), inverse_q)
        return whitened * np.exp(1j * shift), made._replace(doubts_polarity=bool(is_doubtful))

    middle = len(responses) // 2
    if not varies:
        return phased(responses, middle)[1]
    delays = (dispersion or inverse_q) * _delays(times, size, spectra.bands().max())
    undone, undoing = phased(responses * np.exp(1j * delays), 0)
    undoing = undoing._replace(undoes_dispersion=True)
    if dispersion:
        return undoing
    # Earlier processing may have corrected the phase and left the amplitude.
    plain, best = phased(responses, middle)
    return best._replace(undoing=undoing, norm_changes=norm_changes(undone, plain, p))


def _delays(times: Array, size: int, top: float) -> Array:
    """Return the (time, bin) phase shifts that undo dispersion at Q = 1."""
    return (times - times[0])[:, None] * absorption.dispersion(np.fft.rfftfreq(size), top)


def shared_dispersion(filters: Sequence[WienerFilter]) -> float:
    """Return the 1 / Q whose dispersion all these gathers undo, or 0 if that makes them no sparser.

    The norm must fall by a standard error. On a line, the correction then grows over one more, so
    that no shot is shifted against the next.
    """
    changes = np.concatenate([each.norm_changes for each in filters])
    if len(changes) < 2:
        return 0.0
    errors = -changes.mean() * np.sqrt(len(changes)) / (changes.std(ddof=1) + TINY)
    share = ramp(errors - 1) if len(filters) > 1 else errors > 1
    return float(share * np.mean([each.inverse_q for each in filters]))


def _absorbed(
    mean: _Spectra, frames: absorption.Frames, inverse_q: float, times: Array
) -> _Spectra:
    """Return the spectra at these times, from their `mean` over the record."""
    model, size = absorption.modelled(frames, inverse_q), 2 * mean.power.shape[1] - 2
    signal, power = (_at(times, model.times, each) for each in (model.signal, model.power))
    levels = frames.power.sum(axis=1) / model.power.sum(axis=1)
    changes = _finer(power / (levels @ model.power), size)
    changes /= changes.mean()
    return _Spectra(mean.power * changes, mean.envelope * changes, _shares(signal, power, size))


def _shares(signal: Array, power: Array, size: int) -> Array:
    """Return the signal's (time, bin) share, at the bins of a transform of this size."""
    return _finer(np.array(list(map(absorption.signal_share, signal, power))), size)


def _finer(spectra: Array, size: int) -> Array:
    return _at(np.linspace(0, 1, size // 2 + 1), np.linspace(0, 1, spectra.shape[1]), spectra.T).T


def _at(wanted: Array, known: Array, rows: Array) -> Array:
    """Return rows that are interpolated between the known ones."""
    return np.transpose([np.interp(wanted, known, column) for column in rows.T])


def wiener_amplitude(envelope: Array, share: Array) -> Array:
    """Return sqrt(c / P), for the signal's `share` c of the smoothed power P."""
    amplitude = np.sqrt(share / _raised(envelope, _WATER_LEVELS))
    return np.maximum(amplitude, _LEAST_GAIN * amplitude[envelope.argmax()])


def taps_of(response: Array, side: int, power: Array) -> Array:
    """Return a tapered filter with this response, which keeps the RMS of data with this `power`."""
    size = 2 * (len(response) - 1)
    taps = np.roll(fourier.irfft(response, size), side)[: 2 * side + 1]
    taps *= np.minimum(2 * hann(2 * side + 1), 1)
    return taps * np.sqrt(power.sum() / (power_of(response_of(taps, size)) @ power + TINY))


def wavelet_power(power: Array, side: int) -> Array:
    """Return the smooth part of a spectrum. Its ripples are the reflectivity's."""
    radius = max(1, 2 * len(power) // side)
    return np.exp(smooth(np.log(smooth(power, radius // 3) + 1e-9 * power.max()), radius))


def _continued(envelope: Array, share: Array) -> Array:
    """Return the wavelet's power, falling on under the noise as it fell above it.

    The delay of a minimum phase depends on the whole spectrum.
    """
    logs, peak = np.log(envelope * np.maximum(share, 0.01)), int(envelope.argmax())
    end = peak + int(np.count_nonzero(share[peak:] >= min(0.5, share[peak]))) - 1
    start = (peak + end) // 2
    slope = min((logs[end] - logs[start]) / max(end - start, 1), 0)
    logs[end:] = logs[end] + slope * np.arange(len(logs) - end)
    return np.exp(logs)


def _unmeasured(spectra: Array, envelope: Array, paper: Array, p: float) -> Array:
    """Return the paper's filter if its phase makes the traces clearly sparser; else a mild
    whitening.
    """
    _, phase = sparsest_phase(spectra * np.abs(paper), None, paper, p)
    if phase != "kept":
        return paper
    return 1 / np.sqrt(_raised(envelope, _BLIND_WATER_LEVELS))


def _raised(envelope: Array, levels: tuple[float, float]) -> Array:
    """Return the envelope with water levels added below and above its peak."""
    peak = int(envelope.argmax())
    return (
        envelope
        + np.interp(np.arange(len(envelope)), (peak / 2, peak + 1), levels) * envelope.max()
    )


def response_of(taps: Array, size: int) -> Array:
    return fourier.rfft(np.roll(np.pad(taps, (0, size - len(taps))), -(len(taps) // 2)))
