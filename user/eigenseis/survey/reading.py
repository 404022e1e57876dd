"""What the user gave, applied to the table of traces. Every way in goes through here, once."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.errors import require, warn
from eigenseis.formats.traces import GATHERS, GridSource, Source, Traces
from eigenseis.survey.grouping import Hints
from eigenseis.survey.line.geometry import Geometry
from eigenseis.survey.selection import Selection
from eigenseis.survey.side_inputs import per_trace

#: One gather has at least this share of distinct offsets.
_DISTINCT = 0.8


class Reading(NamedTuple):
    hints: Hints = Hints()
    geometry: Geometry | None = None
    t0: float | None = None
    dt: float | None = None
    #: A file or an array of offsets, or their step and the first.
    offset: Any = None
    dx: float | None = None
    x0: float | None = None
    selection: Selection | None = None
    #: For a joined line: whether repeated blows are summed, and the first and last time to keep.
    sums: bool = False
    window: tuple[float | None, float | None] = (None, None)

    @property
    def is_edited(self) -> bool:
        return self.sums or self.window != (None, None)

    def applied(self, source: Source) -> Source:
        return self.selected(self.placed(source, []))

    def placed(self, source: Source, numbers: list[int]) -> Source:
        """Return one file with its start times, its geometry, and any `numbers` of its line."""
        source.t0, source.dt = self.t0, self.dt
        source.edits += (self._timed,)
        if self.t0 is not None:
            source.delay_fault = ""
        if geometry := self.geometry:
            is_alone = self.offset is None and self.dx is None and self.x0 is None
            require(is_alone, "geometry= gives the offsets: leave out offset=, dx= and x0=")
            source.offsets_origin, source.offsets_doubt = geometry.origin, ""
            source.unit, source.drops_traces = geometry.unit or source.unit, geometry.has_void
            source.edits += (geometry.applied_to(source),)
        elif isinstance(source, GridSource):
            source.edits += (_by_axes(source, self.dx, self.x0),)
        source.edits += (partial(_numbered, numbers),)
        return source

    def selected(self, source: Source) -> Source:
        """Return a file or a joined line with any given offsets, and with its selection marked."""
        offsets: Callable[[Traces], Array] | None = None
        if self.offset is not None:
            offsets = per_trace("offset", self.offset, source)
        elif self.dx:
            step, first = self.dx, (source.axis(2).o or 0.0) if self.x0 is None else self.x0
            offsets = lambda run: first + step * (run.first + np.arange(len(run.samples)))  # noqa: E731
        elif self.x0 is not None and not source.axis(2).d:
            warn("x0= is ignored, because the input has no d2: give dx= too")
        if offsets:
            source.edits += (partial(self._with_offsets, offsets),)
            source.offsets_doubt = ""
        if self.selection:
            source.edits, source.drops_traces = (*source.edits, self.selection.marked), True
        return source

    def _timed(self, run: Traces) -> Traces:
        run = run._replace(interval=0.0) if self.dt else run
        return run if self.t0 is None else run.but(start=np.full(len(run.samples), self.t0))

    def _with_offsets(self, given: Callable[[Traces], Array], run: Traces) -> Traces:
        offsets, table = given(run), run.table
        steps = np.diff(offsets) if len(offsets) > 1 else np.ones(1)
        step, is_back = np.median(steps), steps * np.sign(np.median(steps)) < -np.ptp(offsets) / 4
        # The lines of a 3-D shot start again too, but at other distances.
        is_repeated = is_back.any() and len(np.unique(offsets)) < _DISTINCT * len(offsets)
        if is_repeated and np.median(np.abs(steps - step)) < abs(step) / 50:
            warn(
                f"the offsets start again at trace {is_back.argmax() + 2}, and all {len(offsets)} "
                "traces are filtered as one gather: give the header from `read` as header=, or "
                "shape the data as (shot, trace, time)"
            )
        # A file of offsets states no unit, and one in km does not share that of the headers.
        if self.offset is not None and np.median(np.abs(steps)) <= units.KILOMETRE_STEP:
            table = table.but(unit="km" * (table.unit == "km"))
        receivers = table.receiver if run.headers is not None else table.source + offsets
        table = table.but(offset=offsets, receiver=receivers, has_offsets=True, has_places=False)
        return run._replace(table=table)


def _numbered(numbers: list[int], run: Traces) -> Traces:
    number = numbers[run.gather] if numbers else run.shot or run.gather + 1
    return run.but(shot=np.full(len(run.samples), number))


def _by_axes(source: GridSource, dx: float | None, x0: float | None) -> Callable[[Traces], Traces]:
    """Return the edit that takes the offsets from axis 2, and the shots' positions from axis 3."""
    across, shots, labelled = source.axis(2), source.axis(3), source.offsets
    is_spaced = bool(across.d) and not across.counts_traces()
    values = across._replace(o=across.o if x0 is None else x0).values()
    own, label = units.unit_in(shots.unit), (shots.label or "").lower()
    own *= own in units.LENGTHS
    is_shots = source.kind == GATHERS and not any(word in label for word in ("cmp", "cdp", "mid"))
    is_placed = is_shots and bool(shots.d) and (bool(own) or shots.d != 1)
    # Offsets with no unit are in that of the shots, unless only those are in kilometres.
    is_fine = abs(dx or across.d or 1) <= units.KILOMETRE_STEP
    unit = source.unit or ("m" if own == "km" and not is_fine else "")
    positions = shots.values() * units.factor(own, unit) * is_placed
    is_half = is_spaced and across.holds_half_offsets()

    def placed(run: Traces) -> Traces:
        offsets = np.zeros(len(run.samples))
        if is_spaced:
            offsets = values[run.first :][: len(offsets)]
        elif labelled is not None:
            offsets = labelled[run.table.number]
        sources = np.full(len(offsets), positions[run.gather % shots.n], complex)
        run = run.but(offset=offsets, source=sources, receiver=sources + offsets * (1 + is_half))
        has_offsets = is_spaced or bool(offsets.any())
        return run.but(has_offsets=has_offsets, has_places=is_half, has_midpoints=is_placed)

    return placed
