import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import kstest

from multiscale_runs import InputError, simulate


def planted(curve, **options):
    return simulate.filament(4000, curve, on_curve=4000, rng=0, **options)


def test_uniform():
    points = simulate.uniform(2000, rng=0)
    assert min(kstest(points[axis], "uniform").pvalue for axis in "xy") > 0.001
    assert not points.on_curve.any()
    assert points.equals(simulate.uniform(2000, rng=0))


def test_points_are_uniform_in_arc_length():
    def arc(x):  # of the parabola y = x², in closed form
        return x * np.hypot(1, 2 * x) / 2 + np.arcsinh(2 * x) / 4

    assert kstest(planted(np.square).x, lambda x: arc(x) / arc(1)).pvalue > 0.001


@pytest.mark.parametrize("name", simulate.CURVES)
def test_on_curve_says_which_points_are_on_the_curve(name):
    points = simulate.filament(500, name, on_curve=40, rng=0)
    assert list(points.y == simulate.CURVES[name](points.x)) == list(points.on_curve)
    assert points.on_curve.sum() == 40


def test_fraction_is_a_probability_for_each_point():
    numbers = [simulate.filament(400, fraction=0.25, rng=s).on_curve.sum() for s in range(100)]
    assert np.mean(numbers) == pytest.approx(100, abs=3)
    assert np.std(numbers) == pytest.approx(75**0.5, abs=2)


def test_variations():
    assert planted("fragment").x.between(0.3, 0.7).all()
    assert planted("sine", span=(0.1, 0.2)).x.between(0.1, 0.2).all()
    assert planted(lambda x: 0.5, thickness=0.02).y.std() == pytest.approx(0.02, rel=0.05)
    assert planted(lambda x: 0, thickness=0.1).y.between(0, 1, "neither").all()
    assert kstest(planted("line", density=lambda x: x).x, np.square).pvalue > 0.001
    assert set(planted("line", rounding=0.3).x) == {0, 0.3, 0.6, 0.9}


@given(st.floats(1.01, 2), st.floats(0.01, 50), st.floats(0.1, 4), st.integers(0, 999))
def test_a_holder_curve_is_in_its_class(alpha, beta, max_slope, seed):
    f = simulate.holder_curve(alpha, beta, max_slope=max_slope, rng=seed)
    x = np.linspace(0, 1, 4097)
    slope = f.derivative(x)
    assert 0 <= f(x).min() <= f(x).max() <= 1
    assert np.abs(slope).max() <= max_slope
    assert np.allclose((f(x + 1e-7) - f(x - 1e-7)) / 2e-7, slope, atol=1e-5)
    for lag in 2 ** np.arange(13):
        assert np.abs(slope[lag:] - slope[:-lag]).max() <= alpha * beta * x[lag] ** (alpha - 1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"curve": "spline"}, "Unknown curve"),
        ({"curve": lambda x: 2 * x}, "leaves the unit square"),
        ({"fraction": 0.1, "on_curve": 3}, "not both"),
        ({"on_curve": 11}, "on_curve"),
        ({"span": (0.5, 0.5)}, "span"),
        ({"density": lambda x: -x}, "density"),
    ],
)
def test_bad_options(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate.filament(10, **options)


@pytest.mark.parametrize("alpha", [0.3, 0.5, 1])
def test_a_rough_curve_is_in_its_class(alpha):
    x = np.sort(np.random.default_rng(0).random(800))
    y = simulate.holder_curve(alpha, 0.7, rng=1)(x)
    ratios = np.abs(y[:, None] - y) / (np.abs(x[:, None] - x) + np.eye(800)) ** alpha
    assert 0.2 < ratios.max() <= 0.7


def test_points_on_a_path_have_its_tangents():
    points = simulate.filament(500, "circle", on_curve=300, directed=True, rng=0)
    x, y, angle = (points[points.on_curve][["x", "y", "angle"]] - [0.5, 0.5, 0]).to_numpy().T
    assert np.hypot(x, y) == pytest.approx(0.3)
    assert x * np.cos(angle) + y * np.sin(angle) == pytest.approx(0, abs=1e-3)
    assert list(simulate.uniform(5, dimensions=4)) == ["x", "y", "z", "x4", "on_curve"]
