"""The source files that a program is made of, so that a change rebuilds only what it affects."""

import ast
import functools
from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def sources_of(*entries: Path, folders: tuple[Path, ...] = ()) -> list[str]:
    """Return the entries and all they import from eigenseis or these folders, even on demand."""
    found, todo = set(entries), list(entries)
    while todo:
        for module in _imported(todo.pop()):
            roots = (PACKAGE.parent,) if module.partition(".")[0] == PACKAGE.name else folders
            stems = [root.joinpath(*module.split(".")) for root in roots]
            paths = {e for stem in stems for e in (stem.with_suffix(".py"), stem / "__init__.py")}
            todo += filter(Path.is_file, paths - found)
            found.update(todo)
    return sorted(map(str, found))


@functools.cache
def _imported(path: Path) -> list[str]:
    names = []
    for node in ast.walk(ast.parse(path.read_bytes(), str(path))):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.module:
            names += [node.module, *(f"{node.module}.{alias.name}" for alias in node.names)]
    return names
