"""The command line of `python -m eigenseis compare`: paths, and `key=value` words."""

import inspect
import os
import textwrap

from eigenseis.cli import arguments


def run(words: list[str]) -> None:
    from eigenseis.declare.parameters import parameters_of
    from eigenseis.programs.compare import Compare

    known = parameters_of(Compare)
    if not words or {"-h", "--help"} & set(words):
        entries = (f"{name}=\n{textwrap.indent(each.help, '    ')}" for name, each in known.items())
        print(inspect.cleandoc(Compare.__doc__ or ""), "", *entries, sep="\n")
        return
    names = [word for word in words if "=" not in word or os.path.exists(word)]
    given = arguments.parse((word for word in words if word not in names), known)
    print(*Compare(**given.values).run(names), sep="\n")
