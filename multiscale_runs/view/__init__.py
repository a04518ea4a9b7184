"""Pictures of a result, and the explorer. matplotlib is imported only when a picture is drawn."""

from multiscale_runs.view.frame import plot_frame
from multiscale_runs.view.graph import plot_graph
from multiscale_runs.view.pages import explore
from multiscale_runs.view.result import plot_lengths, plot_null, plot_result
from multiscale_runs.view.strips import plot_class, plot_strip

__all__ = [
    "explore",
    "plot_class",
    "plot_frame",
    "plot_graph",
    "plot_lengths",
    "plot_null",
    "plot_result",
    "plot_strip",
]
