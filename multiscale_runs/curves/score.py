"""The one score: what some curves gain when they are added to a model of the cloud.

    gain = Σᵢ log q(xᵢ | with them) − Σᵢ log q(xᵢ | without them) − their cost

Each side learns its own background. So the gain is the log of a Bayes factor, by Laplace's
approximation, for the curves against the best that clumps can do in their place.
"""

import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import TINY, Floats
from multiscale_runs.curves.background import Background
from multiscale_runs.curves.curve import Curve
from multiscale_runs.curves.fit import refitted


class Model:
    """A background and some curves, each with its intensity λ at every point."""

    def __init__(self, background: Background, curves: Mapping[Curve, Floats]) -> None:
        self.background, self.field, self.curves = background, background.field, dict(curves)

    def plus(self, *curves: Curve) -> "Model":
        more = {curve: curve.intensity(self.field) for curve in curves}
        return Model(self.background, self.curves | more)

    def minus(self, *curves: Curve) -> "Model":
        return Model(self.background, {c: at for c, at in self.curves.items() if c not in curves})

    def renamed(self, old: Curve, new: Curve) -> "Model":
        """With a curve that has the same intensity as the old one, so that the rest stays known."""
        model = copy(self)
        model.curves = {new if curve is old else curve: at for curve, at in self.curves.items()}
        return model

    @cached_property
    def _prediction(self) -> tuple[Floats, dict[bool, Floats]]:
        """n · q(xᵢ); and by `patchy`, the factor that a curve's λ has in it."""
        n = len(self.field)
        (even, on_even), (births, on_patchy) = self._total(patchy=False), self._total(patchy=True)
        all_points = max(n, on_even + 1)  # which leaves one for the background
        births = births / on_patchy if on_patchy else None
        found = self.background.predict(even / all_points, on_even / all_points, births)
        factors = np.full_like(found.births, n / all_points), found.births / (on_patchy or 1)
        return found.intensity, dict(zip((False, True), factors, strict=True))

    def _total(self, *, patchy: bool) -> tuple[Floats, float]:
        chosen = [curve for curve in self.curves if curve.patchy == patchy]
        intensity = sum((self.curves[curve] for curve in chosen), np.zeros(len(self.field)))
        return intensity, sum(curve.points for curve in chosen)

    @property
    def intensity(self) -> Floats:
        """n · q(xᵢ), of shape (orders, n)."""
        return self._prediction[0]

    def factor(self, curve: Curve) -> Floats:
        """What a curve's λ is multiplied by. For a patchy one, that falls as its clumps are met."""
        return self._prediction[1][curve.patchy]

    @cached_property
    def score(self) -> float:
        """Σᵢ log [q(xᵢ) / the uniform density], as a mean over the orders, less the curves' cost."""
        ratios = self.intensity * (self.field.volume / len(self.field))
        return float(np.log(ratios).sum(axis=1).mean() - sum(each.cost for each in self.curves))

    def gain(self, curve: Curve) -> float:
        """Of one of its own curves."""
        return self.score - self.minus(curve).score

    def chances(self, curve: Curve) -> Floats:
        """Each point's chance of belonging to one of its curves."""
        return np.mean(self.factor(curve) * self.curves[curve] / self.intensity, axis=0)

    def tried(self, curves: Sequence[Curve], rounds: int = 3) -> "Trial":
        """Add some curves, and fit them by rounds of EM while the rest stays as it is."""
        field = self.field
        seen = [curve.project(field.points) for curve in curves]
        own = [curve.intensity(field, near) for curve, near in zip(curves, seen, strict=True)]
        first = Model(self.background, self.curves | dict(zip(curves, own, strict=True)))
        total, fitted = first.intensity.copy(), list(curves)
        for _ in range(rounds):
            for i, curve in enumerate(fitted):
                factor, rows = first.factor(curve), seen[i].rows
                others = np.maximum(total - factor * own[i], TINY)
                odds = curve.profile(seen[i], field.across) * factor[:, rows] / others[:, rows]
                if (better := refitted(curve, field, seen[i], odds)) is None:
                    return Trial(-math.inf, (), self)
                fitted[i], seen[i] = better, better.project(field.points)
                own[i] = better.intensity(field, seen[i])
                total = others + factor * own[i]
        model = Model(self.background, self.curves | dict(zip(fitted, own, strict=True)))
        return Trial(model.score - self.score, tuple(fitted), model)


class Trial(NamedTuple):
    """The gain of some curves, and the model that has them too."""

    gain: float
    curves: tuple[Curve, ...]
    model: Model
