"""As much of a Madagascar project as flows need where there is no Madagascar."""

import os
import zlib
from typing import Any

from SCons.Script import DefaultEnvironment, Environment

from eigenseis.flows.record import Files, names
from eigenseis.formats.rsf.datapath import data_path


class Project:
    def __init__(self) -> None:
        DefaultEnvironment(tools=[])
        self.path = _binary_folder()
        self.env = Environment(tools=[], ENV={**os.environ, "DATAPATH": self.path})
        self.env.Default(self.env.Alias("flows"))
        self.view: list[Any] = []
        self.lock: list[Any] = []
        self.test: list[Any] = []

    def Flow(
        self,
        target: Files,
        source: Files,
        flow: str,
        stdout: int = 1,
        stdin: int = 1,
        suffix: str = ".rsf",
        src_suffix: str = ".rsf",
        **for_clusters: object,
    ) -> Any:
        """`split=` and its like are accepted, and change nothing: the programs use all cores."""
        targets, sources = names(target, suffix), names(source, src_suffix)
        command = " ".join(flow.split()) + {1: " > $TARGET", 0: " > /dev/null"}.get(stdout, "")
        command = f"< $SOURCE {command}" if stdin and sources else command
        nodes = self.env.Command(targets, sources, command)
        for name in targets:
            self.env.Clean(nodes, [f"{name}@", f"{self.path}{os.path.basename(name)}@"])
        self.env.Default(nodes)
        return nodes

    def End(self) -> None:
        for step in ("view", "lock", "test"):
            self.env.Alias(step, getattr(self, step))


def _binary_folder() -> str:
    """Return the folder for a project's binaries.

    Under a data path each project has its own, as their files often share names.
    """
    prefix, here = data_path(), os.getcwd()
    if not prefix or not os.path.isabs(prefix):
        return prefix or "./"
    folder = f"{prefix}{os.path.basename(here)}-{zlib.crc32(os.fsencode(here)):08x}/"
    os.makedirs(folder, exist_ok=True)
    return folder
