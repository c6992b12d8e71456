"""Seats against a plain recount, and what a result says of them."""

from fractions import Fraction

import numpy as np
import pytest

import swaylab
import twin
from elections import RULES, numbers

VECTOR, SEATS = [3, 1.5, 0], {"east": 1, "north": 3, "west": 2}


def keys_of(ballots, places):
    """No ties between voters, so a plan moves its seeds alone."""
    attributes = {"place": places, "seats": [SEATS.get(place, "") for place in places]}
    ids = [f"v{voter}" for voter in range(len(ballots))]
    network = swaylab.Network.from_edges(ids, [], [], directed=True, attributes=attributes)
    padded = np.array([[*ballot, *[-1] * (3 - len(ballot))] for ballot in ballots])
    keys = {"network": network, "preferences": swaylab.Ballots("ABC", padded), "target": "A"}
    return keys | {"attack": "extreme", "scenarios": 2, "holdout": 2}


def takers(ballots, places, within):
    whole = [twin.whole(ballot, 3) for ballot in ballots]
    local = ([b for b, at in zip(whole, places, strict=True) if at == name] for name in SEATS)
    winners = [twin.winners(cast, within, 3, VECTOR) for cast in local]
    return ["ABC"[min(won)] if len(won) == 1 else None for won in winners]


def seats(taken):
    return {c: sum(n for n, t in zip(SEATS.values(), taken, strict=True) if t == c) for c in "ABC"}


def margin(scores):
    return scores["A"] - max(scores["B"], scores["C"])


@pytest.mark.parametrize("within", RULES)
def test_districts_agree_with_a_recount_under_every_rule(within):
    rng, tied, flipped = np.random.default_rng(0), 0, 0
    rule = {"plugin": "districts", "attribute": "place", "seats": "seats"}
    rule["within"] = {"plugin": within, "vector": VECTOR} if within == "scoring" else within
    for _ in range(8):
        ballots = [rng.permutation(3).tolist()[: rng.integers(5)] for _ in range(14)]
        places = [*SEATS, *rng.choice(list(SEATS), 11)]
        seeds = [f"v{voter}" for voter in rng.permutation(14)[:4]]
        solver = {"plugin": "fixed", "seeds": seeds}
        result = swaylab.run(**keys_of(ballots, places), rule=rule, solver=solver)

        edited = [
            twin.edit(twin.whole(ballot, 3), "extreme", 0, True, 3)
            if voter in numbers(seeds)
            else ballot
            for voter, ballot in enumerate(ballots)
        ]
        before, after = takers(ballots, places, within), takers(edited, places, within)
        assert dict(result.election.scores) == seats(before)
        assert result.election.scores_are == "seats"
        assert result.mov.mean == margin(seats(after)) - margin(seats(before))
        assert result.pov.mean == (margin(seats(after)) > 0)
        assert list(result.to_dict()["districts"]) == [
            {
                "name": name,
                "seats": SEATS[name],
                "before": {c: c == old for c in "ABC"},
                "after": {c: c == new for c in "ABC"},
                "flips": old != new,
            }
            for name, old, new in zip(SEATS, before, after, strict=True)
        ]
        tied, flipped = tied + before.count(None), flipped + (before != after)
    assert tied and flipped


def test_a_non_voter_needs_a_district_only_if_the_attack_may_bring_them_out():
    class Mobilize(swaylab.Attack):
        fills_empty = True

        def apply(self, rankings, campaign, context):
            return np.tile(np.arange(3), (len(rankings), 1))

    keys = keys_of([[1], [0], []], ["east", "west", ""])
    keys["rule"] = {"plugin": "districts", "attribute": "place"}
    assert dict(swaylab.run(**keys).election.scores) == {"A": 1, "B": 1, "C": 0}
    with pytest.raises(swaylab.SwaylabError, match="Voter 'v2' has no 'place'"):
        swaylab.run(**keys | {"attack": Mobilize()})


def highest_averages(votes, seats):
    quotients = [[Fraction(int(count), n) for n in range(1, seats + 2)] for count in votes]
    bar = sorted((q for own in quotients for q in own), reverse=True)[seats]
    return [sum(q > bar for q in own) for own in quotients]


@pytest.mark.parametrize("seats", [1, 2, 3, 7, 40])
@pytest.mark.parametrize("candidates", [2, 3, 6])
def test_dhondt_agrees_with_a_table_of_quotients(candidates, seats):
    rng = np.random.default_rng(seats)
    # Small counts are full of ties; multiples of one number tie at any size.
    scale = rng.choice([1, 1, 99_991], (90, 1))
    votes = np.vstack([rng.integers(7, size=(90, candidates)) * scale, np.zeros(candidates)])
    votes = np.vstack([votes, rng.integers(10**6, size=(20, candidates))])
    found = swaylab.make("rule", "dhondt", seats=seats).scores(votes, None)
    assert found.tolist() == [highest_averages(row, seats) for row in votes]


def test_a_dhondt_run_counts_first_preferences_and_leaves_a_tied_seat_empty():
    keys = keys_of([[0], [0, 2], [1], [1, 0], [1], [1, 2, 0], [2], []], [""] * 8)
    solver = {"plugin": "fixed", "seeds": ["v2", "v6"]}
    result = swaylab.run(**keys, rule={"plugin": "dhondt", "seats": 2}, solver=solver)
    assert dict(result.election.scores) == {"A": 0, "B": 1, "C": 0}  # 4, then 2 and 2
    assert (result.mov.mean, result.districts) == (1, None)  # 4 and 3, then 2


@pytest.mark.parametrize("seats", [1, 2, 5, 40])
def test_largest_remainders_agree_with_exact_fractions(seats):
    rng = np.random.default_rng(seats)
    votes = rng.integers(7, size=(200, 4)) * rng.choice([1, 99_991], (200, 1))
    votes = np.vstack([votes, rng.integers(10**8, size=(50, 4))])

    def plainly(row):
        row = [count if 10 * count >= sum(row) else 0 for count in row]
        shares = [Fraction(count * seats, sum(row) or 1) for count in row]
        left = seats - sum(map(int, shares)) if any(row) else 0
        bar = sorted((share % 1 for share in shares), reverse=True)[left]
        return [int(share) + (share % 1 > bar) for share in shares]

    rule = swaylab.make("rule", "largest_remainder", seats=seats, threshold=0.1)
    assert rule.scores(votes, None).tolist() == [plainly(row) for row in votes.tolist()]
