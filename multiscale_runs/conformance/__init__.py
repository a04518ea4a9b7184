"""Check another implementation against this one.

`verify` compares its answers on given clouds, and `check_null` its null distribution.
docs/verify.md describes both.
"""

from multiscale_runs.conformance.catalogue import case_from, cases
from multiscale_runs.conformance.null_law import check_null
from multiscale_runs.conformance.protocol import Case, read_cases, write_cases
from multiscale_runs.conformance.verdict import Failure, Report
from multiscale_runs.conformance.verification import check, verify

__all__ = [
    "Case",
    "Failure",
    "Report",
    "case_from",
    "cases",
    "check",
    "check_null",
    "read_cases",
    "verify",
    "write_cases",
]
