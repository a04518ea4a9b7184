"""What `detect` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import networkx as nx
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.decision import report
from multiscale_runs.decision.finding import Finding, Verdict
from multiscale_runs.decision.fitting.network import network_of
from multiscale_runs.decision.testing.decision import Decision
from multiscale_runs.nulls.distribution import NullDistribution
from multiscale_runs.nulls.null import simulate_null


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Decision):
    """The decision, and the evidence for it. Made by `detect` or `find`; print it to read it.

    Attributes
    ----------
    verdict
        "curve": the null is rejected, and nothing else that is checked for explains it. "uneven":
        the data are not uniform, but clumps, a gradient or an edge may be the whole cause.
        "none": nothing stands out.
    statistic
        L, the number of strips in the longest run; the heaviest run's score; or the log evidence.
    pvalue, pvalue_method
        How often a uniform cloud has so long a run: the proven ``"bound"``; a
        ``"measured_bound"``, which rests on our measurements (docs/clumps.md); or a
        ``"monte_carlo"`` estimate from `n_simulated` clouds. None when `length_threshold` decides.
    pvalue_bound
        A proven upper bound on the p-value; None where no proof holds (docs/bounds.md).
    reject
        Whether uniformity is rejected, at `level` or by `length_threshold`.
    run
        The best run's strips, as `Analysis.strips` gives them. It is there for either decision.
    further
        A result for each later search that `filaments` allowed, up to the first that finds nothing.
    warnings
        Reasons not to take the decision at face value.
    analysis
        Every class's strips, graph and run.
    """

    verdict: Verdict
    run: pd.DataFrame
    warnings: list[str]
    further: list[Result]
    analysis: Analysis
    _finding: Finding

    @property
    def curve(self) -> pd.DataFrame:
        """§7.2: x and y along a smooth curve through the run's points, in the user's units.

        For the family "surface", the positions of a mesh on it.
        """
        return self._finding.curve

    @property
    def band(self) -> pd.DataFrame:
        """`curve`, with the half-width `error` of a 95% band; in the plane, with its two edges."""
        return self._finding.band

    @property
    def width(self) -> float | None:
        """The standard deviation of the filament's points about `curve`, in the user's units."""
        return self._finding.fit.width

    @property
    def members(self) -> pd.DataFrame:
        """The user's rows that more likely belong to the filament than to the background."""
        return self._finding.members

    @property
    def curves(self) -> pd.DataFrame:
        """A row for each curve, of this search and the further ones, whose verdict is "curve".

        `points` is how many rows have its label; `length` and `width` are in the user's units;
        `closed` says whether it is a loop; and `pvalue` is that of its own search.
        """
        return self._finding.curves

    @property
    def labels(self) -> pd.DataFrame:
        """On the user's index: each row's `curve`, or −1, and its distance `along` that, or NaN."""
        return self._finding.labels.copy()

    @property
    def network(self) -> nx.MultiGraph[int]:
        """The `curves`, joined at their ends, corners, junctions and crossings.

        A node has `pos`, and its `kind`: one of those four, or "loop" on a closed curve that has
        none. An edge has its `curve`, `length` and `path`. All are in the user's units.
        """
        return network_of([each.fit for each in self._finding.found])

    def null_distribution(self) -> NullDistribution:
        """Return the law of the statistic under this result's null, simulating what is missing."""
        null = self._finding.null
        return NullDistribution(null, simulate_null(null, self._finding.effort))

    @property
    def window(self) -> tuple[float, ...]:
        """``(x0, x1, y0, y1)``, as given or as chosen."""
        return self.analysis.window

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data: what ``detect --json`` prints."""
        return report.as_dict(self._finding)

    def __repr__(self) -> str:
        return report.as_text(self._finding)

    def _repr_html_(self) -> str:
        return report.as_html(self._finding)


def as_result(finding: Finding) -> Result:
    """The public face of a finding, and of its further ones."""
    return Result(
        **vars(finding.decision),
        verdict=finding.verdict,
        run=finding.run,
        warnings=finding.warnings,
        further=[as_result(other) for other in finding.further],
        analysis=Analysis(finding.study),
        _finding=finding,
    )


def finding_of(result: Result) -> Finding:
    """For the package's upper floors, what a result shows."""
    return result._finding  # noqa: SLF001
