"""The fast path, for live graphs and points by place: the margin is a min or max of leads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.pool import Pool
from swaylab_plugins.solvers.search.starts import (
    greedy_on,
    hinted,
    needless,
    outsiders,
    pool_size,
    slopes,
)

_RIVALS = 10  # the most that the search follows; plans are still scored against all
_WIDTHS = 1.0, 0.4, 0.15  # of the smoothed step to victory, in standard deviations of the margin


def improve(
    plans: Plans, given: Array | None, problem: Problem, context: Context, clock: Clock
) -> None:
    """Add better plans, of the voters `given` if any. Work is counted, not timed, to be repeatable."""
    assert problem.election.leads is not None
    rivals, effects = _contenders(problem), problem.election.leads.effects.T
    # Part of a large sample is enough to suggest voters; the swaps judge them on all of it.
    sketch = problem.changed(scenarios=min(problem.sample.count, 1024))

    def greedy_plans(worths: Sequence[Array], without: Sequence[int] = ()) -> list[Seeds]:
        return list(context.map(lambda w: greedy_on(sketch, w, clock, without=without), worths))

    def pool_for(starts: list[Seeds], others: Array) -> Pool:
        voters = np.unique(np.concatenate([others, *map(list, starts)]).astype(int))
        return Pool(problem, voters, rivals, context)

    def climb(pool: Pool, *jobs: tuple[Seeds, list[float]]) -> Seeds:
        for found in context.map(lambda job: pool.climb(*job, clock), jobs):
            plans.add(*found)
        return plans.best(by_margin=True)[0]

    def near(plan: Seeds, worth: Array) -> Array:
        return outsiders(sketch, [worth, *effects[rivals]], plan, pool_size(problem))

    if given is None:
        context.progress("Planning against each rival")
        # A rival who loses alike from every voter would get the greedy plan again.
        plans.add(*greedy_plans([effect for effect in effects[rivals] if np.ptp(effect)]))
        worth = slopes(problem, plans.best(by_margin=True)[0], context)
        plans.add(*(greedy_on(sketch, worth, clock, start) for start in [(), *hinted(problem)]))
    starts = plans.best(by_margin=True)[:5]
    if clock.stop():
        return
    context.progress("Swapping seeds for a better margin")
    pool = pool_for(starts, near(starts[0], worth) if given is None else given)
    best = climb(pool, *((start, [0.0]) for start in [(), *starts[:3]]))

    if given is None and not clock.stop():
        # The best plan has moved, and with it the rivals who matter and the voters who might help.
        del pool
        worth, rivals = slopes(problem, best, context), _close(sketch, best, rivals)
        spared = needless(sketch, worth, clock)
        starts = [best, *greedy_plans([worth, *effects[rivals[: 2 * bool(spared)]]], spared)]
        pool = pool_for(starts, near(best, worth))
        best = climb(pool, *((start, [0.0]) for start in starts))

    if problem.objective.measure == "success" and not clock.stop():
        context.progress("Swapping seeds for a better chance")
        if spread := float(problem.sample.outcomes(best).margin.std()):
            widths = [spread * width for width in _WIDTHS]
            held = [plan for plan in plans.best() if pool.holds(plan)]
            first = best if best in held else held[0]
            second = next((plan for plan in held if plan != first), first)
            climb(pool, (first, widths), (second, widths[1:]))


def _close(problem: Problem, plan: Seeds, rivals: Array) -> Array:
    """Those of the rivals who are within a few voters of setting the margin, now and then."""
    election = problem.election
    assert election.leads is not None
    scores = np.delete(problem.sample.outcomes(plan).scores, election.target, axis=1)[:, rivals]
    behind = np.quantile(scores.max(axis=1, keepdims=True) - scores, 0.05, axis=0)
    near = behind <= max(5 * np.abs(election.leads.effects).max(), behind.min())
    return np.asarray(rivals[near])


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
