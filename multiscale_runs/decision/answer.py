"""The whole answer: every search that was made, and a label for each of the user's rows."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints
from multiscale_runs.decision.outcome import Outcome
from multiscale_runs.estimation.network import measured_network


@dataclass(frozen=True, eq=False)
class Answer:
    """All that one call has found. Results, reports and pictures are made from it.

    `outcomes` has one item for each search. `notes` are warnings that do not affect the verdict,
    such as those from reading a file. If `study` lacks some of the user's rows, `set_aside` is True
    for them, on the user's whole index.
    """

    study: Study
    outcomes: tuple[Outcome, ...]
    notes: tuple[str, ...] = ()
    set_aside: pd.Series | None = None

    @property
    def first(self) -> Outcome:
        return self.outcomes[0]

    @property
    def found(self) -> list[Outcome]:
        """The searches whose verdict is "curve"."""
        return [each for each in self.outcomes if each.verdict == "curve"]

    @property
    def n(self) -> int:
        return self.study.n if self.set_aside is None else len(self.set_aside)

    @cached_property
    def _labels(self) -> tuple[Ints, Floats]:
        """Each row's curve, and its arc length there. The first curve to claim it wins."""
        numbers, along = np.full(self.study.n, -1), np.full(self.study.n, np.nan)
        for number, each in reversed(list(enumerate(self.found))):
            rows = self.study.cloud.positions_of(each.source.cloud)[each.fit.members]
            # An image's colours may lack different pixels.
            known = self.study.cloud.numbers[rows] == each.source.cloud.numbers[each.fit.members]
            numbers[rows[known]], along[rows[known]] = (
                number,
                np.broadcast_to(each.fit.along, len(rows))[known],
            )
        return numbers, along

    @property
    def numbers(self) -> Ints:
        """The curve of each row of `study`, or −1."""
        return self._labels[0]

    @cached_property
    def labels(self) -> pd.DataFrame:
        """See `Result.labels`."""
        numbers, along = self.numbers, self._labels[1].copy()
        for number, each in enumerate(self.found):
            if each.fit.curve:  # a surface has members, but no distance along it
                along[numbers == number] = each.fit.measured(along[numbers == number])
        index, kept = self.study.cloud.rows.index, np.ones(self.n, dtype=bool)
        if self.set_aside is not None:
            index, kept = self.set_aside.index, ~self.set_aside.to_numpy()
        labels = pd.DataFrame({"curve": -1, "along": np.nan}, index=index)
        labels.iloc[kept, 0], labels.iloc[kept, 1] = numbers, along
        return labels

    @property
    def curves(self) -> pd.DataFrame:
        """See `Result.curves`."""
        fits = [each.fit for each in self.found]
        columns = {
            "points": np.bincount(self.numbers[self.numbers >= 0], minlength=len(fits)),
            "length": np.array([fit.length for fit in fits], float),
            "width": np.array([fit.width for fit in fits], float),
            "closed": np.array([fit.closed for fit in fits], bool),
            "pvalue": np.array([each.decision.pvalue for each in self.found], float),
            "log_bf": np.array([fit.log_bf for fit in fits], float),
        }
        if self.study.family.layout.raster:
            columns["height"] = np.array([fit.height for fit in fits], float)
        return pd.DataFrame(columns).rename_axis("curve")

    @cached_property
    def network(self) -> nx.MultiGraph[int]:
        """See `Result.network`."""
        return measured_network([each.fit for each in self.found], *self._labels)

    @property
    def further(self) -> list[Answer]:
        """Each later search, as an answer of its own."""
        return [replace(self, outcomes=(each,), notes=()) for each in self.outcomes[1:]]
