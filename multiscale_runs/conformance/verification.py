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
from multiscale_runs.engine import Limits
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
    speed: bool | Iterable[int] = False,
    limit_points: int | None = None,
    limit_depth: int | None = None,
    limit_slope: float | None = None,
    tolerance: float = 1e-6,
    limits: Limits | None = None,
) -> Report:
    """Compare another implementation with this one, and explain its first fault.

    docs/verify.md defines what the other implementation, the *candidate*, must compute and print.
    docs/heaviest.md does so for the heaviest run. For any other family or method, a function
    returns the statistic, or ``{"statistic": ..., "run": strips}`` with the strips as `longest_run`
    gives them.

    Parameters
    ----------
    candidate : callable or list of str
        A command, as a list of words, that reads a case on stdin and prints the protocol's lines.
        Or a function of ``(points, depth, max_slope, count_threshold)``. A function returns the
        statistic, or the protocol's text, or a dict. The dict maps each kind of line to its rows,
        and "statistic" to the statistic.
    cases : iterable of Case, optional
        By default ``cases()``, which are those of the paper's test. With a function or with
        `batch`, a case is cheap, and the default is ``cases(random=30)``.
    require : collection of str, default ()
        Kinds of line to check even if the candidate never gives them, such as "strip" and "edge".
    shrink : bool, default True
        Whether to make the failing case small before it is explained. That takes up to 30 seconds.
    save_to : str or path-like, optional
        A folder in which to save the failing case. By default it is not saved.
    timeout : float, default 20
        The most seconds for one case.
    max_output : float, default 100
        The most megabytes that a command may write for one case.
    progress : bool, default False
        Whether a long run shows a progress bar on stderr.
    batch : bool, default False
        Whether a command answers all cases in one process, with the line "end" after each answer.
    repeat : int, default 1
        How often to ask for each case. Answers that differ give the verdict "unstable".
    speed : bool or list of int, default False
        Whether to compare the CPU time of a candidate that passes with the reference's. Give the
        numbers of points, or True for 256, 512, … until either takes 1.5 seconds.
    limit_points, limit_depth : int, optional
        The largest n and J that the candidate supports. Cases beyond them are left out, and the
        report lists them.
    limit_slope : float, optional
        The same for S.
    tolerance : float, default 1e-6
        A score T may be off by tolerance · max(1, abs(T)). Counts and lengths must be exact.
    limits : Limits, optional
        How large a job the reference accepts, in place of each case's own `limits`.

    Returns
    -------
    Report
        Print it to read it. A failing candidate raises nothing.

    Raises
    ------
    InputError
        If the command cannot be started, if no case is left to run, or if an option cannot be used.
    LimitError
        If a case is too large for the reference.

    See Also
    --------
    check : The same for one case, as a test.
    check_null : Compare the null distributions.

    Examples
    --------
    >>> def counts_edges(points, depth, max_slope, count_threshold):
    ...     case = Case("", "", points, depth, max_slope, count_threshold)
    ...     return max(0, case.analyze().statistic - 1)
    >>> verify(counts_edges, catalogue.cases()[:6]).failure.mistakes
    ["a run's length counted in edges, not strips"]
    """
    ask = Asker(candidate, timeout, max_output, batch)
    stated = {"points": limit_points, "depth": limit_depth, "slope": limit_slope}
    most = {k: number(f"limit_{k}", value, 0) for k, value in stated.items() if value is not None}
    sizes, every = [2**power for power in range(8, 17)], False
    if isinstance(speed, Iterable):
        sizes = speed = [whole_number("A size for speed", n, 2) for n in speed]
        every = True

    def supported(case: Case) -> bool:
        return all(size <= most.get(name, size) for name, size in _sizes(case).items())

    def limited(cases: Iterable[Case]) -> Iterable[Case]:
        return (replace(case, limits=limits) if limits else case for case in cases)

    rounds = catalogue.CHEAP_ROUNDS if batch or callable(candidate) else catalogue.ROUNDS
    offered = list(limited(catalogue.cases(random=rounds) if cases is None else cases))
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

    repeat, tolerance = whole_number("repeat", repeat, 1), number("tolerance", tolerance, 0)
    trial, method = Trial(ask, require, repeat, tolerance), cases[0].method
    with ask.in_use():
        trial.run(cases, progress)
        timed = filter(supported, limited(catalogue.timed_cases(sizes, method)))
        timings = trial.timings(timed, method, every) if speed else []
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
        largest={name: max(_sizes(case)[name] for case in cases) for name in stated},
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
    """Return the cases at settings that the candidate can follow, and any caveat about that.

    A function for the method "heaviest" may choose J, S and N* itself, or N* alone. We take it to
    do so if other values leave its answer unchanged. Its cases then get the default values.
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
    """Return an unused file name for a case, or the name under which this very case is saved.

    No other file is replaced, since it may be the input of this run.
    """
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


def check(
    candidate: Candidate, case: Case, *, shrink: bool = True, timeout: float = TIMEOUT
) -> None:
    """Assert that another implementation is right on one case.

    Parameters
    ----------
    candidate : callable or list of str
        A function or a command, as in `verify`.
    case : Case
        The case. Every kind of line is checked that the candidate gives for a small sample case.
    shrink : bool, default True
        Whether to make a failing case small, which takes up to 30 seconds.
    timeout : float, default 20
        The most seconds for one case.

    Raises
    ------
    AssertionError
        If the candidate fails. Its argument is the `Report`.
    InputError
        If the command cannot be started.

    Examples
    --------
    This makes a pytest test of each case::

        @pytest.mark.parametrize("case", msr.conformance.cases(), ids=str)
        def test_conforms(case):
            msr.conformance.check(["./program"], case, shrink=False)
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
    report = verify(candidate, [case], require=require, shrink=shrink, timeout=timeout)
    if not report.passed:
        raise AssertionError(report)
