"""The site that `make site` builds. It needs no network, and holds the book."""

import re
import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx

from eigenseis.version import VERSION

_BOOK = Path(__file__).parents[1] / "book"

project = html_title = "eigenseis"
release = VERSION
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 3
autodoc_typehints = "none"
default_role = "literal"
highlight_language = "none"
html_theme = "furo"
html_show_copyright = html_copy_source = False
# A summary is fetched, which a browser refuses for a site on a disk.
html_show_search_summary = False


def _read_as_on_the_site(app: Sphinx, name: str, source: list[str]) -> None:
    """The README is the first page, and the book's page is one click away."""
    readme = re.sub(r"\]\(docs/", "](", (_BOOK.parent / "README.md").read_text("utf-8"))
    source[0] = source[0].replace("<!-- README -->", readme).replace("../README.md", "index.md")
    link = '<a href="figures/index.html">book/index.html</a>'
    source[0] = source[0].replace("`book/index.html`", link)


def _as_restructured_text(app: Sphinx, *given: Any) -> None:
    """The manuals are plain text: what is indented is an equation, and * and | are no markup."""
    lines = given[-1]
    text = re.sub(r"\n\n(?=    \S)", "\n\n::\n\n", "\n".join(lines))
    lines[:] = re.sub(r"(?<=/)\*|(?m:^(?!    |>>>).*\|.*)", _escaped, text).split("\n")


def _escaped(found: re.Match[str]) -> str:
    return re.sub(r"[*|]", r"\\\g<0>", found[0])


def _copy_the_book(app: Sphinx, fault: Exception | None) -> None:
    """Copy its page, and each figure that the page shows or links to. A missing one is an error."""
    figures = re.findall(r'(?:src|href)="([^":#]+)"', (_BOOK / "index.html").read_text("utf-8"))
    for name in ("index.html", *figures):
        (target := Path(app.outdir, "figures", name)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_BOOK / name, target)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _read_as_on_the_site)
    app.connect("autodoc-process-docstring", _as_restructured_text, priority=100)
    app.connect("build-finished", _copy_the_book)
