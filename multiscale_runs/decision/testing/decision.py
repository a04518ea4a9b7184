"""§3, step 4: from the statistic to a p-value and a decision."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from multiscale_runs.methods.evidence import markov_bound
from multiscale_runs.nulls.distribution import COPIES, measured_bound, monte_carlo_pvalue
from multiscale_runs.nulls.null import Effort, Null

PvalueMethod: TypeAlias = Literal["bound", "measured_bound", "monte_carlo"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision:
    """The outcome of one test. `Result` describes the fields."""

    statistic: float
    pvalue: float | None
    pvalue_bound: float | None
    pvalue_method: PvalueMethod | None
    n_simulated: int
    level: float | None
    length_threshold: float | None
    reject: bool


def by_length(statistic: float, null: Null, length_threshold: float) -> Decision:
    """The paper's rule: reject when L > L*."""
    return Decision(
        statistic=statistic,
        pvalue=None,
        pvalue_bound=null.bound(statistic),
        pvalue_method=None,
        n_simulated=0,
        level=None,
        length_threshold=length_threshold,
        reject=statistic > length_threshold,
    )


def by_bayes_factor(log_bf: float, level: float) -> Decision:
    """Reject for a significant log Bayes factor, with the p-value exp(−log_bf).

    That is Markov's inequality. It is no proof, since real clumps need not follow the model.
    """
    return Decision(
        statistic=round(log_bf, 3),
        pvalue=markov_bound(log_bf),
        pvalue_bound=None,
        pvalue_method="measured_bound",
        n_simulated=0,
        level=level,
        length_threshold=None,
        reject=True,
    )


def by_pvalue(
    statistic: float, null: Null, effort: Effort, level: float, *, simulate: bool = True
) -> Decision:
    """Decide by a bound if that is low enough or `simulate` is False, and else by simulation."""
    pvalue, method, used = _bound(statistic, null, effort, level)
    # The bound on evidence is near the p-value. The others are loose, and a simulation is finer.
    low_enough = level if null.settings.method.e_value else 1 / (effort.n_resamples + 1)
    if simulate and pvalue > low_enough:
        (pvalue, used), method = monte_carlo_pvalue(statistic, null, effort), "monte_carlo"
    return Decision(
        statistic=statistic,
        pvalue=pvalue,
        pvalue_bound=null.bound(statistic),
        pvalue_method=method,
        n_simulated=used,
        level=level,
        length_threshold=None,
        reject=pvalue <= level,
    )


def _bound(
    statistic: float, null: Null, effort: Effort, level: float
) -> tuple[float, PvalueMethod, int]:
    """The best upper bound on the p-value, its kind, and the number of null clouds it used."""
    if (proven := null.bound(statistic)) is not None:
        return proven, "bound", 0
    background = null.settings.background
    if null.settings.method.e_value and markov_bound(statistic) <= level:
        if background.keeps_clumps:
            return measured_bound(statistic, null, effort), "measured_bound", COPIES
        if background.known:  # only a removed band, rounding or a fitted sky spoils the proof
            return markov_bound(statistic), "measured_bound", 0
    return 1.0, "measured_bound", 0
