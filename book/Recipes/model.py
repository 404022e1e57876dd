"""The synthetic models, as a program: `model.py name key=value ... > out.rsf`.

Each gives its noisy data, or with part=clean what a perfect filter would return.
"""

import numpy as np

import coal
import conditions
import earth
import land
import marine
import noises
import shots
import stacks
from eigenseis.arrays import Array
from eigenseis.formats.traces import Axis
from grid import Grid, metres, seconds, serve
from wavelets import events


def _traces(count: int, label: str = "Trace") -> Axis:
    return Axis(count, 1, 1, label)


def _chosen(part: str, axes: list[Axis], **parts: Array) -> Grid:
    return Grid(parts[part], axes)


def ricker_trace(part: str = "noisy", seed: int = 1) -> Grid:
    """With correlated noise whose peak is 30 % of the signal's."""
    times = np.array([0.09, 0.16, 0.25, 0.29, 0.41])[:, None]
    clean = events(times, np.array([0.8, -0.6, 1, -0.7, 0.6])[:, None], 2000, coal.DT, coal.PEAK)
    noise = noises.autoregressive(clean.shape, seed, 0.9)
    noisy = clean + 0.3 * noise / np.abs(noise).max()
    return _chosen(part, [seconds(2000, coal.DT), _traces(1)], clean=clean, noisy=noisy)


def coal_shot(part: str = "noisy", roll: int = 0, seed: int = 1) -> Grid:
    clean, noisy = coal.shot(seed, bool(roll))
    axes = [seconds(coal.LENGTH, coal.DT), metres("Offset", coal.OFFSETS)]
    return _chosen(part, axes, clean=clean, noisy=noisy)


def coal_stack(part: str = "noisy", seed: int = 1) -> Grid:
    clean, noisy = coal.stack(seed)
    axes = [seconds(coal.LENGTH, coal.DT), metres("Distance", coal.MIDPOINTS)]
    return _chosen(part, axes, clean=clean, noisy=noisy)


def fault(part: str = "noisy", dip: float = 0, snr: float = 1.7, seed: int = 1) -> Grid:
    clean = stacks.faulted_stack(seed, dip)
    noisy = noises.add_at(clean, noises.mixed(clean.shape, seed), snr)
    return _chosen(part, [seconds(300, 0.002), _traces(100)], clean=clean, noisy=noisy)


def land_line(part: str = "noisy", seed: int = 1) -> Grid:
    clean, noisy = land.shots(seed)
    axes = [
        seconds(land.LENGTH, land.DT),
        metres("Offset", land.OFFSETS),
        metres("Shot", land.SHOTS),
    ]
    return _chosen(part, axes, clean=clean, noisy=noisy)


def marine_cube(part: str = "noisy", seed: int = 1) -> Grid:
    """The noise reaches half of the largest amplitude. part=faults gives the distance to one."""
    clean, faults = marine.cube(seed)
    noise = np.random.default_rng([seed, 10]).uniform(-0.5, 0.5, clean.shape) * np.abs(clean).max()
    axes = [seconds(marine.LENGTH, marine.DT), *(metres(name, marine.PLACES) for name in "xy")]
    return _chosen(part, axes, clean=clean, noisy=clean + noise, faults=faults)


def folded_cube(part: str = "noisy", seed: int = 1) -> Grid:
    """The noise has half of the signal's RMS."""
    clean, faults = stacks.folded_cube(seed)
    noisy = noises.add_at(clean, noises.white(clean.shape, seed), 6.02)
    axes = [seconds(200, 0.004), _traces(64), _traces(48, "Line")]
    return _chosen(part, axes, clean=clean, noisy=noisy, faults=faults)


def sparse_traces(part: str = "noisy", seed: int = 1) -> Grid:
    """Sparse reflectivity under a mixed-phase wavelet."""
    clean, noisy = stacks.sparse_traces(seed)
    return _chosen(part, [seconds(500, 0.004), _traces(len(clean))], clean=clean, noisy=noisy)


def absorbed_stack(part: str = "noisy", seed: int = 1) -> Grid:
    """A stack under a constant Q of 80. Its clean part is the reflectivity."""
    clean, noisy = stacks.absorbed(seed, 80)
    return _chosen(part, [seconds(900, 0.004), _traces(len(clean))], clean=clean, noisy=noisy)


def shot(kind: str, part: str = "noisy", snr: float = np.inf, seed: int = 1) -> Grid:
    """Reflections under ground roll, and white noise at this SNR in dB."""
    made = shots.KINDS[kind](seed)
    noise = noises.add_at(made.clean, noises.white(made.clean.shape, seed), snr) - made.clean
    axes = [seconds(made.clean.shape[1], made.dt), metres("Offset", made.offsets)]
    return _chosen(part, axes, clean=made.clean, noisy=made.noisy + noise)


def in_band_shot(part: str = "noisy", seed: int = 1) -> Grid:
    """A field-like shot with a gain in time, whose ground roll shares the reflections' band."""
    made = earth.rolling(earth.SURVEYS["5 m, in the band"], seed)
    gain = earth.gain_of(made.clean)
    axes = [seconds(len(gain), made.dt), metres("Offset", made.offsets)]
    return _chosen(part, axes, clean=made.clean * gain, noisy=made.noisy * gain)


def guided_shot(part: str = "noisy", seed: int = 1) -> Grid:
    """A field-like shot with a gain in time, under ground roll and guided waves."""
    made, beds = earth.shot_of_line(earth.SURVEYS["10 m, below the band"], seed, 0, -10)
    gain = earth.gain_of(beds)
    axes = [seconds(len(gain), made.dt), metres("Offset", made.offsets)]
    return _chosen(part, axes, clean=made.clean * gain, noisy=made.noisy * gain)


def raw_shot(part: str = "noisy", seed: int = 1) -> Grid:
    """A field-like shot under ground roll, hum, bad channels and white noise."""
    made = conditions.raw_shot(earth.SURVEYS["10 m, below the band"], seed)
    axes = [seconds(made.clean.shape[1], made.dt), metres("Offset", made.offsets)]
    return _chosen(part, axes, clean=made.clean, noisy=made.noisy)


def smeared_faults(part: str = "noisy", seed: int = 1) -> Grid:
    """Uneven layers, cut by faults that are smeared over three traces."""
    noisy, faults = stacks.with_faults(stacks.uneven_layers(seed, (48, 110, 130)), seed, 3)
    axes = [seconds(130, 0.004), _traces(110), _traces(48, "Line")]
    return _chosen(part, axes, noisy=noisy, faults=faults)


if __name__ == "__main__":
    serve(
        *(ricker_trace, absorbed_stack, coal_shot, coal_stack, fault, land_line, guided_shot),
        *(marine_cube, folded_cube, sparse_traces, shot, in_band_shot, smeared_faults, raw_shot),
    )
