"""`files=`: a folder as one survey, joined in one stream or with an output for each file."""

import contextlib
import copy
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

from eigenseis.declare.plan import Plan
from eigenseis.declare.program import Program
from eigenseis.errors import FAULTS, InputError, described, require, warn
from eigenseis.formats.guard import guard
from eigenseis.formats.stream import Stream
from eigenseis.formats.targets import NamedFile
from eigenseis.formats.text import listed
from eigenseis.qc.outputs import check_qc_name
from eigenseis.run.inputs import Input
from eigenseis.run.loop import Advance, Loop
from eigenseis.run.outputs import Destination
from eigenseis.survey.line.folder import folder_inputs
from eigenseis.survey.opening import Hints, open_source

if TYPE_CHECKING:
    from eigenseis.survey.line.joined import JoinedSource


def _inputs(program: Program) -> list[str]:
    """Return the files, less those that the log calls void by name."""
    paths, geometry = folder_inputs(program.files), program.survey_geometry()
    return geometry.of_folder(paths) if geometry else paths


def joined(program: Program) -> "JoinedSource":
    from eigenseis.survey.line.joined import JoinedSource

    time = program.t0, program.dt
    return JoinedSource(_inputs(program), program.hints(), program.survey_geometry(), time)


def _shot_numbers(paths: list[str], hints: Hints) -> list[int]:
    """Return the number that each file's first shot would have in a joined line."""
    from eigenseis.survey.line.joined import shot_numbers

    records = [0] * len(paths)
    for at, path in enumerate(paths):
        # A bad file has its fault told when its turn comes.
        with contextlib.suppress(*FAULTS), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with contextlib.closing(open_source(Stream.open(path), hints)) as source:
                records[at] = next(source.runs(1)).record or 0
    return shot_numbers(records, paths)


class _File(Input):
    def __init__(self, path: str, program: Program, folders: Mapping[str, str]) -> None:
        self.path, self.name = path, os.path.basename(path)
        self._shared, self._folders = program, folders
        #: The fault as it arose, which need not name the file.
        self.cause, self._is_alone = "", False
        #: As a shot of the folder, if the run needs that; and whether it has an output.
        self.number, self.is_written = 0, False

    def open(self) -> None:
        self.program = copy.copy(self._shared)
        vars(self.program).update(vars(self._shared), files=None, into=None, qc=None, stack=None)
        self.source = open_source(Stream.open(self.path), self.program.hints())
        self._is_alone = self.source.axis(3).n == 1

    def destination(self, plan: Plan) -> Destination:
        for name, folder in self._folders.items():
            path = os.path.join(folder, self.name)
            is_rsf = name in plan.shapes and not path.endswith(".rsf")
            if name != "into":
                setattr(self.program, name, f"{path}.rsf" if is_rsf else path)
        target = NamedFile(os.path.join(self._folders["into"], self.name))
        return Destination(target, keeps_binaries_beside=True)

    def release(self) -> None:
        if source := vars(self).get("source"):
            source.close()

    def close(self) -> None:
        super().close()
        self.is_written |= bool(self.outputs and self.outputs.has_traces and not self.fault)
        for held in ("outputs", "source", "program", "plan"):
            vars(self).pop(held, None)

    def numbered(self, shot: int) -> int:
        return self.number if self._is_alone and self.number else shot

    def placed(self, place: str) -> str:
        return self.name if self._is_alone and ", " not in place else f"{self.name}, {place}"

    @contextlib.contextmanager
    def blaming(self) -> Iterator[None]:
        """A fault ends this file alone, and a warning names it."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            try:
                yield
            except FAULTS as fault:
                self.cause = text = described(fault)
                self.fault = InputError(text if self.path in text else f"{self.path}: {text}")
        for each in caught:
            text = str(each.message)
            warn(text if self.name in text else f"{self.path}: {text}")


class FolderRun:
    """A run with `into=`."""

    def __init__(self, program: Program, is_command: bool) -> None:
        require(program.files is not None, "into= needs files=, such as files='raw/*.dat'")
        require(not getattr(program, "raw", None), "raw= is for one stream, and not for into=")
        self._program, self._is_command = program, is_command
        paths = _inputs(program)
        #: By output, its folder.
        self._folders = {"into": program.into}
        self._folders |= {name: getattr(program, name) for name in program.side_outputs}
        self._folders = {name: each for name, each in self._folders.items() if each is not None}
        self._files = [_File(path, program, self._folders) for path in paths]
        if program.shots or program.settings:
            for file, number in zip(
                self._files, _shot_numbers(paths, program.hints()), strict=True
            ):
                file.number = number
        self._check_names()
        self.choices: list[dict[str, Any]] = []

    def _check_names(self) -> None:
        names: dict[str, str] = {}
        for file in self._files:
            other = names.setdefault(file.name, file.path)
            require(other == file.path, f"{other} and {file.path} would have the same output")
        for name, folder in self._folders.items():
            is_folder = isinstance(folder, str) and not os.path.isfile(folder)
            require(is_folder, f"with files=, {name}= must name a folder")
        folders = {os.path.realpath(folder) for folder in self._folders.values()}
        require(len(folders) == len(self._folders), "each output needs a folder of its own")
        for name, folder in self._folders.items():
            endings = ("", "@") if name == "into" else ("", "@", ".rsf", ".rsf@")
            for own in dict.fromkeys(e.name + end for end in endings for e in self._files):
                guard().will_write(f"{name}=", os.path.join(folder, own))
        if self._program.qc is not None:
            check_qc_name(self._program.qc)

    def run(self, advance: Advance = lambda traces: None) -> list[str]:
        """Return the outputs' paths. If any file fails, the rest are done, and then this raises."""
        for folder in self._folders.values():
            os.makedirs(folder, exist_ok=True)
        files, loop = self._files, Loop(self._program, self._files, self._is_command)
        loop.review.name = f"{len(files)} files, {files[0].path} to {files[-1].path}"
        self.choices = loop.run(advance)
        self._raise_faults()
        return [os.path.join(self._folders["into"], file.name) for file in files if file.is_written]

    def _raise_faults(self) -> None:
        """Say each cause once, with the files that it ended. A bad parameter ends them all."""
        causes: dict[str, list[_File]] = {}
        for file in (each for each in self._files if each.fault):
            causes.setdefault(file.cause, []).append(file)
        failed = [file.name for file in self._files if file.fault]
        earlier = [n for n in failed if os.path.exists(os.path.join(self._folders["into"], n))]
        remains = f"; the output of an earlier run remains for {listed(earlier)}" if earlier else ""
        for cause, files in causes.items():
            require(len(files) < max(len(self._files), 2), cause + remains)
            names = listed([file.path for file in files])
            warn(cause if names in cause else f"{names}: {cause}")
        require(
            not failed,
            f"{len(failed)} of {len(self._files)} files failed, and have no "
            f"{'new ' if earlier else ''}output: {listed(failed)}{remains}",
        )
