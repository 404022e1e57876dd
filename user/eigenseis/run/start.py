"""The start of a run, which is the same for a command and for a function."""

import contextlib
import os
from collections.abc import Callable
from typing import Any

from eigenseis.declare import Program, Source
from eigenseis.declare.parameters import READS, WRITES, parameters_of
from eigenseis.formats.guard import guard
from eigenseis.formats.stream import file_name
from eigenseis.run.inputs import Input
from eigenseis.run.log import Choices
from eigenseis.run.loop import Loop
from eigenseis.run.outputs import Destination
from eigenseis.run.reading import joined, reading_of
from eigenseis.survey.grouping import Hints


def run(
    program: Program, opened: Callable[[Hints], Source], to: Destination
) -> tuple[list[Any], Choices]:
    """Run the program on its files=, or else on the one input that is `opened`.

    Return the outputs that are arrays, or a folder's paths; and what was chosen and found.
    """
    _announce(program)
    reading, is_command = reading_of(program), to.target is not None
    if program.into is not None:
        from eigenseis.run.folder import FolderRun

        return FolderRun(program, reading).run(is_command)
    source = opened(reading.hints) if program.files is None else joined(program.files, reading)
    with contextlib.closing(source):
        only = Input(program, source if program.files else reading.applied(source), to)
        choices = Loop(program, reading, [only], is_command).run(source.trace_count())
    return (only.outputs.arrays() if only.outputs else []), choices


def _announce(program: Program) -> None:
    """Tell the guard of all files that the parameters name, so that a clash ends the run early."""
    for role in (READS, WRITES):
        for name in (n for n, each in parameters_of(type(program)).items() if each.role == role):
            if (path := file_name(getattr(program, name))) and role == WRITES:
                guard().will_write(f"{name}=", path)
            elif path and os.path.exists(path):
                guard().reads(path)
