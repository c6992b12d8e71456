"""The claims of Wilder and Vorobeychik, on instances small enough for brute force."""

from math import e

import numpy as np
import pytest

import swaylab
from elections import election, every_plan, numbers, optimum, problem_of, random_election
from swaylab_plugins.solvers.enumerate_threshold import fewest_to_win

SEEDS = range(12)


@pytest.mark.parametrize("seed", range(5))
def test_mov_is_monotone_and_submodular_with_two_candidates(seed):
    problem = problem_of(**random_election(seed, voters=7, candidates=2), scenarios=64)
    plans = every_plan(range(7), 7)
    value = dict(
        zip(map(frozenset, plans), map(problem.value, problem.sample.compare(plans)), strict=True)
    )
    for small in value:
        for large in (plan for plan in value if small <= plan):
            for voter in set(range(7)) - large:
                later = value[large | {voter}] - value[large]
                assert value[small | {voter}] - value[small] >= later - 1e-12 >= -2e-12


def test_pov_is_not_submodular():
    # Ten isolated voters, three for the target: exactly three more must be won.
    keys = election([], [[1, 0]] * 7 + [[0, 1]] * 3, 2)
    value = problem_of(**keys, objective="pov_constructive").sample.value
    assert value([0, 2]) - value([0]) == 0
    assert value([0, 1, 2]) - value([0, 1]) == 1


@pytest.mark.parametrize("gap", [0, 1, 2, 5, 6])
def test_the_two_candidate_threshold_counts_voters(gap):
    keys = election([], [[1, 0]] * (3 + gap) + [[0, 1]] * 3, 2)
    assert fewest_to_win(problem_of(**keys)) == gap // 2 + 1


@pytest.mark.parametrize("objective", ["mov_constructive", "mov_destructive"])
@pytest.mark.parametrize("seed", range(5))
def test_the_margin_moves_by_one_or_two_for_each_voter_persuaded(objective, seed):
    keys = random_election(seed, voters=30, arcs=70, candidates=4)
    ends = problem_of(**keys, objective=objective).sample.outcomes([0, 1, 2])
    assert ends.persuaded.any()
    assert ((ends.persuaded <= ends.gain) & (ends.gain <= 2 * ends.persuaded)).all()


@pytest.mark.parametrize(
    ("candidates", "objective", "share"),
    [(2, "mov_constructive", 1), (4, "mov_constructive", 1 / 3), (4, "mov_destructive", 1 / 2)],
)
def test_greedy_keeps_its_guarantee(candidates, objective, share):
    for seed in SEEDS:
        keys = random_election(seed, voters=12, arcs=20, candidates=candidates)
        keys |= {"objective": objective, "budget": 3, "scenarios": 64, "holdout": 2}
        found = swaylab.run(**keys, solver="greedy").sample.value
        assert found >= share * (1 - 1 / e) * optimum(problem_of(**keys))


@pytest.mark.parametrize(
    ("candidates", "objective", "factor"),
    [
        (2, "pov_constructive", 1 - 1 / e),
        (3, "pov_constructive", (e - 1) / (3 * e - 1)),
        (3, "pov_destructive", (e - 1) / (3 * e - 1)),
    ],
)
def test_enumerate_threshold_keeps_its_bicriteria_guarantee(candidates, objective, factor):
    promises = []
    for seed in range(40):
        keys = random_election(seed, voters=18, arcs=50, candidates=candidates)
        keys |= {"objective": objective, "budget": 2, "scenarios": 64, "holdout": 2}
        problem = problem_of(**keys)
        margin = problem.election.before.margin[0]
        if margin > 0:
            continue
        # With two candidates the theorem counts voters; with more, margin.
        needed, field = (-margin // 2 + 1, "persuaded") if candidates == 2 else (1 - margin, "gain")
        moved = np.array(
            [getattr(o, field) for o in problem.sample.compare(every_plan(range(18), 2))]
        )
        promise = max(
            (factor * (moved >= harder).mean(axis=1).max() - needed / harder)
            / (1 - needed / harder)
            for harder in range(int(needed) + 1, 40)
        )
        assert swaylab.run(**keys, solver="enumerate_threshold").sample.value >= promise
        promises.append(promise)
    assert max(promises) > 0  # or the theorem would have said nothing here


@pytest.mark.parametrize("seed", SEEDS)
def test_enumerate_threshold_is_algorithm_2_written_out(seed):
    keys = random_election(seed, voters=14, arcs=25, candidates=2)
    keys |= {"objective": "pov_constructive", "budget": 2, "scenarios": 64, "holdout": 2}
    problem = problem_of(**keys)
    persuadable, values = int(problem.election.persuadable.sum()), []
    for cap in range(min(fewest_to_win(problem), persuadable), persuadable + 1):
        plan = []
        for _ in range(2):
            ends = problem.sample.compare([plan, *([*plan, voter] for voter in range(14))])
            best = int(np.argmax([np.minimum(o.persuaded, cap).sum() for o in ends]))
            plan += [best - 1] if best else []
        values.append(problem.sample.value(plan))
    result = swaylab.run(**keys, solver="enumerate_threshold")
    assert result.sample.value == max(values) == problem.sample.value(numbers(result.seeds))
    few = swaylab.run(**keys, solver={"plugin": "enumerate_threshold", "caps": 1})
    assert few.sample.value in values
