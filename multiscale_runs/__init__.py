"""The multiscale significant-runs test of Arias-Castro, Donoho and Huo (2006).

The algorithm is four short modules, in the paper's order: `strips` (§2), then `counts`, `graphs`
and `runs` (§3). `search` takes one cloud through them. Around that core:

- `heaviest` and `families` vary it, through the interface in `classes`.
- `inputs` and `backgrounds` prepare the data and the null hypothesis, for `analysis`.
- `calibration` says what chance does, `detection` decides, and `outcome` describes the `result`.
- `theory` and `simulate` are §4 and the two hypotheses.
- `io`, `view`, `conformance` and `cli` use the core, which knows none of them.

Only the names in `__all__` are public.

Examples
--------
>>> import multiscale_runs as msr
>>> points = msr.simulate.filament(1024, "line", on_curve=100, rng=0)
>>> msr.detect(points).reject
True
"""

from multiscale_runs import conformance, families, simulate, theory, view
from multiscale_runs.analysis import Analysis, analyze
from multiscale_runs.calibration.distribution import NullDistribution, null_distribution
from multiscale_runs.checks import DataWarning, InputError
from multiscale_runs.detection import detect
from multiscale_runs.inputs.limits import LimitError, Limits
from multiscale_runs.io.export import export
from multiscale_runs.io.image import read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.result import Result
from multiscale_runs.strips import Strip

__version__ = "0.1.0"

__all__ = [
    "Analysis",
    "DataWarning",
    "InputError",
    "LimitError",
    "Limits",
    "NullDistribution",
    "Result",
    "Strip",
    "analyze",
    "conformance",
    "detect",
    "export",
    "families",
    "null_distribution",
    "read_image",
    "read_points",
    "simulate",
    "theory",
    "view",
]
