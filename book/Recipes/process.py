"""Conventional processing, as a program: `process.py name key=value ... < in.rsf > out.rsf`."""

import numpy as np

import land
import moveout
from eigenseis.formats.traces import Axis
from grid import Grid, metres, serve

_VELOCITIES = np.arange(1500.0, 3900, 25)
#: Velocities are analysed on this many midpoints together, once in each such step.
_SUPERGATHER, _ANALYSIS_STEP = 4, 40


def select(data: Grid, axis: int, at: float) -> Grid:
    return data.at(axis, at)


def mute_gap(data: Grid, trace: int, count: int, tmin: float, tmax: float) -> Grid:
    """Nearly silence some traces for a while, as destructive interference would."""
    times, samples = data.axes[0].values(), data.samples.copy()
    samples[trace : trace + count, (times >= tmin) & (times <= tmax)] *= 0.01
    return data.holding(samples)


def sort(shots: Grid) -> Grid:
    """Into common midpoints, less those of under half the full fold."""
    time, offset, shot = shots.axes
    spacing = offset.d or 1
    gathers = moveout.sort_to_midpoints(shots.samples, round((shot.d or 1) / spacing))
    midpoints = (shot.o or 0) + ((offset.o or 0) + spacing * np.arange(len(gathers))) / 2
    whole = Grid(
        gathers, [time, Axis(gathers.shape[1], 1, 1, "Fold"), metres("Midpoint", midpoints)]
    )
    return whole.between(3, shot.values()[0], shot.values()[-1])


def offsets(shots: Grid) -> Grid:
    """Of each trace that `sort` gives."""
    each = np.broadcast_to(shots.axes[1].values()[:, None], (*shots.samples.shape[:2], 1))
    return sort(Grid(each, [Axis(1), *shots.axes[1:]]))


def semblance(gathers: Grid, offset: Grid) -> Grid:
    time, _, midpoint = gathers.axes
    starts = np.arange(_ANALYSIS_STEP // 2, midpoint.n - _SUPERGATHER, _ANALYSIS_STEP)
    panels = [
        moveout.semblance(
            gathers.samples[start : start + _SUPERGATHER].reshape(-1, time.n),
            gathers.dt,
            offset.samples[start : start + _SUPERGATHER].ravel(),
            _VELOCITIES,
        )
        for start in starts
    ]
    velocity = metres("Velocity", _VELOCITIES)._replace(unit="m/s")
    return Grid(np.array(panels), [time, velocity, metres("Midpoint", midpoint.values()[starts])])


def pick(panels: Grid) -> Grid:
    picks = [moveout.pick(panel, panels.axes[1].values()) for panel in panels.samples]
    return Grid(np.array(picks), [panels.axes[0], panels.axes[2]])


def nmo(gathers: Grid, offset: Grid, velocity: Grid) -> Grid:
    midpoints, known = gathers.axes[2].values(), velocity.axes[1].values()
    field = np.array([np.interp(midpoints, known, row) for row in velocity.samples.T]).T
    rows = zip(gathers.samples, offset.samples[..., 0], field, strict=True)
    return gathers.holding(np.array([moveout.nmo(g, gathers.dt, x, v) for g, x, v in rows]))


def stack(gathers: Grid) -> Grid:
    return Grid(moveout.stack(gathers.samples), [gathers.axes[0], gathers.axes[2]])


def reflectivity(line: Grid) -> Grid:
    """The land line's, at the midpoints of a stack."""
    return line.holding(land.reflectivity(line.axes[1].values()))


if __name__ == "__main__":
    serve(select, mute_gap, sort, offsets, semblance, pick, nmo, stack, reflectivity)
