"""`python -m eigenseis join`."""

from dataclasses import dataclass
from typing import ClassVar

from eigenseis.blocks.block import Block
from eigenseis.declare.filter import ShotFilter
from eigenseis.declare.plan import Plan
from eigenseis.declare.result import Result
from eigenseis.errors import require, warn
from eigenseis.formats.traces import CUBE, STACK, Source
from eigenseis.programs.shared.ground_roll import delay_warnings


@dataclass(kw_only=True, repr=False, eq=False)
class Join(ShotFilter):
    """The files of a folder as one line, with no filter.

    SEG-2 becomes SEG-Y, and the headers get the geometry of the log or of SPS. Without files=, the
    line is the one file on the standard input.

        python -m eigenseis join files='raw/*.dat' geometry=log.csv > raw.sgy
        python -m eigenseis join files=raw geometry=a.xps sources=a.sps receivers=a.rps > raw.sgy
        python -m eigenseis join shots=4 channels=1-48 < raw.sgy > one.sgy

    Notes
    -----
    Any program joins a folder in the same way if it has files= and no into=.

    Limits
    ------
    - The files must have one format, one length and one interval.
    """

    joins_input: ClassVar[bool] = True

    @classmethod
    def name(cls) -> str:
        return "eigenseis join"

    def plan(self, source: Source) -> Plan:
        require(
            self.files is not None and self.into is None,
            "give the files to join as files=, or one file with <; join takes no pipe, and no "
            "into=",
        )
        if source.delay_fault:
            warn(f"{source.delay_fault}: give t0=")
        self._are_shots = source.kind not in (STACK, CUBE)
        self.check_offsets(source)
        return Plan(removes_noise=False, needs_alignment=False, screens=False)

    def compute(self, block: Block) -> Result:
        warnings = delay_warnings(block) if self._are_shots else ()
        return Result(block.samples.copy(), warnings=warnings)
