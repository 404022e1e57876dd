"""Hum: steady lines, found and subtracted. Frequencies are in cycles a sample.

A sinusoid is one pair of a trace's eigentriplets, and their vectors are known: its cosine and its
sine. So no decomposition is needed, and the pair can be fitted where the trace is quiet:

    d[x, t] = Re sum over lines of a[x, t] exp(2 pi i f t) + rest,    w[x, t] = 1 / power of rest

The traces share the frequencies f. Each has its own amplitude a, which is a polynomial in time
whose degree is no higher than the drift calls for. The fit is least squares with the weights w,
so that first breaks and strong reflections hardly enter it. A line that does not drift is then
fitted once more, by `sinusoid`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import TINY, interpolated, phasor, power_of, ramp, smooth
from eigenseis.methods.ssatx.sinusoid import fit_sinusoid, wiener_weight

#: A periodogram of noise passes this many times its mean in one bin of e^12, or 160,000.
#: Reflections can be alike on all traces, so a mean over the traces earns no lower threshold.
_SIGNIFICANT = 12
#: The same for one bin in 400, which will do for the mains, a harmonic, a named line or drift.
_EXPECTED = 6
#: A line on one trace alone must be this many times as high, since there are many to choose from.
_ALONE = 16
#: A line leaks up to this share of its power a few bins to either side, through the weights.
_SIDELOBES = 0.04
#: The noise around a line is the median of this many independent bins.
_BINS_AROUND = 32
#: A record holds this many periods of the lowest line. Anything slower is drift, or a wavelet.
_FEWEST_PERIODS = 8
#: The harmonics that are tried even where the search saw none.
_ORDERS = np.arange(2, 8)
#: The weights follow the power in this many steps along a record.
_STEPS = 48
#: The most that a quiet time may count for, against the median. The search needs sharp lines, and
#: so most of the record.
_SEARCH_RANGE, _FIT_RANGE = 4, 300
#: Bounds on the work. Subtracting lines bares weaker ones, so the search is repeated.
_MOST_SEARCHES, _MOST_LINES, _MOST_DEGREE = 4, 40, 12
#: The mains, in Hz, keep within 1 % of their nominal frequency.
_MAINS, _TOLERANCE = (50, 60), 0.01


class Hum(NamedTuple):
    waves: Array  # (trace, time)
    #: From the strongest down.
    frequencies: tuple[float, ...]


class HumLine(NamedTuple):
    frequency: float
    #: (trace, degree): the complex amplitude a, as Chebyshev coefficients.
    amplitudes: Array


def find_hum(traces: Array, dt: float, named: Sequence[float] | None = None) -> Hum:
    """Return all steady lines in (trace, time), or those `named` in Hz and their harmonics."""
    length, is_recorded = traces.shape[1], ~muted(traces)
    lines: list[HumLine] = []
    rest, at_ends = traces.copy(), np.zeros_like(traces)
    for search in range(_MOST_SEARCHES if length >= 2 * _BINS_AROUND else 0):
        ratios = significance(rest, _weights(rest, is_recorded, _SEARCH_RANGE))
        new = _new_lines(ratios, [line.frequency for line in lines], named, length, dt)
        # A first fit had the line itself in its weights, and a drifting line takes longer to go.
        is_drifting = any(line.amplitudes.shape[1] > 1 for line in lines)
        if not (new or is_drifting or search == 1):
            break
        lines += [HumLine(frequency, np.zeros((len(traces), 1))) for frequency in new]
        fit = _LineFit(rest, _weights(rest, is_recorded, _FIT_RANGE))
        for place, line in enumerate(lines):
            rest += fit.waves(line)
            lines[place] = fit.line(rest, line.frequency)
            rest -= fit.waves(lines[place])
        lines.sort(key=lambda line: -power_of(line.amplitudes).sum())
        rest += at_ends
        at_ends = _harmonics_at_ends(rest, is_recorded, [line.frequency for line in lines])
        rest -= at_ends
    for line in lines:
        if line.amplitudes.shape[1] == 1:
            waves = fit.waves(line)
            better = fit_sinusoid(without_bias(rest), is_recorded, line.frequency, waves)
            rest += waves - better.waves
    rest += at_ends
    frequencies = [line.frequency for line in lines]
    for harmonic in _missed_harmonics(frequencies, length):
        waves, ratio = fit_sinusoid(rest, is_recorded, harmonic, np.zeros_like(rest))
        if ratio > _EXPECTED and np.square(waves).sum() < np.square(traces - rest).sum():
            rest -= waves
            frequencies.append(harmonic)
    return Hum((traces - rest) * is_recorded, tuple(frequencies))


def _missed_harmonics(known: list[float], length: int) -> Iterator[float]:
    """Yield the harmonics of the strongest line that reflections, or an end of the spectrum, may
    have hidden.

    The fifth harmonic of 50 Hz lies at Nyquist at 2 ms, and folds to almost 0 Hz at 4 ms. A bias
    looks like that too, so it takes another harmonic to believe it.
    """
    for harmonic in aliased(known[0] * _ORDERS).tolist() if known else ():
        is_new = all(abs(harmonic - each) > 2 / length for each in known)
        if is_new and (len(known) > 1 or not _is_at_an_end(harmonic, length)):
            yield harmonic


def _harmonics_at_ends(rest: Array, is_recorded: Array, known: list[float]) -> Array:
    """Return the waves of the harmonics at the ends of the spectrum.

    They are held aside, since their spill would pass for lines.
    """
    length, found = rest.shape[1], np.zeros_like(rest)
    for harmonic in _missed_harmonics(known, length):
        if _is_at_an_end(harmonic, length):
            waves, ratio = fit_sinusoid(rest - found, is_recorded, harmonic, np.zeros_like(rest))
            found += waves * (ratio > _EXPECTED)
    return found


def _is_at_an_end(frequencies: Array | float, length: int) -> Array:
    """Return whether a line is too near an end of the spectrum.

    Beside 0 Hz and Nyquist, a line runs into its own mirror image, and cannot be sought.
    """
    return np.minimum(frequencies, 0.5 - frequencies) < _FEWEST_PERIODS / length


def _weights(rest: Array, is_recorded: Array, most: float) -> Array:
    """Return the inverse of the local power, tapered at the ends, and 0 in a mute."""
    length = rest.shape[1]
    starts = np.arange(0, length, step := -(-length // _STEPS))
    energy, count = (
        smooth(np.add.reduceat(each, starts, axis=1, dtype="f"), 1)
        for each in (np.square(rest - rest.mean(axis=1, keepdims=True)) * is_recorded, is_recorded)
    )
    power = energy / (count + TINY)
    floor = np.median(power, axis=1, keepdims=True) / most + 1e-9 * power.mean() + TINY
    weights = interpolated(floor / (power + floor), starts + step / 2, length)
    edge = ramp((np.arange(length) + 0.5) / step).astype("f")
    return weights * (edge * edge[::-1]) * is_recorded


def _centred(rest: Array, weights: Array) -> Array:
    """Return the weighted traces less their bias, which would spill through the weights into every
    bin.
    """
    weighted = weights * rest
    return weighted - weights * (weighted.sum(axis=1) / (weights.sum(axis=1) + TINY))[:, None]


def _spectra(rest: Array, weights: Array) -> tuple[Array, Array]:
    """Return the (trace, bin) sums of w d exp(-2 pi i f t) / sqrt(sum of w), and their power away
    from lines.

    There are about two bins to each independent one.
    """
    spectra = fourier.rfft(
        _centred(rest, weights), 2 * fourier.next_fast_len(rest.shape[1], real=True)
    )
    spectra /= np.sqrt(weights.sum(axis=1, keepdims=True) + TINY)
    power = power_of(spectra)
    hop = _BINS_AROUND // 2
    bands = sliding_window_view(power, 2 * _BINS_AROUND, 1)[:, ::hop]
    # The median of an exponential variable is log 2 times its mean.
    means = np.sort(bands)[..., _BINS_AROUND] / np.log(2, dtype="f")
    noise = interpolated(means, _BINS_AROUND + hop * np.arange(means.shape[1]), power.shape[1])
    return spectra, noise + 1e-7 * power.mean(axis=1, keepdims=True) + TINY


def significance(rest: Array, weights: Array) -> Array:
    """Return the traces' mean power over the noise's, for each bin.

    A line is one bin wide. A resonance of the water or of the ground is wider, so the power a few
    bins to either side counts as noise too. Evenly spaced reflectors make a narrow peak, but one
    whose phase runs on from trace to trace, and such a peak must be several times as high.
    """
    spectra, noise = _spectra(rest, weights)
    spectra /= np.sqrt(noise)
    power = power_of(spectra)
    total, live = power.sum(axis=0) + TINY, max(np.count_nonzero(weights.any(axis=1)), 1)
    ratios = np.maximum(total / live, power.max(axis=0) / _ALONE)
    flanks = np.abs(np.arange(-8, 9)) >= 5
    beside = np.convolve(np.pad(ratios, 8, "edge"), flanks / flanks.sum(), "valid")
    beside -= _SIDELOBES * ratios
    likeness = np.abs((spectra[1:] * spectra[:-1].conj()).sum(axis=0)) / total
    return ratios / np.maximum(beside, 1) / (1 + 3 * np.square(likeness))


def aliased(frequencies: Array | float) -> Array:
    return np.abs((np.asarray(frequencies) + 0.5) % 1 - 0.5)


def _new_lines(
    ratios: Array, known: list[float], named: Sequence[float] | None, length: int, dt: float
) -> list[float]:
    """Return the significant peaks that are not known yet, from the highest down."""
    frequencies = np.linspace(0, 0.5, len(ratios))
    least = np.full(len(ratios), np.inf if named else _SIGNIFICANT, float)
    for nominal in dt * np.array(named or _MAINS):
        least[np.abs(frequencies - aliased(nominal)) <= _TOLERANCE * nominal + 1 / length] = (
            _EXPECTED
        )
    # The strongest lines come first, and are the fundamentals. Harmonics fold back at Nyquist.
    for fundamental in known[: len(named) if named else 2]:
        harmonics = aliased(fundamental * np.arange(2, 1.5 / fundamental))
        least[np.round(harmonics / frequencies[1]).astype(int)] = _EXPECTED
    least[_is_at_an_end(frequencies, length)] = np.inf
    lines = list(known)
    for at in sorted(np.flatnonzero(ratios > least), key=lambda at: -ratios[at]):
        if all(abs(frequencies[at] - line) > 2 / length for line in lines):
            lines.append(float(frequencies[at]))
    return lines[len(known) : _MOST_LINES]


class _LineFit:
    """Weighted least squares for one line at a time, on traces with these weights."""

    def __init__(self, rest: Array, weights: Array) -> None:
        self._weights, self._noise = weights, _spectra(rest, weights)[1]
        self._times = np.arange(rest.shape[1])
        degrees = np.arange(_MOST_DEGREE + 1)
        scaled = (2 * self._times + 1) / len(self._times) - 1
        terms = np.polynomial.chebyshev.chebvander(scaled, 2 * _MOST_DEGREE)
        self._terms, moments = terms[:, degrees].astype("f", "C"), weights @ terms
        # T[i] T[j] = (T[i + j] + T[|i - j|]) / 2 gives the normal equations from the moments.
        normal = (
            moments[:, degrees[:, None] + degrees] + moments[:, abs(degrees[:, None] - degrees)]
        )
        normal = normal / 2 + (1e-7 * moments[:, :1, None] + 1e-20) * np.eye(len(degrees))
        #: (trace, term, degree): the polynomials that are orthonormal under each trace's weights.
        self._orthonormal = np.linalg.inv(np.linalg.cholesky(normal))

    def _carrier(self, frequency: float) -> Array:
        return phasor(2 * np.pi * (frequency * self._times % 1))

    def waves(self, line: HumLine) -> Array:
        terms = self._terms[:, : line.amplitudes.shape[1]] * self._carrier(line.frequency)[:, None]
        return np.ascontiguousarray(line.amplitudes.conj(), "F").view("f") @ terms.view("f").T

    def _sums(self, weighted: Array, frequency: float, count: int) -> Array:
        """Return the (trace, term) projections of the demodulated traces on the first orthonormal
        polynomials.
        """
        terms = self._terms[:, :count] * self._carrier(-frequency)[:, None]
        sums = (weighted @ terms.view("f")).view("F")
        return np.einsum("xij,xj->xi", self._orthonormal[:, :count, :count], sums)

    def line(self, rest: Array, frequency: float) -> HumLine:
        """Return the line near this frequency, with each term shrunk by its Wiener weight."""
        noise = self._noise[:, round(2 * frequency * (self._noise.shape[1] - 1))][:, None]
        weighted = _centred(rest, self._weights)
        frequency = self._peak(weighted, frequency, noise)
        sums = self._sums(weighted, frequency, _MOST_DEGREE + 1)
        ratios = power_of(sums) / noise
        # Drift fills some of the terms. Waves in the line's band fill all, and count as noise.
        totals = ratios.sum(axis=0)
        is_drift = totals > _EXPECTED * max(np.count_nonzero(ratios[:, 0]), totals.min())
        count = 1 + np.flatnonzero(is_drift).max(initial=0)
        to_amplitudes = self._orthonormal[:, :count, :count]
        sums = sums[:, :count]
        sums *= wiener_weight(power_of(sums) / noise)
        return HumLine(frequency, 2 * np.einsum("xij,xi->xj", to_amplitudes, sums))

    def _peak(self, weighted: Array, frequency: float, noise: Array) -> float:
        """Return the line's frequency, to the ten-thousandth of a bin that loud hum needs.

        A grid does that sooner than SciPy's optimisers can be imported.
        """
        length = len(self._times)
        starts = np.arange(0, length, -(-length // _STEPS))
        centres = (starts + np.append(starts[1:], length) - 1) / 2
        sums = np.add.reduceat(weighted * self._carrier(-frequency), starts, axis=1)
        sums = sums / np.sqrt(self._weights.sum(axis=1, keepdims=True) * noise + TINY)
        shift = 0.0
        for span in (0.5, 0.05, 0.005, 0.0005):
            shifts = shift + np.linspace(-span, span, 11) / length
            stacks = sums @ np.exp(-2j * np.pi * centres[:, None] * shifts)
            shift = shifts[power_of(stacks).sum(axis=0).argmax()]
        return float(aliased(frequency + shift))
