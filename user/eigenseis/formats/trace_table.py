"""The table of traces. Every input becomes one as it is read, and the rest only reads it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from eigenseis import units
from eigenseis.arrays import Array
from eigenseis.dsp.windows import median

#: The kinds of trace.
SEISMIC, KILLED, AUXILIARY = 0, 1, 2
#: Components, by their `trid`.
VERTICAL, CROSSLINE, INLINE = 12, 13, 14
#: So many channels at one position, and at as many depths, hang in a well.
_FEWEST_IN_WELL = 4
_BLANK = {"start": 0.0, "offset": 0.0, "source": 0j, "receiver": 0j, "elevation": 0.0}
_BLANK |= {"sign": 1, "is_selected": True}


@dataclass(frozen=True, eq=False)
class TraceTable:
    """A row for each trace. In a column of whole numbers, 0 stands for none."""

    #: The trace's place in the input, from 0; -1 where a ragged cube has no trace.
    number: Array
    shot: Array
    channel: Array
    component: Array
    kind: Array
    cdp: Array
    crossline: Array
    #: The time of the first sample after the shot, in seconds.
    start: Array
    #: Signed, and as the input states it. The papers' mutes go by this.
    offset: Array
    #: As x + iy, and the receiver's elevation.
    source: Array
    receiver: Array
    elevation: Array
    #: -1 where the samples were reversed on reading, and the output must not be.
    sign: Array
    is_selected: Array
    #: Of all lengths, or nothing if nobody has stated it.
    unit: str = ""
    has_offsets: bool = False
    #: Whether the positions give the receivers' places about the source, and the midpoints.
    has_places: bool = False
    has_midpoints: bool = False

    @classmethod
    def of(cls, number: Array, **given: Any) -> "TraceTable":
        """Return the table of seismic traces of which only so much is known."""
        for name in _COLUMNS[1:]:
            given[name] = np.full(number.shape, given.get(name, _BLANK.get(name, 0)))
        return cls(number, **given)

    @classmethod
    def joined(cls, tables: Sequence["TraceTable"]) -> "TraceTable":
        columns = {e: np.concatenate([getattr(table, e) for table in tables]) for e in _COLUMNS}
        return tables[0].but(**columns, has_offsets=any(each.has_offsets for each in tables))

    def __getitem__(self, rows: Array | slice) -> "TraceTable":
        return self.but(**{name: getattr(self, name)[rows] for name in _COLUMNS})

    def but(self, **changes: Any) -> "TraceTable":
        return TraceTable(**{name: getattr(self, name) for name in _FIELDS} | changes)

    def between(self, source: complex, receivers: Array, ahead: Array) -> "TraceTable":
        """Return the table with these positions. An offset is positive where `ahead` is."""
        known = dict.fromkeys(("has_offsets", "has_places", "has_midpoints"), True)
        offsets, sources = np.abs(receivers - source), np.full(len(ahead), source, complex)
        ends = {"source": sources, "receiver": receivers + 0j, "cdp": 0 * self.cdp}
        return self.but(offset=np.copysign(offsets, ahead), **ends, **known)

    def killing(self, rows: Array) -> "TraceTable":
        return self.but(kind=np.where(rows & (self.kind == SEISMIC), KILLED, self.kind))

    def in_unit(self, unit: str) -> "TraceTable":
        lengths = ("offset", "source", "receiver", "elevation")
        factor = units.factor(self.unit, unit)
        return self.but(unit=unit, **{name: getattr(self, name) * factor for name in lengths})

    @cached_property
    def places(self) -> Array | None:
        """The receivers about the source, complex or as offsets; None if they do not differ."""
        # Map coordinates are large, and their last digits must not tell two ways in apart.
        places = (self.receiver - self.source).round(6) if self.has_places else self.offset
        return places if places.ndim == 1 and usual_step(places) else None

    @cached_property
    def metres(self) -> tuple[float, ...]:
        """A metre in each unit that the places may be in, the likeliest first."""
        return () if self.places is None else units.metre_in(self.unit, usual_step(self.places))

    @property
    def midpoints(self) -> Array | None:
        """As x + iy, or else the `cdp` numbers."""
        if self.has_midpoints:
            return (self.source + self.receiver) / 2
        return 1.0 * self.cdp if self.cdp.any() else None

    @cached_property
    def is_in_well(self) -> Array:
        if not (self.has_places and np.ptp(self.elevation)):
            return np.zeros(self.number.shape, bool)
        places, rows = np.unique(self.receiver, return_inverse=True)
        depths = np.unique(rows + 1j * self.elevation).real.astype(int)
        is_stacked = np.bincount(depths, minlength=len(places))[rows] >= _FEWEST_IN_WELL
        # A geophone of the spread may stand at the well's head.
        surface = self.elevation[~is_stacked]
        return is_stacked & (self.elevation < (surface.min() if len(surface) else np.inf))


_FIELDS = TraceTable.__annotations__
_COLUMNS = [name for name, kind in _FIELDS.items() if kind is Array]


def usual_step(places: Array) -> float:
    """Return the median distance from one trace to the next."""
    return median(np.abs(np.diff(places, append=places[-1:]))) if len(places) else 0.0
