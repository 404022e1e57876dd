"""The kinds of program that remove something, and the geometry that they take."""

from typing import Any

import numpy as np

from eigenseis.declare import parameters as par
from eigenseis.declare.program import Program
from eigenseis.errors import require, warn
from eigenseis.formats.traces import Source


class Filter(Program):
    """A program that removes something."""

    side_outputs: tuple[str, ...] = ("noise",)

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
        "the output's brute stack, with the first breaks muted: .sgy, .su or .rsf"
    )
    raw: Any = par.paths(
        "with qc=: the input of the whole pipe, as a file or a pattern, to judge the output against"
    )
    tnmo: tuple[float, ...] | None = par.reals("with qc= or stack=: the times of vnmo=, in s")
    vnmo: tuple[float, ...] | None = par.reals(
        "the stack's NMO velocities, linear between their times (default: from the data)"
    )
    band: tuple[float, ...] | None = par.reals(
        "with qc=: show the stacks between these two frequencies in Hz (default: the signal's band)"
    )
    bin: float | None = par.positive(
        "with stack=: the distance between its midpoints (default: the line's own `cdp`)"
    )
    stretch: float = par.real(
        "with stack=: mute where NMO stretches by more percent", 1, 1000, default=35
    )
    agc: float | None = par.real(
        "with stack=: the AGC's window in s; 0 is none (default: an eighth of the record)", 0
    )

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**values)
        check_stations(self.geometry, self.receivers, self.sources)
        require(self.is_checked or not self.raw, "raw= needs qc=")


class ShotFilter(Filter):
    """A filter that can use offsets."""

    offset: Any = par.input_file(
        "each trace's offset, for one gather or for all; or the header field that holds it, as in "
        "offset=offset, or offset=coordinates (default: the trace headers, or axis 2)"
    )
    dx: float | None = par.real("offset step, in place of d2")
    x0: float | None = par.real("offset of the first trace, in place of o2")

    @staticmethod
    def check_geometry(source: Source, needs_t0: bool = True, needs_offsets: bool = False) -> None:
        require(not (needs_t0 and source.delay_fault), f"{source.delay_fault}: give t0=")
        if source.offsets_doubt:
            require(source.has_offsets or not needs_offsets, source.offsets_doubt)
            warn(source.offsets_doubt)


def check_stations(geometry: str | None, receivers: str | None, sources: str | None) -> None:
    require(receivers or not sources, "sources= needs receivers=")
    require(geometry or not receivers, "receivers= needs geometry=, the log")


def check_stacking(*given: tuple[float, ...] | None) -> None:
    tnmo, vnmo, band = given
    is_band = not band or (len(band) == 2 and band[0] < band[1])
    require(is_band, "band= needs a low and a high frequency")
    times, velocities = tnmo or ((0,) if vnmo else ()), vnmo or ()
    require(len(times) == len(velocities), "tnmo= and vnmo= need as many values as each other")
    require(all(np.diff(times) > 0), "the times of tnmo= must increase")
    require(all(velocities), "the velocities of vnmo= must be above 0")
