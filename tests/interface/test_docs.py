import os
import re
from pathlib import Path

import numpy as np
import pytest

import eigenseis
import generate
from eigenseis.__main__ import reflections
from scores import band_change

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_the_generated_pages_and_stubs_are_current():
    stale = [page.name for page, text in generate.files().items() if page.read_text() != text]
    assert not stale, "run `make docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_listed_errors_are_in_the_source():
    source = "".join(path.read_text() for path in (ROOT / "user").rglob("*.py"))
    listed = re.findall(r"^\| `(.*?)`", (ROOT / "docs/errors.md").read_text(), re.MULTILINE)
    assert listed
    assert [text for text in listed if text not in source] == []


@pytest.mark.slow
def test_the_tutorial_runs_as_printed(sh):
    text = (ROOT / "docs/tutorial.md").read_text()
    Path("use.py").write_text(re.search(r"(?s)```python\n(.*?)```", text)[1])
    sh(" && ".join([*re.findall(r"```sh\n(.*)\n```", text), "python use.py"]))
    truth, after = np.concatenate(reflections()[0]), eigenseis.read("clean.sgy")[0]
    assert (after - truth).std() < 0.3 * truth.std()
    before, gentle = (eigenseis.read(name)[0] for name in ("raw.sgy", "gentle.sgy"))
    assert band_change(before, gentle, 0.004, 0, 12) < -10
    assert abs(band_change(before, gentle, 0.004, 25, 45)) < 0.1
    assert (eigenseis.read("again.sgy")[0] - after).std() < 1e-3
    assert all(Path(name).stat().st_size for name in ("compare.html", "shot.png", "agc.png"))


@pytest.mark.slow
def test_the_readme_runs_with_no_data(sh):
    text = (ROOT / "README.md").read_text()
    Path("use.py").write_text(re.findall(r"(?s)```python\n(.*?)```", text)[-1])
    sh("python -m eigenseis && python use.py")
    truth = np.concatenate(reflections()[0])
    assert (eigenseis.read("eigenseis-example/clean.sgy")[0] - truth).std() < 0.3 * truth.std()
    truth = eigenseis.example("shot", clean=True)[0]
    assert (eigenseis.read("clean.sgy")[0] - truth).std() < 0.3 * truth.std()
    assert "Brute stacks" in Path("eigenseis-example/report.html").read_text()


@pytest.mark.slow
@pytest.mark.parametrize("is_stock", [False, True])
def test_the_madagascar_tutorial_runs_as_printed(sh, request, monkeypatch, is_stock):
    if not is_stock:
        request.getfixturevalue("no_madagascar")
    elif not os.environ.get("RSFROOT"):
        pytest.skip("RSFROOT is not set")
    monkeypatch.setenv("RSFFIGS", str(Path("figs").resolve()))
    text = (ROOT / "docs/madagascar.md").read_text()
    Path("SConstruct").write_text(flow := re.search(r"(?s)```python\n(.*?)```", text)[1])
    sh(" && ".join(re.findall(r"```sh\n(.*)\n```", text)))
    truth = eigenseis.example("shot", clean=True)[0]
    assert (eigenseis.read("clean.rsf")[0] - truth).std() < 0.3 * truth.std()
    for name in ("check.pdf", "both.pdf" if is_stock else "Fig/clean.pdf"):
        assert Path(name).read_bytes().startswith(b"%PDF")
    Path("SConstruct").write_text(flow.replace("ftx qc", "ftx fmax=8 qc"))
    assert sh("scons test", check=False).returncode
