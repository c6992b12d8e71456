"""Draws that go by an order or by lot, against plain counts that break each tie as it comes."""

from collections import Counter
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import permutations

import numpy as np
import pytest

import swaylab
import twin
from elections import agrees, election, problem_of

NAMES, SEATS = "ABCD", 3


def firsts(ballots, left, values=None):
    votes = dict.fromkeys(left, 0)
    for ballot, value in zip(ballots, values or [1] * len(ballots), strict=True):
        for choice in [c for c in ballot if c in left][:1]:
            votes[choice] += value
    return votes


def instant_runoff(ballots, order):
    left = list(order)
    while len(left) > 1:
        left.remove(min(reversed(left), key=firsts(ballots, left).get))
    return set(left)


def runoff(ballots, order):
    votes = firsts(ballots, order)
    final = sorted(sorted(order, key=lambda c: -votes[c])[:2], key=order.index)
    return {max(final, key=firsts(ballots, final).get)}


def stv(ballots, order):
    quota = sum(map(bool, ballots)) // 3 + 1
    left, elected, waiting = list(order), [], []
    piles = {c: [(b, Fraction(1)) for b in ballots if b[:1] == [c]] for c in order}

    def votes(candidate):
        return sum(value for _, value in piles[candidate])

    while True:
        for candidate in [c for c in left if votes(c) >= quota]:
            left.remove(candidate)
            elected.append(candidate)
            waiting += [candidate] * (votes(candidate) > quota)
        if len(elected) >= 2 or len(elected) + len(left) <= 2:
            return set(elected if len(elected) >= 2 else elected + left)
        giver = (
            max(sorted(waiting, key=order.index), key=votes)
            if waiting
            else min(reversed(left), key=votes)
        )
        share = 1 - quota / votes(giver) if waiting else 1
        (waiting if waiting else left).remove(giver)
        for ballot, value in piles[giver]:
            for choice in [c for c in ballot if c in left][:1]:
                piles[choice].append((ballot, value * share))


def seats(name, ballots, order):
    votes, won = firsts(ballots, order), Counter()
    if name == "largest_remainder":
        shares = {c: Fraction(SEATS * votes[c], sum(votes.values())) for c in order}
        won.update({c: int(share) for c, share in shares.items()})
        won.update(sorted(order, key=lambda c: -(shares[c] % 1))[: SEATS - won.total()])
    while won.total() < SEATS:
        won[
            max(order, key=lambda c: Fraction(votes[c], 1 + won[c] * (1 + (name != "dhondt"))))
        ] += 1
    return [won[candidate] for candidate in range(4)]


def scores(rule, ballots, order):
    name = rule["plugin"]
    if name == "districts":
        within = {"plugin": rule["within"]}
        halves = [ballots[0::2], ballots[1::2]]
        if within["plugin"] in ("dhondt", "largest_remainder"):
            return np.sum(
                [seats(within["plugin"], half, order) for half in halves], axis=0
            ).tolist()
        taken = [winner for half in halves for winner in elected(within, half, order)]
        return [SEATS * taken.count(candidate) for candidate in range(4)]
    if name in ("dhondt", "sainte_lague", "largest_remainder"):
        return seats(name, ballots, order)
    return twin.scores(ballots, name, 4)


def elected(rule, ballots, order):
    if count := {"instant_runoff": instant_runoff, "runoff": runoff, "stv": stv}.get(
        rule["plugin"]
    ):
        return count(ballots, list(order))
    return {max(order, key=scores(rule, ballots, order).__getitem__)}


RULES = [
    *(
        {"plugin": name}
        for name in ("plurality", "borda", "copeland", "maximin", "runoff", "instant_runoff")
    ),
    {"plugin": "stv", "seats": 2},
    *({"plugin": x, "seats": SEATS} for x in ("dhondt", "sainte_lague", "largest_remainder")),
    *(
        {"plugin": "districts", "attribute": "ward", "seats": SEATS, "within": within}
        for within in ("plurality", "instant_runoff", "dhondt", "largest_remainder")
    ),
]


def small(seed):
    rng = np.random.default_rng(seed)
    ballots = [twin.whole(rng.permutation(4)[: rng.integers(2, 5)].tolist(), 4) for _ in range(8)]
    keys = election([(0, 1, 0)], ballots, 4) | {"scenarios": 64}
    keys["network"] = replace(keys["network"], attributes={"ward": ("a", "b") * 4})
    return keys, ballots


@pytest.mark.parametrize(
    "rule", RULES, ids=lambda rule: f"{rule['plugin']} {rule.get('within', '')}"
)
def test_an_order_settles_every_draw_as_a_plain_count_does(rule):
    mattered = 0
    for seed in range(24):
        (keys, ballots), order = small(seed), np.random.default_rng(seed).permutation(4).tolist()
        keys["objective"] = "pov_destructive" if seed % 2 else "pov_constructive"
        keys["diffusion"] = "icm" if seed % 3 else "voter"
        ends = problem_of(**keys, rule=rule | {"draws": [NAMES[c] for c in order]}).sample.outcomes(
            []
        )
        assert ends.success[0] == ((0 in elected(rule, ballots, order)) != seed % 2)
        if not np.isnan(ends.margin[0]):
            assert ends.scores[0].tolist() == list(scores(rule, ballots, order))
        mattered += elected(rule, ballots, order) != elected(rule, ballots, order[::-1])
    assert mattered


@pytest.mark.parametrize("diffusion", ["icm", "friedkin_johnsen"])
@pytest.mark.parametrize("rule", [RULES[0], RULES[5], RULES[6], RULES[7], RULES[10]], ids=str)
def test_a_lot_is_any_order_with_the_same_chance(rule, diffusion):
    def chance(ballots):
        return np.mean([0 in elected(rule, ballots, order) for order in permutations(range(4))])

    keys, ballots = next(found for seed in range(99) if 0 < chance((found := small(seed))[1]) < 1)
    keys |= {"objective": "pov_constructive", "diffusion": diffusion, "budget": 0, "holdout": 4000}
    result = swaylab.run(**keys, rule=rule | {"draws": "lot"})
    assert agrees(result.pov, chance(ballots)) and result.baseline.pov == result.pov


def test_an_audit_counts_a_draw_that_goes_the_attackers_way():
    keys = election([(0, 1, 0)], [[0, 1]] * 3 + [[1, 0]] * 7, 2) | {"yardsticks": False}
    audits = [swaylab.audit(**keys, rule={"draws": list(order)}) for order in ("AB", "BA")]
    assert [(x.tipping_budget, x.certified.seeds <= x.tipping_budget) for x in audits] == [
        (2, True),
        (3, True),
    ]
    assert not any("lowered" in note for audit in audits for note in audit.notes)


@dataclass(frozen=True)
class LeastLiked(swaylab.Rule):
    has_scores = False

    def tally(self, rankings):
        return rankings[:, :1] == np.arange(rankings.shape[1])

    def winners(self, tallies, rankings):
        return tallies == tallies.min(axis=1, keepdims=True)


def test_a_users_own_rule_takes_draws_and_counts_districts():
    keys, ballots = small(0)
    rule = {
        "plugin": "districts",
        "attribute": "ward",
        "within": LeastLiked(),
        "draws": list("DCBA"),
    }
    least = [min([3, 2, 1, 0], key=firsts(ballots[half::2], range(4)).get) for half in (0, 1)]
    result = swaylab.run(**keys, rule=rule, budget=0)
    assert list(result.election.scores.values()) == [least.count(c) for c in range(4)]


@pytest.mark.parametrize(
    ("draws", "said"),
    [("coin", "fail, lot, or an order"), (["A", "B"], "each of the 4"), (list("ABCE"), "'E'")],
)
def test_a_bad_way_to_settle_draws_is_named(draws, said):
    with pytest.raises(swaylab.SwaylabError, match=said):
        swaylab.run(**small(0)[0], rule={"draws": draws})
