"""The density of the points that lie on no curve. It may be uniform, or have clumps of any size.

The n points are put in a random order, and each is predicted from those before it:

    q(xᵢ) = max_c λ_c(xᵢ) / n + (1 − s) · Σₖ wₖ · Kₖ(xᵢ | x₁, ..., xᵢ₋₁).

The first term is for the curves. λ_c is the intensity of curve c, and s is the fraction of the
points that are expected on curves. The second term is the background, which is a mixture. K₀ is the
null density, which is usually uniform. K₁, K₂, ... are kernel density estimates with the bandwidths
½, ¼, ... of the window. An earlier point counts in them with its posterior probability of belonging
to the background. The weights wₖ are fitted to the earlier points by EM.

No point takes part in its own prediction. So ∏ᵢ q(xᵢ) is a density of the whole pattern, and cannot
overfit it. This is the prequential likelihood of Dawid (1984). For speed, the points come in
batches, and each point is predicted from the earlier batches only.

The clustered curves do not enter the first term or s. Together they are one more component Kₖ, with
a weight of its own. That component predicts the first point of each clump on such a curve, and the
kernels then predict the rest of the clump.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from multiscale_runs.basics import TINY, Floats, Ints
from multiscale_runs.curves.constants import KERNEL_RATIO, MIN_SEGMENT, PRIOR_POINTS
from multiscale_runs.curves.pattern import Pattern

SHIFTS = 8  # the number of shifted histograms that are averaged in one kernel estimate
GROWTH = 1.4  # each batch multiplies the number of points seen by about this factor
EM_STEPS = 3  # the steps of EM that update the weights before each batch
BLUR = 32  # a histogram with cells of side 32σ is too coarse to show a curve of scatter σ
FEW = 2000  # with fewer points, the log likelihood is averaged over two orders, as it is noisy


class ShiftedHistograms:
    """A kernel estimate, computed as an average of shifted histograms (Scott 1985).

    The cells are cubes of side `size`, which is the bandwidth. `cells` has shape (SHIFTS, n), and
    gives the number of the cell that holds each point in each histogram. `volumes` gives, by that
    number, the volume of the part of the cell that is inside the window.
    """

    def __init__(self, pattern: Pattern, size: float) -> None:
        # Multiples of irrational numbers spread the shifts evenly.
        primes = np.array([2, 3, 5, 7, 11, 13, 17, 19])[: len(pattern.box)]
        shifts = np.outer(np.arange(1, SHIFTS + 1), np.sqrt(primes)) % 1
        cells, volumes, count = [], [], 0
        for shift in shifts:
            corners = np.floor(pattern.chart / size + shift)
            names = corners @ (pattern.box.max() / size + math.pi) ** np.arange(len(shift))
            _, first, numbers = np.unique(names, return_index=True, return_inverse=True)
            low = (corners[first] - shift) * size
            sides = np.minimum(low + size, pattern.box) - np.maximum(low, 0)
            cells.append(numbers + count)
            volumes.append(np.maximum(sides, TINY).prod(axis=1))
            count += len(first)
        self.cells: Ints = np.array(cells)
        self.volumes: Floats = np.concatenate(volumes)

    def intensity(self, weights: Floats) -> Floats:
        """The leave-one-out intensity at each point. `weights` and the result have shape (n,)."""
        mass = np.bincount(self.cells.ravel(), np.tile(weights, SHIFTS))
        return np.mean((mass[self.cells] - weights) / self.volumes[self.cells], axis=0).clip(0)


class Prediction(NamedTuple):
    """The result of predicting every point from the earlier ones, in each of the random orders."""

    intensity: Floats  # n · q(xᵢ), of shape (orders, n)
    births_weight: Floats  # n · (1 − s) · w for the clustered curves, of shape (orders, n)
    weights: Floats  # the weights of K₁, K₂, ... for the last batch, averaged over the orders


class Background:
    """The kernels and the random orders of one pattern. They are the same for any set of curves.

    `sizes` are the bandwidths, from ½ down to about 3 times the least scatter. `orders` has shape
    (orders, n), and each of its rows is a permutation. `batches` are slices of such a row.
    """

    def __init__(self, pattern: Pattern) -> None:
        self.pattern, n = pattern, len(pattern)
        steps = max(1, int(math.log(1 / (MIN_SEGMENT * pattern.min_scatter), KERNEL_RATIO)))
        self.sizes = float(KERNEL_RATIO) ** -np.arange(1, steps + 1)
        self.kernels = [ShiftedHistograms(pattern, size) for size in self.sizes]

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

    def predict(self, curves: Floats, fraction: float, births: Floats | None = None) -> Prediction:
        """Compute q(xᵢ) for every point, batch by batch.

        `curves` is max_c λ_c / n, of shape (n,), and `fraction` is s. `births` is the density of
        the clustered curves at each point, of shape (n,), if the model has such curves.
        """
        (orders, n), sizes = self.orders.shape, len(self.sizes)
        curves = curves[self.orders] / (1 - fraction)
        null = self.pattern.null_density[self.orders, np.newaxis]
        components = np.repeat(null, sizes + 2, axis=-1)
        if births is not None:
            components[..., -1] = births[self.orders]
        # The components are the kernels, K₀ and the clustered curves, with the prior weights ½, ¼
        # and ¼. Without clustered curves, the last component is a second copy of K₀.
        prior = np.array([*[1 / sizes / 2] * sizes, 1 / 4, 1 / 4])
        weights = np.tile(prior, (orders, 1))[..., np.newaxis]

        density, born = np.empty((2, orders, n))
        mass, background_total = np.zeros(self.cell_count), np.zeros((orders, 1, 1))
        for batch, cells, heights in zip(self.batches, self.cells, self.heights, strict=True):
            if batch.start:
                components[:, batch, :sizes] = mass[cells].sum(axis=0) / background_total
                earlier = slice(batch.start)
                weights = _learned(weights, prior, components[:, earlier], curves[:, earlier])
            own = (components[:, batch] @ weights)[..., 0]
            density[:, batch], born[:, batch] = own + curves[:, batch], weights[:, -1]

            # A point enters the kernels with its posterior probability of being background.
            free = (own / density[:, batch])[..., np.newaxis]
            np.add.at(mass, cells.ravel(), (heights * free).ravel())
            background_total += free.sum(axis=1, keepdims=True)
        by_row = np.take_along_axis(np.array([density, born]), self.ranks[None], 2)
        density, born = n * (1 - fraction) * by_row
        return Prediction(density, born, weights[:, :sizes, 0].mean(axis=0))

    def blurred(self, weights: Floats, size: float) -> Floats:
        """Apply the function `blurred`, with the kernel whose bandwidth is nearest to `size`."""
        nearest = np.abs(np.log(self.sizes / size)).argmin()
        return blurred(self.pattern, self.kernels[nearest], weights)


def blurred(pattern: Pattern, kernel: ShiftedHistograms, weights: Floats) -> Floats:
    """A smooth intensity of weighted points, at each point. Both arrays have shape (n,).

    It is 0.9 times the kernel estimate plus 0.1 times the null intensity, so it is never 0.
    """
    return 0.9 * kernel.intensity(weights) + 0.1 * (weights.sum() + 1) * pattern.null_density


def _learned(weights: Floats, prior: Floats, components: Floats, curves: Floats) -> Floats:
    """Update the mixture's weights by steps of EM over the earlier points.

    One step is wₖ ∝ Σᵢ (1 − s) · wₖ · Kₖ(xᵢ) / q(xᵢ) + PRIOR_POINTS · priorₖ.

    For k components and i earlier points, `weights` has shape (orders, k, 1), `prior` (k,) and
    `components` (orders, i, k). `curves` is the curves' term of q over 1 − s, of shape (orders, i).
    """
    by_component, curves = components.transpose(0, 2, 1), curves[..., np.newaxis]
    for _ in range(EM_STEPS):
        weights = weights * (by_component @ (1 / (components @ weights + curves)))
        weights += PRIOR_POINTS * prior[:, np.newaxis]
        weights /= weights.sum(axis=1, keepdims=True)
    return weights
