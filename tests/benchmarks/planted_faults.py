"""Plant each fault, and see which fixed case catches it: by its statistic, and by any line.

Run: python tests/benchmarks/planted_faults.py rules | sparse | blind | heaviest
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import faults
import heaviest_faults


def main(folder, batch):
    planted = {name: name for name in faults.FAULTS} if batch == "rules" else faults.switches(batch)
    by_statistic = by_any = 0
    for fault, text in planted.items():
        if batch == "rules":
            command = [faults.compile_example(folder, fault)]
        else:
            command = [faults.compile_sparse(folder, batch, fault)]
        alone = faults.catching_case([*command, "--statistic"], faults.fixed_cases())
        kinds = "strip", "edge", "length", "statistic"
        somehow = alone or faults.catching_case(command, faults.fixed_cases(), kinds)
        by_statistic, by_any = by_statistic + bool(alone), by_any + bool(somehow)
        where = alone or (f"only other lines of {somehow}" if somehow else "MISSED")
        print(f"| {text} | {where} |", flush=True)
    print(f"Of {len(planted)}: {by_any} with every line, {by_statistic} from the statistic alone.")


def heaviest():
    """The default cases, quickest first; and for comparison, the seeded clouds among them alone."""
    every = heaviest_faults.heaviest_cases()
    cases = sorted(every, key=lambda c: (1 + c.max_slope) * 4**c.depth)
    seeded = [case for case in cases if case.name.startswith("graph-heaviest-")]
    for planted in (heaviest_faults.BEFORE, heaviest_faults.AFTER):
        by_statistic = by_scores = by_seeded = 0
        for fault, edits in planted.items():
            function = heaviest_faults.planted(edits)
            alone = heaviest_faults.catching_case(function, cases)
            somehow = alone or heaviest_faults.catching_case(function, cases, ("score",))
            by_statistic, by_scores = by_statistic + bool(alone), by_scores + bool(somehow)
            by_seeded += bool(heaviest_faults.catching_case(function, seeded))
            where = alone or (f"only the scores of {somehow}" if somehow else "MISSED")
            print(f"| {fault} | {where} |", flush=True)
        print(
            f"Of {len(planted)}: {by_scores} with scores, {by_statistic} from the statistic alone, "
            f"{by_seeded} from the statistic of the seeded clouds."
        )


if __name__ == "__main__":
    if sys.argv[1] == "heaviest":
        heaviest()
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder), sys.argv[1])
