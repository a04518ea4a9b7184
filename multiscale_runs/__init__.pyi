from . import conformance, families, paper, simulate, theory, view
from .analysis.analysis import Analysis, analyze
from .basics import DataWarning, InputError
from .basics.version import __version__ as __version__
from .decision.calibration import null_distribution
from .decision.detection import detect
from .decision.result import Result
from .engine import LimitError, Limits, Strip
from .finding.find import find
from .inputs.frame import Frame, prepare_image
from .io.exports.export import export
from .io.images.image import read_image
from .io.read import read_points
from .nulls.distribution import NullDistribution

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
