"""The estimate of a surface, which we also call a sheet.

The run is a path of slabs. It is first grown into a patch, one square of the grid at a time. The
points over that patch are then fitted by EM. Their heights are a mixture of a normal scatter about
a polynomial and a uniform background.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.polynomial.legendre import legvander2d
from scipy.spatial import cKDTree

from multiscale_runs.analysis.neighbours import within_reach
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, Ints, Mask
from multiscale_runs.engine import Node, Table
from multiscale_runs.estimation.estimate import BAND, Estimate
from multiscale_runs.families.surface import Slabs
from multiscale_runs.nulls.background import Clearing

MESH = 33  # the number of mesh positions along each side of the box
MOST_DEGREE = 8  # the highest degree of the polynomial
NEAR = 3.0  # the uniform component reaches this many slab thicknesses to each side of the sheet
ROUNDS = 36  # the rounds of EM
CORE = 2.0  # most of the sheet's points are within this many standard deviations of it
CLEARED = 3.5  # nearly all are within this many, which are removed before a further search
MOST_POINTS = 100_000  # the most points to which the polynomial is fitted

# These were chosen on the simulated sheets of tests/benchmarks/surface.py.
FAINTEST = 0.25  # a part of the sheet must show this fraction of the sheet's median signal
WIDEST_START = 0.1  # the largest starting value of the standard deviation
FIRST_WEIGHT = 0.8  # the starting posterior probability of a point inside the patch's slabs
SHRINKING = 0.85  # in one round, the standard deviation keeps at least this fraction of its value
SUREST = 0.99  # the mixing proportion stays within [0.01, 0.99], so that EM can still move it
NEGLIGIBLE = 1e-3  # a point of less weight is left out of the fit
LOCAL_MEMBERS = 12  # whether the sheet is at a place is judged where this many members are expected
MOST_NEIGHBOURS = 200  # but by no more than this many neighbouring points
LEAST_BAND = 0.02  # the removed band's half-width is at least this fraction of the box,
BAND_OF_SLAB = 0.75  # and at least this fraction of a slab's thickness
CLOSE = 1.5 / MESH  # a member lies within this horizontal distance of a position of the mesh


@dataclass(frozen=True, eq=False)
class Sheet(Estimate):
    """`line` lists the positions of a mesh. `mesh` has their numbers, and −1 beyond the sheet."""

    mesh: Ints = field(default_factory=lambda: np.full((1, 1), -1))
    patch: list[Node] = field(default_factory=list)
    scatter: float = 0.0  # the `width`, in the unit cube

    def pieces(self) -> Iterator[Ints]:
        """Every other line of the mesh, in each direction."""
        for row in (*self.mesh[::2], *self.mesh.T[::2]):
            for piece in np.split(row, np.flatnonzero(row < 0)):
                if np.sum(piece >= 0) > 1:
                    yield piece[piece >= 0]

    def faces(self) -> Ints:
        """The four corners of each cell of the mesh."""
        m = self.mesh
        corners = np.stack([m[:-1, :-1], m[1:, :-1], m[1:, 1:], m[:-1, 1:]], axis=-1).reshape(-1, 4)
        return corners[corners.min(axis=1) >= 0]


def grown(run: list[Node], study: Study) -> list[Node]:
    """Grow a run into a patch, by adding the best slab that continues one of the patch's slabs.

    A slab is added only if its log likelihood ratio is above a penalty. That is the larger of ½ ·
    log(the number of continuations) and a quarter of the median ratio on the run.
    """
    search = study.class_of(run)
    slabs, evidence = search.strip_class, search.significance.evidence
    penalty = max(math.log(slabs.choices) / 2, FAINTEST * np.median(evidence(study.counted(run))))
    patch, new = {slabs.cell(slab): slab for slab in run}, run
    offers: dict[Node, float] = {}
    while True:
        near = [o for s in new for way in (True, False) for o in within_reach(s, slabs, way)]
        if near := [slab for slab in near if slabs.cell(slab) not in patch]:
            offers.update(zip(near, evidence(_counted(near, study)), strict=True))
        offers = {slab: ratio for slab, ratio in offers.items() if slabs.cell(slab) not in patch}
        if max(offers.values(), default=0) <= penalty:
            return list(patch.values())
        new = [max(offers, key=offers.__getitem__)]
        patch[slabs.cell(new[0])] = new[0]


def _counted(slabs: list[Node], study: Study) -> Table:
    """As `Study.counted`, but each slab is shown only the points over its own square."""
    kind = study.class_of(slabs).strip_class
    assert isinstance(kind, Slabs)
    k, m = kind.place(study.grid)[0]
    over = {at: study.grid[(k == at[0]) & (m == at[1])] for at in set(map(kind.cell, slabs))}
    return kind.table(slabs).assign(count=[kind.count_in(s, over[kind.cell(s)]) for s in slabs])


def fit_sheet(study: Study) -> Sheet:
    """Grow the run into a patch, fit a polynomial to the points over it, and lay a mesh on that."""
    window, posteriors = study.cloud.window, np.zeros(study.n)
    if not study.search.run:
        nowhere = np.empty((0, 3))
        return Sheet(window, nowhere, np.empty(0), posteriors > 0, Clearing(nowhere, 0))
    slabs, patch = study.class_at(None).strip_class, grown(study.search.run, study)
    assert isinstance(slabs, Slabs)
    table, unit = slabs.table(patch), study.cloud.unit[:, slabs.axes]
    in_patch = np.zeros((slabs.side, slabs.side), dtype=bool)
    in_patch[table["k"], table["m"]] = True

    def covered(places: Floats) -> Mask:
        k, m = (places[:, :2] * slabs.side).astype(int).clip(0, slabs.side - 1).T
        return in_patch[k, m]

    near = np.flatnonzero(covered(unit))
    corners = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]]) / 4
    anchors = slabs.spots(table, *corners)[..., slabs.axes].reshape(-1, 3)
    sample = near[np.lexsort(unit[near].T)][:: len(near) // MOST_POINTS + 1]
    fit = _Fit(unit[sample], study.held_by(patch)[sample], anchors, slabs)
    posteriors[near] = fit.weigh(unit[near])

    def mesh_of(side: int) -> tuple[Floats, Floats, Mask]:
        places = np.indices((side, side)).reshape(2, -1).T / (side - 1)
        height, error = fit.at(places)
        inside = (covered(places) | covered(places - 1e-9)) & (height >= 0) & (height <= 1)
        return np.column_stack([places, height])[:, np.argsort(slabs.axes)], error, inside

    line, error, inside = mesh_of(MESH)
    inside &= fit.supports(line[:, slabs.axes[:2]]) if inside.any() else False
    fine, _, cleared = mesh_of(4 * MESH)
    band = max(BAND_OF_SLAB * slabs.thickness, CLEARED * fit.deviation, LEAST_BAND)
    posteriors *= _close(unit[:, :2], line[inside][:, slabs.axes[:2]])
    return Sheet(
        window,
        line[inside],
        error[inside],
        posteriors > 0.5,
        Clearing(fine[cleared], band),
        width=fit.deviation * window.extent[slabs.up],
        expected=float(posteriors.sum()),
        scatter=fit.deviation,
        mesh=np.where(inside, inside.cumsum() - 1, -1).reshape(MESH, MESH),
        patch=patch,
    )


def _close(places: Floats, mesh: Floats) -> Mask:
    return cKDTree(mesh).query(places)[0] < CLOSE


class _Fit:
    """Expectation and maximisation, for points whose last coordinate is the height."""

    def __init__(self, points: Floats, held: Mask, anchors: Floats, slabs: Slabs) -> None:
        self.points, self.reach = points, min(0.5, NEAR * slabs.thickness)
        self.deviation, self.proportion = min(slabs.thickness / 3, WIDEST_START), 0.5
        weights = FIRST_WEIGHT * held
        for _ in range(ROUNDS):
            # The slabs themselves hold the surface in place where points are scarce.
            pull = np.full(len(anchors), (self.deviation / slabs.thickness) ** 2)
            used = weights > NEGLIGIBLE
            data = np.vstack([points[used], anchors]), np.append(weights[used], pull)
            degrees = range(1, min(MOST_DEGREE, slabs.side + 2) + 1)
            _, self.degree, self.terms, self.covariance = min(
                self._tried(*data, d) for d in degrees
            )
            off = points[:, 2] - self.at(points)[0]
            scatter = math.sqrt(weights @ off**2 / max(1, weights.sum() - len(self.terms)))
            self.deviation = min(max(scatter, SHRINKING * self.deviation), self.reach / 2)
            proportion = weights.sum() / max(1, np.sum(abs(off) < self.reach))
            self.proportion = np.clip(proportion, 1 - SUREST, SUREST)
            weights = self.weigh(points)

    def _tried(
        self, points: Floats, weights: Floats, degree: int
    ) -> tuple[float, int, Floats, Floats]:
        """Fit a polynomial by weighted least squares. Return BIC, degree, terms and covariance."""
        basis = _basis(points, degree)
        covariance = np.linalg.pinv((basis.T * weights) @ basis, hermitian=True).astype(float)
        terms: Floats = covariance @ (basis.T @ (weights * points[:, 2]))
        misfit = weights @ (basis @ terms - points[:, 2]) ** 2 / self.deviation**2
        return float(misfit + len(terms) * math.log(2 + weights.sum())), degree, terms, covariance

    def at(self, places: Floats) -> tuple[Floats, Floats]:
        """The height, and the half-width of its band."""
        basis = _basis(places, self.degree)
        variance = np.sum(basis @ self.covariance * basis, axis=1).clip(0)
        return basis @ self.terms, BAND * self.deviation * np.sqrt(variance)

    def weigh(self, points: Floats) -> Floats:
        """Each point's posterior probability of belonging to the sheet."""
        off = (points[:, 2] - self.at(points)[0]) / self.deviation
        on = self.proportion * np.exp(-(off**2) / 2) / (math.sqrt(math.tau) * self.deviation)
        return on / (on + (1 - self.proportion) / (2 * self.reach))

    def supports(self, places: Floats) -> Mask:
        """Say where the local excess of points near the sheet is at least ¼ of its median."""
        off = np.abs(self.points[:, 2] - self.at(self.points)[0])
        core, flat = min(CORE * self.deviation, self.reach / 2), self.points[off < self.reach, :2]
        excess = (off < core)[off < self.reach] - core / self.reach
        points_per_member = len(flat) / max(1, excess.sum())
        count = min(len(flat), MOST_NEIGHBOURS, math.ceil(LOCAL_MEMBERS * points_per_member))
        if count < 2:
            return np.ones(len(places), dtype=bool)
        tree = cKDTree(flat)
        here, on_members = (
            excess[tree.query(p, count)[1]].mean(axis=1) for p in (places, flat[excess > 0])
        )
        return here >= min(here.max(), FAINTEST * np.median(on_members) if len(on_members) else 0)


def _basis(places: Floats, degree: int) -> Floats:
    every = np.asarray(legvander2d(2 * places[:, 0] - 1, 2 * places[:, 1] - 1, [degree] * 2), float)
    return every[:, np.indices((degree + 1, degree + 1)).sum(axis=0).ravel() <= degree]
