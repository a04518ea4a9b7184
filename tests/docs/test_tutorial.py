"""The tutorial as a notebook. Its text runs as a doctest, which checks what it prints."""

import runpy

import nbformat
from support import ROOT


def test_the_stored_notebook_is_what_the_text_gives_now(monkeypatch):
    def content(notebook):
        return [
            (cell.source, [sorted(output.get("data", {})) for output in cell.get("outputs", [])])
            for cell in notebook.cells
        ]

    monkeypatch.delenv("MPLBACKEND")
    made = content(runpy.run_path(str(ROOT / "docs/examples/make_tutorial.py"))["executed"]())
    stored = content(nbformat.read(ROOT / "docs/tutorial.ipynb", 4))
    assert [source for source, _ in stored] == [source for source, _ in made], "make_tutorial.py"
    carried = nbformat.read(ROOT / "multiscale_runs/view/pages/tutorial.ipynb", 4)
    assert [cell.source for cell in carried.cells] == [source for source, _ in made]
    pictures = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").count("](images/")
    for cells in (made, stored):
        assert sum("image/png" in kinds for _, shown in cells for kinds in shown) == pictures
