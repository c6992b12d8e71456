"""When the sample says too little about any one move, so that reverse sets should propose plans.

Near the point at which cascades become giant, a move's reach is mostly luck.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from swaylab import Array, Problem
from swaylab_plugins.solvers.search.state import State

_CASCADE = 12  # voters for each move, below which whole scenarios are the cheaper way to precision


def expected(state: State) -> bool:
    """Whether the network is huge, or a pilot finds its cascades large and erratic."""
    problem = state.problem
    if not (state.may_leave_sample and problem.coverage):
        return False
    if state.huge:
        if problem.sample_given:
            state.context.note(
                "The network is too large to plan on stored scenarios, so search used reverse "
                "sets, and may end below greedy on the sample. To keep it to the sample, set "
                "solver.validation=0."
            )
        return True
    plan = problem.fitted(problem.world.by_degree())
    reach = _persuaded(problem.validation.first(256), plan)
    error = reach.std() / np.sqrt(problem.sample.count)
    return bool(_cascade(problem, reach) > _CASCADE and error > 0.006 * reach.mean())


def fitted(problem: Problem, plan: Sequence[int]) -> bool:
    """Whether the plan may owe over 1% of its reach to luck that reverse sets would avoid."""
    own = _persuaded(problem.sample, plan)
    if _cascade(problem, own) <= _CASCADE:
        return False
    fresh = _persuaded(problem.validation, plan)
    doubt = own.mean() - fresh.mean() + fresh.std() / np.sqrt(len(fresh))
    return bool(doubt > 0.01 * fresh.mean())


def _cascade(problem: Problem, persuaded: Array) -> float:
    """About how many voters one move of a full plan reaches."""
    each = max(problem.election.persuadable.mean(), 1e-9) * problem.election.unit
    return float(persuaded.mean() / each / problem.most)


def _persuaded(sample: Any, plan: Sequence[int] | Array) -> Array:
    """float[scenarios]: the attacker's edits. This spares the count, which may be slow."""
    return np.asarray(sample.counts(plan) @ (sample.world.election.sides > 0))
