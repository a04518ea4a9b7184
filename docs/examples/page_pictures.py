"""Draw the picture at the top of docs/find.md and docs/evidence.md, from the example above it.

Then photograph the explorer for docs/explorer.md. That needs playwright, and chromium on the PATH.

Run: python docs/examples/page_pictures.py
"""

import doctest
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import multiscale_runs as msr

DOCS = Path(__file__).resolve().parents[1]

for page in ("find", "evidence"):
    opening = (DOCS / f"{page}.md").read_text(encoding="utf-8").split("![")[0]
    names = {}
    for example in doctest.DocTestParser().get_examples(opening):
        exec(example.source, names)
    names["ax"].figure.savefig(DOCS / "images" / f"{page}.png", dpi=110, bbox_inches="tight")

demo = msr.detect(msr.simulate.filament(1024, "bow", on_curve=51, rng=0))
with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
    msr.view.explore(demo).save(path := Path(folder, "demo.html"))
    browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
    tab = browser.new_page(viewport={"width": 1366, "height": 900})
    tab.goto(path.as_uri())
    tab.click("#start")
    tab.wait_for_timeout(300)
    tab.screenshot(path=DOCS / "images" / "explorer.png", clip=tab.locator("body").bounding_box())
