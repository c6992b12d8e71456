"""The fast path, for live graphs and points by place: the margin is a min or max of leads."""

from __future__ import annotations

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.pool import Pool
from swaylab_plugins.solvers.search.starts import greedy_on, hinted, needless, outsiders, slopes

_RIVALS = 10  # the most that the search follows; plans are still scored against all
_WIDTHS = 1.0, 0.4, 0.15  # of the smoothed step to victory, in standard deviations of the margin


def improve(plans: Plans, problem: Problem, context: Context, clock: Clock) -> None:
    """Add better plans. The work is counted, never timed, so the result is repeatable."""
    assert problem.election.leads is not None
    rivals, effects = _contenders(problem), problem.election.leads.effects
    sketch = _sketch(problem)

    def against(rival: int) -> Seeds:
        return greedy_on(sketch, effects[:, rival], clock, threaded=False)

    context.progress("Planning against each rival")
    # A rival who loses alike from every voter gets the greedy plan again.
    plans.add(*context.map(against, [rival for rival in rivals if np.ptp(effects[:, rival])]))
    worth = slopes(problem, plans.best(by_margin=True)[0], context)
    plans.add(*(greedy_on(sketch, worth, clock, start) for start in [(), *hinted(problem)]))
    if clock.stop():
        return

    def climb(pool: Pool, *jobs: tuple[Seeds, list[float]]) -> Seeds:
        for found in context.map(lambda job: pool.climb(*job, clock), jobs):
            plans.add(*found)
        return plans.best(by_margin=True)[0]

    context.progress("Swapping seeds for a better margin")
    starts = plans.best(by_margin=True)
    pool = _pool(problem, starts[:5], worth, rivals, context)
    best = climb(pool, *((start, [0.0]) for start in [(), *starts[:3]]))
    if clock.stop():
        return

    # The best plan has moved, and with it the rivals who matter and the voters who might help.
    del pool
    worth, rivals = slopes(problem, best, context), _close(sketch, best, rivals)
    spared = needless(sketch, worth, clock)
    starts = [best, greedy_on(sketch, worth, clock, without=spared)]
    if spared:
        starts += [greedy_on(sketch, effects[:, r], clock, without=spared) for r in rivals[:3]]
    pool = _pool(problem, starts, worth, rivals, context)
    best = climb(pool, *((start, [0.0]) for start in starts[:4]))

    if problem.objective.measure == "success" and not clock.stop():
        context.progress("Swapping seeds for a better chance")
        if spread := float(problem.sample.outcomes(best).margin.std()):
            widths = [spread * width for width in _WIDTHS]
            others = (plan for plan in plans.best() if plan != best and pool.holds(plan))
            climb(pool, (best, widths), (next(others, best), widths[1:]))


def _close(problem: Problem, plan: Seeds, rivals: Array) -> Array:
    """Those of the rivals who are within a few voters of setting the margin, now and then."""
    election = problem.election
    assert election.leads is not None
    scores = np.delete(problem.sample.outcomes(plan).scores, election.target, axis=1)[:, rivals]
    behind = np.quantile(scores.max(axis=1, keepdims=True) - scores, 0.05, axis=0)
    near = behind <= max(5 * np.abs(election.leads.effects).max(), behind.min())
    return np.asarray(rivals[near])


def _sketch(problem: Problem) -> Problem:
    """Part of a large sample is enough to suggest voters; the swaps judge them on all of it."""
    return problem.changed(scenarios=min(problem.sample.count, 1024))


def _pool(
    problem: Problem, plans: list[Seeds], worth: Array, rivals: Array, context: Context
) -> Pool:
    assert problem.election.leads is not None
    worths = [worth, *problem.election.leads.effects.T[rivals]]
    others = outsiders(_sketch(problem), worths, plans[0], 128 + min(2 * problem.budget, 512))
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
