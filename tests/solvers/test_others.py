"""Reverse sampling and the baselines."""

import networkx as nx
import numpy as np
import pytest

import swaylab
from elections import election, every_plan, numbers, problem_of, random_election


@pytest.mark.parametrize("diffusion", ["icm", "lt"])
@pytest.mark.parametrize("seed", range(4))
def test_what_ris_certifies_is_true(diffusion, seed):
    keys = random_election(seed, voters=16, arcs=30) | {"diffusion": diffusion, "budget": 2}
    result = swaylab.run(**keys, solver="ris", holdout=2)
    truth = problem_of(**keys, scenarios=4096).sample
    every, own = truth.compare(every_plan(range(16), 2)), truth.outcomes(numbers(result.seeds))
    reach = own.persuaded.mean() / max(ends.persuaded.mean() for ends in every)
    assert reach >= result.guarantee.reach >= 1 - 1 / np.e - 0.1
    assert own.gain.mean() / max(ends.gain.mean() for ends in every) >= result.guarantee.mov > 0


@pytest.mark.parametrize(
    "model",
    [
        {"rival": {"plugin": "degree", "budget": 1}, "diffusion": {"steps": 2}},
        {"attack": {"chance": 0.5}, "lever": {"cost": 1.5}, "budget": 3.2},
        {"lever": {"plugin": "add_ties", "sources": ["v0"], "p": 0.5}},
    ],
)
def test_what_ris_certifies_is_true_of_wider_models(model):
    keys = random_election(1, voters=14, candidates=2, arcs=25) | {"budget": 2} | model
    result, truth = swaylab.run(**keys, solver="ris"), problem_of(**keys, scenarios=4096)
    every = truth.sample.compare(every_plan(truth.eligible.tolist(), 2))
    share = result.mov.mean / max(ends.gain.mean() for ends in every)
    assert share > 0.9 > result.guarantee.mov >= 1 - 1 / np.e - 0.1


@pytest.mark.parametrize("more", [{}, {"weights": "in_degree", "budget": 40}])
def test_ris_plans_about_as_well_as_greedy(more):
    keys = {"network": {"plugin": "barabasi_albert", "voters": 2000, "degree": 4}} | more
    ris, greedy = (
        swaylab.run(**keys, solver=name).holdout.persuaded.mean for name in ("ris", "greedy")
    )
    assert ris >= 0.97 * greedy


def test_degree_and_pagerank_pick_as_networkx_ranks():
    keys = random_election(5, voters=30, arcs=120) | {"budget": 5, "holdout": 2}
    graph = nx.DiGraph(
        zip(keys["network"].tails.tolist(), keys["network"].heads.tolist(), strict=True)
    )
    ranks = nx.pagerank(graph.reverse(), tol=1e-12)
    by_rank = sorted(graph, key=ranks.get, reverse=True)[:5]
    assert numbers(swaylab.run(**keys, solver="pagerank").seeds) == by_rank
    by_degree = sorted(graph, key=lambda voter: (-graph.out_degree(voter), voter))[:5]
    assert numbers(swaylab.run(**keys, solver="degree").seeds) == by_degree


def test_random_seeds_follow_the_random_seed():
    first, again, other = (
        swaylab.run(solver="random", random_seed=n, holdout=2).seeds for n in (1, 1, 2)
    )
    assert first == again != other


def test_fixed_scores_all_its_seeds_whatever_the_budget():
    keys = election([], [[1, 0]] * 4, 2) | {"budget": 1}
    assert swaylab.run(**keys, solver={"plugin": "fixed", "seeds": ["v3", "v0"]}).mov.mean == 4


@pytest.mark.parametrize("solver", ["greedy", "degree"])
def test_complex_contagion_with_one_exposure_is_icm(solver):
    keys = {"solver": solver, "scenarios": 128, "holdout": 500, "network": {"voters": 100}}
    one = swaylab.run(**keys, diffusion={"plugin": "complex_contagion", "exposures": 1})
    icm = swaylab.run(**keys)
    assert (one.seeds, one.mov, one.pov, one.holdout) == (icm.seeds, icm.mov, icm.pov, icm.holdout)
