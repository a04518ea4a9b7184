import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import multiscale_runs as msr

POINTS = [(0.1, 0.2), (0.5, 0.6), (0.9, 0.3)]


def test_default_window():
    assert msr.analyze(POINTS).window == (0, 1, 0, 1)
    assert msr.analyze([(1, 5), (3, -2)]).window == (1, 3, -2, 5)


def test_members_are_the_users_rows():
    table = pd.DataFrame({"name": list("abc"), "y": [1, 9, 1], "x": [1, 2, 3]}, index=[7, 5, 3])
    analysis = msr.analyze(table, window=(0, 10, 0, 10), depth=3)
    pd.testing.assert_frame_equal(analysis.members(msr.Strip(0, 0, 2, 0)), table.loc[[7, 3]])


def test_geometry_is_in_the_users_units():
    analysis = msr.analyze([(17.5, 1)], window=(10, 20, -4, 4), depth=3, count_threshold=0)
    strip = analysis.strips(1).set_index(["k", "l1", "l2"]).loc[1, 5, 2]
    # Class 1 at depth 3 has w = t = 1/2 and δ₁ = 1/8, which is one unit of this window's y.
    wanted = {"x_start": 15, "x_end": 20, "y_start": 0, "y_end": 2, "slope": 0.4, "thickness": 4}
    assert strip[list(wanted)].to_dict() == wanted


def test_what_the_user_changes_does_not_reach_the_analysis():
    points = np.array([(i / 64, i / 64) for i in range(64)])
    analysis = msr.analyze(points, count_threshold=7)
    points[:] = 0
    assert nx.dag_longest_path_length(analysis.graph(3)) == 7
    analysis.graph(3).clear()
    analysis.longest_run().clear()
    assert analysis.statistic == len(analysis.longest_run(3)) == 8


def test_no_significant_strip():
    with pytest.warns(msr.DataWarning, match="too few points for any rejection"):
        result = msr.detect(POINTS)
    assert (result.statistic, result.pvalue, result.pvalue_bound) == (0, 1, 1)
    assert result.run.empty
    assert result.curve.empty
    assert result.to_dict()["j"] is None


@pytest.mark.parametrize(
    ("points", "options", "cause"),
    [
        (np.zeros((2, 5)), {}, r"shape \(2, 5\). Transpose"),
        ([1, 2, 3], {}, r"shape \(3,\)"),
        ([(1, 2), (3,)], {}, "differ in length"),
        ("points.csv", {}, "not a str"),
        ([], {}, "no rows"),
        ([(0, 0), (1, "one")], {}, "row 1 has the text 'one'"),
        ([(0, 0), (np.nan, 1)], {}, "row 1 has nan"),
        ([(0, 1j)], {}, "complex"),
        (np.ma.masked_equal([(0, 0), (1, 9)], 9), {}, "row 1 has nan"),
        (pd.DataFrame({"a": [1], "b": [2], "c": [3]}), {}, "Select the columns"),
        ([(5, 1), (5, 2)], {}, "Every point has x = 5"),
        (POINTS, {"window": (0, 1, 1, 1)}, "no area"),
        (POINTS, {"window": (0, 1, 0)}, "4 numbers"),
        (POINTS, {"window": (0, np.inf, 0, 1)}, "finite"),
        (POINTS, {"window": (0, 0.6, 0, 1)}, "1 of 3 points lie outside.*row 2"),
        (POINTS, {"depth": 99}, "depth"),
        (POINTS, {"depth": 2.5}, "depth"),
        (POINTS, {"max_slope": -1}, "max_slope"),
        (POINTS, {"max_slope": 1e30}, "max_slope"),
        (POINTS, {"count_threshold": -1}, "count_threshold"),
        (POINTS, {"level": 5}, "level"),
        (POINTS, {"length_threshold": np.nan}, "length_threshold"),
        (POINTS, {"n_resamples": 0}, "n_resamples"),
        (POINTS, {"n_jobs": 0}, "n_jobs"),
        (POINTS, {"rng": -3}, "seed"),
    ],
)
def test_bad_input_names_its_cause(points, options, cause):
    with pytest.raises(msr.InputError, match=cause):
        msr.detect(points, **options)


def test_classes_and_strips_that_do_not_exist():
    analysis = msr.analyze(POINTS)
    with pytest.raises(msr.InputError, match="from 0 to 2"):
        analysis.graph(3)
    with pytest.raises(msr.InputError, match="does not exist"):
        analysis.members((1, 2, 0, 0))


def test_import_loads_only_the_core():
    program = "import sys, multiscale_runs; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", program], text=True).split())
    assert not loaded & {"matplotlib", "joblib", "click", "tqdm", "tifffile", "astropy", "shapely"}
