"""Compare another program's null distribution with ours, by a two-sample permutation test.

For a threshold t, let p₁ and p₂ be the proportions of their m statistics and of our k that are at
least t. The arcsine transformation gives every proportion nearly the same variance, so

    z(t) = 2·(arcsin √p₁ − arcsin √p₂) / √(1/m + 1/k)

weighs the upper tail, which sets the critical values, as it does the middle. The test statistic is
the largest |z(t)|. Its null distribution comes from dealing the pooled values out again at random.
That is exact with any number of ties, which the usual Kolmogorov–Smirnov tables are not.

A difference is called detectable if its z exceeds the critical value by the normal quantile for
`POWER`. tests/benchmarks/null_check.py checks the level and that power on known distributions.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from multiscale_runs.basics import Floats, InputError, Ints, Seed, generator, number
from multiscale_runs.decision.calibration import null_distribution

FORMAT_VERSION = 1
PERMUTATIONS = 9999
THRESHOLDS = 200  # the most values of t, which keeps the work small for samples of any size
DECIMALS = 3  # scores are rounded to this, so that another program's rounding breaks no ties
POWER = 0.9  # the probability of noticing a difference that the report calls detectable
TAILS = (0.5, 0.05, 0.01)  # the tail probabilities for which the report states those differences


@dataclass(frozen=True, repr=False, kw_only=True)
class NullReport:
    """The outcome of `check_null`, whose docstring describes the fields."""

    pvalue: float
    level: float
    clouds: tuple[int, int]
    threshold: float
    tails: tuple[float, float]
    detectable: dict[float, tuple[float | None, float | None]]

    @property
    def passed(self) -> bool:
        """Whether no difference was found."""
        return self.pvalue > self.level

    def to_dict(self) -> dict[str, object]:
        """Return what `verify-null --json` prints."""
        seen = [{"tail": p, "below": a, "above": b} for p, (a, b) in self.detectable.items()]
        record = {**vars(self), "detectable": seen}
        return {"format_version": FORMAT_VERSION, "passed": self.passed, **record}

    def __repr__(self) -> str:
        verdict = "PASS: no difference is found" if self.passed else "FAIL: the samples differ"
        (m, k), (theirs, ours) = self.clouds, self.tails
        lines = [
            f"{verdict} (p = {self.pvalue:.2g}), between your {m:,} statistics and our {k:,}.",
            f"They differ most in P(statistic ≥ {self.threshold:g}): yours is {theirs:.3g}, and "
            f"ours is {ours:.3g}.",
            f"A right program fails this check with probability at most {self.level:g}.",
            f"With probability about {POWER:g}, these sample sizes would show",
        ]
        for tail, (below, above) in self.detectable.items():
            sides = {"below": below, "above": above}
            seen = " or ".join(f"{side} {p:.2g}" for side, p in sides.items() if p is not None)
            seen = f"yours {seen}" if seen else "no difference at all"
            lines.append(f"  where our tail probability is {tail:g}: {seen}")
        return "\n".join(lines)


def check_null(
    statistics: ArrayLike,
    n: int | tuple[int, int],
    *,
    level: float = 0.01,
    rng: Seed = 0,
    **options: Any,
) -> NullReport:
    """Check that another program's statistic has the same null distribution as ours.

    The two samples are compared by a permutation test that is exact in the presence of ties.

    Parameters
    ----------
    statistics : array_like
        Your program's statistic for each of many independent null clouds of its own making.
        Scores are compared to three decimals.
    n : int or (int, int)
        The number of points in each cloud, or the shape of each image.
    level : float, default 0.01
        The rate of false alarms: a right program fails with at most this probability. The least
        is 0.001.
    rng : int, Generator or None, default 0
        The seed of our clouds and of the permutations.
    **options
        Your program's settings, as options of `null_distribution`, such as `count_threshold` or
        `method`. Its `n_resamples` is the size of our sample. Raise it to see smaller differences.

    Returns
    -------
    NullReport
        Print it to read the result. It has `passed`, `pvalue` and `level`, and the two sample
        sizes as `clouds`. `tails` is P(statistic ≥ `threshold`) in your sample and in ours, at the
        threshold where they differ most. `detectable` takes a tail probability of ours to a lower
        and a higher one that would each be noticed 9 times in 10, or to None if none would.

    Raises
    ------
    AssertionError
        If the distributions differ. Its argument is the report.
    InputError
        If the statistics are not finite numbers, or an option cannot be used.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> clouds = [msr.simulate.uniform(32, rng=seed) for seed in range(100)]
    >>> lengths = [msr.analyze(cloud, count_threshold=4).statistic for cloud in clouds]
    >>> check_null(lengths, 32, count_threshold=4, n_resamples=99).passed
    True
    """
    __tracebackhide__ = True
    theirs, level = _as_sample(statistics), number("level", level, 0.001, 1, ends="[)")
    ours = null_distribution(n, rng=rng, **options).statistics
    report = compare_samples(theirs, ours, level, generator(rng))
    if not report.passed:
        raise AssertionError(report)
    return report


def compare_samples(
    theirs: Floats, ours: Floats, level: float, rng: np.random.Generator
) -> NullReport:
    """The permutation test of the module's docstring, on two samples of shapes (m,) and (k,)."""
    m, k = len(theirs), len(ours)
    pooled = np.round(np.concatenate([theirs, ours], dtype=float), DECIMALS)
    # The thresholds depend on the pooled sample alone, so they are the same in every permutation.
    quantiles = np.sin(np.linspace(0, np.pi / 2, THRESHOLDS)) ** 2
    thresholds = np.unique(np.quantile(pooled, quantiles, method="inverted_cdf"))
    bins = np.searchsorted(thresholds, pooled, side="right") - 1
    in_all, in_theirs = np.bincount(bins), np.bincount(bins[:m], minlength=len(thresholds))
    standard_error = math.sqrt(1 / m + 1 / k)

    def z(counts: Ints) -> Floats:
        """|z(t)| at each threshold, if their sample has these counts in the bins."""
        difference = _angle(_reaching(counts), m) - _angle(_reaching(in_all - counts), k)
        return np.abs(difference) / standard_error

    observed = z(in_theirs)
    permuted = z(rng.multivariate_hypergeometric(in_all, m, size=PERMUTATIONS)).max(axis=1)
    # The slack keeps a tie from being lost to rounding, as in scipy's `permutation_test`.
    reached = np.count_nonzero(permuted >= observed.max() * (1 - 1e-12))

    # A difference is detectable if its z is at least critical + Φ⁻¹(POWER). If all values are
    # tied, every permutation gives 0, so the critical value is at least that of a single z test.
    critical = max(float(np.quantile(permuted, 1 - level)), ndtri(1 - level / 2))
    gap = (critical + ndtri(POWER)) * standard_error
    worst = int(observed.argmax())
    reaching = _reaching(in_theirs)[worst], _reaching(in_all - in_theirs)[worst]
    return NullReport(
        pvalue=(1 + int(reached)) / (1 + PERMUTATIONS),
        level=level,
        clouds=(m, k),
        threshold=float(thresholds[worst]),
        tails=(int(reaching[0]) / m, int(reaching[1]) / k),
        detectable={p: (_shifted(p, -gap), _shifted(p, gap)) for p in TAILS},
    )


def _reaching(counts: Ints) -> Ints:
    """From the counts in the bins, along the last axis, the number at or above each threshold."""
    return counts[..., ::-1].cumsum(axis=-1)[..., ::-1]


def _angle(count: Ints, size: int) -> Floats:
    return 2 * np.arcsin(np.sqrt(count / size))


def _shifted(tail: float, gap: float) -> float | None:
    """The probability p with 2·arcsin √p = 2·arcsin √tail + gap, if there is one."""
    angle = 2 * math.asin(math.sqrt(tail)) + gap
    return math.sin(angle / 2) ** 2 if 0 <= angle <= math.pi else None


def _as_sample(statistics: ArrayLike) -> Floats:
    try:
        sample = np.asarray(statistics, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"The statistics must be numbers, not {statistics!r:.80}.") from None
    if sample.shape[1:] not in ((), (1,)) or sample.size < 2:
        raise InputError(
            f"Give one statistic for each of many clouds, not an array of shape {sample.shape}."
        )
    if not np.isfinite(sample).all():
        first = int(np.isfinite(sample).argmin())
        raise InputError(f"Statistic {first}, counting from 0, is {sample.flat[first]}.")
    return sample.ravel()
