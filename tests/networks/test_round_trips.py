"""Random graphs, written by other libraries, come back as they were."""

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io

import swaylab
from files.reading import arcs, as_csv, load, weights, workbook, write
from swaylab_plugins import networks

NAMES = ["007", "7", "NA", "Zoë", "Ann Lee", "Lee, Bo", "a&b <c>", "1e5", "null", "李", "x'y"]


def random_graph(seed, names=NAMES):
    rng = np.random.default_rng(seed)
    graph = nx.gnm_random_graph(len(names), 25, seed=seed, directed=bool(seed % 2))
    graph = nx.relabel_nodes(graph, dict(enumerate(rng.permutation(names).tolist())))
    for _, _, values in graph.edges(data=True):
        values["weight"] = float(rng.random())
    for _, values in graph.nodes(data=True):
        values["party"] = str(rng.choice(["left", "right"]))
    return graph


def expected(graph):
    return {(tail, head): w for tail, head, w in graph.to_directed().edges(data="weight")}


def check(network, graph):
    assert weights(network) == expected(graph)
    parties = dict(zip(network.ids, network.attributes["party"], strict=True))
    assert parties == dict(graph.nodes(data="party"))


@pytest.fixture(params=range(6))
def seed(request):
    return request.param


@pytest.mark.parametrize(
    ("writer", "ids"), [(nx.write_gml, "label"), (nx.write_graphml, None), (nx.write_gexf, None)]
)
def test_formats_with_attributes(tmp_path, seed, writer, ids):
    graph = random_graph(seed)
    graph.add_node("alone", party="none")
    writer(graph, tmp_path / "unnamed")
    check(load(tmp_path / "unnamed", ids=ids)[0], graph)


def test_pajek(tmp_path, seed):
    graph = random_graph(seed)
    nx.write_pajek(graph, tmp_path / "unnamed")
    assert weights(load(tmp_path / "unnamed", ids="label")[0]) == expected(graph)


def test_matrix_market(tmp_path, seed):
    graph = random_graph(seed, [str(n) for n in range(1, 12)])
    matrix = nx.to_scipy_sparse_array(graph, sorted(graph, key=int))
    symmetry = "general" if graph.is_directed() else "symmetric"
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix, symmetry=symmetry)
    assert weights(load(tmp_path / "a.mtx")[0]) == expected(graph)


@pytest.mark.parametrize("writer", [nx.write_edgelist, nx.write_weighted_edgelist])
def test_bare_edge_lists(tmp_path, seed, writer):
    graph = random_graph(seed, [str(n) for n in range(11)])
    writer(graph, tmp_path / "a.gz")
    assert weights(load(tmp_path / "a.gz", directed=graph.is_directed())[0]) == expected(graph)


def test_adjacency_list(tmp_path, seed):
    graph = random_graph(seed, [name for name in NAMES if " " not in name])
    graph.add_node("alone")
    nx.write_adjlist(graph, tmp_path / "a.txt")
    network, _ = load(tmp_path / "a.txt", directed=graph.is_directed())
    assert (set(network.ids), set(arcs(network))) == (set(graph), set(expected(graph)))


@pytest.mark.parametrize("form", [",", ";", "\t", "workbook"])
def test_gephi_tables(tmp_path, seed, form):
    graph = random_graph(seed)
    graph.add_node("alone", party="none")
    kind = "Directed" if graph.is_directed() else "Undirected"
    for _, _, values in graph.edges(data=True):
        values["weight"] = round(values["weight"], 9)  # a workbook keeps fewer digits
    edges = [["Weight", "Target", "Source", "Type"]]
    edges += [[w, head, tail, kind] for tail, head, w in graph.edges(data="weight")]
    nodes = [["party", "Id"], *([party, node] for node, party in graph.nodes(data="party"))]
    if form == "workbook":
        network, _ = load(write(tmp_path, workbook(Nodes=nodes, Edges=edges)))
    else:
        table = write(tmp_path, as_csv(nodes, delimiter=form), "nodes")
        network, _ = load(write(tmp_path, as_csv(edges, delimiter=form)), nodes=table)
    check(network, graph)


@pytest.mark.parametrize("library", ["networkx", "igraph"])
def test_graphs_in_memory(seed, library):
    given = graph = random_graph(seed)
    if library == "igraph":
        given = igraph.Graph.from_networkx(graph)
        given.vs["name"] = given.vs["_nx_name"]
    check(networks.adapt(given).load(swaylab.Context()), graph)


def test_only_paths_and_graphs_are_adapted(tmp_path):
    path = write(tmp_path, "from,to\na,b\n")
    network = networks.adapt(str(path)).load(swaylab.Context())
    assert network.ids == ("a", "b")
    assert networks.adapt(path).inputs() == [path]
    assert networks.adapt(network).load(swaylab.Context()) is network
    assert networks.adapt("netsceince") is networks.adapt(3) is None
