"""Plant each fault in the C example, and see which fixed case catches it and how far it shrinks.

Run: python tests/benchmarks/planted_faults.py
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from faults import FAULTS, OUTPUTS, catching_cases, compile_example

from multiscale_runs import conformance


def main(folder):
    totals = Counter()
    print("| fault | shrunk to | named | shows in the statistic of |\n" + "| --- " * 4 + "|")
    for fault in FAULTS:
        program = compile_example(folder, fault)
        caught = catching_cases(program)
        totals.update(caught.keys())
        failure = conformance.verify([program], conformance.cases(random=0)).failure
        where = f"`{caught['statistic']}`" if "statistic" in caught else "none"
        named = "yes" if failure.mistakes else ""
        print(f"| {fault} | {len(failure.case.points):,} | {named} | {where} |", flush=True)
    print({output: f"{totals[output]} of {len(FAULTS)}" for output in OUTPUTS})


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
