"""What a program is: its parameters, its plan, its result and its manual.

The names here are all that a program's author needs, beside `parameters`.
"""

from eigenseis.blocks.block import Block
from eigenseis.blocks.cutting import Cutting
from eigenseis.declare.filter import Filter, ShotFilter
from eigenseis.declare.plan import Plan, Result, Round
from eigenseis.declare.program import Program
from eigenseis.formats.traces import Axis, Source

__all__ = ["Axis", "Block", "Cutting", "Plan", "Result", "Round", "Source"]
__all__ += ["Filter", "Program", "ShotFilter"]
