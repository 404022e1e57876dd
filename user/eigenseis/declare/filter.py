"""The kinds of program that remove something, and the geometry that they take."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from eigenseis.arrays import Array
from eigenseis.declare import parameters as par
from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.errors import require, warn
from eigenseis.formats.segy.fields import is_field
from eigenseis.formats.traces import Source
from eigenseis.survey.axes import from_axes
from eigenseis.survey.offsets import COORDINATES
from eigenseis.survey.opening import Hints
from eigenseis.survey.side_inputs import SideInput

if TYPE_CHECKING:
    from eigenseis.survey.line.geometry import Geometry

#: One gather has at least this share of distinct offsets.
_DISTINCT = 0.8


@dataclass(kw_only=True, repr=False, eq=False)
class Filter(Program):
    """A program that removes something."""

    side_outputs: ClassVar[tuple[str, ...]] = ("noise",)

    noise: Any = par.output_file("the removed part")
    geometry: Any = par.input_table(
        "an observer's log, which overrules the headers: a text table with the columns shot, "
        "source, receiver and spacing, and perhaps delay, kill and reverse; or the X file of SPS"
    )
    receivers: Any = par.input_table(
        "with geometry=: a table of station, x, y and perhaps z, or the R file of SPS; the log "
        "then counts stations"
    )
    sources: Any = par.input_table("the same for the sources (default: the receivers' table)")
    stack: Any = par.output_name(
        "the output's stack, with the first breaks muted: .sgy, .su or .rsf"
    )
    raw: Any = par.paths(
        "with qc=: the input of the whole pipe, as a file or a pattern, to judge the output against"
    )
    tnmo: tuple[float, ...] | None = par.reals("with qc= or stack=: the times of vnmo=, in s")
    vnmo: tuple[float, ...] | None = par.reals(
        "the stack's NMO velocities, linear between their times (default: from the data)"
    )
    bin: float | None = par.positive(
        None, "with stack=: the distance between its midpoints (default: the line's own `cdp`)"
    )
    stretch: float = par.real(35, "with stack=: mute where NMO stretches by more percent", 1, 1000)
    agc: float | None = par.real(
        None, "with stack=: the AGC's window in s; 0 is none (default: an eighth of the record)", 0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        require(self.receivers or not self.sources, "sources= needs receivers=")
        require(self.geometry or not self.receivers, "receivers= needs geometry=, the log")
        require(self.is_checked or not self.raw, "raw= needs qc=")
        #: The files of a folder share this, so that the tables are read once.
        self._geometry: list[Geometry] = []

    def survey_geometry(self) -> "Geometry | None":
        if self.geometry and not self._geometry:
            from eigenseis.survey.line.opening import open_geometry

            self._geometry.append(open_geometry(self.geometry, self.receivers, self.sources))
        return next(iter(self._geometry), None)

    def with_geometry(self, source: Source, plan: Plan) -> Plan:
        check_velocities(self.tnmo, self.vnmo)
        geometry = self.survey_geometry()
        if geometry and not source.is_amended:
            source.offsets_origin, source.is_amended = geometry.origin, True
            source.unit = geometry.unit or source.unit
            amendments = (geometry.applied_to(source, self.t0),)
            plan = plan._replace(amendments=amendments, drops_shots=geometry.has_void)
        elif "offset" in plan.side_inputs and (
            holding := source.holding(plan.side_inputs["offset"].of)
        ):
            plan = plan._replace(amendments=(holding,))
        elif self.is_checked and not geometry:
            more = from_axes(source, plan.side_inputs.get("offset"))
            plan = plan._replace(side_inputs={**plan.side_inputs, **more})
        if self.raw:
            from eigenseis.survey.line.pairing import beside_raw

            plan = plan._replace(amendments=(*plan.amendments, beside_raw(self.raw, source)))
        return plan


@dataclass(kw_only=True, repr=False, eq=False)
class ShotFilter(Filter):
    """A filter that can use offsets."""

    offset: Any = par.input_file(
        "each trace's offset, for one gather or for all; or the header field that holds it, as in "
        "offset=offset, or offset=coordinates (default: the trace headers, or axis 2)"
    )
    dx: float | None = par.real(None, "offset step, in place of d2")
    x0: float | None = par.real(None, "offset of the first trace, in place of o2")

    def _offset_field(self) -> str | None:
        """Return the header field that offset= names, if any. A file of that name comes first."""
        name = self.offset
        is_word = isinstance(name, str) and not os.path.exists(name)
        return name if is_word and (name == COORDINATES or is_field(name)) else None

    def hints(self) -> Hints:
        return super().hints()._replace(offsets=self._offset_field())

    def offset_input(self, source: Source, is_needed: bool = False) -> dict[str, SideInput]:
        """Return the offsets as a side input, or nothing if only the headers have them."""
        if self.geometry:
            is_alone = self.offset is None and self.dx is None and self.x0 is None
            require(is_alone, "geometry= gives the offsets: leave out offset=, dx= and x0=")
            return {}
        if self.offset is not None and not self._offset_field():
            given = SideInput.per_trace("offset", self.offset, source)
            return {"offset": given._replace(of=lambda run: _checked_for_restarts(given.of(run)))}
        axis = source.axis(2)
        step = self.dx if self.dx is not None or axis.counts_traces() else axis.d
        if not step:
            source.are_offsets_used = True
            if source.offsets_doubt:
                require(source.has_offsets or not is_needed, source.offsets_doubt)
                warn(source.offsets_doubt)
            return {}
        origin = (axis.o or 0.0) if self.x0 is None else self.x0
        return {"offset": SideInput(lambda run: origin + step * _places(run.first, run.samples))}


def _checked_for_restarts(offsets: Array) -> Array:
    """Return one gather's offsets, after a warning if they look like those of several shots."""
    steps = np.diff(offsets)
    is_back = steps * np.sign(np.median(steps) if len(steps) else 0) < -np.ptp(offsets) / 4
    # The lines of a 3-D shot start again too, but at other distances.
    if (
        is_back.any()
        and len(np.unique(offsets)) < _DISTINCT * len(offsets)
        and np.median(np.abs(steps - np.median(steps))) < abs(np.median(steps)) / 50
    ):
        warn(
            f"the offsets start again at trace {is_back.argmax() + 2}, and all {len(offsets)} "
            "traces are filtered as one gather: give the header from `read` as header=, or shape "
            "the data as (shot, trace, time)"
        )
    return offsets


def _places(first: int, samples: Array) -> Array:
    return np.arange(first, first + len(samples))


def check_velocities(tnmo: tuple[float, ...] | None, vnmo: tuple[float, ...] | None) -> None:
    times, velocities = tnmo or ((0,) if vnmo else ()), vnmo or ()
    require(len(times) == len(velocities), "tnmo= and vnmo= need as many values as each other")
    require(all(np.diff(times) > 0), "the times of tnmo= must increase")
    require(all(velocities), "the velocities of vnmo= must be above 0")
