"""The multiscale significant-runs statistic in NumPy alone, as a function and as a program.

    multiscale-runs verify -- python docs/examples/runs_numpy.py
    multiscale-runs verify --batch -- python docs/examples/runs_numpy.py --batch

It works in float64, which is exact for every case. docs/verify.md defines each quantity.
"""

import sys

import numpy as np


def significant_strips(points, j, depth, max_slope, threshold):
    """Yield ((k, l1, l2), count) for one class, from left to right."""
    heights = 2 ** (depth - j + 1)
    steepest = int(max_slope * heights / 2**j)
    slopes = np.arange(-steepest, steepest + 1)[:, None]
    x, y = points[:, 0] * 2**j, points[:, 1] * heights
    for k in np.unique(x.astype(int)).tolist():
        here = x.astype(int) == k
        cells = np.floor(y[here] - slopes * (x[here] - k - 0.5)).astype(int)
        l1 = cells[..., None] + np.arange(-1, 3)  # the four strips that hold each point
        keys = (l1 * len(slopes) + slopes[..., None] + steepest)[(l1 >= 0) & (l1 < heights)]
        keys, counts = np.unique(keys, return_counts=True)
        keep = counts > threshold
        for key, count in zip(keys[keep].tolist(), counts[keep].tolist(), strict=True):
            yield (k, key // len(slopes), key % len(slopes) - steepest), count


def runs(points, depth, max_slope, count_threshold):
    """Return the rows of every kind of line."""
    answer = {"strip": [], "edge": [], "length": [], "run": []}
    for j in range(depth + 1):
        counts = dict(significant_strips(points, j, depth, max_slope, count_threshold))
        columns = {k for k, _, _ in counts}
        best = {strip: [strip] for strip in counts}  # a longest run that ends in each strip
        for (k, l1, l2), count in counts.items():
            answer["strip"].append((j, k, l1, l2, count))
            steps = range(-4, 5) if k + 1 in columns else ()
            for successor in ((k + 1, l1 + l2 + u, l2 + v) for u in steps for v in steps):
                if successor in counts:
                    answer["edge"].append((j, k, l1, l2, *successor[1:]))
                    if len(best[successor]) <= len(best[k, l1, l2]):
                        best[successor] = [*best[k, l1, l2], successor]
        run = max(best.values(), key=len, default=[])
        answer["length"].append((j, len(run)))
        if len(run) > len(answer["run"]):
            answer["run"] = [(j, *strip) for strip in run]
    return {**answer, "statistic": len(answer["run"])}


if __name__ == "__main__":
    for header in sys.stdin:
        n, depth, max_slope, threshold = header.split()
        points = np.array([next(sys.stdin).split() for _ in range(int(n))], dtype=float)
        answer = runs(points, int(depth), float(max_slope), int(threshold))
        lines = [f"statistic {answer.pop('statistic')}"]
        lines += [f"{kind} {' '.join(map(str, row))}" for kind in answer for row in answer[kind]]
        print("\n".join(lines + ["end"] * ("--batch" in sys.argv)), flush=True)
