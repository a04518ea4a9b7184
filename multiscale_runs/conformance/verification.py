"""Run a candidate on the cases, and report on it."""

import os
import shlex
import time
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path

from multiscale_runs.basics import InputError
from multiscale_runs.conformance import catalogue
from multiscale_runs.conformance.candidates import Candidate, asker
from multiscale_runs.conformance.compare import first_difference
from multiscale_runs.conformance.diagnosis import diagnose_difference, diagnose_no_answer
from multiscale_runs.conformance.protocol import (
    KINDS,
    Answer,
    Case,
    NoAnswer,
    reference_answer,
    write_cases,
)
from multiscale_runs.conformance.verdict import Failure, Report

TIMEOUT = 20.0  # seconds for one case
MAX_OUTPUT = 100.0  # megabytes for one case


def verify(
    candidate: Candidate,
    cases: Iterable[Case] | None = None,
    *,
    require: Collection[str] = (),
    shrink: bool = True,
    save_to: str | os.PathLike[str] | None = None,
    timeout: float = TIMEOUT,
    max_output: float = MAX_OUTPUT,
    progress: bool = False,
) -> Report:
    """Compare another implementation with this one.

    Parameters
    ----------
    candidate
        A command as a list of words, which speaks the line protocol. Or a function of
        ``(points, depth, max_slope, count_threshold)``, which returns L, the protocol's text, or
        a dict from kinds of line to their rows (and from "statistic" to L).
    cases
        By default, `cases()`.
    require
        Kinds of line to check even if the candidate never prints them.
    shrink, save_to
        Whether to make the failing case small, and a folder in which to save it.
    timeout, max_output
        A command's limits for one case, in seconds and megabytes. A function has none.
    progress
        Whether a long run shows a progress bar on stderr.

    Examples
    --------
    >>> def counts_edges(points, depth, max_slope, count_threshold):
    ...     case = Case("", "", points, depth, max_slope, count_threshold)
    ...     return max(0, case.analyze().statistic - 1)
    >>> verify(counts_edges, catalogue.cases()[:6]).failure.mistakes
    ["a run's length counted in edges, not strips"]
    """
    from tqdm import tqdm

    ask = asker(candidate, timeout, max_output)
    cases = catalogue.cases() if cases is None else list(cases)
    if not cases:
        raise InputError("There are no cases to run.")
    if not set(require) <= set(KINDS):
        raise InputError(f"require takes a list of kinds from {', '.join(KINDS)}, not {require!r}.")

    wanted: dict[Case, Answer] = {}
    got: dict[Case, Answer] = {}
    ours = theirs = 0.0
    broken: tuple[Case, NoAnswer] | None = None
    for case in tqdm(cases, unit="case", delay=5, leave=False, disable=not progress):
        started = time.perf_counter()
        try:
            got[case] = ask(case)
        except NoAnswer as error:
            broken = case, error
            break
        finally:
            theirs += time.perf_counter() - started
        started = time.perf_counter()
        wanted[case] = reference_answer(case)
        ours += time.perf_counter() - started

    # Which kinds to check is known only now: a kind printed in any case is checked in all.
    kinds = [k for k in KINDS if k in require or any(answer[k] for answer in got.values())]
    differences = {
        case: found for case in got if (found := first_difference(wanted[case], got[case], kinds))
    }
    verdict, failed, failure = "passed", list(differences), None
    if differences:
        case = min(
            differences,
            key=lambda c: (KINDS.index(differences[c].kind), c.count_threshold == 0, len(c.points)),
        )
        verdict = "differs"
        failure = diagnose_difference(ask, case, differences[case], got, kinds, shrinking=shrink)
        if broken:
            note = f"The run ended early, at {broken[0]} ({broken[1].verdict}). {broken[1]}"
            failed.append(broken[0])
            failure = replace(failure, explanation=[*failure.explanation, note])
    elif broken:
        verdict, failed = broken[1].verdict, [broken[0]]
        failure = diagnose_no_answer(ask, *broken, shrinking=shrink)
    elif not kinds:
        verdict, failed = "silent", cases
        failure = Failure(case=cases[0], explanation=["It printed nothing, for any case."])

    if failure and save_to is not None:
        limits = {"--timeout": (timeout, TIMEOUT), "--max-output": (max_output, MAX_OUTPUT)}
        flags = [f"{flag}={value:g}" for flag, (value, usual) in limits.items() if value != usual]
        flags += [f"--require={','.join(kinds)}"] if kinds else []
        failure = _saved(failure, Path(save_to), candidate, flags)
    return Report(
        verdict=verdict,
        cases=len(cases),
        cases_run=len(got) + bool(broken),
        failed=[case.name for case in failed],
        checked={kind: sum(len(answer[kind]) for answer in wanted.values()) for kind in kinds},
        candidate_seconds=theirs,
        reference_seconds=ours,
        failure=failure,
    )


def _saved(failure: Failure, folder: Path, candidate: Candidate, flags: list[str]) -> Failure:
    path = folder / f"{failure.case.name}.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        write_cases([failure.case], path)
        path.with_suffix(".txt").write_text(failure.case.input, encoding="ascii")
    except OSError as error:
        note = f"The case could not be saved in {folder}: {error.strerror}."
        return replace(failure, explanation=[*failure.explanation, note])
    if callable(candidate):
        replay = f"conformance.verify(your_function, conformance.read_cases({str(path)!r}))"
    else:
        words = [f"--cases={path}", "--no-shrink", *flags, "--", *map(str, candidate)]
        replay = shlex.join(["multiscale-runs", "verify", *words])
    return replace(failure, saved=str(path), replay=replay)


def check(candidate: Candidate, case: Case, *, timeout: float = TIMEOUT) -> None:
    """Raise AssertionError, with the report, unless the candidate is right on one case.

    This makes a pytest test of each case::

        @pytest.mark.parametrize("case", msr.conformance.cases(), ids=str)
        def test_conforms(case):
            msr.conformance.check(["./program"], case)
    """
    __tracebackhide__ = True
    # A case with lines of every kind shows which kinds the candidate prints.
    try:
        sample = asker(candidate, timeout, MAX_OUTPUT)(catalogue.every_kind())
    except NoAnswer:
        sample = {}
    require = [kind for kind, rows in sample.items() if rows]
    report = verify(candidate, [case], require=require, timeout=timeout)
    if not report.passed:
        raise AssertionError(report)
