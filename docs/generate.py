"""Write what follows from the programs' declarations: their pages, their stubs, the references."""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

from eigenseis import programs
from eigenseis.declare.filter import Filter
from eigenseis.declare.manual import docstring, parts_of, shown_default
from eigenseis.declare.parameters import Parameter, parameters_of
from eigenseis.declare.program import Program
from eigenseis.declare.references import REFERENCES
from eigenseis.programs.compare import Compare

DOCS = Path(__file__).parent
STUBS = DOCS.parent / "user/eigenseis/signatures"
_STUB_OPENING = """# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, overload

import numpy as np
import numpy.typing as npt
"""


def _marked(text: str) -> str:
    """With parameters and programs as code, outside the blocks that are code already."""
    code = re.compile(r"\b[a-z]\w*=(?:[\w.]*\w)?(?: [a-z]\w*=[\w.]*\w)*|\bsf[a-z]+\b")
    lines = (
        line if line.startswith("    ") else code.sub(r"`\g<0>`", line) for line in text.split("\n")
    )
    return "\n".join(lines)


def _table(parameters: Mapping[str, Parameter]) -> str:
    rows = [
        f"| `{name}` | {each.expects} | {shown_default(each)} | {_marked(each.help)} |\n"
        for name, each in parameters.items()
    ]
    return "".join(["| name | value | default | meaning |\n|---|---|---|---|\n", *rows])


def _page(program: type[Program]) -> str:
    name, common, parts = program.name(), parameters_of(Filter), parts_of(program)
    own = {key: each for key, each in parameters_of(program).items() if key not in common}
    notes = re.sub(
        r"(?m)(?:\A|(?<=\n\n))"
        r"((?:The paper's form|The default|The signal|The air|Guided|Steered|"
        r"Missing|Noisy|Hum|Absorption|After)"
        r"[^\n]*?(?<! al)\.) ",
        r"**\1** ",
        parts["Notes"],
    )
    return "\n\n".join(
        [
            f"<!-- `make docs` writes this from programs/{name[2:]}.py. -->\n# {name}",
            _marked(parts["Summary"]),
            _marked(parts["Description"]),
            f"![An example before and after {name}](../pictures/{name}.png)",
            f"## Method\n\n{_marked(notes)}",
            f"## Limits\n\n{_marked(parts['Limits'])}",
            "See also the [scores](../quality.md) and the [references](../references.md).",
            f"## Parameters\n\n{_table(own)}\nIt also takes [the shared "
            "parameters](../reference/parameters.md).",
            "## In Python\n\n```python\n>>> import eigenseis, numpy as np\n"
            f"{parts['Examples']}\n```\n",
        ]
    )


def _stub(program: type[Program]) -> str:
    """Overloads for the result alone, for a tuple, and for a folder."""

    def overload(is_alone: bool, returns: str, body: str, is_folder: bool = False) -> str:
        lines = [
            f"data: npt.ArrayLike | os.PathLike[str] | Any{' = None' if is_folder else ''}",
            "/",
            "*",
            "header: Mapping[str, Any] | None = None",
        ]
        for name, each in parameters_of(program).items():
            kind = each.annotation
            if each.range == "[output]" and is_alone:
                kind = kind.replace("bool", "Literal[False]")
            kind = "None" if not is_folder and name in ("files", "into") else kind
            lines.append(f"{name}: {kind} = {each.default!r}".replace("'", '"'))
        lines.append(f"chosen: {'Literal[False]' if is_alone else 'bool'} = False")
        listed = "".join(f"    {line},\n" for line in lines)
        return f"@overload\ndef {program.name()[2:]}(\n{listed}) -> {returns}:{body}\n"

    # One mode gives complex numbers.
    numbers = "Any" if "mode" in parameters_of(program) else "np.float32"
    text = textwrap.indent(f'"""{docstring(program)}\n"""', "    ")
    alone = overload(True, f"npt.NDArray[{numbers}]", f"\n{text}")
    opening = _STUB_OPENING.replace(
        "import numpy as np\n", "import numpy as np\n" if "np." in numbers else ""
    )
    others = overload(False, "tuple[Any, ...]", " ...") + overload(False, "Any", " ...", True)
    return f"{opening}\n{alone}\n{others}"


def _references() -> str:
    entries = (
        textwrap.fill(f"- {each}", 100, subsequent_indent="  ") for each in REFERENCES.values()
    )
    return (
        "<!-- `make docs` writes this from references.py. -->\n# References\n\n"
        "A journal or a year is left out where our copy of the paper gives none. The field data "
        "is\ncredited with [the scores](reference/scores.md#field-data).\n\n"
        + "\n".join(entries)
        + "\n"
    )


def _shared() -> str:
    common = parameters_of(Program)
    more = {name: each for name, each in parameters_of(Filter).items() if name not in common}
    return (
        "<!-- `make docs` writes this from declare/. -->\n# The shared parameters\n\n"
        f"{_table(common)}\nThe programs that remove something also take these:\n\n{_table(more)}\n"
        f"## Comparing flows\n\n`python -m eigenseis compare` takes these:\n\n"
        f"{_table(parameters_of(Compare))}"
    )


def files() -> dict[Path, str]:
    """What each file should hold."""
    texts = {
        DOCS / "reference/parameters.md": _shared(),
        DOCS / "references.md": _references(),
    }
    for name in programs.NAMES:
        texts[DOCS / f"programs/sf{name}.md"] = _page(programs.load(name))
        texts[STUBS / f"{name}.pyi"] = _stub(programs.load(name))
    return texts


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
