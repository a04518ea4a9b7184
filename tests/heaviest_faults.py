"""Faults of a program for the heaviest run, as edits of conformance/heaviest_from_page.py."""

from support import ROOT

PROGRAM = ROOT / "tests/conformance/heaviest_from_page.py"

DEPTHS = "range(min(J, 5), J + 1)"
CLASSES = "range(max(0, (d - 1) // 2) + 1)"
STEEPEST = "math.floor(S * H / (4 * K))"
CELL = "np.floor(y * H - 4 * l2 * (x * K - k - 0.5))"
LAW = "binom.sf(np.arange(n + 1), n, min(1, 2 ** (1 - d)))"
MEAN = "mu = n * min(1, 2 ** (1 - d))"
BEST = "max(100, 2400 // K)"
KEPT = "kept = score >= np.sort(score)[-B]"
CHOICE = "choice = offers.argmax(axis=0)"
START = "    n = len(points)\n"

# This list was written before the cases were designed.
BEFORE = {
    "slope change of 4 steps": {"abs(v) <= 8": "abs(v) <= 4"},
    "slope change below 8 steps": {"abs(v) <= 8": "abs(v) < 8"},
    "slope change of 9 steps": {"abs(v) <= 8": "abs(v) <= 9"},
    "slope change from -7 to 8": {"(abs(v) <= 8)": "(v >= -7) & (v <= 8)"},
    "ends meet within less than 2": {"abs(u) <= 2": "abs(u) < 2"},
    "ends meet within 4": {"abs(u) <= 2": "abs(u) <= 4"},
    "height carried on by the first slope": {"2 * b[:, 1])": "2 * a[:, 1:])"},
    "depth J left out": {DEPTHS: "range(min(J, 5), J + (J <= 5))"},
    "depth 5 left out": {DEPTHS: "range(min(J, 6), J + 1)"},
    "depth 4 searched": {DEPTHS: "range(min(J, 4), J + 1)"},
    "depth J alone": {DEPTHS: "[J]"},
    "class 0 left out": {CLASSES: "range(d > 2, max(0, (d - 1) // 2) + 1)"},
    "the class as thick as wide left out": {"(d - 1) // 2": "(d - 2) // 2"},
    "a class thicker than wide searched": {"(d - 1) // 2": "d // 2"},
    "S fixed at 2": {START: START + "    S = 2\n"},
    "S/δ₂ rounded up": {"math.floor(S": "math.ceil(S"},
    "the steepest slope left out": {"counts > q)": "counts[: max(1, 2 * s)] > q)"},
    "every second slope": {"(4 * K)": "(2 * K)", "- 4 * l2": "- 2 * l2"},
    "no limit of 4000/M": {"min(1.7 / C, 4000 / M)": "1.7 / C"},
    "level 1/C": {"1.7 / C": "1 / C"},
    ">= for > at the threshold": {"counts > q": "counts >= max(1, q)"},
    "Poisson's tail for the binomial": {
        "import binom": "import poisson",
        LAW: "poisson.sf(np.arange(n + 50), n * min(1, 2 ** (1 - d)))",
    },
    "the mean cut at the square's border": {
        "scores(c, mu, j)\n": "scores(c, mu * np.minimum(4, np.minimum(l1, H - l1) + 2) / 4, j)\n"
    },
    "likelihood ratio without c - μ": {" - (c - mu)": ""},
    "log2 for ln": {"np.log(": "np.log2("},
    "class 0 pays ½ ln C": {"if j > 0": "if j >= 0"},
    "least score 0": {"np.maximum(0.01": "np.maximum(0"},
    "M of one column in the penalty": {"math.log(M)": "math.log(M / K)"},
    "the statistic may be negative": {'"statistic": 0.0': '"statistic": -1e9'},
    "the longest run's score": {
        CHOICE: "choice = (offers + 1e6 * (offers > 0) * np.array([0, *map(len, runs)])[:, None])"
        ".argmax(axis=0)",
        "totals.max() > W": "(max(map(len, runs)), totals.max()) > (len(best_run), W)",
    },
    "the best strip as predecessor, not the best run": {
        CHOICE: "choice = ((offers > 0) * np.append(0, last if k else [])[:, None]).argmax(axis=0)"
        "; last = score"
    },
    "J = ⌊log₂ n⌋": {START: START + "    J = n.bit_length() - 1\n"},
    "closed upper border, open lower": {CELL: CELL.replace("floor", "ceil") + ".__sub__(1)"},
    "scores in float32": {"scores(c, mu, j)\n": "scores(c, mu, j).astype(np.float32)\n"},
    "no limit on a column's strips": {BEST: "10**9"},
    "a run must start in column 0": {"np.zeros(len(here)),": "np.full(len(here), -1e9 * (k > 0)),"},
}

# This one was written after the cases were fixed, with other kinds of fault.
AFTER = {
    "no depth below 5": {DEPTHS: "range(5, max(J, 5) + 1)"},
    "every depth down to 0 if J < 5": {DEPTHS: "range(5 if J >= 5 else 0, J + 1)"},
    "depth 7 left out": {DEPTHS: f"[d for d in {DEPTHS} if d != 7 or J == 7]"},
    "depth 9 left out below J": {DEPTHS: f"[d for d in {DEPTHS} if d != 9 or J == 9]"},
    "only the six deepest depths": {DEPTHS: "range(max(min(J, 5), J - 5), J + 1)"},
    "at most 16 columns": {"(d - 1) // 2)": "min(4, (d - 1) // 2))"},
    "S read as float32": {STEEPEST: "math.floor(float(np.float32(S)) * H / (4 * K))"},
    "S at most 2": {STEEPEST: "math.floor(min(S, 2) * H / (4 * K))"},
    "at least one slope each way": {STEEPEST: f"max(1, {STEEPEST})"},
    "work without the n points": {"(2 * s + 1) * n + M": "M"},
    "work below 7,000,000": {"<= max(7e6": "< max(7e6"},
    "work without 150 a point": {"max(7e6, 150 * n)": "7e6"},
    "negative cells rounded towards zero": {CELL: CELL.replace("floor", "trunc")},
    "coordinates in float32": {START: START + "    points = points.astype('f').astype(float)\n"},
    "repeated points counted once": {START: START + "    points = np.unique(points, axis=0)\n"},
    "8-bit counts": {".reshape(-1, H)": ".reshape(-1, H) % 256"},
    "l1 = 0 left out": {"(l1 >= 0)": "(l1 >= 1)"},
    "the highest l1 left out": {"(l1 < H)": "(l1 < H - 1)"},
    "C = 81, as in the paper": {"C = 85": "C = 81"},
    "class 0 has C = 1 in its level": {
        "def critical_value(n, d, M)": "def critical_value(n, d, M, C)",
        "M) for d, *_, M in": "M, C if j else 1) for d, j, *_, M in",
    },
    "4000 by chance in each column": {"M) for d, *_, M in": "M / K) for d, _, K, *_, M in"},
    "N* ignored": {" + threshold - critical[-1]": ""},
    "N* moves only depth J": {"threshold - critical[-1]": "(threshold - critical[-1]) * (d == J)"},
    "N* measured from the first class of depth J": {
        "critical[-1]": "critical[[e[0] for e in every].index(every[-1][0])]"
    },
    "the mean of depth J at every depth": {MEAN: "mu = n * min(1, 2 ** (1 - J))"},
    "n taken as 2^J in the mean": {MEAN: "mu = 2**J * min(1, 2 ** (1 - d))"},
    "a count below its mean has evidence": {"c > mu,": "c > 0,"},
    "a run's first strip pays no ½ ln C": {"T = W -": "T = W + 0.5 * math.log(C) * (j > 0 < W) -"},
    "a diamond of continuations": {"(abs(v) <= 8)": "(abs(v) <= 8) & (4 * abs(u) + abs(v) <= 12)"},
    "no change of the slope's sign": {"(abs(v) <= 8)": "(abs(v) <= 8) & (a[:, 1:] * b[:, 1] >= 0)"},
    "an empty column is jumped": {
        "if len(score) > B:": "if not len(score): continue\n            if len(score) > B:"
    },
    "a run must end in the last column": {"if len(here) and": "if k == K - 1 and len(here) and"},
    "ties in a column cut off": {KEPT: "kept = np.argsort(-score, kind='stable')[:B]"},
    "the best 100 of every column": {BEST: "100"},
    "the best 2400/K, even below 100": {BEST: "2400 // K"},
    "a beam of 50 runs": {
        "            before = here\n": "            top = np.argsort(-totals)[:50]\n"
        "            before, totals, runs = here[top], totals[top], [runs[i] for i in top]\n"
    },
    "the heaviest run wins before its penalty": {
        'if answer["statistic"] < T:': "if T > 0 and W > most:\n            most = W",
        START: START + "    most = 0\n",
    },
}


def planted(edits):
    """The program's function `heaviest`, with these changes to its text."""
    source, names = PROGRAM.read_text(encoding="utf-8"), {"__name__": "planted"}
    for old, new in edits.items():
        assert source.count(old) == 1, old
        source = source.replace(old, new)
    exec(source, names)
    return names["heaviest"]
