"""Turn a failing case into a small one, with its explanation and the mistakes that fit."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from multiscale_runs.conformance.candidates import Ask
from multiscale_runs.conformance.compare import Difference, first_difference
from multiscale_runs.conformance.explain import explain
from multiscale_runs.conformance.mistakes import MISTAKES, mistaken_answer
from multiscale_runs.conformance.protocol import (
    KINDS,
    Answer,
    Case,
    NoAnswer,
    as_line,
    reference_answer,
)
from multiscale_runs.conformance.shrink import shrink
from multiscale_runs.conformance.verdict import Failure

SMALL = 30  # the most points in a case on which a suspected mistake is tried as well


def diagnose_difference(
    ask: Ask,
    case: Case,
    difference: Difference,
    answers: Mapping[Case, Answer],
    kinds: Collection[str],
    *,
    shrinking: bool,
) -> Failure:
    """Explain `difference`. `answers` has the candidate's answer to each case that was run."""
    got = answers[case]
    as_early = [kind for kind in KINDS[: KINDS.index(difference.kind) + 1] if kind in kinds]

    def fails(trial: Case) -> bool:
        nonlocal got, difference
        try:
            answer = ask(trial)
        except NoAnswer:
            return False
        found = first_difference(reference_answer(trial), answer, as_early)
        if found:
            got, difference = answer, found
        return found is not None

    small = _shrunk(case, shrink(case, fails)) if shrinking else case
    wanted = reference_answer(small)
    lines = explain(small, wanted, difference)
    if difference.others:
        lines.append(
            f"Other {difference.kind} lines that differ on this input: {difference.others:,}."
        )

    mistakes = _best_fits(small, got, answers, kinds)
    if len(mistakes) == 1 and difference.kind in ("length", "statistic") and "strip" not in kinds:
        # The model has the strips and edges that the program did not print.
        modelled = mistaken_answer(small, MISTAKES[mistakes[0]])
        if cause := modelled and first_difference(wanted, modelled, ["strip", "edge"]):
            lines = [f"The known mistake below would first get this {cause.kind} wrong:"]
            lines += explain(small, wanted, cause)
    return Failure(
        case=small,
        stage=difference.kind,
        wanted=[as_line(difference.kind, row) for row in difference.wanted],
        got=[as_line(difference.kind, row) for row in difference.got],
        explanation=lines,
        mistakes=mistakes,
    )


def _best_fits(
    case: Case, got: Answer, answers: Mapping[Case, Answer], kinds: Collection[str]
) -> list[str]:
    """The known mistakes that give exactly `got` on `case`, and best match the other answers.

    On a tiny input many mistakes look alike, so the other small cases decide between them.
    """
    others = [other for other in answers if len(other.points) <= SMALL]
    best: list[str] = []
    allowed = len(others) // 4
    for name, rules in MISTAKES.items():
        modelled = mistaken_answer(case, rules)
        if modelled is None or first_difference(modelled, got, kinds):
            continue
        misfits = 0
        for other in others:
            modelled = mistaken_answer(other, rules)
            misfits += bool(modelled and first_difference(modelled, answers[other], kinds))
            if misfits > allowed:
                break
        else:
            best, allowed = [*best, name] if misfits == allowed else [name], misfits
    return best


def diagnose_no_answer(ask: Ask, case: Case, error: NoAnswer, *, shrinking: bool) -> Failure:
    """Explain `error`. A hang or a flood is not shrunk, since each try would be slow."""

    def fails(trial: Case) -> bool:
        nonlocal error
        try:
            ask(trial)
        except NoAnswer as again:
            if again.verdict == error.verdict:
                error = again
                return True
        return False

    if shrinking and error.verdict in ("crashed", "nonsense"):
        case = _shrunk(case, shrink(case, fails))
    return Failure(case=case, explanation=[str(error)])


def _shrunk(original: Case, small: Case) -> Case:
    if small is original:
        return original
    rule = f"shrunk from {original.name}, which checks that {original.rule}"
    return replace(small, name=f"{original.name}.shrunk", rule=rule)
