"""The density of the points that lie on no curve: uniform, or clumps of any size.

The points are put in a random order, and each is predicted from those before it:

    q(xᵢ) = max_c λ_c(xᵢ) / n + (1 − s) · Σₖ wₖ · Kₖ(xᵢ | earlier points that no curve explains).

The λ_c are the curves' intensities, and s is their share of the points. K₀ is uniform, and the
other Kₖ are kernel estimates of the sizes ½, ¼, and so on. The weights w are those that fit the
earlier points best. No point has a say in its own density, so the product of the q(xᵢ) is a true
density of the whole cloud (the prequential likelihood of Dawid 1984).

A patchy curve is where new clumps are born. Its density is one more Kₖ, with a learned weight, and
the kernels go on to predict more points round its own.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import TINY, Floats, Ints
from multiscale_runs.curves.constants import KERNEL_RATIO, PRIOR_POINTS, SEGMENT
from multiscale_runs.curves.field import Field

SHIFTS = 8  # histograms that make up one kernel estimate
GROWTH = 1.4  # the points come in batches, each of which makes their number so many times larger
EM_STEPS = 3  # for the weights, after each batch
BLUR = 32  # scatters: a histogram with cells so large shows nothing of a curve
FEW = 2000  # a cloud of fewer points is taken in two orders, since one would leave much to chance


class Histograms:
    """A kernel estimate, as the mean of histograms with shifted cells (Scott 1985).

    `cells` has shape (SHIFTS, n), and numbers the cell that holds each point.
    """

    def __init__(self, field: Field, size: float) -> None:
        # Multiples of irrational numbers spread the shifts evenly.
        primes = np.array([2, 3, 5, 7, 11, 13, 17, 19])[: len(field.box)]
        shifts = np.outer(np.arange(1, SHIFTS + 1), np.sqrt(primes)) % 1
        cells, volumes, count = [], [], 0
        for shift in shifts:
            corners = np.floor(field.chart / size + shift)
            names = corners @ (field.box.max() / size + math.pi) ** np.arange(len(shift))
            _, first, numbers = np.unique(names, return_index=True, return_inverse=True)
            low = (corners[first] - shift) * size
            sides = np.minimum(low + size, field.box) - np.maximum(low, 0)
            cells.append(numbers + count)
            volumes.append(np.maximum(sides, TINY).prod(axis=1))
            count += len(first)
        self.cells: Ints = np.array(cells)
        self.volumes: Floats = np.concatenate(volumes)

    def intensity(self, weights: Floats) -> Floats:
        """At each point, that of the other points, which have these weights."""
        mass = np.bincount(self.cells.ravel(), np.tile(weights, SHIFTS))
        return np.mean((mass[self.cells] - weights) / self.volumes[self.cells], axis=0).clip(0)


class Prediction(NamedTuple):
    intensity: Floats  # n · q(xᵢ), of shape (orders, n)
    births: Floats  # n · (1 − s) · w for the patchy curves together, of the same shape
    weights: Floats  # the kernels' w for the last points


class Background:
    """The kernels of one field, ready to predict its points beside any curves."""

    def __init__(self, field: Field) -> None:
        self.field, n = field, len(field)
        steps = max(1, int(math.log(1 / (SEGMENT * field.finest), KERNEL_RATIO)))
        self.sizes = float(KERNEL_RATIO) ** -np.arange(1, steps + 1)
        self.kernels = [Histograms(field, size) for size in self.sizes]

        rng = np.random.default_rng(0)
        self.orders = np.array([rng.permutation(n) for _ in range(2 if n < FEW else 1)])
        self.ranks = np.argsort(self.orders)
        ends = np.geomspace(1, n, 2 + int(math.log(n, GROWTH))).round().astype(int)
        self.batches = [slice(*pair) for pair in pairwise(np.unique([0, *ends]))]

        # One long array holds every cell of every kernel, once for each order.
        counts = np.cumsum([0, *(len(kernel.volumes) for kernel in self.kernels)])
        cells = np.stack(
            [k.cells + count for k, count in zip(self.kernels, counts, strict=False)], -1
        )
        offsets = counts[-1] * np.arange(len(self.orders))[:, np.newaxis, np.newaxis]
        self.cells = [np.take(cells, self.orders[:, batch], 1) + offsets for batch in self.batches]
        volumes = np.tile(np.concatenate([k.volumes for k in self.kernels]), len(self.orders))
        self.heights = [1 / (SHIFTS * volumes[each]) for each in self.cells]
        self.cell_count = len(volumes)

    def predict(self, curves: Floats, share: float, births: Floats | None = None) -> Prediction:
        """At each point, `curves` is max λ_c / n, and `births` is the patchy curves' density."""
        (orders, n), sizes = self.orders.shape, len(self.sizes)
        curves = curves[self.orders] / (1 - share)
        components = np.repeat(self.field.even[self.orders, np.newaxis], sizes + 2, axis=-1)
        if births is not None:
            components[..., -1] = births[self.orders]
        # Half of the prior is on the kernels, and half on the two places where clumps are born.
        prior = np.array([*[1 / sizes / 2] * sizes, 1 / 4, 1 / 4])
        weights = np.tile(prior, (orders, 1))[..., np.newaxis]

        density, born = np.empty((2, orders, n))
        mass, parents = np.zeros(self.cell_count), np.zeros((orders, 1, 1))
        for batch, cells, heights in zip(self.batches, self.cells, self.heights, strict=True):
            if batch.start:
                components[:, batch, :sizes] = mass[cells].sum(axis=0) / parents
                earlier = slice(batch.start)
                weights = _learned(weights, prior, components[:, earlier], curves[:, earlier])
            own = (components[:, batch] @ weights)[..., 0]
            density[:, batch], born[:, batch] = own + curves[:, batch], weights[:, -1]

            # A point is a parent of later ones as far as it belongs to no curve.
            free = (own / density[:, batch])[..., np.newaxis]
            np.add.at(mass, cells.ravel(), (heights * free).ravel())
            parents += free.sum(axis=1, keepdims=True)
        by_row = (
            n * (1 - share) * np.take_along_axis(np.array([density, born]), self.ranks[None], 2)
        )
        return Prediction(by_row[0], by_row[1], weights[:, :sizes, 0].mean(axis=0))

    def blurred(self, weights: Floats, size: float) -> Floats:
        """The intensity of weighted points, by the kernel nearest to a size."""
        return blurred(
            self.field, self.kernels[np.abs(np.log(self.sizes / size)).argmin()], weights
        )


def blurred(field: Field, kernel: Histograms, weights: Floats) -> Floats:
    """A tenth of it is uniform, so that it is nowhere 0."""
    return 0.9 * kernel.intensity(weights) + 0.1 * (weights.sum() + 1) * field.even


def _learned(weights: Floats, prior: Floats, components: Floats, curves: Floats) -> Floats:
    """Steps of EM for a mixture's weights: wₖ ∝ Σᵢ wₖ Kₖ(xᵢ) / q(xᵢ) + its prior points."""
    by_component, curves = components.transpose(0, 2, 1), curves[..., np.newaxis]
    for _ in range(EM_STEPS):
        weights = weights * (by_component @ (1 / (components @ weights + curves)))
        weights += PRIOR_POINTS * prior[:, np.newaxis]
        weights /= weights.sum(axis=1, keepdims=True)
    return weights
