"""Data with a known answer: clouds and images under H₀ and H₁."""

from multiscale_runs.simulate.curves import CURVES, PATHS
from multiscale_runs.simulate.holder import HolderCurve, holder_curve
from multiscale_runs.simulate.images import image
from multiscale_runs.simulate.points import filament, uniform

__all__ = ["CURVES", "PATHS", "HolderCurve", "filament", "holder_curve", "image", "uniform"]
