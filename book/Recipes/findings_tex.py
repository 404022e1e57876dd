"""A chapter's measured results as the macros that its paper.tex calls.

`findings_tex.py Fig/results.json Fig/findings.tex`
"""

import json
import re
import sys
from pathlib import Path
from typing import Any

_SPECIAL = {
    "\\": r"\textbackslash{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
}
_MACROS = r"""
\newcommand{\built}[1]{\ifcsname built:#1\endcsname\csname built:#1\endcsname
  \else\errmessage{The build gave no #1}\fi}
\newcommand{\measured}[2]{\built{#1:#2}}
\newcommand{\legend}[1]{\protect\built{#1}}
\newcommand{\findings}[1]{\FloatBarrier\built{#1 findings}}
\newcommand{\verdicts}{\built{verdicts}}
\newcommand{\reproduction}{\built{reproduction}}
\renewcommand{\textfraction}{0.02}\renewcommand{\topfraction}{0.95}
\renewcommand{\floatpagefraction}{0.8}\raggedbottom\sloppy
"""
#: What each of the five papers says of itself.
REPRODUCTION = (
    "This is a reproduction on synthetic data by the eigenseis project, and not the authors' "
    "paper. Their field data is not public, so each verdict is on our models alone."
)


def findings_of(results: dict[str, Any]) -> dict[str, Any]:
    """For each figure: its caption, measures and claims, and the commands that make it."""
    return {
        name: json.loads(result["printed"])
        | {"commands": [re.sub(r" png=.*", "", line) for line in result["commands"]]}
        for name, result in results.items()
    }


def verdict(claim: dict[str, Any]) -> str:
    return "reproduced" if claim["holds"] else "not reproduced"


def _text(plain: str) -> str:
    return "".join(_SPECIAL.get(sign, sign) for sign in plain)


def _table(widths: list[float], heads: list[str], rows: list[list[str]]) -> str:
    if not rows:
        return ""
    columns = "".join(rf"p{{{width}\textwidth}}" for width in widths)
    head, *body = (
        " & ".join(rf"\raggedright {_text(cell)}" for cell in row) + r"\tabularnewline"
        for row in [heads, *rows]
    )
    lines = [rf"\begin{{center}}\small\begin{{tabular}}{{{columns}}}\hline", head, r"\hline"]
    return "\n".join([*lines, *body, r"\hline\end{tabular}\end{center}"])


def _below(name: str, figure: dict[str, Any]) -> str:
    """A figure's measures and its flow."""
    number, rows = name.removeprefix("fig"), [list(row) for row in figure["measures"].items()]
    flow = "".join(rf"\hangindent2em {_text(line)}\par " for line in figure["commands"])
    return _table([0.5, 0.42], [f"Measured in figure {number}", "Value"], rows) + (
        rf"\par{{\parindent0pt\parskip0pt\raggedright{{\small The flow of figure {number}:}}"
        rf"\par\nobreak\scriptsize\ttfamily {flow}}}\medskip"
    )


def macros(results: dict[str, Any]) -> str:
    built, claims = {"reproduction": _text(REPRODUCTION)}, []
    for name, figure in findings_of(results).items():
        built[name] = _text(figure["caption"])
        built[f"{name} findings"] = _below(name, figure)
        built |= {f"{name}:{key}": _text(value) for key, value in figure["measures"].items()}
        number = name.removeprefix("fig")
        claims += [[c["text"], verdict(c), c["evidence"], number] for c in figure["claims"]]
    heads = ["Claim", "Verdict", "Measured", "Figure"]
    built["verdicts"] = _table([0.33, 0.17, 0.29, 0.08], heads, claims)
    return _MACROS + "".join(
        rf"\expandafter\long\expandafter\def\csname built:{key}\endcsname{{{text}}}" + "\n"
        for key, text in built.items()
    )


if __name__ == "__main__":
    Path(sys.argv[2]).write_text(macros(json.loads(Path(sys.argv[1]).read_text())), "utf-8")
