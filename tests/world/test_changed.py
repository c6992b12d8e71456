"""A changed problem is the one that a run with those settings would build."""

from dataclasses import replace

import numpy as np
import pytest

import swaylab
from elections import election, problem_of, random_parts
from wider import MODELS, keys_of

PLANS = [[], [0], [1, 3, 4]]


def same(one, other):
    for name in ("sample", "validation"):
        ours, theirs = (getattr(problem, name).compare(PLANS) for problem in (one, other))
        for own, wanted in zip(ours, theirs, strict=True):
            assert np.array_equal(own.scores, wanted.scores)
            assert np.array_equal(own.gain, wanted.gain)
    return True


@pytest.mark.parametrize("model", MODELS)
def test_with_another_network_weights_and_ballots(model):
    before, after = (problem_of(**keys_of(MODELS[model], seed)[0]) for seed in (0, 1))
    kept = before.sample.value([0])
    changes = {"network": after.network, "weights": after.weights, "ballots": after.world.ballots}
    assert same(before.changed(**changes), after)
    assert same(before.changed(ballots=changes.pop("ballots")).changed(**changes), after)
    assert before.sample.value([0]) == kept


@pytest.mark.parametrize(
    "diffusion", [x for x in swaylab.plugins()["diffusion"] if x != "contacts"]
)
def test_with_other_weights_or_chances(diffusion):
    keys = {"diffusion": diffusion, "network": {"voters": 60}, "scenarios": 64}
    problem = problem_of(**keys)
    assert same(problem.changed(weights=0.3), problem_of(**keys, weights={"p": 0.3}))
    assert same(problem.changed(chance=0.3), problem_of(**keys, attack={"chance": 0.3}))
    assert same(problem.changed(weights=problem.weights, chance=1), problem)


def test_a_rival_comes_and_goes():
    keys = election(*random_parts(0, voters=12, arcs=30))
    alone, raced = (
        problem_of(**keys),
        problem_of(**keys, rival={"plugin": "fixed", "seeds": ["v2"]}),
    )
    assert same(alone.changed(rival=[2]), raced)
    assert same(raced.changed(rival=[]), alone)
    assert raced.changed(rival=[]).live_arcs


def test_ties_that_stay_keep_their_weights_and_a_factor_outlasts_a_new_network():
    arcs, ballots, _ = random_parts(0, voters=12, arcs=30)
    halved = [(tail, head, p / 2) for tail, head, p in arcs[::2]]
    whole, part = (
        problem_of(
            **election(own, ballots, 3), lever={"plugin": "add_ties", "sources": ["v0"], "p": p}
        )
        for own, p in ((arcs, 0.5), (halved, 0.25))
    )
    assert same(whole.changed(weight_factor=0.5).changed(network=part.network), part)


def test_districts_follow_the_ballots():
    keys = {
        "rule": {"plugin": "districts", "attribute": "community"},
        "target": "A",
        "scenarios": 64,
    }
    problem = problem_of(**keys)
    ballots = replace(problem.world.ballots, rankings=problem.world.ballots.rankings[::-1])
    assert same(problem.changed(ballots=ballots), problem_of(**keys, preferences=ballots))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"weights": [0.1, 0.2]}, "one for each of the 14 arcs"),
        ({"chance": 1.5}, "from 0 to 1"),
        ({"weight_factor": -1}, "0 or more"),
        ({"rival": [9]}, "numbered 0 to 8"),
        ({"wieghts": 0.1}, "Did you mean weights"),
        ({"ballots": swaylab.Ballots("XY", np.array([[0, 1]]))}, "candidates A, B, C"),
        ({"ballots": swaylab.Ballots("ABC", np.array([[0, 1, 2]]))}, "each of 9 voters"),
        ({"network": election([], [[0]] * 3, 2)["network"]}, "same voters"),
        ({"network": election(*random_parts(1))["network"]}, "needs weights as well"),
        ({"spread": swaylab.Simulation(print), "rival": [1]}, "cannot take a rival"),
    ],
)
def test_a_change_that_does_not_fit_is_refused(changes, words):
    with pytest.raises(swaylab.SwaylabError, match=words):
        problem_of(**election(*random_parts(0))).changed(**changes)
