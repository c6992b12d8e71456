"""Generated networks and weights."""

import zlib

import numpy as np
import pytest

import swaylab
from elections import problem_of
from swaylab.support.arrays import distinct_rows
from swaylab_plugins.seeded import seeded_igraph


def load(name, seed=0, **options):
    context = swaylab.Context(rng=np.random.default_rng(seed))
    return swaylab.make("network", name, **options).load(context)


@pytest.mark.parametrize(
    "name", ["communities", "erdos_renyi", "barabasi_albert", "watts_strogatz"]
)
def test_a_generated_network_has_its_degree_and_follows_the_random_seed(name):
    network = load(name, voters=4000, degree=6)
    assert (network.voters, network.arcs) == (4000, pytest.approx(24_000, rel=0.03))
    assert np.array_equal(network.heads, load(name, voters=4000, degree=6).heads)
    assert not np.array_equal(network.heads, load(name, 1, voters=4000, degree=6).heads)


def test_communities_mix_as_asked():
    network = load("communities", voters=4000, mixing=0.25)
    group = np.array(network.attributes["community"])
    assert (group[network.tails] != group[network.heads]).mean() == pytest.approx(0.25, abs=0.02)


def test_in_degree_weights_sum_to_one_at_each_voter():
    problem = problem_of(weights="in_degree")
    assert set(np.bincount(problem.network.heads, problem.weights).round(9)) <= {0, 1}


def test_trivalency_draws_its_three_values_alike():
    values, counts = np.unique(problem_of(weights="trivalency").weights, return_counts=True)
    assert values.tolist() == [0.001, 0.01, 0.1]
    assert counts / counts.sum() == pytest.approx([1 / 3] * 3, abs=0.03)


def test_cleaning_drops_loops_merges_repeats_and_says_so():
    context = swaylab.Context()
    network = swaylab.Network.from_edges(
        "abc", [0, 1, 2], [1, 0, 2], directed=False, context=context
    )
    assert (network.tails.tolist(), network.heads.tolist()) == ([0, 1], [1, 0])
    assert context.notes == ["Dropped 1 self-loop(s).", "Merged 2 repeated arc(s)."]


@pytest.mark.parametrize(
    ("heads", "directed", "expected"),
    [
        ([1, 2], False, (False, True)),
        ([1, 2], True, (True, False)),
        ([1, 0], True, (True, True)),
        ([1, 2], np.array([False, True]), (True, False)),
        ([1, 2], np.array([False, False]), (False, True)),
    ],
)
def test_a_network_knows_whether_it_is_directed_and_symmetric(heads, directed, expected):
    network = swaylab.Network.from_edges("abc", [0, 1], heads, directed=directed)
    network = network.with_isolated(["d"])
    assert (network.directed, network.symmetric) == expected


@pytest.mark.parametrize(
    ("name", "checksum"),
    [
        ("communities", 178326609),
        ("erdos_renyi", 1006729491),
        ("barabasi_albert", 260593627),
        ("watts_strogatz", 2326960164),
    ],
)
def test_a_stored_config_draws_the_network_that_it_was_released_with(name, checksum):
    assert zlib.crc32(load(name, voters=4000, degree=6).heads.tobytes()) == checksum


@pytest.mark.parametrize(
    ("width", "least", "most"), [(3, -1, 2), (9, -1, 8), (2, -300, 30_000), (70, 0, 1)]
)
def test_distinct_rows_come_in_the_order_of_their_bytes(width, least, most):
    rng = np.random.default_rng(0)
    rows = rng.choice(rng.integers(least, most + 1, (200, width), np.int16), 500)
    distinct, index = distinct_rows(rows)
    assert [row.tobytes() for row in distinct] == sorted({row.tobytes() for row in rows})
    assert np.array_equal(distinct[index], rows)


@pytest.mark.parametrize(("voters", "links"), [(1, 0), (16, 2), (17, 8), (257, 3), (5000, 1)])
def test_preferential_attachment_draws_the_edges_that_igraph_does(voters, links, monkeypatch):
    monkeypatch.setattr("swaylab_plugins.networks.attachment._STEP", 100)
    network = load("barabasi_albert", voters=voters, degree=2 * links)
    with seeded_igraph(swaylab.Context()) as igraph:
        wanted = igraph.Graph.Barabasi(voters, links).as_directed().get_edgelist()
    assert list(zip(network.tails.tolist(), network.heads.tolist(), strict=True)) == sorted(wanted)
