"""Power against the number of points on the curve, for our two methods and three others.

Run: python tests/benchmarks/power.py [picture.png]
"""

import sys

import numpy as np
import peers
from joblib import Parallel, delayed
from matplotlib.figure import Figure
from needed import LEVEL, N, as_text, points_needed, power_curve

import multiscale_runs as msr

TRIALS, NULLS = 100, 1000
STREAM = 326  # no seed of this stream played a part in choosing the method's constants
METHODS = {
    "heaviest": lambda points: [msr.analyze(points, method="heaviest").statistic],
    "longest": lambda points: [msr.analyze(points).statistic],
    "Hough": peers.hough,
    "Ripley": peers.ripley,
    "connect-the-dots": peers.connect_the_dots,
}
HOLDER = {"Hölder(2, 2)": (2, 2), "Hölder(1.5, 1)": (1.5, 1)}
THICK = ["line", "arc", "sine", "Hölder(2, 2)"]
CASES = [(curve, 0) for curve in ["line", "arc", "sine", "fragment", *HOLDER]]
CASES += [(curve, thickness) for thickness in (0.005, 0.02) for curve in THICK]
FIRST_TRIED = {0: 23, 0.005: 38, 0.02: 64}


def cloud(case, on_curve, trial):
    rng = np.random.default_rng([STREAM, case, on_curve, trial])
    (name, thickness), shift = CASES[case], rng.uniform(-0.1, 0.1)

    def shifted(x):
        return msr.simulate.CURVES[name](x) + shift

    points = msr.simulate.filament(
        N,
        msr.simulate.holder_curve(*HOLDER[name], rng=rng) if name in HOLDER else shifted,
        on_curve=on_curve,
        span=(0.3, 0.7) if name == "fragment" else None,
        thickness=thickness,
        rng=rng,
    )
    return points[["x", "y"]].to_numpy()


def statistics(method, case, on_curve, trials):
    return np.array([METHODS[method](cloud(case, on_curve, trial)) for trial in trials], float)


def calibrated(method):
    """Return the test as a function of statistics, and its rate of false alarms on fresh clouds.

    The test decides for all settings together, by the largest standardised statistic; and then
    for each setting alone.
    """
    null = statistics(method, 0, 0, range(NULLS - 1))
    mean, deviation = null.mean(axis=0), null.std(axis=0)

    def extended(values):
        return np.column_stack([((values - mean) / deviation).max(axis=1), values])

    critical = np.sort(extended(null), axis=0)[-round(LEVEL * NULLS)]

    def rejects(values):
        return extended(values) > critical

    return rejects, rejects(statistics(method, 0, 0, range(NULLS, 2 * NULLS)))[:, 0].mean()


def measured(method, rejects, case):
    def power(on_curve):
        return rejects(statistics(method, case, on_curve, range(TRIALS))).mean(axis=0)

    return power_curve(power, FIRST_TRIED[CASES[case][1]])


def title(case):
    name, thickness = CASES[case]
    return f"{name}, σ = {thickness}" if thickness else name


def draw(curves, path):
    figure = Figure(figsize=(12, 10), layout="constrained")
    axes = figure.subplots(4, 4, sharey=True).ravel()
    styles = zip(["#D55E00", "#0072B2", "#1A1A1A", "#009E73", "#8A8A8A"], "os^Dv", strict=True)
    for method, (colour, marker) in zip(METHODS, styles, strict=True):
        for case, ax in enumerate([*axes[:6], *axes[8:]]):
            counts, powers = curves[method, case]
            ax.plot(counts, powers[:, 0], color=colour, marker=marker, ms=4, label=method)
            ax.axhline(0.8, color="#DDDDDD", zorder=0)
            ax.set(title=title(case), xscale="log", xlim=(9, 270), ylim=(0, 1.03))
            ax.set_xticks([10, 20, 40, 80, 160], labels=[10, 20, 40, 80, 160])
            ax.minorticks_off()
    axes[6].legend(*axes[0].get_legend_handles_labels(), loc="center", frameon=False, fontsize=12)
    for ax in axes[6:8]:
        ax.set_axis_off()
    figure.supxlabel(f"points on the curve, of {N}")
    figure.supylabel(f"power at level {LEVEL}")
    figure.savefig(path, dpi=85)


def main(path="power.png"):
    tests = dict(zip(METHODS, Parallel(-1)(map(delayed(calibrated), METHODS)), strict=True))
    print("| curve |", " | ".join(METHODS), "| best single setting of a peer |")
    print("| --- " * (len(METHODS) + 2) + "|")
    curves = {}
    for case in range(len(CASES)):
        row = Parallel(-1)(delayed(measured)(name, tests[name][0], case) for name in METHODS)
        curves |= {(name, case): curve for name, curve in zip(METHODS, row, strict=True)}
        needed = [[points_needed(counts, power) for power in powers.T] for counts, powers in row]
        tuned = min(min(settings[1:]) for settings in needed[2:])
        cells = [as_text(settings[0]) for settings in needed]
        print(f"| {title(case)} | {' | '.join(cells)} | {as_text(tuned)} |", flush=True)
    print("| false alarms |", " | ".join(f"{rate:.3f}" for _, rate in tests.values()), "| |")
    draw(curves, path)


if __name__ == "__main__":
    main(*sys.argv[1:])
