"""How far the points support a line, for a curve whose scatter and density are known.

The line is cut into pieces. The *gain* of a piece is the log of its likelihood ratio: the curve's
points on top of what its flanks suggest, against that alone. The constants here and in `tracing`
and `branching` were chosen on simulated curves among clumps, with the public sets in view.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.decision.fitting import lines
from multiscale_runs.decision.fitting.mixture import Mixture, cross_section
from multiscale_runs.decision.fitting.scene import Scene

CORE = 2.0  # deviations on each side of the line, which hold 95% of the curve's points
FLANK = 7  # the flanks end so many times as far out, so that each is three times as wide as a piece
LEAST_CORE = 5 / 64  # of a piece's length, or the arcs of `tracing` would slip between the points

# A piece is long enough for all three of these, unless it would then be longer than the fourth.
PIECE_DEVIATIONS = 6  # to have a direction
PIECE_POINTS = 4  # to be seldom empty
PIECE_SIGNAL = 2.5  # deviations of the background, to stand out
LONGEST_PIECE = 0.25

FADED = 0.7  # of its usual density, a curve is taken to have where it goes on
UNSEEN = 0.5  # points are added to each flank, as by Jeffreys's prior: an empty one proves little
MOST_GAIN = 4.0  # of one piece, since a clump is not a curve
MOST_LOSS = 3.0  # of one piece, since a gap is not an end
MOST_POINTS = 2000  # of those round an end, that the ways on are tried on
THIRDS = np.array([1, 3, 5]) / 6  # their middles, at which a piece is asked whether it was observed
ON_THE_LINE = 1.5  # times the core: three deviations


@dataclass(frozen=True, eq=False)
class Support:
    """Judges any line in a scene by the scatter and the densities of one `fit`."""

    fit: Mixture
    scene: Scene
    most_gain: float = MOST_GAIN

    def for_other(self, *, fainter: float = 1.0, wider: float = 1.0) -> "Support":
        """For a curve that is so many times fainter or wider."""
        other = replace(self.fit.evened(1 / fainter), scatter=wider * self.fit.scatter)
        return replace(self, fit=other)

    def uncapped(self) -> "Support":
        """For where a clump is not to be feared."""
        return replace(self, most_gain=math.inf)

    @cached_property
    def piece(self) -> float:
        """The length of a piece."""
        fit = self.fit
        in_core = fit.usual_background * cross_section(CORE * fit.scatter, self._sides)
        to_stand_out = PIECE_SIGNAL**2 * in_core / fit.density**2
        needed = max(PIECE_DEVIATIONS * fit.scatter, PIECE_POINTS / fit.density, to_stand_out)
        return min(needed, LONGEST_PIECE)

    @property
    def core(self) -> float:
        """Half the width of a piece."""
        return max(CORE * self.fit.scatter, LEAST_CORE * self.piece)

    @property
    def as_traced(self) -> Mixture:
        """The fit about a line that was carried on by arcs, and so is only known to a core."""
        return replace(self.fit, scatter=self.core / CORE)

    @property
    def _sides(self) -> int:
        return self.fit.line.shape[1] - 1

    def gains_along(self, line: Floats) -> Floats:
        """The gain of each piece of a line."""
        pieces = max(1, round(lines.length_of(line) / self.piece))
        piece = lines.length_of(line) / pieces
        seen = lines.project(self.scene.points[self.scene.near(line, FLANK * self.core)], line)
        within = np.floor(seen.along / piece) == np.arange(pieces)[:, np.newaxis]
        spots = lines.evenly(line, 4 * pieces).clip(0, self.scene.scale)
        observed = self.scene.observed(spots).reshape(pieces, -1).mean(axis=1)
        return self._gains(within, seen.off, seen.sides, piece * observed)

    def gains_ahead(self, ways: Floats, taken: Floats) -> Floats:
        """The gain of each piece of many ways on from one place, by way, vertex and coordinate.

        A stretch that lies on the `taken` line says nothing, so that a curve does not retrace it.
        """
        tip, starts, steps = ways[0, 0], ways[:, :-1], np.diff(ways, axis=1)
        radius = steps.shape[1] * self.piece + FLANK * self.core
        points = self.scene.points[np.linalg.norm(self.scene.points - tip, axis=1) < radius]
        every = len(points) // MOST_POINTS + 1
        points = points[::every][~self._on(taken, points[::every])]

        def towards(directions: Floats) -> Floats:
            """How far each point is from each piece's start, in a direction of that piece."""
            return directions @ points.T - np.sum(starts * directions, axis=-1, keepdims=True)

        tangents = steps / self.piece
        along = towards(tangents)
        if self._sides == 1:
            sides = towards(tangents[..., ::-1] * [-1, 1])
            off = np.abs(sides)
        else:
            squares = np.sum(points**2, axis=1) - 2 * starts @ points.T
            squares += np.sum(starts**2, axis=-1, keepdims=True)
            sides, off = np.zeros(1), np.sqrt(np.abs(squares - along**2))

        spots = starts + np.multiply.outer(THIRDS, steps)
        open_ground = self.scene.observed(spots) & ~self._on(taken, spots)
        within = (along >= 0) & (along < self.piece)
        gains = self._gains(within, off, sides, self.piece * open_ground.mean(axis=0), every)
        # The graph of a function cannot turn back.
        backwards = self.scene.study.family.graphs & (steps[..., 0] * (tip - taken[0])[0] <= 0)
        return np.where(backwards, -MOST_LOSS, gains)

    def _gains(
        self, within: Mask, off: Floats, sides: Floats, exposure: Floats, every: int = 1
    ) -> Floats:
        """The last axis is that of `every` so many points, `within` each piece's length or not."""
        inside = np.sum(within & (off < self.core), axis=-1)
        beside = within & (off >= self.core) & (off < FLANK * self.core)
        # In space a piece has one flank, all round it, which is then both of these.
        left, right = (np.sum(beside & side, axis=-1) for side in (sides >= 0, sides <= 0))
        flank_size = (FLANK - 1) / 2 if self._sides == 1 else FLANK**self._sides - 1
        usual = self.fit.usual_background * cross_section(self.core, self._sides) * self.piece
        added = FADED * self.fit.density * exposure / every

        def against(flank: Ints) -> Floats:
            expected = np.maximum((flank + UNSEEN) / flank_size, usual / every)
            return inside * np.log1p(added / expected) - added

        # A clump on one side leaves a piece in doubt. It is no sign that the curve has ended.
        fuller, emptier = against(np.maximum(left, right)), against(np.minimum(left, right))
        return np.maximum(fuller, emptier.clip(max=0)).clip(-MOST_LOSS, self.most_gain)

    def _on(self, line: Floats, places: Floats) -> Mask:
        """Which places are within three deviations of a line, and not beyond its ends."""
        spots = lines.evenly(line, lines.FINE)
        apart, nearest = cKDTree(spots).query(places, distance_upper_bound=ON_THE_LINE * self.core)
        return np.isfinite(apart) & (nearest > 0) & (nearest < lines.FINE - 1)
