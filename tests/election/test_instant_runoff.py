import numpy as np
import pytest

import swaylab
import twin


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
    assert guide.tolist() == [5 - 7, 6 - 9, 9 - 1]
