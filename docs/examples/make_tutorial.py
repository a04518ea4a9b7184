"""Make docs/tutorial.ipynb, with its outputs, and the tutorial's pictures from docs/tutorial.md.

The lesson carries the same notebook without outputs, so that one goes into the package.

Run: python docs/examples/make_tutorial.py
"""

import doctest
import os
import re
import tempfile
from pathlib import Path

import nbformat
from nbclient import NotebookClient

DOCS = Path(__file__).resolve().parents[1]
CARRIED = DOCS.parent / "multiscale_runs/view/pages/tutorial.ipynb"
BLOCK = re.compile(r"```pycon\n(.*?)```\n(?:\n!\[[^\n]*\]\((\S+)\)\n)?", re.DOTALL)
PAGE_LINK = re.compile(r"\[([^]]+)\]\(([\w-]+\.md)[^)]*\)")


def sections():
    """Yield the text before each block of code, its examples, and the picture that it draws."""
    parts = BLOCK.split((DOCS / "tutorial.md").read_text(encoding="utf-8"))
    for text, code, picture in zip(parts[::3], parts[1::3], parts[2::3], strict=False):
        yield text.strip(), doctest.DocTestParser().get_examples(code), picture


def notebook():
    cells = []
    for text, examples, _ in sections():
        cells.append({"cell_type": "markdown", "source": text})
        source = ""
        for example in examples:
            source += example.source
            if example.want or example is examples[-1]:  # a cell shows its last value only
                code = {"source": source.strip(), "outputs": [], "execution_count": None}
                cells.append({"cell_type": "code", **code})
                source = ""
    return {
        "nbformat": 4,
        "nbformat_minor": 4,
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "cells": [{**cell, "metadata": {}} for cell in cells],
    }


def carried():
    """The lesson's notebook. It is saved away from the manual, so its links become file names."""
    made = notebook()
    for cell in made["cells"]:
        if cell["cell_type"] == "markdown":
            text = cell["source"].replace("(../multiscale_runs/paper.py)", "(paper.py)")
            cell["source"] = PAGE_LINK.sub(r"\1 (`docs/\2`)", text)
    return made


def draw_pictures():
    names = {}
    for _, examples, picture in sections():
        exec("".join(example.source for example in examples), names)
        if picture:
            names["ax"].figure.savefig(DOCS / picture, dpi=90)


def executed():
    made = nbformat.from_dict(notebook())
    NotebookClient(made, record_timing=False).execute()
    for cell in made.cells:  # a progress bar is no result
        if "outputs" in cell:
            cell.outputs = [output for output in cell.outputs if output.get("name") != "stderr"]
    return made


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        nbformat.write(executed(), DOCS / "tutorial.ipynb")
        nbformat.write(nbformat.from_dict(carried()), CARRIED)
        draw_pictures()
