import numpy as np
import pytest

import swaylab
import twin
from swaylab_plugins.rules import elimination


@pytest.mark.parametrize("elections", [1, 12])
@pytest.mark.parametrize("candidates", [2, 5, 7])
def test_a_batch_full_of_ties_has_the_winners_of_plain_recounts(candidates, elections):
    rng, rule = np.random.default_rng(candidates), swaylab.make("rule", "instant_runoff")
    ballots = [
        rng.permutation(candidates)[: rng.integers(candidates) + 1].tolist() for _ in range(9)
    ]
    ballots += [[candidate] for candidate in range(candidates)]
    rankings = np.array([ballot + [-1] * (candidates - len(ballot)) for ballot in ballots])
    tallies = rng.integers(3, size=(elections, len(ballots)))
    tallies[0] = np.arange(len(ballots)) >= 9  # everyone ties in every round
    for counts, found in zip(tallies, rule.winners(tallies * 1.0, rankings), strict=True):
        cast = [ballots[row] for row in np.repeat(np.arange(len(ballots)), counts)]
        assert set(np.flatnonzero(found)) == twin.winners(cast, "instant_runoff", candidates)


def test_the_guide_is_the_least_lead_over_whoever_drops_out_instead():
    rankings = np.array([[0, 1, 2], [1, 0, 2], [2, 1, 0]])
    tallies = np.array([[5.0, 4, 3], [2, 4, 9], [9, 1, 2]])
    guide = swaylab.make("rule", "instant_runoff").guide(tallies, rankings, 0)
    safe = 10  # what is added where no way of settling draws stops the target
    assert guide.tolist() == [5 - 7, 6 - 9, 9 - 1 + safe]


def test_the_guide_rises_as_fewer_ways_of_settling_draws_stop_the_target():
    # If 2 drops out, the target wins. If 1 does, 2 has 6 votes to its 4.
    rankings = np.array([[0, 1, 2], [1, 2, 0], [2, 0, 1]])
    tallies = np.array([[4.0, 3, 3], [4, 3, 2]])
    risky, safe = swaylab.make("rule", "instant_runoff").guide(tallies, rankings, 0)
    assert safe > risky + 5


def crowded(candidates, voters, elections=150):
    """Elections that differ in a few ballots, in which many candidates are level."""
    rng = np.random.default_rng(candidates)
    rankings = rng.permuted(np.tile(np.arange(candidates), (voters, 1)), axis=1)
    return rng.choice([1.0, 0, 2], (elections, voters), p=[0.9, 0.05, 0.05]), rankings


@pytest.mark.parametrize(
    ("rule", "candidates"),
    [({"name": "instant_runoff"}, 24), ({"name": "stv", "seats": 3}, 9)],
)
def test_stopping_at_the_first_way_that_fails_gives_the_same_answer(rule, candidates):
    rule = swaylab.make("rule", rule.pop("name"), **rule)
    tallies, rankings = crowded(candidates, 150, 40)
    always, ever = rule.elected(tallies, rankings)
    assert always.any() and (ever & ~always).any()
    for target in np.flatnonzero(ever.any(axis=0)).tolist():
        assert (rule.succeeds(tallies, rankings, target, True) == always[:, target]).all()
        assert (rule.succeeds(tallies, rankings, target, False) != ever[:, target]).all()


def test_elections_that_do_not_fit_together_are_counted_apart_or_refused(monkeypatch):
    rule, (tallies, rankings) = swaylab.make("rule", "instant_runoff"), crowded(12, 60)
    together = rule.winners(tallies, rankings)
    monkeypatch.setattr(elimination, "_BYTES", 200_000)
    assert (rule.winners(tallies, rankings) == together).all()
    with pytest.raises(swaylab.SwaylabError, match="draws=lot"):
        rule.winners(np.ones((1, 30)), np.where(np.arange(30), -1, np.arange(30)[:, None]))
