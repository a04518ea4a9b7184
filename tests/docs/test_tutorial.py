"""The tutorial as a notebook. Its text runs as a doctest, which checks what it prints."""

import runpy

import nbformat
from support import ROOT


def test_the_stored_notebooks_are_what_the_text_gives_now():
    script = runpy.run_path(str(ROOT / "docs/examples/make_tutorial.py"))
    stored = nbformat.read(ROOT / "docs/tutorial.ipynb", 4)
    carried = nbformat.read(ROOT / "multiscale_runs/view/pages/tutorial.ipynb", 4)
    for notebook, made in ((stored, script["notebook"]()), (carried, script["carried"]())):
        sources = [cell.source for cell in notebook.cells]
        assert sources == [cell["source"] for cell in made["cells"]], "Run make_tutorial.py."
    assert not any(".md)" in cell.source or "](../" in cell.source for cell in carried.cells)
    outputs = [output for cell in stored.cells for output in cell.get("outputs", [])]
    pictures = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8").count("](images/")
    assert sum("image/png" in output.get("data", {}) for output in outputs) == pictures
    assert not any(output.output_type == "error" for output in outputs)
