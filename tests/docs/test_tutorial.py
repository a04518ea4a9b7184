"""The tutorial as a notebook. Its text runs as a doctest, which checks what it prints."""

import json
import runpy

import nbformat
from nbclient import NotebookClient
from support import ROOT

NOTEBOOK = ROOT / "docs/tutorial.ipynb"


def test_notebook_matches_the_text():
    made = runpy.run_path(str(ROOT / "docs/examples/make_tutorial.py"))["notebook"]()
    assert json.loads(NOTEBOOK.read_text(encoding="utf-8")) == made, "run make_tutorial.py"


def test_notebook_runs_and_shows_every_picture(monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    cells = NotebookClient(nbformat.read(NOTEBOOK, 4)).execute().cells
    shown = [output.get("data", {}) for cell in cells for output in cell.get("outputs", [])]
    pictures = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").count("](images/")
    assert sum("image/png" in data for data in shown) == pictures
