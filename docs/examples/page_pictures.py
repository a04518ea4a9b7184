"""Draw the picture at the top of docs/find.md and docs/evidence.md, from the example above it.

Run: python docs/examples/page_pictures.py
"""

import doctest
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1]

for page in ("find", "evidence"):
    opening = (DOCS / f"{page}.md").read_text(encoding="utf-8").split("![")[0]
    names = {}
    for example in doctest.DocTestParser().get_examples(opening):
        exec(example.source, names)
    names["ax"].figure.savefig(DOCS / "images" / f"{page}.png", dpi=110, bbox_inches="tight")
