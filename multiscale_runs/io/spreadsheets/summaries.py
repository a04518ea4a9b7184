"""Recognise summary rows under a table, such as Mean and SD, which are not points."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from multiscale_runs.basics import Floats
from multiscale_runs.io.tables.table import TEXT, Column, is_numeric

_NEVER_A_NAME = re.compile(
    r"(grand|sub)?(totals?|sum|mean|average)|avg|median|variance|m(in|ax)imum|st(an)?d(ard)?"
    r"(dev(iation)?|ev|err(or)?)?[sp]?|[27]5%|50%|summe|gesamt|mittelwert|moyenne|promedio"
)
# These may be a person, a state or a country. They mark a summary only if the numbers agree.
_MAY_BE_A_NAME: dict[str, Callable[[Floats], Any]] = {
    **{"min": np.min, "max": np.max, "range": np.ptp, "n": len, "count": len},
    **{"sd": partial(np.std, ddof=1), "var": partial(np.var, ddof=1)},
    **dict.fromkeys(["se", "sem"], lambda values: np.std(values, ddof=1) / len(values) ** 0.5),
    **{"q1": partial(np.quantile, q=0.25), "q3": partial(np.quantile, q=0.75)},
}
MOST = 16  # A summary has at most this many rows.


def summary_labels(columns: list[Column]) -> list[str]:
    """The labels of the rows at the end of the table that are a summary, if there are any."""
    for column in (each for each in columns if each.dtype == TEXT):
        labels: list[str] = []
        for cell in column[:0:-1][:MOST].tolist():
            word = _word(cell)
            if not (_NEVER_A_NAME.fullmatch(word) or word in _MAY_BE_A_NAME):
                break
            if np.count_nonzero(column == cell) > 1:  # A label that is repeated is a category.
                break
            labels.insert(0, cell.strip())
        for skipped, label in enumerate(labels):
            row, statistic = len(column) - len(labels) + skipped, _MAY_BE_A_NAME.get(_word(label))
            if statistic is None or _agrees(columns, row, statistic):
                return labels[skipped:]
    return []


def _word(label: str) -> str:
    return re.sub(r"\(.*\)|[\s.:_=-]", "", label[:40].casefold())


def _agrees(columns: list[Column], row: int, statistic: Callable[[Floats], Any]) -> bool:
    """Whether `row` holds this statistic of the rows above it, in at least half of its columns.

    The tolerance is half a unit of the last digit that is written, plus 0.1% of the range. It also
    allows for a standard deviation that was computed with n in place of n − 1.
    """
    agreed = []
    for column in filter(is_numeric, columns):
        cells = pd.Series(map(str, column[: row + 1].tolist())).str.replace(",", ".")
        *above, stated = pd.to_numeric(cells, errors="coerce").to_numpy(float)
        values = np.array(above)[np.isfinite(above)]
        if np.isfinite(stated) and len(values) > 2 and np.ptp(values) > 0:
            rounding = 0.51 * 10.0 ** -min(20, len(cells.iloc[-1].strip().partition(".")[2]))
            other_divisor = (len(values) / (len(values) - 1)) ** 0.5 - 1
            allowed = rounding + other_divisor * abs(stated) * isinstance(statistic, partial)
            agreed.append(abs(statistic(values) - stated) <= allowed + 1e-3 * np.ptp(values))
    return bool(agreed) and sum(agreed) >= min(len(agreed), max(2, len(agreed) / 2))
