"""Change a right program one token at a time, and count the wrong ones that `verify` lets pass.

Run: python tests/benchmarks/blind.py longest | heaviest [CLOUDS]

Whether a mutant is wrong is settled by a search through clouds of this script's own, with the
unchanged program as the judge. Those clouds share no case and no code with the cases of `verify`.
Only the statistic and a run are compared. It needs Linux, and takes some minutes.
"""

import contextlib
import re
import resource
import signal
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

import multiscale_runs as msr
from multiscale_runs import conformance
from multiscale_runs.conformance.compare import Judge
from multiscale_runs.conformance.protocol import NoAnswer, fields_of, from_python

ROOT = Path(__file__).parents[2]
PROGRAMS = {  # each with the text at which its algorithm starts, and before which it ends
    "longest": ("docs/examples/runs_fast.c", "static int by_x", "int main"),
    "heaviest": ("tests/conformance/heaviest_from_page.py", "C = 85", "if __name__"),
}
SWAPS = {
    **{"<": ["<=", ">"], "<=": ["<"], ">": [">=", "<"], ">=": [">"], "==": ["!="]},
    **{"+": ["-"], "-": ["+"], "*": ["+"], "/": ["*"], "//": ["/"], "+=": ["-="]},
    **{"&&": ["||"], "&": ["|"], "<<": [">>"], "min": ["max"], "max": ["min"], "floor": ["ceil"]},
    **{"LEFT": ["RIGHT"], "RIGHT": ["LEFT"], "l1": ["l2"], "l2": ["l1"]},
    **{"columns": ["heights"], "heights": ["columns"], "K": ["H"], "H": ["K"]},
    **{"break": ["continue"], "continue": ["break"]},
}
TOKEN = re.compile(
    r'/\*.*?\*/|""".*?"""|"[^"\n]*"|#[^\n]*|->|\+\+|\*\*|[\w.]*\d\.\d+|\w+|[<>=+]=|&&|<<|>>|//|\S',
    re.DOTALL,
)


def mutants(method):
    """Each changed program, with the line that was changed. A number moves up or down a little."""
    name, first, last = PROGRAMS[method]
    source = (ROOT / name).read_text(encoding="utf-8")
    for token in TOKEN.finditer(source, source.index(first), source.index(last)):
        old, news = token[0], SWAPS.get(token[0], [])
        if re.fullmatch(r"\d+(\.\d+)?", old):
            news = [int(old) + 1, int(old) - 1] if old.isdigit() else [float(old) * 1.25]
        for new in news:
            head = f"{source[: token.start()]}{new}"
            line = head.rpartition("\n")[2] + source[token.end() :].partition("\n")[0]
            yield head + source[token.end() :], f"{old} to {new} in: {line.strip()}"


def cloud(method, number):
    """A curve of any kind and strength, at any settings; at times rounded, or with a second."""
    rng = np.random.default_rng([99, number])
    n = int(2 ** rng.uniform(4, 10 if method == "longest" else 8.5))
    parts = [
        msr.simulate.filament(
            n // 2,
            rng.choice([*msr.simulate.CURVES]),
            on_curve=int(min(n // 2, rng.uniform(0, 12) * n ** (1 / 3) * rng.integers(2))),
            thickness=rng.choice([0, 0, 0.005, 0.03]),
            rng=rng,
        )[["x", "y"]].to_numpy()[:, :: rng.choice([1, 1, 1, -1])]
        for _ in range(2)
    ]
    points = np.vstack(parts) ** rng.choice([1, 1, 1, 2, 0.5], 2)
    if rng.random() < 0.2:
        points = np.floor(points * (steps := 2 ** rng.integers(3, 9))) / steps
    options = {"method": method, "max_slope": rng.choice([2, 2, 1, 0.3, 0, 3.1])}
    options["depth"] = max(0, int(np.log2(n)) + int(rng.integers(-3, 2)))
    usual = msr.analyze(points, **options).count_threshold
    threshold = max(1, usual + int(rng.choice([0, 0, 0, -1, -2, 1])))
    return conformance.case_from(points, f"{number}", count_threshold=threshold, **options)


@contextlib.contextmanager
def compiled(source, method):
    """The mutant as a candidate for `verify`, or None if it is no program."""
    if method == "heaviest":
        warnings.simplefilter("ignore")
        resource.setrlimit(resource.RLIMIT_AS, (6 * 2**30, -1))
        try:
            exec(source, names := {"__name__": "mutant"})
        except SyntaxError:
            yield None
        else:
            yield lambda *case: {
                kind: rows
                for kind, rows in names["heaviest"](*case).items()
                if kind in ("statistic", "run")
            }
        return
    with tempfile.TemporaryDirectory() as folder:
        command = ["cc", "-O1", "-w", "-x", "c", "-o", f"{folder}/mutant", "-"]
        failed = subprocess.run(command, input=source.encode(), capture_output=True).returncode
        yield None if failed else ["prlimit", "--as=4000000000", f"{folder}/mutant"]


def answers(candidate, cases):
    """Yield each case's answer, until the candidate breaks down. The answer is then None."""
    if callable(candidate):
        signal.signal(signal.SIGVTALRM, lambda *_: 1 / 0)
        for case in cases:
            try:
                signal.setitimer(signal.ITIMER_VIRTUAL, 20)
                yield candidate(case.points, case.depth, case.max_slope, case.count_threshold)
            except Exception:
                yield None
            finally:
                signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        return
    for first in range(0, len(cases), 50):
        text = "".join(map(input_of, some := cases[first : first + 50]))
        limited = [candidate[0], "--cpu=4", *candidate[1:], "--batch"]
        done = subprocess.run(limited, input=text, capture_output=True, text=True)
        yield from [*done.stdout.split("end\n")[:-1], *[None] * len(some)][: len(some)]


input_of = cache(lambda case: case.input)


@cache
def prepared(method, clouds):
    """The clouds of the search and the cases of `verify`, each with the right program's answers."""
    source = (ROOT / PROGRAMS[method][0]).read_text(encoding="utf-8")
    every = [cloud(method, i) for i in range(clouds)], conformance.cases(method=method)
    for cases in every if method == "heaviest" else ():  # the quickest first, to save time
        cases.sort(key=lambda case: (1 + case.max_slope) * 4**case.depth)
    with compiled(source, method) as right:
        return [(cases, list(answers(right, cases))) for cases in every]


def first_wrong(candidate, cases, right):
    """The first case whose answer is wrong. It may differ from `right` in its choice of run."""
    for case, got, wanted in zip(cases, answers(candidate, cases), right, strict=False):
        if got == wanted:
            continue
        try:
            answer = from_python(got, fields_of(case))
        except NoAnswer:
            return case
        if Judge(("statistic", "run"), 1e-6).difference(case.analyze(), answer):
            return case
    return None


def fate(source, change, method, clouds):
    search, cases = prepared(method, clouds)
    with compiled(source, method) as candidate:
        if candidate is None:
            return "no program"
        if not (wrong := first_wrong(candidate, *search)):
            return "not shown wrong"
        caught = first_wrong(candidate, *cases)
        if caught and not conformance.verify(candidate, [caught], shrink=False, timeout=5):
            kind = re.match("tight|planted|drawn|random|graph|", caught.name)[0]
            return f"wrong, and first caught by a {kind or 'fixed'} case"
        if not conformance.verify(candidate, cases[0], shrink=False):
            return "wrong, and first caught by a case in a process of its own"
    print(f"MISSED, though wrong on cloud {wrong}: {change}", flush=True)
    return "wrong, and missed"


if __name__ == "__main__":
    import blind  # so that each worker keeps its cache

    method = sys.argv[1]
    clouds = int(sys.argv[2]) if sys.argv[2:] else {"longest": 3000, "heaviest": 150}[method]
    jobs = (delayed(blind.fate)(*mutant, method, clouds) for mutant in mutants(method))
    for name, count in sorted(Counter(Parallel(-1, verbose=3)(jobs)).items()):
        print(f"{count:5} {name}")
