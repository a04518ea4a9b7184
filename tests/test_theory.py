import math
from itertools import combinations, pairwise

import exact
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from multiscale_runs import InputError, simulate, theory

alphas, betas, depths = st.floats(1.01, 2), st.floats(0.1, 8), st.integers(8, 13)


@st.composite
def tubes(draw):
    """A Hölder function with its tube: random waves, or a cusp that uses all of its constant."""
    alpha, beta, J = draw(alphas), draw(betas), draw(depths)
    if draw(st.booleans()):
        f = simulate.holder_curve(alpha, beta, rng=draw(st.integers(0, 999)))
        slope = f.derivative
    else:
        centre, size = draw(st.floats(0, 1)), beta * 2 ** (alpha - 2)

        def f(x):
            return size * np.abs(x - centre) ** alpha

        def slope(x):
            return size * alpha * np.sign(x - centre) * np.abs(x - centre) ** (alpha - 1)

    j = theory.adapted_class(alpha, beta, 2**J)
    return f, J, theory.associated_tube(f, j, 2**J, derivative=slope)


@given(alphas, betas, depths)
def test_lemma_2_1(alpha, beta, J):
    w, t, _, _ = exact.sizes(theory.adapted_class(alpha, beta, 2**J), J)
    assert 2 * beta * w**alpha <= t * (1 + 1e-12)
    assert t < 16 * beta * w**alpha


@given(tubes())
def test_lemma_2_2_the_tube_covers_the_graph(drawn):
    f, J, tube = drawn
    for strip in tube:
        x = (strip.k + np.array([0, 0.2, 0.5, 0.8, 0.9999])) / len(tube)
        assert all(exact.holds(strip, point, J) for point in zip(x, f(x), strict=True))


@given(tubes())
def test_lemma_2_3_the_tube_is_a_path(drawn):
    *_, tube = drawn
    assert len(tube) == 2 ** tube[0].j
    assert all(b in exact.continuations(a) for a, b in pairwise(tube))


def test_tube_without_a_derivative():
    f = simulate.holder_curve(rng=0)
    wanted = theory.associated_tube(f, 4, 1024, derivative=f.derivative)
    assert theory.associated_tube(f, 4, 1024) == wanted


def test_lemma_2_1_needs_enough_points():
    with pytest.raises(InputError, match="too small"):
        theory.adapted_class(2, 1e6, 16)


@pytest.mark.parametrize("p0", [0.001, 0.04, 0.5])
def test_thresholds_have_their_defining_properties(p0):
    count = theory.count_threshold(p0)
    assert poisson.sf(count, 2) <= p0 / 162 < poisson.sf(count - 1, 2)
    assert p0 ** theory.length_threshold(500, p0) == pytest.approx(500.0**-3, 1e-9, 0)
    assert poisson.cdf(count, theory.intensity_threshold(0.1, count)) == pytest.approx(0.1)


@given(alphas, betas, depths)
def test_the_detectable_fraction_gives_property_4_5(alpha, beta, J):
    n, p0 = 2**J, 0.04
    width = 2.0 ** -theory.adapted_class(alpha, beta, n)
    mean = n * theory.detectable_fraction(n, alpha, beta, 2, p0) * width / math.sqrt(5)
    assert poisson.cdf(theory.count_threshold(p0), mean) <= (1 - p0 ** (1 / 18)) / 2 + 1e-9


@given(
    st.lists(st.tuples(st.integers(0, 6), st.integers(0, 6)), min_size=1, max_size=8),
    st.sampled_from([0.5, 1, 2]),
)
def test_connect_the_dots_equals_brute_force(points, slope):
    def on_one_curve(some):
        return all(abs(a[1] - b[1]) <= slope * abs(a[0] - b[0]) for a, b in combinations(some, 2))

    sizes = [m for m in range(9) if any(map(on_one_curve, combinations(points, m)))]
    assert theory.connect_the_dots(points, slope) == max(sizes)


def fits_on_a_grid(points, slope, curvature, spare):
    """A linear programme: is there an f′, linear between 64 steps, within limits times `spare`?"""
    from scipy.optimize import linprog

    x, y = (points[np.argsort(points[:, 0])] * [64, 1]).T
    knots = np.arange(65)
    areas = np.array([(knots <= end) - 0.5 * (knots == end) - 0.5 * (knots == 0) for end in x]) / 64
    bends = np.diff(np.eye(65), axis=0) * 64
    limits = np.vstack([bends, -bends]), np.full(128, curvature * spare)
    through = np.diff(areas, axis=0), np.diff(y)
    return linprog(np.zeros(65), *limits, *through, (-slope * spare, slope * spare)).status == 0


@pytest.mark.parametrize(("slope", "curvature"), [(2, 8), (0.6, 20), (1, 2), (0.5, 5)])
def test_connect_the_dots_with_a_curvature_against_every_subset(slope, curvature):
    def most(points, spare):
        sizes = range(len(points), 1, -1)
        subsets = (list(rows) for size in sizes for rows in combinations(range(len(points)), size))
        return next(
            (len(s) for s in subsets if fits_on_a_grid(points[s], slope, curvature, spare)), 1
        )

    rng, settled = np.random.default_rng(0), 0
    for _ in range(5):
        points = np.column_stack([rng.choice(17, 6, replace=False) / 16, 0.12 * rng.random(6)])
        lower, upper = most(points, 1), most(points, 1.03)  # the grid can only lose a little
        assert lower <= theory.connect_the_dots(points, slope, curvature) <= upper
        settled += lower == upper
    assert settled >= 4


def test_second_differences_are_not_enough():
    """Each triple bends by 2 at most, but the slope cannot swing from one bend to the other."""
    zigzag = [(0, 0), (1, 1), (2, 0), (3, 1)]
    assert [theory.connect_the_dots(zigzag, 9, bend) for bend in (2, 4)] == [3, 4]


def test_chains_that_just_meet_the_limits_count():
    x = np.linspace(0, 1, 41)
    assert theory.connect_the_dots(np.column_stack([x, x**2]), 2, 2) == 41
    assert theory.connect_the_dots(np.column_stack([x, 0.3 * x]).repeat(2, axis=0), 0.3, 0) == 82
    cloud = np.random.default_rng(0).random((150, 2))
    assert theory.connect_the_dots(cloud, 1, 1e12) == theory.connect_the_dots(cloud, 1)
