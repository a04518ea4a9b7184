"""The cases. Names and inputs are permanent: add cases, but never change or drop one."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from multiscale_runs import simulate
from multiscale_runs.analysis.analysis import analyze, study_of
from multiscale_runs.basics import Floats, InputError, whole_number
from multiscale_runs.conformance.heaviest_cases import heaviest_cases
from multiscale_runs.conformance.protocol import FIELDS, Case
from multiscale_runs.conformance.rules import rule_cases
from multiscale_runs.conformance.shortcuts import huge_cases, shortcut_cases
from multiscale_runs.engine import ONE, to_grid
from multiscale_runs.families import Bands
from multiscale_runs.inputs.cloud import Points
from multiscale_runs.inputs.options import Options, find_family


def cases(
    *,
    random: int = 12,
    max_points: int = 300,
    seed: int = 0,
    thorough: bool = False,
    family: str | type[Bands] = "graph",
    method: str = "longest",
) -> list[Case]:
    """Return the test cases: first the fixed ones, and then some seeded random clouds.

    The names and inputs of the cases are permanent. docs/verify.md says what they cover.

    Parameters
    ----------
    random : int, default 12
        The number of random clouds.
    max_points : int, default 300
        The most points in a random cloud.
    seed : int, default 0
        The seed of the random clouds.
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
    if (family, method) != ("graph", "longest"):
        fixed = heaviest_cases(thorough) if (family, method) == ("graph", "heaviest") else []
        return fixed + [_other_random(family, method, seed, max_points, i) for i in numbers]
    fixed = [*rule_cases(), *shortcut_cases(), *(huge_cases() if thorough else ())]
    return fixed + [_random(seed, max_points, number) for number in numbers]


def case_from(points: Points, name: str = "data", **options: Any) -> Case:
    """Make a test case of your own data.

    Parameters
    ----------
    points : array_like or DataFrame
        Points in the plane, as in `analyze`.
    name : str, default "data"
        The name of the case.
    **options
        Any of `window`, `equal_area`, `depth`, `max_slope`, `count_threshold` and `method`, as in
        `analyze`. The method is "longest" or "heaviest".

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
    known = {"window", "equal_area", "depth", "max_slope", "count_threshold", "method"}
    if unknown := set(options) - known:
        raise TypeError(f"case_from() does not take {min(unknown)!r}.")
    if (method := options.get("method", "longest")) not in FIELDS:
        raise InputError(f"The method of a case must be 'longest' or 'heaviest', not {method!r}.")
    analysis = analyze(points, **options)
    settings = analysis.depth, analysis.max_slope, analysis.count_threshold
    rule = "these data give the same answer"
    return Case(name, rule, study_of(analysis).grid / ONE, *settings, method=method)


def growing_cases(method: str) -> Iterator[Case]:
    """For timing: ever larger clouds, each with a faint curve, at the default settings."""
    for n in (2**power for power in range(8, 17)):
        points = simulate.filament(n, "bow", on_curve=round(5 * n ** (1 / 3)), rng=0)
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
