"""§3, step 4: the decision."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from multiscale_runs import report
from multiscale_runs.analysis import Analysis, analyze
from multiscale_runs.bound import pvalue_bound
from multiscale_runs.calibration import NullDistribution, monte_carlo_pvalue
from multiscale_runs.checks import DataWarning, Seed, number
from multiscale_runs.cloud import Points
from multiscale_runs.curve import estimate_curve
from multiscale_runs.diagnostics import diagnose
from multiscale_runs.null import Effort, Null, make_null, simulate_null

FORMAT_VERSION = 1

PvalueMethod = Literal["bound", "monte_carlo"]


def detect(
    points: Points,
    *,
    window: Sequence[float] | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    level: float = 0.05,
    length_threshold: float | None = None,
    n_resamples: int = 999,
    rng: Seed = 0,
    n_jobs: int = 1,
    progress: bool = True,
) -> Result:
    """Test whether a cloud is uniform, against the alternative that some points lie on a curve.

    Parameters
    ----------
    points, window, max_slope, count_threshold, depth
        As for `analyze`.
    level
        Reject when the p-value is at most this.
    length_threshold
        L*. If given, reject when L > L*, as the paper does, and simulate nothing.
    n_resamples
        The most null clouds to simulate. None are needed if the proven bound on the p-value is at
        most 1/(`n_resamples` + 1), and few if the p-value is large.
    rng
        The seed of the null clouds. With a whole number they are repeatable, and cached on disk.
        With a NumPy generator or None they are not cached.
    n_jobs
        Processes to simulate in; -1 for one per core. It never changes the result.
    progress
        Whether long simulations show a progress bar on stderr.

    Examples
    --------
    >>> from multiscale_runs import simulate
    >>> result = detect(simulate.filament(1024, "line", on_curve=100, rng=0))
    >>> result.reject, result.pvalue_method
    (True, 'bound')
    >>> detect(simulate.uniform(1024, rng=0), length_threshold=3).reject
    False
    """
    level = number("level", level, 0, 1, ends="()")
    if length_threshold is not None:
        length_threshold = number("length_threshold", length_threshold, 0)
    effort = Effort(n_resamples, n_jobs, progress)
    analysis = analyze(
        points, window=window, max_slope=max_slope, count_threshold=count_threshold, depth=depth
    )
    fitted = analysis._cloud.window.origin == "bounding box"
    null = make_null(analysis._settings, bounding_box=fitted, rng=rng)
    cautions = diagnose(analysis._cloud)

    statistic = analysis.statistic
    bound = pvalue_bound(statistic, null.settings, bounding_box=fitted)
    pvalue: float | None = None
    method: PvalueMethod | None = None
    simulated = 0
    if length_threshold is not None:
        reject = statistic > length_threshold
    else:
        if bound <= 1 / (n_resamples + 1):
            pvalue, method = bound, "bound"
        else:
            (pvalue, simulated), method = monte_carlo_pvalue(statistic, null, effort), "monte_carlo"
        reject = pvalue <= level
        if not reject and level < 1 / (n_resamples + 1):
            cautions.append(report.out_of_reach(level, n_resamples))

    for caution in cautions:
        warnings.warn(caution, DataWarning, stacklevel=2)
    run = analysis._table(analysis.longest_run())
    return Result(
        statistic=statistic,
        pvalue=pvalue,
        pvalue_bound=bound,
        pvalue_method=method,
        n_simulated=simulated,
        level=level if length_threshold is None else None,
        length_threshold=length_threshold,
        reject=reject,
        run=run,
        curve=estimate_curve(analysis, run),
        warnings=cautions,
        analysis=analysis,
        _null=null,
        _effort=effort,
    )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The decision, and the evidence for it. Made by `detect`; print it to read it in words.

    Attributes
    ----------
    statistic
        L, the number of strips in the longest run.
    pvalue, pvalue_method
        How often a uniform cloud has so long a run: the ``"bound"``, or a ``"monte_carlo"``
        estimate from `n_simulated` clouds. None when `length_threshold` decides.
    pvalue_bound
        A proven upper bound on the p-value.
    reject
        Whether uniformity is rejected, at `level` or by `length_threshold`.
    run, curve
        The longest run's strips, as `Analysis.strips` gives them, and x and y of a line along
        them, in the user's units. They are there for either decision.
    warnings
        Reasons not to take the decision at face value.
    analysis
        Every class's strips, graph and run.
    """

    statistic: int
    pvalue: float | None
    pvalue_bound: float | None
    pvalue_method: PvalueMethod | None
    n_simulated: int
    level: float | None
    length_threshold: float | None
    reject: bool
    run: pd.DataFrame
    curve: pd.DataFrame
    warnings: list[str]
    analysis: Analysis
    _null: Null
    _effort: Effort

    def null_distribution(self) -> NullDistribution:
        """Return the law of the statistic under this result's null, simulating what is missing."""
        return NullDistribution(self._null, simulate_null(self._null, self._effort))

    @property
    def window(self) -> tuple[float, ...]:
        """``(x0, x1, y0, y1)``, as given or as chosen."""
        return self.analysis.window

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data: what ``detect --json`` prints."""
        analysis = self.analysis
        return {
            "format_version": FORMAT_VERSION,
            "n": analysis.n,
            "columns": list(analysis._cloud.names),
            "window": list(analysis.window),
            "window_origin": analysis._cloud.window.origin,
            "depth": analysis.depth,
            "max_slope": analysis.max_slope,
            "count_threshold": analysis.count_threshold,
            "statistic": self.statistic,
            "j": None if self.run.empty else int(self.run["j"].iloc[0]),
            "pvalue": self.pvalue,
            "pvalue_bound": self.pvalue_bound,
            "pvalue_method": self.pvalue_method,
            "n_simulated": self.n_simulated,
            "level": self.level,
            "length_threshold": self.length_threshold,
            "reject": self.reject,
            "run": self.run.to_dict("records"),
            "curve": self.curve.to_numpy().tolist(),
            "warnings": list(self.warnings),
        }

    def __repr__(self) -> str:
        return report.as_text(self)

    def _repr_html_(self) -> str:
        return report.as_html(report.verdict(self), report.facts(self) + report.cautions(self))
