"""Weak reflections planted in the user's own shots, which are filtered again with the same choices.

This needs no fold and no visible signal. With the shot d, the reflections p and the filter F, each
zone of offset and time has

    through = (F(d + p) - F(d)) . p / p . p
    before  = |p|^2 / |d|^2,   after = |through p|^2 / |F(d)|^2,   in the band of p

F(d) also shows what the filter makes of the noise. Flat events in it may be its own, if the input
has no more power along their moveout than along the slopes beside it.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.blocks.jobs import Job
from eigenseis.dsp import fourier
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.mutes import muted
from eigenseis.dsp.windows import TINY, local_power, phasor, power_of, smooth
from eigenseis.formats.traces import Axis
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.health import TraceHealth
from eigenseis.methods.traces.period import dominant_period
from eigenseis.qc.sampling import EvenSample
from eigenseis.qc.stacks.brute import USUAL_STRETCH
from eigenseis.qc.stacks.line import agc_gain
from eigenseis.survey.order import place_order

#: From a job and another block for it, the program's output.
Refilter = Callable[[Job, Block], Array]
#: The reflections' times as shares of the record, and the groups of offsets.
_TIMES, _GROUPS = np.linspace(0.2, 0.85, 6), 4
#: Their amplitude against the usual trace at that time: -10 dB.
_STRENGTH = 0.3
#: With no velocities from a stack, they run between these multiples of the first breaks'.
_VELOCITIES = 1.1, 1.5
#: Shots that are tested and that are held, the most samples held, and the smallest shot.
_TESTED, _HELD, _ROOM, _SMALLEST = 3, 6, 1 << 22, (12, 64)
#: A zone is harmed if less than this comes through, or if it sinks by this many dB in the noise.
_MUTED, _SUNK = 0.05, 3
#: From this share of the zones on, it is said.
_MANY = 0.25
#: Events look flat from this semblance of nine traces. A reflection has this many times the
#: semblance of the slopes beside it, which differ by this many radians a trace.
_FLAT, _PEAK, _TILT = 0.5, 1.5, 1.0


class Planted(NamedTuple):
    """The arrays are by time and group of offsets, and NaN where they cannot be measured."""

    times: Array
    offsets: Array
    peak: float
    through: Array
    before: Array
    after: Array
    #: 1 where the output has flat events that the input does not show.
    is_own: Array
    shots: int
    #: Of the first shot: its place, its time axis, and its pictures by their titles.
    place: str
    time: Axis
    pictures: dict[str, Array]

    def _share(self, is_so: Array) -> float:
        return float(is_so[np.isfinite(self.through)].mean())

    def share_harmed(self) -> float:
        return self._share((self.through < _MUTED) | (self.after < self.before - _SUNK))

    def is_harmed(self) -> bool:
        return self.share_harmed() >= _MANY

    def may_invent(self) -> bool:
        return self._share(self.is_own > 0.5) >= _MANY

    def figures(self) -> dict[str, float]:
        names = {"through": self.through, "snr_before": self.before, "snr_after": self.after}
        medians = {name: float(np.nanmedian(each)) for name, each in names.items()}
        return medians | {"share_harmed": self.share_harmed()}

    def sentence(self) -> str:
        through, before, after, harmed = self.figures().values()
        fate = f"comes through at {100 * through:.0f} %"
        if through >= _MUTED:
            fate += f", and goes from {before:.0f} to {after:.0f} dB against the noise"
        lost = f"; it is lost or weakened in {100 * harmed:.0f} % of the zones" * bool(harmed)
        return f"a planted reflection of {self.peak:.0f} Hz {fate}{lost}"


class Planter:
    """Holds a few whole shots from all along the line."""

    def __init__(self) -> None:
        self._shots = EvenSample[tuple[Job, Array]]()

    def add(self, job: Job, out: Array) -> None:
        samples = job.block.samples
        if samples.ndim > 2 or len(out) < len(samples) or not job.block.dt:
            return
        if samples.any(axis=1).sum() < _SMALLEST[0] or samples.shape[1] < _SMALLEST[1]:
            return
        if self._shots.takes_next():
            self._shots.add((job, out), int(np.clip(_ROOM // samples.size, 1, _HELD)))

    def tested(self, refilter: Refilter, velocities: Array | None, signal: float) -> Planted | None:
        """Return the medians over the shots. A stack may give the `velocities`, by time."""
        parts = np.array_split(np.arange(len(self._shots.items)), _TESTED)
        some = (self._shots.items[part[len(part) // 2]] for part in parts if len(part))
        shots = [_tested(job, out, refilter, velocities, signal) for job, out in some]
        if not (shots := [each for each in shots if np.isfinite(each.through).any()]):
            return None
        zones = np.array([each[3:7] for each in shots])
        is_muted = np.isnan(zones).all(axis=0)
        medians = np.nanmedian(np.where(is_muted, 0, zones), axis=0)
        shots[0] = shots[0]._replace(shots=len(shots))
        return Planted._make([*shots[0][:3], *np.where(is_muted, np.nan, medians), *shots[0][7:]])


def _tested(
    job: Job, whole: Array, refilter: Refilter, velocities: Array | None, signal: float
) -> Planted:
    block, rows = job.block, job.block.components()[0][0]
    scale = float(np.abs(block.samples).max())
    is_live = TraceHealth((block.samples[rows] / scale).astype("f")).is_live
    rows = rows[is_live & ~block.table.is_in_well[rows]]
    rows = rows if (order := place_order(block.table[rows])) is None else rows[order]
    table = block.table[rows]
    raw, out = (without_bias((each[rows] / scale).astype("f")) for each in (block.samples, whole))
    time = Axis(raw.shape[1], float(np.median(table.start)), block.dt)
    times, period = time.values(), _first_breaks_period(raw)
    distances = np.zeros(len(raw)) if table.places is None else np.abs(table.places)
    if velocities is None or len(velocities) != len(times):
        signal = signal or 2 * distances.max() / np.ptp(times) or 1
        velocities = signal * np.linspace(*_VELOCITIES, len(times))
    arrivals = np.hypot(times.clip(0), distances[:, None] / velocities)
    is_kept = (arrivals < (1 + USUAL_STRETCH / 100) * times) & (arrivals < times[-1])
    at = (arrivals - table.start[:, None]) / block.dt

    cycles = np.fft.rfftfreq(len(times)) * period
    band = (np.square(cycles) * np.exp(1 - np.square(cycles))).astype("f")
    in_band = fourier.irfft(fourier.rfft(np.array([raw, out])) * band, len(times))
    first = int(np.argmax(times > 0))
    events = (first + _TIMES * (len(times) - first)).astype(int)
    there = np.rint(at[:, events]).astype(int).clip(0, len(times) - 1)
    before, after = (np.take_along_axis(local_power(each, period), there, 1) for each in in_band)
    phases = np.square(np.pi * (np.arange(len(times)) - at[:, events].T[..., None]) / period)
    sizes = 2 * _STRENGTH * np.sqrt(np.median(before, axis=0)) * (-1) ** np.arange(len(events))
    waves = (sizes[:, None, None] * (1 - 2 * phases) * np.exp(-phases) * ~muted(raw)).astype("f")

    samples = block.samples.astype(np.result_type(block.samples, "f"))
    samples[rows] += scale * waves.sum(axis=0)
    came = (refilter(job, block._replace(samples=samples, raw=None))[rows] - whole[rows]) / scale
    energy, kept = np.einsum("ext,ext->xe", waves, waves), np.einsum("ext,xt->xe", waves, came)
    power, is_own = energy / (2 * period), _own_events(raw, out, at, is_kept, events, period)
    groups = np.array_split(np.argsort(distances, kind="stable"), _GROUPS)
    zones = np.full((4, len(events), _GROUPS), np.nan)
    for event, group in np.ndindex(zones.shape[1:]):
        used = groups[group]
        used = used[is_kept[used, events[event]] & (energy[used, event] > TINY)]
        if 2 * len(used) <= len(groups[group]):
            continue
        shares = kept[used, event] / energy[used, event]
        through = max(float(np.median(shares)), 0)
        # Under far stronger noise, the standard error is larger than what comes through.
        if shares.std() / np.sqrt(len(used)) < max(through, _MUTED):
            snr = [np.median((power / (e + TINY))[used, event]) for e in (before, after)]
            decibels = 10 * np.log10(np.multiply(snr, (1, through**2)) + TINY)
            zones[:, event, group] = through, *decibels, is_own[used, event].mean()
    pictures = {"Input, with the planted reflections": raw + waves.sum(axis=0)}
    pictures |= {"What comes through of them": came, "Output, where nothing was planted": out}
    offsets = np.array([np.median(distances[each]) for each in groups if len(each)])
    peak = 1 / (period * block.dt)
    return Planted._make([times[events], offsets, peak, *zones, 1, job.place, time, pictures])


def _first_breaks_period(traces: Array) -> float:
    """Return the period of the first breaks in samples. The reflections have about the same."""
    usual = dominant_period(traces)
    since = (np.arange(traces.shape[1]) - first_breaks(traces, usual)[:, None]).clip(-usual, usual)
    pulses = traces * np.square(np.cos(np.pi / 2 * since / usual)) * (np.abs(since) < usual)
    spectra = power_of(fourier.rfft(np.diff(pulses)))
    spectrum = (spectra / (spectra.sum(axis=1, keepdims=True) + TINY)).sum(axis=0)
    # The slope of a pulse has its peak a quarter higher than the pulse.
    middle = np.searchsorted(np.cumsum(spectrum), spectrum.sum() / 2) / 1.25
    period = traces.shape[1] / middle if middle else usual
    return max(float(np.clip(period, usual / 3, usual)), 5)


def _own_events(
    raw: Array, out: Array, at: Array, is_kept: Array, events: Array, period: float
) -> Array:
    """Return by trace and event whether the output has flat events that the input does not show."""
    length, samples = raw.shape[1], np.arange(raw.shape[1])
    spectra = [fourier.rfft(each * agc_gain(each)) for each in (raw, out)]
    of_raw, of_out = (smooth(power_of(each).mean(axis=0), 2) + TINY for each in spectra)

    def flattened(spectrum: Array) -> Array:
        """Return the analytic signal under AGC, after NMO."""
        traces = fourier.ifft(spectrum, length)
        traces *= agc_gain(np.abs(traces))
        return is_kept * [np.interp(e, samples, trace) for e, trace in zip(at, traces, strict=True)]

    def semblance(values: Array) -> Array:
        powers = np.array([power_of(smooth(values, 4, 0)), smooth(power_of(values), 4, 0)])
        stacked, whole = smooth(smooth(powers, round(2 * period))[..., events], 4, 1)
        return stacked / (whole + TINY)

    alike = flattened(spectra[0] * np.sqrt(of_out / of_raw))
    tilt = phasor(_TILT * np.arange(len(raw))[:, None])
    beside = np.maximum(semblance(alike * tilt), semblance(alike * tilt.conj()))
    is_changed = local_power(raw - out, period) > local_power(out, period)
    is_changed = np.take_along_axis(is_changed, at[:, events].astype(int).clip(0, length - 1), 1)
    is_flat = semblance(flattened(spectra[1])) > _FLAT
    return is_changed & is_flat & (semblance(alike) < _PEAK * beside)
