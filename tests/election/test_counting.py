"""Attacks and rules against a twin that edits each ballot and recounts."""

from itertools import permutations

import numpy as np
import pytest

import swaylab
import twin
from elections import RULES, SURE, election, problem_of, random_parts

VECTOR = [0.7, 0.3, 0.2, 0.1]


@pytest.mark.parametrize("constructive", [True, False])
@pytest.mark.parametrize(
    ("attack", "options"),
    [
        ("shift", {}),
        ("shift", {"places": 2}),
        ("shift", {"places": 9}),
        ("extreme", {}),
        ("abstain", {}),
    ],
)
def test_attacks_edit_every_possible_ballot_as_defined(attack, options, constructive):
    ballots = [ballot for length in range(5) for ballot in permutations(range(4), length)]
    keys = election([], ballots, 4)
    campaign = swaylab.Campaign(1, constructive, tuple("ABCD"), keys["network"])
    plugin = swaylab.make("attack", attack, **options)
    edited = plugin.apply(keys["preferences"].rankings, campaign, swaylab.Context())
    wanted = [twin.edit(ballot, attack, 1, constructive, 4, **options) for ballot in ballots]
    assert [row[row >= 0].tolist() for row in edited] == wanted


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("attack", SURE)
@pytest.mark.parametrize("direction", ["constructive", "destructive"])
def test_counting_by_class_equals_a_recount(rule, attack, direction):
    for seed in range(12):
        m = 4 if rule == "scoring" else 3 + seed % 3 - (seed == 0 and rule != "approval")
        arcs, ballots, _ = random_parts(seed, voters=4 + seed, candidates=m, arcs=0, short=seed % 2)
        chosen = {"plugin": rule} | ({"vector": VECTOR} if rule == "scoring" else {})
        keys = election(arcs, ballots, m) | {"rule": chosen, "attack": attack}
        model = problem_of(**keys, objective=f"pov_{direction}").election
        reached = (
            np.random.default_rng(seed).random((8, len(ballots))) < np.linspace(0, 1, 8)[:, None]
        )
        found = model.outcomes(np.concatenate([model.counts(row) for row in reached]))
        aim = {"target": 0, "constructive": direction == "constructive", "vector": VECTOR}
        for row, margin, success in zip(reached, found.margin, found.success, strict=True):
            wanted = twin.outcome(ballots, np.flatnonzero(row), m, rule=rule, attack=attack, **aim)
            assert success == wanted[1]
            assert np.isnan(margin) if wanted[0] is None else margin == pytest.approx(wanted[0])


@pytest.mark.parametrize("objective", ["pov_constructive", "pov_destructive"])
def test_a_tie_is_a_failure_even_where_fractions_round_apart(objective):
    # A has 0.1 + 0.2 and B has 0.3 + 0, which differ in floating point.
    keys = election([], [[1, 2, 0, 3], [3, 0, 2, 1]], 4) | {"objective": objective, "budget": 0}
    result = swaylab.run(**keys, rule={"plugin": "scoring", "vector": [0.3, 0.2, 0.1, 0]})
    assert (result.election.margin, result.pov.mean) == (0, 0)
