"""For each of the user's rows: which curve it belongs to, and where along it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Mask
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.curve import Curve
from multiscale_runs.nulls.background import Clearing


def label(study: Study, curves: Sequence[tuple[Curve, pd.Index]]) -> pd.DataFrame:
    """A row goes to the curve that makes it likeliest, if that beats the background.

    Each curve comes with its own members. A later one was fitted without the rows near the earlier
    ones, but may claim them here, as at a crossing.
    """
    rows = study.cloud.rows
    number, along, best_odds = np.full(study.n, -1), np.full(study.n, np.nan), np.ones(study.n)
    for position, (curve, members) in enumerate(curves):
        odds, its_along = _claims(study, curve, rows.index.isin(members))
        wins = odds > best_odds
        number[wins], along[wins], best_odds[wins] = position, its_along[wins], odds[wins]
    return pd.DataFrame({"curve": number, "along": along}, index=rows.index)


def _claims(study: Study, curve: Curve, members: Mask) -> tuple[Floats, Floats]:
    """Each row's odds of belonging to a curve, and its distance along it in the user's units."""
    cloud, fit, along = study.cloud, curve.mixture, np.full(study.n, np.nan)
    if fit is None:  # a sheet has members, but no length
        return np.where(members, np.inf, 0.0), along
    unit, window = cloud.unit, curve.window
    if window != cloud.window:
        unit = window.to_unit(window.unwrap(cloud.window.wrap(cloud.coordinates)))
    places = unit * curve.clearing.scale
    near = Clearing(lines.evenly(fit.line, lines.FINE), fit.reach).covers(places)
    near &= study.family.traces(study.grid, members)

    seen, odds = lines.project(places[near], fit.line), np.zeros(study.n)
    odds[near] = fit.odds(seen) * fit.beside(seen)
    along[near] = np.interp(seen.along, np.linspace(0, fit.length, len(curve.line)), curve.way)
    return odds, along
