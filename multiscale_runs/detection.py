"""§3, step 4: the decision."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from multiscale_runs import report
from multiscale_runs.analysis import Analysis, analyze
from multiscale_runs.backgrounds.models import Description
from multiscale_runs.backgrounds.rounding import make_rounding
from multiscale_runs.calibration import NullDistribution, monte_carlo_pvalue
from multiscale_runs.checks import DataWarning, Seed, number
from multiscale_runs.cloud import Points
from multiscale_runs.curve import estimate_curve
from multiscale_runs.diagnostics import diagnose_cloud, diagnose_run
from multiscale_runs.limits import Limits
from multiscale_runs.null import Effort, Null, make_null, simulate_null
from multiscale_runs.window import Region

FORMAT_VERSION = 1

PvalueMethod = Literal["bound", "monte_carlo"]


def detect(
    points: Points,
    *,
    window: Region | None = None,
    max_slope: float = 2.0,
    count_threshold: int | None = None,
    depth: int | None = None,
    background: Description = "uniform",
    equal_area: bool = False,
    limits: Limits | None = None,
    rounding: float | Sequence[float] | None = None,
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
    points, window, max_slope, count_threshold, depth, background, equal_area, limits
        As for `analyze`.
    rounding
        The step to which the coordinates were rounded, or one for x and one for y. The null clouds
        are rounded likewise.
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
        points,
        window=window,
        max_slope=max_slope,
        count_threshold=count_threshold,
        depth=depth,
        background=background,
        equal_area=equal_area,
        limits=limits,
    )
    null = _null_for(analysis, rounding, rng)
    statistic = analysis.statistic
    cautions = diagnose_cloud(analysis, null.rounding, length_threshold)
    from_reader = analysis._cloud.rows.attrs.get("warnings", [])  # `read_points` has issued these

    bound = null.bound(statistic)
    pvalue: float | None = None
    method: PvalueMethod | None = None
    simulated = 0
    if length_threshold is not None:
        reject = statistic > length_threshold
    else:
        if bound is not None and bound <= 1 / (n_resamples + 1):
            pvalue, method = bound, "bound"
        else:
            (pvalue, simulated), method = monte_carlo_pvalue(statistic, null, effort), "monte_carlo"
        reject = pvalue <= level
        if not reject and level < 1 / (n_resamples + 1):
            cautions.append(report.out_of_reach(level, n_resamples))

    if reject:
        cautions += diagnose_run(analysis)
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
        warnings=[*from_reader, *cautions],
        _doubtful=bool(cautions),
        analysis=analysis,
        _null=null,
        _effort=effort,
    )


def _null_for(analysis: Analysis, rounding: float | Sequence[float] | None, rng: Seed) -> Null:
    cloud, settings = analysis._cloud, analysis._settings
    lattice = None
    if rounding is not None:
        lattice = make_rounding(rounding, cloud.window, cloud.names, cloud.coordinates)
    # A box that holds a catalogue too is not pinned by the data.
    fitted = cloud.window.origin == "bounding box" and settings.background.catalogue is None
    return make_null(settings, bounding_box=fitted, rounding=lattice, rng=rng)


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
        A proven upper bound on the p-value; None unless the null is a uniform rectangle.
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
    _doubtful: bool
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
        analysis, window = self.analysis, self.analysis._cloud.window
        return {
            "format_version": FORMAT_VERSION,
            "n": analysis.n,
            "columns": list(analysis._cloud.names),
            "window": list(analysis.window),
            "window_origin": window.origin,
            "polygon": None if window.polygon is None else window.polygon.wkt,
            "equal_area": window.equal_area,
            "background": analysis._settings.background.kind,
            "rounding": list(self._null.rounding.steps) if self._null.rounding else None,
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
