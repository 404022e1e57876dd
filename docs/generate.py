"""Write what follows from the programs' declarations: their pages, their stubs, the references."""

import re
import textwrap
from collections.abc import Mapping
from pathlib import Path

from eigenseis import programs
from eigenseis.declare.filter import Filter
from eigenseis.declare.manual import parts_of, shown_default
from eigenseis.declare.parameters import Parameter, parameters_of
from eigenseis.declare.program import Program
from eigenseis.declare.references import REFERENCES
from eigenseis.programs.compare import Compare

DOCS = Path(__file__).parent
STUBS = DOCS.parent / "user/eigenseis/signatures.pyi"
_STUB_OPENING = """# `make docs` writes this from the programs' declarations.
# mypy: disable-error-code="overload-overlap"
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias, TypedDict, overload

import numpy as np
import numpy.typing as npt
from typing_extensions import Unpack

_Path: TypeAlias = str | os.PathLike[str]
_Data: TypeAlias = npt.ArrayLike | os.PathLike[str] | Any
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
    also = "[the shared parameters](../reference/parameters.md)"
    if name == "sfsvdfd":
        of_ftx = parameters_of(programs.load("ftx"))
        same = [key for key in own if key in of_ftx and own[key].help == of_ftx[key].help]
        own = {key: each for key, each in own.items() if key not in same}
        also += f", and these of [sfftx](sfftx.md#parameters): {_marked('=, '.join(same) + '=')}"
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
            f"## Parameters\n\n{_table(own)}\nIt also takes {also}.\n",
        ]
    )


def _keywords(name: str, base: str, parameters: Mapping[str, Parameter]) -> str:
    """Return a TypedDict of these parameters, with the help that an editor shows for each."""
    lines = [f"class {name}({base}, total=False):"]
    for key, each in parameters.items():
        default = f" (default: {shown_default(each)})" * bool(shown_default(each))
        text = textwrap.fill(f'"""{each.help}{default}"""', 96, break_on_hyphens=False)
        lines += [f"    {key}: {_kind(each)}", textwrap.indent(text, "    ")]
    return "\n".join(lines)


def _kind(parameter: Parameter) -> str:
    return parameter.annotation.replace("str | os.PathLike[str]", "_Path")


def _plain(program: type) -> dict[str, Parameter]:
    """Return the parameters that leave the type of the result alone."""
    return {
        name: each
        for name, each in parameters_of(program).items()
        if "bool" not in each.annotation * (each.range == "[output]") and name != "into"
    }


def _overloads(program: type[Program]) -> str:
    """Return the overloads for the result alone, for a tuple, and for a folder."""
    name, parts = program.name()[2:], parts_of(program)
    outputs = [key for key in parameters_of(program) if key not in {*_plain(program), "into"}]

    def overload(first: str, flag: str, returns: str, *more: str) -> str:
        lines = [first, "/", "*", *(f"{key}: _Path | {flag} | None = None" for key in outputs)]
        lines += [*more, f"chosen: {flag} = False", f"**given: Unpack[_{name.title()}]"]
        listed = "".join(f"    {line},\n" for line in lines)
        return f"@overload\ndef {name}(\n{listed}) -> {returns}:"

    # One mode gives complex numbers.
    numbers = "Any" if "mode" in parameters_of(program) else "np.float32"
    summary = "\n\n".join([parts["Summary"], parts["Description"].partition("\n\n")[0]])
    text = f'"""{summary}\n\n`help(eigenseis.{name})` has the method and its limits.\n"""'
    return (
        f"{overload('data: _Data', 'Literal[False]', f'npt.NDArray[{numbers}]')}\n"
        f"{textwrap.indent(text, '    ')}\n\n"
        f"{overload('data: _Data', 'bool', 'tuple[Any, ...]')} ...\n"
        f"{overload('data: _Data = None', 'bool', 'Any', 'into: _Path | None = None')} ..."
    )


def _stubs() -> str:
    """Return the functions' types, with the shared parameters stated once."""
    common, of_filters = _plain(Program), _plain(Filter)
    header = '    header: Mapping[str, Any] | None\n    """the header that `read` gave"""'
    parts = [_STUB_OPENING.rstrip(), f"{_keywords('_Program', 'TypedDict', common)}\n{header}"]
    parts += [
        _keywords("_Filter", "_Program", {k: e for k, e in of_filters.items() if k not in common})
    ]
    for name in programs.NAMES:
        program = programs.load(name)
        base, shared = (
            ("_Filter", of_filters) if issubclass(program, Filter) else ("_Program", common)
        )
        own = {key: each for key, each in _plain(program).items() if key not in shared}
        parts += [_keywords(f"_{name.title()}", base, own), _overloads(program)]
    return "\n\n".join(parts) + "\n"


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
        STUBS: _stubs(),
    }
    for name in programs.NAMES:
        texts[DOCS / f"programs/sf{name}.md"] = _page(programs.load(name))
    return texts


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
