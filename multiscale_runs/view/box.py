"""A run of slabs and its surface, in three dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from multiscale_runs.analysis.study import Study
from multiscale_runs.estimation.estimate import Estimate
from multiscale_runs.families.surface import Slabs
from multiscale_runs.view import canvas


def draw_box(ax: Any, study: Study, sheets: Sequence[Estimate]) -> None:
    """Draw the points, the best run and the fitted surfaces on axes of the projection "3d"."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    cloud, size = study.cloud, float(np.clip(5000 / study.n, 0.3, 20))
    ax.computed_zorder = False
    ax.scatter(*cloud.coordinates.T, s=size, color=canvas.GREY, linewidths=0, depthshade=False)
    if run := study.search.run:
        slabs = study.class_of(run).strip_class
        assert isinstance(slabs, Slabs)
        corners = slabs.spots(slabs.table(run), [-0.5, 0.5, 0.5, -0.5], [-0.5, -0.5, 0.5, 0.5])
        style = {"facecolor": canvas.ORANGE + "66", "edgecolor": canvas.VERMILION}
        planes = Poly3DCollection(cloud.window.from_unit(corners), label="best run", **style)
        ax.add_collection3d(planes)
    for number, sheet in enumerate(sheets):
        label = "_" * number + "estimated surface"  # the legend leaves out those with a "_"
        for line, _ in canvas.curve_sections(study, sheet):
            ax.plot(*line.T, color=canvas.BLUE, lw=0.6, label=label)
            label = "_"
    if sheets:
        members = cloud.coordinates[sheets[0].members]
        ax.scatter(*members.T, s=1.5 * size, color=canvas.INK, linewidths=0, label="its points")
    for axis, name, low, high in zip(
        "xyz", cloud.names, cloud.window.low, cloud.window.high, strict=True
    ):
        getattr(ax, f"set_{axis}lim")(low, high)
        getattr(ax, f"set_{axis}label")(name, parse_math=False)
    ax.locator_params(nbins=4)
    ax.set_box_aspect((1, 1, 1), zoom=0.88)
