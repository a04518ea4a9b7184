"""The steps of the method "evidence" for one class, and the mean over all classes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import networkx as nx
import numpy as np
import pandas as pd
from scipy.spatial import cKDTree
from scipy.special import logsumexp

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import (
    ONE,
    BaseClass,
    ClassSearch,
    Node,
    Search,
    Table,
)
from multiscale_runs.engine.runs import heaviest_run
from multiscale_runs.families.planar import LEGS, Legs
from multiscale_runs.methods.evidence.forward_backward import ForwardBackward
from multiscale_runs.methods.evidence.lattice import Lattice
from multiscale_runs.methods.evidence.prior import Prior
from multiscale_runs.methods.evidence.ratios import Ratios
from multiscale_runs.methods.evidence.shares import (
    continuations,
    likeliest_run,
    significant_strips,
    weighted_graph,
)

DECIMALS = 6  # of the statistic, since linear algebra libraries differ in the last bits
LEAST_LOG = -50.0  # the statistic if every strip is left out, where the log would be −∞
NEGLIGIBLE = 20.0  # a class whose ln E is this far below the best cannot change those decimals
TAIL_FRACTION = 0.2  # `course` drops the end strips whose share is below this fraction of the mean
TURNING_PRIOR = 0.25  # the prior probability of the runs that may turn corners, if a class has such
LEAST_SLOPE_STEP = 1 / 4  # for corners: with finer slopes a run cannot bend fast enough to need one


@lru_cache(maxsize=256)
def priors_of(strips: BaseClass) -> list[Prior]:
    """The priors of a class: on runs that keep to one leg, and perhaps on runs that turn corners.

    A run that goes west or south is the reverse of one that goes east or north. So the first prior
    needs only two legs.
    """
    if not isinstance(strips, Legs):
        return [Prior(Lattice(strips))]
    if strips.slope_step < LEAST_SLOPE_STEP or strips.columns < 2 * LEGS:
        return [Prior(Lattice(strips, 2))]
    turning = Prior(Lattice(strips, LEGS), TURNING_PRIOR, turns_corners=True)
    return [Prior(Lattice(strips, 2), 1 - TURNING_PRIOR), turning]


@dataclass(frozen=True, eq=False)
class _Sum:
    """A class's ln E, and what is needed to repeat its recursion, which is too large to keep."""

    log_evidence: float
    prior: Prior
    legs_of_points: Ints | None = None  # the one leg for which each point counts


class SummedClass(ClassSearch):
    """The steps for one class."""

    significance: Ratios

    @property
    def log_evidence(self) -> float:
        return self._sum.log_evidence

    @property
    def at_most(self) -> float:
        """An upper bound on `log_evidence` that takes less work."""
        return max(each.log_evidence for each in self._first_sums)

    @cached_property
    def _first_sums(self) -> list[_Sum]:
        """A sum for each prior, in which every point counts for every leg."""
        self.limits.check_work(self.significance.n, self.strip_class)
        priors, sums = priors_of(self.strip_class), []
        east_and_north = self._log_ratios(priors[0].lattice.legs)
        for prior in priors:
            by_leg = (2 * east_and_north)[: prior.lattice.legs]
            sums.append(_Sum(ForwardBackward(prior, prior.lattice.stacked(by_leg)).log_sum, prior))
        return sums

    @cached_property
    def _sum(self) -> _Sum:
        """The larger of the two sums: over the runs of one leg, and over those that may turn.

        The legs of a run can overlap, and a point that counted twice would break the proof. So the
        first sum over the runs that turn only shows where the likeliest of them goes. They are
        summed again, with each point counting for one leg alone: that of its nearest strip.
        """
        straight, trial = self._first_sums[0], self._first_sums[-1]
        if trial.log_evidence <= straight.log_evidence:
            return straight
        if not (run := self._run_of(self._recursion(trial.prior, None))):
            return straight
        legs = self._nearest_legs(run)
        fair = _Sum(self._recursion(trial.prior, legs).log_sum, trial.prior, legs)
        return max(straight, fair, key=lambda each: each.log_evidence)

    def _frame(self, leg: int) -> BaseClass:
        strips = self.strip_class
        return strips.over(leg % 2) if isinstance(strips, Legs) else strips

    def _log_ratios(self, legs: int, legs_of_points: Ints | None = None) -> list[Floats]:
        """For each leg, those of all its strips, from the points that count for it."""
        by_leg = []
        for leg in range(legs):
            counted = None if legs_of_points is None else legs_of_points == leg
            by_leg.append(self.significance.log_ratios(self._frame(leg), self.grid, counted))
        return by_leg

    def _recursion(self, prior: Prior, legs_of_points: Ints | None) -> ForwardBackward:
        lattice = prior.lattice
        return ForwardBackward(
            prior, lattice.stacked(self._log_ratios(lattice.legs, legs_of_points))
        )

    def _run_of(self, recursion: ForwardBackward) -> list[Node]:
        """The paper's steps 2 and 3: the significant strips, their graph, and its best path."""
        strips = significant_strips(recursion)
        edges = continuations(strips, recursion.prior, self.limits)
        return self.best_run(weighted_graph(strips, edges, recursion.prior))

    def _nearest_legs(self, run: list[Node]) -> Ints:
        """For each point, the leg of the run's strip that is nearest to it."""
        along = np.linspace(-0.5, 0.5, 9)
        midlines = self.strip_class.locate(self.strip_class.table(run), along).reshape(-1, 2)
        nearest = cKDTree(midlines).query(self.grid / ONE)[1]
        return np.array([strip.leg for strip in run])[nearest // len(along)]

    @cached_property
    def _measured(self) -> pd.DataFrame:
        """The significant strips, with their `share` and `score`."""
        strips = significant_strips(self._recursion(self._sum.prior, self._sum.legs_of_points))
        lattice = self._sum.prior.lattice
        frames = [self._frame(leg) for leg in range(lattice.legs)]
        counts = lattice.stacked([self.significance.counts(each, self.grid) for each in frames])
        return strips.assign(count=counts.ravel()[lattice.positions_of(strips)].astype(np.int64))

    @cached_property
    def strips(self) -> pd.DataFrame:
        return self._measured[[*self.strip_class.fields, "count"]]

    def measures(self, strips: Table) -> dict[str, Floats]:
        """The `share` and the `score` (the log likelihood ratio) of any strips of the class."""
        lattice, known = self._sum.prior.lattice, self._measured
        wanted = lattice.positions_of(strips)
        rows = pd.Index(lattice.positions_of(known)).get_indexer(pd.Index(wanted))
        if np.all(rows >= 0):
            return {name: known[name].to_numpy()[rows] for name in ("share", "score")}
        recursion = self._recursion(self._sum.prior, self._sum.legs_of_points)
        wanted = np.minimum(
            wanted, recursion.log_ratios.size
        )  # the legs that no run of the sum has
        return {
            "share": np.append(recursion.shares(), 0)[wanted],
            "score": np.append(recursion.log_ratios, -np.inf)[wanted].clip(LEAST_LOG),
        }

    def significant(self, strips: Table) -> Mask:
        lattice = self._sum.prior.lattice
        return np.isin(lattice.positions_of(strips), lattice.positions_of(self.strips))

    @cached_property
    def edges(self) -> Ints:
        return continuations(self.strips, self._sum.prior, self.limits)

    def graph(self) -> nx.DiGraph[Node]:
        return weighted_graph(self._measured, self.edges, self._sum.prior)

    def best_run(self, graph: nx.DiGraph[Node]) -> list[Node]:
        return self.strip_class.without_repeats(likeliest_run(graph))

    @property
    def course(self) -> list[Node]:
        """The path with the largest total share, without its faint tails.

        It starts the fit of a curve better than the likeliest run does, which stops wherever many
        continuations are about equally good.
        """
        graph = self.graph()
        shares = nx.get_node_attributes(graph, "share")
        path = self.strip_class.without_repeats(heaviest_run(graph, shares))
        on_path = np.array([shares[strip] for strip in path])
        usual = np.average(on_path, weights=on_path)  # a median could lie in the tails
        solid = np.flatnonzero(on_path >= TAIL_FRACTION * usual)
        return path[solid[0] : solid[-1] + 1]


class SummedSearch(Search):
    """Every class. The winning run is the likeliest of the class with the most evidence."""

    @cached_property
    def _log_evidence(self) -> dict[SummedClass, float]:
        """ln E for each class that can matter. One that is far behind needs no second sum."""
        summed = [each for each in self.classes.values() if isinstance(each, SummedClass)]
        found: dict[SummedClass, float] = {}
        for each in sorted(summed, key=lambda each: -each.at_most):
            if each.at_most >= max(found.values(), default=-math.inf) - NEGLIGIBLE:
                found[each] = each.log_evidence
        return found

    @property
    def finished(self) -> bool:
        return "_log_evidence" in vars(self)

    @property
    def ranked(self) -> list[SummedClass]:
        """The classes that matter, the one with the most evidence first."""
        return sorted(self._log_evidence, key=lambda each: -each.log_evidence)

    @cached_property
    def run(self) -> list[Node]:
        return next((each.run for each in self.ranked if each.run), [])

    @property
    def statistic(self) -> float:
        logs = list(self._log_evidence.values())
        log_of_mean = float(logsumexp(logs)) - math.log(len(self.classes))
        return round(max(LEAST_LOG, log_of_mean), DECIMALS)
