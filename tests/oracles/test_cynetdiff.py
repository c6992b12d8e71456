"""icm and lt against CyNetDiff, on the paper's networks."""

import array
from pathlib import Path

import numpy as np
import pytest
from cynetdiff import models

import swaylab
from elections import problem_of

DATA = Path(__file__).parents[3] / "shared" / "networks"


@pytest.mark.skipif(not DATA.is_dir(), reason="the published networks are not beside the checkout")
@pytest.mark.parametrize("name", ["netscience", "facebook", "polblogs", "irvine"])
@pytest.mark.parametrize(
    ("diffusion", "weights"), [("icm", "uniform"), ("icm", "in_degree"), ("lt", "in_degree")]
)
def test_as_many_are_reached(monkeypatch, name, diffusion, weights):
    monkeypatch.setenv("SWAYLAB_DATA", str(DATA))
    network = swaylab.make("network", name).load(swaylab.Context())
    everyone = swaylab.Ballots(("A", "B"), np.tile([1, 0], (network.voters, 1)))
    keys = {"network": network, "preferences": everyone, "weights": weights}
    problem = problem_of(**keys, diffusion=diffusion, scenarios=4096)
    seeds = np.argsort(-np.diff(network.offsets), kind="stable")[5:15].tolist()
    graph = array.array("I", network.offsets[:-1]), array.array("I", network.heads)
    if diffusion == "icm":
        peer = models.IndependentCascadeModel(
            *graph, activation_probs=array.array("f", problem.weights), rng=0
        )
    else:
        peer = models.LinearThresholdModel(
            *graph, influence=array.array("f", problem.weights), rng=0
        )
    peer.set_seeds(seeds)
    theirs = np.zeros(3000)
    for cascade in range(len(theirs)):
        peer.reset_model()
        peer.advance_until_completion()
        theirs[cascade] = peer.get_num_activated_nodes()
    ours = problem.sample.outcomes(seeds).persuaded
    error = np.sqrt(ours.var() / len(ours) + theirs.var() / len(theirs))
    assert abs(ours.mean() - theirs.mean()) <= 4 * error
    assert ours.std() == pytest.approx(theirs.std(), rel=0.15)
