"""A greedy search for a model with a high score, in which every curve is significant.

A curve must raise the score by more than a threshold, so a weaker one is dropped even though that
lowers the score a little. Every other change is accepted only if it raises the score.

1. Take an initial curve, and fit it by EM.
2. Grow it: try the proposals of `changes`, and accept each one that raises its log Bayes factor.
3. Add it to the model if its log Bayes factor is above the threshold and it is not a blob.
4. When the initial curves run out or keep failing, stop unless an elongated curve was added.
   Otherwise revise the model: join, grow, split or drop each curve, given the others.
5. Start again among the points that belong to no curve.

`Search.from_segments` runs these steps, and `Search.significant_curves` gives the answer.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations_with_replacement

import numpy as np

from multiscale_runs.basics import Floats, Mask
from multiscale_runs.curves import changes
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import BLOB_ASPECT, MIN_ASPECT, SIGNIFICANT
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.initial import InitialCurve, initial_segments
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.score import Model, Trial

PATIENCE = 12  # a pass ends when this many initial curves in a row give no elongated curve
FIRST_ROUNDS = 4  # the rounds of EM for an initial curve, which may be far from its optimum
WORTHWHILE = 0.5  # a change to one curve must raise its log Bayes factor by more than this
THINNER = 3  # an initial curve may reuse the points of a curve whose σ is at least 3 times its own
UNPROMISING = -10  # below this log Bayes factor, a new curve is not worth trying `end_changes` on


class Search:
    """The state of the search. `model` is the current model.

    A curve is kept only if its log Bayes factor is above `threshold`. `tick` is called after each
    curve that is tried, to advance a progress bar. The seed is fixed, so the search is repeatable.
    """

    def __init__(
        self,
        pattern: Pattern,
        threshold: float = SIGNIFICANT,
        tick: Callable[[], object] = lambda: None,
    ) -> None:
        self.model, self.threshold, self.tick = Model(Background(pattern), {}), threshold, tick
        self.rng = np.random.default_rng(0)
        self.tried: dict[int, Mask] = {}  # the points already tried, for each rounded log σ
        self.settled: set[Curve] = set()  # the curves that no change has improved
        self.apart: set[frozenset[Curve]] = set()  # the pairs whose joining has been tried

    def from_segments(self) -> "Search":
        """Start from segments among the unassigned points, until a pass adds no elongated curve."""
        pattern = self.model.pattern
        while True:
            unassigned = np.flatnonzero(np.isinf(self._holders()))
            if not self.add(initial_segments(pattern, unassigned, self.rng)):
                return self

    def add(self, initials: Iterable[InitialCurve]) -> bool:
        """Take steps 1 to 4 with some initial curves. Say whether an elongated curve was added.

        An initial curve is skipped if half of its points were tried at a similar σ, or belong to a
        curve already. A curve with an aspect ratio between `BLOB_ASPECT` and `MIN_ASPECT` stays in
        the model, where it may grow or be joined. It does not count as a success.
        """
        failures, found, holders = 0, False, self._holders()
        for initial in initials:
            # A wide curve may lie over thin ones, so it does not stop them from being tried.
            size = round(np.log(initial.scatter))
            tried = self.tried.setdefault(size, np.zeros(len(holders), dtype=bool))
            known = tried[initial.rows] | (holders[initial.rows] < THINNER * initial.scatter)
            if 2 * known.sum() >= len(known):
                continue
            tried[initial.rows], failures = True, failures + 1
            trial = self._grown(self.model, self.model.try_adding([initial.curve], FIRST_ROUNDS))
            self.tick()
            if trial.log_bf > self.threshold and trial.curves[0].aspect_ratio > BLOB_ASPECT:
                self.model = trial.model
                holders = self._holders()
                if trial.curves[0].aspect_ratio > MIN_ASPECT:
                    failures, found = 0, True
            elif trial.curves:
                tried[trial.curves[0].band(self.model.pattern.points)] = True
            if failures == PATIENCE:
                break
        if found:
            self._reconsider()
        return found

    def refined_on(self, pattern: Pattern) -> "Search":
        """Refit and revise the curves on a larger pattern, of which the present one is a sample."""
        larger = Search(pattern, self.threshold, self.tick)
        for curve in self.model.curves:
            larger.model = larger.model.try_adding([curve.filled(pattern)], FIRST_ROUNDS).model
        larger._reconsider()
        return larger

    def significant_curves(self) -> dict[Curve, float]:
        """The curves whose log Bayes factor is above `threshold`, with it, the largest first."""
        log_bfs = {curve: self.model.log_bf(curve) for curve in self.model.curves}
        ranked = sorted(log_bfs.items(), key=lambda item: -item[1])
        return {curve: log_bf for curve, log_bf in ranked if log_bf > self.threshold}

    def best_from(self, initial: InitialCurve) -> Trial:
        """Fit and grow one initial curve, significant or not. The search's model is not changed.

        This fits the curve of a run. If the data speak against every curve, the search merely
        drifts to the one with the least penalty. So if the best log Bayes factor is at most −log
        20, the result is the initial curve as EM left it.
        """
        fitted = self.model.try_adding([initial.curve], FIRST_ROUNDS)
        trial = self._grown(self.model, fitted, fully=True)
        while part := self._split(self.model, trial, most=1):
            trial = self._grown(self.model, part, fully=True)
        return trial if trial.log_bf > -SIGNIFICANT else fitted

    def _grown(self, others: Model, trial: Trial, *, fully: bool = False) -> Trial:
        """Improve the trial's one curve, given the model of the `others`, until no change helps.

        The first proposal that raises the log Bayes factor by `WORTHWHILE` is accepted. If there is
        none, the curve is reversed, so that the other end has its turn. The loop stops when both
        ends have failed in a row. `fully` is as in `_changes`.
        """
        stuck = 0
        while trial.curves and stuck < 2:
            (curve,), stuck = trial.curves, stuck + 1
            for change in self._changes(trial, fully=fully, whole=stuck == 2):
                if (better := others.try_adding([change])).log_bf > trial.log_bf + WORTHWHILE:
                    trial, stuck = better, 0
                    break
            else:
                turned = curve.reversed()
                trial = Trial(trial.log_bf, (turned,), trial.model.renamed(curve, turned))
        return trial

    def _changes(self, trial: Trial, *, fully: bool, whole: bool) -> Iterator[Curve]:
        """Yield the proposals for the trial's curve, in the order in which they are tried.

        Closing the curve and extending its end are always proposed. Two flags add to that.

        `whole`: also propose changes to all of the curve, such as widening it.
        `fully`: propose every kind of change. Without it, the slower kinds are proposed only while
        they could decide whether the curve is kept. They cannot if its log Bayes factor is below
        `UNPROMISING`, or is already three times the threshold.
        """
        (curve,), model = trial.curves, trial.model
        yield from changes.joined(curve, curve)
        yield from changes.extended(curve, model, self.rng)
        if fully or UNPROMISING < trial.log_bf < 3 * self.threshold:
            yield from changes.end_changes(curve)
        if whole:
            yield changes.wider(curve)
        if whole and (fully or trial.log_bf < self.threshold):
            yield changes.of_the_other_kind(curve, model)
        if whole and fully:
            yield from changes.with_other_corners(curve)

    def _split(self, others: Model, trial: Trial, most: int = 2) -> Trial | None:
        """Return the first split that improves the trial, or None. `most` limits its parts.

        A split into two must raise the score by `threshold`, as any additional curve must.
        """
        for parts in changes.splits(trial.curves[0], trial.model) if trial.curves else ():
            needed = trial.log_bf + (self.threshold if len(parts) > 1 else WORTHWHILE)
            if len(parts) <= most and (split := others.try_adding(parts)).log_bf > needed:
                return split
        return None

    def _reconsider(self) -> None:
        """Step 4: join the curves, improve or split each of them, and drop the weak ones."""
        self._join()
        while curve := next((c for c in self.model.curves if c not in self.settled), None):
            others = self.model.minus(curve)
            # EM may lower the score. Keeping the better of the two ensures that the loop ends.
            as_it_is = Trial(self.model.score - others.score, (curve,), self.model)
            trial = max(others.try_adding([curve]), as_it_is, key=lambda each: each.log_bf)
            trial = self._grown(others, trial, fully=True)
            self.settled.update(trial.curves)
            trial = self._split(others, trial) or trial
            self.model = trial.model if trial.log_bf > self.threshold else others
            self.tick()
            if self.settled >= set(self.model.curves):
                self._join()  # a joined curve is new, and is improved in its turn
        for curve in list(self.model.curves):
            if self.model.log_bf(curve) <= self.threshold:
                self.model = self.model.minus(curve)

    def _join(self) -> None:
        """Join pairs of curves, or close single ones, wherever that raises the model's score."""
        pairs = list(combinations_with_replacement(self.model.curves, 2))
        while pairs:
            pair = pairs.pop()
            if frozenset(pair) in self.apart or not set(pair) <= set(self.model.curves):
                continue
            self.apart.add(frozenset(pair))
            others = self.model.minus(*pair)
            trials = [others.try_adding([each], FIRST_ROUNDS) for each in changes.joined(*pair)]
            best = max(trials, key=lambda trial: trial.log_bf, default=None)
            if best and best.curves and best.model.score > self.model.score:
                self.model = best.model
                pairs += [(best.curves[0], other) for other in self.model.curves]

    def _holders(self) -> Floats:
        """For each point, the σ of the thinnest curve that holds it, or ∞ if none does.

        A curve holds the points with a posterior probability above ½. A clustered curve holds all
        the points in its band.
        """
        model, scatters = self.model, np.full(len(self.model.pattern), np.inf)
        for curve in model.curves:
            rows = (
                curve.band(model.pattern.points)
                if curve.clustered
                else model.posteriors(curve) > 0.5
            )
            scatters[rows] = np.minimum(scatters[rows], curve.scatter)
        return scatters
