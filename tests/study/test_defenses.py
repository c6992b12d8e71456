import numpy as np
import pytest

import swaylab
from elections import CASCADES, election, map_of, numbers, problem_of, random_election

NAMES = swaylab.plugins()
POLICIES = "friction", "forward_limit", "literacy", "takedown"  # they protect nobody
DEFENSES = [name for name in NAMES["defense"] if name not in ("none", "equilibrium", *POLICIES)]


@pytest.mark.parametrize("diffusion", [name for name in NAMES["diffusion"] if name != "contacts"])
@pytest.mark.parametrize("defense", DEFENSES)
def test_a_protected_voter_is_never_seeded_or_reached(diffusion, defense, tmp_path):
    keys = random_election(0, voters=24, arcs=90) | {"diffusion": diffusion, "scenarios": 64}
    if diffusion not in CASCADES:
        keys |= {"attack": "extreme", "diffusion.steps": 3, "solver": "greedy", "holdout": 256}
    options = {"voters": ["v1", "v5", "v9"]} if defense == "fixed" else {"budget": 3}
    options |= {"rounds": 1} if defense == "best_response" and diffusion not in CASCADES else {}
    result = swaylab.run(**keys, defense={"plugin": defense} | options, budget=4, output=tmp_path)
    protected, chances = result.defense.protected, np.array(map_of(result).chances)
    assert len(protected) == 3
    assert not set(protected) & set(result.seeds)
    assert not chances[numbers(protected)].any()
    assert np.count_nonzero(chances) > 4


@pytest.mark.parametrize("solver", [name for name in NAMES["solver"] if name != "fixed"])
def test_every_solver_plans_around_the_protected_and_is_shown_without_them(solver):
    keys = random_election(1, voters=24, arcs=50) | {"solver": solver, "scenarios": 12, "budget": 2}
    result = swaylab.run(**keys, defense={"plugin": "degree", "budget": 4})
    exposed = swaylab.run(**keys)
    assert not set(result.defense.protected) & set(result.seeds)
    assert (result.defense.without.seeds, result.defense.without.mov) == (
        exposed.seeds,
        exposed.mov,
    )
    assert result.defense.reduction.mean == pytest.approx(exposed.mov.mean - result.mov.mean)


@pytest.mark.parametrize("rule", ["borda", "copeland", "instant_runoff"])
def test_best_response_works_under_other_rules(rule):
    keys = random_election(2, voters=24, arcs=50) | {"rule": rule, "objective": "pov_constructive"}
    defense = {"plugin": "best_response", "budget": 4, "rounds": 2}
    result = swaylab.run(**keys | {"target": None}, defense=defense, budget=2, scenarios=128)
    assert result.pov.mean < result.defense.without.pov.mean


def test_best_response_protects_the_hub_whose_audience_is_persuadable():
    loud = [(0, leaf, 0.9) for leaf in range(2, 22)]
    quiet = [(1, leaf, 0.9) for leaf in range(22, 30)]
    keys = election(loud + quiet, [[0, 1]] * 22 + [[1, 0]] * 8, 2) | {
        "budget": 1,
        "defense.budget": 1,
    }
    assert swaylab.run(**keys, defense="degree").defense.protected == ("v0",)
    result = swaylab.run(**keys, defense="best_response")
    assert (result.defense.protected, result.mov.mean) == (("v1",), 2)


def test_protecting_leaves_the_other_arcs_draws_alone():
    problem = problem_of(**election([(0, 1, 0.5), (0, 2, 0.5)], [[1, 0]] * 3, 2))
    before, after = (p.sample.chances([0]) for p in (problem, problem.changed(protected=[1])))
    assert after.tolist() == [1, 0, before[2]]


def test_given_seeds_who_are_protected_are_lost_with_a_note():
    keys = election([(0, 1, 1)], [[1, 0]] * 3, 2) | {"defense": {"plugin": "degree", "budget": 1}}
    result = swaylab.run(**keys, solver={"plugin": "fixed", "seeds": ["v0", "v2"]})
    assert (result.seeds, result.mov.mean) == (("v2",), 2)
    assert "1 of the given seeds are protected, and were left out." in result.notes


@pytest.mark.parametrize("solver", [name for name in NAMES["solver"] if name != "fixed"])
def test_with_everyone_protected_nothing_happens(solver):
    result = swaylab.run(
        **random_election(0), solver=solver, defense={"plugin": "degree", "budget": 99}
    )
    assert (result.seeds, result.mov.mean) == ((), 0)
