"""Recompute the paper's numbers, and measure what it only claims. `reproduce.py` runs this.

Each function returns a table of docs/paper.md. Every simulation has a random stream of its own,
so a table does not change when another is left out.
"""

import math
import time
import warnings
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
from scipy import optimize, stats

import multiscale_runs as msr
from multiscale_runs import simulate, theory

N, COUNT_THRESHOLD = 1024, 8  # the worked example of §3
GROWTH_CURVE, GROWTH_ALPHA, GROWTH_BETA = "bow", 2, 0.25  # |f″| = 0.5 = αβ
GROWTH_LENGTH_THRESHOLD = 3


def null_table(clouds: int) -> pd.DataFrame:
    """How many uniform clouds have each L. The paper does not say which S it used."""
    rows = [("paper", 8, None, 302, 873, 24, 0, 1)]
    for threshold, slope in [(8, 2), (8, 1), (8, 4), (7, 2)]:
        rng = np.random.default_rng(1)  # the same clouds in every row
        options = {"count_threshold": threshold, "max_slope": slope}
        lengths = [
            msr.analyze(simulate.uniform(N, rng=rng), **options).statistic for _ in range(clouds)
        ]
        counts = np.bincount(np.clip(lengths, 1, 5), minlength=6)[1:]
        rows.append(("ours", threshold, slope, *counts))
    return pd.DataFrame(rows, columns=["source", "N*", "S", "L<=1", "L=2", "L=3", "L=4", "L>=5"])


def formulas() -> pd.DataFrame:
    """The figures that need no simulation."""
    poisson = stats.poisson.sf(COUNT_THRESHOLD, 2)
    binomial = stats.binom.sf(COUNT_THRESHOLD, N, 2 / N)
    least_p0, implied_p0 = 162 * poisson, N ** (-3 / 3.74)
    miss = (1 - 0.04 ** (1 / 18)) / 2
    as_printed = theory.intensity_threshold(miss, COUNT_THRESHOLD - 1)  # < 8 is ≤ 7
    values = {
        "P(Poisson(2) > 8)": poisson,
        "P(Binomial(1024, 2/1024) > 8)": binomial,
        "least p0 with N* = 8": least_p0,
        "L* at that p0": theory.length_threshold(N, least_p0),
        "least p0 allowed by (4.1)": 81 * binomial,
        "L* at the p0 of (4.1)": theory.length_threshold(N, 81 * binomial),
        "p0 with L* = 3.74": implied_p0,
        "N* at that p0": theory.count_threshold(implied_p0),
        "p1 at p0 = 0.04": 1 - 2 * miss,
        "lambda* as printed": as_printed,
        "P(Poisson > 8) at lambda* as printed": stats.poisson.sf(COUNT_THRESHOLD, as_printed),
        "lambda* corrected": theory.intensity_threshold(miss, COUNT_THRESHOLD),
        "fraction (4.4) for bow": theory.detectable_fraction(N, GROWTH_ALPHA, GROWTH_BETA, 2, 0.04),
        "l1 for f = 0.999 at j = 4": theory.associated_tube(lambda x: 0.999 + 0 * x, 4, N)[0].l1,
        "l2 for slope 1.09 at j = 4": theory.associated_tube(lambda x: 1.09 * x, 4, N)[0].l2,
    }
    return pd.DataFrame({"quantity": list(values), "value": list(values.values())})


def lemmas(curves: int) -> pd.DataFrame:
    """The largest steps between neighbours in the tubes of random Hölder curves (Lemma 2.3)."""
    rng, rows = np.random.default_rng(2), []
    for alpha in (1.25, 1.5, 2):
        steps = []
        for _ in range(curves):
            beta = 2 ** rng.uniform(-2, 2)
            f = simulate.holder_curve(alpha, beta, rng=rng)
            j = theory.adapted_class(alpha, beta, N)
            tube = theory.associated_tube(f, j, N, derivative=f.derivative)
            steps += [(b.l1 - a.l1 - a.l2, b.l2 - a.l2) for a, b in pairwise(tube)]
        rows.append((alpha, curves, *np.abs(steps).max(axis=0)))
    return pd.DataFrame(rows, columns=["alpha", "curves", "largest |u|", "largest |v|"])


def complexity(sizes: Sequence[int], clouds: int) -> pd.DataFrame:
    """The dictionary's size, and medians over uniform clouds when no class is skipped."""
    rng, rows = np.random.default_rng(3), []
    for n in sizes:
        for _ in range(clouds):
            points = simulate.uniform(n, rng=rng)
            start = time.process_time()
            summary = msr.analyze(points, count_threshold=COUNT_THRESHOLD).summary()
            seconds = time.process_time() - start
            rows.append((n, *summary[["strips", "significant", "edges"]].sum(), seconds))
    table = pd.DataFrame(rows, columns=["n", "strips", "significant", "edges", "cpu_seconds"])
    return table.groupby("n", as_index=False).median().astype({"strips": int})


def power(trials: int) -> pd.DataFrame:
    """The fraction of clouds rejected at the worked example, with 95% Wilson intervals."""
    rows = []
    for curve in simulate.CURVES:
        rng = np.random.default_rng([4, *curve.encode()])
        clouds = (simulate.filament(N, curve, fraction=1 / 20, rng=rng) for _ in range(trials))
        lengths = np.array(
            [msr.analyze(points, count_threshold=COUNT_THRESHOLD).statistic for points in clouds]
        )
        for threshold in (2, 3, 4):
            found = stats.binomtest(int((lengths > threshold).sum()), trials)
            interval = found.proportion_ci(method="wilson")
            rows.append((curve, threshold, trials, found.statistic, *interval))
    return pd.DataFrame(rows, columns=["curve", "L*", "trials", "power", "low", "high"])


def growth(trials: dict[int, int]) -> pd.DataFrame:
    """For each n, the number of points on the curve at which half of the clouds are rejected.

    A staircase keeps the trials near that number: about 10% fewer points after a rejection, and
    10% more otherwise. `level_bound` is the proven bound on the probability of a false alarm.
    """
    rows = []
    options = {"count_threshold": COUNT_THRESHOLD, "length_threshold": GROWTH_LENGTH_THRESHOLD}
    for n, count in trials.items():
        rng = np.random.default_rng([5, n])
        target, planted, rejected, bound = 55.0, [], [], math.nan
        for _ in range(count):
            planted.append(min(round(target), n))
            points = simulate.filament(n, GROWTH_CURVE, on_curve=planted[-1], rng=rng)
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", msr.DataWarning)
                result = msr.detect(points, **options)
            rejected.append(result.reject)
            target *= 1 / 1.1 if result.reject else 1.1
            if result.statistic == GROWTH_LENGTH_THRESHOLD + 1:
                bound = result.pvalue_bound
        j = theory.adapted_class(GROWTH_ALPHA, GROWTH_BETA, n)
        rows.append((n, count, j, *half_power(planted, rejected), bound))
    return pd.DataFrame(rows, columns=["n", "trials", "j*", "needed", "error", "level_bound"])


def false_alarms(sizes: Sequence[int], clouds: int) -> pd.DataFrame:
    """How often the rule of `growth` rejects a uniform cloud, for sizes where its bound is weak."""
    rows = []
    for n in sizes:
        rng = np.random.default_rng([6, n])
        lengths = [
            msr.analyze(simulate.uniform(n, rng=rng), count_threshold=COUNT_THRESHOLD).statistic
            for _ in range(clouds)
        ]
        rejected = sum(length > GROWTH_LENGTH_THRESHOLD for length in lengths)
        rows.append((n, clouds, lengths.count(GROWTH_LENGTH_THRESHOLD), rejected))
    return pd.DataFrame(rows, columns=["n", "clouds", "L=L*", "rejected"])


def half_power(planted: Sequence[int], rejected: Sequence[bool]) -> tuple[float, float]:
    """Where a logistic curve in log(planted) crosses one half, and its standard error."""
    centre = np.log(planted).mean()
    design = np.column_stack([np.ones(len(planted)), np.log(planted) - centre])
    ridge = 1e-3  # keeps the fit finite when a few trials separate perfectly

    def loss(coefficients: np.ndarray) -> float:
        odds = design @ coefficients
        penalty = ridge / 2 * coefficients @ coefficients
        return np.sum(np.logaddexp(0, odds) - np.asarray(rejected) * odds) + penalty

    intercept, slope = optimize.minimize(loss, [0.0, 1.0]).x
    weights = stats.logistic.pdf(design @ [intercept, slope])
    covariance = np.linalg.inv(design.T * weights @ design + ridge * np.eye(2))
    gradient = np.array([-1 / slope, intercept / slope**2])
    needed = np.exp(centre - intercept / slope)
    return needed, needed * math.sqrt(gradient @ covariance @ gradient)


def exponents(costs: pd.DataFrame, needs: pd.DataFrame) -> pd.DataFrame:
    """Least-squares slopes against n on logarithmic axes, with errors from the residuals."""
    large = costs.tail(3)  # fixed costs hide the growth at small n
    series = [(large, "strips"), (large, "significant"), (large, "cpu_seconds"), (needs, "needed")]
    rows = []
    for table, name in series:
        fit = stats.linregress(np.log(table["n"]), np.log(table[name]))
        rows.append((name, table["n"].min(), table["n"].max(), fit.slope, fit.stderr))
    return pd.DataFrame(rows, columns=["quantity", "from n", "to n", "exponent", "error"])


def dots(sizes: Sequence[int], clouds: int) -> pd.DataFrame:
    """§1.1: the most uniform points on one graph with |f′| ≤ 1; and with |f″| ≤ 2 as well."""
    rng, rows = np.random.default_rng(11), []
    for n in sizes:
        for points in rng.random((clouds, n, 2)):
            rows.append((n, *(theory.connect_the_dots(points, 1, bend) for bend in (None, 2))))
    return (
        pd.DataFrame(rows, columns=["n", "lipschitz", "smooth"]).groupby("n").mean().reset_index()
    )
