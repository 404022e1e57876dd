"""One paper, built as a reader would build it."""

import json
import os
import re
import shutil
from pathlib import Path

import pytest

import paper_html
import report

BOOK = Path(__file__).parents[2] / "book"
FIGURES = {
    "rekapalli2014": range(1, 5),
    "tiwari2014": [1, 2, 3, "A1"],
    "lima2015": range(1, 9),
    "martins": range(1, 9),
    "radad2018": range(1, 13),
    "defaults": range(1, 12),
}
#: These are drawings of a method, and have no numbers.
DIAGRAMS = {"tiwari2014": "figA1", "lima2015": "fig1", "martins": "fig1"}


def copy_sources():
    shutil.copytree(
        BOOK, "book", ignore=shutil.ignore_patterns("*.rsf*", "Fig", ".*", "*.html", "*.sgy")
    )


@pytest.mark.slow
def test_a_paper_builds_measures_and_rebuilds_only_what_changed(sh):
    copy_sources()
    folder, scons = Path("book/tiwari2014"), "cd book/tiwari2014; scons -Q -j2"
    sh(scons)
    for number in FIGURES["tiwari2014"]:
        assert (folder / f"Fig/fig{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / f"Fig/fig{number}.pdf").read_bytes().startswith(b"%PDF")
    results = json.loads((folder / "Fig/results.json").read_text())
    measures = json.loads(results["fig1"]["printed"])["measures"]
    assert measures["SNR, noisy"] == "1.7 dB"
    assert 8.5 < float(measures["SNR, SLSSA"].split()[0]) < 10
    page = report.page({"tiwari2014": results})
    assert "&lt; shot.rsf sfslssa window=21 rank=10 &gt; shot-slssa.rsf" in page
    assert (page.count(">reproduced<"), page.count(">not reproduced<")) == (5, 1)

    assert "The method, as we read it" in page and "from 1.7 dB to " in " ".join(page.split())
    assert sh(f"{scons} test fig1.view").stdout.count(" matches locked/") == 3

    lock = folder / "locked/fig1.json"
    as_locked = lock.read_text()
    lock.write_text(as_locked.replace('"true"', '"false"', 1))
    flipped = sh(f"{scons} test", check=False)
    assert flipped.returncode and "fig1 FAILS: its verdicts are true" in flipped.stdout
    lock.write_text(as_locked)

    assert " > " not in sh(scons).stdout
    script = folder / "SConstruct"
    script.write_text(script.read_text().replace("window=12 rank=2", "window=12 rank=3"))
    assert re.findall(r" > (\S+)", sh(scons).stdout) == ["fault-slssa.rsf", "Fig/fig1.txt"]
    failed = sh(f"{scons} test", check=False)
    assert failed.returncode and "fault-slssa.rsf differs by about" in failed.stdout
    sh(f"{scons} -c")
    assert (folder / "locked/fig1.json").exists()
    assert not [*folder.glob("*.rsf*"), *folder.glob("Fig/*")]


@pytest.mark.slow
def test_every_figure_has_a_rule(sh, no_madagascar):
    copy_sources()
    for chapter, numbers in FIGURES.items():
        planned = re.findall(r"png=Fig/fig(\w+)", sh(f"cd book/{chapter}; scons -Q -n").stdout)
        assert sorted(planned) == sorted(map(str, numbers))


@pytest.mark.parametrize("chapter", FIGURES)
def test_a_paper_has_every_figure_and_types_no_number(chapter):
    text, names = (BOOK / chapter / "paper.tex").read_text(), [f"fig{n}" for n in FIGURES[chapter]]
    assert re.findall(r"\\plot\[!htb\]\{(\w+)", text) == names
    locked = {path.stem: json.loads(path.read_text()) for path in BOOK.glob(f"{chapter}/locked/*")}
    assert sorted(locked) == sorted(set(names) - {DIAGRAMS.get(chapter)})
    assert all(any(numbers.values()) for numbers in locked.values())
    stubs = dict.fromkeys(
        ("plot", "findings", "measured", "verdicts", "reproduction"), lambda *_: ""
    )
    prose = re.sub(
        r"<[^>]*>|&#\w+;", "", paper_html.paper(BOOK / chapter, stubs).split("<h3>Ref")[0]
    )
    assert not re.findall(r"\d+", re.sub(r"(igures?|and|to)&nbsp;A?\d+|\d{4}\)", "", prose))


def test_the_madagascar_chapter_is_skipped_in_one_line(sh, no_madagascar):
    copy_sources()
    assert sh("cd book/madagascar; scons -Q -s").stdout.count("\n") == 1
    results = json.loads(Path("book/madagascar/Fig/results.json").read_text())
    assert "was skipped" in report.page({"madagascar": results})


@pytest.mark.skipif(not os.environ.get("RSFROOT"), reason="RSFROOT is not set")
@pytest.mark.slow
def test_the_madagascar_chapter_stacks_better_with_our_filters(sh):
    copy_sources()
    sh("cd book/madagascar; scons -Q -j2")
    results = json.loads(Path("book/madagascar/Fig/results.json").read_text())
    assert report.page({"madagascar": results}).count(">reproduced<") == 2
    assert Path("book/madagascar/Fig/stack.vpl").stat().st_size


def test_text_stays_text_in_the_report():
    markup = "<script>"
    claims = [{"text": markup, "holds": False, "evidence": markup}]
    printed = json.dumps({"caption": markup, "measures": {markup: markup}, "claims": claims})
    page = report.page({"martins": {markup: {"printed": printed, "commands": [markup]}}})
    assert markup not in page
    assert "&lt;script&gt;" in page
