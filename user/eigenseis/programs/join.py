"""`python -m eigenseis join`."""

from dataclasses import dataclass

from eigenseis.blocks.block import Block
from eigenseis.declare.filter import Filter
from eigenseis.declare.plan import Plan
from eigenseis.declare.result import Result
from eigenseis.errors import require
from eigenseis.formats.traces import Source


@dataclass(kw_only=True, repr=False, eq=False)
class Join(Filter):
    """The files of a folder as one line, with no filter.

    SEG-2 becomes SEG-Y, and the headers get the geometry of the log.

        python -m eigenseis join files='raw/*.dat' geometry=log.csv > raw.sgy

    Notes
    -----
    Any program joins a folder in the same way if it has files= and no into=.

    Limits
    ------
    - The files must have one format, one length and one interval.
    """

    @classmethod
    def name(cls) -> str:
        return "eigenseis join"

    def plan(self, source: Source) -> Plan:
        require(self.files is not None, "give the files to join as files=, and no into=")
        return Plan(removes_noise=False, needs_alignment=False, screens=False)

    def compute(self, block: Block) -> Result:
        return Result(block.samples.copy())
