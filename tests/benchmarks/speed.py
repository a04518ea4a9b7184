"""Time the statistic beside the C example, on the same uniform clouds.

Run: python tests/benchmarks/speed.py [FOLDER]

With the folder of another checkout, it times that one too, by turns. Last it times `paper.py`, and
runs that through every conformance case.
"""

import resource
import subprocess
import sys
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


TIMER = """
import sys, time, numpy as np, multiscale_runs as msr
n, clouds = map(int, sys.argv[1:])
msr.analyze(np.random.default_rng(0).random((256, 2))).statistic
started = time.process_time()
for seed in range(clouds):
    msr.analyze(np.random.default_rng(seed).random((n, 2))).statistic
print(1000 * (time.process_time() - started) / clouds)
"""


def beside(other):
    print(f"| n | this checkout | {other.name} |\n" + "| --- " * 3 + "|")
    for n, clouds in [(1024, 40), (4096, 8), (16384, 1)]:
        command = [sys.executable, "-c", TIMER, str(n), str(clouds)]
        times = [
            [float(subprocess.check_output(command, cwd=at)) for at in (SOURCE.parents[2], other)]
            for _ in range(3)
        ]
        print("| {:,} | {:.0f} ms | {:.0f} ms |".format(n, *np.min(times, axis=0)))


def the_short_file():
    for seed in range(3):
        started = time.perf_counter()
        length = msr.paper.statistic(np.random.default_rng(seed).random((1024, 2)), 10, 2, 8)
        print(f"paper.py: L = {length} in {time.perf_counter() - started:.1f} s")
    print(f"Peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")
    print(msr.conformance.verify(msr.paper.statistic, timeout=600, limit_slope=4))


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
    if sys.argv[1:]:
        beside(Path(sys.argv[1]))
    the_short_file()
