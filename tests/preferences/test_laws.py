"""Observed frequencies of generated ballots against their laws."""

import random
from collections import Counter
from itertools import combinations, permutations

import igraph
import numpy as np
import pytest
from scipy.stats import chisquare

import swaylab
from files.reading import crowd
from swaylab import SwaylabError


def draw(name, network, seed=0, **options):
    context = swaylab.Context(rng=np.random.default_rng(seed))
    return swaylab.make("preferences", name, **options).ballots(network, context).rankings


def commonest(rankings):
    return Counter(map(tuple, rankings.tolist())).most_common(1)[0][0]


def fits_mallows(rankings, center, phi):
    orders, seen = list(permutations(center)), Counter(map(tuple, rankings.tolist()))
    swaps = [sum(o.index(a) > o.index(b) for a, b in combinations(center, 2)) for o in orders]
    law = phi ** np.array(swaps, float)
    return chisquare([seen[o] for o in orders], law / law.sum() * len(rankings)).pvalue > 0.001


@pytest.mark.parametrize("phi", [0.4, 0.8, 1])
def test_mallows_follows_its_law(phi):
    rankings = draw("mallows", crowd(30_000), candidates=4, phi=phi)
    assert fits_mallows(rankings, (0, 1, 2, 3), phi)
    assert not fits_mallows(rankings, (0, 1, 2, 3), 0.9 * phi)


def test_mallows_without_dispersion_is_unanimous():
    assert (draw("mallows", crowd(50), candidates=30, phi=0) == np.arange(30)).all()


@pytest.mark.parametrize("dimensions", [1, 2])
def test_spatial_shares_are_the_areas_nearest_to_each_order(dimensions):
    stances = np.random.default_rng(3).random((dimensions, 4)).T  # the model's first draw
    side = round(250_000 ** (1 / dimensions))
    grid = (np.indices([side] * dimensions).reshape(dimensions, -1).T + 0.5) / side
    orders = np.argsort(np.linalg.norm(grid[:, None] - stances, axis=2), axis=1)
    rankings = draw("spatial", crowd(40_000), seed=3, candidates=4, dimensions=dimensions)
    areas, shares = (
        np.bincount(r @ [64, 16, 4, 1], minlength=256) / len(r) for r in (orders, rankings)
    )
    assert shares == pytest.approx(areas, abs=0.01)


def test_homophily_scatters_each_group_around_its_own_ranking():
    sides = np.array(["small"] * 6000 + ["large"] * 9000 + [""] * 10_000)
    rankings = draw("homophily", crowd(len(sides), Side=sides), attribute="side", candidates=4)
    for favorite, side in enumerate(["large", "small"]):
        center = commonest(rankings[sides == side])
        assert center[0] == favorite
        assert fits_mallows(rankings[sides == side], center, 0.5)
    assert fits_mallows(rankings[sides == ""], (0, 1, 2, 3), 1)


def test_homophily_finds_planted_communities():
    source = swaylab.make("network", "communities", voters=300, groups=3, degree=20, mixing=0.02)
    rankings = draw("homophily", source.load(swaylab.Context()), phi=0).reshape(3, 100, 3)
    assert (rankings == rankings[:, :1]).all()
    assert sorted(rankings[:, 0, 0]) == [0, 1, 2]


@pytest.mark.parametrize("name", ["mallows", "spatial", "homophily"])
def test_the_random_seed_alone_decides_the_ballots(name):
    network = swaylab.make("network", "erdos_renyi", voters=200).load(swaylab.Context())
    assert (draw(name, network) == draw(name, network)).all()
    assert (draw(name, network) != draw(name, network, seed=1)).any()


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("mallows", {"phi": 1.5}, "preferences.phi"),
        ("spatial", {"dimensions": 0}, "preferences.dimensions"),
        ("homophily", {"attribute": "sied"}, "Did you mean side"),
    ],
)
def test_bad_options_are_named(name, options, message):
    with pytest.raises(SwaylabError, match=message):
        draw(name, crowd(1, side=["x"]), **options)


def test_igraph_is_left_with_its_default_generator_untouched():
    def drawn(between):
        random.seed(5)
        between()
        return igraph.Graph.Erdos_Renyi(20, 0.2).get_edgelist()

    source = swaylab.make("network", "erdos_renyi", voters=30)
    assert drawn(lambda: source.load(swaylab.Context())) == drawn(lambda: None)
