"""`find` on untidy frames of 160 by 160 pixels, and beside a Radon transform.

Run: python tests/benchmarks/images.py false | trails | radon | middle [TRIALS] | whole
radon and middle need scikit-image. No constant was chosen on these seeds.
"""

import resource
import sys
import time

import numpy as np
from find import over_seeds, row
from frames import KINDS, frame, trail
from scenes import arc, drawn
from scipy.spatial import cKDTree

import multiscale_runs as msr

SIDE = 160


def generator(seed, kind):
    return np.random.default_rng([seed, KINDS.index(kind)])


def across(rng, bend=0.0):
    """From one side of the frame to the other, in any direction."""
    ends = np.array([[0, rng.uniform(30, 130)], [SIDE - 1, rng.uniform(30, 130)]])
    return trail((SIDE, SIDE), *(ends[:, ::-1] if rng.random() < 0.5 else ends), bend)


def false_curve(seed, kind):
    image = frame(kind, generator(seed, kind))
    try:
        plain = msr.detect(image, family="image", n_resamples=199).verdict
    except msr.InputError:  # counts, which it refuses; or too many strips
        plain = None
    return [msr.find(image, progress=False).verdict == "curve", plain == "curve"]


def found(seed, kind, short=False):
    """Whether it is found, and whether within 2 pixels and with 80% to 125% of its length."""
    rng = generator(seed, kind)
    if short:
        start, angle = rng.uniform(30, 130, 2), rng.uniform(0, np.pi)
        ridge, line = trail(
            (SIDE, SIDE), start, start + 12 * np.array([np.cos(angle), np.sin(angle)])
        )
    else:
        ridge, line = across(rng)
    peak = 5 if short else {"blur": 3, "counts": 0.9}.get(kind, 1.5)
    image = frame(kind, rng, SIDE, ridge * peak * (-1 if seed % 2 and kind != "counts" else 1))
    line = line[image[tuple(line.round().astype(int).T[::-1])] != 0] if "zero" in kind else line
    result = msr.find(image, progress=False)
    if result.verdict != "curve":
        return [False, False]
    curve = result.curve.to_numpy()
    length = np.linalg.norm(curve[-1] - curve[0]) / np.linalg.norm(line[-1] - line[0])
    return [True, np.quantile(cKDTree(line).query(curve)[0], 0.9) < 2 and 0.8 < length < 1.25]


def both_statistics(seed, peak, bend):
    """Ours; and the highest line sum in deviations, for widths of 1 and 2 pixels."""
    from skimage.transform import radon

    rng = generator(seed + int(1e6 * peak), KINDS[0])
    prepared = msr.prepare_image(frame(KINDS[0], rng, SIDE, peak * across(rng, bend)[0]))
    pixels, angles = np.nan_to_num(prepared.residual), np.arange(0, 180, 0.5)
    if not LENGTHS:
        LENGTHS.append(radon(np.ones_like(pixels), angles, circle=False) + 8)
    sums = radon(pixels, angles, circle=False) / np.sqrt(LENGTHS[0])
    highest = max(sums.max() / sums.std(), (wide := sums[1:] + sums[:-1]).max() / wide.std())
    return [msr.analyze(prepared, family="image", method="heaviest").statistic, highest]


def middle(seed, peak, width=1.5):
    """The median distance from the true middle, ours and Sato's; our width and height over true.

    The filter is told the width and about where the line is. Its middle is the peak of its response
    across the true line, to a twentieth of a pixel.
    """
    from scipy.ndimage import map_coordinates
    from skimage.filters import sato

    rng = generator(seed, KINDS[0])
    line = SIDE * arc(rng)
    image = drawn([line], SIDE, peak, width) + rng.normal(size=(SIDE, SIDE))
    result, offsets = msr.find(image, filaments=1, progress=False), np.linspace(-2, 2, 81)
    normals = np.gradient(line, axis=0)[:, ::-1] * [-1, 1]
    across = line + offsets[:, None, None] * normals / np.linalg.norm(normals, axis=1)[:, None]
    response = map_coordinates(sato(image, [width], black_ridges=False), across.T[::-1])
    ours = np.median(
        cKDTree(np.linspace(line[:-1], line[1:], 20).reshape(-1, 2)).query(result.curve)[0]
    )
    theirs = np.median(np.abs(offsets[response.argmax(axis=1)]))
    return [ours, theirs, result.width / width, result.curves.height[0] / peak]


LENGTHS = []

if __name__ == "__main__":
    part, trials = sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else 50
    if part == "false":
        row("kind", "find", "detect")
        for kind in KINDS:
            row(kind, *over_seeds(false_curve, trials, kind).mean(axis=0))
    elif part == "trails":
        row("kind", "found", "and traced")
        for kind in KINDS:
            row(kind, *over_seeds(found, trials, kind).mean(axis=0))
        row("short streak", *over_seeds(found, trials, KINDS[0], True).mean(axis=0))
    elif part == "middle":
        row("peak", "ours", "Sato's", "width / true", "height / true")
        for peak in (10, 30, 100):
            each = over_seeds(middle, trials, peak)
            row(
                str(peak),
                *(f"{a:.3f} to {b:.3f}" for a, b in zip(each.min(0), each.max(0), strict=True)),
            )
    elif part == "whole":
        row("side", "verdict", "ends off by", "CPU seconds", "peak GB")
        for side in (256, 2048):
            rng, ends = np.random.default_rng(0), np.array([[0.1, 0.2], [0.8, 0.6]]) * side
            image = frame("vignette", rng, side, trail((side, side), *ends)[0]).astype(np.float32)
            started = time.process_time()
            result = msr.find(image, progress=False)
            miss = np.abs(np.sort(result.curve.to_numpy()[[0, -1]], axis=0) - ends).max()
            peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
            row(str(side), result.verdict, miss, time.process_time() - started, peak)
    else:
        limits = np.quantile(over_seeds(both_statistics, 4 * trials, 0, 0), 0.95, axis=0)
        row("trail", "peak", "heaviest run", "Radon")
        for name, bend, peaks in [("straight", 0, (0.3, 0.4, 0.5)), ("bent", 15, (0.5, 0.65, 0.9))]:
            for peak in peaks:
                power = np.mean(over_seeds(both_statistics, trials, peak, bend) > limits, axis=0)
                row(name, peak, *power)
