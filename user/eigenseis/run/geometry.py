"""Offsets and midpoints that do not come from trace headers: from axes, or an observer's log."""

import os

import numpy as np

from eigenseis.arrays import Array
from eigenseis.formats.observers_log import Layout, ObserversLog
from eigenseis.formats.traces import AUXILIARY, GATHERS, GridSource, Source, Traces
from eigenseis.run.side_inputs import SideInput

#: In metres, the units in which an axis holds positions, and does not count shots.
_LENGTHS = {"m": 1, "ft": 0.3048, "km": 1000}


def from_log(log: ObserversLog, source: Source) -> dict[str, SideInput]:
    """Return the offsets and the midpoints that the log gives."""
    # A file's name stands for its shot only if it holds no other.
    name = os.path.basename(source.name) if source.files and source.axis(3).n == 1 else None

    def layout(run: Traces) -> Layout:
        return log.layout(name, run.gather + 1 if run.record is None else run.record)

    def offsets(run: Traces) -> Array:
        row = layout(run)
        return row.receiver + row.spacing * _stations(run) - row.source

    return {
        "offset": SideInput(offsets, [log.path]),
        "midpoint": SideInput(lambda run: layout(run).source + offsets(run) / 2),
    }


def _stations(run: Traces) -> Array:
    """Return each trace's station, from 0. Auxiliary traces have none, and components share one."""
    count = len(run.samples)
    is_channel = np.ones(count, bool) if run.kinds is None else run.kinds != AUXILIARY
    codes = np.zeros(count, int) if run.components is None else run.components
    components = np.unique(codes[codes > 0])
    if len(components) < 2:
        return run.first + np.cumsum(is_channel) - 1
    stations = np.zeros(count, int)
    for code in components:
        stations[codes == code] = np.arange(np.count_nonzero(codes == code))
    return run.first // len(components) + stations


def from_axes(source: Source, offsets: SideInput | None) -> dict[str, SideInput]:
    """Return the offsets and the midpoints of RSF whose third axis holds the shots' positions."""
    across, shots = source.axis(2), source.axis(3)
    label = (shots.label or "").lower()
    is_placed = (shots.unit or "").lower() in _LENGTHS or shots.d != 1
    is_shots = source.kind == GATHERS and not any(word in label for word in ("cmp", "cdp", "mid"))
    if not (isinstance(source, GridSource) and is_shots and is_placed and shots.d):
        return {}
    if offsets is None and (across.counts_traces() or not across.d):
        return {}
    offsets = offsets or SideInput(lambda run: across.values()[run.first :][: len(run.samples)])
    # With no unit, the offsets are in kilometres only if their step is that small.
    unit = (across.unit or "").lower() or ("km" if abs(across.d or 1) <= 0.1 else "m")
    own = (shots.unit or "").lower()
    is_mixed = {unit, own} <= _LENGTHS.keys() and (across.unit or own == "km")
    positions, of_run = (
        shots.values() * (_LENGTHS[own] / _LENGTHS[unit] if is_mixed else 1),
        offsets.of,
    )
    midpoints = SideInput(lambda run: positions[run.gather % shots.n] + of_run(run) / 2)
    return {"offset": offsets, "midpoint": midpoints}
