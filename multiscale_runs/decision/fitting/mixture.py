"""The points near a line, as a mixture: a normal scatter about the line, and a background.

It is fitted by expectation and maximisation. In turn, each point is weighed by its chance of
belonging to the curve, and the line, the scatter and the densities are fitted to those weights.
The constants were chosen on simulated curves among clumps.

References
----------
Dempster, Laird and Rubin (1977). Maximum likelihood from incomplete data via the EM algorithm.
Journal of the Royal Statistical Society B 39(1), 1–38.
Hastie and Stuetzle (1989). Principal curves. Journal of the American Statistical Association 84,
502–516.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from multiscale_runs.basics import Floats, Mask
from multiscale_runs.decision.fitting.lines import Projection, evenly, length_of, places_at, project
from multiscale_runs.decision.fitting.scene import Scene
from multiscale_runs.decision.fitting.smoothing import FLEXIBLE, Shape, Smoother

ROUNDS, SHAPE_EVERY = 8, 4  # the costly choice of a shape is made in every so many rounds
REACH = 8.0  # deviations, on each side, within which points take part
LEAST_REACH = 1.5  # thicknesses of the strips that found the curve, which may lie off its middle
FEWEST_VERTICES = 6
SPACING, MOST_VERTICES = 1.5, 120  # deviations between the line's vertices, unless it has more
CHANGE = 1.4  # the scatter changes by this factor at most in a round, so as to lose no points
STRETCH_POINTS, STRETCH_DEVIATIONS = 8, 8  # densities are taken over stretches with both, at least
LEANING = 0.5  # stretches at the usual density that are added to each
LEAST_OBSERVED = 0.25  # the share of a usual stretch that is taken to have been seen
SPOTS = 8  # in each stretch, to measure that share
CROWDED = 2.0  # times the usual density: a fuller stretch may be a clump, and pulls no harder


@dataclass(frozen=True, eq=False)
class Mixture:
    """A `line` in the scene, with the standard deviation of its points across it."""

    line: Floats
    scatter: float
    thickness: float  # of the strips that found it
    closed: bool = False
    shape: Shape = FLEXIBLE
    errors: Floats | None = None  # the standard error of each vertex
    # For each of some equal stretches: the curve's points in a unit of length, and the others in
    # a unit of area (in space, of volume).
    on_curve: Floats | None = None
    background: Floats | None = None

    @property
    def length(self) -> float:
        return length_of(self.line)

    @property
    def reach(self) -> float:
        return max(REACH * self.scatter, LEAST_REACH * self.thickness)

    @property
    def density(self) -> float:
        """The curve's usual number of points in a unit of length."""
        assert self.on_curve is not None
        return float(np.median(self.on_curve))

    @property
    def usual_background(self) -> float:
        assert self.background is not None
        return float(np.median(self.background))

    def evened(self, faded: float = 1.0) -> "Mixture":
        """With the usual densities all along it; the curve's own `faded` by that factor."""
        on_curve, background = np.array([[faded * self.density], [self.usual_background]])
        return replace(self, on_curve=on_curve, background=background)

    def odds(self, seen: Projection) -> Floats:
        """For each point, the density of the curve's points there over that of the others."""
        sides = self.line.shape[1] - 1
        normal = np.exp(-((seen.off / self.scatter) ** 2) / 2)
        normal /= (math.tau * self.scatter**2) ** (sides / 2)
        if self.on_curve is None or self.background is None:  # at first, half are the curve's
            return normal * cross_section(self.reach, sides)
        return normal * self.at(self.on_curve, seen.along) / self.at(self.background, seen.along)

    def weights(self, seen: Projection) -> Floats:
        """Each point's chance of belonging to the curve."""
        odds = self.odds(seen) * self.beside(seen)
        return odds / (1 + odds)

    def beside(self, seen: Projection) -> Mask:
        """Whether each point is within reach, and not beyond an end."""
        beyond = np.abs(seen.along - seen.along.clip(0, self.length))
        return (seen.off < self.reach) & (beyond <= self.scatter)

    def at(self, by_stretch: Floats, along: Floats) -> Floats:
        middles = (np.arange(len(by_stretch)) + 0.5) / len(by_stretch) * self.length
        return np.interp(along, middles, by_stretch)


def cross_section(radius: float, sides: int) -> float:
    """The size of a band across its line: a length in the plane, and an area in space."""
    return math.pi ** (sides / 2) / math.gamma(sides / 2 + 1) * radius**sides


def refined(fit: Mixture, scene: Scene) -> Mixture:
    """The fit after some rounds of weighing the points, and fitting all else to those weights."""
    for turn in range(ROUNDS):
        # Weigh the points, and from that take the densities.
        vertices = int(
            np.clip(fit.length / (SPACING * fit.scatter), FEWEST_VERTICES, MOST_VERTICES)
        )
        fit = replace(fit, line=evenly(fit.line, vertices))
        points = scene.points[scene.near(fit.line, fit.reach)]
        seen = project(points, fit.line)
        beside = fit.beside(seen)
        points, along, weights = points[beside], seen.along[beside], fit.weights(seen)[beside]
        fit = _with_densities(fit, scene, along, weights)
        assert fit.on_curve is not None
        pull = weights / np.maximum(1, fit.at(fit.on_curve, along) / (CROWDED * fit.density))

        # Fit the line.
        smoother = Smoother(fit.line, fit.closed, along, points, pull)
        shape = fit.shape if turn % SHAPE_EVERY else smoother.best_shape(fit.scatter)
        line, variances, freedom = smoother.fitted(shape, fit.scatter)

        # Measure the scatter about it.
        squares = project(points, line).off ** 2 / (points.shape[1] - 1)
        scatter = math.sqrt(pull @ squares / max(1, pull.sum() - freedom))
        scatter = float(np.clip(scatter, fit.scatter / CHANGE, fit.scatter * CHANGE))
        scatter = max(scene.finest, min(scatter, scene.widest * fit.thickness))
        errors = scatter * np.sqrt(variances)
        fit = replace(fit, line=line, scatter=scatter, shape=shape, errors=errors)
    return fit


def _with_densities(fit: Mixture, scene: Scene, along: Floats, weights: Floats) -> Mixture:
    """Both densities lean on their usual values, so that one empty stretch decides nothing."""
    most = min(weights.sum() / STRETCH_POINTS, fit.length / (STRETCH_DEVIATIONS * fit.scatter))
    stretches = max(1, int(most))
    stretch = (along / fit.length * stretches).astype(int).clip(0, stretches - 1)
    spots = places_at(fit.line, np.linspace(0, fit.length, SPOTS * stretches))
    on_line = scene.observed(spots.clip(0, scene.scale)).reshape(stretches, -1).mean(axis=1)
    in_band = scene.observed_share(fit.line, fit.reach, stretches)

    def density(amounts: Floats, observed: Floats) -> Floats:
        totals, whole = np.bincount(stretch, amounts, stretches), fit.length / stretches
        usual = (np.median(totals) + 0.5) / (whole * max(np.median(observed), LEAST_OBSERVED))
        return (totals + LEANING * whole * usual) / ((observed + LEANING) * whole)

    across = cross_section(fit.reach, fit.line.shape[1] - 1)
    on_curve, background = density(weights, on_line), density(1 - weights, in_band) / across
    return replace(fit, on_curve=on_curve, background=background)
