"""How likely each run is before the points are seen: where it starts, how it bends, where it stops.

A run is drawn in turn: its first strip, the column at which it stops, and each good continuation
up to there. The chances of each choice add up to at most 1, and so those of all runs do.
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

AT_THE_SIDE = 0.5  # of runs start at the window's side, and as many stop there
CORNERS = 0.5  # of the legs that can end in a corner do so
# The usual change of slope, as a share of the largest that is allowed. Changes follow Student's
# law, whose long tails leave room for a kink. Both numbers: docs/evidence.md, "The constants".
USUAL_BEND = 0.25
DEGREES_OF_FREEDOM = 4


class Link(NamedTuple):
    """Strips that hand their runs on to a layer, the joints at which they do, and its log prior."""

    sources: slice | Ints
    joints: Ints
    log_prior: float


@dataclass(frozen=True)
class Prior:
    """The runs of a lattice, which together have the prior `weight`.

    A strip takes a run up at its entry, and hands it on at its exit. Both are joints: a height and
    a slope on the border between two columns.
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
        """The chance of starting in each column."""
        inner = self.lattice.strip_class.columns - 1
        if inner == 0:
            return np.ones(1)
        return np.append(AT_THE_SIDE, np.full(inner, (1 - AT_THE_SIDE) / inner))

    @cached_property
    def jumps(self) -> Floats:
        """The chance of each step u in height, from exit to entry. It falls in a straight line."""
        most = self.lattice.strip_class.reach["u"]
        odds = most + 1 - np.abs(np.arange(-most, most + 1))
        return odds / odds.sum()

    @cached_property
    def bends(self) -> Floats:
        """The chance of each step v in slope. Straight on is the likeliest."""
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

    # The same steps for a whole layer at once, as the sweep takes them.

    def spread(self, at_joints: Floats) -> Floats:
        """Share out what each joint holds among those within reach. It is its own transpose."""
        from scipy.ndimage import correlate1d

        bent = self._bend_matrix @ at_joints.reshape(self.joints_shape)
        return correlate1d(bent, self.jumps, axis=1, mode="constant").ravel()

    def entries(self, layer: int) -> Ints:
        """The joint at which each strip of a layer takes a run up."""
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
        """The steepest joint within reach of a strip, and how far outside its heights one lies."""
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
        """Number the joints of some entries or exits; −1 for those that no strip can reach."""
        slope, height = (ends[:, [-1, -2]] + self._margins).T
        slopes, heights = self.joints_shape
        within = (slope >= 0) & (slope < slopes) & (height >= 0) & (height < heights)
        return np.where(within, slope * heights + height, -1)

    @cached_property
    def _bend_matrix(self) -> Floats:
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
