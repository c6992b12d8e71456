"""Starting plans: greedy on a worth for each class of voters, which is submodular."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.search.plans import Seeds


def greedy_on(
    problem: Problem,
    worth: Array,
    clock: Clock,
    start: Iterable[int] = (),
    without: Sequence[int] = (),
) -> Seeds:
    """`start`, cut or filled up to the budget."""
    coverage = problem.sample.live.coverage(_whole(worth), without=without)
    kept = tuple(map(int, start))[: problem.budget]
    for voter in kept:
        coverage.add(voter)
    more = greedy(coverage, problem.budget - len(kept))
    return kept + tuple(takewhile(lambda _: not clock.stop(), more))


def needless(problem: Problem, worth: Array, clock: Clock) -> list[int]:
    """Those of greedy's first picks that it would end better without.

    Many later seeds can between them reach an early one, and no single swap finds that saving.
    """

    def without(banned: list[int]) -> tuple[int, Seeds]:
        coverage = problem.sample.live.coverage(_whole(worth), without=banned)
        plan = tuple(takewhile(lambda _: not clock.stop(), greedy(coverage, problem.budget)))
        return int(coverage.totals.sum()), plan

    banned: list[int] = []
    total, plan = without(banned)
    size = (problem.network.voters + problem.network.arcs) * max(problem.budget, 50)
    for voter in plan[: min(10, int(2e7 // size))]:
        other_total = without([*banned, voter])[0]
        if other_total > total:
            banned, total = [*banned, voter], other_total
    return banned


def pool_size(problem: Problem) -> int:
    """How many voters outside a plan are considered for it."""
    return min(32 + 4 * problem.budget, 128 + 2 * problem.budget, 640)


def hinted(problem: Problem) -> list[Seeds]:
    """The problem's own starts, as far as they are allowed."""
    allowed = (start[~np.isin(start, problem.protected)] for start in problem.starts)
    return [tuple(start[: problem.budget].tolist()) for start in allowed]


def outsiders(
    problem: Problem, worths: Sequence[Array], plan: Seeds, count: int, clock: Clock
) -> Array:
    """Up to `count` voters who might improve the plan, taking turns among several worths.

    A stand-in adds little beside the seed that it would replace, so the first worth is also tried
    with each half of the seeds out.
    """
    lists = [np.zeros(0, int)]
    views = [(worths[0], plan[::2]), (worths[0], plan[1::2]), *((w, plan) for w in worths)]
    for worth, seeds in takewhile(lambda _: not clock.stop(), views):
        coverage = problem.sample.live.coverage(_whole(worth))
        for voter in seeds:
            coverage.add(voter)
        lists.append(coverage.leaders(count))
    voters = np.concatenate(lists)
    ranks = np.concatenate([np.arange(len(found)) for found in lists])
    in_turn = dict.fromkeys(voters[np.argsort(ranks, kind="stable")].tolist())
    return np.array([voter for voter in in_turn if voter not in plan][:count], int)


def slopes(problem: Problem, plan: Seeds, context: Context) -> Array:
    """float[classes]: what one more voter of each class is worth, around the plan's outcome."""
    election, kinds = problem.election, problem.election.kinds
    cost = kinds * election.width
    if cost > 5e7:
        return np.ones(kinds)
    chances = problem.sample.first(128).chances(plan)[election.persuadable]
    usual = np.bincount(election.classes[election.persuadable], chances, kinds)
    # Several nearby outcomes and a long step, as the margin has corners where the lead changes.
    points = context.rng.poisson(usual, (int(np.clip(2**21 // cost, 1, 64)), kinds)).astype(float)
    step = 1 + np.sqrt(usual.sum()) / 2
    moved = []
    for some in np.array_split(np.arange(kinds), min(kinds, 1 + cost // 2**21)):
        counts = points[:, None] + step * (some[:, None] == np.arange(kinds))
        guide = election.outcomes(counts.reshape(-1, kinds)).guide
        moved.append(guide.reshape(len(points), -1).mean(axis=0))
    return np.asarray((np.concatenate(moved) - election.outcomes(points).guide.mean()) / step)


def _whole(worth: Array) -> Array:
    """Whole numbers from 0 to 1,024 in about the same proportions."""
    return np.asarray((worth.clip(0) * 1024 / max(worth.max(), 1e-9)).round())
