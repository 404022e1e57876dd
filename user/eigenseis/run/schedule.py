"""`settings=`: the program as it is set for each shot."""

import copy
from collections.abc import Mapping

from eigenseis.declare import Plan, Program, Source
from eigenseis.declare.history import given_values
from eigenseis.declare.parameters import parameters_of
from eigenseis.errors import InputError, require, warn
from eigenseis.formats.tables.settings import Settings

#: These numbers say how the input is read or the run is reviewed, so no shot has its own.
_OF_THE_RUN = ("dt", "t0", "dx", "x0", "dim", "nthreads", "neighbours", "bin", "stretch", "agc")


class Schedule:
    def __init__(self, program: Program) -> None:
        known = parameters_of(type(program))
        numeric = [n for n, each in known.items() if each.kind in ("int", "float") or n == "width"]
        fixed = [name for name in numeric if name in _OF_THE_RUN]
        self._table = Settings(program.settings, [e for e in numeric if e not in fixed], fixed)
        highest, self._is_used = self._table.at(None, ""), False
        for name in highest.keys() & given_values(program):
            warn(f"{name}= is ignored, because {program.settings} gives it")
        program.varying = tuple(highest)
        _set(program, highest)

    def planned(self, program: Program, source: Source) -> Plan:
        """Check each row, and return the plan for the highest values, with the widest halos."""
        _set(program, self._table.at(None, source.unit))
        plan = program.plan(source)
        for shot in self._table.shots:
            for name, reshape in self._at(program, shot, source)[1].shapes.items():
                is_alike = reshape(source.axes) == plan.shapes.get(name, list)(source.axes)
                if name == "out" or program.given(name):
                    require(is_alike, f"{program.settings} changes the shape of {name}=")
        return plan

    def at(self, program: Program, shot: int, source: Source) -> Program:
        shots = self._table.shots
        self._is_used |= shots[0] <= shot <= shots[-1] or len(shots) == 1
        return self._at(program, shot, source)[0]

    def _at(self, program: Program, shot: float, source: Source) -> tuple[Program, Plan]:
        own = copy.copy(program)
        try:
            _set(own, self._table.at(shot, source.unit))
            return own, own.plan(source)
        except InputError as fault:
            raise InputError(f"{program.settings}, at shot {shot:g}: {fault}") from None

    def check_used(self) -> None:
        if (shots := self._table.shots) and not self._is_used:
            span = f"{self._table.path} runs from shot {shots[0]:g} to {shots[-1]:g}"
            warn(f"{span}, and no shot lies within that: all get an end row")


def _set(program: Program, values: Mapping[str, float]) -> None:
    for name, value in values.items():
        parameter = parameters_of(type(program))[name]
        exact = round(value) if parameter.kind == "int" else float(f"{value:.12g}")
        setattr(program, name, parameter.checked(name, exact))
