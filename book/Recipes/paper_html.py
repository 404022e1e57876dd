"""A chapter's paper.tex as HTML. Only the little LaTeX that the papers use is understood."""

import base64
import functools
import io
import re
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path

import matplotlib
from matplotlib.font_manager import FontProperties
from matplotlib.mathtext import math_to_image

#: What only the printed page needs.
_LAYOUT = (
    r"\\(?:author|[lr]\w*head|inputdir|bibliographystyle|bibliography|label)\{.*?\}|\\maketitle"
)
_TAGS = {"section": "h3", "subsection": "h4", "texttt": "code", "emph": "em"}
_TOKEN = re.compile(
    r"\\begin\{equation\}(?P<equation>.*?)\\end\{equation\}|\$(?P<maths>.*?)\$"
    r"|\\(?P<name>[a-zA-Z]+)(?P<arguments>(?:\[[^]]*\])?(?:\{(?:[^{}]|\{[^{}]*\})*\})*)"
    r"|(?P<text>[^\\$]+)",
    re.DOTALL,
)
_ARGUMENT = re.compile(r"\{((?:[^{}]|\{[^{}]*\})*)\}")
#: The page's type is 12 points high.
_POINTS = 12
Macro = Callable[..., str]


@functools.cache
def _formula(maths: str) -> str:
    """A picture of it, since the page must open with no network."""
    picture, maths = io.BytesIO(), " ".join(maths.split())
    with matplotlib.rc_context({"mathtext.fontset": "stix"}):
        font = FontProperties(size=1.1 * _POINTS)
        depth = math_to_image(f"${maths}$", picture, font, format="svg")
    data = base64.b64encode(picture.getvalue()).decode()
    return (
        f'<img class="maths" style="vertical-align:{-depth:.1f}pt" alt="{escape(maths)}" '
        f'src="data:image/svg+xml;base64,{data}">'
    )


def _entries(bibliography: str) -> dict[str, dict[str, str]]:
    return {
        key: {
            name: re.sub(r"[{}\\]", "", value).replace("--", "-")
            for name, value in re.findall(r"(\w+) = \{(.*)\}", fields)
        }
        for key, fields in re.findall(r"@\w+\{(\w+),(.*?)\n\}", bibliography, re.DOTALL)
    }


def _citation(entry: Mapping[str, str]) -> str:
    surnames = [name.partition(",")[0] for name in entry["author"].split(" and ")]
    names = " and ".join(surnames) if len(surnames) < 3 else f"{surnames[0]} et al."
    return escape(f"{names} ({entry['year']})")


def _converted(tex: str, macros: Mapping[str, Macro]) -> str:
    def html(token: re.Match[str]) -> str:
        if token["equation"]:
            return f'<div class="equation">{_formula(token["equation"])}</div>'
        if token["maths"]:
            return _formula(token["maths"])
        if token["text"]:
            return escape(token["text"], False).replace("~", "&nbsp;").replace("\n\n", "\n<p>")
        arguments = _ARGUMENT.findall(token["arguments"])
        if tag := _TAGS.get(token["name"]):
            return f"<{tag}>{_converted(arguments[0], macros)}</{tag}>"
        is_bracketed = token["name"] == "cite" and token["arguments"].startswith("[")
        return macros["citep" if is_bracketed else token["name"]](*arguments)

    return _TOKEN.sub(html, tex)


def paper(folder: Path, built: Mapping[str, Macro]) -> str:
    """`built` has the macros whose text comes from the build."""
    entries = _entries((folder / "paper.bib").read_text("utf-8"))
    macros: dict[str, Macro] = {
        "title": lambda title: "",
        "begin": lambda abstract: "<blockquote>",
        "end": lambda abstract: "</blockquote>",
        "cite": lambda key: _citation(entries[key]),
        "citep": lambda key: "({}, {}".format(*_citation(entries[key]).split(" (")),
        "citeauthor": lambda key: _citation(entries[key]).partition(" (")[0],
        "ref": lambda label: escape(label.removeprefix("fig:fig")),
        "renewcommand": lambda *numbering: "",
    }
    text = _converted(
        re.sub(_LAYOUT, "", (folder / "paper.tex").read_text("utf-8")), {**macros, **built}
    )
    references = (
        f"<li>{_citation(entry)}. {escape(entry['title'])}.</li>" for entry in entries.values()
    )
    return f"{text}<h3>References</h3><ul>{''.join(references)}</ul>"
