"""Search under the wider models, on elections too large for it to try every plan."""

from dataclasses import replace

import numpy as np
import pytest

import swaylab
from elections import election, optimum, problem_of, random_election
from swaylab_plugins.solvers import search
from swaylab_plugins.solvers.search import improve, noise, state
from wider import IN_TIME, MODELS, UNCERTAIN, keys_of, priced

SEATS = {"rule": {"plugin": "districts", "attribute": "district"}}


@pytest.mark.parametrize("model", [*MODELS, *IN_TIME, *UNCERTAIN, "priced", "districts"])
def test_search_comes_close_to_brute_force(model, monkeypatch):
    monkeypatch.setattr(search, "_few", lambda *_: False)
    found = best = 0
    for seed, objective in enumerate(["mov_constructive", "mov_destructive"]):
        keys = keys_of((MODELS | IN_TIME | UNCERTAIN).get(model, {}), seed)[0] | {
            "objective": objective,
            "budget": 2,
        }
        if model == "priced":
            keys = priced(keys) | {"budget": 2.6}
        if model == "districts":
            districts = {"district": tuple("nnnnsssswwww")}
            keys |= SEATS | {"network": replace(keys["network"], attributes=districts)}
        problem = problem_of(**keys | {"scenarios": 64}).changed(protected=[5])
        plan = swaylab.make("solver", "search", validation=0).solve(problem, swaylab.Context())
        assert problem.room(plan.seeds) >= 0
        found, best = found + problem.sample.value(plan.seeds), best + optimum(problem)
    assert best >= found >= 0.95 * best


@pytest.mark.parametrize("solver", ["greedy", "search"])
def test_a_dear_move_beats_a_cheap_one_that_would_leave_no_room_for_it(solver):
    # v0 is the best buy, at 1 voter for 0.1. But then v1, with 25 voters for 10, is too dear.
    keys = election([(1, leaf, 1) for leaf in range(2, 26)], [[1, 0]] * 26, 2)
    prices = {"price": ("0.1", "10", *["99"] * 24)}
    keys |= {"network": replace(keys["network"], attributes=prices), "lever.cost": "price"}
    result = swaylab.run(**keys, budget=10, solver=solver, holdout=64)
    assert (result.seeds, result.cost, result.mov.mean) == (("v1",), 10, 50)


def test_search_spends_on_the_districts_that_it_can_flip():
    # In each of 8 districts of 21, B leads by 1, 5, 9, ... and nobody has any ties.
    leads = [1 + 4 * (district % 4) for district in range(8)]
    ballots = [b for x in leads for b in [[1, 0]] * ((21 + x) // 2) + [[0, 1]] * ((21 - x) // 2)]
    keys = election([], ballots[::-1], 2)
    districts = {"district": tuple(str(voter // 21) for voter in range(len(ballots)))}
    keys |= SEATS | {"network": replace(keys["network"], attributes=districts), "holdout": 64}
    result = swaylab.run(**keys, budget=8, scenarios=1)
    assert result.mov.mean == 2 * 4  # 1 + 1 + 3 + 3 seeds
    assert sum(district.flips for district in result.districts) == 4


def test_search_cuts_a_rival_off_though_no_single_cut_helps():
    arcs = [(0, way, 1) for way in (1, 2, 3)] + [(way, 4, 1) for way in (1, 2, 3)]
    arcs += [(a, b, 1) for a in range(4, 14) for b in range(4, 14) if a != b]
    keys = election(arcs, [[]] * 4 + [[0, 1]] * 10, 2) | {"lever": "cut_ties", "holdout": 64}
    result = swaylab.run(**keys, rival={"plugin": "fixed", "seeds": ["v0"]}, budget=3, scenarios=1)
    assert (result.baseline.margin.mean, result.mov.mean) == (-10, 20)


def test_settings_that_change_nothing_give_the_plain_plan():
    keys = random_election(0, voters=60, arcs=150) | {"budget": 4, "scenarios": 256, "holdout": 256}
    keys["network"] = keys["network"].with_isolated(["outside"])
    keys["preferences"] = replace(keys["preferences"], voters=keys["network"].ids[:-1])
    plain = swaylab.run(**keys)
    for same in (
        {"lever.cost": 2, "budget": 8},
        {"diffusion.steps": 30},
        {"lever": {"plugin": "messages", "messages": ["for:A"]}},
        {"lever": {"plugin": "add_ties", "sources": ["outside"], "p": 1}},
    ):
        assert swaylab.run(**keys | same).mov == plain.mov


def test_near_the_critical_point_it_does_not_trust_a_plan_that_fits_its_sample(monkeypatch):
    monkeypatch.setattr(search.Search, "scenarios", lambda *_: 64)
    keys = {"network": {"plugin": "erdos_renyi", "voters": 3000}, "weights.p": 0.125, "budget": 5}
    fitted, own = (swaylab.run(**keys, **more).mov for more in ({"scenarios": 64}, {}))
    assert own.low > fitted.high


def test_a_huge_network_is_planned_for_without_live_graphs(monkeypatch):
    keys = {"network": {"plugin": "barabasi_albert", "voters": 2000}, "budget": 8, "holdout": 4000}
    usual = swaylab.run(**keys, scenarios=512)
    monkeypatch.setattr(state, "_HUGE", 0)
    one, two = (swaylab.run(**keys, threads=threads, solver={"effort": 0.1}) for threads in (1, 2))
    assert (one.seconds["sample"], one.seeds, one.exhausted) == (0, two.seeds, True)
    assert one.mov.mean > 0.98 * usual.mov.mean
    given = (swaylab.run(**keys, scenarios=64, solver={"validation": n}) for n in (None, 0))
    assert ["may end below greedy" in " ".join(x.notes) for x in given] == [True, False]


@pytest.mark.parametrize("model", ["cuts", "messages", "ties from sources", "rival"])
def test_best_response_to_a_lever_does_no_worse_than_degree(model):
    keys = keys_of(MODELS[model], 1)[0] | {"budget": 2, "scenarios": 64, "holdout": 2000}
    options = {"budget": 2, "spreads": model != "cuts"}
    degree = swaylab.run(**keys, defense={"plugin": "degree"} | options)
    own = swaylab.run(**keys, defense={"plugin": "best_response", "rounds": 1} | options)
    assert own.margin.low <= degree.margin.high
    assert len(np.unique(own.defense.protected)) == 2


def test_live_graphs_are_given_up_once_a_greedy_step_runs_out_of_work(monkeypatch):
    keys = {"network": {"voters": 1000, "degree": 11}, "holdout": 4000}
    monkeypatch.setattr(noise, "expected", lambda _: False)
    usual = swaylab.run(**keys)
    monkeypatch.setattr(noise, "fitted", lambda *_: False)  # the other reason to give them up
    monkeypatch.setattr("swaylab.influence.cascade.lazy._STEP", 100)
    monkeypatch.delattr(improve, "swaps")
    assert swaylab.run(**keys, solver={"effort": 0.1}).mov.mean > 0.97 * usual.mov.mean


def test_a_message_that_works_against_the_others_is_dropped_whole():
    keys = {"network": {"plugin": "erdos_renyi", "voters": 300, "degree": 8}, "weights.p": 0.3}
    keys |= {"preferences.candidates": 5, "objective": "mov_destructive", "target": "A"}
    keys |= {"budget": 15, "scenarios": 128, "holdout": 500, "random_seed": 1}
    messages = ["against:A", "for:B", "for:C"]
    two, three = (
        swaylab.run(**keys, lever={"plugin": "messages", "messages": messages[:count]}).mov
        for count in (2, 3)
    )
    assert three.mean >= two.low
