"""The air wave: the sound of the source, which each geophone takes up in its own way.

It is found in the phase-shift image (Park et al. 1998), as an octave of high frequencies that all
travel at the speed of sound c. At the distances r, its spectra are

    air[x, f] = a[x] b(f) exp(-2 pi i f (r[x] / c + delay[x]))

with one waveform b, and a complex coupling a and a small delay for each geophone. Once the traces
are aligned, that is their first eigenimage. Times are in samples, frequencies in cycles a sample.
"""

from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import TINY, hann, phasor, power_of, ramp, smooth
from eigenseis.linalg.eigen import damped_solution
from eigenseis.methods.shot_noise.gather import ENOUGH, SOUND, SPECTRUM_WINDOW, Gather
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import energy_period

#: The scan is wider by this factor to each side, so that another wave's flank is no peak.
_MARGIN = 1.05
#: The search takes at least this many traces, the nearest to the source.
_FEWEST_TRACES = 10
#: The frequencies tried in each octave, and the most octaves.
_PER_OCTAVE, _OCTAVES = 12, 4
#: The octave starts at least this many times above the shot's dominant frequency, and at least at
#: this many Hz. Below that, a wave at the speed of sound is ground roll. Tuned.
_PITCH, _LEAST_HERTZ = 1.2, 40
#: The octave's mean coherence, from 0 to 1, is this much above that at the other speeds. Tuned.
_COHERENCE = 0.2
#: The wave has no frequency below this share of the octave's middle. Tuned.
_LOWEST = 0.125
#: In periods of the octave's middle: the window before the wave's peak and after it. Tuned.
_BEFORE, _AFTER = 6, 14
#: The traces that share one waveform, which loses its high frequencies with distance. Tuned.
_TILE = 14
#: No frequency counts as quieter than this share of the octave's middle.
_WATER_LEVEL = 0.1
#: Rounds of fitting the wave and predicting the rest. More change little.
_ROUNDS = 4
#: A coherence or a power counts from this many times what chance gives it. Tuned.
_ABOVE_CHANCE = 3


class AirWave(NamedTuple):
    waves: Array  # (trace, time)
    #: In units of distance a sample.
    speed: float


class _Line(NamedTuple):
    """The wave's path across the spread."""

    speed: float
    period: float


def find_air_wave(gather: Gather) -> AirWave | None:
    """Return the air wave of a shot, or None if it has none or its offsets are not to scale."""
    traces, places, dt, start = gather.samples, gather.places, gather.dt, gather.t0 / gather.dt
    if places is None:
        return None
    dominant = energy_period(traces)
    period = min(dominant / _PITCH, 1 / (_LEAST_HERTZ * dt))
    distances, waves = np.abs(places), np.zeros_like(traces)
    for metre in gather.metres:
        slowest, fastest = metre * dt * np.array(SOUND)
        is_reached, speeds = distances / fastest - start < traces.shape[1], []
        # The wind gives each side of the source its own speed, if both have traces to show it.
        sides = [np.flatnonzero(is_reached & ((places.real < 0) == end)) for end in (True, False)]
        for rows in sides if min(map(len, sides)) >= _TILE else [np.flatnonzero(is_reached)]:
            near = rows[np.argsort(distances[rows])[:ENOUGH]]
            line = _scan(traces[near], start, period, distances[near], slowest, fastest)
            if not line:
                continue
            arrivals = distances[rows] / line.speed - start
            # In dry soil, the direct wave itself may travel at the speed of sound.
            if np.median(np.abs(first_breaks(traces[rows], dominant) - arrivals)) > period:
                rest = traces[rows] - _fitted(traces[rows], arrivals, line.period)
                waves[rows] = traces[rows] - spare_quiet(traces[rows], rest, line.period)
                speeds.append(line.speed)
        if speeds:
            return AirWave(waves, float(np.mean(speeds)))
    return None


def _scan(
    traces: Array, start: float, period: float, distances: Array, slowest: float, fastest: float
) -> _Line | None:
    """Return the speed and the octave at which the phases agree best, if they agree enough."""
    frequencies = 2 ** (np.arange(_PER_OCTAVE * _OCTAVES) / _PER_OCTAVE) / period
    frequencies = frequencies[frequencies < 0.5]
    if len(traces) < _FEWEST_TRACES or len(frequencies) < _PER_OCTAVE:
        return None
    limits = 1 / (fastest * _MARGIN), _MARGIN / slowest
    firsts = np.floor(distances * limits[0] - start - period).astype(int)
    lasts = distances * limits[1] - start + SPECTRUM_WINDOW * period
    times = np.arange(np.max(lasts - firsts), dtype="f")
    taper = ramp(np.minimum(times, (lasts - firsts)[:, None] - times) / period)
    windows = (_windows(traces, firsts, len(times)) * taper).astype("f")
    spectra = (windows @ phasor(-2 * np.pi * times[:, None] * frequencies).view("f")).view("F")
    phases = spectra / (np.abs(spectra) + TINY)
    cycles = (limits[1] - limits[0]) * np.ptp(distances) * frequencies[-1]
    slownesses = np.linspace(*limits, max(int(2 * cycles), ENOUGH))
    lags = (slownesses[:, None] * distances - start - firsts).astype("f")
    shifts = phasor((2 * np.pi * frequencies).astype("f")[:, None, None] * lags)
    image = power_of((shifts @ phases.T[..., None])[..., 0] / len(traces))
    sums = np.cumsum(np.pad(image, ((1, 0), (0, 0))), axis=0)
    octaves = (sums[_PER_OCTAVE:] - sums[:-_PER_OCTAVE]) / _PER_OCTAVE
    octaves -= np.maximum(np.median(octaves, axis=1), octaves[:, [0, -1]].max(axis=1))[:, None]
    octave, best = np.unravel_index(octaves.argmax(), octaves.shape)
    speed = float(1 / slownesses[best])
    if octaves.max() < _COHERENCE + _ABOVE_CHANCE / len(traces) or not slowest <= speed <= fastest:
        return None
    return _Line(speed, float(1 / frequencies[octave + _PER_OCTAVE // 2]))


def _windows(traces: Array, firsts: Array, size: int) -> Array:
    """Return `size` samples of each trace from its own first one, with zeros outside the record."""
    times = firsts[:, None] + np.arange(size)
    inside = np.clip(times, 0, traces.shape[1] - 1)
    return np.take_along_axis(traces, inside, 1) * (inside == times)


def _fitted(traces: Array, arrivals: Array, period: float) -> Array:
    """Return the wave that arrives at these times, as traces.

    Each round first subtracts what a trace's neighbours predict of the rest, so that the
    reflections that cross the wave do not enter its couplings.
    """
    size = fourier.next_fast_len(round((_BEFORE + _AFTER) * period), real=True)
    firsts = np.floor(arrivals - _BEFORE * period).astype(int)
    edge = ramp((np.arange(size) + 0.5) / (2 * period))

    def spectra_of(values: Array) -> Array:
        return fourier.rfft(_windows(values, firsts, size) * edge * edge[::-1])

    spectra, delays = spectra_of(traces), arrivals - firsts
    wave, waves = np.zeros_like(spectra), np.zeros_like(traces)
    blend = hann(min(_TILE, len(traces)))[:, None]
    for round_ in range(_ROUNDS):
        predicted = np.zeros_like(spectra)
        if round_:
            rest = np.pad(traces - waves, ((1, 1), (0, 0)))
            predicted = _predicted(spectra - wave, spectra_of(rest[:-2]), spectra_of(rest[2:]))
        last, wave, cover = wave, np.zeros_like(wave), np.zeros((len(wave), 1))
        for first in tile_starts(len(traces), len(blend)):
            tile = slice(first, first + len(blend))
            own = spectra[tile] - predicted[tile]
            image = _first_eigenimage(own, last[tile], delays[tile], period, size)
            wave[tile] += blend * image
            cover[tile] += blend
        wave /= cover
        waves = _windows(fourier.irfft(wave, size), -firsts, traces.shape[1]).astype("f")
    return waves


def _predicted(spectra: Array, before: Array, after: Array) -> Array:
    """Return the least-squares fit of (trace, frequency) spectra by those of their neighbours."""
    both = np.stack([before, after], axis=-1)
    weighted = both.conj() / (power_of(both).sum(axis=(1, 2), keepdims=True) + TINY)
    normal, right = weighted[..., None] * both[..., None, :], weighted * spectra[..., None]
    normal, right = (smooth(smooth(each, _FEWEST_TRACES, 0), 2, 1) for each in (normal, right))
    return (both * damped_solution(normal, right)).sum(axis=-1)


def _first_eigenimage(
    spectra: Array, last: Array, delays: Array, period: float, size: int
) -> Array:
    """Return the wave's spectra, given those of the `last` round and its rough delays.

    The fit is weighted by the inverse power of what that round left, by trace and by frequency.
    """
    frequencies = np.fft.rfftfreq(size)
    is_high, rest = ramp(period * frequencies / _LOWEST - 1), power_of(spectra - last)
    levels = (rest @ is_high)[:, None] + TINY
    noise = smooth((rest / levels).mean(axis=0), 2)
    deviation = np.sqrt(levels * (noise + _WATER_LEVEL * noise[round(size / period)] + TINY))
    whitened = spectra * is_high / deviation
    aligned = whitened * phasor(2 * np.pi * frequencies * delays[:, None])
    waveform = np.linalg.svd(aligned, full_matrices=False)[2][0]
    shifts = period * np.linspace(-0.5, 0.5, 2 * ENOUGH + 1)
    likeness = (aligned * waveform.conj()) @ phasor(2 * np.pi * frequencies[:, None] * shifts)
    delays = delays + shifts[np.abs(likeness).argmax(axis=1)]
    steering = phasor(2 * np.pi * frequencies * delays[:, None])
    aligned = whitened * steering
    coupling = aligned @ waveform.conj()
    energy = power_of(coupling).sum() + TINY
    waveform = coupling.conj() @ aligned / energy
    # Wiener weights, in frequency and then in time, take out what chance put into the waveform.
    chance = _ABOVE_CHANCE * power_of(aligned - coupling[:, None] * waveform).mean(axis=0) / energy
    waveform *= np.maximum(1 - chance / (smooth(power_of(waveform), 1) + TINY), 0)
    in_time = np.fft.fftshift(fourier.ifft(waveform, size))
    envelope = smooth(power_of(in_time), round(period / 2))
    in_time *= np.maximum(1 - chance.sum() / size**2 / (envelope + TINY), 0)
    waveform = fourier.fft(np.fft.ifftshift(in_time))[: len(frequencies)]
    coupling = aligned @ waveform.conj() / (power_of(waveform).sum() + TINY)
    return coupling[:, None] * waveform * steering.conj() * deviation
