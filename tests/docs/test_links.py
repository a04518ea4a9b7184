"""The check that every build of the site ends with, and the links of the README."""

import re
import runpy
from pathlib import Path

import pytest
from support import ROOT

faults = runpy.run_path(str(ROOT / "docs/_extensions/manual_links.py"))["faults"]


@pytest.mark.parametrize(
    ("markup", "fault"),
    [
        ('<img src="there.png"><a href="index.html#here"></a><a href="https://example.org">', None),
        ('<img src="images/missing.png">', "not in the site"),
        ('<a href="../outside.txt">', "not in the site"),
        ('<a href="#nowhere">', "no such anchor"),
        ('<a href="_downloads/paper.py">', "downloads paper.py"),
        ('<script src="https://example.org/a.js"></script>', "needs the network"),
        (r"<math><mi>\unheard</mi></math>", "unknown TeX"),
    ],
)
def test_the_check_of_the_site_names_each_fault(markup, fault):
    Path("site/_downloads").mkdir(parents=True)
    for name in ("site/there.png", "site/_downloads/paper.py", "outside.txt"):
        Path(name).touch()
    Path("site/index.html").write_text(f'<p id="here">{markup}', encoding="utf-8")
    assert [fault in each for each in faults("site")] == ([True] if fault else [])


def test_the_readme_refers_to_files_that_exist():
    text = (ROOT / "README.md").read_text(encoding="utf-8")
    names = re.findall(r'(?:\]\(|src=")(?!http)([^)"#]+)', text)
    assert "multiscale_runs/paper.py" in names
    assert [name for name in names if not (ROOT / name).is_file()] == []
