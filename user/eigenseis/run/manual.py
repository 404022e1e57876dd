"""A program's manual: for the terminal, for Python's help and for sfdoc."""

import inspect
import textwrap

from eigenseis.formats.rsf.header import format_value
from eigenseis.run.parameters import Parameter, parameters_of
from eigenseis.run.program import Program
from eigenseis.version import VERSION

_MADAGASCAR_PARAMETERS = "par= reads parameters from a file; datapath= and out= place the binary."


def _description(program: type[Program]) -> tuple[str, str]:
    summary, _, details = inspect.cleandoc(program.__doc__ or "").partition("\n\n")
    return summary, details


def shown_default(parameter: Parameter) -> str:
    return "" if parameter.default is None else format_value(parameter.default).strip('"')


def _synopsis(program: type[Program]) -> str:
    return f"{program.name()} < in.rsf > out.rsf [key=value ...]"


def _wrapped(text: str, indent: int) -> str:
    return textwrap.indent(textwrap.fill(text, 96 - indent), " " * indent)


def terminal_page(program: type[Program]) -> str:
    summary, details = _description(program)
    entries = [
        f"{parameter.kind:7} {name}={shown_default(parameter)} {parameter.range}".rstrip()
        + f"\n{_wrapped(parameter.help, 12)}"
        for name, parameter in parameters_of(program).items()
    ]
    parts = {
        "NAME": f"{program.name()}: {summary}",
        "SYNOPSIS": f"{_synopsis(program)}\nThe input may also be SEG-Y or SU.",
        "DESCRIPTION": details,
        "PARAMETERS": "\n".join([*entries, "", _MADAGASCAR_PARAMETERS]),
        "VERSION": f"eigenseis {VERSION}",
    }
    return "\n".join(f"{head}\n{textwrap.indent(body, '    ')}\n" for head, body in parts.items())


def docstring(program: type[Program]) -> str:
    entries = [
        f"{name} : {parameter.kind}, default {parameter.default!r}\n{_wrapped(parameter.help, 4)}"
        for name, parameter in parameters_of(program).items()
    ]
    data = "data : array shaped (..., trace, time), path, or m8r file"
    returns = (
        "The result, in single precision. An input file may be given as an array. An output file\n"
        f"({', '.join(program.side_outputs)}) given as True follows the result in a tuple."
    )
    parameters = "\n".join(["Parameters", "----------", data, *entries])
    return "\n\n".join([*_description(program), parameters, f"Returns\n-------\n{returns}"])


def selfdoc_source(program: type[Program], folder: str) -> str:
    """Python that registers the manual with Madagascar's `rsf.doc`."""
    name, (summary, details) = program.name(), _description(program)
    lines = [f"{name} = rsf.doc.rsfprog({name!r}, {f'{folder}/M{name[2:]}.py'!r}, {summary!r})"]
    for key, parameter in parameters_of(program).items():
        facts = (parameter.kind, shown_default(parameter), parameter.range, parameter.help)
        if parameter.kind == "file":
            # sfdoc learns a file's direction from these words.
            facts = ("file", "", "", f"auxiliary {parameter.range[1:-1]} file: {parameter.help}")
        lines.append(f"{name}.par({key!r}, rsf.doc.rsfpar(*{facts!r}))")
    lines.append(f"{name}.version({VERSION!r})")
    lines.append(f"{name}.synopsis({_synopsis(program)!r}, {details!r})")
    return "\n".join([*lines, f"rsf.doc.progs[{name!r}] = {name}", ""])
