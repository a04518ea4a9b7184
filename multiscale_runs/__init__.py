"""The multiscale significant-runs test of Arias-Castro, Donoho and Huo (2006).

Read `paper` first: it is the whole test, in one short file. The folders are floors, and each
imports only from those below: `engine`, `families`, `methods`, `nulls`, `inputs`, `analysis`,
`estimation`, `decision`, `finding`, then `io`, `view` and `conformance`, and `cli` on top.
docs/design.md is the map.

Only the names in `__all__` are public.

Examples
--------
>>> import multiscale_runs as msr
>>> points = msr.simulate.filament(1024, "line", on_curve=100, rng=0)
>>> msr.detect(points).reject
True
"""

from multiscale_runs import conformance, families, paper, simulate, theory, view
from multiscale_runs.analysis.analysis import Analysis, analyze
from multiscale_runs.basics import DataWarning, InputError
from multiscale_runs.basics.version import __version__ as __version__
from multiscale_runs.decision.calibration import null_distribution
from multiscale_runs.decision.detection import detect
from multiscale_runs.decision.result import Result
from multiscale_runs.engine import LimitError, Limits, Strip
from multiscale_runs.finding.find import find
from multiscale_runs.inputs.frame import Frame, prepare_image
from multiscale_runs.io.exports.export import export
from multiscale_runs.io.images.image import read_image
from multiscale_runs.io.read import read_points
from multiscale_runs.nulls.distribution import NullDistribution

__all__ = [
    "Analysis",
    "DataWarning",
    "Frame",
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
    "find",
    "null_distribution",
    "paper",
    "prepare_image",
    "read_image",
    "read_points",
    "simulate",
    "theory",
    "view",
]
