"""Polls and returns give one vote each, and leave the rest of each order unknown."""

from collections import Counter
from dataclasses import dataclass
from itertools import permutations, product

import numpy as np
import pytest

import swaylab
import twin
from elections import election, optimum, problem_of, random_parts

VOTES = [[0]] * 6 + [[1]] * 20 + [[2]] * 3


def seeded(*voters):
    return {"plugin": "fixed", "seeds": [f"v{voter}" for voter in voters]}


def law(vote, target, constructive, m, places):
    """Where a single vote goes, over every order of the others."""
    orders = [[vote, *rest] for rest in permutations(set(range(m)) - {vote})]
    ends = Counter(twin.edit(x, "shift", target, constructive, m, places)[0] for x in orders)
    return {end: times / len(orders) for end, times in ends.items()}


def test_a_shift_moves_single_votes():
    keys = election([], VOTES, 3)
    up = swaylab.run(**keys, solver=seeded(6, 7, 8, 9))
    down = swaylab.run(**keys, solver=seeded(0, 1), objective="mov_destructive")
    assert up.mov.low < 4 < up.mov.high < up.mov.low + 0.1
    assert down.mov.low < 3 < down.mov.high < down.mov.low + 0.1
    assert "every order is equally likely" in up._repr_html_()
    assert "equally likely" not in swaylab.run(**election([], [*VOTES, [0, 1]], 3))._repr_html_()


@pytest.mark.parametrize("constructive", [True, False])
@pytest.mark.parametrize(("m", "places"), [(3, 1), (4, 2), (5, 1), (5, 9), (3, None), (5, None)])
def test_each_vote_moves_as_in_a_random_order(m, places, constructive):
    attack = {"plugin": "shift", "places": places} if places else {"plugin": "graded"}
    steps = {j: 0.5 / j - (j < m - 1) * 0.5 / (j + 1) for j in range(1, m)}
    objective = "mov_constructive" if constructive else "mov_destructive"
    keys = election([], [[c] for c in range(m)] + [[]], m)
    count = problem_of(**keys, attack=attack | {"chance": 0.8}, objective=objective).election
    for vote in range(m):
        wanted = np.ones(m)
        for moved, chance in ({places: 1} if places else steps).items():
            for end, share in law(vote, 0, constructive, m, moved).items():
                wanted[end] += 0.8 * chance * share
                wanted[vote] -= 0.8 * chance * share
        assert count.outcomes(count.counts([vote, m])).scores[0] == pytest.approx(wanted)


def test_extreme_needs_no_order():
    keys = election([], VOTES, 3) | {"attack": "extreme", "holdout": 64}
    assert swaylab.run(**keys, solver=seeded(6, 7)).mov == swaylab.Estimate(4, 4, 4)
    down = swaylab.run(**keys, solver=seeded(0, 1), objective="mov_destructive")
    assert dict(down.holdout.scores) == {"A": 4, "B": 20, "C": 3}


def returns(table):
    areas, m = np.shape(table)
    rankings = np.pad(np.tile(range(m), areas)[:, None], ((0, 0), (0, m - 1)), constant_values=-1)
    owners = [f"v{area}" for area in np.repeat(range(areas), m)]
    ballots = swaylab.Ballots(tuple("ABCD"[:m]), rankings, owners, counts=np.ravel(table))
    return election([], [[0]] * areas, m) | {"preferences": ballots}


@pytest.mark.parametrize("share", [1, 0.25])
def test_of_many_votes_that_fraction_moves_under_every_set_of_messages(share):
    table = np.array([[12.0, 30, 7, 0], [5, 9, 21, 4], [1, 2, 3, 4]])
    told = [(0, True), (1, False), (2, False), (3, True)]
    lever = {"plugin": "messages", "messages": ["for:A", "against:B", "against:C", "for:D"]}
    rival = {"plugin": "fixed", "seeds": ["v2"], "message": "against:A"}
    problem = problem_of(**returns(table), lever=lever, rival=rival, attack={"share": share})

    def after(votes, messages):
        moving = share * votes
        for message in messages:
            rows = [law(vote, *message, 4, 1) for vote in range(4)]
            moving = moving @ [[row.get(end, 0) for end in range(4)] for row in rows]
        return (1 - share) * votes + moving

    for sent in product([False, True], repeat=4):
        own = [message for message, used in zip(told, sent, strict=True) if used]
        wanted = after(table[0], own) + after(table[1], told[1:2]) + after(table[2], [(0, False)])
        scores = problem.sample.first(64).outcomes([*np.flatnonzero(sent), 5]).scores
        assert scores == pytest.approx(np.tile(wanted, (64, 1)))


def test_an_area_still_yields_on_one_coin():
    problem = problem_of(**returns([[6, 20, 3]]), attack={"chance": 0.5})
    assert set(map(tuple, problem.sample.outcomes([0]).scores)) == {(6, 20, 3), (17.5, 10, 1.5)}


def test_a_weighted_respondent_who_may_stay_home_moves_in_part():
    votes = np.array([[1, -1, -1], [2, -1, -1]])
    ballots = swaylab.Ballots("ABC", votes, ["v0"] * 2, np.array([0.5, 0.3]), counts=[4, 4])
    problem = problem_of(**election([], [[0]], 3) | {"preferences": ballots})
    assert set(map(tuple, problem.sample.outcomes([0]).scores)) == {(2, 2, 0), (2, 0, 2), (0, 0, 0)}


def test_under_opinion_dynamics_a_weighted_respondent_moves_whole():
    votes = np.array([[1, -1, -1], [2, -1, -1]])
    keys = election([], [[0]] * 2, 3) | {
        "preferences": swaylab.Ballots("ABC", votes, counts=[4, 1])
    }
    scores = problem_of(**keys, diffusion="voter").sample.outcomes([0]).scores
    assert set(map(tuple, scores)) == {(4, 0, 1), (0, 4, 1)}


@pytest.mark.parametrize("counted", [False, True])
@pytest.mark.parametrize("objective", ["mov_constructive", "mov_destructive"])
def test_exact_solvers_and_certificates_take_single_votes(objective, counted):
    arcs, ballots, m = random_parts(3, candidates=4)
    keys = election(arcs, [ballot[:1] for ballot in ballots], m)
    if counted:
        keys["preferences"] = returns(np.arange(36).reshape(9, 4) % 7)["preferences"]
    keys |= {"objective": objective, "budget": 2, "scenarios": 32}
    result = swaylab.run(**keys, solver="highs", certify=True)
    assert result.sample.value == pytest.approx(optimum(problem_of(**keys)))
    assert 0 < result.mov.mean <= result.certificate.upper
    assert swaylab.run(**keys, solver="ris").mov.mean > 0.6 * result.mov.mean


def test_an_audit_finds_the_attack():
    bare = {"sensitivity": [], "persuasion": [], "solver": "greedy", "holdout": 1000}
    audit = swaylab.audit(**election([], VOTES, 3), **bare)
    # 8 of B's voters must change, and each does with a chance of a half.
    assert not audit.impossible
    assert audit.certified.seeds <= audit.tipping_budget <= 18
    assert audit.yardsticks.blind >= audit.tipping_budget >= 15


@dataclass(frozen=True)
class Hesitant(swaylab.Attack):
    def apply(self, rankings, campaign, context):
        shifted = swaylab.make("attack", "shift").apply(rankings, campaign, context)
        return swaylab.Lottery((0.5, shifted))


def test_an_attack_that_builds_on_shift_has_its_law():
    count = problem_of(**election([], VOTES, 3), attack=Hesitant()).election
    assert count.outcomes(count.counts([6, 7, 8, 9])).scores[0] == pytest.approx([7, 19, 3])
