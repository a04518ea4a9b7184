"""What every picture shares: colours, axes in the user's units, points and strips."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from itertools import permutations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from multiscale_runs.analysis import geometry
from multiscale_runs.analysis.analysis import Analysis, study_of
from multiscale_runs.analysis.study import Study
from multiscale_runs.basics import Floats, InputError, Mask, listed
from multiscale_runs.basics.times import as_time
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import ClassSearch, Node
from multiscale_runs.estimation.estimate import Estimate
from multiscale_runs.estimation.sheet import Sheet
from multiscale_runs.families.image import CLIP
from multiscale_runs.inputs.frame import whole_residual

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis

# From Okabe and Ito's palette, which readers without colour vision can tell apart.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREY, INK, HALO = "#8A8A8A", "#1A1A1A", "#FBE3B0"


def study_in(source: Analysis | Result, caller: str) -> Study:
    if not isinstance(source, Analysis | Result):
        raise InputError(
            f"{caller} takes the result of detect, find or analyze, not {type(source).__name__}."
        )
    return study_of(source.analysis if isinstance(source, Result) else source)


def axes(
    ax: Axes | None, size: tuple[float, float] = (7, 5), projection: str | None = None
) -> Axes:
    """Return `ax`, or the axes of a new pyplot figure."""
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.figure(figsize=size, layout="constrained").add_subplot(projection=projection)


def figure_size(study: Study) -> tuple[float, float]:
    """A wide figure for a wide window, else a nearly square one."""
    width, height, *others = study.cloud.window.extent
    width = 2 * height if study.cloud.window.times == (0,) else width
    return (11, 5) if 1.8 < width / height < 20 and not others else (7, 7.4)


@dataclass(frozen=True)
class Canvas:
    """Axes that show a cloud in the plane of two of its coordinates."""

    ax: Axes
    study: Study
    plane: tuple[int, int] = (0, 1)

    def __post_init__(self) -> None:
        if tuple(self.plane) not in set(permutations(range(len(self.study.cloud.names)), 2)):
            raise InputError(f"plane must be two of the coordinates, from 0, not {self.plane!r}.")

    def points(self, size: float | None = None, colour: str = GREY) -> None:
        """Draw the whole cloud, and fit the axes to the window."""
        ax, cloud, n = self.ax, self.study.cloud, self.study.n
        if (image := picture(self.study)) is not None:
            x0, x1, y0, y1 = cloud.window.bounds
            ax.imshow(image, "gray", vmin=-3.5, vmax=3.5, origin="lower", extent=(x0, x1, y0, y1))
        else:
            size = size or float(np.clip(8000 / n, 0.5, 30))
            self.scatter(np.ones(n, bool), size, colour, zorder=1.5).set_rasterized(n > 20_000)
        xlim, ylim = ((cloud.window.low[axis], cloud.window.high[axis]) for axis in self.plane)
        ax.set(xlim=xlim, ylim=ylim)
        ax.ticklabel_format(scilimits=(-5, 8))  # a map's metres in full: "1e6" would hit the title
        if cloud.window.first_longitude is not None:
            ax.xaxis.set_major_formatter(lambda x, _: f"{cloud.window.wrap(np.array([x, 0]))[0]:g}")
        for axis, which, limits in zip((ax.xaxis, ax.yaxis), self.plane, (xlim, ylim), strict=True):
            if which in cloud.window.times:
                _mark_times(axis, *limits)
        if (polygon := cloud.window.polygon) is not None:
            for ring in getattr(polygon.boundary, "geoms", [polygon.boundary]):
                ax.plot(*ring.xy, color=INK, linewidth=0.8)
        if cloud.window.stated is not cloud.window:
            ax.set_aspect("equal")
        # Column names are the user's text, in which a dollar sign does not start a formula.
        ax.set_xlabel(axis_labels(self.study)[self.plane[0]], parse_math=False)
        ax.set_ylabel(axis_labels(self.study)[self.plane[1]], parse_math=False)

    def members(self, strips: list[Node], label: str, size: float | None = None) -> None:
        """Draw the points that lie in some strips, darker than the rest."""
        if (dots := self.study.cloud.as_dots(self.study.held_by(strips))).any():
            size = size or float(np.clip(12_000 / self.study.n, 1, 30))
            self.scatter(dots, size, INK, zorder=4).set_label(label)

    def scatter(self, chosen: Mask, size: float, colour: str, zorder: float) -> Artist:
        """Draw some of the points, with their directions if they have any."""
        from matplotlib.collections import LineCollection

        x, y = self.study.cloud.coordinates[chosen][:, self.plane].T
        dots = self.ax.scatter(x, y, s=size, color=colour, linewidths=0, zorder=zorder)
        if (ticks := direction_ticks(self.study)) is not None:
            lines = list(ticks[chosen][..., self.plane])
            self.ax.add_collection(LineCollection(lines, colors=colour, lw=0.7, zorder=zorder))
        return dots

    def outlines(self, strips: pd.DataFrame) -> list[Floats]:
        """The corners of each strip, in the order of the table's rows."""
        corners: dict[Node, Floats] = {}
        first = self.study.settings.classes[0]
        nodes = first.nodes(strips)
        for search, group in self.study.by_class(nodes).items():
            table, window = first.table(group), self.study.cloud.window
            outlines = geometry.outlines(search.strip_class, table, window, self.plane)
            corners |= dict(zip(group, outlines, strict=True))
        return [corners[node] for node in nodes]

    def strips(self, strips: pd.DataFrame, **style: object) -> None:
        """Draw strips at their true size."""
        from matplotlib.collections import PolyCollection

        self.ax.add_collection(PolyCollection(self.outlines(strips)), autolim=False).set(**style)

    def run(self, run: pd.DataFrame, label: str | None) -> None:
        """Draw a run. A halo of fixed width shows even strips that are thinner than a pixel."""
        halo = {"facecolors": "none", "edgecolors": HALO, "linewidths": 13, "joinstyle": "round"}
        over_image = bool(self.ax.images)
        self.strips(run, zorder=0.5, alpha=0.3 if over_image else None, **halo)
        fill = "none" if over_image else ORANGE + "99"
        solid = {"facecolors": fill, "edgecolors": VERMILION, "linewidths": 1.2}
        self.strips(run, zorder=2, label=label, **solid)

    def curve(self, curve: Estimate, label: str, colour: str = BLUE) -> None:
        for line, band in curve_sections(self.study, curve):
            self.ax.plot(
                *line[:, self.plane].T,
                color=colour,
                lw=0.4 if isinstance(curve, Sheet) else 1.4,
                zorder=5,
                label=label,
            )
            label = "_"
            if band is not None:
                self.ax.fill(*band[:, self.plane].T, color=colour, alpha=0.3, lw=0, zorder=4.5)


def _mark_times(axis: Axis, low: float, high: float) -> None:
    """Ticks at round dates, on an axis that counts seconds."""
    from matplotlib import dates

    ends = [datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=end) for end in (low, high)]
    locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=7)
    ticks = [
        tick
        for tick in dates.num2date(locator.tick_values(*ends), UTC)
        if ends[0] <= tick <= ends[1]
    ]
    labels = [as_time(tick.timestamp(), high - low).removesuffix("T00:00Z") for tick in ticks]
    axis.set_ticks(
        [tick.timestamp() for tick in ticks], [text.replace("T", "\n") for text in labels]
    )


def curve_sections(study: Study, curve: Estimate) -> Iterator[tuple[Floats, Floats | None]]:
    """Yield a fitted curve in sections, which break where it crosses a seam of the window.

    Each section is its line, of shape (m, coordinates), and the outline of its confidence band. The
    outline is None in space. For a surface, the sections are the lines of its mesh.
    """
    window, flat = study.cloud.window, len(study.cloud.names) == 2
    line, left, right = (window.unwrap(curve.places(side * flat)) for side in (0, 1, -1))
    jumps = np.abs(np.diff(line[:, 0])) > window.extent[0] / 4
    sections = np.split(np.arange(len(line)), np.flatnonzero(jumps) + 1)
    for rows in curve.pieces() if isinstance(curve, Sheet) else sections:
        whole = rows[np.abs(left - right)[rows, 0] < window.extent[0] / 2]
        yield line[rows], np.vstack([left[whole], right[whole][::-1]]) if flat else None


def axis_labels(study: Study) -> list[str]:
    window, names = study.cloud.window, study.cloud.names
    if window.stated is window:
        return list(names)
    towards = window.wrap(np.eye(2))[:, 0]
    return [f"degrees from the pole, towards {names[0]} = {angle:.0f}" for angle in towards]


def picture(study: Study) -> Floats | None:
    """An image's pixels in standard deviations of their noise; None if the data are points."""
    if (frame := getattr(study.cloud, "frame", None)) and study.method.keeps_stars:
        return np.nan_to_num(whole_residual(frame)).clip(-CLIP, CLIP).astype(float)
    image = study.family.picture(study.grid)
    return -image if image is not None and getattr(study.cloud, "dark", False) else image


def direction_ticks(study: Study) -> Floats | None:
    """Return a short line through each point, or None if the points have no directions.

    The lines are given by their ends, with the shape (n, 2, 2).
    """
    cloud = study.cloud
    if not study.family.layout.marks:
        return None
    half = np.hstack([np.cos(cloud.marks), np.sin(cloud.marks)])
    half *= 0.3 / np.sqrt(study.n + 100) / np.hypot(*(half / cloud.window.extent).T)[:, None]
    return np.stack([cloud.coordinates - half, cloud.coordinates + half], axis=1)


def named(classes: list[ClassSearch]) -> str:
    """Name some classes, for the start of a title."""
    keys = [search.strip_class.key for search in classes]
    if len(keys) > 3:
        return f"{len(keys)} classes"
    return f"{'Class' if len(keys) == 1 else 'Classes'} {listed(keys)}"


def key(ax: Axes, label: str, style: str = "o", **more: Any) -> None:
    """Add an entry to the legend, and nothing to the picture."""
    ax.plot([], [], style, label=label, **more)


def legend_below(ax: Axes, columns: int = 4) -> None:
    """Put the legend under the axes, where it hides no data."""
    from matplotlib.transforms import offset_copy

    if not ax.get_legend_handles_labels()[0]:
        return
    below = offset_copy(ax.transAxes, ax.get_figure(root=True), y=-34, units="points")
    legend = ax.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        frameon=False,
        columnspacing=1.2,
        handletextpad=0.5,
    )
    for text in legend.get_texts():  # some are the user's own
        text.set_parse_math(False)
