"""The prior probability of a run: where it starts, how it bends and where it stops.

A run is a Markov chain. Its prior is

    start(first strip) · stop(last column) · ∏ over its steps of jump(u) · bend(v),

where u and v are the steps in height and in slope from one strip to the next. Each factor sums to
at most 1 over its choices, so the priors of all runs do too. If U and V are the largest steps,

    jump(u) ∝ U + 1 − |u|,    bend(v) ∝ (1 + (v / 0.25V)² / 4)^(−5/2).

The constants were chosen for power on simulated clouds. Many curves are longer than their window,
so a run starts in the first column as often as in all the others together, and stops likewise.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import Floats, Ints
from multiscale_runs.engine.classes import Table
from multiscale_runs.methods.evidence.lattice import Lattice

AT_THE_SIDE = 0.5  # the probability that a run starts in the first column; or stops in the last
CORNERS = 0.5  # the probability that a leg ends in a corner, if the class allows corners
# A step v in slope has Student's distribution, whose long tails leave room for a kink.
USUAL_BEND = 0.25  # its scale, as a fraction of the largest step that is allowed
DEGREES_OF_FREEDOM = 4


class Link(NamedTuple):
    """One way into a layer: the strips that lead there, their exits, and its log prior."""

    sources: slice | Ints
    joints: Ints
    log_prior: float


@dataclass(frozen=True)
class Prior:
    """The prior on the runs of a lattice. Their probabilities sum to at most `weight`.

    A joint is a height and a slope on the border between two columns. A strip's entry is the joint
    where its midline comes in, and its exit is the joint where it leaves. A step (u, v) is the
    difference between one strip's exit and the next strip's entry.
    """

    lattice: Lattice
    weight: float = 1.0
    turns_corners: bool = False

    @cached_property
    def log_starts(self) -> Floats:
        """For each layer, the log prior that a run starts with a given strip of it."""
        _, slopes, heights = self.lattice.shape
        choices = self.lattice.legs * slopes * heights
        return np.tile(np.log(self.weight * self._ends / choices), self.lattice.legs)

    @cached_property
    def log_stops(self) -> Floats:
        """For each layer, the log prior that a run stops there."""
        no_corner = 1 - CORNERS * self.turns_corners
        return np.tile(np.log(no_corner * self._ends[::-1]), self.lattice.legs)

    @property
    def log_corner(self) -> float:
        """The log prior that a leg ends in a corner after a given column."""
        return math.log(CORNERS / self.lattice.strip_class.columns)

    @property
    def _ends(self) -> Floats:
        """The probability of starting in each column. In reverse, it is that of stopping."""
        inner = self.lattice.strip_class.columns - 1
        if inner == 0:
            return np.ones(1)
        return np.append(AT_THE_SIDE, np.full(inner, (1 - AT_THE_SIDE) / inner))

    @cached_property
    def jumps(self) -> Floats:
        """jump(u) ∝ U + 1 − |u|, for the steps in height −U … U."""
        most = self.lattice.strip_class.reach["u"]
        odds = most + 1 - np.abs(np.arange(-most, most + 1))
        return odds / odds.sum()

    @cached_property
    def bends(self) -> Floats:
        """bend(v) ∝ (1 + (v / s)² / 4)^(−5/2) with s = V / 4, for the steps in slope −V … V."""
        most = self.lattice.strip_class.reach["v"]
        deviations = np.arange(-most, most + 1) / (USUAL_BEND * most)
        odds = (1 + deviations**2 / DEGREES_OF_FREEDOM) ** (-(DEGREES_OF_FREEDOM + 1) / 2)
        return odds / odds.sum()

    def log_steps(self, sources: Table, targets: Table) -> Floats:
        """The log prior of going on from each source to its target, a good continuation of it."""
        strips, columns = self.lattice.strip_class, self.lattice.strip_class.columns
        entries = strips.entries(targets)
        exits = strips.exits(sources).reshape(-1, *entries.shape)
        corner = strips.layers(targets) // columns > strips.layers(sources) // columns
        u, v = (entries - np.where(corner[:, np.newaxis], exits[-1], exits[0]))[:, -2:].T
        chances = self.jumps[u + strips.reach["u"]] * self.bends[v + strips.reach["v"]]
        log_corner = self.log_corner if self.turns_corners else -math.inf
        return np.log(chances) + np.where(corner, log_corner, 0)

    # The same steps for a whole layer at once, as the forward–backward recursion takes them.

    def spread(self, at_joints: Floats) -> Floats:
        """Convolve values at the joints with jump(u)·bend(v).

        Both are symmetric, so this linear map is its own transpose and serves in both directions.
        """
        from scipy.ndimage import correlate1d

        bent = self._bend_matrix @ at_joints.reshape(self.joints_shape)
        return correlate1d(bent, self.jumps, axis=1, mode="constant").ravel()

    def entries(self, layer: int) -> Ints:
        """The number of the joint at which each strip of a layer is entered."""
        return self._straight[layer // self.lattice.strip_class.columns][0]

    def links(self, layer: int) -> Iterator[Link]:
        """The ways into a layer: from the column before, and round a corner from the leg before."""
        leg, passed = divmod(layer, self.lattice.strip_class.columns)
        if passed:
            before = slice((layer - 1) * self._per_layer, layer * self._per_layer)
            yield Link(before, self._straight[leg][1], 0.0)
        if self.turns_corners and layer in self._corners:
            yield self._corners[layer]

    @cached_property
    def joints_shape(self) -> tuple[int, int]:
        return tuple(2 * self._margins + [1, self.lattice.shape[2]])

    @cached_property
    def _margins(self) -> Ints:
        """How far the array of joints must reach, in slope and in height: (s + V, h + U).

        Strips have slopes from −s to s. The entry and the exit of a tilted strip are up to h steps
        above or below its centre. A step of the run adds up to V in slope and U in height. So the
        joints have the slopes −(s + V) … s + V, and their heights reach h + U beyond the strips'
        own on each side.
        """
        strips = self.lattice.strip_class
        lowest = self.lattice.strips_at(np.arange(0, self._per_layer, self.lattice.shape[2]))
        entries = strips.entries(lowest)
        ends = np.append(entries[:, -2], strips.exits(lowest).reshape(-1, *entries.shape)[0, :, -2])
        farthest = [self.lattice.steepest, np.abs(ends).max()]
        return np.add(farthest, [strips.reach["v"], strips.reach["u"]])

    @property
    def _per_layer(self) -> int:
        return math.prod(self.lattice.shape[1:])

    def _joints(self, ends: Ints) -> Ints:
        """The position of some entries or exits in the flattened array of joints; −1 if outside."""
        slope, height = (ends[:, [-1, -2]] + self._margins).T
        slopes, heights = self.joints_shape
        within = (slope >= 0) & (slope < slopes) & (height >= 0) & (height < heights)
        return np.where(within, slope * heights + height, -1)

    @cached_property
    def _bend_matrix(self) -> Floats:
        """The symmetric Toeplitz matrix with the entries bend(i − j)."""
        from scipy.linalg import toeplitz

        either_way = self.bends[len(self.bends) // 2 :]
        return toeplitz(np.pad(either_way, (0, self.joints_shape[0] - len(either_way))))

    @cached_property
    def _straight(self) -> list[tuple[Ints, Ints]]:
        """For each leg, the joints at the entries and the exits of any one of its columns."""
        strips, heights = self.lattice.strip_class, self.lattice.shape[2]
        by_leg = []
        for leg in range(self.lattice.legs):
            first = leg * strips.columns * self._per_layer
            lowest = self.lattice.strips_at(first + np.arange(0, self._per_layer, heights))
            entries = strips.entries(lowest)
            exits = strips.exits(lowest).reshape(-1, *entries.shape)[0]
            near, far = (self._joints(end)[:, np.newaxis] for end in (entries, exits))
            l1 = np.arange(heights)
            by_leg.append(((near + l1).ravel(), (far + l1).ravel()))
        return by_leg

    @cached_property
    def _corners(self) -> dict[int, Link]:
        """For each layer, the strips of the leg before whose corners lead to it."""
        strips, layers = self.lattice.strip_class, self.lattice.shape[0]
        every = self.lattice.strips_at(np.arange(layers * self._per_layer))
        corners = strips.exits(every)[1]
        joints = self._joints(corners)
        one_each = strips.entries(self.lattice.strips_at(np.arange(layers) * self._per_layer))
        links, turning = {}, np.flatnonzero((joints >= 0) & (corners[:, 0] > 0))
        legs, borders = corners[turning, :2].T
        for layer, (leg, border) in enumerate(one_each[:, :2].tolist()):
            if len(sources := turning[(legs == leg) & (borders == border)]):
                links[layer] = Link(sources, joints[sources], self.log_corner)
        return links
