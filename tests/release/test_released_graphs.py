"""networkx writes, converts and draws our graphs, and whatever it derives from them."""

import copy
import functools
import io
import json
import pickle

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import setups
from record import HERE

from multiscale_runs.families import FAMILIES
from multiscale_runs.methods import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::multiscale_runs.DataWarning")

SETUPS = [
    f"{family}-{method}"
    for family in FAMILIES
    for method in METHODS
    if family in (METHODS[method].families or FAMILIES)
] + ["space4-longest", "own-longest", "polygon-longest", "local-heaviest", "local-evidence"]

DERIVED = {
    "copy": lambda graph: graph.copy(),
    "view": lambda graph: graph.copy(as_view=True),
    "shallow copy": copy.copy,
    "deep copy": copy.deepcopy,
    "pickled": lambda graph: pickle.loads(pickle.dumps(graph)),
    "pickled, then copied": lambda graph: pickle.loads(pickle.dumps(graph)).copy(),
    "subgraph": lambda graph: graph.subgraph(list(graph)[1:]),
    "copy of a subgraph": lambda graph: graph.subgraph(list(graph)[1:]).copy(),
    "edge subgraph": lambda graph: graph.edge_subgraph(graph.edges).copy(),
    "reversed": lambda graph: graph.reverse(),
    "reversed view": lambda graph: graph.reverse(copy=False),
    "relabelled": lambda graph: nx.relabel_nodes(graph, str),
    "relabelled in place": lambda graph: nx.relabel_nodes(graph.copy(), str, copy=False),
    "numbered": nx.convert_node_labels_to_integers,
    "directed": lambda graph: graph.to_directed(),
    "undirected": lambda graph: graph.to_undirected(),
    "undirected view": lambda graph: graph.to_undirected(as_view=True),
    "undirected and back": lambda graph: graph.to_undirected().to_undirected().to_directed(),
    "composed": lambda graph: nx.compose(graph, graph),
}
FORMATS = {
    "graphml": (nx.write_graphml, nx.read_graphml),
    "gexf": (nx.write_gexf, nx.read_gexf),
    "gml": (nx.write_gml, nx.read_gml),
}


@functools.cache
def graph_of(name):
    """The graph that an analysis hands out, cut down to about 20 nodes to keep the tests quick."""
    analysis = setups.analysis_of(name)
    graph = analysis.graph()
    kept = {*analysis.longest_run(), *list(graph)[:10]}
    kept |= {node for edge in list(graph.edges)[:5] for node in edge}
    graph.remove_nodes_from(set(graph) - kept)
    return graph


def through_file(graph, form):
    write, read = FORMATS[form]
    file = io.BytesIO()
    write(graph, file)
    file.seek(0)
    return read(file)


def numbers_of(attributes):
    return {key: attributes[key] for key in attributes if key != "pos"}


def assert_is_written(graph):
    for form in FORMATS:
        read = through_file(graph, form)
        assert len(read.edges) == len(graph.edges), form
        for ours, theirs in zip(graph.nodes.values(), read.nodes.values(), strict=True):
            assert numbers_of(ours).items() <= theirs.items(), form
        for ours, theirs in zip(graph.edges.values(), read.edges.values(), strict=True):
            assert ours.items() <= theirs.items(), form


def assert_is_converted(graph):
    nodes, places = list(graph), [list(graph.nodes[node]["pos"]) for node in graph]
    for record in (nx.node_link_data(graph, edges="edges"), nx.adjacency_data(graph)):
        assert [node["pos"] for node in json.loads(json.dumps(record))["nodes"]] == places
    assert list(map(list, pd.DataFrame(graph.nodes.values())["pos"])) == places

    table = nx.to_pandas_edgelist(graph)
    assert list(zip(table["source"], table["target"], strict=True)) == list(graph.edges)
    rows, columns = nx.to_scipy_sparse_array(graph, weight=None).nonzero()
    linked = {(nodes[row], nodes[column]) for row, column in zip(rows, columns, strict=True)}
    assert linked == {(node, other) for node in graph for other in graph[node]}


def assert_is_drawn(graph, original):
    """Each node is drawn where the `original` graph has the strip with the same numbers."""
    fields = next(iter(original))._fields
    strips = [tuple(node[field] for field in fields) for node in graph.nodes.values()]
    places = [original.nodes[strip]["pos"] for strip in strips]
    assert nx.get_node_attributes(graph, "pos") == dict(zip(graph, places, strict=True))
    _, ax = plt.subplots()
    nx.draw(graph, graph.nodes(data="pos"), ax=ax, arrows=False)
    np.testing.assert_array_equal(ax.collections[0].get_offsets(), places)


@pytest.mark.parametrize("name", SETUPS)
def test_every_family_and_method(name):
    graph = graph_of(name)
    for way in ("copy", "subgraph", "pickled"):
        assert_is_written(DERIVED[way](graph))
    assert_is_written(graph)
    assert_is_converted(graph)
    assert_is_drawn(DERIVED["pickled"](graph.subgraph(graph).copy()), graph)


@pytest.mark.parametrize("name", ["graph-longest", "planar-evidence"])
@pytest.mark.parametrize("way", DERIVED)
def test_derived_graphs(name, way):
    graph = DERIVED[way](graph_of(name))
    assert graph.number_of_edges() > 0
    assert_is_written(graph)
    assert_is_converted(graph)
    assert_is_drawn(graph, graph_of(name))


def test_pos_is_an_attribute_like_any_other():
    graph = graph_of("graph-longest").copy()
    strip, attributes = next(iter(graph.nodes.items()))
    pos = attributes["pos"]
    assert type(pos) is tuple
    assert "pos" in attributes
    assert attributes.get("pos") == dict(attributes)["pos"] == {**attributes}["pos"] == pos
    assert dict(graph.nodes(data="pos"))[strip] == nx.DiGraph(graph).nodes[strip]["pos"] == pos
    assert str(graph).startswith("DiGraph with")

    attributes["pos"] = (7.0, 8.0)
    assert graph.copy().nodes[strip]["pos"] == (7.0, 8.0)
    assert graph_of("graph-longest").nodes[strip]["pos"] == pos
    assert attributes.pop("pos") == (7.0, 8.0)
    assert "pos" not in graph.copy().nodes[strip]


def test_a_pos_that_the_user_made_into_text_is_written():
    graph = graph_of("graph-longest").copy()
    nx.set_node_attributes(graph, "1,2!", "pos")
    for form in FORMATS:
        assert {pos for _, pos in through_file(graph, form).nodes(data="pos")} == {"1,2!"}


@pytest.mark.parametrize("release", ["45132ea", "d463f19"])
def test_a_stored_graph_without_pos_is_written(release):
    assert_is_written(pickle.loads((HERE / release / "graphs/graph-longest.pickle").read_bytes()))


def test_a_stored_graph_with_pos_is_drawn():
    graph = pickle.loads((HERE / "31f0cc2/graphs/graph-longest.pickle").read_bytes())
    assert_is_drawn(graph, setups.analysis_of("graph-longest").graph(1))


@pytest.mark.parametrize("name", SETUPS)
def test_what_a_graph_says_of_itself_is_stored(name):
    graph = graph_of(name)
    facts, strip = graph.graph, next(iter(graph))
    assert facts[strip._fields[0]] == strip[0]
    assert facts["method"] == name.split("-")[1]
    assert {"n", "count_threshold", "family"} < set(facts)
    assert facts.items() <= through_file(graph, "graphml").graph.items()
    assert json.loads(json.dumps(facts)) == DERIVED["pickled"](graph).graph == facts
