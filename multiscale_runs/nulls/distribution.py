"""What the statistic does by chance: Monte Carlo p-values, and the simulated null law (§3, §4)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, number, rounded_up
from multiscale_runs.nulls.bound import markov_bound
from multiscale_runs.nulls.null import STOP_AFTER, Effort, Null, simulate_null

COPIES = 3  # null clouds that `measured_bound` looks at


def sequential_pvalue(
    observed: float, statistics: Sequence[float], stop_after: int = STOP_AFTER
) -> tuple[float, int]:
    """Return Besag and Clifford's p-value, and how many replicates it used.

    If the 20th replicate to reach `observed` is number m, then p = 20/m. If fewer reach it, the
    data count as one more replicate, so that p is never 0.

    References: Besag and Clifford (1991). Sequential Monte Carlo p-values. Biometrika 78, 301–304.

    >>> sequential_pvalue(2, [1, 2] * 100)
    (0.5, 40)
    >>> sequential_pvalue(3, [1, 2, 3] + [1] * 96)
    (0.02, 99)
    """
    reached = np.flatnonzero(np.asarray(statistics) >= observed)
    if len(reached) >= stop_after:
        used = int(reached[stop_after - 1]) + 1
        return stop_after / used, used
    return (len(reached) + 1) / (len(statistics) + 1), len(statistics)


def monte_carlo_pvalue(observed: float, null: Null, effort: Effort) -> tuple[float, int]:
    """Simulate until `sequential_pvalue` is settled, and return it."""
    if observed == null.settings.method.least:  # every replicate reaches that
        return 1.0, 0

    def enough(statistics: list[float]) -> bool:
        return sum(statistic >= observed for statistic in statistics) >= effort.stop_after

    return sequential_pvalue(observed, simulate_null(null, effort, enough), effort.stop_after)


def measured_bound(observed: float, null: Null, effort: Effort) -> float:
    """For evidence against the surroundings, a limit on the p-value that rests on measurements.

    Dense clumps raise that evidence. They raise it in null clouds too, which keep the clumps. So
    their mean is taken off first; and then their largest, since it varies that much by chance.
    docs/benchmarks.md has the measurements.
    """
    copies = simulate_null(null, replace(effort, n_resamples=COPIES, n_jobs=1))
    bias, margin = max(0.0, float(np.mean(copies))), max(0.0, *copies)
    return markov_bound(observed - bias - margin)


def out_of_reach(level: float, n_resamples: int) -> str:
    return (
        f"Level {level:g} is out of the simulations' reach: {n_resamples:,} clouds give no p-value "
        f"below {1 / (n_resamples + 1):.2g}, so they cannot reject. To reach it, "
        f"raise n_resamples to at least {math.ceil(min(1 / level, 1e300)) - 1:,.10g}."
    )


class NullDistribution:
    """The simulated law of the statistic. Made by `null_distribution`."""

    def __init__(self, null: Null, statistics: Sequence[float]) -> None:
        self._null = null
        self._statistics = np.array(statistics)

    @property
    def statistics(self) -> Floats:
        """The statistic of each simulated cloud, in order."""
        return self._statistics.copy()

    def table(self) -> pd.DataFrame:
        """Return a row for each value of the `statistic`, up to one past the largest seen.

        `clouds` had that value, the share `tail` had it or more, and `bound` is the proven limit
        on that share, where there is one. Scores and log evidence are rounded down for this.
        """
        rounded = np.floor(self._statistics).astype(int)
        first = min(0, rounded.min())
        clouds = np.append(np.bincount(rounded - first), 0)
        values = range(first, first + len(clouds))
        return pd.DataFrame(
            {
                "statistic": values,
                "clouds": clouds,
                "tail": clouds[::-1].cumsum()[::-1] / len(self._statistics),
                "bound": [self._null.bound(value) for value in values],
            }
        )

    def critical_value(self, level: float = 0.05) -> float:
        """Return the least value such that rejecting above it has at most the given level.

        The simulations reach down to a level of 1/(`n_resamples` + 1). Below that, the answer
        comes from the proven bound, if there is one, and may be larger than it needs to be.
        """
        level = number("level", level, 0, 1, ends="()")
        if level < 1 / (len(self._statistics) + 1) and self._null.bound(0) is None:
            raise InputError(out_of_reach(level, len(self._statistics)))

        lengths = self._null.settings.method.whole

        def holds_level(threshold: float) -> bool:
            above = np.count_nonzero(self._statistics > threshold)
            simulated = (above + 1) / (len(self._statistics) + 1)
            bound = self._null.bound(threshold + lengths)
            return bool(simulated <= level or (bound is not None and bound <= level))

        scores = sorted(self._statistics.tolist())
        candidates = count() if lengths else chain(scores, count(math.ceil(scores[-1])))
        return next(filter(holds_level, candidates))

    def length_threshold(self, level: float = 0.05) -> int:
        """Return the paper's L* for a level: the `critical_value` of the longest run."""
        if not self._null.settings.method.whole:
            raise InputError("This method has a score, not a length. Use critical_value.")
        return int(self.critical_value(level))

    def __repr__(self) -> str:
        return f"{self._title()}\n{self._shown().to_string(index=False)}"

    def _repr_html_(self) -> str:
        return f"<p>{self._title()}</p>{self._shown().to_html(index=False)}"

    def _shown(self) -> pd.DataFrame:
        table = self.table()
        return table.assign(bound=table["bound"].map(rounded_up, na_action="ignore"))

    def _title(self) -> str:
        clouds, n = len(self._statistics), self._null.settings.n
        noun = self._null.settings.family.layout.noun
        return f"The statistic in {clouds:,} null clouds of {n:,} {noun}s"


def null_of(distribution: NullDistribution) -> Null:
    """For the package's upper floors, what a distribution was simulated from."""
    return distribution._null  # noqa: SLF001
