"""Which classes to search, how readily a strip is significant, and what a run is worth."""

from multiscale_runs.methods.evidence import EVIDENCE
from multiscale_runs.methods.heaviest import HEAVIEST
from multiscale_runs.methods.longest import LONGEST, Method

METHODS = {method.name: method for method in (LONGEST, HEAVIEST, EVIDENCE)}
