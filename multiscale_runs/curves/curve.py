"""A curve, and the intensity of its points.

At a point that is t along the line and r away from it, the intensity is

    λ(x) = ρ(t) · Student(r; σ(t)) · [Φ(t / σ) − Φ((t − L) / σ)],

where ρ is the number of points per unit of length and σ is their scatter. The last factor blurs
the two ends, and a closed curve does not have it.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from multiscale_runs.basics import TINY, Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import SEGMENT, TAILS
from multiscale_runs.curves.field import Field
from multiscale_runs.curves.lines import Projection

REACH = 8  # scatters, beyond which Student's law leaves 1 point in 5,000
BAND = 2  # scatters, within which it has 91% of them
MOST_SEGMENTS, SPOTS = 200, 100


def student(squares: Floats, scatter: Floats | float, across: int) -> Floats:
    """Student's density at squared distances from a line, in `across` dimensions."""
    power, spread = (TAILS + across) / 2, TAILS * scatter**2
    constant = math.gamma(power) / math.gamma(TAILS / 2) / (math.pi * spread) ** (across / 2)
    return constant * (1 + squares / spread) ** -power


@dataclass(frozen=True, eq=False)
class Curve:
    """`counts` are the expected points in some equal stretches of the line, and so are `scatters`.

    The points of a `patchy` curve are the first of their clumps: see `background`. A fit sets the
    `cost` of stating the curve, and the standard `errors` of its vertices.
    """

    line: Floats
    scatters: Floats
    counts: Floats
    corners: tuple[int, ...] = ()  # the vertices at which it may turn freely
    closed: bool = False
    patchy: bool = False
    cost: float = 0.0
    errors: Floats = field(default_factory=lambda: np.zeros(1))

    @cached_property
    def way(self) -> Floats:
        """The distance along it to each vertex."""
        return lines.distances(self.line)

    @cached_property
    def spots(self) -> Floats:
        """Evenly spaced places on it."""
        return lines.evenly(self.line, SPOTS)

    @property
    def length(self) -> float:
        return float(self.way[-1])

    @cached_property
    def points(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def scatter(self) -> float:
        """The root mean square of σ(t), over its points."""
        middles = (np.arange(len(self.counts)) + 0.5) * self.length / len(self.counts)
        return math.sqrt(self.scatter_at(middles) ** 2 @ self.counts / self.points)

    @cached_property
    def slenderness(self) -> float:
        """The length that its points fill, exp(entropy of t), over their scatter."""
        shares = self.counts / self.points
        return math.exp(-shares @ np.log(shares)) * self.length / len(shares) / self.scatter

    @cached_property
    def resolution(self) -> float:
        """No detail is shorter than its scatter allows, or than the gap between its points."""
        return max(SEGMENT * self.scatter, self.length / self.points)

    def scatter_at(self, along: Floats | float) -> Floats:
        """σ(t)."""
        return self._between_middles(self.scatters, along)

    def density_at(self, along: Floats | float) -> Floats:
        """ρ(t)."""
        return self._between_middles(self.counts, along) * len(self.counts) / self.length

    def _between_middles(self, values: Floats, along: Floats | float) -> Floats:
        stretch = np.asarray(along) * (len(values) / self.length)
        return np.interp(stretch - 0.5, np.arange(len(values)), values)

    def project(self, points: Floats) -> Projection:
        """The points that it could hold, also if it were a few points longer."""
        reach = REACH * self.scatters.max()
        seen = lines.project(points, self.line, reach + 2 * self.resolution, self.closed)
        near = seen.squares < reach**2
        return Projection(seen.rows[near], seen.along[near], seen.squares[near])

    def profile(self, seen: Projection, across: int) -> Floats:
        """ρ(t) · Student(r; σ(t)), as if the curve had no ends."""
        scatter = self.scatter_at(seen.along)
        return self.density_at(seen.along) * student(seen.squares, scatter, across)

    def within_ends(self, along: Floats) -> Floats | float:
        if self.closed:
            return 1.0
        scatter = self.scatter_at(along)
        return np.asarray(ndtr(along / scatter) - ndtr((along - self.length) / scatter))

    def intensity(self, field: Field, seen: Projection | None = None) -> Floats:
        """λ at each point of the field. Up to half of the line may lie in holes, at no loss."""
        seen, intensity = seen or self.project(field.points), np.zeros(len(field))
        intensity[seen.rows] = self.profile(seen, field.across) * self.within_ends(seen.along)
        if field.holes is not None:
            intensity /= max(1 / 2, 1 - field.in_hole(self.spots).mean())
        return intensity

    def band(self, field: Field) -> Ints:
        """The rows of the points within `BAND` scatters of it."""
        seen = self.project(field.points)
        beside = (seen.along >= 0) & (seen.along <= self.length)
        return seen.rows[beside & (seen.squares < (BAND * self.scatter_at(seen.along)) ** 2)]

    def reversed(self) -> "Curve":
        last = len(self.line) - 1
        corners = sorted((last - corner) % last for corner in self.corners)
        return replace(
            self,
            line=self.line[::-1],
            scatters=self.scatters[::-1],
            counts=self.counts[::-1],
            corners=tuple(corners),
            errors=self.errors[::-1],
        )

    def knots(self, start: float, stop: float, corners: Floats) -> tuple[Floats, tuple[int, ...]]:
        """Where vertices should be from `start` to `stop`, and which of them are the `corners`."""
        length = stop - start
        # A segment h on an arc of radius R misses it by h² / 8R, which must be under σ / 2.
        turning = lines.length_of(lines.unit_vectors(np.diff(self.line, axis=0)))
        close_enough = math.sqrt(4 * self.scatter * self.length / max(turning, TINY))
        spacing = min(self.resolution, max(close_enough, SEGMENT * self.scatter), length / 4)
        spacing = max(spacing, length / MOST_SEGMENTS)
        inner = corners[(corners > start + spacing) & (corners < stop - spacing)]
        inner = inner[np.diff(inner, prepend=-np.inf) > spacing]
        knots, stops = lines.divided([start, *inner, stop], spacing)
        first_too = self.closed and 0 in corners
        return knots, tuple(stops[1 - first_too : -1].tolist())

    def along(
        self, line: Floats, corners: Floats | None = None, start: float = 0.0, closed: bool = False
    ) -> "Curve":
        """The like of it on another line, which begins at the distance `start` of this one.

        The `corners` are distances along the new line; by default those of its own corners.
        """
        length = lines.length_of(line)
        corners = self.way[list(self.corners)] - start if corners is None else np.sort(corners)
        stretches = max(len(self.counts), len(self.scatters))
        middles = start + (np.arange(stretches) + 0.5) * length / stretches
        counts = self.density_at(middles) * length / stretches
        rough = Curve(line, self.scatter_at(middles), counts, (), closed, self.patchy)
        knots, vertices = rough.knots(0, length, corners)
        return replace(rough, line=lines.places_at(line, knots), corners=vertices)

    def filled(self, field: Field) -> "Curve":
        """With as many points as its band holds in a field. That is a start for EM."""
        return replace(self, counts=self.counts * max(1, len(self.band(field))) / self.points)

    def moved_aside(self, scatters: float) -> list["Curve"]:
        """Copies at right angles to it: two in the plane, and two for each direction in space."""
        tangents = lines.unit_vectors(np.gradient(self.line, axis=0))
        tangents[-1] = tangents[0 if self.closed else -1]
        if self.line.shape[1] == 2:
            normals = [tangents[:, ::-1] * [-1, 1]]
        else:  # of the principal axes of its tangents, those that it follows least
            axes = np.linalg.svd(tangents)[2][1:]
            normals = [
                lines.unit_vectors(a - tangents * (tangents @ a)[:, np.newaxis]) for a in axes
            ]
        steps = scatters * self.scatter_at(self.way)[:, np.newaxis] * np.array(normals)
        return [replace(self, line=self.line + step) for step in (*steps, *-steps)]

    def blurred(self, scatter: float) -> "Curve":
        """With at least this scatter, for a line that is as yet only known so well."""
        return replace(self, scatters=np.maximum(self.scatters, scatter))

    def part(self, start: float, stop: float) -> "Curve":
        """Between two distances from its start, which may lie beyond its ends."""
        return self.along(lines.stretch_of(self.line, start, stop), start=start)
