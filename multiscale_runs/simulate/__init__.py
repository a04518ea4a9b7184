"""Data with a known answer: clouds and images under H₀ and H₁.

Three mappings give the named shapes. Each value is a function that takes arrays.

`CURVES` has the graphs y = f(x), for x from 0 to 1:

- "line": y = 0.2 + 0.55x
- "bow": y = 0.3 + 0.55x − 0.25x²
- "arc": y = 0.25 + 1.6(x − 0.5)²
- "sine": y = 0.5 + 0.2 sin 2πx
- "fragment": y = 0.4 + 0.3x + 1.5(x − 0.45)², by default for x from 0.3 to 0.7 only

`PATHS` has the curves that are not graphs, as functions of a parameter from 0 to 1:

- "vertical": the line x = 0.4
- "circle": a circle of radius 0.3 round the centre of the square
- "spiral": one and a half turns round the centre, with a radius that grows from 0.15 to 0.45
- "helix": one turn of radius 0.25, from the bottom of the unit cube to its top

`SURFACES` has the surfaces z = f(x, y) in the unit cube:

- "plane": z = 0.2 + 0.37x + 0.21y
- "dome": z = 0.65 − 0.5((x − 0.45)² + (y − 0.55)²)
- "wave": z = 0.35 + 0.12 sin 2πx + 0.3y
"""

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
