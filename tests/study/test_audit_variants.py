"""What an audit's answer hangs on, against enumeration and against separate audits."""

from dataclasses import dataclass, replace
from functools import cache
from math import prod
from pathlib import Path

import numpy as np
import pytest

import swaylab
import twin
from elections import election, every_plan, numbers, problem_of, random_parts
from report.reading import Page

TOWN = Path(__file__).parents[2] / "docs" / "town"
BARE = {"sensitivity": [], "persuasion": [], "yardsticks": False, "prover": None, "certify": False}
AIM = {"rule": "plurality", "attack": "shift", "target": 0, "constructive": True}


def tiny(seed):
    arcs, _, m = random_parts(seed, voters=7, arcs=5)
    return arcs, [[1, 0, 2]] * 4 + [[2, 0, 1]] * 2 + [[0, 1, 2]], m


def exact(parts, chance=1.0, protected=()):
    """The mean margin and the chance of success of any plan, by enumeration."""
    arcs, ballots, m = parts
    graphs = list(twin.every_live_graph(arcs))

    @cache
    def given(reached):
        ends = np.zeros(2)
        for some in every_plan(reached, len(reached)):
            share = prod(chance if voter in some else 1 - chance for voter in reached)
            ends += share * np.array(twin.outcome(ballots, some, m, **AIM))
        return ends

    return lambda plan: sum(
        p * given(tuple(sorted(twin.reach(live, plan, protected)))) for live, p in graphs
    )


def tipping(value, plans, level=0.6):
    """The fewest seeds that reach the level, or ... where sampling error would decide."""
    for size in range(8):
        best = max((value(plan)[1] for plan in plans if len(plan) == size), default=0)
        if abs(best - level) < 0.015:
            return ...
        if best >= level:
            return size
    return None


@pytest.mark.parametrize("seed", range(3))
def test_each_figure_agrees_with_enumeration_with_and_without_the_defense(seed):
    parts = arcs, ballots, m = tiny(seed)
    defense = {"plugin": "fixed", "voters": ["v0"]}
    keys = election(*parts) | BARE | {"level": 0.6, "defense": defense}
    audit = swaylab.audit(**keys | {"persuasion": [0.7, 0.4], "yardsticks": True})
    compared = 0
    for race, protected in ((vars(audit), (0,)), (audit.defense.without, ())):
        plans = every_plan([v for v in range(7) if v not in protected], 7)
        pairs = [(race["yardsticks"].no_spread, exact(([], ballots, m), 1, protected))]
        pairs += [(x.tipping_budget, exact(parts, x.factor, protected)) for x in race["persuasion"]]
        for found, value in pairs:
            if (wanted := tipping(value, plans)) is not ...:
                assert found == wanted
                compared += 1
        sizes = [
            (len(twin.reach(live, [voter], protected)), p / (7 - len(protected)))
            for voter in set(range(7)) - set(protected)
            for live, p in twin.every_live_graph(arcs)
        ]
        spread = race["spread"]
        assert spread.reach.mean == pytest.approx(sum(n * p for n, p in sizes), abs=0.02)
        assert spread.take_off == pytest.approx(sum(p for n, p in sizes if n >= 4), abs=0.01)
    assert compared >= 5
    value, plan = exact(parts, 1, (0,)), numbers(audit.seeds)
    for voter, added in zip(plan, audit.contributions, strict=True):
        margin, chance = value(plan) - value([other for other in plan if other != voter])
        assert added.mov.mean == pytest.approx(margin, abs=0.15)
        assert added.pov == pytest.approx(chance, abs=0.04)
        assert added.ties == sum(arc[0] == voter for arc in arcs)


@pytest.fixture(scope="module")
def town():
    keys = {"network": {"plugin": "file", "path": TOWN / "edges.csv", "directed": False}}
    keys |= {"preferences": {"plugin": "file", "path": TOWN / "ballots.csv"}, "target": "Birch"}
    return keys, swaylab.audit(**keys)


def test_on_the_town_each_figure_is_that_of_a_separate_audit(town):
    keys, audit = town
    half, quarter = (one.tipping_budget for one in audit.persuasion)
    assert (audit.tipping_budget, audit.yardsticks.no_spread) == (11, 17)
    assert abs(half - 26) <= 1
    for found, more in (
        (half, {"attack.chance": 0.5}),
        (quarter, {"attack.chance": 0.25}),
        (audit.yardsticks.no_spread, {"weights.p": 0}),
        (audit.yardsticks.blind, {"knowledge": {"plugin": "partial", "ballots": 0}}),
        (audit.yardsticks.degree, {"solver": "degree"}),
    ):
        alone = swaylab.audit(**keys | BARE | more).tipping_budget
        assert abs(found - alone) <= max(1, 0.03 * alone), more


def test_the_page_opens_with_the_answer_and_ranks_the_assumptions(town, tmp_path):
    audit = town[1]
    assert audit.answer.startswith("11 seeds are enough for a 50% chance for Birch to win")
    assert "twice as readily, it takes at most 2 seeds" in audit.answer
    assert f"as often, it takes at most {audit.persuasion[1].tipping_budget}" in audit.answer
    swaylab.write_report(audit, tmp_path)
    page = Page(tmp_path)
    assert page.text.index(audit.answer) < page.text.index("Bounds and methods")
    assert all(x in page.text for x in ("full persuasion", "full knowledge", "Cascades die out"))
    budgets = [int(row[1].split()[2]) for row in page.tables[0][2:-2]]
    moved = [abs(np.log(budget / 11)) for budget in budgets]
    assert len(moved) == 6
    assert moved == sorted(moved, reverse=True)
    assert audit.plot().axes[0].get_ylabel() == "Chance of success"
    bars = audit.plot("assumptions").axes[0].patches[1:7]
    assert [bar.get_x() + bar.get_width() for bar in bars] == budgets


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"tipping_budget": 0}, "No attack is needed for a 50% chance"),
        ({"tipping_budget": None}, "No attack was found, trying up to 16 seeds"),
        ({"tipping_budget": None, "impossible": True}, "No attack of this kind gives"),
    ],
)
def test_an_answer_without_a_budget_still_names_the_case_that_has_one(town, changes, said):
    audit = replace(town[1], **changes)
    assert audit.answer.startswith(said)
    assert "That hangs most on" in audit.answer
    assert audit.plot("assumptions").axes[0].patches


@dataclass
class Sure(swaylab.Solver):
    def solve(self, problem, context):
        assert (problem.world.chance == 1).all() and problem.weights.any()
        return swaylab.make("solver", "greedy").solve(problem, context)


def test_a_variant_that_the_solver_cannot_take_is_planned_by_search():
    keys = election(*tiny(0)) | BARE | {"persuasion": [0.9], "yardsticks": True}
    own, usual = swaylab.audit(**keys, solver=Sure()), swaylab.audit(**keys)
    assert own.persuasion[0].tipping_budget == usual.persuasion[0].tipping_budget
    assert own.yardsticks.no_spread == usual.yardsticks.no_spread == 2
    assert "crashed on this with AssertionError, so search planned it" in own.persuasion[0].notes[0]


def test_a_variant_that_makes_no_sense_is_left_out_with_a_note():
    lever = {"plugin": "add_ties", "sources": ["v6"], "p": 0.9}
    audit = swaylab.audit(**election(*tiny(0)) | BARE | {"yardsticks": True}, lever=lever)
    assert set(audit.yardsticks) == {"blind", "degree", "random"}
    assert audit.notes[0].startswith("Left out: the race with no spread, as these moves")


def test_the_random_yardstick_is_a_median_and_shares_its_draws_with_the_defense(town):
    keys = town[0] | BARE | {"solver": "random", "holdout": 256}
    singly = [swaylab.audit(**keys, random_seed=seed).tipping_budget for seed in range(12)]
    keys |= {"yardsticks": True, "solver": "degree", "defense": {"plugin": "degree", "budget": 3}}
    audits = [swaylab.audit(**keys, random_seed=seed) for seed in range(4)]
    budgets = np.array([(x.yardsticks.random, x.defense.without.yardsticks.random) for x in audits])
    assert (budgets[:, 0] >= budgets[:, 1]).all()
    assert budgets[:, 1].mean() == pytest.approx(np.median(singly), abs=2.5)
    assert budgets[:, 1].std() < np.std(singly)


@dataclass(frozen=True)
class Slower(swaylab.Defense):
    """A tenth of the spread, as live arcs or as a simulation."""

    simulated: bool = False
    any_lever, keeps_budget = True, False

    def protect(self, problem, context):
        live = swaylab.LiveArcs(problem.network, problem.weights / 10)

        def simulate(seeds, protected, rng):
            words = live.reach(seeds, protected, rng.integers(2**63, size=1))[0]
            return (words >> np.arange(64, dtype=np.uint64)[:, None]) % 2 == 1

        return problem.changed(spread=swaylab.Simulation(simulate) if self.simulated else live)


@pytest.mark.parametrize("simulated", [False, True])
def test_the_rows_keep_a_spread_that_the_defense_gave(simulated):
    arcs = [(0, leaf, 0.9) for leaf in range(1, 12)]
    keys = election(arcs, [[1, 0]] * 12, 2) | BARE | {"solver": "degree", "scenarios": 64}
    keys |= {"sensitivity": [1.01], "yardsticks": True, "holdout": 256, "level": 0.9}
    audit = swaylab.audit(**keys, defense=Slower(simulated=simulated))
    assert audit.defense.without.tipping_budget == 1
    assert audit.sensitivity[0].tipping_budget == audit.tipping_budget == 7
    assert audit.yardsticks.no_spread == audit.yardsticks.blind == 7


def test_a_spread_that_was_given_follows_later_changes_or_refuses_them():
    problem = problem_of(**election([(0, 1, 1), (0, 2, 1)], [[1, 0]] * 3, 2))
    part = problem.network.keeping(np.array([False, True]))
    slower = Slower().protect(problem, None).changed(network=part, weight_factor=5)
    assert slower.sample.chances([0]) == pytest.approx([1, 0, 0.5], abs=0.06)
    with pytest.raises(swaylab.SwaylabError, match="only if it is LiveArcs"):
        Slower(simulated=True).protect(problem, None).changed(network=part)


@dataclass(frozen=True)
class Fragile(swaylab.Diffusion):
    error: type = ZeroDivisionError

    def prepare(self, network, weights, context):
        if (weights == 0.05).all():
            raise self.error("it needs more than that")
        return swaylab.LiveArcs(network, weights)


def test_a_crash_in_a_row_is_no_refusal():
    keys = election([(0, 1, 0.1)], [[1, 0]] * 3, 2) | BARE | {"sensitivity": [0.5]}
    with pytest.raises(ZeroDivisionError, match="row for spread ×"):
        swaylab.audit(**keys, diffusion=Fragile())
    audit = swaylab.audit(**keys, diffusion=Fragile(swaylab.SwaylabError))
    assert audit.notes[0].startswith("Left out: spread × 0.5, as ")
