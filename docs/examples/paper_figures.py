"""Our own versions of the paper's Figures 1-7, and the growth plot. `reproduce.py` runs this."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import multiscale_runs as msr
from multiscale_runs import Strip, simulate, theory

# From Okabe and Ito's palette, as in the package's own pictures.
BLUE, SKY, ORANGE, VERMILION = "#0072B2", "#56B4E9", "#E69F00", "#D55E00"
GREY, INK = "#8A8A8A", "#1A1A1A"
FIRST = {"facecolor": SKY + "55", "edgecolor": BLUE}
SECOND = {"facecolor": ORANGE + "55", "edgecolor": VERMILION}

N = 1024
SINE, SINE_BETA = simulate.CURVES["sine"], 0.4 * np.pi**2  # |f″| ≤ 0.2·(2π)² = αβ at α = 2


@dataclass(frozen=True)
class Shape:
    """Where a strip lies in the unit square at depth J, from the definitions of §2."""

    strip: Strip
    depth: int

    @property
    def width(self) -> float:
        return 2.0**-self.strip.j

    @property
    def thickness(self) -> float:
        return 2.0 ** (self.strip.j - self.depth + 1)

    @property
    def centre(self) -> tuple[float, float]:
        return (self.strip.k + 0.5) * self.width, self.strip.l1 * self.thickness / 4

    def at(self, along: float, up: float = 0) -> tuple[float, float]:
        """The point `along` widths right of the centre, and `up` thicknesses above the midline."""
        x, y = self.centre
        return x + along * self.width, y + (along * self.strip.l2 / 4 + up) * self.thickness

    def corners(self) -> list[tuple[float, float]]:
        return [self.at(-0.5, -0.5), self.at(0.5, -0.5), self.at(0.5, 0.5), self.at(-0.5, 0.5)]

    def draw(self, ax: Axes, style: dict[str, str], label: str | None = None) -> None:
        ax.fill(*np.transpose(self.corners()), linewidth=1.3, label=label, **style)

    def draw_midline(self, ax: Axes, color: str, label: str | None = None) -> None:
        ax.plot(*np.transpose([self.at(-0.5), self.at(0.5)]), "--", color=color, label=label)


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=90, pil_kwargs={"optimize": True})


def new_figure(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def one_strip() -> Figure:
    """Figure 1: a strip and its measurements, beside strips of equal area from four classes."""
    figure = new_figure(9.5, 4.4)
    left, right = figure.subplots(1, 2, width_ratios=[1.25, 1])
    shape = Shape(Strip(j=2, k=1, l1=16, l2=4), depth=6)
    shape.draw(left, FIRST)
    shape.draw_midline(left, BLUE)
    arrow = {"arrowstyle": "<->", "color": INK, "shrinkA": 0, "shrinkB": 0}
    left.annotate("", (0.25, 0.35), (0.5, 0.35), arrowprops=arrow)
    left.text(0.375, 0.355, "width w = 1/4", ha="center", va="bottom")
    left.annotate("", (0.512, 0.5), (0.512, 0.625), arrowprops=arrow)
    left.text(0.52, 0.5625, "thickness\nt = 1/8", va="center")
    left.plot(*shape.centre, "o", color=INK)
    left.annotate("centre", shape.centre, (4, -13), textcoords="offset points")
    left.annotate(
        "midline, slope ℓ₂δ₂ = 1/2", shape.at(-0.25), (0.21, 0.6), arrowprops={"arrowstyle": "-"}
    )
    left.set(xlim=(0.19, 0.61), ylim=(0.32, 0.66), aspect="equal", xlabel="x", ylabel="y")
    left.set_title("The strip j = 2, k = 1, ℓ₁ = 16, ℓ₂ = 4 at n = 64")
    for strip in [Strip(0, 0, 16, 12), Strip(1, 0, 53, -6), Strip(2, 1, 16, 4), Strip(3, 6, 9, 1)]:
        other = Shape(strip, depth=6)
        other.draw(right, FIRST if other == shape else SECOND)
        right.annotate(
            f"j = {strip.j}", other.at(0, 0.5), (0, 12), textcoords="offset points", ha="center"
        )
    right.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", xlabel="x", ylabel="y")
    right.set_title("Four classes, each of area 2/64")
    return figure


def continuations(title: str, steps: dict[str, tuple[int, int]]) -> Figure:
    """One panel for each step (u, v) from the same strip into the next column."""
    figure = new_figure(9.5, 3.4)
    first = Strip(j=2, k=1, l1=28, l2=3)
    panels = figure.subplots(1, len(steps), sharey=True)
    for ax, (name, (u, v)) in zip(panels, steps.items(), strict=True):
        second = Strip(first.j, first.k + 1, first.l1 + first.l2 + u, first.l2 + v)
        for strip, style in [(first, FIRST), (second, SECOND)]:
            shape = Shape(strip, depth=7)
            shape.draw(ax, style)
            shape.draw_midline(ax, style["edgecolor"])
        ax.set(xlim=(0.22, 0.78), ylim=(0.3, 0.7), aspect="equal", xlabel="x")
        ax.set_title(f"{name}\nu = {u}, v = {v}".replace("-", "−"), fontsize=11)
    panels[0].set_ylabel("y")
    figure.suptitle(title)
    return figure


def good_continuations() -> Figure:
    """Figure 2."""
    steps = {"straight on": (0, 0), "bending": (-1, -3), "the loosest fit allowed": (4, -4)}
    return continuations("Good continuations: |u| ≤ 4 and |v| ≤ 4", steps)


def bad_continuations() -> Figure:
    """Figure 3."""
    steps = {"turns too sharply": (-4, -9), "too high": (7, 0), "one slope step too far": (2, 5)}
    return continuations("Bad continuations: |u| > 4 or |v| > 4", steps)


def sine_tube() -> list[Shape]:
    j = theory.adapted_class(2, SINE_BETA, N)
    return [Shape(strip, depth=10) for strip in theory.associated_tube(SINE, j, N)]


def associated_strip() -> Figure:
    """Figure 4: Lemma 2.2 in one column."""
    figure = new_figure(7, 4.4)
    ax, shape = figure.subplots(), sine_tube()[2]
    middle = shape.centre[0]
    x = middle + shape.width * np.linspace(-0.9, 0.9, 100)
    slope = 0.4 * np.pi * np.cos(2 * np.pi * middle)
    ax.plot(x, SINE(x), color=INK, linewidth=2, label="the curve f")
    tangent = SINE(middle) + slope * (x - middle)
    ax.plot(x, tangent, ":", color=VERMILION, linewidth=2, label="its tangent at the centre")
    shape.draw_midline(ax, BLUE, "midline: the tangent, rounded")
    shape.draw(ax, FIRST, "the associated strip")
    ax.plot(middle, SINE(middle), "o", color=VERMILION)
    ax.set(xlabel="x", ylabel="y", title="In its column, the associated strip covers the curve")
    ax.legend(frameon=False, loc="lower right")
    return figure


def associated_tube() -> Figure:
    """Figure 5: Lemma 2.3."""
    figure = new_figure(8, 4.4)
    ax, tube = figure.subplots(), sine_tube()
    x = np.linspace(0, 1, 400)
    ax.plot(x, SINE(x), color=INK, label="f(x) = 0.5 + 0.2 sin 2πx")
    for shape in tube:
        shape.draw(ax, FIRST, f"its tube in class {shape.strip.j}" if shape is tube[0] else None)
    ax.set(xlim=(0, 1), ylim=(0.25, 0.75), aspect="equal", xlabel="x", ylabel="y")
    ax.set_title(f"The {len(tube)} associated strips form a path; n = {N}")
    ax.legend(frameon=False)
    return figure


def worked_example(points: pd.DataFrame, title: str) -> Figure:
    """A cloud as the eye gets it, beside the outcome of the paper's rule."""
    figure = new_figure(10.5, 5.7)
    left, right = figure.subplots(1, 2)
    left.scatter(points["x"], points["y"], s=8, color=INK, linewidths=0)
    left.set(xlim=(0, 1), ylim=(0, 1), aspect="equal", xlabel="x", ylabel="y")
    left.set_title(title, fontsize=11)
    msr.view.plot_result(msr.detect(points, count_threshold=8, length_threshold=3), ax=right)
    right.set_aspect("equal")
    right.title.set_fontsize(11)
    return figure


def planted_curve() -> Figure:
    """Figure 6."""
    points = simulate.filament(N, "bow", on_curve=51, rng=0)
    return worked_example(points, f"{N} points, 51 of them on a curve")


def no_curve() -> Figure:
    """Figure 7."""
    return worked_example(simulate.uniform(N, rng=0), f"{N} uniform points")


FIGURES = (
    one_strip,
    good_continuations,
    bad_continuations,
    associated_strip,
    associated_tube,
    planted_curve,
    no_curve,
)


def growth(needs: pd.DataFrame, alpha: float) -> Figure:
    """The points needed against n, with a fitted power of n and the theorem's."""
    figure = new_figure(7, 4.4)
    ax, n, needed = figure.subplots(), needs["n"].to_numpy(), needs["needed"].to_numpy()
    fitted = np.polyfit(np.log(n), np.log(needed), 1)[0]
    lines = [
        (fitted, "-", BLUE, f"fit: exponent {fitted:.2f}"),
        (1 / (1 + alpha), "--", VERMILION, f"exponent 1/(1 + α) = {1 / (1 + alpha):.2f}"),
    ]
    for exponent, dashes, color, label in lines:
        constant = np.exp(np.mean(np.log(needed / n**exponent)))
        ax.loglog(n, constant * n**exponent, dashes, color=color, label=label)
    bars = 2 * needs["error"]
    ax.errorbar(
        n, needed, bars, fmt="o", color=INK, capsize=3, label="measured, ± 2 standard errors"
    )
    ax.minorticks_off()
    ax.set_xticks(n, [f"{size:,}" for size in n])
    ticks = [30, 40, 50, 60, 80, 100, 120]
    ax.set_yticks(ticks, [str(tick) for tick in ticks])
    ax.grid(color=GREY, alpha=0.2)
    ax.set(xlabel="points in the cloud, n", ylabel="points on the curve for 50% power")
    ax.set_title("What it takes to find the bow, with N* = 8 and L* = 3")
    ax.legend(frameon=False)
    return figure


def dots(most: pd.DataFrame) -> Figure:
    """Connect-the-dots under the null, with the power of n that §1.1 gives for each class."""
    figure = new_figure(7, 4.4)
    ax, n = figure.subplots(), most["n"].to_numpy()
    for column, root, color, name in [
        ("lipschitz", 2, VERMILION, "|f′| ≤ 1"),
        ("smooth", 3, BLUE, "|f′| ≤ 1 and |f″| ≤ 2"),
    ]:
        values = most[column].to_numpy()
        fitted = np.polyfit(np.log(n), np.log(values), 1)[0]
        ax.loglog(n, values, "o", color=color, label=f"{name}: fitted exponent {fitted:.2f}")
        law = values[-1] * (n / n[-1]) ** (1 / root)
        ax.loglog(n, law, "--", color=color, label=f"a multiple of n^(1/{root})")
    ax.minorticks_off()
    ax.set_xticks(n, [f"{size:,}" for size in n])
    ax.set_yticks([10, 20, 50, 100], ["10", "20", "50", "100"])
    ax.grid(color=GREY, alpha=0.2)
    ax.set(xlabel="uniform points, n", ylabel="the most on one graph")
    ax.set_title("What chance puts on a curve")
    ax.legend(frameon=False)
    return figure
