"""The tutorial as a notebook. Its text runs as a doctest, which checks what it prints."""

import runpy

import nbformat
from support import ROOT


def test_the_stored_notebooks_are_what_the_text_gives_now():
    made = runpy.run_path(str(ROOT / "docs/examples/make_tutorial.py"))["notebook"]()
    stored = nbformat.read(ROOT / "docs/tutorial.ipynb", 4)
    carried = nbformat.read(ROOT / "multiscale_runs/view/pages/tutorial.ipynb", 4)
    for notebook in (stored, carried):
        sources = [cell.source for cell in notebook.cells]
        assert sources == [cell["source"] for cell in made["cells"]], "Run make_tutorial.py."
    outputs = [output for cell in stored.cells for output in cell.get("outputs", [])]
    pictures = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").count("](images/")
    assert sum("image/png" in output.get("data", {}) for output in outputs) == pictures
    assert not any(output.output_type == "error" for output in outputs)
