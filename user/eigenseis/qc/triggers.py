"""Shots whose trigger was off: all their first breaks come early, or late, by one time."""

import numpy as np

from eigenseis.arrays import Array
from eigenseis.blocks.block import Block
from eigenseis.dsp.bias import without_bias
from eigenseis.dsp.windows import median
from eigenseis.methods.traces.first_breaks import first_breaks
from eigenseis.methods.traces.period import energy_period

#: The first breaks are kept at this many offsets, which are those of the first shot.
_OFFSETS = 12
#: A shot is compared with so many to each side, on at least so many of those offsets.
_NEIGHBOURS, _FEWEST = 10, 4
#: It is off from this many times the usual shot's difference, and from this many seconds.
_STANDS_OUT, _LEAST_SECONDS = 6, 0.015
#: Its differences scatter by under this share of their median. The ground would not shift them all.
_SCATTER = 0.25


class Triggers:
    def __init__(self) -> None:
        self._offsets: Array | None = None
        self._period = 0.0
        self._places: list[str] = []
        self._times: list[list[float]] = []

    def add(self, place: str, block: Block) -> None:
        samples, dt, is_live = block.samples, block.dt, block.samples.any(axis=1)
        if not dt or is_live.sum() < _FEWEST or samples.shape[1] < _OFFSETS * _FEWEST:
            return
        traces = without_bias((samples[is_live] / np.abs(samples).max()).astype("f"))
        distances = np.abs(block.table.offset[is_live])
        self._period = self._period or dt * energy_period(traces)
        picks = block.table.start[is_live] + dt * first_breaks(traces, self._period / dt)
        if self._offsets is None:
            self._offsets = np.quantile(distances, np.linspace(0, 1, _OFFSETS + 1))
        bins = np.digitize(distances, self._offsets) - 1
        groups = [picks[(bins == at) & np.isfinite(picks)] for at in range(_OFFSETS)]
        self._times.append([median(each) if len(each) else np.nan for each in groups])
        self._places.append(place)

    def warnings(self) -> list[str]:
        times = np.array(self._times).reshape(-1, _OFFSETS)
        shifts, scatters = np.zeros((2, len(times)))
        for at, own in enumerate(times):
            near = times[max(at - _NEIGHBOURS, 0) : at + _NEIGHBOURS + 1]
            is_known = np.isfinite(own) & (np.isfinite(near).sum(axis=0) > 2)
            late = own[is_known] - [median(e[np.isfinite(e)]) for e in near.T[is_known]]
            if len(late) >= _FEWEST:
                shifts[at] = median(late)
                scatters[at] = median(np.abs(late - shifts[at]))
        sizes = np.abs(shifts)
        least = max(_STANDS_OUT * np.median(sizes), _LEAST_SECONDS) if len(sizes) else 0
        return [
            f"the first breaks of {self._places[at]} come {1000 * sizes[at]:.0f} ms "
            f"{'later' if shifts[at] > 0 else 'earlier'} than its neighbours': if its trigger was "
            f"off, add {-shifts[at]:.3f} s to its delay in the log"
            for at in np.flatnonzero((sizes > least) & (scatters < _SCATTER * sizes))
        ]
