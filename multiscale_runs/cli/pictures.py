"""Save pictures without a screen."""

from collections.abc import Sequence
from pathlib import Path

from multiscale_runs.detection import Result
from multiscale_runs.view import canvas, plot_result


def save_results(results: Sequence[Result], path: Path) -> None:
    """Draw the results side by side."""
    from matplotlib.figure import Figure

    width, height = canvas.figure_size(results[0].analysis)
    figure = Figure(figsize=(0.85 * width * len(results), 0.85 * height), layout="constrained")
    for result, ax in zip(results, figure.subplots(1, len(results), squeeze=False)[0], strict=True):
        plot_result(result, ax)
    figure.savefig(path, dpi=170)
