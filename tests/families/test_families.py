"""What every family and method offers a user, and what each family is for."""

import json
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import shapely
from support import command

import multiscale_runs as msr
from multiscale_runs import simulate, view

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

QUICK = {"n_resamples": 9, "level": 0.1, "progress": False}
DATA = {
    "graph": simulate.filament(256, "bow", on_curve=70, rng=0),
    "planar": simulate.filament(256, "vertical", on_curve=90, rng=0),
    "rough": simulate.filament(256, simulate.holder_curve(0.5, rng=0), on_curve=110, rng=0),
    "parabolic": simulate.filament(256, "arc", on_curve=45, rng=0),
    "oriented": simulate.filament(256, "bow", on_curve=40, directed=True, rng=0),
    "space": simulate.filament(256, "helix", on_curve=100, rng=0),
    "image": simulate.image((40, 64), "bow", amplitude=3, rng=0),
}
COMBINATIONS = [(family, method) for family in DATA for method in ("longest", "heaviest")][1:]


@pytest.fixture(scope="module", params=COMBINATIONS, ids="-".join)
def result(request):
    family, method = request.param
    return msr.detect(DATA[family], family=family, method=method, **QUICK)


def test_the_curve_is_found_and_described(result):
    record = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert record["reject"]
    assert record["pvalue"] == min(0.1, record["pvalue_bound"] or 1)
    assert record["class"] == result.run.iloc[0][list(record["class"])].to_dict()
    assert "urve" in repr(result)
    assert "Best run" in result.analysis._repr_html_()
    if "on_curve" in result.members:
        assert result.members.on_curve.mean() > 0.85
        assert len(result.members) > 0.45 * DATA[record["family"]].on_curve.sum()
    assert (
        pickle.loads(pickle.dumps(result.analysis.longest_run())) == result.analysis.longest_run()
    )


def test_an_inspector_can_ask_every_question(result):
    analysis = result.analysis
    run, key = analysis.longest_run(), tuple(result.to_dict()["class"].values())
    graph = analysis.graph(key)
    assert nx.is_path(graph, run)
    assert analysis.longest_run(key) == run == analysis.distinct_runs(2)[0]
    assert len(analysis.strips(key)) == len(graph)
    assert analysis.components().length[0] == len(run)
    assert f"The run has {len(run)} strip" in analysis.explain_run()
    for other in list(graph)[:: 1 + len(graph) // 10] + run:
        assert analysis.explain_edge(run[0], other).startswith("There") == graph.has_edge(
            run[0], other
        )
    holding = analysis.strips_holding(analysis.members(tuple(run[0])).index[0])
    assert run[0] in set(holding.iloc[:, : len(run[0])].itertuples(index=False, name=None))
    stricter = analysis.with_threshold(analysis.count_threshold + 2)
    assert set(stricter.graph(key)) < set(graph)
    assert analysis.compare_thresholds([analysis.count_threshold]).statistic[0] == result.statistic
    with pytest.raises(msr.InputError, match="There is no class"):
        analysis.strips(3)


def test_pictures_and_exports_show_the_run(result):
    analysis, key = result.analysis, tuple(result.to_dict()["class"].values())
    run = analysis.longest_run()
    drawn = next(c for c in view.plot_result(result).collections if "best run" in c.get_label())
    assert len(drawn.get_paths()) == len(run)
    view.plot_strip(analysis, run[0])
    view.plot_class(analysis)
    view.plot_graph(analysis)
    view.plot_null(result)

    msr.export(result, "out", classes=[key])
    graph = nx.read_graphml(f"out/class-{'_'.join(map(str, key))}.graphml")
    graph = nx.relabel_nodes(graph, lambda name: tuple(map(int, name.split("_"))))
    assert set(graph.edges) == set(analysis.graph(key).edges)
    features = json.loads(Path("out/run.geojson").read_text())["features"]
    for strip, feature in zip(run, features, strict=True):
        polygon = shapely.geometry.shape(feature["geometry"])
        assert polygon.exterior.is_ccw
        margin = 1.0 if "long" in strip._fields else 1e-3  # digital lines stray by under a pixel
        assert shapely.contains_xy(
            polygon.buffer(margin), analysis.members(strip)[["x", "y"]]
        ).all()


def turned_through(run):
    angles = np.unwrap(np.arctan2(*(run[["y_start", "x_start"]].to_numpy() - 0.5).T))
    last = np.arctan2(run.y_end.iloc[-1] - 0.5, run.x_end.iloc[-1] - 0.5)
    return np.ptp(np.unwrap([*angles, last])) / (2 * np.pi)


@pytest.mark.parametrize("method", ["longest", "heaviest"])
@pytest.mark.parametrize(("curve", "seed"), [("circle", 0), ("circle", 1), ("spiral", 0)])
def test_a_planar_run_goes_round_once(curve, seed, method):
    points = simulate.filament(1024, curve, on_curve=300, rng=seed)
    analysis = msr.analyze(points, family="planar", method=method)
    run = analysis.longest_run()
    assert 0.75 < turned_through(analysis._study.table(run)) < 1.15
    held = [label for strip in run for label in analysis.members(strip).index]
    assert len(set(held)) > 0.93 * len(held)


def test_directions_are_in_the_users_coordinates():
    points = DATA["oriented"][["x", "y", "angle"]]
    stretched = points.assign(y=4 * points.y, angle=np.arctan(4 * np.tan(points.angle)) + np.pi)
    analysis = msr.analyze(stretched, family="oriented", window=(0, 1, 0, 4))
    held = {label for strip in analysis.longest_run() for label in analysis.members(strip).index}
    assert DATA["oriented"].on_curve[list(held)].sum() > 25


def test_an_images_level_and_scale_do_not_matter():
    plain, scaled = (
        msr.analyze(a * DATA["image"] + b, family="image") for a, b in [(1, 0), (8, 512)]
    )
    assert plain.longest_run() == scaled.longest_run()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ("graph", {"family": "round"}, "family must be one of"),
        ("graph", {"method": "best"}, "method must be"),
        ("graph", {"method": "heaviest", "length_threshold": 3}, "for the longest run"),
        ("graph", {"family": "rough", "max_slope": 1}, "max_slope makes no sense"),
        ("space", {"family": "space", "background": "smooth"}, "background makes no sense"),
        ("space", {"family": "space", "window": (0, 1, 0, 1)}, "must be 6 numbers"),
        ("oriented", {"family": "oriented", "equal_area": True}, "equal_area makes no sense"),
        ("image", {"family": "image", "depth": 5}, "depth makes no sense"),
        ("image", {"family": "image", "rounding": 1}, "rounding makes no sense"),
        ("image", {}, "'image' take more columns"),
        (np.zeros((9, 2)), {"family": "space"}, "d from 3"),
        (np.zeros((9, 2)), {"family": "oriented"}, r"\(n, 3\)"),
        (np.zeros((20, 20, 3)), {"family": "image"}, "colour image"),
        (np.zeros((20, 20)), {"family": "image"}, "noise cannot be estimated"),
    ],
)
def test_what_makes_no_sense_is_refused(data, options, cause):
    with pytest.raises(msr.InputError, match=cause):
        msr.detect(DATA[data] if isinstance(data, str) else data, **options)


def test_warnings_about_directions_and_pixels():
    def warned(data, family):
        return " ".join(msr.detect(data, family=family, length_threshold=99).warnings)

    points, noise = DATA["oriented"], simulate.image((64, 64), amplitude=0, rng=0)
    assert "may be in degrees" in warned(points.assign(angle=np.degrees(points.angle)), "oriented")
    assert "favour one" in warned(points.assign(angle=points.angle / 3), "oriented")
    assert warned(noise, "image") == ""
    assert "not white" in warned(noise + np.linspace(0, 3, 64), "image")
    assert "64 of 4,096 pixels" in warned(np.where(np.eye(64), np.nan, noise), "image")


@pytest.mark.parametrize(
    ("made", "flags"),
    [
        ("--curve helix --on-curve 100 -o data.csv", "--family space --window 0 1 0 1 -0.5 1"),
        ("--directed --on-curve 50 -o data.csv", "--family oriented --method heaviest"),
        ("--shape 40 64 --amplitude 3 -o data.npy", "--family image"),
    ],
)
def test_the_commands_take_every_kind_of_data(made, flags):
    size = [] if "--shape" in made else ["-n", 256]
    assert command("simulate", *size, *made.split()).exit_code == 0
    flags = [*flags.split(), "--n-resamples", 19, "--n-jobs", 1]
    done = command("detect", *flags, made.split()[-1], "--json", "--plot", "out.png")
    assert json.loads(done.stdout)["reject"]
    assert Path("out.png").stat().st_size > 10_000
    table = command("calibrate", *flags, *(size or ["--shape", 40, 64]), "--json")
    assert json.loads(table.stdout)["critical_value"] < json.loads(done.stdout)["statistic"]


def test_the_commands_take_degrees_and_swapped_columns():
    points = DATA["oriented"]
    points.assign(strike=np.degrees(points.angle)).to_csv("data.csv", index=False)
    flags = ["detect", "data.csv", "--length-threshold", 2, "--json"]
    done = command(*flags, "--family", "oriented", "--angle", "strike", "--degrees")
    wanted = msr.analyze(points, family="oriented").longest_run()
    assert [strip["l1"] for strip in json.loads(done.stdout)["run"]] == [s.l1 for s in wanted]
    assert json.loads(command(*flags, "--x", "y", "--y", "x").stdout)["columns"] == ["y", "x"]
    assert "--angle makes no sense" in command(*flags, "--angle", "strike").stderr


def test_finding_nothing_points_to_planar():
    assert "--family planar" in repr(msr.detect(simulate.uniform(100, rng=0), length_threshold=3))


def test_a_family_from_outside_is_never_cached(tmp_path, monkeypatch):
    class Stiff(msr.families.Bands):
        bend = 1

    monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(tmp_path / "cache"))
    result = msr.detect(DATA["graph"], family=Stiff, **QUICK)
    graph = result.analysis.graph(tuple(result.to_dict()["class"].values()))
    assert max(abs(a.l2 - b.l2) for a, b in graph.edges) == 1
    assert not (tmp_path / "cache").exists()
