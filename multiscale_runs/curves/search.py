"""The search for the model of highest score. It proposes, and only the score accepts."""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations_with_replacement

import numpy as np

from multiscale_runs.basics import Floats, Mask
from multiscale_runs.curves import changes
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import PLAIN, SLENDER, STUBBY
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.field import Field
from multiscale_runs.curves.guesses import Guess, segments
from multiscale_runs.curves.score import Model, Trial

PATIENCE = 12  # guesses in a row that come to nothing, before the rest are left untried
FIRST_ROUNDS = 5  # of EM, for a line that is only a guess
WORTHWHILE = 0.5  # a smaller rise of the score is not followed up
THINNER = 3  # a guess is tried among a curve's points if it is so many times thinner
UNPROMISING = -10  # a guess with a lower gain is only extended, as is one that is amply plain


class Search:
    """The best `model` so far, in which a curve must gain more than `plain`.

    `tick` is called after each guess, for a progress bar.
    """

    def __init__(
        self, field: Field, plain: float = PLAIN, tick: Callable[[], object] = lambda: None
    ) -> None:
        self.model, self.plain, self.tick = Model(Background(field), {}), plain, tick
        self.rng = np.random.default_rng(0)
        self.tried: dict[int, Mask] = {}  # by the log of the scatter: the points of earlier guesses
        self.settled: set[Curve] = set()  # no change has helped these
        self.apart: set[frozenset[Curve]] = set()  # nor has joining these

    def from_segments(self) -> "Search":
        """Try segments among the points that are left, for as long as that gives more curves."""
        field = self.model.field
        while self.add(segments(field, np.flatnonzero(np.isinf(self._holders())), self.rng)):
            pass
        return self

    def add(self, guesses: Iterable[Guess]) -> bool:
        """Grow each guess, and keep it if its gain is plain. Says if a slender one was kept."""
        failures, found, holders = 0, False, self._holders()
        for guess in guesses:
            # A wide curve may lie over thin ones, so it does not stop them from being tried.
            size = round(np.log(guess.scatter))
            tried = self.tried.setdefault(size, np.zeros(len(holders), dtype=bool))
            known = tried[guess.rows] | (holders[guess.rows] < THINNER * guess.scatter)
            if 2 * known.sum() >= len(known):
                continue
            tried[guess.rows], failures = True, failures + 1
            trial = self._grown(self.model, self.model.tried([guess.curve], FIRST_ROUNDS))
            self.tick()
            if trial.gain > self.plain and trial.curves[0].slenderness > STUBBY:
                self.model = trial.model
                holders = self._holders()
                if trial.curves[0].slenderness > SLENDER:
                    failures, found = 0, True
            elif trial.curves:
                tried[trial.curves[0].band(self.model.field)] = True
            if failures == PATIENCE:
                break
        if found:
            self._reconsider()
        return found

    def among(self, field: Field) -> "Search":
        """The search goes on in a larger field, of which its own was a sample."""
        larger = Search(field, self.plain, self.tick)
        for curve in self.model.curves:
            larger.model = larger.model.tried([curve.filled(field)], FIRST_ROUNDS).model
        larger._reconsider()
        return larger

    def plain_curves(self) -> dict[Curve, float]:
        """The slender ridges and their gains, the largest first."""
        model = self.model
        slender = [curve for curve in model.curves if curve.slenderness > SLENDER]
        gains = {c: model.gain(c) for c in slender if model.contrast(c) > PLAIN}
        ranked = sorted(gains.items(), key=lambda item: -item[1])
        return {curve: gain for curve, gain in ranked if gain > self.plain}

    def best_from(self, guess: Guess) -> Trial:
        """The one curve that a guess leads to, whatever it gains. The model stays as it is.

        Among curves that all lose plainly, the best is merely the cheapest. So if the search finds
        nothing better, the guess stays where EM has left it.
        """
        fitted = self.model.tried([guess.curve], FIRST_ROUNDS)
        trial = self._grown(self.model, fitted, fully=True, alone=True)
        while part := self._split(self.model, trial, most=1):
            trial = self._grown(self.model, part, fully=True, alone=True)
        return trial if trial.gain > -PLAIN else fitted

    def _grown(
        self, others: Model, trial: Trial, *, fully: bool = False, alone: bool = False
    ) -> Trial:
        """Change one curve, at each end in turn, until neither end has a change that pays."""
        stuck = 0
        while trial.curves and stuck < 2:
            (curve,), stuck = trial.curves, stuck + 1
            for change in self._changes(trial, fully=fully, alone=alone, whole=stuck == 2):
                if (better := others.tried([change])).gain > trial.gain + WORTHWHILE:
                    trial, stuck = better, 0
                    break
            else:
                turned = curve.reversed()
                trial = Trial(trial.gain, (turned,), trial.model.renamed(curve, turned))
        return trial

    def _changes(self, trial: Trial, *, fully: bool, alone: bool, whole: bool) -> Iterator[Curve]:
        """Those at its end; then, if `whole`, those of all of it. Some wait for `fully`."""
        (curve,), model = trial.curves, trial.model
        yield from changes.joined(curve, curve)
        yield from changes.extended(curve, model, self.rng)
        if fully or UNPROMISING < trial.gain < 3 * self.plain:
            yield from changes.at_its_end(curve)
        if fully and not alone:  # a corner could lead into a curve that is not yet known
            yield from changes.extended(curve, model, self.rng, corner=True)
        if whole:
            yield changes.wider(curve)
        if whole and (fully or trial.gain < self.plain):
            yield changes.of_the_other_kind(curve, model)
        if whole and fully:
            yield from changes.with_other_corners(curve)

    def _split(self, others: Model, trial: Trial, most: int = 2) -> Trial | None:
        """The first split that pays, into at `most` so many curves. One more must gain plainly."""
        for parts in changes.splits(trial.curves[0], trial.model) if trial.curves else ():
            needed = trial.gain + (self.plain if len(parts) > 1 else WORTHWHILE)
            if len(parts) <= most and (split := others.tried(parts)).gain > needed:
                return split
        return None

    def _reconsider(self) -> None:
        """Now that the others are known: join curves, change or split each, and drop the weak."""
        self._join()
        while curve := next((c for c in self.model.curves if c not in self.settled), None):
            others = self.model.minus(curve)
            # EM need not raise the gain, and the search would not end if that could fall.
            as_it_is = Trial(self.model.score - others.score, (curve,), self.model)
            trial = max(others.tried([curve]), as_it_is, key=lambda each: each.gain)
            trial = self._grown(others, trial, fully=True)
            self.settled.update(trial.curves)
            trial = self._split(others, trial) or trial
            self.model = trial.model if trial.gain > self.plain else others
            self.tick()
        self._join()
        for curve in list(self.model.curves):
            if self.model.gain(curve) <= self.plain:
                self.model = self.model.minus(curve)

    def _join(self) -> None:
        pairs = list(combinations_with_replacement(self.model.curves, 2))
        while pairs:
            pair = pairs.pop()
            if frozenset(pair) in self.apart or not set(pair) <= set(self.model.curves):
                continue
            self.apart.add(frozenset(pair))
            others = self.model.minus(*pair)
            trials = [others.tried([each], FIRST_ROUNDS) for each in changes.joined(*pair)]
            best = max(trials, key=lambda trial: trial.gain, default=None)
            if best and best.curves and best.model.score > self.model.score:
                self.model = best.model
                pairs += [(best.curves[0], other) for other in self.model.curves]

    def _holders(self) -> Floats:
        """For each point, the scatter of the thinnest curve that holds it; else infinity."""
        model, scatters = self.model, np.full(len(self.model.field), np.inf)
        for curve in model.curves:
            rows = curve.band(model.field) if curve.patchy else model.chances(curve) > 0.5
            scatters[rows] = np.minimum(scatters[rows], curve.scatter)
        return scatters
