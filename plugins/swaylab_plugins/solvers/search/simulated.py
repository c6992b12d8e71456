"""Swaps for any diffusion, lever, rule and objective: every plan is simulated."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

import numpy as np

from swaylab import Array
from swaylab_plugins.solvers.search.state import Moves, State

_SLOW_COUNT = 1e5  # the work for a scenario


def merits(state: State, plans: Sequence[Moves], scenarios: int) -> Array:
    """float[plans]: the objective, with the margin to decide among equals."""
    return np.asarray(state.merits(plans, scenarios) @ [1, 1e-6])


def swaps(state: State, starts: Sequence[Moves], newcomers: Sequence[Moves]) -> None:
    """Climb from the best plan, and then from the other starts while that is cheap."""
    starts = list(dict.fromkeys([state.best()[0], *state.add(*starts)]))
    limit = state.work + state.simulation / 8
    while starts and state.work < limit:
        _climb(state, starts.pop(0), newcomers)


def pruned(state: State, plan: Moves) -> Moves:
    """The plan without the moves that its margin misses least, until it fits the budget."""
    problem = state.problem
    scenarios = 64 * int(
        np.clip(state.simulation / 512 / (len(plan) + 1) / problem.sample.work, 1, 16)
    )
    while (excess := -problem.room(plan)) > 0:
        fewer = _one_fewer(plan)
        whole, *rest = state.merits([plan, *fewer], scenarios)[:, 1]
        costs = problem.moves.costs[list(plan)]
        order = np.argsort((whole - np.array(rest)) / costs, kind="stable")
        # Of two moves that stand in for each other neither is missed, so few go at a time.
        dropped = order[: max(np.count_nonzero(np.cumsum(costs[order]) <= excess / 3), 1)]
        plan = tuple(np.delete(plan, dropped).tolist())
    return plan


def _climb(state: State, plan: Moves, newcomers: Sequence[Moves]) -> None:
    """Exchange the least needed moves for the newcomers that add the most: one move, or several."""
    problem, breadth = state.problem, 1
    passes = state.simulation / (256 * (problem.most + len(newcomers)) * problem.sample.work)
    if passes < 0.1 and problem.election.work > _SLOW_COUNT:  # the best guesses come first
        newcomers, state.exhausted = newcomers[: max(int(4 * passes * len(newcomers)), 8)], True
    scenarios = 256 if passes > 2 and state.random else 64
    for _ in state.within(state.simulation, count(), vital=False):
        fewer = _one_fewer(plan)
        new = [own for moves in newcomers if (own := tuple(m for m in moves if m not in plan))]
        changes = merits(state, [plan, *fewer, *(plan + own for own in new)], scenarios)
        rates = (changes[1:] - changes[0]) / [*map(problem.cost, [*zip(plan), *new])]
        weakest = np.argsort(-rates[: len(plan)], kind="stable")
        leading = [new[i] for i in np.argsort(-rates[len(plan) :], kind="stable")]
        newcomers = newcomers if passes > 16 else leading[: max(len(leading) // 2, 24)]
        options = [fewer[i] for i in weakest[: 3 * breadth]]
        options += [kept + own for kept in options for own in leading[: 4 * breadth]]
        # A dear newcomer, or several at once, take the places of those that are missed least.
        needed = [plan[i] for i in weakest[::-1]]
        for size in range(1, 4 * breadth + 1):
            for first in (leading[size - 1 : size], leading[:size]):
                wanted = dict.fromkeys([*(move for own in first for move in own), *needed])
                options.append(tuple(problem.fitted(list(wanted)).tolist()))
        options = [own for own in dict.fromkeys(options) if problem.room(own) >= 0]
        order = np.argsort(-merits(state, options, scenarios), kind="stable")
        tried = state.add(*(options[i] for i in order[: 12 if scenarios > 64 else 4]))
        better = state.best([plan, *tried])[0]
        plan, breadth = better, 2 * breadth if better == plan else 1
        if breadth > (4 if problem.sample.random else 16):
            break


def _one_fewer(plan: Moves) -> list[Moves]:
    return [plan[:i] + plan[i + 1 :] for i in range(len(plan))]
