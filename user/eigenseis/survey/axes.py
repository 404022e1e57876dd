"""Offsets and midpoints from the axes of RSF."""

from eigenseis.formats.traces import GATHERS, Source
from eigenseis.survey.side_inputs import SideInput

#: In metres, the units in which an axis holds positions, and does not count shots.
_LENGTHS = {"m": 1, "ft": 0.3048, "km": 1000}


def from_axes(source: Source, offsets: SideInput | None) -> dict[str, SideInput]:
    """Return the offsets and the midpoints of RSF whose third axis holds the shots' positions."""
    across, shots = source.axis(2), source.axis(3)
    label = (shots.label or "").lower()
    is_placed = (shots.unit or "").lower() in _LENGTHS or shots.d != 1
    is_shots = source.kind == GATHERS and not any(word in label for word in ("cmp", "cdp", "mid"))
    if not (source.is_on_a_grid and is_shots and is_placed and shots.d):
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
