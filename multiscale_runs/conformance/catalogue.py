"""The cases. Names and inputs are permanent: add cases, but never change or drop one."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from multiscale_runs import simulate
from multiscale_runs.analysis.analysis import analyze, study_of
from multiscale_runs.basics import Floats, InputError, whole_number
from multiscale_runs.conformance.heaviest_cases import heaviest_cases
from multiscale_runs.conformance.protocol import FIELDS, LIMITS, Case
from multiscale_runs.conformance.rules import rule_cases
from multiscale_runs.conformance.shortcuts import huge_cases, shortcut_cases
from multiscale_runs.conformance.tight import drawn_case, planted_case, tight_case
from multiscale_runs.engine import ONE, to_grid
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.options import Options, find_family

# How many rounds of random cases keep `verify` within a minute: if the candidate is started for
# each case, and if it is not.
ROUNDS, CHEAP_ROUNDS = 12, 30
TIGHT = 16  # cases in a round


def cases(
    *,
    random: int = ROUNDS,
    max_points: int = 300,
    seed: int = 0,
    thorough: bool = False,
    family: str | type[Bands] = "graph",
    method: str = "longest",
) -> list[Case]:
    """Return the test cases: first the fixed ones, and then some seeded random ones.

    The names and inputs of the cases are permanent. docs/verify.md says what they cover.

    Parameters
    ----------
    random : int, default 12
        The number of rounds of random cases. For the paper's test, a round has 16 tight cases, a
        cloud with a faint curve and a plain random cloud.
    max_points : int, default 300
        The most points in a plain random cloud.
    seed : int, default 0
        The seed of the random cases.
    thorough : bool, default False
        Whether to add larger and slower fixed cases.
    family : str or subclass of `families.Bands`, default "graph"
        As in `analyze`.
    method : str, default "longest"
        As in `analyze`. There are fixed cases only for the family "graph" with the method "longest"
        or "heaviest". Any other choice has random clouds alone. Only a function can be given those,
        and a pass on them means little.

    Returns
    -------
    list of Case

    Raises
    ------
    InputError
        If a number is not a whole number in its range, or if there is no such family or method.

    Examples
    --------
    >>> [case.name for case in cases(random=0)][:2]
    ['threshold', 'threshold-zero']
    """
    max_points, seed = whole_number("max_points", max_points, 2), whole_number("seed", seed, 0)
    numbers = range(whole_number("random", random, 0))
    if family != "graph" or method not in FIELDS:
        return [_other_random(family, method, seed, max_points, i) for i in numbers]
    planted = [planted_case(seed, i, method) for i in numbers]
    if method == "heaviest":
        drawn = [drawn_case(seed, i) for i in range(4 * len(numbers))]
        plain = [_other_random(family, method, seed, max_points, i) for i in numbers]
        return heaviest_cases(thorough) + drawn + planted + plain
    fixed = [*rule_cases(), *shortcut_cases(), *(huge_cases() if thorough else ())]
    tight = [tight_case(seed, i) for i in range(TIGHT * len(numbers))]
    return fixed + tight + planted + [_random(seed, max_points, i) for i in numbers]


def case_from(points: Points, name: str = "data", **options: Any) -> Case:
    """Make a test case of your own data.

    Parameters
    ----------
    points : array_like or DataFrame
        Points in the plane, as in `analyze`.
    name : str, default "data"
        The name of the case.
    **options
        Any of `window`, `equal_area`, `depth`, `max_slope`, `count_threshold`, `method` and
        `limits`, as in `analyze`. The method is "longest" or "heaviest".

    Returns
    -------
    Case
        Its points are scaled to the unit square and put on the grid, as `analyze` would see them.

    Raises
    ------
    InputError
        If the data or the value of an option cannot be used.
    TypeError
        If any other option is given.

    Examples
    --------
    >>> print(case_from([(10, 0), (15, 3), (20, 4)], window=(10, 30, 0, 8)).input)
    3 2 2 3
    0.0 0.0
    0.25 0.375
    0.5 0.5
    """
    known = {"window", "equal_area", "depth", "max_slope", "count_threshold", "method", "limits"}
    if unknown := set(options) - known:
        raise TypeError(f"case_from() does not take {min(unknown)!r}.")
    if (method := options.get("method", "longest")) not in FIELDS:
        raise InputError(f"The method of a case must be 'longest' or 'heaviest', not {method!r}.")
    analysis = analyze(points, **options)
    settings = analysis.depth, analysis.max_slope, analysis.count_threshold
    rule = "these data give the same answer"
    points, limits = study_of(analysis).grid / ONE, options.get("limits") or LIMITS
    return Case(name, rule, points, *settings, method=method, limits=limits)


def timed_cases(sizes: Iterable[int], method: str) -> Iterator[Case]:
    """For timing: clouds of these sizes, each with a curve, at the default settings.

    The curve is faint up to about 100,000 points. In a larger cloud it has one point in 400, so
    that its run rules out the coarse classes, which the reference could not count.
    """
    for n in sizes:
        on_curve = min(n, max(round(5 * n ** (1 / 3)), n // 400))
        points = simulate.filament(n, "bow", on_curve=on_curve, rng=0)
        yield case_from(points, f"speed-{n}", method=method)


def _random(seed: int, max_points: int, number: int) -> Case:
    """A random cloud for the paper's test. By turns it is uniform, has an arc, or is rounded."""
    # NumPy keeps a bit generator's raw output the same in every version.
    bits = np.random.PCG64([seed, max_points, number])
    size, slope, lower, deeper = bits.random_raw(4).tolist()
    n = max_points - size % (max_points // 2)
    grid = (bits.random_raw((n, 2)) >> 32).astype(np.int64)
    if number % 3 == 1:
        x = grid[: 2 * round(n**0.5), 0]
        grid[: len(x), 1] = ONE // 4 + x // 4 + (x >> 17) ** 2
    elif number % 3 == 2:
        grid -= grid % (ONE // 64)
    depth = max(0, (n - 1).bit_length() + (0, 0, -1, -2)[deeper % 4])
    _, settings = Options(depth=depth).without_data(n)
    threshold = max(0, settings.count_threshold - lower % 2)
    name, max_slope = f"random-{seed}-{max_points}-{number}", (2, 1, 1.3, 0.7)[slope % 4]
    return Case(
        name,
        "a seeded random cloud gives the same answer",
        grid / ONE,
        settings.depth,
        max_slope,
        threshold,
    )


def _other_random(
    family: str | type[Bands], method: str, seed: int, max_points: int, number: int
) -> Case:
    """Random data for any other family or method, with no curve, a thin or a thick one."""
    found, rng = find_family(family), np.random.default_rng([seed, max_points, number])
    n, layout = int(rng.integers(max_points // 2, max_points + 1)), found.layout
    data: Floats
    if layout.raster:
        data = simulate.image(tuple(rng.integers(24, 72, 2)), amplitude=number % 3, rng=rng)
    else:
        data = rng.random((n, layout.widths[0]))
        on_curve = data[: n // 4 * (number % 3 > 0)]
        x, last = on_curve[:, 0], layout.dimensions[0] - 1
        scatter = 0.04 * (number % 3 - 1) * on_curve[:, last]
        on_curve[:, 1 : last + 1] = (0.2 + 0.9 * x - 0.5 * x**2 + scatter)[:, np.newaxis]
        data = to_grid(data) / ONE
        data[:, last + 1 :] *= np.pi  # directions
    analysis = analyze(data, family=family, method=method)
    name = f"{found.name}-{method}-{seed}-{max_points}-{number}"
    rule = "seeded random data give the same answer"
    return Case(name, rule, data, analysis.depth, 2.0, analysis.count_threshold, family, method)
