import csv
import json
from itertools import pairwise
from pathlib import Path
from unittest.mock import Mock

import networkx as nx
import pandas as pd
import pytest
from support import command

import multiscale_runs as msr

POINTS = msr.simulate.filament(100, "line", on_curve=40, rng=1)[["x", "y"]] - 5


@pytest.fixture(scope="module")
def result():
    return msr.detect(POINTS, window=(-5, -4, -5, -4), length_threshold=2)


def test_graphml_and_csv_give_the_same_graph(result):
    msr.export(result, "out")
    for j in result.analysis.classes:
        wanted, read = result.analysis.graph(j), nx.read_graphml(f"out/class-{j}.graphml")
        strips, edges = (pd.read_csv(f"out/class-{j}-{name}.csv") for name in ("strips", "edges"))
        assert set(strips.id) == set(read)
        assert set(zip(edges.source, edges.target, strict=True)) == set(read.edges)
        assert read.graph["format_version"] == 1
        read = nx.relabel_nodes(read, lambda name: msr.Strip(*map(int, name.split("_"))))
        assert set(read.edges) == set(wanted.edges)
        assert dict(read.nodes(data="count")) == dict(wanted.nodes(data="count"))


def test_geojson_polygons_are_closed_anticlockwise_and_of_the_strips_area(result):
    msr.export(result, "out", classes=[])
    features = json.loads(Path("out/run.geojson").read_text())["features"]
    assert len(features) == result.statistic > 0
    for feature in features:
        (ring,) = feature["geometry"]["coordinates"]
        assert ring[0] == ring[-1]
        area = sum(a[0] * b[1] - a[1] * b[0] for a, b in pairwise(ring)) / 2
        assert area == pytest.approx(2 / 128)


def test_formulas_stay_text_and_numbers_stay_numbers():
    rows = POINTS.assign(**{"=name": "@SUM(A1)"}).rename(index=lambda i: f"+{i}")
    msr.export(msr.detect(rows, length_threshold=2), "out", classes=[])
    header, first, *_ = csv.reader(Path("out/run-points.csv").read_text("utf-8-sig").splitlines())
    assert header == ["row", "x", "y", "'=name"]
    assert (first[0][:2], first[3]) == ("'+", "'@SUM(A1)")
    assert float(first[1]) < 0


def test_command_overwrites_only_when_asked():
    POINTS.to_csv("a.csv", index=False)
    flags = ["export", "a.csv", "--length-threshold", 2, "--class", 3, "--output", "out"]
    assert command(*flags).exit_code == 0
    listed = json.loads(Path("out/export.json").read_text())["files"]
    assert sorted(listed) == sorted(path.name for path in Path("out").iterdir())
    assert "exists already" in command(*flags).stderr
    assert command(*flags, "--overwrite").exit_code == 0
    assert "no class 99" in command(*flags, "--class", 99).stderr


def test_long_ids_survive():
    points = msr.simulate.filament(200, "line", on_curve=80, rng=0)
    points["source_id"] = 4295806720038000001 + 2 * points.index
    points["other"] = points["source_id"].astype("Int64").mask(points.index % 2 == 0)
    msr.export(msr.detect(points, length_threshold=3), "ids", classes=[8])
    rows = pd.read_csv("ids/run-points.csv", dtype=str, encoding="utf-8-sig")
    assert list(rows["source_id"]) == [str(4295806720038000001 + 2 * int(i)) for i in rows["row"]]
    assert set(rows["other"].dropna()) < set(rows["source_id"])


def test_other_things_are_not_exported():
    with pytest.raises(msr.InputError, match="not DataFrame"):
        msr.export(POINTS, "out")
    assert not Path("out").exists()


def test_networkx_reads_the_network():
    result = msr.detect(msr.simulate.filament(200, "line", on_curve=80, rng=0), length_threshold=3)
    msr.export(result, "out", classes=[])
    read = nx.read_graphml("out/network.graphml", int, force_multigraph=True)
    places = {node: (at["x"], at["y"]) for node, at in read.nodes.items()}
    assert places == dict(result.network.nodes(data="pos")) != {}
    [(*_, written)], [(*_, path)] = (each.edges(data="path") for each in (read, result.network))
    assert list(map(tuple, json.loads(written))) == path


@pytest.mark.parametrize("exists", [False, True])
def test_an_interrupted_export_leaves_nothing_and_can_be_repeated(result, exists, monkeypatch):
    if exists:
        Path("out").mkdir()
        Path("out/mine.txt").touch()
    before = sorted(Path().rglob("*"))
    with monkeypatch.context() as patched:
        patched.setattr(nx, "write_graphml", Mock(side_effect=KeyboardInterrupt))
        with pytest.raises(KeyboardInterrupt):
            msr.export(result, "out", classes=[3])
    assert sorted(Path().rglob("*")) == before
    written = msr.export(result, "out", classes=[3])
    assert sorted(Path("out").iterdir()) == sorted([*written, *before[1:]])
