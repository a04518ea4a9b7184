"""What the statistic does by chance: Monte Carlo p-values, and the simulated null law (§3, §4)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, count

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats, InputError, number, real, rounded_up, whole_number
from multiscale_runs.methods.evidence import markov_bound
from multiscale_runs.nulls.null import STOP_AFTER, Effort, Null, simulate_null

COPIES = 3  # the number of null clouds that `measured_bound` simulates
MOST_ROWS = 60  # of a printed table, as in pandas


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
    """For evidence against the surroundings, a bound on the p-value that rests on measurements.

    Dense clumps raise ln E. They raise it in null clouds too, which keep the clumps. So with s₁, s₂
    and s₃ the statistics of three null clouds, Markov's bound is applied to

        ln E − max(0, mean of the sᵢ) − max(0, s₁, s₂, s₃).

    The first term corrects the bias, and the second allows for its variation. docs/benchmarks.md
    has the measured level.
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
    """The simulated distribution of a statistic under the null hypothesis.

    It is made by `null_distribution` or by `Result.null_distribution`.

    Examples
    --------
    >>> import multiscale_runs as msr
    >>> null = msr.null_distribution(64, n_resamples=99)
    >>> null.pvalue(0), null.pvalue(10)
    (1.0, 0.01)
    >>> bool(msr.analyze(null.cloud(7)).statistic == null.statistics[7])
    True
    """

    def __init__(self, null: Null, statistics: Sequence[float]) -> None:
        self._null = null
        self._statistics = np.array(statistics)

    @property
    def statistics(self) -> Floats:
        """The statistic of each simulated cloud, in order."""
        return self._statistics.copy()

    def pvalue(self, observed: float) -> float:
        """Estimate the chance that a null cloud gives a statistic of at least `observed`.

        All the simulated clouds count. `detect` may give another p-value for the same statistic,
        since it stops simulating early, or uses a proven bound.

        Parameters
        ----------
        observed : float
            The statistic of the data.

        Returns
        -------
        float
            (1 + g) / (1 + m), if g of the m simulated clouds reach `observed`. So it is never 0.
        """
        reached = int(np.count_nonzero(self._statistics >= real("observed", observed)))
        return (1 + reached) / (1 + len(self._statistics))

    def cloud(self, i: int) -> Floats:
        """Draw again the cloud whose statistic is `statistics[i]`.

        Parameters
        ----------
        i : int
            Its position in `statistics`. A negative one counts from the end.

        Returns
        -------
        ndarray
            One row for each point, in the units of the window. The direction of a directed point
            is in a last column, in radians anticlockwise from the x axis. For the family "image",
            it is the array of pixels, in which a curve would be bright.
        """
        total = len(self._statistics)
        return self._null.cloud(whole_number("i", i, -total, total - 1) % total)

    def table(self) -> pd.DataFrame:
        """Tabulate the distribution.

        Returns
        -------
        DataFrame
            A row for each value of the `statistic`. The number of `clouds` that had that value
            follows, then the share `tail` that had it or more. `bound` is the proven upper limit on
            that share, or None. The rows are the whole numbers up to one past the largest
            statistic, and scores and log evidence are rounded down to them. Your own statistic is
            not rounded: it has a row for each value that occurred.
        """
        if self._null.own_statistic is None:
            rounded = np.floor(self._statistics).astype(int)
            first = min(0, rounded.min())
            clouds = np.append(np.bincount(rounded - first), 0)
            values = np.arange(first, first + len(clouds))
        else:
            values, clouds = np.unique(self._statistics, return_counts=True)
        return pd.DataFrame(
            {
                "statistic": values,
                "clouds": clouds,
                "tail": clouds[::-1].cumsum()[::-1] / len(self._statistics),
                "bound": [self._null.bound(value) for value in values.tolist()],
            }
        )

    def critical_value(self, level: float = 0.05) -> float:
        """Find the least value such that rejecting above it has at most the given level.

        Parameters
        ----------
        level : float, default 0.05
            The accepted chance of a false alarm. With m clouds, the simulations reach down to
            1/(m + 1). Below that the answer comes from the proven bound, and may be larger than
            it needs to be.

        Returns
        -------
        float
            The critical value c. The test rejects when its statistic is above c.

        Raises
        ------
        InputError
            If the level is below 1/(m + 1) and there is no proven bound.
        """
        level = number("level", level, 0, 1, ends="()")
        if level < 1 / (len(self._statistics) + 1) and self._null.bound(0) is None:
            raise InputError(out_of_reach(level, len(self._statistics)))

        lengths = self._null.own_statistic is None and self._null.settings.method.whole

        def holds_level(threshold: float) -> bool:
            above = np.count_nonzero(self._statistics > threshold)
            simulated = (above + 1) / (len(self._statistics) + 1)
            bound = self._null.bound(threshold + lengths)
            return bool(simulated <= level or (bound is not None and bound <= level))

        scores = sorted(self._statistics.tolist())
        beyond = (math.ceil(scores[-1]) + step for step in count())
        return next(filter(holds_level, count() if lengths else chain(scores, beyond)))

    def length_threshold(self, level: float = 0.05) -> int:
        """Find the paper's L*, which is the `critical_value` of a run's length.

        Parameters
        ----------
        level : float, default 0.05
            The accepted chance of a false alarm.

        Returns
        -------
        int
            The test rejects when the longest run has more strips than this.

        Raises
        ------
        InputError
            If the statistic is a score and not a whole number.
        """
        if not self._null.settings.method.whole or self._statistics.dtype.kind != "i":
            raise InputError("This statistic is a score, not a length. Use critical_value.")
        return int(self.critical_value(level))

    def __repr__(self) -> str:
        return f"{self._title()}\n{self._shown().to_string(index=False, max_rows=MOST_ROWS)}"

    def _repr_html_(self) -> str:
        return f"<p>{self._title()}</p>{self._shown().to_html(index=False, max_rows=MOST_ROWS)}"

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
