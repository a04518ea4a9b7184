"""The one score: what some curves gain when they are added to a model of the cloud.

    gain = Σᵢ log q(xᵢ | with them) − Σᵢ log q(xᵢ | without them) − their cost

Each side learns its own background. So the gain is the log of a Bayes factor, by Laplace's
approximation, for the curves against the best that clumps can do in their place.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from scipy.special import xlogy

from multiscale_runs.basics import Floats
from multiscale_runs.curves import lines
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.constants import ALIKE, APART, SCALES, STUBBY
from multiscale_runs.curves.curve import BAND, SPOTS, Curve
from multiscale_runs.curves.fit import refitted
from multiscale_runs.curves.lines import Projection

LEAST = 1e-9  # an intensity below this is a rounding error


class Model:
    """A background and some curves, each with its intensity λ at every point."""

    def __init__(self, background: Background, curves: Mapping[Curve, Floats]) -> None:
        self.background, self.field, self.curves = background, background.field, dict(curves)

    def _plus(self, curves: Sequence[Curve]) -> tuple["Model", dict[Curve, Projection]]:
        seen = {curve: curve.project(self.field.points) for curve in curves}
        more = {curve: curve.intensity(self.field, near) for curve, near in seen.items()}
        return Model(self.background, self.curves | more), seen

    def minus(self, *curves: Curve) -> "Model":
        return Model(self.background, {c: at for c, at in self.curves.items() if c not in curves})

    def renamed(self, old: Curve, new: Curve) -> "Model":
        """With a curve that has the same intensity as the old one, so that the rest stays known."""
        model = copy(self)
        model.curves = {new if curve is old else curve: at for curve, at in self.curves.items()}
        return model

    def highest(self, patchy: bool, but: Curve | None = None) -> Floats:
        """max λ_c at each point, over the curves of one kind. So to overlap is to waste points."""
        chosen = (at for c, at in self.curves.items() if c.patchy == patchy and c is not but)
        return reduce(np.maximum, chosen, np.zeros(len(self.field)))

    @cached_property
    def _prediction(self) -> tuple[Floats, dict[bool, Floats]]:
        """n · q(xᵢ); and by `patchy`, the factor that a curve's λ has in it."""
        n, kinds = len(self.field), (False, True)
        on_even, on_patchy = (sum(c.points for c in self.curves if c.patchy == k) for k in kinds)
        all_points = max(n, on_even + 1)  # which leaves one for the background
        births = self.highest(True) / on_patchy if on_patchy else None
        found = self.background.predict(
            self.highest(False) / all_points, on_even / all_points, births
        )
        factors = np.full_like(found.births, n / all_points), found.births / (on_patchy or 1)
        return found.intensity, dict(zip(kinds, factors, strict=True))

    @property
    def intensity(self) -> Floats:
        """n · q(xᵢ), of shape (orders, n)."""
        return self._prediction[0]

    def factor(self, curve: Curve) -> Floats:
        """What a curve's λ is multiplied by. For a patchy one, that falls as its clumps are met."""
        return self._prediction[1][curve.patchy]

    @cached_property
    def score(self) -> float:
        """Σᵢ log [q(xᵢ) / the even density], as a mean over the orders, less the curves' cost."""
        ratios = self.intensity / (len(self.field) * self.field.even)
        cost = sum(each.cost for each in self.curves) - _saving(list(self.curves))
        return float(np.log(ratios).sum(axis=1).mean() - cost)

    def gain(self, curve: Curve) -> float:
        """Of one of its own curves."""
        return self.score - self.minus(curve).score

    def chances(self, curve: Curve) -> Floats:
        """Each point's chance of belonging to one of its curves."""
        own = self.curves[curve] * (self.curves[curve] >= self.highest(curve.patchy))
        return np.mean(self.factor(curve) * own / self.intensity, axis=0)

    def tried(self, curves: Sequence[Curve], rounds: int = 3) -> "Trial":
        """Add some curves, and fit them by rounds of EM while the rest stays as it is.

        Any curve that they then run `beside` must go, and its loss counts against them.
        """
        field, (first, seen) = self.field, self._plus(curves)
        if any(curve.patchy for curve in curves):  # whose counts should be those of its births
            scaled = [replace(c, counts=c.counts * first.factor(c).mean()) for c in curves]
            first, seen = self._plus(scaled)
        model = first
        for _ in range(rounds):
            for curve in list(seen):
                near, factor = seen.pop(curve), first.factor(curve)
                rivals = model.highest(curve.patchy, but=curve)
                without = first.intensity + factor * (rivals - first.highest(curve.patchy))
                excess = (curve.profile(near, field.across) - rivals[near.rows]).clip(0)
                odds = excess * factor[:, near.rows] / np.maximum(without[:, near.rows], LEAST)
                if (better := refitted(curve, field, near, odds)) is None:
                    return Trial(-math.inf, (), self)
                seen[better] = better.project(field.points)
                own = {better: better.intensity(field, seen[better])}
                model = Model(self.background, model.minus(curve).curves | own)
        crowded = {other for curve in seen for other in model.beside(curve)}
        if crowded & set(seen):
            return Trial(-math.inf, (), self)
        model = model.minus(*crowded) if crowded else model
        return Trial(model.score - self.score, tuple(seen), model)

    def contrast(self, curve: Curve) -> float:
        """How plainly a curve is a ridge, and not the edge of a dense region, which kernels blur.

        Its band has a points, and the fullest such band next to it has b. Other curves' points do
        not count. This is the log likelihood ratio against equal densities, or 0 if a ≤ b.
        """
        others = [self.chances(other) for other in self.curves if other is not curve]
        free = np.clip(1 - np.sum([np.zeros(len(self.field)), *others], axis=0), 0, 1)
        a, *flanks = (free[c.band(self.field)].sum() for c in (curve, *curve.moved_aside(2 * BAND)))
        counts = np.array([a, min(a, max(flanks))])
        return float(xlogy(counts, counts / max(counts.mean(), LEAST)).sum())

    def beside(self, curve: Curve) -> list[Curve]:
        """The curves that a model cannot have together with this one, since the two are one band.

        Otherwise several would share out any dense band whose profile is not quite Student's.
        """
        others = [c for c in self.curves if c is not curve and c.slenderness > STUBBY]
        if not others or curve.slenderness <= STUBBY:
            return []
        scatters = np.repeat([other.scatter for other in others], SPOTS)
        reach = APART * (curve.scatter + scatters)
        spots = np.vstack([other.spots for other in others])
        rows, along, squares = lines.project(spots, curve.line, reach.max(), curve.closed)
        close = rows[(squares < reach[rows] ** 2) & (along >= 0) & (along <= curve.length)]
        shares = np.bincount(close // SPOTS, minlength=len(others)) / SPOTS
        shared = zip(others, shares, strict=True)
        return [c for c, share in shared if share * c.length > min(c.length, curve.length) / 2]


def _saving(curves: list[Curve]) -> float:
    """What the costs of several curves overstate, since the curves of one cloud are often alike.

    As in a Chinese restaurant process, the k-th curve takes a fresh scatter and density with the
    chance 1/k, and else about those of an earlier curve. The 1/k cancels against the k! orders in
    which k curves can be listed. That leaves Σₖ log(1 + Σ_{j<k} normal density / log-uniform one).
    """
    logs = np.log(sorted((c.scatter, c.points / c.length) for c in curves)).reshape(-1, 2)
    squares = np.sum((logs[:, np.newaxis] - logs) ** 2, axis=-1) / ALIKE**2
    ratios = np.exp(-squares / 2) * math.log(SCALES) ** 2 / (math.tau * ALIKE**2)
    return float(np.log1p(np.tril(ratios, -1).sum(axis=1)).sum())


class Trial(NamedTuple):
    """The gain of some curves, and the model that has them too."""

    gain: float
    curves: tuple[Curve, ...]
    model: Model
