"""A sweep's intervals cover the mean over random_seed, or say that the runs are too few."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

import swaylab
from report.reading import Page
from swaylab import Estimate
from swaylab.report import over_seeds

POOL = 2000


def runs(values, *, chance, one_race=False):
    """Stand-ins for runs with these values, on one election or each on its own."""
    found, measure = [], "success" if chance else "gain"
    for seed, value in enumerate(values):
        estimate = Estimate(value, value - 1e-3, value + 1e-3)
        pov = estimate if chance else Estimate(0.5, 0.4, 0.6)
        race = {"network": 0, "election": 0 if one_race else seed, "moves": [{"voter": "a"}]}
        found.append(
            SimpleNamespace(value=estimate, mov=estimate, pov=pov, measure=measure, **race)
        )
    return found


# The value of each of two series, from a draw that they share and a draw of each one's own.
LAWS = {
    "a chance that is mostly 0 or 1": (True, False, lambda z, e: ndtr(3 * z + 2 + e)),
    "a race that is seldom won": (True, False, lambda z, e: ndtr(4 * z - 6 + e)),
    "a chance that seldom differs": (True, False, lambda z, e: 1.0 * (z + 3 * (e > 2) > 0)),
    "a chance in one race": (True, True, lambda z, e: ndtr(0.2 * e - 0.5)),
    "a rare chance in one race": (True, True, lambda z, e: ndtr(0.5 * e - 3)),
    "a large margin": (False, False, lambda z, e: 1000 + 100 * z + 30 * e),
    "a skewed margin": (False, False, lambda z, e: 20 * np.exp(0.4 * z + 0.4 * e)),
    "a margin that seldom differs": (False, False, lambda z, e: np.round(9 + z) + 2 * (e > 1.5)),
}


def check(items, values, estimate):
    rng, truth = np.random.default_rng(0), np.mean(values)
    assert not estimate(items[:2]).bounded
    for size in (3, 5, 10):
        found = [
            estimate([items[at] for at in row]) for row in rng.integers(POOL, size=(400, size))
        ]
        assert all(one.bounded and one.low < one.high for one in found)
        assert np.mean([one.low <= truth <= one.high for one in found]) >= 0.93, size


@pytest.mark.parametrize("law", LAWS)
def test_means_and_paired_differences_cover(law):
    chance, one_race, value = LAWS[law]
    shared, *own = np.random.default_rng(1).normal(size=(3, POOL))
    ours, theirs = value(shared, own[0] + 0.7), value(shared, own[1])
    sides = [runs(values, chance=chance, one_race=one_race) for values in (ours, theirs)]
    check(sides[0], ours, lambda some: over_seeds.average(some, "value"))
    check(list(zip(*sides, strict=True)), ours - theirs, over_seeds.difference)


@pytest.mark.parametrize("spread", [0.03, 0.6])
def test_tipping_budgets_cover(spread):
    budgets = np.ceil(12 * np.random.default_rng(1).lognormal(0, spread, POOL))
    check(budgets, budgets, over_seeds.budget)


@pytest.mark.parametrize("wins", [1, 7])
def test_sure_wins_and_losses_get_clopper_and_pearsons_interval(wins):
    found = over_seeds.average(runs(1.0 * (np.arange(10) < wins), chance=True), "pov")
    assert (found.low, found.high) == pytest.approx(stats.binomtest(wins, 10).proportion_ci())


def test_one_race_gets_a_narrower_interval_unless_its_plans_are_unrelated():
    alike = runs([0.50, 0.51, 0.52, 0.50, 0.52], chance=True, one_race=True)
    assert over_seeds.average(alike, "pov").high < 0.57
    for seed, run in enumerate(alike):
        run.moves = [{"voter": seed}]
    assert over_seeds.average(alike, "pov").high > 0.75


@pytest.mark.parametrize(("objective", "effect"), [("mov", 2), ("pov", 1)])
def test_an_effect_that_never_showed_is_not_ruled_out(objective, effect):
    """The seed reaches the hub once in 1,000 times, and then wins. The defense stops that."""
    chances = {"weight": [0.001, 0, 0]}
    network = swaylab.Network.from_edges(
        "abcd", [0, 1, 1], [1, 2, 3], directed=True, columns=chances
    )
    ballots = swaylab.Ballots(("A", "B"), np.array([[1, 0], [1, 0], [1, 0], [0, 1]]))
    keys = {"network": network, "preferences": ballots, "weights": "column", "target": "A"}
    keys |= {"solver": {"plugin": "fixed", "seeds": ["a"]}, "holdout": 100, "scenarios": 1}
    keys |= {"objective": f"{objective}_constructive", "defense.budget": 1}
    sweep = swaylab.sweep({"defense": ["none", "degree"]}, **keys)
    defense = sweep.results[1].defense
    assert (defense.protected, defense.reduction.mean) == (("b",), 0)
    assert defense.reduction.high >= 0.001 * effect
    assert " to " in Page(html=sweep._repr_html_()).table("Pairs")[1][2]
