"""Whichever estimator a model gets, its gains are those that simulation finds."""

import numpy as np
import pytest

import swaylab
from elections import election, problem_of, random_election
from wider import IN_TIME, MODELS, UNCERTAIN, keys_of, priced

ESTIMATED = {name: MODELS[name] for name in MODELS if name not in ("cuts", "everything")}
ESTIMATED |= {name: IN_TIME[name] for name in IN_TIME if name not in ("late cuts", "late zealots")}
ESTIMATED |= UNCERTAIN | {"plain": {}, "simulated": {"diffusion": "complex_contagion"}}


def simulated(problem, worth, plan, move):
    counts = problem.sample.counts([*plan, move]) - problem.sample.counts(plan)
    return counts @ worth


@pytest.mark.parametrize("fresh", [False, True])
@pytest.mark.parametrize("model", ESTIMATED)
def test_the_best_move_and_its_rate_are_near_the_simulated_ones(model, fresh):
    problem = problem_of(**keys_of(ESTIMATED[model], 0)[0] | {"scenarios": 2048})
    worth, plan = problem.slopes(), problem.eligible[:1].tolist()
    true = {move: simulated(problem, worth, plan, move).mean() for move in problem.eligible[1:]}
    gains = problem.gains(worth, plan, fresh=fresh)
    if max(true.values()) == 0:
        assert gains.best() is None
        return
    best = gains.best()
    assert true[best] >= 0.85 * max(true.values())
    assert gains.rate(best) == pytest.approx(true[best], rel=0.15)


@pytest.mark.parametrize("model", [{}, {"diffusion.steps": 2}])
def test_with_a_need_a_move_counts_by_how_near_it_comes(model):
    problem = problem_of(**random_election(3, voters=20, arcs=50) | model, scenarios=128)
    worth = problem.election.sides
    gains = problem.gains(worth, [0], need=5, exact=True)
    leaders = gains.leaders(20)
    assert len(leaders) > 5
    for move in leaders:
        near = 5 * np.minimum(simulated(problem, worth, [0], move) / 5, 1) ** 4
        assert gains.rate(move) == pytest.approx(near.mean())


def test_with_others_a_cut_is_worth_the_prize_times_the_chance_that_it_decides():
    arcs = [(0, 1, 1), (0, 2, 1), (1, 3, 1), (2, 3, 1)]
    keys = election(arcs, [[]] * 3 + [[0, 1]], 2) | {"lever": "cut_ties", "scenarios": 1024}
    problem = problem_of(**keys, rival={"plugin": "fixed", "seeds": ["v0"]})
    assert problem.gains(problem.slopes()).best() is None
    gains = problem.gains(problem.slopes(), others=0.5, exact=True)
    assert gains.rate(gains.best()) == pytest.approx(2 * 0.25 * 0.75, abs=0.07)


@pytest.mark.parametrize("model", [{}, {"diffusion.steps": 2}, {"diffusion": "complex_contagion"}])
def test_greedy_keeps_to_the_room_and_to_the_moves_given(model):
    problem = problem_of(**priced(random_election(0, voters=30, arcs=60)) | model, scenarios=64)
    plan = list(problem.gains(problem.slopes(), among=np.arange(0, 30, 2)).greedy(3))
    assert 2.5 <= problem.cost(plan) <= 3
    assert not any(move % 2 for move in plan)


def test_slopes_share_the_worth_among_opponents_who_are_level():
    problem = problem_of(
        **election([], [[1, 0], [2, 0], [3, 0]] * 9 + [[1, 0]], 4), attack="abstain"
    )
    assert sorted(problem.slopes(opponent=2)) == [0, 0, 1]
    assert problem.slopes().max() > 0.9
    level = problem_of(**election([], [[1, 0], [2, 0], [3, 0]] * 9, 4), attack="abstain")
    assert level.slopes() == pytest.approx([1 / 3] * 3)


def test_a_worth_of_the_wrong_shape_is_refused():
    with pytest.raises(swaylab.SwaylabError, match="a number for each of"):
        problem_of().gains([1.0] * 99)
