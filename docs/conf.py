"""The site that `make site` builds. It needs no network, and holds the book."""

import re
import shutil
from pathlib import Path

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


def _read_as_on_the_site(app: Sphinx, name: str, source: list[str]) -> None:
    """The README is the first page, and the book's page is one click away."""
    readme = re.sub(r"\]\(docs/", "](", (_BOOK.parent / "README.md").read_text("utf-8"))
    source[0] = source[0].replace("<!-- README -->", readme).replace("../README.md", "index.md")
    link = '<a href="figures/index.html">book/index.html</a>'
    source[0] = source[0].replace("`book/index.html`", link)


def _copy_the_book(app: Sphinx, fault: Exception | None) -> None:
    """Copy its page, and each figure that the page shows or links to. A missing one is an error."""
    figures = re.findall(r'(?:src|href)="([^":#]+)"', (_BOOK / "index.html").read_text("utf-8"))
    for name in ("index.html", *figures):
        (target := Path(app.outdir, "figures", name)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(_BOOK / name, target)


def setup(app: Sphinx) -> None:
    app.connect("source-read", _read_as_on_the_site)
    app.connect("build-finished", _copy_the_book)
