"""The fixed cases and the plain random clouds, built and analyzed once for this folder."""

import json
from functools import cached_property
from pathlib import Path

from multiscale_runs import conformance


class AnalyzedOnce(conformance.Case):
    """A case that keeps the reference's analysis, which several tests need."""

    @cached_property
    def _analysis(self):
        return super().analyze()

    def analyze(self):
        return self._analysis


CASES = {
    case.name: AnalyzedOnce(**vars(case))
    for case in conformance.cases()
    if not case.name.startswith(("tight-", "planted-"))  # test_tight.py has those
}
FIXED = [case for name, case in CASES.items() if not name.startswith("random-")]

# For each planted fault, a case that has caught it.
CAUGHT_BY = json.loads(Path(__file__).with_name("caught_by.json").read_text(encoding="utf-8"))


def likeliest_first(program, fault):
    """All the fixed cases. Their order only saves time, so a fault needs no entry in the table."""
    likeliest = CAUGHT_BY[program].get(fault)
    return sorted(FIXED, key=lambda case: case.name != likeliest)
