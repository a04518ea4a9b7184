"""The user's rows, as the explorer shows and saves them: one table for all its searches."""

import math
from numbers import Number

import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Ints, Mask
from multiscale_runs.basics.times import as_time
from multiscale_runs.decision.answer import Answer

SHOWN_COLUMNS = 12
LABELS = "integer", "string"  # those that the page can write as Python
SHOWN_POINTS = 30_000  # of those in no stored strip


def sample(chosen: Mask) -> Ints:
    """The positions of the chosen rows, or of as many of them as a page holds."""
    return np.random.default_rng(0).permutation(np.flatnonzero(chosen))[:SHOWN_POINTS]


def pack_rows(whole: Study, answer: Answer | None, needed: Ints) -> dict[str, object]:
    """The `needed` rows and a sample of the others, each with its label and its curve."""
    cloud, curves = whole.cloud, answer.numbers if answer else np.full(whole.n, -1)
    kept = np.union1d(needed, sample(cloud.worth_listing(curves >= 0)))
    rows = cloud.rows.iloc[kept, :SHOWN_COLUMNS].copy()
    for name in set(cloud.rows.attrs.get("times", ())) & set(rows):
        rows[name] = [as_time(seconds, span=1) for seconds in rows[name]]
    if answer:
        name = "curve found" if "curve" in rows else "curve"
        rows.insert(0, name, curves[kept], allow_duplicates=True)
    return {
        "number": kept,
        "places": cloud.unit[kept, :2].round(6),
        "curve": curves[kept],
        "byLabel": cloud.rows.index.is_unique and cloud.rows.index.inferred_type in LABELS,
        "columns": ["row", *map(str, rows.columns)],
        "cells": [[_cell(value) for value in row] for row in rows.itertuples(name=None)],
        "total": answer.n if answer else whole.n,
        "moreColumns": max(0, len(cloud.rows.columns) - SHOWN_COLUMNS),
    }


def _cell(value: object) -> object:
    """A value in full. A number that JavaScript would change is written out, inside a list."""
    if pd.isna(value) is True:
        return ""
    if isinstance(value, bool) or not isinstance(value, Number):
        return str(value)
    if isinstance(value, float):
        return value if math.isfinite(value) else [str(value)]
    return value if isinstance(value, int) and abs(value) < 2**53 else [str(value)]
