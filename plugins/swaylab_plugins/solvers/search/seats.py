"""Starts for an election in districts, where a move is wasted unless its district flips."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from swaylab import Context, Outcomes, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import slopes
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.search.plans import Seeds
from swaylab_plugins.solvers.search.starts import Scout
from swaylab_plugins.solvers.simulated import merits_of

_DISTRICTS = 48  # the most that get a plan of their own
_UNITS = 1000  # into which the knapsack divides the budget


def sparks(problem: Problem, plan: Seeds) -> Seeds:
    """Greedy's first moves, as long as they start cascades that are large in every district."""
    assert problem.election.districts
    starts = [plan[:size] for size in range(min(len(plan), 16) + 1)]
    reached = merits_of(problem, starts, lambda ends: float(ends.persuaded.mean()), 128)
    large = np.diff(reached) > max(len(problem.election.districts.names) / 2, 2)
    return plan[: int(np.cumprod(large).sum())]


def knapsack(scout: Scout, problem: Problem, base: Seeds, context: Context, clock: Clock) -> Seeds:
    """`base`, and the best mix of what greedy would spend on each district alone."""
    election, worth = problem.election, slopes(problem, base, context).clip(0)
    pull = np.bincount(election.district_of, worth)
    room, shelves = problem.room(base), []
    for district in np.argsort(-pull, kind="stable")[: min(_DISTRICTS, np.count_nonzero(pull))]:
        if clock.stop():
            break
        own = tuple(greedy(scout.gains(worth * (election.district_of == district)), problem, base))
        shelves.append([own[:size] for size in _sizes(len(own))])
    options = [(), *(option for shelf in shelves for option in shelf)]
    merits = merits_of(problem, [base + option for option in options], _merit, 192)
    gains = dict(zip(options, merits - merits[0], strict=True))
    best: list[tuple[float, Seeds]] = [(0.0, ())] * (_UNITS + 1)  # by the budget spent
    for shelf in shelves:
        before = list(best)
        for option in shelf:
            cost = int(problem.cost(option) / room * _UNITS)
            for spent in range(cost, _UNITS + 1):
                if before[spent - cost][0] + gains[option] > best[spent][0]:
                    gain, moves = before[spent - cost]
                    best[spent] = gain + gains[option], moves + option
    return tuple(problem.fitted(list(dict.fromkeys(base + best[-1][1]))).tolist())


def _sizes(most: int) -> Iterator[int]:
    size = 1
    while size <= most:
        yield size
        size += 1 + size // 5


def _merit(outcomes: Outcomes) -> float:
    return float(outcomes.margin.mean() + outcomes.guide.mean() / 4)
