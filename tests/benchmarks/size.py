"""Time and memory for large and for dense clouds, each in a process of its own with 2 GB.

Run: python tests/benchmarks/size.py
"""

import resource
import subprocess
import sys
import time

import numpy as np

import multiscale_runs as msr


def uniform(n):
    return np.random.default_rng(0).random((n, 2))


def blob(n):
    return np.random.default_rng(0).normal(0.5, 0.03, (n, 2))


JOBS = {
    "100,000 uniform points, depth 10": lambda: msr.analyze(uniform(10**5), depth=10).statistic,
    "1,000,000 uniform points, depth 10": lambda: msr.analyze(uniform(10**6), depth=10).statistic,
    "1,000,000 uniform points, default depth": lambda: msr.analyze(uniform(10**6)).statistic,
    "10,000 copies of one point": lambda: msr.analyze(np.full((10_000, 2), 0.3)).statistic,
    "6,000 points in one blob": lambda: msr.analyze(blob(6000)).statistic,
    "every class of that blob": lambda: msr.analyze(blob(6000)).summary().length.max(),
}


def measure(name):
    resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2)
    started = time.process_time()
    try:
        outcome = f"L = {JOBS[name]()}"
    except msr.LimitError:
        outcome = "refused"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"| {name} | {outcome} | {time.process_time() - started:.1f} s | {peak:.0f} MB |")


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        print("| job | outcome | CPU time | peak memory |\n" + "| --- " * 4 + "|", flush=True)
        for job in JOBS:
            subprocess.run([sys.executable, __file__, job], check=True)
