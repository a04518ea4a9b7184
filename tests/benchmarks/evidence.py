"""The method "evidence": its power, its level against the surroundings, and its cost.

Run: python tests/benchmarks/evidence.py power | level | clumps [TRIALS] | time
No constant was chosen on these seeds.
"""

import os
import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from find import over_seeds, row
from limit import log_likelihood_ratio
from needed import N, points_needed

import multiscale_runs as msr

sys.path.insert(0, str(Path(__file__).parents[1]))
from clumpy import DENSE, KINDS, cloud, ellipse, random_curve

LOCAL = {"family": "planar", "method": "evidence", "background": "local"}


def among_uniform(seed, count, scatter):
    rng = np.random.default_rng(seed)
    return np.vstack([rng.random((N - count, 2)), random_curve(rng, count, scatter)])


def evidence(seed, count, scatter):
    return msr.analyze(among_uniform(seed, count, scatter), method="evidence").statistic


def best_possible(seed, count, scatter, presumed):
    return log_likelihood_ratio(among_uniform(seed, count, scatter), presumed / N, scatter)


def power(trials):
    """At level 0.05: with the simulated critical value, with the bound's, and for the best test."""
    null = over_seeds(evidence, 4 * trials, 0, 0.0)
    critical = np.quantile(null, 0.95)
    print(f"Null clouds: mean evidence {np.exp(null).mean():.2f}, 95% below {critical:.2f}")
    row("scatter", "calibrated", "by the bound alone", "the limit")
    for scatter, counts in [(0.005, range(28, 53, 6)), (0.02, range(42, 75, 8))]:
        found = np.array([over_seeds(evidence, trials, count, scatter) for count in counts])
        # The best test is told the scatter, and about how many points lie on the curve.
        null = over_seeds(best_possible, 4 * trials, 0, scatter, counts[1])
        best = np.array([over_seeds(best_possible, trials, c, scatter, counts[1]) for c in counts])
        tests = found > critical, found > np.log(20), best > np.quantile(null, 0.95)
        row(scatter, *(points_needed(counts, each.mean(axis=1)) * 1.0 for each in tests))
        print("Power at", list(counts), *(each.mean(axis=1).round(2) for each in tests), flush=True)


def without_a_curve(seed, kind):
    """The statistic, and the p-value of the measured bound where that is at most 0.05."""
    n = DENSE[kind][0] if kind in DENSE else (300, 1000, 3000)[seed % 3]
    result = msr.detect(cloud(kind, seed, n), **LOCAL, n_resamples=3, progress=False)
    return result.statistic, result.pvalue


def level(trials):
    row("kind", "clouds", "median ln E", "ln of mean E", "E > 20", "bound ≤ 0.05", "bound ≤ 0.01")
    for kind in (*KINDS, *DENSE):
        clouds = trials // 2 if kind in DENSE else trials
        logs, pvalues = over_seeds(without_a_curve, clouds, kind).T
        rates = (logs > np.log(20), pvalues <= 0.05, pvalues <= 0.01)
        row(kind, str(clouds), np.median(logs), np.log(np.exp(logs).mean()), *map(np.mean, rates))


def among_clumps(seed, shape):
    kind = list(KINDS)[1 + seed % 7]
    if shape == "sine":
        return msr.analyze(cloud(kind, seed, 750, "sine", 150), **LOCAL).statistic
    curve = ellipse(np.random.default_rng(seed), 150)
    return msr.analyze(np.vstack([cloud(kind, seed, 600), curve]), **LOCAL).statistic


def seconds(call):
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def cost():
    os.environ["MULTISCALE_RUNS_CACHE"] = tempfile.mkdtemp()
    row("family", "points", "statistic, s", "detect, s", "counting alone, s", "peak, MB")
    for family in ("graph", "planar"):
        for n in (1024, 10_240, 102_400, 1_024_000):
            points = msr.simulate.filament(n, "sine", on_curve=round(3.5 * n**0.5), rng=0)
            options = {"family": family, "method": "evidence"}

            def statistic(points=points, options=options):
                return msr.analyze(points, **options).statistic

            def counting(points=points, options=options):
                study = msr.analyze(points, **options)._study
                return [
                    list(c.count_strips(study.grid, len(points))) for c in study.settings.classes
                ]

            tracemalloc.start()
            statistic()
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            whole = seconds(lambda points=points, options=options: msr.detect(points, **options))
            row(family, f"{n:,}", seconds(statistic), whole, seconds(counting), peak)


if __name__ == "__main__":
    part, trials = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 100
    if part == "clumps":
        row("curve", "local evidence above 100", "median ln E")
        for shape in ("sine", "ellipse"):
            logs = over_seeds(among_clumps, trials, shape)
            row(shape, np.mean(logs > np.log(100)), np.median(logs))
    elif part == "time":
        cost()
    else:
        {"power": power, "level": level}[part](trials)
