"""The fast path, for live graphs and points by place: the margin is a min or max of leads."""

from __future__ import annotations

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.pool import Pool
from swaylab_plugins.solvers.search.starts import greedy_on, hinted, outsiders, slopes

_RIVALS = 10  # the most that the search follows; plans are still scored against all
_WIDTHS = 1.0, 0.4, 0.15  # of the smoothed step to victory, in standard deviations of the margin


def improve(plans: Plans, problem: Problem, context: Context, clock: Clock) -> None:
    """Add better plans. The work is counted, never timed, so the result is repeatable."""
    assert problem.election.leads is not None
    rivals, effects = _contenders(problem), problem.election.leads.effects

    def against(rival: int) -> Seeds:
        return greedy_on(problem, effects[:, rival], clock, threaded=False)

    context.progress("Planning against each rival")
    # A rival who loses alike from every voter gets the greedy plan again.
    plans.add(*context.map(against, [rival for rival in rivals if np.ptp(effects[:, rival])]))
    worth = slopes(problem, plans.best(by_margin=True)[0], context)
    plans.add(*(greedy_on(problem, worth, clock, start) for start in [(), *hinted(problem)]))
    if clock.stop():
        return

    context.progress("Swapping seeds for a better margin")
    pool = _pool(problem, plans.best(by_margin=True)[:5], worth, rivals, context)
    starts = [*plans.best(by_margin=True)[:3], ()]
    plans.add(*context.map(lambda start: pool.climb(start, [None], clock)[0], starts))
    if clock.stop():
        return

    # The best plan has moved, and with it the voters who might improve it.
    starts = plans.best(by_margin=True)[:2]
    if not pool.complete:
        del pool
        pool = _pool(problem, starts, slopes(problem, starts[0], context), rivals, context)
    jobs: list[tuple[Seeds, list[float | None]]] = [(start, [None]) for start in starts]
    if problem.objective.measure == "success":
        context.progress("Swapping seeds for a better chance")
        spread = float(problem.sample.outcomes(starts[0]).margin.std())
        widths: list[float | None] = [spread * width for width in _WIDTHS if spread]
        other = next((plan for plan in plans.best() if plan != starts[0]), starts[0])
        jobs = [(starts[0], [None, *widths]), (other, widths)]
    for found in context.map(lambda job: pool.climb(*job, clock), jobs):
        plans.add(*found)


def _pool(
    problem: Problem, plans: list[Seeds], worth: Array, rivals: Array, context: Context
) -> Pool:
    others = outsiders(problem, worth, plans[0], 128 + min(2 * problem.budget, 512))
    voters = np.unique(np.concatenate([others, *map(list, plans)]).astype(int))
    return Pool(problem, voters, rivals, context)


def _contenders(problem: Problem) -> Array:
    """The rivals who can be the one that sets the margin, nearest first."""
    election = problem.election
    assert election.leads is not None
    sign = 1 if election.constructive else -1
    base, effects = sign * election.leads.base, sign * election.leads.effects
    sizes = election.counts(problem.eligible)[0]
    order = np.argsort(base, kind="stable")
    can_close = sizes @ (effects[:, order[:1]] - effects[:, order]).clip(0)
    contends = base[order] - base[order[0]] < can_close
    contends[0] = True
    return order[contends][:_RIVALS]
