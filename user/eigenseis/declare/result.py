"""What a program gives back for one block."""

from collections.abc import Mapping
from typing import NamedTuple

from eigenseis.arrays import Array
from eigenseis.formats.rsf.header import format_keys


class Measures(NamedTuple):
    """What the report says of a block."""

    #: The input's RMS, and the share of its energy that was removed, with all times counted alike.
    level: float
    removed: float
    leakage: float
    #: The output's semblance along its dip, and the input's mean frequency in cycles a sample.
    continuity: float
    frequency: float
    #: (window, 2, bin): before and after, as shares of the input's power. The windows are the whole
    #: record and, for a program that changes the wavelet, its first third and its last.
    spectra: Array


class Result(NamedTuple):
    """Arrays for the core of a block. The loop brings `out` to the file's scale."""

    out: Array
    #: The parameters that were taken from the data.
    chosen: Mapping[str, object] = {}
    #: The other outputs, in the file's scale.
    sides: Mapping[str, Array] = {}
    #: Samples whose dead traces and mutes the output takes, if not the input's.
    muted_like: Array | None = None
    #: What the method saw in the data, apart from its parameters: as numbers, and as a sentence.
    findings: Mapping[str, object] = {}
    remark: str = ""
    #: A time on each trace for the pictures to draw, such as the edge of a cone.
    mark: Array | None = None
    warnings: tuple[str, ...] = ()
    #: What a `Round` has measured.
    evidence: object = None
    #: The loop adds these, if a report wants them.
    measures: Measures | None = None

    def warning(self, *more: str) -> "Result":
        return self._replace(warnings=(*self.warnings, *more))

    def sentence(self) -> str:
        """Return what was found and chosen. The parameters come last, to be copied."""
        chosen = " ".join(format_keys(self.chosen))
        return "; ".join(filter(None, [self.remark, chosen and f"chosen: {chosen}"]))
