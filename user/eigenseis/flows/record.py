"""The commands behind each result, as a reader would type them."""

import json
import re
from pathlib import Path
from typing import Any

from eigenseis.programs import NAMES

Files = str | list[Any] | None


def names(files: Files, suffix: str) -> list[str]:
    """Return these names as file names. Madagascar's rule: a name with no dot takes the suffix."""
    listed = map(str, files.split() if isinstance(files, str) else files or [])
    return [name if "." in name else name + suffix for name in listed]


class Record:
    def __init__(self) -> None:
        self._made_by: dict[str, tuple[list[str], str]] = {}
        #: For each result, the file that holds what its script printed.
        self.results: dict[str, str] = {}

    def add(self, targets: list[str], sources: list[str], flow: str) -> None:
        files = {"SOURCES": sources, "TARGETS": targets}
        line = re.sub(
            r"\$\{(SOURCES|TARGETS)\[(\d+)\]\}",
            lambda found: "".join(files[found[1]][int(found[2]) :][:1]),
            " ".join(flow.split()).replace("$SOURCES", " ".join(sources)),
        )
        line = re.sub(rf"(^|\| )({'|'.join(NAMES)})\b", r"\1sf\2", line)
        line = f"< {sources[0]} {line}" if sources and "$SOURCES" not in flow else line
        self._made_by |= dict.fromkeys(targets, (sources, f"{line} > {targets[0]}"))

    def commands(self, target: str) -> list[str]:
        if target not in self._made_by:
            return []
        sources, line = self._made_by[target]
        earlier = (step for name in sources for step in self.commands(name))
        return list(dict.fromkeys([*earlier, line]))

    def write(self, target: list[Any], source: list[Any], env: Any) -> None:
        """A scons action."""
        summary = {
            name: {"commands": self.commands(printed), "printed": Path(printed).read_text()}
            for name, printed in self.results.items()
        }
        Path(str(target[0])).write_text(json.dumps(summary, indent=1))
