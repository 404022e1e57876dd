"""The report: `report.py chapter/Fig/results.json ... index.html`."""

import json
import sys
from html import escape
from pathlib import Path
from typing import Any

from findings_tex import REPRODUCTION, findings_of, verdict
from paper_html import Macro, paper

TITLES = {
    "rekapalli2014": "Rekapalli et al. (2014): SSA as a frequency filter",
    "tiwari2014": "Tiwari et al. (2014): space-lagged SSA",
    "lima2015": "Lima and Porsani (2015): SVD in frequency, and Lp deconvolution",
    "martins": "Martins, Porsani and Silva: eigenimages of a cube",
    "radad2018": "Radad (2018): single-frequency sections",
    "defaults": "The defaults, beside the papers' forms and their rivals",
    "madagascar": "From SEG-Y to a stack, with Madagascar's own programs around ours",
}
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 58rem; margin: auto; padding: 1rem }
h2 { border-bottom: 2px solid; margin-top: 3rem }
figure { margin: 2.5rem 0 } figure img { width: 100% }
.equation { margin: 1rem 0; text-align: center } .maths { max-width: 100% }
table { border-collapse: collapse; width: 100%; margin: .7rem 0; font-size: .9rem }
th, td { border-bottom: 1px solid #ddd; padding: .25rem .5rem; text-align: left;
         vertical-align: top }
pre { background: #f4f4f4; padding: .6rem; font-size: .78rem; white-space: pre-wrap;
      overflow-wrap: anywhere }
.yes, .no { font-weight: 600 } .yes { color: #006d4f } .no { color: #b33c00 }
"""
_OPENING = """
<h1>The eigenseis book</h1>
<p>Every figure of five papers, rebuilt. The papers' field data is not public, so all data here is
synthetic, and each number is measured against the known clean model. A verdict is on these models,
not on the papers' own data. SNR is 10 log<sub>10</sub> of the clean energy over the error's. Each
rival was given the settings that bring it closest to the clean model.</p>
"""


def _table(heads: list[str], rows: list[str]) -> str:
    if not rows:
        return ""
    head = "".join(f"<th>{text}</th>" for text in heads)
    return f"<table><tr>{head}</tr>{''.join(f'<tr>{row}</tr>' for row in rows)}</table>"


def _claim(claim: dict[str, Any], chapter: str, name: str) -> str:
    return (
        f"<td>{escape(claim['text'])}</td>"
        f'<td class="{"yes" if claim["holds"] else "no"}">{verdict(claim)}</td>'
        f"<td>{escape(claim['evidence'])}</td>"
        f'<td><a href="#{chapter}-{name}">{name.removeprefix("fig")}</a></td>'
    )


def _figure(chapter: str, name: str, findings: dict[str, Any]) -> str:
    stem, number = f"{chapter}/Fig/{name}", name.removeprefix("fig")
    rows = [f"<td>{escape(k)}</td><td>{escape(v)}</td>" for k, v in findings["measures"].items()]
    lines = "\n".join(findings["commands"])
    return (
        f'<figure id="{chapter}-{name}"><img src="{stem}.png" alt="Figure {number} of {chapter}">'
        f"<figcaption><b>Figure {number}.</b> {escape(findings['caption'])} "
        f'<a href="{stem}.pdf">PDF</a></figcaption>{_table(["Measured", "Value"], rows)}'
        f"<pre>{escape(lines)}</pre></figure>"
    )


def _chapter(chapter: str, results: dict[str, Any]) -> str:
    figures = {escape(name): each for name, each in findings_of(results).items()}
    claims = [_claim(c, chapter, name) for name, each in figures.items() for c in each["claims"]]
    verdicts = _table(["Claim", "Verdict", "Measured", "Figure"], claims)
    drawn = {name: _figure(chapter, name, each) for name, each in figures.items()}
    built: dict[str, Macro] = {
        "plot": lambda name, size, legend: drawn.pop(name, ""),
        "findings": lambda name: "",
        "measured": lambda name, key: escape(figures[name]["measures"][key]),
        "verdicts": lambda: verdicts,
        "reproduction": lambda *space: REPRODUCTION,
    }
    folder = Path(__file__).parents[1] / chapter
    has_paper = "fig1" in figures and (folder / "paper.tex").exists()
    text = paper(folder, built) if has_paper else verdicts
    if not figures:
        text = "<p>This chapter was skipped: it needs Madagascar.</p>"
    # Figures that the paper does not call for come after it.
    return "\n".join([f'<h2 id="{chapter}">{escape(TITLES[chapter])}</h2>', text, *drawn.values()])


def page(chapters: dict[str, Any]) -> str:
    links = "".join(f'<li><a href="#{name}">{escape(TITLES[name])}</a></li>' for name in chapters)
    return "\n".join(
        [
            '<!doctype html><html lang="en"><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>The eigenseis book</title><style>{_STYLE}</style>{_OPENING}<ol>{links}</ol>",
            *(_chapter(name, results) for name, results in chapters.items()),
            "</html>\n",
        ]
    )


if __name__ == "__main__":
    lists = [Path(name).resolve() for name in sys.argv[1:-1]]
    text = page({path.parents[1].name: json.loads(path.read_text()) for path in lists})
    Path(sys.argv[-1]).write_text(text, encoding="utf-8")
