"""Many votes to a node, and the systems that fill several seats, against plain recounts."""

import csv
from dataclasses import replace
from fractions import Fraction
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest

import swaylab
import twin
from elections import RULES, optimum, problem_of
from swaylab.report import run_text

AUSTRIA = Path(__file__).parents[3] / "shared" / "returns" / "austria.csv"
NAMES = "ABCDEFGH"
DISTRICTS = {"plugin": "districts", "attribute": "ward", "seats": 5}
EVERY_RULE = [
    *(rule for rule in RULES if rule != "scoring"),
    {"plugin": "scoring", "vector": [0.7, 0.3, 0.2, 0.1]},
    {"plugin": "dhondt", "seats": 7, "threshold": 0.2},
    {"plugin": "sainte_lague", "seats": 7, "first_divisor": 1.4, "coalition": ["A", "C"]},
    {"plugin": "stv", "seats": 2},
    {"plugin": "largest_remainder", "seats": 7, "barred": ["B"]},
    DISTRICTS | {"within": "instant_runoff"},
    DISTRICTS | {"within": "sainte_lague", "threshold": 0.2},
]


def keys_of(rows, candidates=4, arcs=(), wards=None, **more):
    """The keys for rows of (voter, ballot, count)."""
    ids, ballots, counts = zip(*rows, strict=True)
    voters = list(dict.fromkeys(ids))
    attributes = {"ward": [(wards or {}).get(voter, "all") for voter in voters]}
    tails, heads = zip(*arcs, strict=True) if arcs else ((), ())
    network = swaylab.Network.from_edges(voters, tails, heads, directed=True, attributes=attributes)
    padded = np.array([[*ballot, *[-1] * (candidates - len(ballot))] for ballot in ballots])
    counts = None if counts[0] is None else np.array(counts)
    preferences = swaylab.Ballots(NAMES[:candidates], padded, ids, counts=counts, **more)
    return {"network": network, "preferences": preferences, "target": "A", "attack": "extreme"}


def seeded(keys, seeds=(), **more):
    solver = {"plugin": "fixed", "seeds": list(seeds)}
    return swaylab.run(**{"scenarios": 2, "holdout": 2, "threads": 1} | keys | more, solver=solver)


def told(result):
    return str(run_text.summary(result))


def returns(votes):
    return keys_of([("all", [party], count) for party, count in enumerate(votes)], len(votes))


def random_rows(rng, areas=5, most=6):
    return [
        (f"a{area}", rng.permutation(4).tolist()[: rng.integers(1, 5)], 2 * rng.integers(most))
        for area in range(areas)
        for _ in range(3)
    ]


@pytest.mark.parametrize("rule", EVERY_RULE, ids=str)
def test_counted_rows_score_as_the_ballots_written_out(rule):
    rng = np.random.default_rng(0)
    for turn in range(8):
        rows, share = random_rows(rng), [1, 0.5][turn % 2]
        wards = {f"a{area}": "east" if area < 3 else "west" for area in range(5)}
        singles = [
            (f"{area}-{row}-{copy}", ballot, area in ("a0", "a3") and copy < count * share)
            for row, (area, ballot, count) in enumerate(rows)
            for copy in range(count)
        ]
        own = {voter: wards[voter[:2]] for voter, _, _ in singles}
        aim = {"rule": rule, "objective": f"pov_{'con' if turn < 4 else 'de'}structive"}
        aim["attack"] = "extreme" if turn % 4 < 2 else "shift"
        counted = seeded(keys_of(rows, wards=wards), ["a0", "a3"], **aim, **{"attack.share": share})
        written = seeded(
            keys_of([(voter, ballot, None) for voter, ballot, _ in singles], wards=own),
            [voter for voter, _, edited in singles if edited],
            **aim,
        )
        for key in ("winners", "drawn", "empty_seats", "ballots", "success"):
            assert counted.election[key] == written.election[key]
        assert dict(counted.election.scores) == pytest.approx(dict(written.election.scores))
        assert counted.pov.mean == written.pov.mean
        assert counted.holdout.persuaded.mean == written.holdout.persuaded.mean
        if written.mov is not None:
            assert counted.mov.mean == pytest.approx(written.mov.mean)


@pytest.mark.parametrize("objective", ["pov_constructive", "pov_destructive"])
def test_fractions_of_votes_that_are_equal_draw(objective):
    rows = [("x", [0], 0.1), ("y", [0], 0.2), ("z", [1], 0.3)]
    for rule in ("plurality", "instant_runoff", "copeland", {"plugin": "dhondt", "seats": 1}):
        assert seeded(keys_of(rows, 2), rule=rule, objective=objective).pov.mean == 0


@pytest.mark.parametrize("first", [0.1, 1, 1.4, 3])
@pytest.mark.parametrize("seats", [1, 3, 8, 61])
def test_sainte_lague_agrees_with_a_table_of_quotients(seats, first):
    rng = np.random.default_rng(seats)
    votes = np.vstack([rng.integers(8, size=(60, 5)), rng.integers(10**3, size=(60, 5)) ** 2])
    divisors = [Fraction(str(first)), *range(3, 2 * seats + 3, 2)]

    def plainly(row):
        row = [count if 10 * count >= sum(row) else 0 for count in row]
        quotients = [[Fraction(count) / divisor for divisor in divisors] for count in row]
        bar = sorted((q for own in quotients for q in own), reverse=True)[seats]
        return [sum(q > bar for q in own) for own in quotients]

    rule = swaylab.make("rule", "sainte_lague", seats=seats, first_divisor=first, threshold=0.1)
    assert rule.scores(votes, None).tolist() == [plainly(row) for row in votes.tolist()]


@pytest.mark.skipif(not AUSTRIA.exists(), reason="the public returns are not beside the project")
def test_austria_gets_its_official_seats():
    rows = list(csv.DictReader(AUSTRIA.read_text().splitlines()))
    years = [list(own) for _, own in groupby(rows, lambda row: row["year"])]
    rule = swaylab.make("rule", "dhondt", seats=183, threshold=0.04)
    assert len(years) == 3
    for parties in years:
        votes = np.array([[float(row["votes"]) for row in parties]])
        assert rule.scores(votes, None)[0].tolist() == [int(row["seats"]) for row in parties]


def test_stv_agrees_with_a_count_by_hand_under_every_way_of_settling_draws():
    rng, drawn = np.random.default_rng(0), 0
    for turn in range(300):
        candidates = rng.integers(2, 7)
        seats = int(rng.integers(1, candidates + 1))
        ballots = [
            twin.whole(rng.permutation(candidates).tolist()[: rng.integers(1, 8)], candidates)
            for _ in range(rng.integers(1, 14))
        ]
        counts = rng.integers(1, 3 if turn % 2 else 1000, len(ballots))
        rankings = np.array([[*ballot, *[-1] * (candidates - len(ballot))] for ballot in ballots])
        always, ever = swaylab.make("rule", "stv", seats=seats).elected(counts[None], rankings)
        ways = twin.transferable(ballots, counts.tolist(), candidates, seats)
        assert set(np.flatnonzero(always)) == frozenset.intersection(*ways)
        assert set(np.flatnonzero(ever)) == frozenset.union(*ways)
        drawn += len(ways) > 1
    assert 30 < drawn < 270


@pytest.mark.parametrize(
    ("rule", "scores", "winners"),
    [
        ({"plugin": "dhondt", "seats": 10, "threshold": 0.1}, [6, 4, 0, 0], "A"),
        (DISTRICTS | {"within": "largest_remainder", "threshold": 0.1}, [3, 2, 0, 0], "A"),
        (DISTRICTS, [5, 0, 0, 0], "A"),
        (DISTRICTS | {"within": "instant_runoff"}, [0, 5, 0, 0], "B"),
        ({"plugin": "stv", "seats": 2}, [30, 21, 9, 40], "AB"),
    ],
)
def test_the_others_win_no_seat_and_count_for_the_threshold(rule, scores, winners):
    keys = keys_of([("x", [0], 30), ("x", [1], 21), ("x", [2], 9), ("x", [3, 1], 40)])
    keys["preferences"] = replace(keys["preferences"], candidates=("A", "B", "C", "Others"))
    keys |= {"objective": "pov_constructive"}
    with pytest.raises(swaylab.SwaylabError, match=r"rule\.barred=\[Others\]"):
        seeded(keys, rule=rule)
    election = seeded(keys, rule=rule | {"barred": ["Others"]}).election
    assert (list(election.scores.values()), "".join(election.winners)) == (scores, winners)
    if rule.get("within") != "instant_runoff":
        election = seeded(keys, rule=rule | {"barred": []}).election
        assert "Others" in (*election.winners, *election.drawn)


def test_stv_counts_shares_as_it_counts_billions_of_votes():
    rng = np.random.default_rng(0)
    for _ in range(40):
        ballots, shares = (
            [rng.permutation(5)[:3].tolist() for _ in range(9)],
            rng.dirichlet([1] * 9),
        )
        rankings = np.pad(ballots, ((0, 0), (0, 2)), constant_values=-1)
        rule = swaylab.make("rule", "stv", seats=2)
        rule = rule.suited_to(swaylab.Ballots("ABCDE", rankings, counts=shares))
        ways = twin.transferable(ballots, [round(10**12 * share) for share in shares], 5, 2)
        assert set(np.flatnonzero(rule.elected(shares[None], rankings)[1])) == frozenset.union(
            *ways
        )


def test_the_summary_names_the_winners_and_an_empty_seat():
    keys = keys_of([("x", [0, 1], 5), ("y", [1, 0], 3), ("z", [2, 1], 4)], 3)
    runoff = seeded(keys, rule="instant_runoff", objective="pov_destructive")
    assert list(runoff.election.winners) == ["A"] and "A wins" in told(runoff)
    two = seeded(keys, rule={"plugin": "stv", "seats": 2}, objective="pov_destructive")
    assert list(two.election.winners) == ["A", "C"] and "A and C are elected" in told(two)
    said = told(seeded(returns([4, 2]), rule={"plugin": "dhondt", "seats": 2}))
    assert "1 seat is left empty" in said and "as a whole" in said


def test_an_outsiders_rule_can_elect_several():
    class TopTwo(swaylab.Rule):
        has_scores = False

        def tally(self, rankings):
            return rankings[:, :1] == np.arange(rankings.shape[1])

        def elected(self, tallies, rankings):
            return tallies > np.sort(tallies, axis=1)[:, [-3]]

    keys = keys_of([("x", [0], 2), ("y", [1], 9), ("z", [2], 3), ("w", [3], 2)])
    result = swaylab.run(**keys, rule=TopTwo(), objective="pov_constructive", budget=1, holdout=64)
    assert (list(result.election.winners), result.pov.mean) == (["B", "C"], 1)


def test_approvals_are_sets_that_a_message_adds_to_or_takes_from():
    rows = [("x", [2, 1], 5), ("y", [0, 2], 3), ("z", [0], 1)]
    keys = keys_of(rows, 3, approvals=True) | {"rule": "approval"}
    added = seeded(keys, "xy")
    assert dict(added.election.scores) == {"A": 4, "B": 5, "C": 8}
    assert added.mov.mean == 5
    assert seeded(keys, "xyz", objective="mov_destructive").mov.mean == 4


@pytest.mark.parametrize("within", [False, True])
def test_search_pushes_a_small_party_under_the_threshold(within):
    """The 60 votes that the smallest party has too many are worth more than any large area."""
    rng = np.random.default_rng(0)
    rows = [(f"big{n}", [p], rng.integers(420, 480)) for n in range(100) for p in (0, 1)]
    total = sum(count for _, _, count in rows)
    rows += [("home", [2], round(total / 19))] + [(f"few{n}", [2], 20) for n in range(3)]
    rows += [(f"odd{n}", [1], 21) for n in range(8)]
    rows += [(f"odd{n}", [2], 1) for n in range(8)]
    keys = keys_of(rows, 3)
    ids = keys["network"].ids
    share = {"share": [0.02 if name[0] == "b" else 0 if name == "home" else 1 for name in ids]}
    share["ward"] = [n % 2 for n in range(len(ids))]
    keys["network"] = swaylab.Network.from_edges(ids, [], [], directed=True, attributes=share)
    rule = {"plugin": "dhondt", "seats": 200, "threshold": 0.05, "coalition": ["A"]}
    if within:
        rule |= {"plugin": "districts", "attribute": "ward", "within": "dhondt", "seats": 100}
    result = swaylab.run(**keys, **{"attack.share": "share"}, rule=rule, budget=3, holdout=64)
    assert sorted(result.seeds) == ["few0", "few1", "few2"] and result.mov.mean >= 8


@pytest.mark.parametrize("seed", range(4))
def test_highs_and_certificates_take_weighted_votes(seed):
    rng = np.random.default_rng(seed)
    rows = [(area, ballot, count * 10.25) for area, ballot, count in random_rows(rng, 8, 40)]
    keys = keys_of(rows, arcs=rng.integers(8, size=(12, 2)).tolist())
    keys |= {"weights.p": 0.4, "attack.share": 0.3, "budget": 2, "scenarios": 64, "holdout": 4096}
    keys |= {"rule": ["plurality", "borda"][seed % 2], "threads": 1}
    keys["objective"] = f"mov_{'con' if seed < 2 else 'de'}structive"
    result = swaylab.run(**keys, solver="highs", certify=True)
    assert result.sample.status == "optimal"
    assert result.sample.value == pytest.approx(optimum(problem_of(**keys)))
    best = optimum(problem_of(**keys | {"scenarios": 4096}))
    assert 0.97 * best <= result.certificate.upper <= 1.7 * best


def test_dhondt_needs_little_memory_for_many_parties(monkeypatch):
    asked = []
    monkeypatch.setattr(swaylab.Context, "reserve", lambda _, size, *why: asked.append(size))
    network = swaylab.Network.from_edges([f"v{n}" for n in range(250_000)], [], [], directed=True)
    rankings = np.full((network.voters, 40), -1, np.int16)
    rankings[:, 0] = np.arange(network.voters) % 40
    ballots = swaylab.Ballots([f"P{n}" for n in range(40)], rankings)
    keys = {"network": network, "preferences": ballots, "attack": "extreme"}
    assert set(seeded(keys, rule={"plugin": "dhondt", "seats": 80}).election.scores.values()) == {2}
    assert max(asked) < 5e8


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"attack.share": 1.5}, "attack.share must lie between 0 and 1"),
        ({"rule": {"plugin": "stv", "seats": 4}}, "rule.seats must be from 1 to the number of"),
        ({"rule": "stv"}, "rule=stv needs rule.seats"),
        ({"rule": {"plugin": "dhondt", "coalition": ["B", "C"]}}, "must include the target, A"),
        ({"rule": {"plugin": "dhondt", "coalition": ["A", "Z"]}}, "party in rule.coalition"),
        ({"rule": {"plugin": "dhondt", "threshold": 4}}, "rule.threshold must lie between 0 and 1"),
        ({"rule": DISTRICTS | {"threshold": 0.1}}, "rule.threshold needs rule.within=dhondt"),
        ({"diffusion": "voter"}, "several ballots to a node"),
        (keys_of([("x", [0], 1)], 3, approvals=True), "needs ballots with an order"),
    ],
)
def test_what_cannot_be_counted_is_refused_by_name(keys, message):
    with pytest.raises(swaylab.SwaylabError, match=message):
        seeded(returns([3, 2, 1]) | {"objective": "pov_constructive"} | keys)
