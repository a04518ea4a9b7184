"""A curve, and the intensity of its points.

Let x have the arc length t along a line of length L, and the distance r from it. Then

    λ(x) = ρ(t) · Student(r; σ(t)) · [Φ(t / σ(t)) − Φ((t − L) / σ(t))].

Here ρ is the expected number of points per unit of length, σ is their scatter, and Φ is the normal
distribution function. The last factor is near 1 between the ends and falls to 0 beyond them. A
closed curve does not have it. The integral of λ is the curve's expected number of points.
"""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from multiscale_runs.basics import TINY, Floats, Ints
from multiscale_runs.curves import lines
from multiscale_runs.curves.constants import MIN_SEGMENT, STUDENT_DF
from multiscale_runs.curves.lines import Projection
from multiscale_runs.curves.pattern import Pattern

REACH = 8  # λ is taken as 0 beyond 8σ, where Student's t leaves 1 point in 5,000 in the plane
BAND = 2  # the band reaches 2σ from the line, and holds 91% of the points in the plane
MOST_SEGMENTS = 200  # a line has about this many segments at most, which bounds the time of a fit
SPOTS = 100  # the number of places at which a line is sampled, to measure fractions of its length


def student(squares: Floats, scatter: Floats | float, across: int) -> Floats:
    """Student's t density in m = `across` dimensions, at the squared distances r² = `squares`.

    With ν = `STUDENT_DF` and σ = `scatter`, it is

        Γ((ν + m) / 2) / [Γ(ν / 2) · (πνσ²)^(m/2)] · (1 + r² / νσ²)^(−(ν + m) / 2).
    """
    power, spread = (STUDENT_DF + across) / 2, STUDENT_DF * scatter**2
    constant = math.gamma(power) / math.gamma(STUDENT_DF / 2) / (math.pi * spread) ** (across / 2)
    return constant * (1 + squares / spread) ** -power


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, with the scatter and the density of the points along it.

    The line is divided into sections of equal length, once for σ and once for ρ. Both functions are
    interpolated linearly between the midpoints of their sections.

    Attributes
    ----------
    line : array of shape (vertices, d)
        The centre line.
    scatters : array of shape (sections,)
        σ in each section.
    counts : array of shape (sections,)
        The expected number of points in each section. These may be other sections than for σ.
    corners : tuple of int
        The vertices at which the line may turn freely.
    closed : bool
        Whether the line is a loop.
    clustered : bool
        If False, the curve's points are a Poisson process with the intensity λ. If True, they come
        in clumps, and λ describes only the first point of each clump (see `background`).
    penalty : float
        Minus the log prior probability of the curve. `fit.refitted` sets it.
    errors : array of shape (vertices,)
        The standard errors of the vertices. `fit.refitted` sets them too.
    """

    line: Floats
    scatters: Floats
    counts: Floats
    corners: tuple[int, ...] = ()
    closed: bool = False
    clustered: bool = False
    penalty: float = 0.0
    errors: Floats = field(default_factory=lambda: np.zeros(1))

    @cached_property
    def arc_lengths(self) -> Floats:
        """The arc length at each vertex."""
        return lines.distances(self.line)

    @cached_property
    def spots(self) -> Floats:
        """Equally spaced places on the line, of shape (SPOTS, d)."""
        return lines.evenly(self.line, SPOTS)

    @property
    def length(self) -> float:
        return float(self.arc_lengths[-1])

    @cached_property
    def points(self) -> float:
        """The expected number of points on the curve."""
        return float(self.counts.sum())

    @cached_property
    def scatter(self) -> float:
        """One σ for the whole curve: the root mean square of σ(t), weighted by ρ(t)."""
        middles = (np.arange(len(self.counts)) + 0.5) * self.length / len(self.counts)
        return math.sqrt(self.scatter_at(middles) ** 2 @ self.counts / self.points)

    @cached_property
    def aspect_ratio(self) -> float:
        """The effective length divided by σ.

        If the k sections hold the fractions pⱼ of the points, the effective length is

            (L / k) · exp(−Σⱼ pⱼ log pⱼ).

        That is L if ρ is constant, and less if the points gather in a part of the line.
        """
        fractions = self.counts / self.points
        entropy = -fractions @ np.log(fractions)
        return math.exp(entropy) * self.length / len(fractions) / self.scatter

    @cached_property
    def resolution(self) -> float:
        """The shortest detail that the points can show: max(3σ, the mean gap between points)."""
        return max(MIN_SEGMENT * self.scatter, self.length / self.points)

    def scatter_at(self, along: Floats | float) -> Floats:
        """σ(t) at the arc lengths `along`."""
        return self._between_middles(self.scatters, along)

    def density_at(self, along: Floats | float) -> Floats:
        """ρ(t) at the arc lengths `along`."""
        return self._between_middles(self.counts, along) * len(self.counts) / self.length

    def _between_middles(self, values: Floats, along: Floats | float) -> Floats:
        section = np.asarray(along) * (len(values) / self.length)
        return np.interp(section - 0.5, np.arange(len(values)), values)

    def project(self, points: Floats) -> Projection:
        """(t, r²) for the points within 8σ of the line, or of its prolongation by a few points."""
        reach = REACH * self.scatters.max()
        seen = lines.project(points, self.line, reach + 2 * self.resolution, self.closed)
        near = seen.squares < reach**2
        return Projection(seen.rows[near], seen.along[near], seen.squares[near])

    def profile(self, seen: Projection, across: int) -> Floats:
        """ρ(t) · Student(r; σ(t)) at each projected point: λ without the factor for the ends."""
        scatter = self.scatter_at(seen.along)
        return self.density_at(seen.along) * student(seen.squares, scatter, across)

    def within_ends(self, along: Floats) -> Floats | float:
        """The factor of λ for the ends: Φ(t / σ) − Φ((t − L) / σ)."""
        if self.closed:
            return 1.0
        scatter = self.scatter_at(along)
        return np.asarray(ndtr(along / scatter) - ndtr((along - self.length) / scatter))

    def intensity(self, pattern: Pattern, seen: Projection | None = None) -> Floats:
        """λ at each point of the pattern, of shape (n,). `seen` saves projecting them again."""
        seen, intensity = seen or self.project(pattern.points), np.zeros(len(pattern))
        intensity[seen.rows] = self.profile(seen, pattern.across) * self.within_ends(seen.along)
        return intensity

    def band(self, points: Floats) -> Ints:
        """The rows of the points in the band: those with 0 ≤ t ≤ L and r < 2σ(t)."""
        seen = self.project(points)
        beside = (seen.along >= 0) & (seen.along <= self.length)
        return seen.rows[beside & (seen.squares < (BAND * self.scatter_at(seen.along)) ** 2)]

    def observed(self, pattern: Pattern) -> float:
        """The fraction of the band that was observed, judged at three lines along it.

        The window's border takes at most half, since a bounding box is drawn tightly round a curve
        that has no points beyond it.
        """
        places = np.vstack([each.spots for each in (self, *self.moved_aside(2 * BAND / 3))])
        inside = max(1 / 2, float(np.mean(pattern.to_the_border(places) >= 0)))
        return float(inside * np.mean(pattern.visible(places)))

    def reversed(self) -> "Curve":
        """The same curve, with its start and its end exchanged."""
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
        """Choose new vertices between the arc lengths `start` and `stop`.

        `corners` holds arc lengths too. A corner is dropped if it is within one spacing of an end
        or of the corner before it. Returns the arc lengths of the new vertices, and the indices of
        the corners among them.
        """
        length = stop - start
        # A chord of length h misses an arc of radius R by h² / 8R. That is under σ / 2 if
        # h < √(4σR). We take R = L / (the total angle through which the line turns).
        turning = lines.length_of(lines.unit_vectors(np.diff(self.line, axis=0)))
        close_enough = math.sqrt(4 * self.scatter * self.length / max(turning, TINY))
        spacing = min(self.resolution, max(close_enough, MIN_SEGMENT * self.scatter), length / 4)
        spacing = max(spacing, length / MOST_SEGMENTS)
        inner = corners[(corners > start + spacing) & (corners < stop - spacing)]
        inner = inner[np.diff(inner, prepend=-np.inf) > spacing]
        knots, stops = lines.divided([start, *inner, stop], spacing)
        first_too = self.closed and 0 in corners
        return knots, tuple(stops[1 - first_too : -1].tolist())

    def on_line(
        self, line: Floats, corners: Floats | None = None, start: float = 0.0, closed: bool = False
    ) -> "Curve":
        """Carry this curve's σ(t) and ρ(t) over to another line, and give that new vertices.

        The new line's arc length 0 corresponds to the arc length `start` of this curve. `corners`
        are arc lengths on the new line. By default this curve's own corners are carried over.
        """
        length = lines.length_of(line)
        own_corners = self.arc_lengths[list(self.corners)] - start
        corners = own_corners if corners is None else np.sort(corners)
        sections = max(len(self.counts), len(self.scatters))
        middles = start + (np.arange(sections) + 0.5) * length / sections
        counts = self.density_at(middles) * length / sections
        rough = Curve(line, self.scatter_at(middles), counts, (), closed, self.clustered)
        knots, vertices = rough.knots(0, length, corners)
        return replace(rough, line=lines.places_at(line, knots), corners=vertices)

    def filled(self, pattern: Pattern) -> "Curve":
        """Rescale ρ to the number of points that the band holds, as a starting value for EM."""
        return replace(
            self, counts=self.counts * max(1, len(self.band(pattern.points))) / self.points
        )

    def moved_aside(self, scatters: float) -> list["Curve"]:
        """Copies of the curve, shifted at right angles to it by `scatters` times σ(t).

        There is one on each side in the plane, and two for each normal direction in space.
        """
        tangents = lines.unit_vectors(np.gradient(self.line, axis=0))
        tangents[-1] = tangents[0 if self.closed else -1]
        if self.line.shape[1] == 2:
            normals = [tangents[:, ::-1] * [-1, 1]]
        else:  # The normals come from the principal axes of the tangents, without the first.
            axes = np.linalg.svd(tangents)[2][1:]
            normals = [
                lines.unit_vectors(a - tangents * (tangents @ a)[:, np.newaxis]) for a in axes
            ]
        steps = scatters * self.scatter_at(self.arc_lengths)[:, np.newaxis] * np.array(normals)
        return [replace(self, line=self.line + step) for step in (*steps, *-steps)]

    def blurred(self, scatter: float) -> "Curve":
        """Raise σ to at least `scatter`, so that EM can correct a line that is only rough."""
        return replace(self, scatters=np.maximum(self.scatters, scatter))

    def part(self, start: float, stop: float) -> "Curve":
        """The part of the curve between two arc lengths, which may lie beyond its ends."""
        return self.on_line(lines.part_between(self.line, start, stop), start=start)
