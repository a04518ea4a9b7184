"""The whole answer: every search that was made, and a label for each of the user's rows."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import networkx as nx
import numpy as np
import pandas as pd

from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Ints, Mask
from multiscale_runs.curves.labels import Labels
from multiscale_runs.decision.finding import Finding
from multiscale_runs.decision.fitting.estimate import labelled
from multiscale_runs.decision.fitting.network import measured_network


@dataclass(frozen=True, eq=False)
class Answer:
    """All that `detect` or `find` has found. Results, reports and pictures are made from it.

    `study` has all the rows except the stray ones. If there are stray rows, `strays` is True for
    them, on the user's whole index. `findings` has one item for each search. `notes` are warnings
    that do not affect the verdict, such as those from reading a file.
    """

    study: Study
    findings: tuple[Finding, ...]
    notes: tuple[str, ...] = ()
    level: float | None = None  # that of `find`; None for `detect`
    strays: pd.Series | None = None

    @property
    def first(self) -> Finding:
        return self.findings[0]

    @property
    def found(self) -> list[Finding]:
        """The searches whose verdict is "curve"."""
        return [each for each in self.findings if each.verdict == "curve"]

    @property
    def n(self) -> int:
        return self.study.n if self.strays is None else len(self.strays)

    @cached_property
    def _labels(self) -> Labels:
        study, fits = self.study, [each.fit for each in self.found]
        members = [study.cloud.rows.index.isin(each.members.index) for each in self.found]
        held: Mask = np.any([np.zeros(study.n, dtype=bool), *members], axis=0)
        if fits and fits[0].scene:
            return labelled(study, fits[0].scene, [fit.curve for fit in fits if fit.curve], held)
        # A surface has members, but no distance along it.
        numbers = np.select(members, range(len(members)), -1) if fits else np.full(study.n, -1)
        return Labels(numbers, held.astype(float), np.full(study.n, np.nan))

    @cached_property
    def numbers(self) -> Ints:
        """The curve of each row of `study`, or −1."""
        return self._labels.curve

    @cached_property
    def labels(self) -> pd.DataFrame:
        """See `Result.labels`."""
        along = np.full(self.study.n, np.nan)
        for number, each in enumerate(self.found):
            if each.fit.curve:
                on_it = self.numbers == number
                along[on_it] = each.fit.measured(self._labels.along[on_it])
        index, kept = self.study.cloud.rows.index, np.ones(self.n, dtype=bool)
        if self.strays is not None:
            index, kept = self.strays.index, ~self.strays.to_numpy()
        labels = pd.DataFrame({"curve": -1, "along": np.nan}, index=index)
        labels.iloc[kept, 0], labels.iloc[kept, 1] = self.numbers, along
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
        }
        return pd.DataFrame(columns).rename_axis("curve")

    @cached_property
    def network(self) -> nx.MultiGraph[int]:
        """See `Result.network`."""
        return measured_network([each.fit for each in self.found], self._labels)

    @property
    def further(self) -> list[Answer]:
        """Each later search, as an answer of its own."""
        later = self.findings[1:]
        return [Answer(self.study, (each,), (), self.level, self.strays) for each in later]
