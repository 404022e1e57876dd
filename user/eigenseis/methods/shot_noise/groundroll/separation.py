"""Parting the ground roll from the reflections, by expectation-maximisation.

Each round estimates the two AR(1) processes from the last estimate of g, and then g from them:

    power of g  = gate x E|g|^2, smoothed, and no more than one slope leaves unexplained
    a           = E g[x + 1] g[x]* / E|g|^2, smoothed
    power of s  = level(trace, frame) x spectrum(frame, bin) fitted to E|s|^2, and no less than
                  the first breaks, or the part of the data that the gate closes
    g           = (Js + Jg)^-1 Js d, where J is a process's inverse covariance across the traces

Where only scatter may go, whatever of g the neighbouring traces foretell is then given back.
"""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import TINY, blurred, onto_traces, power_of, quantile_where, ramp, smooth
from eigenseis.linalg.markov import Posterior, Process, posterior_of_second
from eigenseis.methods.shot_noise.groundroll.band import Band
from eigenseis.methods.shot_noise.groundroll.confirmation import confirmed
from eigenseis.methods.shot_noise.groundroll.detection import Cone, step_misfit
from eigenseis.methods.shot_noise.groundroll.reflections import QUIET, Reflections
from eigenseis.methods.shot_noise.groundroll.shot import NEAR, WIDE, Shot
from eigenseis.methods.shot_noise.velocity.choice import NEXT_SLOWER

#: Of expectation-maximisation. More change little.
_ROUNDS = 5
#: The least share of a trace that is new, and not its neighbour's: 1 - |AR(1) coefficient|. Tuned.
_INNOVATION = 0.015
#: For reflections it grows by this share of what one slope leaves on the quiet traces. Tuned.
_ROUGHNESS = 0.45
#: And by this in the first breaks, which bend too sharply near the source to be predicted. Tuned.
_FIRST_BREAK_INNOVATION = 0.25
#: Below the dominant frequency, the reflections' power falls at least as this power of it. Tuned.
_LOW_CUT_ORDER = 2.0
#: The shares of ground roll's power that the window leaks into the next bin, and that the ends of
#: the record leak into every bin. Tuned.
_SPILL, _END_SPILL = 0.22, 3e-3
#: Reflections leave at most this share unexplained, and never all that is unexplained. Tuned.
_MOST_ROUGH, _LEFT = 0.3, 0.01
#: In radians from trace to trace. A larger phase shift may be aliased, and tells no more.
_ALIASING = 2
#: An end of the record cuts a frame if it lies within this share of its window. Tuned.
_END_REACH = 0.4
#: The usual power of a cell is this many times its `QUIET` quantile, as for exponential noise.
_USUAL_OVER_QUIET = 4
#: These damp the fits: of the signal's level, and of the foretold part. Tuned.
_LEVEL_DAMPING, _FORETOLD_DAMPING = 0.3, 0.02
#: Neither process has under this share of the other's weight, which keeps the solution finite.
_LEAST_SHARE = 1e-6
#: The first breaks lie within these frames of their ray.
_FIRST_BREAK_FRAMES = np.arange(-2, 4)


def ground_roll(
    shot: Shot, reflections: Reflections, cone: Cone, band: Band, known: Array | None = None
) -> Array:
    """Return the ground roll as traces. `known` is a part, in cells, that another model found."""
    cells, bins = reflections.cells, band.gate.shape[2]
    roll = _estimate(shot, reflections, cone, band, cells if known is None else cells - known)
    if known is not None:
        roll += known[..., :bins]
    # Where only scatter goes, all that is coherent stays, so nothing can be drawn.
    if cone.confirms and cone.coherent:
        data = cells[..., :bins]
        roll += cone.coherent * (data - roll - confirmed(shot, reflections, data, data - roll))
    roll *= reflections.gains
    traces = shot.gabor.inverse(np.concatenate([roll, _above_the_band(shot, band, roll)], axis=2))
    # Nothing goes from more than a period ahead of the cone.
    edge = (shot.distances / cone.fastest - shot.start).astype("f")[:, None]
    return traces * ramp((np.arange(traces.shape[1], dtype="f") - edge) / shot.period + 1)


def _above_the_band(shot: Shot, band: Band, roll: Array) -> Array:
    """Return the noise in the higher bins: wild traces, and the spill where the record ends."""
    rest = np.concatenate([shot.cells[..., roll.shape[2] :], shot.high_cells], axis=2)
    shares = np.broadcast_to(band.wild, rest.shape).copy()
    is_end = _is_end(shot)
    leaked = _END_SPILL * power_of(roll[:, is_end]).sum(axis=-1, keepdims=True)
    usual = _USUAL_OVER_QUIET * np.quantile(power_of(rest[:, is_end]), QUIET, axis=0)
    shares[:, is_end] = np.maximum(shares[:, is_end], leaked / (leaked + usual + TINY))
    return shares * rest


def _is_end(shot: Shot) -> Array:
    """Return for each frame whether an end of the record lies well within its window."""
    from_end = np.minimum(shot.gabor.centres, shot.traces.shape[1] - shot.gabor.centres)
    return from_end < _END_REACH * shot.gabor.window


def _estimate(shot: Shot, reflections: Reflections, cone: Cone, band: Band, cells: Array) -> Array:
    gate, bins = band.gate, np.s_[..., : band.gate.shape[2]]
    data, total, floor = (
        np.ascontiguousarray(cells[bins]),
        reflections.total[bins],
        reflections.floor,
    )
    roughness = _roughness(shot, reflections)
    is_first_break = shot.in_first_breaks(reflections.velocity)[1:] > 0
    kept = (1 - _INNOVATION) * (1 - _ROUGHNESS * roughness[bins])
    kept = kept * np.where(is_first_break, 1 - _FIRST_BREAK_INNOVATION, 1).astype("f")
    signal_coefficients = reflections.shifts[bins] * kept
    most_roll = _most_roll(shot, reflections, cone, roughness)[bins]
    first_breaks = np.minimum(_first_break_power(shot, reflections, cone)[bins], total)
    least_signal, signal_energy = np.maximum((1 - gate) * total, first_breaks), power_of(cells)
    end_spill = band.in_cone * np.float32(_END_SPILL) * _is_end(shot)[:, None]

    roll = Posterior(data, np.zeros_like(total), np.zeros_like(data[1:]))
    signal_power = gate * np.minimum(reflections.quiet[bins], total) + (1 - gate) * total
    roll_power = gate * total
    for round_ in range(_ROUNDS):
        energy = power_of(roll.mean) + roll.variance
        if round_:
            roll_power = gate * blurred(energy, NEAR)
            signal_energy[bins] = power_of(data - roll.mean) + roll.variance
            signal_power = np.maximum(
                _signal_power(shot, reflections, signal_energy)[bins], least_signal
            )
        roll_power = np.minimum(roll_power, most_roll) + _LEAST_SHARE * signal_power
        leaked = _SPILL * gate[..., 1:] * roll_power[..., :-1]
        roll_power[..., 1:] = np.maximum(roll_power[..., 1:], leaked)
        roll_power += end_spill * roll_power.sum(axis=-1, keepdims=True)
        roll = posterior_of_second(
            data,
            Process(signal_power, signal_coefficients),
            Process(roll_power, _roll_coefficients(shot, roll, energy + floor)),
        )
    return roll.mean - (1 - band.waves) * _foretold_part(roll.mean, data, total)


def _foretold_part(scatter: Array, data: Array, total: Array) -> Array:
    """Return what neighbouring traces foretell of the scatter along any slope, which is signal.

    It is the local least-squares fit of the mean of the two neighbours, each with its phase shift.
    """
    lagged = blurred(data[1:] * data[:-1].conj() / (total[1:] + total[:-1]), WIDE)
    foretold = np.zeros_like(data)
    foretold[1:] = lagged * data[:-1]
    foretold[:-1] += lagged.conj() * data[1:]
    cross, power = (
        smooth(blurred((each * foretold.conj()).real / total, WIDE + NEAR, NEAR), 1)
        for each in (scatter, foretold)
    )
    return foretold * np.maximum(cross / (power + _FORETOLD_DAMPING), 0)


def _first_break_power(shot: Shot, reflections: Reflections, cone: Cone) -> Array:
    """Return the first breaks' power on all traces, from the far ones that ground roll spares.

    Their amplitude is taken to fall as 1 / time, which is spherical spreading.
    """
    distances, gabor = shot.distances, shot.gabor
    at_first = (distances / reflections.velocity - shot.start - gabor.centres[0]) / gabor.hop
    frames = np.clip(at_first.round()[:, None] + _FIRST_BREAK_FRAMES, 0, len(shot.times) - 1)
    along = np.arange(len(distances))[:, None], frames.astype(int)
    spreading = (shot.times[along[1]] + shot.period)[..., None] ** 2
    is_clear = (shot.behind(cone.fastest)[along] < shot.period) & shot.is_recorded[along]
    is_clear &= (distances > np.median(distances))[:, None]
    usual = quantile_where(reflections.total[along] * spreading, is_clear[..., None], 0.5)
    power = np.zeros_like(reflections.total)
    power[along] = usual / spreading
    return power


def _roughness(shot: Shot, reflections: Reflections) -> Array:
    """Return the share of the quiet traces' power that one slope leaves unexplained, by bin."""
    shares = (
        quantile_where(reflections.unexplained, reflections.is_behind, QUIET) / reflections.quiet
    )
    is_inside = np.asarray(shot.is_recorded.any(axis=0))[:, None]
    return np.minimum(quantile_where(shares[0], is_inside, QUIET)[0], 1)


def _most_roll(shot: Shot, reflections: Reflections, cone: Cone, roughness: Array) -> Array:
    """Return the most power that ground roll can have: (unexplained - rough signal) / (1 - cos k).

    Here k is the least phase shift that it has from trace to trace, unless it is aliased.
    """
    gaps = onto_traces(np.abs(np.diff(shot.distances)) * shot.spread.is_linked)[:, None, None]
    phase = (gaps / (NEXT_SLOWER * cone.fastest)).astype("f") * shot.omega
    # Reflections leave as much unexplained as their best bin does, unless that is all ground roll.
    fast = np.maximum(reflections.total - reflections.slow, 0)
    rough_signal = min(roughness[1:].min(), _MOST_ROUGH) * fast
    foreign = np.maximum(reflections.unexplained - rough_signal, _LEFT * reflections.unexplained)
    return foreign / step_misfit(np.minimum(phase, _ALIASING))


def _roll_coefficients(shot: Shot, roll: Posterior, energy: Array) -> Array:
    """Return the correlation of neighbouring traces, with strong and weak cells counted alike."""
    is_linked, scale = shot.spread.is_linked[:, None, None], 1 / np.sqrt(blurred(energy))
    lagged = (roll.mean[1:] * roll.mean[:-1].conj() + roll.covariance) * (scale[1:] * scale[:-1])
    energy = energy * np.square(scale)
    above, below = (
        blurred(each * is_linked, WIDE + NEAR) for each in (lagged, (energy[1:] + energy[:-1]) / 2)
    )
    return above * (np.float32(1 - _INNOVATION) * is_linked / (below + 1e-9))


def _signal_power(shot: Shot, reflections: Reflections, energy: Array) -> Array:
    """Return level(trace, frame) x spectrum(frame, bin), each a mean of the energy.

    The noise model of sfslssa has one spectrum and fits a lower envelope. This is a plain mean, and
    its spectrum changes with time, as absorption makes it.
    """
    counted, floor = reflections.is_behind + np.float32(_LEAST_SHARE), reflections.floor
    spectrum = smooth(np.einsum("xt,xtb->tb", counted[..., 0], energy), 1, 0)
    spectrum = spectrum / smooth(counted.sum(axis=0), 1, 0) + floor
    # Empty bins tell nothing of the level, which is drawn a little towards 1.
    weights = 1 / (spectrum + _LEVEL_DAMPING * spectrum.mean(axis=-1, keepdims=True))
    found, expected = (
        smooth(counted * each[..., None], WIDE, 0) + _LEVEL_DAMPING
        for each in (np.einsum("xtb,tb->xt", energy, weights), (spectrum * weights).sum(axis=-1))
    )
    # A far-field wavelet has no energy at 0 Hz, so what is flat and slow down there is noise.
    for at in reversed(range(min(int(shot.gabor.window / shot.period), len(shot.omega) - 1))):
        fall = ((at + 0.5) / (at + 1.5)) ** _LOW_CUT_ORDER
        spectrum[:, at] = np.minimum(spectrum[:, at], fall * spectrum[:, at + 1])
    return found / expected * spectrum + floor
