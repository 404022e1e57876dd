"""`python -m eigenseis join`."""

from eigenseis.declare import Block, Plan, Result, ShotFilter
from eigenseis.declare import parameters as par
from eigenseis.errors import require, warn
from eigenseis.formats.traces import CUBE, STACK, Source
from eigenseis.programs.shared.first_breaks import with_geometry_checked


class Join(ShotFilter):
    """The files of a folder as one line, with no filter.

    SEG-2 becomes SEG-Y, and the headers get the geometry of the log or of SPS. Without files=, the
    line is the one file on the standard input.

        python -m eigenseis join files='raw/*.dat' geometry=log.csv > raw.sgy
        python -m eigenseis join files=raw geometry=a.xps sources=a.sps receivers=a.rps > raw.sgy
        python -m eigenseis join files=raw geometry=log.csv sum=y tmax=0.5 > raw.sgy
        python -m eigenseis join shots=4 channels=1-48 < raw.sgy > one.sgy

    Notes
    -----
    Any program joins a folder in the same way if it has files= and no into=.

    With sum=y, the blows are aligned and weighted by their noise (Embree 1968). The sum has the
    mean amplitude of its blows, and the first one's number. A blow that does not match the others
    is left out and named.

    Limits
    ------
    - The files must have one format, one length and one interval.
    """

    joins_input = True

    sum: bool = par.switch("sum the repeated blows of each source point and spread", default=False)
    tmin: float | None = par.real("keep the record from this time after the shot, in s")
    tmax: float | None = par.real("keep the record up to this time after the shot, in s")

    @classmethod
    def name(cls) -> str:
        return "eigenseis join"

    def plan(self, source: Source) -> Plan:
        cure = "give the files to join as files=, or one file with <"
        require(self.files and not self.into, f"{cure}; join takes no pipe, and no into=")
        if source.delay_fault:
            warn(f"{source.delay_fault}: give t0=")
        self._are_shots = source.kind not in (STACK, CUBE)
        self.check_geometry(source, needs_t0=False)
        return Plan(removes_noise=False, needs_alignment=False, screens=False)

    def compute(self, block: Block) -> Result:
        result = Result(block.samples.copy())
        return with_geometry_checked(block, result) if self._are_shots else result
