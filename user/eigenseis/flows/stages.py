"""Turning the names in a flow into commands."""

import re
import shlex
import shutil
import sys
import sysconfig
from pathlib import Path

from eigenseis.cli.arguments import OF_THE_LINE
from eigenseis.flows.imports import PACKAGE, sources_of
from eigenseis.programs import NAMES

#: The name that opens each stage, or that follows Madagascar's `omp` or `mpi` there.
#: Quoted text is matched first, so that nothing in it is taken for a stage.
_QUOTED = re.compile(r"""\"(?:[^"\\]|\\.)*"|'[^']*'""")
_STAGE = re.compile(
    _QUOTED.pattern + r"|((?:^|\||&&)\s*(?:(?:sf)?(?:omp|mpi)\s+(?:\S+=\S*\s+)*)?)([^\s|&\"']+)"
)
#: Where a script is looked for, and its imports.
SCRIPT_FOLDERS = (Path.cwd(), Path.cwd().parent / "Recipes")
_PLOTS = ("grey", "wiggle")


def before_last(flow: str) -> str:
    """Return the pipe that feeds the last stage, if there is one."""
    starts = [found for found in _STAGE.finditer(flow) if found[2]]
    return flow[: starts[-1].start()] if starts[-1][1].startswith("|") else ""


def needs_whole_line(flow: str) -> bool:
    """Return whether our programs would go wrong on pieces of the input. A par file may say so."""
    keys = "|".join([*OF_THE_LINE, "qc", "par"])
    is_ours = any(name.removeprefix("sf") in NAMES for _, name in _STAGE.findall(flow))
    return is_ours and bool(re.search(rf"\s({keys})=", _QUOTED.sub("", flow)))


def with_bars_hidden(flow: str) -> str:
    """Return the flow with its quoted | and && spelt by the shell: Madagascar splits at each."""

    def spelt(quoted: re.Match[str]) -> str:
        around = "" if quoted[0][0] == '"' else "'\""
        return re.sub(
            r"\||&(?=&)",
            lambda sign: f"{around}`printf '\\{ord(sign[0]):o}'`{around[::-1]}",
            quoted[0],
        )

    return _QUOTED.sub(spelt, flow)


class Stages:
    """`with_plots` adds stand-ins for Madagascar's plots."""

    def __init__(self, with_plots: bool) -> None:
        self._with_plots = with_plots
        self._sources: dict[str, list[str]] = {}

    def draws(self, flow: str) -> bool:
        """Return whether the flow ends in something that takes `png=` and `pdf=`."""
        name = ["", *(name for _, name in _STAGE.findall(flow) if name)][-1]
        return name.endswith(".py") or (self._with_plots and name.removeprefix("sf") in _PLOTS)

    def resolved(self, flow: str) -> str:
        return _STAGE.sub(lambda e: e[1] + self._command(e[2]) if e[2] else e[0], flow)

    def sources(self, resolved: str) -> list[str]:
        used = (paths for command, paths in self._sources.items() if command in resolved)
        return sorted({path for paths in used for path in paths})

    def _command(self, word: str) -> str:
        name = word.removeprefix("sf")
        scripts = [folder / word for folder in SCRIPT_FOLDERS if word.endswith(".py")]
        if name in NAMES and (program := _installed(f"sf{name}")):
            words = [program]
            entries = [PACKAGE / f"programs/{name}.py", PACKAGE / "cli/command.py"]
        elif entries := [script for script in scripts if script.is_file()][:1]:
            words = [sys.executable, str(entries[0])]
        elif self._with_plots and name in _PLOTS:
            words = [sys.executable, "-m", "eigenseis.flows.plots", name]
            entries = [PACKAGE / "flows/plots.py"]
        else:
            return word
        command = shlex.join(words).replace("$", "$$")
        self._sources[command] = sources_of(*entries, folders=SCRIPT_FOLDERS)
        return command


def _installed(program: str) -> str | None:
    """Return a program's path, from beside this Python first: its environment may be inactive."""
    return shutil.which(program, path=sysconfig.get_path("scripts")) or shutil.which(program)
