"""Redraw Figures 1-7 of Arias-Castro, Donoho and Huo (2006), and recompute the paper's numbers.

Prints the tables behind docs/paper.md, and writes them as CSV beside the pictures.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
import paper_figures as figures
import paper_numbers as numbers


def measure(output: Path, quick: bool) -> dict[str, pd.DataFrame]:
    """Compute every table, and report each as soon as it is ready."""
    tables = {}

    def report(name: str, table: pd.DataFrame) -> None:
        tables[name] = table
        table.to_csv(output / f"paper-{name}.csv", index=False)
        text = table.to_string(index=False, float_format="{:.5g}".format, na_rep="-")
        print(f"{name}\n{text}\n", flush=True)

    if quick:
        sizes, trials = [256, 512, 1024], dict.fromkeys([256, 512, 1024], 30)
    else:
        sizes = [512, 1024, 2048, 4096, 8192]
        trials = {256: 300, 512: 300, 1024: 300, 2048: 300, 4096: 200, 8192: 120, 16384: 80}
    report("formulas", numbers.formulas())
    report("lemmas", numbers.lemmas(curves=10 if quick else 500))
    report("power", numbers.power(trials=8 if quick else 400))
    report("null", numbers.null_table(clouds=10 if quick else 1200))
    report("complexity", numbers.complexity(sizes, clouds=1 if quick else 3))
    report("growth", numbers.growth(trials))
    report("alarms", numbers.false_alarms(list(trials)[-2:], clouds=5 if quick else 60))
    report("dots", numbers.dots(2 ** np.arange(7, 9 if quick else 14), clouds=1 if quick else 6))
    report("exponents", numbers.exponents(tables["complexity"], tables["growth"]))
    return tables


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("paper"), help="folder (default paper)")
    parser.add_argument(
        "--quick", action="store_true", help="a few trials only: seconds, but noisy"
    )
    arguments = parser.parse_args()
    try:
        arguments.output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {arguments.output}: {error.strerror}")

    for number, draw in enumerate(figures.FIGURES, start=1):
        figures.save(draw(), arguments.output / f"paper-{number}.png")
    tables = measure(arguments.output, arguments.quick)
    growth = figures.growth(tables["growth"], alpha=numbers.GROWTH_ALPHA)
    figures.save(growth, arguments.output / "paper-growth.png")
    figures.save(figures.dots(tables["dots"]), arguments.output / "paper-dots.png")
    print(f"The pictures and tables are in {arguments.output}")


if __name__ == "__main__":
    main()
