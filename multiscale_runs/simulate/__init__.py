"""Data with a known answer: clouds and images under H₀ and H₁."""

from multiscale_runs.simulate.curves import CURVES, PATHS, SURFACES
from multiscale_runs.simulate.holder import HolderCurve, holder_curve
from multiscale_runs.simulate.images import image
from multiscale_runs.simulate.points import filament, sheet, uniform

__all__ = [
    "CURVES",
    "PATHS",
    "SURFACES",
    "HolderCurve",
    "filament",
    "holder_curve",
    "image",
    "sheet",
    "uniform",
]
