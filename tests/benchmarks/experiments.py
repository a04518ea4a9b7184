"""The experiments of docs/change-the-test.md on other seeds: experiments.py [FIRST LAST]"""

import doctest
import sys
from pathlib import Path

import numpy as np

PAGE = Path(__file__).resolve().parents[2] / "docs/change-the-test.md"


def definitions():
    """The page's functions, without its measurements."""
    names = {}
    for example in doctest.DocTestParser().get_examples(PAGE.read_text(encoding="utf-8")):
        if example.source.startswith(("def ", "import ", "from ", "sizes = {")):
            exec(example.source, names)
    return names


def main(first=1, last=5):
    page = definitions()
    statistics = {"paper": lambda points: page["msr"].analyze(points).statistic}
    statistics |= {name: page[name] for name in ("narrow", "z_score", "weighted")}
    statistics["wide"] = lambda points: page["narrow"](points, reach=4)
    for seed in range(first, last + 1):
        found = {
            name: page["power"](each, page["null_of"](each, seed), seed=seed)
            for name, each in statistics.items()
        }
        needed = [
            np.mean([page["points_needed"](*size, 8 * seed + i) for i in range(8)])
            for size in page["sizes"].items()
        ]
        found["exponent"] = np.polyfit(np.log(list(page["sizes"])), np.log(needed), 1)[0]
        print(seed, *(f"{name} {value:.2f}" for name, value in found.items()), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
