"""Plans from reverse sets, for where a few whole scenarios say too little about any one move.

Near the point at which cascades become giant, a move's reach is mostly luck. A reverse set costs
one small cascade where a scenario costs the whole network, so far more of them can be afforded.
"""

from __future__ import annotations

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.baselines import by_degree
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import slopes
from swaylab_plugins.solvers.greedy import greedy
from swaylab_plugins.solvers.reverse import Reverse
from swaylab_plugins.solvers.search.plans import Seeds

_HUGE = 3e6  # voters and arcs, beyond which too few live graphs can be stored to be of use
_LARGE = 1e5
_CASCADE = 12  # voters for each move, below which whole scenarios are the cheaper way to precision
_GAP = 0.015  # between a plan's worth on its own sets and on fresh ones; it loses far less


def erratic(problem: Problem) -> bool:
    """Whether a pilot finds cascades so large and so varied that live graphs are slow and noisy."""
    if problem.sample_given:
        return False
    reach = problem.validation.first(256).outcomes(by_degree(problem)).persuaded
    error = reach.std() / np.sqrt(problem.sample.count)
    return bool(_cascade(problem, reach) > _CASCADE and error > 0.006 * reach.mean())


def beyond_live_graphs(problem: Problem) -> bool:
    """Whether reverse sets alone should do, with no swaps on stored scenarios."""
    size = problem.network.voters + problem.network.arcs
    return bool(size > _HUGE or (size > _LARGE and erratic(problem)))


def fits_its_sample(problem: Problem, plan: Seeds) -> bool:
    """Whether the plan may owe over 1% of its reach to luck that reverse sets would avoid."""
    own, fresh = (x.outcomes(plan).persuaded for x in (problem.sample, problem.validation))
    doubt = own.mean() - fresh.mean() + fresh.std() / np.sqrt(len(fresh))
    return bool(doubt > 0.01 * fresh.mean() and _cascade(problem, fresh) > _CASCADE)


def _cascade(problem: Problem, persuaded: Array) -> float:
    """About how many voters one move of a full plan reaches."""
    return float(persuaded.mean() / max(problem.election.persuadable.mean(), 1e-9) / problem.most)


def reverse_plans(way: Reverse, problem: Problem, context: Context, clock: Clock) -> list[Seeds]:
    """Greedy plans on reverse sets weighted by the lead; the one to trust most comes first."""
    size = problem.network.voters + problem.network.arcs

    def planned(worth: Array) -> Seeds:
        return tuple(greedy(way(worth), problem))

    worth, work = slopes(problem, (), context), float(min(2000 * size, 8e8))
    if not (worth > 0).any():
        worth = problem.election.sides.astype(float)
    way.like(16)
    plan = planned(worth)
    worth = (worth + slopes(problem, plan, context)) / 2
    plan = planned(worth)
    while not clock.stop():
        seen = len(way.weights(worth))
        if not way.double(work):
            break
        covered = way.weights(worth) * way.sets.holding(plan)
        plan = planned(worth)
        if not seen or covered[:seen].mean() <= (1 + _GAP) * covered[seen:].mean():
            break
    # The best worth depends on the plan, and the plan on the worth: average toward both.
    plans = [plan]
    for step in (2, 3):
        if problem.election.count.candidates > 2 and not clock.stop():
            worth += (slopes(problem, plans[0], context) - worth) / step
            plans.insert(0, planned(worth))
    return [*plans, planned(problem.election.sides.astype(float))]
