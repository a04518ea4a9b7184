"""Time the statistic beside the C example, on the same uniform clouds.

Run: python tests/benchmarks/speed.py
"""

import resource
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

import multiscale_runs as msr

SOURCE = Path(__file__).parents[2] / "docs/examples/runs.c"


def time_c(program, text):
    started = time.perf_counter()
    done = subprocess.run([program, "--statistic"], input=text, capture_output=True, check=True)
    return time.perf_counter() - started, int(done.stdout.split()[1])


def main(program):
    start_up = min(time_c(program, b"1 0 2 1\n0 0\n")[0] for _ in range(20))
    print("| n | clouds | Python | C | ratio | peak memory |\n" + "| --- " * 6 + "|")
    for n, clouds in [(1024, 100), (4096, 20), (16384, 5)]:
        python = c = 0
        for seed in range(clouds):
            points = np.random.default_rng(seed).integers(2**32, size=(n, 2)) / 2**32
            started = time.perf_counter()
            analysis = msr.analyze(points)
            statistic = analysis.statistic
            python += time.perf_counter() - started

            lines = [f"{n} {analysis.depth} 2 {analysis.count_threshold}"]
            lines += [f"{x} {y}" for x, y in points.tolist()]
            seconds, theirs = time_c(program, "\n".join(lines).encode())
            c += seconds - start_up
            assert theirs == statistic
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(
            f"| {n:,} | {clouds} | {1000 * python / clouds:.0f} ms | {1000 * c / clouds:.1f} ms "
            f"| {python / c:.1f} | {peak:.0f} MB |"
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["cc", "-O2", "-o", f"{folder}/runs", SOURCE], check=True)
        main(f"{folder}/runs")
