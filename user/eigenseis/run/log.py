"""Saying how the input was understood, and what a method chose, found and doubted."""

import contextlib
import importlib.util
import sys
from array import array
from collections.abc import Callable, Iterator
from typing import Any

from eigenseis.blocks.jobs import Job
from eigenseis.declare import Plan, Program, Result
from eigenseis.declare.history import say
from eigenseis.errors import warn
from eigenseis.formats.traces import Sink, Source

#: A history lists the choices of this many gathers; verb=y gives all.
NOTED_CHOICES = 20
#: For each block, where it lies and what was chosen and found.
Choices = list[dict[str, Any]]
Advance = Callable[[int], object]
#: In seconds. A shorter run shows no bar.
_PROGRESS_DELAY = 1.0


class Log:
    def __init__(self, program: Program, is_command: bool) -> None:
        self._program, self._is_command = program, is_command
        self._last, self._count, self._description = "", 0, ""
        self._sinks: dict[str, Sink] = {}
        self._warned: set[str] = set()
        self._findings: dict[str, array[float]] = {}
        self.choices: Choices = []

    @contextlib.contextmanager
    def progress(self, traces: int | None) -> Iterator[Advance]:
        """Yield what counts the traces that are done. A command at a terminal shows a bar."""
        if self._is_command and sys.stderr.isatty() and not self._program.verb:
            if importlib.util.find_spec("tqdm"):
                from tqdm import tqdm

                tqdm.monitor_interval = 0  # or it starts a thread, and workers are yet to be forked
                style = {"unit": " traces", "delay": _PROGRESS_DELAY, "leave": False}
                with tqdm(desc=self._program.name(), total=traces, **style) as bar:
                    yield bar.update
                return
            warn("the Python package tqdm is missing, so there is no progress bar")
        yield lambda done: None

    def introduce(self, source: Source, plan: Plan) -> None:
        if source.understanding() != self._description:
            self._description = source.understanding()
            say(self._program, f"the input is {self._description}")
        # Gathers do not matter to a method that works trace by trace.
        for doubt in source.doubts if plan.cutting.halo != 0 else ():
            warn(doubt)

    def report(self, job: Job, result: Result, sinks: dict[str, Sink]) -> None:
        """The `sinks` get it in their history."""
        if sinks is not self._sinks:
            self._sinks, self._last, self._count = sinks, "", 0
        for warning in result.warnings:
            # Once for each kind, whatever numbers follow its first words.
            if (kind := warning.partition(":")[0]) not in self._warned:
                self._warned.add(kind)
                warn(f"at {job.place}, and perhaps later: {warning}")
        if not self._is_command:
            self.choices.append({"place": job.place, **result.chosen, **result.findings})
        for name, value in {**result.chosen, **result.findings}.items():
            if isinstance(value, int | float):
                self._findings.setdefault(name, array("d")).append(value)
        text = result.sentence()
        if not text or text == self._last:
            return
        self._last, self._count = text, self._count + 1
        say(self._program, f"{job.place}: {text}")
        for sink in sinks.values() if self._count <= NOTED_CHOICES else ():
            sink.note(f"{job.place}: {text}")

    def conclude(self) -> str:
        if doubt := self._program.doubt(self._findings):
            warn(doubt)
        if advice := self._program.advice(self._findings):
            say(self._program, advice)
        return advice
