"""The stack that `stack=` writes: every midpoint of the line, under its own number.

The velocities are known only when the line has gone by, so its traces wait in a temporary file.
"""

import os
from collections.abc import Iterator, Sequence

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare.filter import Filter
from eigenseis.dsp.bias import without_bias
from eigenseis.errors import require, warn
from eigenseis.formats.rsf.datapath import binary_name
from eigenseis.formats.rsf.sink import RsfSink
from eigenseis.formats.segy.file import SegySink
from eigenseis.formats.segy.joined_text import wrapped
from eigenseis.formats.segy.layout import STACKED, Layout
from eigenseis.formats.segy.new_headers import put_scaled, segy_headers
from eigenseis.formats.targets import NamedFile, format_named
from eigenseis.formats.traces import Axis
from eigenseis.qc.stacks.brute import stack
from eigenseis.qc.stacks.line import AGC_SHARE, Held, Line, agc_gain
from eigenseis.qc.stacks.stacker import Stacked
from eigenseis.temporary import Rows, TemporaryStore

#: A line is wild if it has this many more empty bins than so many for each live one.
_SPARE_BINS, _EMPTY_PER_LIVE = 1000, 10
#: The header gives the velocities at this many times.
_LISTED = 12
#: `trid` of a live and of an empty bin, `counit` of a length, and the most that `nhs` holds.
_LIVE, _DEAD, _LENGTH, _MOST_FOLD = 1, 2, 1, 0x7FFF


class Section:
    def __init__(self, program: Filter) -> None:
        """The file is opened at once, so that a bad name ends the run early."""
        self._given, self.target = program, NamedFile(program.stack)
        self._store, self._bins = TemporaryStore(), np.empty(0, np.int64)
        self._shots: list[tuple[Rows, Held]] = []

    def add(self, line: Line, shot: Held, dt: float, place: str) -> None:
        fault = "bin= needs coordinates or geometry=, and the input has only `cdp`"
        require(line.is_located or not self._given.bin, fault)
        self._bins = np.union1d(self._bins, line.bins(shot.midpoints)[0])
        require(
            np.ptp(self._bins) < _SPARE_BINS + _EMPTY_PER_LIVE * len(self._bins),
            f"stack=: {place} has midpoints far from the others, and the stack would have "
            f"{np.ptp(self._bins) + 1} bins, nearly all empty; check its positions and its `cdp`",
        )
        traces, agc = without_bias(shot.samples[:, 0].astype("f")), self._given.agc
        if agc != 0:
            traces = traces / (np.abs(traces).max() or 1)
            traces *= agc_gain(traces, agc and agc / dt)
        self._shots.append((self._store.put(traces), shot._replace(samples=shot.bins)))

    def write(self, line: Line, found: Stacked, unit: str, flow: list[str], history: str) -> None:
        """Write the output's stack, with the velocities and the mute of the report's."""
        given, times = self._given, found.time.values()
        every = Held(*map(np.concatenate, zip(*(shot for _, shot in self._shots), strict=True)))
        are_true = not line.is_located or line.agrees(every.cdps, every.midpoints)
        has_cdps = are_true and not given.bin
        numbers, is_beside = line.bins(every.midpoints, given.bin)
        if has_cdps:
            numbers, is_beside = every.cdps, np.zeros_like(is_beside)
        elif every.cdps.any() and not (given.bin or line.is_3d):
            warn(f"{given.stack}: `cdp` disagrees with the midpoints, so the stack goes by those")
        if is_beside.any():
            warn(f"{given.stack} holds a part of the survey: {found.note}")
        first = int(numbers[~is_beside].min())
        step = int(np.gcd.reduce(numbers - first)) or 1 if has_cdps else 1
        bins = np.where(is_beside, -1, (numbers - first) // step)
        folds = np.bincount(bins[~is_beside])

        def parts() -> Iterator[Held]:
            ends = np.cumsum([len(shot.bins) for _, shot in self._shots])[:-1]
            for (traces, shot), own in zip(self._shots, np.split(bins, ends), strict=True):
                part = shot._replace(samples=traces[:][:, None], bins=own).part(own >= 0)
                yield from [found.mute.applied(part, times)] * bool(len(part.bins))

        # After AGC, the root of the fold leaves the noise at one level.
        root, live = 1 if given.agc == 0 else 0.5, np.flatnonzero(folds)
        traces = stack(parts(), len(folds), times, found.velocities, given.stretch, root)[0]
        sums = np.zeros(len(folds), complex)
        np.add.at(sums, bins[~is_beside], every.midpoints[~is_beside])
        places = np.interp(np.arange(len(folds)), live, sums[live] / folds[live])
        across = Axis(len(folds), first if has_cdps else 1, step, "CDP")
        if format_named(given.stack) in ("SEG-Y", "SU"):
            known = places if line.is_located else None
            layout, rows = self._headers(found.time, across, folds, known, unit)
            sink = SegySink(self.target, layout.with_text(self._text(found, unit, flow)))
            return sink.write_whole(traces, rows)
        if not has_cdps:
            # On a map, the axis is the distance from the first midpoint.
            size = given.bin or line.spacing
            origin = 0 if np.ptp(places.imag) > size / 2 else places[0].real
            across = Axis(across.n, origin, size, "Midpoint", unit or None)
        axes, binary = [found.time, across], binary_name(os.path.abspath(given.stack), None)
        keys, name = found.function(_LISTED), "brute stack"
        rsf = RsfSink(self.target, binary, lambda: axes, program=name, history=history, keys=keys)
        rsf.note(" | ".join(flow))
        return rsf.write_whole(traces)

    def _text(self, found: Stacked, unit: str, flow: Sequence[str]) -> list[str]:
        given = self._given
        agc = AGC_SHARE * np.ptp(found.time.values()) if given.agc is None else given.agc
        lines = [
            "Brute stack, made by eigenseis: no statics, and one velocity function.",
            "The fold is in bytes 33-34, and the midpoint in bytes 181-188.",
            f"AGC: {f'{agc:.3g} s' if agc else 'none'}. Stretch mute: {given.stretch:g} %. "
            "The first breaks are muted.",
            f"NMO velocities in {unit or 'offset units'}/s, by time in s:",
            *map("=".join, found.function(_LISTED).items()),
            "The commands:",
        ]
        return [part for line in (*lines, *flow) for part in wrapped(line)]

    def _headers(
        self, time: Axis, cdps: Axis, folds: Array, places: Array | None, unit: str
    ) -> tuple[Layout, Array]:
        fields = {"fldr": 0, "tracf": 0, "cdp": cdps.values(), "offset": 0, "unit2": unit}
        fields["trid"], path = np.where(folds > 0, _LIVE, _DEAD), self._given.stack
        is_su = format_named(path) == "SU"
        layout, rows = segy_headers(path, is_su, (cdps.n, time.n), fields, time, None)
        headers = layout.headers(rows)
        headers.put(nhs=np.minimum(folds, _MOST_FOLD))
        if places is not None:
            parts = {"x": places.real, "y": places.imag}
            values = {end + axis: parts[axis] for end in ("s", "g", "cdp") for axis in parts}
            put_scaled(path, headers, values, is_exact=False)
            headers.put(counit=_LENGTH)
        return layout.with_ensembles(1, 0, int(folds.max()), STACKED), rows
