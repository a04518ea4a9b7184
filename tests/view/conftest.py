"""A real Chromium with no network. The tests skip without one, unless CI asks for it."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="module")
def browser():
    names = ["chromium", "chromium-browser", "google-chrome"]
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        give_up = pytest.fail if os.environ.get("MULTISCALE_RUNS_REQUIRE_BROWSER") else pytest.skip
        give_up(f"needs a browser: none of {', '.join(names)} is on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable)


@pytest.fixture
def visit(browser):
    """Open a file offline. Afterwards, no error may have come and nothing have been fetched."""
    context = browser.new_context(offline=True, has_touch=True)
    context.set_default_timeout(20_000)
    problems = []

    def visit(path, width=1366):
        page, address = context.new_page(), Path(path).resolve().as_uri()
        page.on("console", lambda m: m.type == "error" and problems.append(m.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        local = (address, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(local) or problems.append(r.url))
        page.set_viewport_size({"width": width, "height": 800})
        page.goto(address)
        return page

    yield visit
    context.close()
    assert problems == []


@pytest.fixture
def rummage():
    """Seeded clicks, taps, drags, zooms and keys, anywhere on the controls and pictures."""

    def rummage(page, seed, times):
        rng = np.random.default_rng(seed)
        keys = ["ArrowLeft", "ArrowRight", "ArrowUp", "ArrowDown", "+", "-", "Enter", "Escape"]
        bring = """([kind, share]) => {
            const all = document.querySelectorAll(kind), it = all[Math.floor(share * all.length)];
            it?.scrollIntoView({block: "center"});
            it?.focus();
            return it?.getBoundingClientRect().toJSON();
        }"""
        for _ in range(times):
            kind = rng.choice(["canvas", "canvas", ".controls button", "button", "input, select"])
            box = page.evaluate(bring, [kind, rng.random()])
            here, there = rng.random((2, 2)) * [box["width"], box["height"]] + [box["x"], box["y"]]
            action = (
                "key" if "select" in kind else rng.choice(["click", "tap", "drag", "zoom", "key"])
            )
            page.mouse.move(*here)
            if action == "key":
                page.keyboard.press(rng.choice(keys[:4] if "select" in kind else keys))
            elif action == "zoom":
                page.mouse.wheel(0, int(rng.choice([-200, 200])))
            elif action == "tap":
                page.touchscreen.tap(*here)
            else:
                page.mouse.down()
                page.mouse.move(*(there if action == "drag" else here))
                page.mouse.up()
        assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        sides = """[...document.querySelectorAll('canvas')]
            .map(c => c.height * c.clientWidth / c.width - c.clientHeight)"""
        assert max(map(abs, page.evaluate(sides))) <= 1
        assert not any(word in page.inner_text("body") for word in ("NaN", "undefined"))

    return rummage
