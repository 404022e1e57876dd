"""Parting the ground roll from the reflections, within the cone."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.mutes import spare_quiet
from eigenseis.dsp.windows import TINY, power_of, quantile_where, ramp, smooth
from eigenseis.linalg.markov import Posterior, Process, second_term
from eigenseis.methods.groundroll.cone import SPILL, Cone
from eigenseis.methods.groundroll.shot import Powers, Shot

_ROUNDS = 6
#: How much of a trace carries over to the next: at most in reflections, and in ground roll. Fitted.
_SIGNAL_MEMORY, _ROLL_MEMORY = 0.97, 0.99
#: The reflections' memory falls by this share of what is unexplained on quiet traces. Fitted.
_FORGETTING = 0.6
#: First breaks bend too sharply near the source to be predicted as well. Fitted.
_FRONT_MEMORY = 0.85
#: First breaks are at least this many times as strong as cylindrical spreading implies. Fitted.
_FRONT_POWER = 1.5
#: Ground roll's power is taken this low in each round, so that doubt favours the signal. Fitted.
_CAUTION = 0.7
#: Traces to each side that share ground roll's power, its step, and the signal's level. Fitted.
_POWER_RADIUS, _STEP_RADIUS, _LEVEL_RADIUS = 2, 6, 6
#: The two estimates of a Wiener filter correlate up to about this; more is leaked signal.
_INNOCENT_CORRELATION, _LEAK_RADIUS = 0.4, 8
#: The share of ground roll's power that the ends of the record scatter over other bins. Fitted.
_SPLATTER = 3e-3


def ground_roll(shot: Shot, cone: Cone, known: Array | None = None) -> Array:
    """As traces. `known` is a part of it, in cells, that another model has found."""
    gate = cone.of_cells(shot)
    bins = gate.shape[2]
    cells = shot.cells if known is None else shot.cells - known
    powers = shot.powers if known is None else shot.powers_of(cells)
    roll = _expectation_maximisation(shot, cone, gate, cells, powers)
    roll -= _leak(shot, roll, cells[..., :bins] - roll)
    whole = np.zeros_like(shot.all_cells)
    whole[..., :bins] = (roll if known is None else roll + known[..., :bins]) * shot.gains
    _add_splatter(shot, cone, whole)
    return _behind_the_edge(shot, cone, shot.gabor.inverse(whole))


def _expectation_maximisation(
    shot: Shot, cone: Cone, gate: Array, cells: Array, powers: Powers
) -> Array:
    band, usual = np.s_[..., : gate.shape[2]], shot.usual
    total, data = powers.total[band], cells[band]
    least_signal = np.minimum(first_break_power(shot, cone)[band], total)
    most_roll = (shot.foreign(powers) / shot.contrast(cone.fastest))[band]
    signal_step = _signal_step(shot)[band]
    signal_power = gate * np.minimum(usual.total[band], total) + (1 - gate) * total
    roll_power, signal_energy = gate * total, power_of(cells)
    roll = Posterior(data, np.zeros_like(total), np.zeros_like(data[1:]))
    for turn in range(_ROUNDS):
        energy = power_of(roll.mean) + roll.variance
        if turn:
            roll_power = _CAUTION * gate * shot.blurred(energy, _POWER_RADIUS)
            signal_energy[band] = power_of(data - roll.mean) + roll.variance
            signal_power = _level_times_spectrum(shot, signal_energy)[band]
        signal_power = np.maximum(signal_power, least_signal)
        roll_power = np.minimum(roll_power, most_roll) + 1e-6 * signal_power
        spilt = SPILL * gate[..., 1:] * roll_power[..., :-1]
        roll_power[..., 1:] = np.maximum(roll_power[..., 1:], spilt)
        roll = second_term(
            data,
            Process(signal_power, signal_step),
            Process(roll_power, _roll_step(shot, roll, energy)),
        )
    return roll.mean


def _signal_step(shot: Shot) -> Array:
    memory = _SIGNAL_MEMORY * (1 - _FORGETTING * shot.roughness)
    near_front = np.where(shot.in_first_breaks()[1:] > 0, _FRONT_MEMORY, 1)
    return shot.step * (memory * near_front[..., None]).astype("f")


def _roll_step(shot: Shot, roll: Posterior, energy: Array) -> Array:
    """The correlation of neighbouring traces, with strong and weak cells counted alike."""
    scale = 1 / np.sqrt(shot.blurred(energy) + shot.floor)
    lagged = (roll.mean[1:] * roll.mean[:-1].conj() + roll.covariance) * scale[1:] * scale[:-1]
    energy = energy * np.square(scale)
    above, below = (
        shot.blurred(each * shot.is_linked, _STEP_RADIUS)
        for each in (lagged, (energy[1:] + energy[:-1]) / 2)
    )
    return above * (_ROLL_MEMORY * shot.is_linked / (below + 1e-9)).astype("f")


def _level_times_spectrum(shot: Shot, energy: Array) -> Array:
    """The signal's power as level(trace, frame) x spectrum(frame, bin), by alternating means."""
    weights = shot.is_behind + np.float32(1e-6)
    level: Array = np.ones(1, np.float32)
    for _ in range(2):
        spectrum = smooth((weights * energy / level).sum(axis=0), 1, 0)
        spectrum = spectrum / smooth(weights.sum(axis=0), 1, 0) + shot.floor
        # Empty bins say nothing of the level, which is drawn a little towards 1.
        say = 1 / (spectrum + 0.03 * spectrum.mean(axis=-1, keepdims=True))
        above, below = (
            smooth(weights * each.sum(axis=-1, keepdims=True), _LEVEL_RADIUS, 0) + 0.1
            for each in (energy * say, spectrum * say)
        )
        level = above / below
    return level * spectrum + shot.floor


def first_break_power(shot: Shot, cone: Cone) -> Array:
    """Near the source, where ground roll hides them, from the far traces, where it does not."""
    gabor, total = shot.gabor, shot.powers.total
    at_front = (shot.distances / shot.front - shot.start - gabor.centres[0]) / gabor.hop
    frames = np.clip(at_front.round()[:, None] + np.arange(-2, 4), 0, len(shot.times) - 1)
    frames = frames.astype(int)
    along = np.arange(len(total))[:, None], frames
    spreading = (shot.times[frames] + shot.period)[..., None]
    is_clear = shot.slowness()[along] < np.log(shot.front / cone.fastest) + 0.2
    is_clear &= shot.is_inside[frames] & (shot.distances > np.median(shot.distances))[:, None]
    power = np.zeros_like(total)
    power[along] = quantile_where(total[along] * spreading, is_clear[..., None], 0.5) / spreading
    return _FRONT_POWER * power


def _leak(shot: Shot, roll: Array, signal: Array) -> Array:
    """What the ground roll holds of the signal: local orthogonalisation (Chen et al. 2015)."""
    evened = 1 / (smooth(power_of(roll) + power_of(signal), 1, 0) + shot.floor)
    cross, of_signal, of_roll = (
        smooth(shot.blurred(each * evened, _LEAK_RADIUS), 1) + 1e-9
        for each in ((roll * signal.conj()).real, power_of(signal), power_of(roll))
    )
    correlation = cross / np.sqrt(of_signal * of_roll)
    return signal * (cross / of_signal * ramp((correlation - _INNOCENT_CORRELATION) / 0.3))


def _add_splatter(shot: Shot, cone: Cone, roll: Array) -> None:
    """In place: in the frames at the record's ends, ground roll spreads above its own band."""
    centres, near = shot.gabor.centres, 0.4 * shot.gabor.window
    is_end = (centres < near) | (centres > shot.traces.shape[1] - near)
    rest = shot.all_cells[:, is_end] - roll[:, is_end]
    splatter = _SPLATTER * power_of(roll[:, is_end]).sum(axis=-1, keepdims=True)
    share = splatter / (splatter + 4 * np.quantile(power_of(rest), 0.3, axis=0) + TINY)
    share[..., : cone.gate.shape[1]] *= 1 - cone.gate.max(axis=0)
    roll[:, is_end] += share * rest


def _behind_the_edge(shot: Shot, cone: Cone, roll: Array) -> Array:
    """Nothing more than a period ahead of the cone, and no precursor to a trace's own onset."""
    times = shot.start + np.arange(roll.shape[1], dtype="f")
    edge = (shot.distances / cone.fastest).astype("f")[:, None]
    so_far = 2 * np.maximum.accumulate(np.abs(shot.traces), axis=1)
    roll = np.clip(roll * ramp((times - edge) / shot.period + 1), -so_far, so_far)
    return shot.traces - spare_quiet(shot.traces, shot.traces - roll, 2 * shot.period)
