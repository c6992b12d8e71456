"""Stored live graphs, with their merged components, against plain searches on the same arcs."""

import numpy as np
import pytest

import swaylab
import twin
from elections import live_graphs, problem_of, random_election

# From forests to one giant component, under both laws.
SHAPES = [
    (seed, arcs, law) for seed, arcs in enumerate([0, 20, 45, 70, 130]) for law in ("icm", "lt")
]


def build(seed, arcs, law, voters=24):
    keys = random_election(seed, voters=voters, arcs=arcs, candidates=4)
    problem = problem_of(**keys, diffusion=law, rule="borda", scenarios=70).changed(protected=[3])
    graphs = live_graphs(problem)
    return problem, [[twin.reach(live, [v], [3]) for v in range(voters)] for live in graphs]


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cap", [None, 7])
def test_lazy_greedy_picks_what_plain_greedy_picks(shape, cap):
    problem, sets = build(*shape)
    values = np.array([1, 3, 2])[: problem.election.kinds]
    worth = np.append(values, 0)[problem.election.classes]
    coverage, covered = problem.sample.live.coverage(values, cap=cap), [set() for _ in sets]

    def total(voter):
        reached = [
            worth[list(had | row[voter])].sum() for had, row in zip(covered, sets, strict=True)
        ]
        return np.minimum(reached, cap or 10**9).sum()

    for step in range(6):
        gains = np.array([total(voter) - total(3) for voter in range(24)])
        ranked = np.argsort(-gains, kind="stable")[: np.count_nonzero(gains)].tolist()
        if step % 2:
            assert coverage.leaders(5).tolist() == ranked[:5]
        assert coverage.best() == (ranked[0] if ranked else None)
        if ranked:
            coverage.add(ranked[0])
            covered = [had | row[ranked[0]] for had, row in zip(covered, sets, strict=True)]
        assert coverage.totals.tolist() == [worth[list(had)].sum() for had in covered]


def test_laziness_loses_nothing_where_there_are_many_blocks_of_voters():
    problem = problem_of(network={"voters": 3000, "degree": 12}, scenarios=64, threads=2)
    lazy, plain = problem.sample.live.coverage(), problem.sample.live.coverage()
    for _ in range(12):
        voter = lazy.best()
        assert voter == plain.leaders(3000)[0]
        lazy.add(voter)
        plain.add(voter)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("merge", [True, False])
def test_reach_groups_count_the_same_voters_as_a_plain_search(shape, merge):
    problem, sets = build(*shape)
    pool, classes = np.arange(0, 24, 2), problem.election.classes
    groups = problem.sample.live.groups(pool, merge=merge)
    rng = np.random.default_rng(0)
    for size in (1, 1, 1, 2, 4, 12):
        chosen = rng.permutation(12)[:size]
        direct = groups.reached_by[:, chosen].sum(axis=1) > 0
        for scenario, row in enumerate(sets):
            own = slice(*groups.starts[scenario : scenario + 2])
            hit = direct[own] | (groups.below_hub[own] & direct[own][0])
            reached = list(set().union(*(row[voter] for voter in pool[chosen])))
            wanted = np.bincount(classes[reached] + 1, minlength=problem.election.kinds + 1)[1:]
            assert (hit @ groups.sizes[own]).tolist() == wanted.tolist()


def test_one_long_cycle_is_one_group():
    keys = {"plugin": "watts_strogatz", "voters": 20_000, "degree": 2, "rewire": 0}
    problem = problem_of(network=keys, weights={"p": 1}, scenarios=2)
    groups = problem.sample.live.groups(problem.eligible)
    assert groups.starts.tolist() == [0, 1, 2]
    assert groups.sizes.sum() == 2 * problem.election.persuadable.sum()


def test_a_step_that_is_cut_short_says_so_and_is_the_same_on_any_threads(monkeypatch):
    monkeypatch.setattr("swaylab.influence.cascade.lazy._STEP", 100)
    keys = {"network": {"voters": 3000, "degree": 11}, "scenarios": 384, "holdout": 64}
    one, two = (swaylab.run(**keys, solver="greedy", threads=n) for n in (1, 2))
    exact = swaylab.run(**keys, solver={"plugin": "greedy", "exact": True})
    assert one.seeds == two.seeds
    assert len(one.seeds) == len(exact.seeds)
    assert "solver.exact=true" in " ".join(one.notes)
    assert "solver.exact=true" not in " ".join(exact.notes)
