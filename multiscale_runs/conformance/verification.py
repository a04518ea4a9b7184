"""Run a candidate on the cases, and report on it."""

import contextlib
import os
import shlex
from collections.abc import Collection, Iterable
from dataclasses import replace
from itertools import count
from pathlib import Path

from multiscale_runs.basics import InputError, number, whole_number
from multiscale_runs.basics.writing import write_text
from multiscale_runs.conformance import catalogue
from multiscale_runs.conformance.candidates import Asker, Candidate
from multiscale_runs.conformance.heaviest_cases import sample_case
from multiscale_runs.conformance.protocol import (
    KINDS,
    Case,
    NoAnswer,
    fields_of,
    in_protocol,
    is_paper,
    settings_of,
    with_default_threshold,
    with_defaults,
    write_cases,
)
from multiscale_runs.conformance.rules import every_kind
from multiscale_runs.conformance.trial import Trial
from multiscale_runs.conformance.verdict import Failure, Report
from multiscale_runs.inputs.options import find_family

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
    batch: bool = False,
    repeat: int = 1,
    speed: bool = False,
    limit_points: int | None = None,
    limit_depth: int | None = None,
    limit_slope: float | None = None,
    tolerance: float = 1e-6,
) -> Report:
    """Compare another implementation with this one.

    Parameters
    ----------
    candidate
        A command as a list of words, which speaks the line protocol. Or a function of
        ``(points, depth, max_slope, count_threshold)``, which returns the statistic, the
        protocol's text, or a dict from kinds of line to their rows (and from "statistic" to it).
    cases
        By default, `cases()`, which are those of the paper's test.
    require
        Kinds of line to check even if the candidate never prints them.
    shrink, save_to
        Whether to make the failing case small, and a folder in which to save it.
    timeout, max_output
        The limits for one case, in seconds and in megabytes of a command's output.
    progress
        Whether a long run shows a progress bar on stderr.
    batch
        Whether a command answers all cases in one process, with a line "end" after each.
    repeat
        How often to ask for each case. Answers that differ give the verdict "unstable".
    speed
        Whether to time a candidate that passes, on ever larger clouds.
    limit_points, limit_depth, limit_slope
        The largest n, J and S that it supports. Other cases are left out, and counted.
    tolerance
        How far a score may be off, as a share of itself or of 1. Lengths are exact.

    Examples
    --------
    >>> def counts_edges(points, depth, max_slope, count_threshold):
    ...     case = Case("", "", points, depth, max_slope, count_threshold)
    ...     return max(0, case.analyze().statistic - 1)
    >>> verify(counts_edges, catalogue.cases()[:6]).failure.mistakes
    ["a run's length counted in edges, not strips"]
    """
    ask = Asker(candidate, timeout, max_output, batch)
    limits = {"points": limit_points, "depth": limit_depth, "slope": limit_slope}
    most = {k: number(f"limit_{k}", value, 0) for k, value in limits.items() if value is not None}

    def supported(case: Case) -> bool:
        return all(size <= most.get(name, size) for name, size in _sizes(case).items())

    offered = catalogue.cases() if cases is None else list(cases)
    offered, caveats = _at_settings_it_takes(ask, offered)
    cases = list(filter(supported, offered))
    if not cases:
        raise InputError(f"There are no cases to run{' within those limits' if offered else ''}.")
    allowed = [kind for kind in KINDS if all(kind in fields_of(case) for case in cases)]
    if not set(require) <= set(allowed):
        raise InputError(
            f"require takes a list of kinds from {', '.join(allowed)}, not {require!r}."
        )
    if speed and not all(map(in_protocol, cases)):
        raise InputError("speed times the family graph alone, with the method longest or heaviest.")
    caveats += dict.fromkeys(_means_little(case) for case in cases if not in_protocol(case))

    trial = Trial(
        ask, require, whole_number("repeat", repeat, 1), number("tolerance", tolerance, 0)
    )
    with ask.in_use():
        trial.run(cases, progress)
        growing = filter(supported, catalogue.growing_cases(cases[0].method))
        timings = trial.timings(growing, cases[0].method) if speed else []
        verdict, failed, failure = trial.outcome(shrink)

    if failure and save_to is not None:
        given = {"timeout": (timeout, TIMEOUT), "max-output": (max_output, MAX_OUTPUT)}
        given["repeat"] = max(repeat, 20 * (verdict == "unstable")), 1
        flags = [f"--{flag}={value:g}" for flag, (value, usual) in given.items() if value != usual]
        flags += [f"--require={','.join(trial.kinds)}"] if trial.kinds else []
        failure = _saved(failure, Path(save_to), candidate, flags + ["--batch"] * batch)
    return Report(
        verdict=verdict,
        cases=len(cases) + trial.timed,
        cases_run=len(trial.answers) + bool(trial.broken),
        failed=[case.name for case in failed],
        checked={kind: trial.lines[kind] for kind in trial.kinds},
        candidate_seconds=trial.candidate_seconds,
        reference_seconds=trial.reference_seconds,
        failure=failure,
        left_out=[case.name for case in offered if not supported(case)],
        largest={name: max(_sizes(case)[name] for case in cases) for name in limits},
        speed=timings,
        kinds=allowed,
        caveats=caveats,
    )


def _means_little(case: Case) -> str:
    lacks = "no exact definition and " if case.method == "evidence" else ""
    return (
        f"A pass means little here. The family {find_family(case.family).name} with the method "
        f"{case.method} has {lacks}no cases at the borders of its rules. A wrong program can agree "
        "with the reference on these few clouds, which all have the default settings."
    )


def _at_settings_it_takes(ask: Asker, cases: list[Case]) -> tuple[list[Case], list[str]]:
    """A function for `heaviest` may choose all three settings itself, or N* alone.

    It does so if other values leave its answer as it is. Its cases then get those defaults, and a
    caveat says so.
    """
    heaviest = [case for case in cases if in_protocol(case) and not is_paper(case)]
    if not callable(ask.candidate) or all(
        settings_of(case) == settings_of(with_defaults(case)) for case in heaviest
    ):
        return cases, []
    sample = sample_case()
    strict = replace(sample, count_threshold=len(sample.points))  # no strip is significant
    for names, other, settle in [
        ("J, S and N*", replace(strict, depth=sample.depth - 1, max_slope=0.5), with_defaults),
        ("N*", strict, with_default_threshold),
    ]:
        with contextlib.suppress(NoAnswer):  # the cases themselves will show that
            if ask(sample)["statistic"] == ask(other)["statistic"] != []:
                caveat = (
                    f"Not checked: other values of {names}. The function's answer does not depend "
                    "on them, so every case was run at the default values instead."
                )
                return [settle(case) if case in heaviest else case for case in cases], [caveat]
    return cases, []


def _sizes(case: Case) -> dict[str, float]:
    return {"points": len(case.points), "depth": case.depth, "slope": case.max_slope}


def _place_for(case: Case, folder: Path) -> Path:
    """A free name, or that of the very same case. Any other file may be this run's own input."""
    for copy in count(1):
        path = folder / f"{case.name}{f'-{copy}' * (copy > 1)}.json"
        text = path.with_suffix(".txt")
        if not (path.exists() or text.exists()):
            break
        if (
            path.is_file()
            and text.is_file()
            and text.read_bytes().split() == case.input.encode().split()
        ):
            break
    return path


def _saved(failure: Failure, folder: Path, candidate: Candidate, flags: list[str]) -> Failure:
    if not in_protocol(failure.case):
        note = "A file cannot hold such a case, so it is not saved. It is failure.case."
        return replace(failure, explanation=[*failure.explanation, note])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        path = _place_for(failure.case, folder)
        if not path.exists():
            write_cases([failure.case], path)
            write_text(path.with_suffix(".txt"), failure.case.input)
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
        with (ask := Asker(candidate, timeout, MAX_OUTPUT, batch=False)).in_use():
            sample = (
                ask(every_kind() if is_paper(case) else sample_case()) if in_protocol(case) else {}
            )
    except NoAnswer:
        sample = {}
    require = [kind for kind, rows in sample.items() if rows]
    report = verify(candidate, [case], require=require, timeout=timeout)
    if not report.passed:
        raise AssertionError(report)
