"""Public data loads with the counts that were found for it independently."""

import networkx as nx
import numpy as np
import pytest

import swaylab
from files.reading import PUBLIC, load, needs_public_data, refusal, weights

pytestmark = needs_public_data

COUNTS = [  # voters, arcs of a directed file, pairs
    ("networks/netscience.gml", 1589, None, 2742),
    ("networks/polblogs.gml", 1490, 19022, 16715),
    ("networks/out.ego-facebook", 2888, None, 2981),
    ("networks/out.opsahl-ucsocial", 1899, 20296, 13838),
    ("networks/hep.txt", 15233, None, 31376),
    ("networks/soc-Slashdot0902.txt.gz", 82168, 870161, None),
    ("networks/soc-sign-epinions.txt.gz", 131828, 840799, None),
    ("formats/LesMiserables.gexf", 77, 254, None),
    ("formats/NodeXL_ABC-D_raw.xlsx", 76, 115, 105),
    ("formats/as20graph.txt", 6474, None, 12572),
    ("formats/ca-netscience.mtx", 379, None, 914),
    ("formats/class.net", 15, 56, None),
    ("formats/jazz.net", 198, None, 2742),
    ("formats/fb-pages-food.edges", 620, None, 2091),
    ("formats/moreno_oz.edges", 217, 2672, None),
    ("formats/karate.gml", 34, None, 78),
    ("formats/polbooks.gml", 105, None, 441),
    ("formats/quaker-edges.csv", 96, None, 162),
    ("formats/quakers-network.graphml", 96, None, 162),
    ("formats/netscience-adjacency.txt", 1461, None, 2742),
]


@pytest.mark.parametrize(("file", "voters", "arcs", "pairs"), COUNTS)
def test_counts_without_any_option(file, voters, arcs, pairs):
    network, _ = load(PUBLIC / file)
    assert (network.voters, network.arcs) == (voters, arcs or 2 * pairs)
    if pairs:
        assert len(np.unique(np.sort([network.tails, network.heads], axis=0), axis=1).T) == pairs


def test_the_quakers_node_table():
    folder = PUBLIC / "formats"
    network, _ = load(folder / "quaker-edges.csv", nodes=folder / "quaker-nodes.csv")
    assert network.voters == 96
    assert network.attributes["birthdate"][network.ids.index("George Keith")] == "1638"


@pytest.mark.parametrize(
    ("name", "voters"),
    [("netscience", 1461), ("polblogs", 1224), ("facebook", 2888), ("irvine", 1899)],
)
def test_presets(monkeypatch, name, voters):
    monkeypatch.setenv("SWAYLAB_DATA", str(PUBLIC / "networks"))
    assert swaylab.make("network", name).load(swaylab.Context()).voters == voters


def test_congress_runs_on_its_measured_probabilities():
    path = PUBLIC / "networks" / "congress.edgelist"
    assert "network.directed" in refusal(load, path)
    written = nx.read_edgelist(path, create_using=nx.DiGraph).edges(data="weight")
    assert weights(load(path, directed=True)[0]) == {(tail, head): w for tail, head, w in written}
    network = {"plugin": "file", "path": path, "directed": True}
    result = swaylab.run(network=network, weights="column", solver="degree", holdout=64)
    assert (result.network.voters, result.network.arcs) == (475, 13_289)
