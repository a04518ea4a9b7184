"""Draw the picture of docs/model.md: a cloud, its curves, and the background that is learned.

Run: python docs/examples/model_picture.py
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

from multiscale_runs.curves.background import ShiftedHistograms
from multiscale_runs.curves.pattern import Pattern
from multiscale_runs.curves.search import Search
from multiscale_runs.nulls.density import cell_centres

DOCS = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(DOCS.parent / "tests"))
from benchmarks.scenes import scene  # noqa: E402

SIDE = 300


def unit_square(points):
    return Pattern(points, points, np.ones(2), np.ones(len(points)))


def background_on_a_grid(model):
    """The prediction for one more point, from all those that no curve explains."""
    free = 1 - sum(map(model.posteriors, model.curves))
    fraction = 1 - free.mean()
    weights = model.background.predict(model.max_intensity(False) / len(free), fraction).weights
    both = unit_square(np.vstack([model.pattern.points, cell_centres(SIDE).reshape(-1, 2)]))
    mass = np.append(free / free.sum(), np.zeros(SIDE**2))
    kernels = [ShiftedHistograms(both, size).intensity(mass) for size in model.background.sizes]
    return (1 - weights.sum() + weights @ kernels)[len(free) :].reshape(SIDE, SIDE).T


if __name__ == "__main__":
    points = scene("arcs_among_clumps", 3)[0].clip(0, 1)
    search = Search(unit_square(points)).from_segments()
    figure, axes = plt.subplots(1, 3, figsize=(13, 4.4), layout="constrained")
    for ax in axes[:2]:
        ax.scatter(*points.T, s=4, color="#555555")
    for curve, log_bf in search.significant_curves().items():
        axes[1].plot(*curve.line.T, linewidth=2, label=f"log Bayes factor {log_bf:.0f}")
    axes[1].legend(loc="upper left")
    density = background_on_a_grid(search.model)
    image = axes[2].imshow(density, origin="lower", extent=(0, 1, 0, 1), norm="log", cmap="Greys")
    figure.colorbar(image, label="density")
    for ax, title in zip(axes, ("The points", "The curves", "The learned background"), strict=True):
        ax.set(title=title, xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[], aspect=1)
    figure.savefig(DOCS / "images" / "model.png", dpi=110)
