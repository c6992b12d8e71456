"""What a class says of a method no longer holds once a subclass or a mixin has replaced it."""

import numpy as np
import pytest

import swaylab
from elections import election


@pytest.fixture(params=["subclass", "mixin"])
def replaced(request):
    def child(parent, **methods):
        if request.param == "subclass":
            return type("Own", (parent,), methods)
        return type("Own", (type("Mixin", (), methods), parent), {})

    return child


def built_in(kind, name):
    return type(swaylab.make(kind, name))


def test_a_rule_with_its_own_winners_takes_no_shortcut_of_its_parent(replaced):
    def first_always_wins(self, tallies, rankings):
        return np.tile(np.arange(rankings.shape[1]) == 0, (len(tallies), 1))

    rule = replaced(built_in("rule", "instant_runoff"), winners=first_always_wins)()
    keys = {"rule": rule, "objective": "pov_constructive", "solver": "degree"}
    keys |= {"network.voters": 50, "holdout": 64}
    for draws in ("fail", "lot"):
        found = [swaylab.run(**keys, **{"rule.draws": draws}, target=x).pov.mean for x in "AB"]
        assert found == [1, 0]


def test_a_rule_with_its_own_scores_is_not_additive(replaced):
    rule = replaced(built_in("rule", "plurality"), scores=lambda self, tallies, _: tallies**2)()
    problem = swaylab.build_problem(**election([(0, 1, 1)], [[1, 0]] * 3, 2), rule=rule)
    assert problem.election.leads is None
    assert problem.sample.outcomes([0]).margin[0] == 2**2 - 1**2


def test_an_objective_with_its_own_values_gets_no_certificate_for_its_parents(replaced):
    parent = built_in("objective", "mov_constructive")
    objective = replaced(parent, values=lambda self, outcomes: outcomes.gain**2)()
    keys = election([(0, 1, 1)], [[1, 0]] * 3, 2)
    result = swaylab.run(**keys, objective=objective, budget=1, certify=True)
    assert (result.value.mean, result.measure, result.certificate) == (4**2, None, None)


def test_an_attack_with_its_own_edit_is_told_who_holds_each_ballot(replaced):
    def only_the_last_yields(self, rankings, campaign, context):
        edited = rankings.copy()
        edited[-1] = [0, 1]
        return edited

    attack = replaced(built_in("attack", "shift"), apply=only_the_last_yields)()
    keys = election([(0, 1, 0)], [[1, 0]] * 3, 2) | {"attack": attack}
    lever = {"plugin": "messages", "messages": ["for:A", "against:B"]}
    problem = swaylab.build_problem(**keys, lever=lever)
    gains = [problem.sample.value([move]) for move in range(len(problem.moves))]
    assert sorted(gains) == [0, 0, 0, 0, 2, 2]
    assert not attack.anonymous


def test_dynamics_with_their_own_rounds_take_no_late_move(replaced):
    dynamics = replaced(built_in("diffusion", "voter"), run=lambda self, start, _: start.ballots)()
    assert not dynamics.copies
    with pytest.raises(swaylab.SwaylabError, match="does not say that it `resumes`"):
        swaylab.run(diffusion=dynamics, lever={"plugin": "seeds", "at": [2]})


def test_live_arcs_with_their_own_reach_can_only_be_simulated(replaced):
    def broadcast(self, seeds, protected, keys):
        """Voter 0 has heard it anyway, and voter 9, who has no ties, tells everyone."""
        words = np.zeros((len(keys), self.network.voters), np.uint64)
        words[:, slice(None) if 9 in seeds else [0, *seeds]] = 2**64 - 1
        return words

    class Broadcast(swaylab.Diffusion):
        def prepare(self, network, weights, context):
            return replaced(swaylab.LiveArcs, reach=broadcast)(network, weights)

    keys = election([(1, 2, 1), (1, 3, 1)], [[1, 0]] * 30, 2) | {"diffusion": Broadcast()}
    result = swaylab.run(**keys, budget=1, certify=True)
    assert (result.seeds, result.mov.mean, result.certificate) == (("v9",), 2 * 29, None)
    for more in ({"solver": "highs"}, {"diffusion.steps": 1}):
        with pytest.raises(swaylab.SwaylabError, match="can only be simulated"):
            swaylab.run(**keys, budget=1, **more)
