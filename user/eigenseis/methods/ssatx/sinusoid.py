"""One sinusoid of known frequency, fitted where its own band is quiet or can be predicted.

Ground roll may fill a line's band when the trace as a whole is quiet, and the other way about. So
the fit is made to the short-time spectra at that frequency, by trace x and frame k:

    z[x, k] = sum over t of hann[t - t_k] d[x, t] exp(-2 pi i f t) = a[x] P[k] + a[x]* M[k] + rest

P is that sum of exp(2 pi i f t) / 2, and M is that of its mirror image at -f. The rest is waves,
which run on from trace to trace: an AR(1) process, with the inverse covariance J[k]. The amplitudes
a are taken to be unrelated, with the variance V. Where M is small, their mean is

    a = (sum over k of |P|^2 J + 1 / V)^-1 sum over k of P* J z

Each trace is first fitted alone, which gives J and V, and is all that is done where M is large.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, blurred, phasor, power_of, ramp
from eigenseis.linalg.markov import Process, solved, tridiagonal_product

#: Frames lie half a period apart, but a record has from so few to so many of them. Tuned.
_FRAMES = 16, 96
#: A window spans this many frames, and so about every other frame is independent.
_OVERLAP = 4
#: Traces to each side that share a power, and that share an AR(1) coefficient. Tuned.
_NEAR, _WIDE = 2, 6
#: Each fit takes more of the sinusoid out of the weights. More rounds change little.
_ROUNDS = 3
#: A bound on that coefficient, which keeps J finite.
_MOST_ALIKE = 0.97
#: M counts from this share of the power of P, which it has only beside 0 Hz and Nyquist.
_MIRRORED = 0.05


class Sinusoid(NamedTuple):
    waves: Array  # (trace, time)
    #: The power that it explains on the usual trace, over what it would of noise alone.
    significance: float


def fit_sinusoid(rest: Array, is_recorded: Array, frequency: float, start: Array) -> Sinusoid:
    """Return the sinusoid that fits `rest + start`, where `start` is an earlier fit.

    `frequency` is in cycles a sample.
    """
    band = _Band(is_recorded, frequency)
    cells, left = band.cells(rest + start), band.cells(rest)
    is_mirrored = band.is_mirrored()
    amplitudes, ratios = band.fit_each_trace(cells, left)
    for _ in range(_ROUNDS):
        left = cells - band.cells_of(amplitudes)
        if is_mirrored:
            amplitudes, ratios = band.fit_each_trace(cells, left)
        else:
            amplitudes, ratios = band.fit_across_traces(amplitudes, left)
    if is_mirrored:
        amplitudes *= wiener_weight(ratios)
    return Sinusoid(band.waves(amplitudes), float(np.median(ratios)))


def wiener_weight(significance: Array) -> Array:
    """Return the Wiener weight of a term that has this many times the noise's power."""
    return np.maximum(1 - 1 / (significance + 1e-6), 0)


@lru_cache(2)
def _windows(length: int, frames: int) -> Array:
    """Return (time, frame) Hann windows, cut off by the record's ends, that keep white noise's
    power.
    """
    apart = np.abs(np.arange(length, dtype="f")[:, None] / length * frames - np.arange(frames + 1))
    windows = ramp(1 - apart.astype("f") / (_OVERLAP / 2))
    return windows / np.linalg.norm(windows, axis=0)


class _Band:
    """The frames at one frequency. Cells are (trace, frame), and 0 where a mute touches them."""

    def __init__(self, is_recorded: Array, frequency: float) -> None:
        length = is_recorded.shape[1]
        windows = _windows(length, int(np.clip(2 * frequency * length, *_FRAMES)))
        self._is_whole = is_recorded.astype("f") @ windows > 0.99 * windows.sum(axis=0)
        self._carrier = phasor(2 * np.pi * (frequency * np.arange(length) % 1))[:, None]
        self._kernel = windows * self._carrier.conj()
        self._own, self._mirror = (
            (each.T @ self._kernel)[0].astype(complex) / 2
            for each in (self._carrier, self._carrier.conj())
        )

    def is_mirrored(self) -> bool:
        return bool(power_of(self._mirror).sum() > _MIRRORED * power_of(self._own).sum())

    def cells(self, traces: Array) -> Array:
        return (traces.astype("f") @ self._kernel.view("f")).view("F") * self._is_whole

    def cells_of(self, amplitudes: Array) -> Array:
        cells = np.outer(amplitudes, self._own) + np.outer(amplitudes.conj(), self._mirror)
        return cells * self._is_whole

    def waves(self, amplitudes: Array) -> Array:
        return amplitudes.conj().astype("F")[:, None].view("f") @ self._carrier.view("f").T

    def _power(self, left: Array) -> Array:
        power = blurred(power_of(left), _NEAR) / (blurred(1.0 * self._is_whole, _NEAR) + TINY)
        return power + 1e-9 * power.mean() + TINY

    def fit_each_trace(self, cells: Array, left: Array) -> tuple[Array, Array]:
        """Return the amplitudes by weighted least squares, with M, and their significance."""
        weights = self._is_whole / self._power(left)
        pair = np.stack([self._own + self._mirror, 1j * (self._own - self._mirror)])
        normal = np.einsum("xk,ik,jk->xij", weights, pair.conj(), pair).real
        normal += (1e-6 * np.einsum("xii->x", normal)[:, None, None] + TINY) * np.eye(2)
        right = ((weights * cells) @ pair.conj().T).real
        amplitudes = np.linalg.solve(normal, right[..., None])[..., 0] @ [1, 1j]
        fitted = self.cells_of(amplitudes)
        explained, noise = ((weights * power_of(z)).sum(axis=1) for z in (fitted, cells - fitted))
        independent = self._is_whole.sum(axis=1) / (_OVERLAP / 2)
        return amplitudes, explained / (noise + TINY) * np.maximum(independent - 1, 0)

    def fit_across_traces(self, amplitudes: Array, left: Array) -> tuple[Array, Array]:
        """Return the amplitudes' mean, from an earlier fit and what that left, and its
        significance.
        """
        power = self._power(left)
        evened = left / np.sqrt(power)
        lagged, energy = (
            blurred(each, _WIDE)
            for each in (
                evened[1:] * evened[:-1].conj(),
                (power_of(evened[1:]) + power_of(evened[:-1])) / 2,
            )
        )
        steps = _MOST_ALIKE * lagged / (energy + TINY) * (self._is_whole[1:] & self._is_whole[:-1])
        diagonal, lower = Process(power, steps).precision()
        diagonal, shares = diagonal * self._is_whole, self._own.conj() / (_OVERLAP / 2)
        normal = diagonal @ (shares * self._own).real, lower @ (shares * self._own).real
        right = tridiagonal_product(diagonal, lower, left) @ shares + tridiagonal_product(
            *normal, amplitudes
        )
        variance = power_of(amplitudes) + np.median(power_of(amplitudes)) + TINY
        amplitudes = solved(normal[0] + 1 / variance, normal[1].copy(), right).mean
        return amplitudes, (amplitudes.conj() * tridiagonal_product(*normal, amplitudes)).real
