"""What users stored with a release opens whole, and agrees with what is written now."""

import hashlib
import json
import pickle
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import record
import setups
from record import HERE, RELEASES, keyed, recorded, stored

import multiscale_runs as msr

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

# Keys whose values may improve, and tables that follow the fitted curve.
FREE = {"curve", "width", "members", "warnings", "further", "rule", "band", "curves", "network"}
FITTED_TABLES = {"curves.csv", "labels.csv"}
# 45132ea has no bound on the heaviest run, so it simulates where later releases use the bound.
WITHOUT_BOUND = {"pvalue", "pvalue_bound", "pvalue_method", "n_simulated", "bound"}


def assert_holds(current, released, free=FREE, at="the top"):
    """`current` has all that `released` has, with the same values except under the `free` keys."""
    if isinstance(released, dict):
        assert released.keys() <= current.keys(), at
        for key in released.keys() - free:
            assert_holds(current[key], released[key], free, key)
    elif isinstance(released, list | tuple):
        assert (type(current), len(current)) == (type(released), len(released)), at
        for new, old in zip(current, released, strict=True):
            assert_holds(new, old, free, at)
    elif isinstance(released, float):
        assert current == pytest.approx(released, rel=1e-9, abs=1e-8), at
    else:
        assert (current, type(current)) == (released, type(released)), at


def assert_same_result(release, current, released):
    if (release, released["method"]) != ("45132ea", "heaviest"):
        assert_holds(current, released)
        return
    assert_holds(current, released, FREE | WITHOUT_BOUND)
    if "pvalue" in released:  # which a calibration has not
        assert current["pvalue"] <= released["pvalue"]


def assert_same_graph(current, released):
    assert current.is_directed()
    assert (set(current), set(current.edges)) == (set(released), set(released.edges))
    assert_holds(dict(current.nodes), dict(released.nodes))
    assert_holds(current.graph, released.graph)


def need_same_streams(release):
    if setups.random_streams() != recorded(release, "numpy.json")["streams"]:
        pytest.skip("this NumPy draws other random numbers than the one that was recorded")


def read_json(path):
    return json.loads(Path(path).read_text(encoding="utf-8"))


@pytest.mark.parametrize(("release", "name"), stored("outputs"))
def test_json_output(release, name):
    current, released = json.loads(record.output(name)), recorded(release, f"outputs/{name}.json")
    for later in released.get("further", []):  # its values depend on the fitted curve
        assert later.keys() <= current["further"][0].keys()
    if name not in ("detect", "detect-threshold", "detect-evidence"):
        need_same_streams(release)
    assert_same_result(release, current, released)


@pytest.mark.parametrize(("release", "name"), keyed("decisions.json"))
def test_decision(release, name):
    released = recorded(release, "decisions.json")[name]
    if released["n_simulated"]:
        need_same_streams(release)
    current = record.decision(setups.decided(name))
    assert_holds(current, released)
    assert current["pvalue"] == pytest.approx(released["pvalue"], rel=1e-6, abs=0)  # however small


@pytest.mark.parametrize(("release", "name"), stored("exports"))
def test_export(release, name):
    old, new = HERE / release / "exports" / name, Path("new")
    result = setups.result_of(name, count_threshold=setups.EXPORTED[name])
    j = setups.winning_class(result.analysis)
    written = msr.export(result, new, classes=[j])

    released, current = read_json(old / "export.json"), read_json(new / "export.json")
    files = released.pop("files")
    assert set(files) <= set(current["files"]) & {path.name for path in written}
    assert_same_result(release, current["result"], released.pop("result"))
    assert_holds(current, released)
    assert_holds(read_json(new / "run.geojson"), read_json(old / "run.geojson"))
    for file in files:
        if file in FITTED_TABLES:
            assert set(pd.read_csv(old / file)) <= set(pd.read_csv(new / file))
        elif file.startswith("network."):
            assert set(record.keys(read_json(old / file))) <= set(
                record.keys(read_json(new / file))
            )
        elif file.endswith(".csv"):
            table = pd.read_csv(old / file)
            pd.testing.assert_frame_equal(pd.read_csv(new / file)[table.columns], table, rtol=1e-9)
        elif file.endswith(".graphml"):
            graph = nx.read_graphml(old / file)
            assert_same_graph(nx.read_graphml(new / file), graph)
            edges = {tuple(tuple(map(int, n.split("_"))) for n in edge) for edge in graph.edges}
            assert edges == set(result.analysis.graph(j).edges)

    rows = pd.read_csv(old / "run-points.csv")[["x", "y"]]
    np.testing.assert_allclose(msr.read_points(old / "run-points.csv")[["x", "y"]], rows)


@pytest.mark.parametrize("release", sorted({release for release, _ in keyed("networks.json")}))
def test_stored_network(release):
    pickled = pickle.loads((HERE / release / "network.pickle").read_bytes())
    assert record.network_fields(pickled) == recorded(release, "networks.json")["find-even"]

    first = next(each for each, name in record.stored("exports") if name == "graph-evidence")
    written = recorded(first, "exports/graph-evidence/network.json")
    network = nx.node_link_graph(written, edges="edges")
    assert [kind for _, kind in network.nodes(data="kind")] == ["end", "end"]
    assert [curve for _, _, curve in network.edges(data="curve")] == [0]


@pytest.mark.parametrize("release", RELEASES)
def test_cases_file(release):
    released = recorded(release, "cases.json")
    cases = msr.conformance.read_cases(HERE / release / "cases.json")
    written = [(entry["name"], entry["rule"], entry["input"]) for entry in released["cases"]]
    assert [(case.name, case.rule, case.input) for case in cases] == written

    msr.conformance.write_cases(cases, "cases.json")
    current = read_json("cases.json")
    for entry in current["cases"] + released["cases"]:
        entry["answer"] = {kind: sorted(rows) for kind, rows in entry["answer"].items()}
    assert_holds(current, released, {"run"})  # which is one right answer among several


@pytest.fixture
def cache(release, name, tmp_path, monkeypatch):
    """The one file in a copy of a released cache, with the NumPy version of its key."""
    folder = shutil.copytree(HERE / release / "cache" / name, tmp_path / "cache")
    monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(folder))
    monkeypatch.setattr(np, "__version__", recorded(release, "numpy.json")["version"])
    (file,) = folder.iterdir()
    return file


@pytest.mark.parametrize(("release", "name"), keyed("nulls.json"))
def test_cache_is_used(release, name, cache):
    before = cache.read_bytes(), cache.stat().st_mtime_ns
    assert setups.null_statistics(name) == recorded(release, "nulls.json")[name]
    assert list(cache.parent.iterdir()) == [cache]
    assert (cache.read_bytes(), cache.stat().st_mtime_ns) == before

    # Numbers that no simulation gives show that the file is read, and is extended.
    content = read_json(cache)
    marked = content["statistics"] = [statistic + 1000 for statistic in content["statistics"]]
    signed = json.dumps([content["key"], marked], sort_keys=True)
    content["sha256"] = hashlib.sha256(signed.encode()).hexdigest()
    cache.write_text(json.dumps(content), encoding="utf-8")
    assert setups.null_statistics(name, len(marked) + 1)[:-1] == marked


@pytest.mark.parametrize(("release", "name"), keyed("nulls.json"))
def test_cache_agrees_with_a_fresh_simulation(release, name, tmp_path, monkeypatch):
    need_same_streams(release)
    monkeypatch.setenv("MULTISCALE_RUNS_CACHE", str(tmp_path))
    assert setups.null_statistics(name) == pytest.approx(
        recorded(release, "nulls.json")[name], rel=1e-9, abs=1e-8
    )


@pytest.mark.parametrize(("release", "name"), keyed("graphs.json"))
def test_pickled_graph(release, name):
    released = recorded(release, "graphs.json")[name]
    analysis = setups.analysis_of(name).with_threshold(released.pop("count_threshold"))
    j = released.pop("class")
    current = analysis.graph(tuple(j) if isinstance(j, list) else j)

    graph = pickle.loads((HERE / release / "graphs" / f"{name}.pickle").read_bytes())
    assert record.graph_facts(graph) == released
    assert_same_graph(current, graph)
    assert_holds(dict(current.edges), dict(graph.edges))
    assert list(current.in_edges) == list(graph.in_edges)  # networkx breaks ties by this order
    assert {type(node) for node in graph} == {type(node) for node in current}
    for node in next(iter(graph.edges)):
        members = analysis.members(node)
        assert len(members) > 0
        if released["type"] != "Axoid":  # whose count is a sum of pixels
            assert len(members) == graph.nodes[node]["count"]
