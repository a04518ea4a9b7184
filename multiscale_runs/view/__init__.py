"""Pictures. matplotlib is imported when one is drawn, not before."""

from multiscale_runs.view.result import plot_result

__all__ = ["plot_result"]
