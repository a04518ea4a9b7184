"""What `detect` and `find` return."""

from __future__ import annotations

import warnings
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import networkx as nx
import pandas as pd

from multiscale_runs.analysis.analysis import Analysis
from multiscale_runs.basics import DataWarning
from multiscale_runs.decision import cautions, record
from multiscale_runs.decision.answer import Answer
from multiscale_runs.decision.checks.whiteness import missing_pixels
from multiscale_runs.decision.outcome import Outcome, Verdict
from multiscale_runs.decision.report import Report
from multiscale_runs.decision.rule import Decision
from multiscale_runs.nulls.distribution import NullDistribution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Decision):
    """The outcome of `detect` or `find`: the decision, and what it rests on. Print it to read it.

    To store a result, use `to_dict` or `export`. A pickled result opens only in the version of the
    package that made it.

    Attributes
    ----------
    verdict : {"curve", "uneven", "none"}
        "curve" means that the null is rejected, and that no other cause that we check for explains
        it. "uneven" means that the data are not uniform, but that clumps, a gradient or an edge
        may be the whole cause. "none" means that nothing stands out.
    reject : bool
        Whether the null hypothesis is rejected, at `level` or by `length_threshold`. Clumps reject
        uniformity too, so it is `verdict` that says whether there is a curve.
    statistic : float
        By the method, it is the number L of strips in the longest run, the heaviest run's score,
        or the log evidence ln E. For a curve that `find` has traced with its model, it is the log
        Bayes factor (docs/model.md).
    pvalue : float or None
        The probability that a null cloud has a statistic at least as large, or an upper bound on
        that. It is None when `length_threshold` decides. Do not quote it for a curve that `find`
        has traced. There it is 1 / (the Bayes factor), which is no p-value: the Bayes factor is an
        approximation that moves by many powers of ten with the order of the points.
    pvalue_method : {"bound", "measured_bound", "monte_carlo"} or None
        Where `pvalue` comes from: a proven bound, a bound that rests on our measurements
        (docs/find.md), or simulated null clouds. It is None when `pvalue` is. A measured bound was
        checked only down to 0.01, and the summary shows nothing lower.
    pvalue_bound : float or None
        A proven upper bound on the p-value, or None where no proof holds (docs/bounds.md).
    n_simulated : int
        The number of null clouds that `pvalue` rests on.
    level : float or None
        The level of this test. It is None when `length_threshold` decides.
    length_threshold : float or None
        The threshold L*, if one was given.
    further : list of Result
        A result for each later search. From `detect`, they are those that `filaments` allowed, up
        to the first that does not reject. From `find`, the other curves come first, and then the
        searches that gave no curve.
    warnings : list of str
        Reasons not to take the decision at face value, with those of the `further` searches. They
        are the same as were issued, each as a `DataWarning`.

    Examples
    --------
    >>> from multiscale_runs import detect, simulate
    >>> result = detect(simulate.filament(300, "line", on_curve=80, rng=0), length_threshold=3)
    >>> result.verdict, list(result.curve.columns)
    ('curve', ['x', 'y'])
    """

    verdict: Verdict
    warnings: list[str]
    further: list[Result]
    _report: Report

    @property
    def _answer(self) -> Answer:
        return self._report.answer

    @property
    def _outcome(self) -> Outcome:
        return self._answer.first

    @property
    def run(self) -> pd.DataFrame:
        """The strips of the best run, whether or not the null is rejected.

        Returns
        -------
        pandas.DataFrame
            A row for each strip, with the columns of `Analysis.strips`. It is empty if no strip is
            significant.
        """
        return self._outcome.run.copy()

    @cached_property
    def analysis(self) -> Analysis:
        """The strips, the graph and the best run of every class.

        Returns
        -------
        Analysis
            For a curve that `find` has traced, it is computed when you first ask for it, and
            leaves out the points of the other curves.
        """
        return Analysis(self._outcome.study)

    @property
    def curve(self) -> pd.DataFrame:
        """The smooth curve that is fitted to the run's points (§7.2).

        Like `band`, `width` and `members`, it means little unless `reject` is true.

        Returns
        -------
        pandas.DataFrame
            Places along the curve, in your units. The columns are `x` and `y`, and in space `z`
            and so on. For the family "surface", the rows are the positions of a mesh.
        """
        return self._outcome.curve

    @property
    def band(self) -> pd.DataFrame:
        """The 95% confidence band of `curve`.

        Returns
        -------
        pandas.DataFrame
            The columns of `curve`, and the band's half-width `error`. In the plane, `x_left`,
            `y_left`, `x_right` and `y_right` give the band's two edges.
        """
        return self._outcome.band

    @property
    def width(self) -> float | None:
        """The standard deviation of the filament's points at right angles to `curve`.

        Returns
        -------
        float or None
            It is in your units. In an image, it is the standard deviation of the line's profile.
            It is None if no curve could be fitted.
        """
        return self._outcome.fit.width

    @property
    def members(self) -> pd.DataFrame:
        """The rows of your data that belong to the filament.

        Returns
        -------
        pandas.DataFrame
            The rows that more probably belong to the filament than to the background. For a very
            faint filament, which has no such rows, they are those in its core. In an image, they
            are the pixels within two widths of the line: see docs/images.md for their columns.
        """
        return self._outcome.members

    @property
    def curves(self) -> pd.DataFrame:
        """The curves of this search and of the `further` ones, where the verdict is "curve".

        Returns
        -------
        pandas.DataFrame
            A row for each curve, numbered from 0. `points` is the number of rows that have its
            label. `length` and `width` are in your units. `closed` says whether it is a loop.
            `pvalue` is that of its own search, and is worth what `Result.pvalue` is. `log_bf` is
            its log Bayes factor, against clumps in its place. That is NaN where the model has none:
            for a surface, and for points with directions. In an image, `height` is the line's peak
            above its surroundings, in the image's units. It is negative for a dark line.
        """
        return self._answer.curves

    @property
    def labels(self) -> pd.DataFrame:
        """The curve to which each row of your data belongs.

        Returns
        -------
        pandas.DataFrame
            It has your index. `curve` is a row of `curves`, or −1 for the background. `along` is
            the arc length from that curve's start, in your units, or NaN for the background.
        """
        return self._answer.labels.copy()

    @property
    def network(self) -> nx.MultiGraph[int]:
        """The `curves`, joined at their ends, corners, junctions and crossings.

        Returns
        -------
        networkx.MultiGraph
            A node has its position `pos` and its `kind`. That is "end", "corner", "junction" or
            "crossing", or "loop" on a closed curve that has no other node. An edge has its `curve`,
            `length`, `path`, `points` and `width`, in your units. A path runs on to its two nodes,
            but the lengths add up to those of the curves. networkx cannot write positions and paths
            to GraphML, so `export` writes the network for you, as network.graphml.
        """
        return deepcopy(self._answer.network)

    def null_distribution(self) -> NullDistribution:
        """Return the distribution of the statistic under this result's null hypothesis.

        It simulates the null clouds that are not in the cache, which can take a while.

        Returns
        -------
        NullDistribution
            It is for the settings and the background of this result.

        Warns
        -----
        DataWarning
            For a curve that `find` has traced. The distribution is then that of
            ``analysis.statistic``, and cannot be compared with `statistic`.
        """
        return self._outcome.null_distribution()

    @property
    def window(self) -> tuple[float, ...]:
        """The bounds of the window, as you gave it or as it was chosen.

        Returns
        -------
        tuple of float
            ``(x0, x1, y0, y1)``, and two more for each further coordinate.
        """
        return self._answer.study.cloud.window.stated.bounds

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain data, which `json.dumps` can write.

        Returns
        -------
        dict
            What ``multiscale-runs detect --json`` prints. docs/commands.md lists the keys.
        """
        return record.as_dict(self._report)

    def __repr__(self) -> str:
        return self._report.as_text()

    def _repr_html_(self) -> str:
        return self._report.as_html()


def conclude(report: Report) -> Result:
    """Add the notes about the data, issue the warnings, and wrap the answer."""
    study = report.answer.study
    missing = (cautions.worded(sign, study) for sign in missing_pixels(study))
    report = report.with_notes(*study.cloud.notes, *missing)
    for text in report.warnings():
        warnings.warn(text, DataWarning, stacklevel=3)
    already_issued = study.cloud.rows.attrs.get("warnings", [])  # by `read_points`
    return as_result(report.with_notes(*already_issued))


def as_result(report: Report) -> Result:
    return Result(
        **vars(report.answer.first.decision),
        verdict=report.answer.first.verdict,
        warnings=report.warnings(),
        further=[as_result(later) for later in report.further],
        _report=report,
    )


def report_of(result: Result) -> Report:
    """The report and the answer inside a result, for the floors that draw or export it."""
    return result._report  # noqa: SLF001
