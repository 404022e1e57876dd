"""`into=`: a folder as one survey, with an output for each file."""

import contextlib
import copy
import os
from collections.abc import Callable, Iterator

from eigenseis.declare import Plan, Program, Source
from eigenseis.errors import InputError, described, naming, require, warn
from eigenseis.formats.guard import guard
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.text import listed
from eigenseis.run.inputs import Input
from eigenseis.run.log import Choices
from eigenseis.run.loop import Loop
from eigenseis.run.outputs import Destination, Outputs
from eigenseis.run.reading import line_inputs
from eigenseis.survey.line.members import Members
from eigenseis.survey.reading import Reading


class _File(Input):
    def __init__(self, path: str, run: "FolderRun") -> None:
        self.path, self.name, self._run = path, os.path.basename(path), run
        self._is_alone = self.is_written = False

    def plan(self, planned: Callable[[Program, Source], Plan]) -> Plan:
        self.program = copy.copy(self._run.program)
        vars(self.program).update(files=None, into=None, qc=None, stack=None)
        self.source = self._run.reading.selected(self._run.members.open(self.path))
        self._is_alone = self.source.axis(3).n == 1
        return super().plan(planned)

    def open_outputs(self, plan: Plan) -> Outputs:
        paths = {name: os.path.join(each, self.name) for name, each in self._run.folders.items()}
        self._to = Destination(NamedFile(paths.pop("into")), keeps_binaries_beside=True)
        for name, path in paths.items():
            is_rsf = name in plan.shapes and not path.endswith(".rsf")
            setattr(self.program, name, f"{path}.rsf" if is_rsf else path)
        return super().open_outputs(plan)

    def close(self) -> None:
        super().close()
        self.is_written = bool(self.outputs and self.outputs.has_traces and not self.fault)
        for sink in self.outputs.sinks.values() if self.outputs else ():
            for target in sink.targets:
                target.discard()
        for held in ("outputs", "source", "program"):
            vars(self).pop(held, None)

    def placed(self, place: str) -> str:
        return self.name if self._is_alone and ", " not in place else f"{self.name}, {place}"

    @contextlib.contextmanager
    def blaming(self) -> Iterator[None]:
        """A fault ends this file alone, and a warning names it."""
        try:
            with naming(self.path):
                yield
        except InputError as fault:
            #: The fault as it arose, which need not name the file.
            self.cause, self.fault = described(fault.__cause__), InputError(str(fault))


class FolderRun:
    def __init__(self, program: Program, reading: Reading) -> None:
        require(program.files is not None, "into= needs files=, such as files='raw/*.dat'")
        require(not getattr(program, "raw", None), "raw= is for one stream, and not for into=")
        self.program, self.reading, paths = program, reading, line_inputs(program.files, reading)
        given = {name: getattr(program, name) for name in ("into", *program.side_outputs)}
        #: By output, its folder.
        self.folders = {name: each for name, each in given.items() if each is not None}
        self._files, self.members = [_File(path, self) for path in paths], Members(paths, reading)
        self._check_names()
        if self.members.warning and (program.shots or program.settings):
            warn(self.members.warning)

    def _check_names(self) -> None:
        names: dict[str, str] = {}
        for file in self._files:
            other = names.setdefault(file.name, file.path)
            require(other == file.path, f"{other} and {file.path} would have the same output")
        for name, folder in self.folders.items():
            is_folder = isinstance(folder, str) and not os.path.isfile(folder)
            require(is_folder, f"with files=, {name}= must name a folder")
        folders = {os.path.realpath(folder) for folder in self.folders.values()}
        require(len(folders) == len(self.folders), "each output needs a folder of its own")
        for name, folder in self.folders.items():
            endings = ("", "@") if name == "into" else ("", "@", ".rsf", ".rsf@")
            for own in dict.fromkeys(e.name + end for end in endings for e in self._files):
                guard().will_write(f"{name}=", os.path.join(folder, own))
        if self.program.qc is not None:
            from eigenseis.qc.outputs import check_qc_name

            check_qc_name(self.program.qc)

    def run(self, is_command: bool) -> tuple[list[list[str]], Choices]:
        """Return the outputs' paths. If any file fails, the rest are done, and then this raises."""
        for folder in self.folders.values():
            os.makedirs(folder, exist_ok=True)
        files, into = self._files, self.folders["into"]
        name = f"{len(files)} files, {files[0].path} to {files[-1].path}"
        choices = Loop(self.program, self.reading, files, is_command).run(None, name)
        self._raise_faults()
        return [[os.path.join(into, file.name) for file in files if file.is_written]], choices

    def _raise_faults(self) -> None:
        """Say each cause once, with the files that it ended. A bad parameter ends them all."""
        causes: dict[str, list[_File]] = {}
        for file in (each for each in self._files if each.fault):
            causes.setdefault(file.cause, []).append(file)
        failed = [file.name for file in self._files if file.fault]
        earlier = [n for n in failed if os.path.exists(os.path.join(self.folders["into"], n))]
        remains = f"; the output of an earlier run remains for {listed(earlier)}" if earlier else ""
        for cause, files in causes.items():
            require(len(files) < max(len(self._files), 2), cause + remains)
            names = listed([file.path for file in files])
            warn(cause if names in cause else f"{names}: {cause}")
        fate = f"have no {'new ' if earlier else ''}output: {listed(failed)}{remains}"
        require(not failed, f"{len(failed)} of {len(self._files)} files failed, and {fate}")
