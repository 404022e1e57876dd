"""SVD subtraction steered along the ground roll's dispersion curve.

Once each frequency is shifted by its own wavenumber, a surface wave is the same on neighbouring
traces, so it is their first eigenimage, and reflections are not. A rough estimate of the ground
roll serves as a guide: it gives the curve, and says how much of an eigenimage is ground roll.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.tiles import tile_starts
from eigenseis.dsp.windows import TINY, fast_length, hann, local_power, smooth
from eigenseis.linalg.eigen import decompose
from eigenseis.methods.svdfd.paper import Band, band_spectra, subtract_spectra
from eigenseis.threads import parallel_map

#: Wavenumbers tried within the resolution of a window.
_SCAN_DENSITY = 8
#: On an irregular spread, how many times the scan passes the mean spacing's wavenumber.
_IRREGULAR_WRAPS = 2
#: Subtraction stops once the guide is down to this share of the rest of the band.
_NEGLIGIBLE = 0.002
#: Where the data's eigenimage differs from the guide's by more than 1 part in this, in power, the
#: difference is a reflection of the same wavenumber.
_DOUBT = 30
#: A departure from the guide is halved where it has 1 part in this of the power that is left.
_CAUTION = 16
#: The two are compared over this many periods of the band's top, to each side.
_PERIODS = 4


def subtract_steered(
    gather: Array,
    guide: Array,
    dt: float,
    offsets: Array | None,
    band: Band,
    window: int,
    niter: int,
) -> Array:
    """`offsets` may be None, or an even axis with any origin."""
    size = fast_length(gather.shape[1] * 3 // 2)
    weights = band.weights(np.fft.rfftfreq(size, dt))
    bins = np.flatnonzero(weights)
    if not (len(bins) and guide.any()):
        return gather.copy()
    spectra, guides = (
        band_spectra(part, bins, size).astype(np.complex64) for part in (gather, guide)
    )
    windows = []
    for traces, distances in _sides(guide, offsets, np.flatnonzero(gather.any(axis=1))):
        count = min(window, len(traces))
        starts = tile_starts(len(traces), count) if count else ()
        windows += [(traces[at : at + count], distances[at : at + count]) for at in starts]
    parts = parallel_map(
        lambda each: _ground_roll(spectra[each[0]], guides[each[0]], each[1], niter), windows
    )
    roll, cover = np.zeros_like(spectra), np.full((len(gather), 1), TINY)
    for (traces, _), part in zip(windows, parts, strict=True):
        roll[traces] += hann(len(traces))[:, None] * part
        cover[traces] += hann(len(traces))[:, None]
    steered = subtract_spectra(gather, roll / cover * weights[bins], bins, size)
    rough = subtract_spectra(gather, guides * weights[bins], bins, size)
    radius = _PERIODS / (band.high * dt)
    return spare_quiet(gather, _held_near(steered, rough, radius), radius)


def _held_near(steered: Array, rough: Array, radius: float) -> Array:
    """Whole traces spread the misfit of a strong, early wave over the weak, late reflections."""
    change = steered - rough
    room, power = (smooth(local_power(part, radius), 1, 0) for part in (rough, change))
    return rough + change * (room / (room + _CAUTION * power + TINY))


def _sides(guide: Array, offsets: Array | None, live: Array) -> list[tuple[Array, Array]]:
    """For each side of the shot, its live traces from near to far, and their distances."""
    signed = np.arange(len(guide), dtype=float) if offsets is None else offsets
    steps = np.diff(signed)
    if np.allclose(steps, steps[:1], rtol=1e-3, atol=0):
        # An even axis may start anywhere, so the shot is where the ground roll comes first.
        power = smooth(np.square(guide, dtype=float), 2, 0)
        energy = power.sum(axis=1)
        arrival = power @ np.arange(guide.shape[1]) / (energy + TINY)
        apex = np.argmin(np.where(energy > 0.01 * energy.max(), arrival, np.inf))
        is_true = signed.min() < 0 < signed.max() and abs(np.abs(signed).argmin() - apex) < 4
        signed = signed if is_true else np.arange(len(guide)) - apex + 0.0
    elif signed.min() >= 0:
        # Distances with no sign: a spread is split where they fall and then rise.
        apex = signed.argmin()
        if (steps[:apex] <= 0).all() and (steps[apex:] >= 0).all() and 1 < apex < len(steps) - 1:
            signed = np.where(np.arange(len(signed)) < apex, -signed, signed)
    outward = live[np.argsort(np.abs(signed[live]), kind="stable")]
    is_behind = (signed < 0 if signed.mean() >= 0 else signed <= 0)[outward]
    return [(side, np.abs(signed[side])) for side in (outward[is_behind], outward[~is_behind])]


def _ground_roll(spectra: Array, guide: Array, distances: Array, niter: int) -> Array:
    """In one window of (trace, frequency): wave after wave, from the strongest down."""
    gaps = np.diff(distances)
    spacing = float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0
    places = np.minimum((distances - distances[0]) / spacing, 4 * len(distances))
    wraps = 1 if np.allclose(places, places.round(), atol=0.01) else _IRREGULAR_WRAPS
    density = round(_SCAN_DENSITY * (places[-1] + 1))
    scan = np.exp(2j * np.pi / density * np.arange(wraps * density)[:, None] * places)
    scan = scan.astype(np.complex64)
    left, guide = spectra.copy(), guide.copy()
    enough = _NEGLIGIBLE * _power(spectra - guide).sum()
    for _ in range(niter):
        if _power(guide).sum() <= enough:
            break
        shifts = scan[_power(guide.T @ scan.T).argmax(axis=1)].T
        aligned = guide * shifts
        first = decompose(aligned @ aligned.conj().T)[1][:, 0]
        of_guide, of_data = first.conj() @ aligned, first.conj() @ (left * shifts)
        share = smooth(_power(of_guide), 2) / (smooth(_power(of_data - of_guide), 2) + TINY)
        wave = first[:, None] * shifts.conj()
        guide -= wave * of_guide
        left -= wave * (of_guide + (of_data - of_guide) * (share / (share + _DOUBT)))
    return spectra - left


def _power(values: Array) -> Array:
    return np.square(values.real) + np.square(values.imag)
