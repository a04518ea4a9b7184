"""The score of a strip for the heaviest run, and the penalty of its class (docs/heaviest.md).

A class has M strips, and each has C continuations. A strip with the log likelihood ratio Λ scores
max(0.01, Λ − 0.5·ln C). A run's total is then reduced by 0.6·ln M.
"""

import math

import numpy as np

from multiscale_runs.basics import Floats
from multiscale_runs.engine import BaseClass, Significance, Table

LEAST_SCORE = 0.01  # so that a further significant strip never makes a run lighter
# With 1 for both, these would be Bonferroni's correction. That is too harsh, because neighbouring
# strips overlap. They were chosen on simulated curves among 1024 points.
STEP_PENALTY, START_PENALTY = 0.5, 0.6


def scores_of(significance: Significance, strips: Table) -> Floats:
    return score_for(significance.evidence(strips), significance.strip_class)


def score_for(log_ratio: Floats, strip_class: BaseClass) -> Floats:
    """max(0.01, Λ − 0.5·ln C). A class of one column has no continuation to choose."""
    penalty = STEP_PENALTY * math.log(strip_class.choices) if strip_class.columns > 1 else 0.0
    return np.maximum(LEAST_SCORE, log_ratio - penalty)


def start_penalty(strip_class: BaseClass) -> float:
    """0.6·ln M, for the choice of a run's first strip."""
    return START_PENALTY * math.log(strip_class.size)
