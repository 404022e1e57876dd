"""What each folder's constants are judged on: models, everyday conditions and field records.

A score is in dB or in hundredths, and higher is better. Its input is made once.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np

import conditions
import earth
import eigenseis
import field
import noises
import shots
import stacks
from eigenseis.arrays import Array
from scores import band_correlation, bandwidth, continuity, roc_area, share_lost, snr

SEED = 31
Score = Callable[[], float]
Method = Callable[..., Any]


def _score(judge: Callable[[Array], float], method: Method, data: Array, **given: Any) -> Score:
    return lambda: float(judge(method(data.astype("f"), nthreads=1, **given)))


def _kept(clean: Array, judged: Array | slice = slice(None)) -> Callable[[Array], float]:
    return lambda out: -100 * abs(share_lost(clean[judged], out[judged]))


def _gained(clean: Array, judged: Array | slice = slice(None)) -> Callable[[Array], float]:
    return lambda out: earth.gained_snr(clean[judged], out[judged])


def _records(step: int) -> list[shots.Shot]:
    return [field.record(name) for name in field.without_roll()[::step]]


def _roll(method: Method) -> Iterator[Score]:
    made = [earth.rolling(survey, SEED) for survey in earth.SURVEYS.values()]
    for shot in made:
        yield _score(_gained(shot.clean), method, shot.noisy, dt=shot.dt, offset=shot.offsets)
    shot = shots.aliased_shot(SEED)
    yield _score(partial(snr, shot.clean), method, shot.noisy, dt=shot.dt, offset=shot.offsets)
    for shot in made[:5:2]:
        yield _score(_gained(shot.clean), method, shot.noisy, dt=shot.dt)
    for _, (shot, other, judged) in list(conditions.everyday(made[0], SEED, 30))[1:]:
        judge = _gained(shot.clean, judged)
        yield _score(judge, method, shot.noisy + other, dt=shot.dt, offset=shot.offsets)
    # Known reflections under recorded ground roll.
    for each in list(field.shots())[2::3]:
        known = field.known_reflections(each, SEED)
        yield _score(partial(snr, known), method, each.samples + known, dt=each.dt)
        yield partial(field.kept, each, partial(method, dt=each.dt, nthreads=1), known)


def _no_roll() -> Iterator[Score]:
    for number, record in enumerate(_records(2)):
        for _, (shot, other, judged) in list(conditions.everyday(record, SEED, 25))[
            number % 3 : 6 : 3
        ]:
            yield _score(_kept(shot.clean, judged), eigenseis.ftx, shot.noisy + other, dt=shot.dt)
        if record.offsets.any():
            given = {"dt": record.dt, "offset": record.offsets, "vroll": 1000}
            yield _score(_kept(record.clean), eigenseis.ftx, record.noisy, **given)


def _steady(method: Method, noise: Callable[..., Array], step: int) -> Iterator[Score]:
    """Shots as they are, and with noise that is as loud at all times."""
    for shot in (earth.noisy(earth.QUIET_SURVEYS["shot at 25 m"], SEED, 15), *_records(step)):
        added = 3 * conditions.late_level(shot.clean) * noise(shot.clean.shape, shot.dt, SEED)
        yield _score(_kept(shot.clean), method, shot.noisy, dt=shot.dt)
        yield _score(_gained(shot.noisy), method, shot.noisy + added, dt=shot.dt)


def _on_stacks(method: Method, levels: tuple[float, ...] = (0, 20)) -> Iterator[Score]:
    for clean in (stacks.faulted_stack(SEED, 1), *(stack for _, stack in field.stacks())):
        for level in levels:
            noisy = noises.add_at(clean, noises.white(clean.shape, SEED), level)
            yield _score(partial(snr, clean), method, noisy, dt=0.004)


def _random_noise() -> Iterator[Score]:
    clean = stacks.faulted_stack(SEED, 1)
    spoilt = noises.add_erratic(noises.add_at(clean, noises.mixed(clean.shape, SEED), 2), SEED)
    for robust in (None, True):
        yield _score(partial(snr, clean), eigenseis.slssa, spoilt, robust=robust)
    yield _score(partial(snr, clean), eigenseis.slssa, spoilt, mask=np.arange(len(clean)) % 3 > 0)
    random, white = np.random.default_rng(SEED), noises.rms(clean) * noises.white(clean.shape, SEED)
    uneven = clean + white * random.lognormal(-0.5, 0.5, (len(clean), 1))
    spiky = clean + white * np.where(random.random(clean.shape) < 1e-3, 30, 0.3)
    for data, robust in product((uneven, spiky), (None, True)):
        yield _score(partial(snr, clean), eigenseis.slssa, data, robust=robust)
    cube = stacks.uneven_layers(SEED, (20, 24, 80))
    noisy = noises.add_at(cube, noises.white(cube.shape, SEED), 0)
    yield _score(partial(snr, cube), eigenseis.slssa, noisy, dim=3)
    shot = conditions.raw_shot(earth.SURVEYS["30 m, aliased"], SEED)
    filtered = eigenseis.ftx(shot.noisy, dt=shot.dt, offset=shot.offsets)
    yield _score(_gained(shot.clean), eigenseis.slssa, filtered)
    fine = earth.SURVEYS["hammer, 1 m"]._replace(places=3 + np.arange(24) + 0j, peak=70)
    shot = earth.noisy(fine, SEED, 6)
    yield _score(_gained(shot.clean), eigenseis.slssa, shot.noisy)


def _faults() -> Iterator[Score]:
    made = [stacks.uneven_layers(SEED, shape) for shape in ((240, 200), (30, 90, 80))]
    for layers in (*made, *(stack for name, stack in field.stacks() if name == "F3")):
        cut, away = stacks.with_faults(layers, SEED, 3)
        area = partial(roc_area, fault_distance=away, far=5)
        yield _score(lambda out, area=area: 100 * area(out), eigenseis.eigmag, cut)  # type: ignore[misc]


def _spikes() -> Iterator[Score]:
    made = [
        stacks.band_limited(SEED, phase, share) for phase in stacks.PHASES for share in (0.05, 0.3)
    ]
    for truth, data in (
        *made,
        stacks.sparse_traces(SEED),
        *(stacks.absorbed(SEED, q) for q in (60, 150)),
    ):
        likeness = partial(band_correlation, truth)
        yield _score(lambda out, of=likeness: 100 * of(out), eigenseis.lpdecon, data)  # type: ignore[misc]
    # Traces in no order, whose noise cannot be measured.
    truth, data = (each[np.random.default_rng(SEED).permutation(len(each))] for each in made[0])
    yield _score(lambda out: 100 * band_correlation(truth, out), eigenseis.lpdecon, data)
    # With no answer to compare with: the band in Hz, and the likeness of neighbours.
    for data in (*(stack for _, stack in field.stacks()), *(s.noisy for s in _records(6))):
        yield _score(partial(bandwidth, dt=0.004), eigenseis.lpdecon, data)
        yield _score(lambda out: 100 * continuity(out), eigenseis.lpdecon, data)


def _muted() -> Iterator[Score]:
    for shot in (shots.aliased_shot(SEED), shots.split_shot(SEED)):
        given = {"dt": shot.dt, "offset": shot.offsets, "vmax": 900, "fmax": 20}
        yield _score(partial(snr, shot.clean), eigenseis.ftx, shot.noisy, **given)


_rumble = partial(conditions.noisy_channels, peak=30)
SCORES: dict[str, Callable[[], Iterator[Score]]] = {
    "groundroll": lambda: chain(_roll(eigenseis.ftx), _no_roll()),
    "svdfd": lambda: _roll(partial(eigenseis.svdfd, steer=True)),
    "ftx": _muted,
    "slssa": lambda: chain(
        _random_noise(),
        _faults(),
        _on_stacks(eigenseis.slssa, (3,)),
        _steady(eigenseis.slssa, _rumble, 11),
    ),
    "ssatx": lambda: chain(
        _on_stacks(eigenseis.ssatx), _steady(partial(eigenseis.ssatx, hum=True), conditions.hum, 1)
    ),
    "eigenimages": lambda: chain(
        _faults(), _on_stacks(eigenseis.eigfilt), _steady(eigenseis.eigfilt, _rumble, 6)
    ),
    "lpdecon": _spikes,
    "shot_noise": lambda: _roll(eigenseis.ftx),
    "traces": lambda: chain(_roll(eigenseis.ftx), _steady(eigenseis.slssa, _rumble, 6)),
    "dsp": lambda: chain(_roll(eigenseis.ftx), _faults(), _steady(eigenseis.slssa, _rumble, 11)),
}
