"""Count every rate that the lesson quotes, and choose the cloud on which each step opens.

The page's own JavaScript runs in Chromium on 200 clouds. Each rate is printed beside the one in
lesson.html, and each typical seed beside the one in curves.js. It takes about three minutes.

Run: python tests/benchmarks/lesson.py
"""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from multiscale_runs.view.pages import lesson

SEEDS = range(1001, 1201)  # the lesson's curves and numbers of points were chosen on other seeds
ALPHAS = (2, 1.7, 1.4, 1.1)

# An outcome is a JavaScript expression in `seed`. It gives a list of numbers.
EYES = """(({ pair, hiding }) => [hiding, 1 - hiding].map((i) => tested(pair[i]).run.length))
    (CLOUDS.eyes(seed))"""
STRIP = """[CLOUDS.strip(seed).filter(([x, y]) =>
    Math.abs(x - 0.6) < 1 / 8 && Math.abs(y - stripLine(x)) < 1 / 64).length]"""
FAN = """[...Object.values(FAN_CURVES).map((f) => CLOUDS.fan(seed, f)), cloud(seeded(seed), 128)]
    .map((points) => significantStrips(points, stripClass(2, 7, 2), 8))
    .map((strips) => longestRun(strips, stripClass(2, 7, 2)).length)"""


def graph(threshold):
    """The longest run of step 5, and the share of the largest connected part near the curve."""
    return f"""[...jobs.graph({{ points: CLOUDS.graph(seed), threshold: {threshold} }})]
        .flatMap(({{ run, near, largest }}) => [run.length, near / (largest || 1)])"""


def winner(points):
    """L and the class that has it."""
    return f"(({{ run, shape }}) => [run.length, shape?.j ?? 0])(tested({points}))"


def drawn(curve, planted):
    return winner(f"CLOUDS.drawn(seed, {curve}, {planted})")


def rough(alpha):
    return winner(f"CLOUDS.rough(seed, {alpha})")


def found(length, _):
    return length >= 3


# Each data-rate of lesson.html counts the clouds whose outcome meets a condition.
RATES = {
    "eyes": (EYES, lambda curve, other: curve > np.maximum(2, other)),
    "null 2": (EYES, lambda _, length: length == 2),
    "null 3": (EYES, lambda _, length: length >= 3),
    "strip": (STRIP, lambda count: count > 8),
    "fan gentle": (FAN, lambda gentle, sharp, none: gentle == 4),
    "fan sharp": (FAN, lambda gentle, sharp, none: sharp == 4),
    "fan none": (FAN, lambda gentle, sharp, none: none >= 2),
    "graph 8": (graph(8), lambda _, near: near >= 0.9),
    "graph whole": (graph(8), lambda length, _: length == 16),
    "graph 3": (graph(3), lambda _, near: near < 0.5),
    "graph 16": (graph(16), lambda length, _: length <= 4),
    **{
        f"{curve} {planted}": (drawn(f"CURVES.{curve}", planted), found)
        for curve in ("line", "bow", "wave")
        for planted in (25, 35, 50, 80)
    },
    **{f"rough {alpha}": (rough(alpha), found) for alpha in ALPHAS},
    **{
        f"rough {alpha} class 2": (rough(alpha), lambda length, j: (length >= 3) & (j == 2))
        for alpha in ALPHAS
    },
    **{f"crowded {a}": (drawn(f"rough({a})", 160), lambda _, j: j == 4) for a in (2, 1.1)},
}

# The outcomes in which the first cloud of each step should be typical.
STEPS = {
    "eyes": [EYES],
    "strip": [STRIP],
    "fan": [FAN],
    "graph": [graph(threshold) for threshold in (3, 8, 16)],
    "drawn": [drawn(f"CURVES.{c}", m) for c in ("line", "bow", "wave") for m in (25, 35, 50, 80)],
    "rough": [rough(alpha) for alpha in ALPHAS],
}


def outcomes(page, outcome, seeds):
    """An array with a row for each seed."""
    return np.array(page.evaluate(f"(seeds) => seeds.map((seed) => {outcome})", list(seeds)))


def quoted(page, name):
    return int(page.inner_text(f"[data-rate='{name}']"))


def most_typical(table):
    """The row that is nearest to the medians, with each column in units of its own spread."""
    distances = np.abs(table - np.median(table, axis=0))
    spread = table.std(axis=0)
    return int(np.argmin((distances / np.where(spread > 0, spread, 1)).sum(axis=1)))


def report(page):
    measured = {}
    for name, (outcome, condition) in RATES.items():
        if outcome not in measured:
            measured[outcome] = outcomes(page, outcome, SEEDS)
        count = condition(*measured[outcome].T).sum()
        print(f"{name}: {count} of {len(SEEDS)}; the page says {quoted(page, name)}", flush=True)
    for alpha in ALPHAS:
        lengths, classes = measured[rough(alpha)].T
        print(f"At α = {alpha}, classes 2, 3, … win", np.bincount(classes[lengths >= 3])[2:])
    for step, shown in STEPS.items():
        table = np.hstack([measured[outcome] for outcome in shown])
        row, used = most_typical(table), page.evaluate(f"TYPICAL.{step}")
        print(f"The typical seed of {step} is {SEEDS[row]}; the page has {used}")
        print("  its outcomes", table[row].round(2), "\n  the medians ", np.median(table, axis=0))


if __name__ == "__main__":
    from playwright.sync_api import sync_playwright

    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = Path(folder, "lesson.html")
        lesson().save(path)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.goto(path.as_uri())
        report(page)
