"""A stack as a file that ties to its line: SEG-Y, SU or RSF."""

import os
from typing import NamedTuple

import numpy as np

from eigenseis.arrays import Array
from eigenseis.dsp.windows import rounded
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.segy.joined_text import wrapped
from eigenseis.formats.segy.layout import STACKED, Layout
from eigenseis.formats.segy.new_headers import put_scaled, segy_headers
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.traces import Axis

#: The header gives the velocities at this many times.
_LISTED = 12
#: `trid` of a live and of an empty bin, and `counit` of a length.
_LIVE, _DEAD, _LENGTH = 1, 2, 1
#: The largest number of two bytes.
_MOST_FOLD = 0x7FFF


def velocity_function(times: Array, velocities: Array, count: int = _LISTED) -> dict[str, str]:
    """Return `tnmo` and `vnmo`, as a command takes them."""
    picks = np.unique(np.linspace(np.argmax(times >= 0), len(times) - 1, count).astype(int))
    series = {"tnmo": times[picks], "vnmo": velocities[picks]}
    return {name: ",".join(f"{rounded(e):g}" for e in each) for name, each in series.items()}


class Stack(NamedTuple):
    traces: Array
    time: Axis
    cdps: Axis
    folds: Array
    #: The midpoints as x + iy, if they are known; and their unit.
    places: Array | None
    unit: str
    #: The bins' size, if they were cut from the midpoints.
    bin: float | None = None

    def write(self, path: str, velocities: Array, agc: float, stretch: float) -> None:
        function, rows = velocity_function(self.time.values(), velocities), None
        if path.lower().endswith((".sgy", ".segy", ".su")):
            layout, rows = self._headers(path)
            lines = [
                "CMP stack, made by eigenseis. The first breaks are muted.",
                "The fold is in bytes 33-34, and the midpoint in bytes 181-188.",
                f"AGC: {f'{agc:.3g} s' if agc else 'none'}. Stretch mute: {stretch:g} %.",
                f"NMO velocities in {self.unit or 'offset units'}/s, by time in s:",
                *(f"{name}={values}" for name, values in function.items()),
            ]
            layout = layout.with_text([part for line in lines for part in wrapped(line)])
        if rows is None:
            binary = binary_name(os.path.abspath(path), None)
            sink = RsfSink(NamedFile(path), binary, self._axes, program="stack", keys=function)
            sink.write_whole(self.traces)
        else:
            SegySink(NamedFile(path), layout).write_whole(self.traces, rows)

    def _axes(self) -> list[Axis]:
        if self.places is None or not self.bin:
            return [self.time, self.cdps]
        # On a map, the axis is the distance from the first midpoint.
        origin = 0 if np.ptp(self.places.imag) > self.bin / 2 else self.places[0].real
        return [self.time, Axis(self.cdps.n, origin, self.bin, "Midpoint", self.unit or None)]

    def _headers(self, path: str) -> tuple[Layout, Array]:
        fields = {"fldr": 0, "tracf": 0, "cdp": self.cdps.values(), "unit2": self.unit}
        fields["trid"] = np.where(self.folds > 0, _LIVE, _DEAD)
        is_su = path.lower().endswith(".su")
        layout, rows = segy_headers(path, is_su, self.traces.shape, fields, self.time, None)
        headers = layout.headers(rows)
        headers.put("nhs", np.minimum(self.folds, _MOST_FOLD))
        if self.places is not None:
            parts = {"x": self.places.real, "y": self.places.imag}
            values = {end + axis: parts[axis] for end in ("s", "g", "cdp") for axis in parts}
            put_scaled(path, headers, values, is_exact=False)
            headers.put("counit", _LENGTH)
        return layout.with_ensembles(1, 0, int(self.folds.max()), STACKED), rows
