"""What `detect` returns."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import pandas as pd

from multiscale_runs.analysis import Analysis
from multiscale_runs.calibration.distribution import NullDistribution
from multiscale_runs.calibration.null import Effort, Null, simulate_null
from multiscale_runs.inputs.cloud import axis_names
from multiscale_runs.outcome import report
from multiscale_runs.outcome.curve import Curve, fit_curve

FORMAT_VERSION = 1
SETTINGS = ("family", "method", "depth", "max_slope", "count_threshold")

PvalueMethod = Literal["bound", "monte_carlo"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """The decision, and the evidence for it. Made by `detect`; print it to read it in words.

    Attributes
    ----------
    statistic
        L, the number of strips in the longest run; or the heaviest run's score.
    pvalue, pvalue_method
        How often a uniform cloud has so long a run: the ``"bound"``, or a ``"monte_carlo"``
        estimate from `n_simulated` clouds. None when `length_threshold` decides.
    pvalue_bound
        A proven upper bound on the p-value; None except for the paper's test and null.
    reject
        Whether uniformity is rejected, at `level` or by `length_threshold`.
    run
        The best run's strips, as `Analysis.strips` gives them. It is there for either decision.
    further
        A result for each later search that `filaments` asked for, up to the first that finds
        nothing.
    warnings
        Reasons not to take the decision at face value.
    analysis
        Every class's strips, graph and run.
    """

    statistic: float
    pvalue: float | None
    pvalue_bound: float | None
    pvalue_method: PvalueMethod | None
    n_simulated: int
    level: float | None
    length_threshold: float | None
    reject: bool
    run: pd.DataFrame
    warnings: list[str]
    further: list[Result]
    analysis: Analysis
    _doubtful: bool
    _null: Null
    _effort: Effort

    @cached_property
    def _curve(self) -> Curve:
        return fit_curve(self.analysis)

    @property
    def curve(self) -> pd.DataFrame:
        """§7.2: x and y along a smooth curve through the run's points, in the user's units."""
        window, line = self.analysis._cloud.window, self._curve.line
        return pd.DataFrame(window.wrap(window.from_unit(line)), columns=axis_names(line.shape[1]))

    @property
    def width(self) -> float | None:
        """The standard deviation of the filament's points about `curve`, in the user's units."""
        return self._curve.width

    @property
    def members(self) -> pd.DataFrame:
        """The user's rows that more likely belong to the filament than to the background."""
        return self.analysis._cloud.rows[self._curve.members]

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
        settings, run = analysis._settings.to_dict(), analysis.longest_run()
        name = analysis._class_of(run).strip_class.name if run else None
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
            **{key: settings[key] for key in SETTINGS},
            "statistic": self.statistic,
            "j": name.get("j") if name else None,
            "class": name,
            "pvalue": self.pvalue,
            "pvalue_bound": self.pvalue_bound,
            "pvalue_method": self.pvalue_method,
            "n_simulated": self.n_simulated,
            "level": self.level,
            "length_threshold": self.length_threshold,
            "reject": self.reject,
            "run": self.run.to_dict("records"),
            "curve": self.curve.to_numpy().tolist(),
            "width": self.width,
            "members": [_plain(label) for label in self.members.index],
            "warnings": list(self.warnings),
            "further": [result.to_dict() for result in self.further],
        }

    def __repr__(self) -> str:
        return report.as_text(self)

    def _repr_html_(self) -> str:
        return report.as_html(report.verdict(self), report.facts(self) + report.cautions(self))


def _plain(label: object) -> int | str:
    return label if isinstance(label, int) else str(label)
