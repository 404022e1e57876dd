"""Rewrite the parameter table that ends each program's page, from the program's declarations."""

from collections.abc import Mapping
from pathlib import Path

from eigenseis import programs
from eigenseis.run.manual import shown_default
from eigenseis.run.parameters import Parameter, parameters_of
from eigenseis.run.program import Program

HEADING = "\n## Parameters\n\n"


def _table(parameters: Mapping[str, Parameter]) -> str:
    rows = [
        f"| `{name}` | {each.expects} | {shown_default(each)} | {each.help} |\n"
        for name, each in parameters.items()
    ]
    return "".join(["| name | value | default | meaning |\n|---|---|---|---|\n", *rows])


def pages() -> dict[Path, str]:
    """What each page should hold."""
    folder, common = Path(__file__).parent, parameters_of(Program)
    also = f"\nAlso [those of every program](../usage.md#parameters): `{'`, `'.join(common)}`.\n"
    tables = {folder / "usage.md": _table(common)}
    for name in programs.NAMES:
        own = {
            key: each
            for key, each in parameters_of(programs.load(name)).items()
            if key not in common
        }
        tables[folder / f"programs/sf{name}.md"] = _table(own) + also
    return {
        path: path.read_text("utf-8").partition(HEADING)[0] + HEADING + table
        for path, table in tables.items()
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, "utf-8")
