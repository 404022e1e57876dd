"""SVD subtraction steered along each mode's dispersion curve (after Le Meur et al. 2008).

In a window of traces at distances r, a surface-wave mode with phase slowness p(w) is

    g(r, w) = a(r) b(w) exp(-i w p(w) r).

The curve p is the ridge of the phase-shift image, as in surface-wave analysis. Once that phase is
taken out, the mode is the window's first eigenimage, which gives a and b. True distances enter, so
this holds on an irregular spread and through aliasing.

The subtraction is adaptive. A mode is trusted in the cells where it stands well above the
reflections. What it misses there, and its scatter, go through the Wiener filter of `groundroll`.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp import fourier
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import TINY, blurred, hann, phasor, power_of, ramp, smooth
from eigenseis.linalg.eigen import decompose
from eigenseis.methods.shot_noise.gather import ReceiverLine
from eigenseis.methods.shot_noise.groundroll.cells import Cells
from eigenseis.threads import parallel_map

#: Fewer traces on one side of the source show no phase velocity.
_SHORTEST_SIDE = 4
#: Above this many times the dominant frequency, what is slow is scatter, and no mode.
_HIGHEST = 3
#: The scan runs from the cone's fastest speed to this many times slower.
_SPEED_RANGE = 6
#: Slownesses tried within the resolution of a window, and in all.
_SCAN_DENSITY, _FEWEST_SLOWNESSES, _MOST_SLOWNESSES = 2.5, 30, 300
#: The curve is followed on about this many frequencies, by steps of up to this many slownesses.
_FREQUENCIES, _LONGEST_STEP = 96, 4
#: An eigenimage is a mode if it holds this share of what is left in its window. Tuned.
_LEAST_SHARE = 0.35
#: A mode is trusted by half where it has this many times the reflections' power, or the second
#: number of times that of what it leaves. Tuned.
_DOUBT, _MISFIT = 100, 100


class ModeSubtraction:
    """The modes of each receiver line, for `find_noise`. It keeps the strongest one's curve."""

    def __init__(self, window: int, most_modes: int) -> None:
        self._window, self._most_modes = window, most_modes
        #: Rows of frequency and phase velocity, by the sample.
        self.curve = np.empty((0, 2))
        self._strongest = 0.0

    def __call__(self, cells: Cells, fastest: float) -> Array:
        modes = cells.of(self._modes(cells.line, cells.alignment.gains[:, 0], fastest))
        power = smooth(power_of(modes), 1, 0)
        # An eigenimage spreads over its whole window, also where the data hold no such wave.
        doubt = _DOUBT * cells.quiet + _MISFIT * blurred(power_of(cells.data - modes))
        # Next to the source, first breaks would pass for a part of the mode.
        return modes * (cells.past_onsets * power / (power + doubt))

    def _modes(self, line: ReceiverLine, gains: Array, fastest: float) -> Array:
        """Return the sum of all modes as traces, blended from windows that overlap by half."""
        length, distances = line.traces.shape[1], line.distances
        size = fourier.next_fast_len(length * 3 // 2, real=True)
        omega = 2 * np.pi * np.fft.rfftfreq(size)
        omega = omega[omega <= 2 * np.pi * _HIGHEST / line.period]
        inside = line.traces / gains * ramp(line.behind(fastest, line.times) + 1)
        stations, nearest = np.arange(len(distances)), int(distances.argmin())
        spectra = fourier.rfft(inside, size)[:, : len(omega)].astype("F")
        windows = [
            side[start : start + self._window]
            for side in (stations[nearest::-1], stations[nearest:])
            if len(side) >= _SHORTEST_SIDE
            for start in tile_starts(len(side), min(self._window, len(side)))
        ]
        found = parallel_map(
            lambda at: peel(spectra[at], omega, distances[at], fastest, self._most_modes),
            windows,
        )
        total, cover = np.zeros_like(spectra), np.full((len(spectra), 1), 1e-9)
        for traces, modes in zip(windows, found, strict=True):
            cover[traces] += hann(len(traces))[:, None]
            for mode, slowness in modes:
                total[traces] += hann(len(traces))[:, None] * mode
                # Far windows show the curve best, where the modes have parted.
                spectrum = power_of(mode).sum(axis=0) * distances[traces].mean() ** 2
                if spectrum.sum() > self._strongest:
                    self._strongest = spectrum.sum()
                    self.curve = _sampled(omega, slowness, spectrum)
        return gains * fourier.irfft(total / cover, size)[:, :length].astype("f")


def peel(
    spectra: Array, omega: Array, distances: Array, fastest: float, most: int
) -> list[tuple[Array, Array]]:
    """Return the modes of one window, from the strongest down: each one's spectra and phase
    slowness.
    """
    lever = distances - distances.mean()
    cycles = (_SPEED_RANGE - 1) / fastest * np.ptp(lever) * omega[-1] / (2 * np.pi)
    count = int(np.clip(_SCAN_DENSITY * cycles, _FEWEST_SLOWNESSES, _MOST_SLOWNESSES))
    slownesses = np.linspace(1, _SPEED_RANGE, count) / fastest
    thin = slice(None, None, max(1, len(omega) // _FREQUENCIES))
    shifts = phasor(omega[thin, None, None] * slownesses[:, None] * lever)
    left = spectra.copy()
    modes: list[tuple[Array, Array]] = []
    while len(modes) < most:
        evened = left[:, thin] / np.sqrt(power_of(left).sum(axis=1, keepdims=True) + TINY)
        image = smooth(power_of(shifts @ evened.T[..., None])[..., 0], 2, 0)
        image /= np.sqrt(image.max(axis=1, keepdims=True)) * np.sqrt(image.max()) + TINY
        slowness = np.interp(omega, omega[thin], smooth(slownesses[ridge(image)], 3))
        steering = phasor(omega * slowness * lever[:, None])
        aligned = left * steering
        values, vectors = decompose(aligned @ aligned.conj().T)
        if values[0] <= _LEAST_SHARE * values.sum():
            break
        modes.append(
            (vectors[:, :1] * (vectors[:, 0].conj() @ aligned) * steering.conj(), slowness)
        )
        left -= modes[-1][0]
    return modes


def ridge(image: Array) -> Array:
    """Return the columns of the highest path with short steps, by dynamic programming."""
    columns, steps = np.arange(image.shape[1]), np.arange(-_LONGEST_STEP, _LONGEST_STEP + 1)
    sources = np.clip(columns[:, None] + steps, 0, len(columns) - 1)
    best, came_from = image[0], []
    for row in image[1:]:
        offers = best[sources]
        taken = offers.argmax(axis=1)
        came_from.append(sources[columns, taken])
        best = offers[columns, taken] + row
    path = [int(best.argmax())]
    for links in reversed(came_from):
        path.append(links[path[-1]])
    return np.array(path[::-1])


def _sampled(omega: Array, slowness: Array, spectrum: Array) -> Array:
    """Return five points of the curve, across the mode's own band."""
    shares = np.cumsum(spectrum, dtype=float)
    at = np.unique(np.searchsorted(shares / shares[-1], (0.05, 0.25, 0.5, 0.75, 0.95)))
    return np.stack([omega[at] / (2 * np.pi), 1 / slowness[at]], axis=1)
