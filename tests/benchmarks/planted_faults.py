"""Plant each fault, and see which fixed case catches it: by its statistic, and by any line.

Run: python tests/benchmarks/planted_faults.py rules | sparse | blind
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import faults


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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder), sys.argv[1])
