"""Save pictures without a screen."""

from collections.abc import Sequence
from itertools import combinations, product
from pathlib import Path

from multiscale_runs.decision.result import Result, finding_of
from multiscale_runs.view import canvas, plot_result


def save_results(results: Sequence[Result], path: Path) -> None:
    """Draw the results side by side; for one in space, its shadows on three planes."""
    from matplotlib.figure import Figure

    study = finding_of(results[0]).study
    planes = list(combinations(range(len(study.cloud.names)), 2))[:3]
    panels = list(product(results, planes))
    width, height = canvas.figure_size(study)
    figure = Figure(figsize=(0.85 * width * len(panels), 0.85 * height), layout="constrained")
    for place, (result, plane) in enumerate(panels, 1):
        plot_result(result, figure.add_subplot(1, len(panels), place), plane=plane)
    figure.savefig(path, dpi=170)
