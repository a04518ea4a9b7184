"""§3, step 4: from the statistic to a p-value and a decision."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from multiscale_runs.methods.evidence import markov_bound
from multiscale_runs.nulls.distribution import COPIES, measured_bound, monte_carlo_pvalue
from multiscale_runs.nulls.null import Effort, Null

PvalueMethod: TypeAlias = Literal["bound", "measured_bound", "monte_carlo"]


@dataclass(frozen=True)
class Rule:
    """When to reject: if L > `length_threshold`, or without one, if the p-value ≤ `level`."""

    level: float
    effort: Effort
    length_threshold: float | None = None
    may_simulate: bool = True


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Decision:
    """What one test has decided. `Result` describes the fields."""

    statistic: float
    pvalue: float | None = None
    pvalue_bound: float | None = None
    pvalue_method: PvalueMethod | None = None
    n_simulated: int = 0
    level: float | None = None
    length_threshold: float | None = None
    reject: bool


def decide(statistic: float, null: Null, rule: Rule) -> Decision:
    """§3, step 4: compare the statistic with L*, or else with its null distribution."""
    if rule.length_threshold is not None:
        return Decision(
            statistic=statistic,
            pvalue_bound=null.bound(statistic),
            length_threshold=rule.length_threshold,
            reject=statistic > rule.length_threshold,
        )
    pvalue, method, used = _bound(statistic, null, rule)
    # The bound on evidence is near the p-value. The others are loose, and a simulation is finer.
    low_enough = rule.level if null.settings.method.e_value else 1 / (rule.effort.n_resamples + 1)
    if rule.may_simulate and pvalue > low_enough:
        (pvalue, used), method = monte_carlo_pvalue(statistic, null, rule.effort), "monte_carlo"
    return Decision(
        statistic=statistic,
        pvalue=pvalue,
        pvalue_bound=null.bound(statistic),
        pvalue_method=method,
        n_simulated=used,
        level=rule.level,
        reject=pvalue <= rule.level,
    )


def _bound(statistic: float, null: Null, rule: Rule) -> tuple[float, PvalueMethod, int]:
    """The best upper bound on the p-value, its kind, and the number of null clouds it used."""
    if (proven := null.bound(statistic)) is not None:
        return proven, "bound", 0
    background = null.settings.background
    if null.settings.method.e_value and markov_bound(statistic) <= rule.level:
        if background.keeps_clumps:
            return measured_bound(statistic, null, rule.effort), "measured_bound", COPIES
        if background.known:  # only a removed band, rounding or a fitted sky spoils the proof
            return markov_bound(statistic), "measured_bound", 0
    return 1.0, "measured_bound", 0
