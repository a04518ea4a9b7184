"""The heaviest run, step by step as docs/heaviest.md defines it, with nothing from the package.

    multiscale-runs verify --method heaviest -- python tests/conformance/heaviest_from_page.py

It takes --batch, and --graphs to print strips and edges too.
tests/heaviest_faults.py plants its faults in this text.
"""

import math
import sys

import numpy as np
from scipy.stats import binom

C = 85


def classes(n, J, S):
    """Step 1."""
    for d in range(min(J, 5), J + 1):
        for j in range(max(0, (d - 1) // 2) + 1):
            K, H = 2**j, 2 ** (d - j + 1)
            s = math.floor(S * H / (4 * K))
            M = K * H * (2 * s + 1)
            if (2 * s + 1) * n + M <= max(7e6, 150 * n):
                yield d, j, K, H, s, M


def column_counts(points, k, K, H, s):
    """Step 2: the count of each strip of column k, by l2 + s and l1."""
    x, y = points[np.floor(points[:, 0] * K) == k].T
    l2 = np.arange(-s, s + 1)[:, None]
    cell = np.floor(y * H - 4 * l2 * (x * K - k - 0.5)).astype(int)
    l1 = cell[..., None] + np.arange(-1, 3)
    places = ((l2[..., None] + s) * H + l1)[(l1 >= 0) & (l1 < H)]
    return np.bincount(places, minlength=(2 * s + 1) * H).reshape(-1, H)


def critical_value(n, d, M):
    """Step 3."""
    alpha = min(1.7 / C, 4000 / M)
    return int(np.argmax(binom.sf(np.arange(n + 1), n, min(1, 2 ** (1 - d))) <= alpha))


def joined(a, b):
    """Step 4: a matrix that says which rows (l1, l2) of `a` lead to which rows of `b`."""
    u = (b[:, 0] - 2 * b[:, 1]) - (a[:, :1] + 2 * a[:, 1:])
    v = b[:, 1] - a[:, 1:]
    return (abs(u) <= 2) & (abs(v) <= 8)


def edges(a, b):
    """The same as rows (l1, l2, next_l1, next_l2). One slope at a time keeps the matrices small."""
    for l2 in np.unique(a[:, 1]):
        sources, targets = a[a[:, 1] == l2], b[abs(b[:, 1] - l2) <= 16]
        first, second = np.nonzero(joined(sources, targets))
        yield from np.hstack([sources[first], targets[second]]).tolist()


def scores(c, mu, j):
    """Step 5."""
    ratio = np.where(c > mu, c * np.log(c / mu) - (c - mu), 0)
    return np.maximum(0.01, ratio - (0.5 * math.log(C) if j > 0 else 0))


def heaviest(points, J, S, threshold, graphs=False):
    """Step 6. Returns the rows of each kind of line."""
    n = len(points)
    every = list(classes(n, J, S))
    critical = [critical_value(n, d, M) for d, *_, M in every]
    answer = {"strip": [], "edge": [], "score": [], "run": [], "statistic": 0.0}
    for (d, j, K, H, s, M), default in zip(every, critical, strict=True):
        q = max(0, default + threshold - critical[-1])
        mu = n * min(1, 2 ** (1 - d))
        B = max(100, 2400 // K)
        W, best_run = 0.0, []
        all_before = before = np.empty((0, 2), int)
        totals, runs = np.empty(0), []
        for k in range(K):
            counts = column_counts(points, k, K, H, s)
            slope, l1 = np.nonzero(counts > q)
            here, c = np.column_stack([l1, slope - s]), counts[slope, l1]
            if graphs:
                answer["strip"] += [(d, j, k, *row) for row in np.column_stack([here, c]).tolist()]
                answer["edge"] += [(d, j, k - 1, *row) for row in edges(all_before, here)]
            all_before, score = here, scores(c, mu, j)
            if len(score) > B:
                kept = score >= np.sort(score)[-B]
                here, score = here[kept], score[kept]
            # Row 0 offers each strip a fresh start, and the other rows a run to continue.
            offers = np.vstack([np.zeros(len(here)), joined(before, here) * totals[:, None]])
            choice = offers.argmax(axis=0)
            totals = offers[choice, np.arange(len(here))] + score
            starts = [[], *runs]
            runs = [
                [*starts[i], (d, j, k, *row)] for i, row in zip(choice, here.tolist(), strict=True)
            ]
            before = here
            if len(here) and totals.max() > W:
                W, best_run = totals.max(), runs[totals.argmax()]
        T = W - 0.6 * math.log(M)
        answer["score"].append((d, j, T))
        if answer["statistic"] < T:
            answer["statistic"], answer["run"] = T, best_run
    return answer


if __name__ == "__main__":
    for header in sys.stdin:
        n, J, S, threshold = header.split()
        points = np.array([next(sys.stdin).split() for _ in range(int(n))], dtype=float)
        answer = heaviest(points, int(J), float(S), int(threshold), "--graphs" in sys.argv)
        lines = [f"statistic {answer.pop('statistic')}"]
        lines += [f"{kind} {' '.join(map(str, row))}" for kind in answer for row in answer[kind]]
        print("\n".join(lines + ["end"] * ("--batch" in sys.argv)), flush=True)
