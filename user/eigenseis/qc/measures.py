"""What the report says of each block.

Leakage is the share of the reflections' energy that lies in the removed part. Reflections are what
the output holds most of, so its dip is theirs. Of each part, the energy that stacks along that dip
across nine traces counts as reflections; random noise and ground roll do not stack. The likeness of
output and removed part would miss an event that was removed whole, and this does not.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare.plan import Measures
from eigenseis.dsp.dips import lag_correlations
from eigenseis.dsp.gabor import frame_spectra
from eigenseis.dsp.windows import TINY, phasor, power_of, ramp, smooth

#: From this leakage on, a processor sees reflections in the removed part.
HIGH_LEAKAGE = 0.1
SPECTRUM_BINS = 256
_MOST_TRACES, _SPECTRUM_TRACES = 512, 12
#: A frame lasts this many periods of the output, and its spectrum is taken up to 2.5 times that.
_PERIODS, _BINS = 4, 10
_STACK_RADIUS, _DIP_RADIUS = 4, 8
#: The semblance from which a stack begins to count, and counts fully. Noise gives about 0.14.
_CHANCE, _SURE = 0.35, 0.6
#: No reflection is this many times stronger than the input's quiet traces: that is aliased noise.
_STRONGEST = 8


def leakage_in_words(leakage: float) -> str:
    return "leakage cannot be measured" if np.isnan(leakage) else f"leakage {leakage:.0%}"


def shown_line(values: Array) -> Array:
    """Return a gather as it is, or the line that stands for a cube's block."""
    return values[len(values) // 2] if values.ndim == 3 else values


def measure(before: Array, after: Array, scale: float, removes_noise: bool) -> Measures | None:
    """Return a block's measures, or None if it is dead."""
    before, after = shown_line(before), shown_line(after)
    live = np.flatnonzero(before.any(axis=1))
    if not len(live):
        return None
    middle = live[max(len(live) - _MOST_TRACES, 0) // 2 :][:_MOST_TRACES]
    if len(middle) < len(before):
        before, after = before[middle], after[middle]
    power = np.einsum("xt,xt->t", before, before)
    removed = before - after
    trend = smooth(power, len(power) // 16) + 1e-4 * power.max() + TINY
    third = -(-len(power) // 3)
    windows = [slice(None)] if removes_noise else [slice(None), slice(third), slice(-third, None)]
    by_window = np.array([[_spectrum(e[:, w], trend[w]) for e in (before, after)] for w in windows])
    by_window /= by_window[:, :1].sum(axis=-1, keepdims=True) + TINY
    spectra = by_window[0]
    means = spectra @ np.linspace(0, 0.5, SPECTRUM_BINS) / (spectra.sum(axis=1) + TINY)
    share = (np.einsum("xt,xt->t", removed, removed) / trend).sum() / (power / trend).sum()
    signal = after if removes_noise else before
    # Noise at high frequencies must not shorten the frames.
    weights = np.square(spectra[int(removes_noise)] if signal.any() else spectra[0]) + TINY
    dominant = np.average(np.linspace(0, 0.5, SPECTRUM_BINS), weights=weights)
    period = 1 / max(dominant, 1 / len(power))
    leakage, continuity = _leakage(signal, removed * removes_noise, period)
    level = scale * float(np.sqrt(power.mean(dtype=float) / len(before)))
    return Measures(level, float(share), leakage, continuity, float(means[0]), by_window)


def _spectrum(traces: Array, trend: Array) -> Array:
    some = traces[:: -(-len(traces) // _SPECTRUM_TRACES)] / np.sqrt(trend)
    totals = np.cumsum(power_of(np.fft.rfft(some)).sum(axis=0), dtype=float)
    edges = (np.arange(SPECTRUM_BINS + 1) - 0.5) / (SPECTRUM_BINS - 1) * (len(totals) - 1)
    return np.diff(np.interp(edges, np.arange(-0.5, len(totals)), np.append(0, totals)))


def _leakage(after: Array, removed: Array, period: float) -> tuple[float, float]:
    """Return the leakage, and the output's semblance."""
    size = int(min(max(_PERIODS * period, 2 * _BINS), after.shape[1]))
    if len(after) <= _STACK_RADIUS or size < 2 * _BINS:
        return np.nan, 0.0
    omega = (2 * np.pi / size * np.arange(1, _BINS + 1)).astype("f")
    frames, bins = slice(None, None, size), slice(1, _BINS + 1)
    kept, taken = (frame_spectra(each, size, frames, bins) for each in (after, removed))
    total = smooth(power_of(kept + taken), 2, 0)
    quiet = np.partition(total, len(total) // 3, axis=0)[len(total) // 3]
    # Where the output is empty, a little of the input gives the dip.
    flat = _flattening(kept + 0.1 * taken * np.sqrt(quiet / (total + quiet + TINY)), omega)
    (of_kept, all_kept), (of_taken, _) = _stacked(kept * flat), _stacked(taken * flat)
    of_taken = np.minimum(of_taken, _STRONGEST * np.maximum(quiet, of_kept))
    most = _STRONGEST * quiet + of_taken
    of_kept, all_kept = np.minimum(of_kept, most), np.minimum(all_kept, most)
    of_kept, of_taken, all_kept = (each.sum(axis=(0, 2)) for each in (of_kept, of_taken, all_kept))
    # All times count alike, but for those that are all but empty.
    level = all_kept + of_taken
    later = np.maximum.accumulate(level[::-1])[::-1]
    weights = 1 / (level + 0.05 * later + 1e-6 * level.max() + TINY)
    leakage = of_taken @ weights / ((of_kept + of_taken + 0.1 * all_kept) @ weights + TINY)
    continuity = float(of_kept @ weights / (all_kept @ weights + TINY))
    # With nothing that stacks on either side, there are no reflections to follow.
    return float(leakage) if max(leakage, continuity) >= HIGH_LEAKAGE else np.nan, continuity


def _flattening(cells: Array, omega: Array) -> Array:
    """Return the phase shift that makes these cells' events flat."""
    power = power_of(cells).sum(axis=-1, keepdims=True)
    lagged = smooth(cells[1:] * cells[:-1].conj() / (power[1:] + power[:-1] + TINY), _DIP_RADIUS, 0)
    lags = np.linspace(-1.5, 1.5, 61, dtype="f") / omega[0]
    dips = lags[lag_correlations(lagged, omega, lags).argmax(axis=-1)]
    return phasor(np.cumsum(np.concatenate([0 * dips[:1], dips]), axis=0)[..., None] * omega)


def _stacked(cells: Array) -> tuple[Array, Array]:
    """Return the energy that stacks across the traces, and all of it."""
    stack = power_of(smooth(cells, _STACK_RADIUS, 0))
    total = smooth(power_of(cells), _STACK_RADIUS, 0)
    # An event is broad in band, and aliased noise stacks at one frequency only.
    semblance = smooth(smooth(stack / (total + TINY), 2), _STACK_RADIUS, 0)
    return stack * ramp((semblance - _CHANCE) / (_SURE - _CHANCE)), total
