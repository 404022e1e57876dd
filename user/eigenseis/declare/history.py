"""A run in words: its command for a history, and its lines on stderr."""

import sys

from eigenseis.declare.parameters import parameters_of
from eigenseis.declare.program import Program
from eigenseis.formats.rsf.header import format_keys
from eigenseis.formats.text import one_line

#: These say how a run was done, and not what it computed.
_NOT_IN_HISTORY = ("verb", "nthreads", "scheduler")


def given_values(program: Program) -> dict[str, object]:
    """Return the parameters that say what was computed."""
    known, left_out = parameters_of(type(program)), (*_NOT_IN_HISTORY, *program.varying)
    values = {name: getattr(program, name) for name in known if name not in left_out}
    plain = {name: e for name, e in values.items() if isinstance(e, str | int | float | tuple)}
    return {name: each for name, each in plain.items() if each != known[name].default}


def command_of(program: Program) -> str:
    return " ".join([program.name(), *format_keys(given_values(program))])


def say(program: Program, line: str) -> None:
    if program.verb and sys.stderr:
        print(f"{program.name()}: {one_line(line)}", file=sys.stderr)
