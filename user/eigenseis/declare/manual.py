"""A program's manual: for the terminal, for Python's help and for sfdoc."""

import inspect
import re
import textwrap
from collections.abc import Mapping

from eigenseis.declare.parameters import Parameter, parameters_of
from eigenseis.declare.program import Program
from eigenseis.declare.references import cited_in
from eigenseis.formats.rsf.header import format_value
from eigenseis.version import VERSION

_MADAGASCAR_PARAMETERS = "par= reads parameters from a file; datapath= and out= place the binary."
_DATA = """data : array shaped (..., trace, time), labelled array, path, or m8r file
    A plain array needs dt= for anything in Hz or seconds. With files=, give no data."""
_HEADER = """header : mapping, default None
    The header that `read` gave with the data. The result is then that of the file."""
_CHOSEN = """chosen : bool, default False
    Also return what was chosen and found: a list with a dictionary for each gather or block."""
_RETURNS = """The result in single precision, shaped like the data. An RSF file gives (..., n2, n1).
SEG-Y, SU and SEG-2 give (gather, trace, time), with a cube's lines as gathers; if those differ in
size, (1, trace, time) in file order. An output file ({}) that is given as True follows the
result in a tuple, and the choices come last. With into=, the result is the list of the files that
were written, and an error follows if any input was bad."""


def parts_of(program: type[Program]) -> dict[str, str]:
    """Return a program's docstring by heading, with the references that it cites."""
    text = inspect.cleandoc(program.__doc__ or "")
    opening, *rest = re.split(r"\n\n(\w+)\n-+\n", text)
    summary, _, description = opening.partition("\n\n")
    references = (textwrap.fill(f"- {each}", 96, subsequent_indent="  ") for each in cited_in(text))
    parts = dict(zip(rest[::2], rest[1::2], strict=True))
    return dict(parts, Summary=summary, Description=description, References="\n".join(references))


def shown_default(parameter: Parameter) -> str:
    return "" if parameter.default is None else format_value(parameter.default).strip('"')


def _synopsis(program: type[Program]) -> str:
    if not program.name().startswith("sf"):
        return f"python -m {program.name()} files=raw [key=value ...] > line.sgy"
    return f"{program.name()} < in.rsf > out.rsf [key=value ...]"


def _wrapped(text: str, indent: int) -> str:
    return textwrap.indent(textwrap.fill(text, 96 - indent), " " * indent)


def terminal_page(program: type[Program]) -> str:
    own = parts_of(program)
    entries = [
        f"{parameter.kind:7} {name}={shown_default(parameter)} {parameter.range}".rstrip()
        + f"\n{_wrapped(parameter.help, 12)}"
        for name, parameter in parameters_of(program).items()
    ]
    parts = {
        "NAME": f"{program.name()}: {own['Summary']}",
        "SYNOPSIS": f"{_synopsis(program)}\nThe input may also be SEG-Y, SU or SEG-2.",
        "DESCRIPTION": own["Description"],
        "PARAMETERS": "\n".join([*entries, "", _MADAGASCAR_PARAMETERS]),
        **{head.upper(): own[head] for head in ("Notes", "Limits", "References") if own.get(head)},
        "VERSION": f"eigenseis {VERSION}",
    }
    return "\n".join(f"{head}\n{textwrap.indent(body, '    ')}\n" for head, body in parts.items())


def docstring(program: type[Program]) -> str:
    """Return the manual in the style of numpydoc, less the command lines."""
    own = parts_of(program)
    entries = [
        f"{name} : {parameter.kind}, default {parameter.default!r}\n{_wrapped(parameter.help, 4)}"
        for name, parameter in parameters_of(program).items()
    ]
    parts: Mapping[str, str] = {
        "Parameters": "\n".join([_DATA, _HEADER, *entries, _CHOSEN]),
        "Returns": textwrap.fill(_RETURNS.format(", ".join(program.side_outputs)), 96),
        "Notes": f"{own['Notes']}\n\nLimits:\n\n{own['Limits']}",
        "References": own["References"],
        "Examples": own["Examples"],
    }
    headed = (f"{head}\n{'-' * len(head)}\n{body}" for head, body in parts.items())
    return "\n\n".join([own["Summary"], own["Description"].partition("\n\n")[0], *headed])


def selfdoc_source(program: type[Program], folder: str) -> str:
    """Return Python that registers the manual with Madagascar's `rsf.doc`."""
    name, own = program.name(), parts_of(program)
    summary, details = own["Summary"], own["Description"]
    lines = [f"{name} = rsf.doc.rsfprog({name!r}, {f'{folder}/M{name[2:]}.py'!r}, {summary!r})"]
    for key, parameter in parameters_of(program).items():
        facts = (parameter.kind, shown_default(parameter), parameter.range, parameter.help)
        if parameter.kind == "file":
            # sfdoc learns a file's direction from these words.
            facts = ("file", "", "", f"auxiliary {parameter.role} file: {parameter.help}")
        lines.append(f"{name}.par({key!r}, rsf.doc.rsfpar(*{facts!r}))")
    lines.append(f"{name}.version({VERSION!r})")
    lines.append(f"{name}.synopsis({_synopsis(program)!r}, {details!r})")
    return "\n".join([*lines, f"rsf.doc.progs[{name!r}] = {name}", ""])
