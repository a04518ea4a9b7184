"""What `detect` returns."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.decision import record, report
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.finding import Finding, Verdict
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
        For a curve that `find` has traced, its gain (docs/model.md).
    pvalue, pvalue_method
        How often a uniform cloud has so long a run: the proven ``"bound"``; a
        ``"measured_bound"``, which rests on our measurements (docs/clumps.md); or a
        ``"monte_carlo"`` estimate from `n_simulated` clouds. None when `length_threshold` decides.
    pvalue_bound
        A proven upper bound on the p-value; None where no proof holds (docs/bounds.md).
    reject
        Whether uniformity is rejected, at `level` or by `length_threshold`.
    further
        A result for each later search that `filaments` allowed, up to the first that finds nothing.
    warnings
        Reasons not to take the decision at face value.
    """

    verdict: Verdict
    warnings: list[str]
    further: list[Result]
    _answer: Answer

    @property
    def _finding(self) -> Finding:
        return self._answer.first

    @property
    def run(self) -> pd.DataFrame:
        """The best run's strips, as `Analysis.strips` gives them. There is one for any decision."""
        return self._finding.run.copy()

    @cached_property
    def analysis(self) -> Analysis:
        """Every class's strips, graph and run.

        For a curve that `find` has traced, it lacks the points of the other curves.
        """
        return Analysis(self._finding.study)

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
        return self._answer.curves

    @property
    def labels(self) -> pd.DataFrame:
        """On the user's index: each row's `curve`, or −1, and its distance `along` that, or NaN."""
        return self._answer.labels.copy()

    @property
    def network(self) -> nx.MultiGraph[int]:
        """The `curves`, joined at their ends, corners, junctions and crossings.

        A node has `pos`, and its `kind`: one of those four, or "loop" on a closed curve that has
        none. An edge has its `curve`, `length`, `path`, `points` and `width`. A path runs on to its
        nodes, but the lengths add up to those of the curves. All are in the user's units.
        """
        return deepcopy(self._answer.network)

    def null_distribution(self) -> NullDistribution:
        """Return the law of the statistic under this result's null, simulating what is missing."""
        null = self._finding.null
        return NullDistribution(null, simulate_null(null, self._finding.effort))

    @property
    def window(self) -> tuple[float, ...]:
        """``(x0, x1, y0, y1)``, as given or as chosen."""
        return self._answer.study.cloud.window.stated.bounds

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data: what ``detect --json`` prints."""
        return record.as_dict(self._answer)

    def __repr__(self) -> str:
        return report.as_text(self._answer)

    def _repr_html_(self) -> str:
        return report.as_html(self._answer)


def as_result(answer: Answer) -> Result:
    """The public face of an answer."""
    return Result(
        **vars(answer.first.decision),
        verdict=answer.first.verdict,
        warnings=report.own_warnings(answer),
        further=[as_result(other) for other in answer.further],
        _answer=answer,
    )


def answer_of(result: Result) -> Answer:
    """For the package's upper floors, what a result shows."""
    return result._answer  # noqa: SLF001
