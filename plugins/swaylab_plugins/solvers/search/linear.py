"""The fast path, for live graphs and points by place: the margin is a min or max of leads."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from swaylab import Array, Context, Problem
from swaylab_plugins.solvers.clock import Clock
from swaylab_plugins.solvers.gains import gauge, slopes
from swaylab_plugins.solvers.search.plans import Plans, Seeds
from swaylab_plugins.solvers.search.pool import Pool
from swaylab_plugins.solvers.search.starts import Scout, hinted

_RIVALS = 10  # the most that the search follows; plans are still scored against all
_WIDTHS = 1.0, 0.4, 0.15  # of the smoothed step to victory, in standard deviations of the margin


def improve(plans: Plans, scout: Scout, problem: Problem, context: Context, clock: Clock) -> None:
    """Add better plans. Work is counted, not timed, so that the result repeats."""
    assert problem.election.leads is not None
    rivals, effects = _contenders(problem), problem.election.leads.effects.T
    sketch = problem.changed(scenarios=min(problem.sample.count, 1024))

    def greedy_plans(worths: Sequence[Array], without: Sequence[int] = ()) -> list[Seeds]:
        return list(context.map(lambda worth: scout.plan(worth, without=without), worths))

    def climb(on: Problem, jobs: Sequence[tuple[Seeds, list[float]]], others: Array) -> Array:
        """Improve each start at its widths. Returns the voters of the pool."""
        voters = np.unique(
            np.concatenate([others, *(list(start) for start, _ in jobs)]).astype(int)
        )
        if not clock.stop():
            pool = Pool(on, voters, rivals, context)
            for found in context.map(lambda job: pool.climb(*job, clock), jobs):
                plans.add(*found)
        return voters

    def near(plan: Seeds) -> Array:
        if scout.costly:
            return scout.runners_up()
        return scout.outsiders([slopes(problem, plan, context), *effects[rivals]], plan)

    if not scout.costly:
        context.progress("Planning against each rival")
        # A rival who loses alike from every voter would get the greedy plan again.
        plans.add(*greedy_plans([effect for effect in effects[rivals] if np.ptp(effect)]))
        worth = slopes(problem, plans.best(by_margin=True)[0], context)
        plans.add(*(scout.plan(worth, start) for start in [(), *hinted(problem)]))
    context.progress("Swapping seeds for a better margin")
    starts = plans.best(by_margin=True)
    others = np.concatenate([near(starts[0]), *map(list, starts[3:5])])
    others = climb(sketch, [(start, [0.0]) for start in [(), *starts[:3]]], others)

    if not scout.costly and not clock.stop():
        # The best plan has moved, and with it the rivals who matter and the voters who might help.
        best = plans.best(by_margin=True)[0]
        worth, rivals = slopes(problem, best, context), _close(sketch, best, rivals)
        spared = scout.needless(worth)
        starts = greedy_plans([worth, *effects[rivals[: 2 * bool(spared)]]], spared)
        others = climb(sketch, [(start, [0.0]) for start in [best, *starts]], near(best))

    # Part of the sample was enough to find the promising plans; the last climb uses all of it.
    best = plans.best(by_margin=True)[0]
    if widths := _widths(problem, best):
        context.progress("Swapping seeds for a better chance")
    if widths or sketch.sample.count < problem.sample.count:
        other = next((plan for plan in plans.best() if plan != best), best)
        climb(problem, [(best, [0.0, *widths[1:]]), (other, widths or [0.0])], others)


def polished(problem: Problem, plan: Seeds, context: Context, clock: Clock) -> list[Seeds]:
    """The plans that one climb from `plan` passes: a small part of the work of `improve`."""
    way = gauge(problem.changed(scenarios=min(problem.sample.count, 512)), context)
    assert way is not None
    others = Scout(problem, way, clock).outsiders([slopes(problem, plan, context)], plan)
    pool = Pool(problem, np.union1d(others, plan).astype(int), _contenders(problem), context)
    return pool.climb(plan, [0.0, *_widths(problem, plan)[1:]], clock)


def _widths(problem: Problem, plan: Seeds) -> list[float]:
    if problem.objective.measure != "success":
        return []
    spread = float(problem.sample.outcomes(plan).margin.std())
    return [spread * width for width in _WIDTHS if spread]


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
    if not problem.stage.settled:  # any of them may be ahead in some scenario
        leads = sign * election.leads_in(problem.sample.first(256).outcomes(()).scores)
        return np.argsort(leads.mean(axis=0), kind="stable")[:_RIVALS]
    sizes = election.counts(problem.stage.unprotected)[0]
    order = np.argsort(base, kind="stable")
    can_close = sizes @ (effects[:, order[:1]] - effects[:, order]).clip(0)
    contends = base[order] - base[order[0]] < can_close
    contends[0] = True
    return np.asarray(order[contends][:_RIVALS])
